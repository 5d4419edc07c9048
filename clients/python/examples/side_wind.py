"""A hovercraft meets a wind that its model does not have. It crashes, reports, and then arrives.

Usage: python side_wind.py [PICTURE]

It needs a daemon, at MABRRT_URL or on this machine. A picture needs the extra [plot].
"""

import sys

import numpy as np
from numpy.typing import NDArray

import mabrrt

Array = NDArray[np.float64]

RADIUS = 0.15  # of the craft, in metres
PILLARS = [((3.0, 0.8), 0.8), ((3.0, 3.3), 0.5), ((5.0, 2.6), 0.35)]  # centres and radii

# All that the planner knows.
CRAFT = {
    "type": "equations",
    "step": 0.05,
    "states": [{"name": name} for name in ("x", "y", "vx", "vy")],
    "controls": [{"name": name, "min": -1, "max": 1} for name in ("ax", "ay")],
    "derivatives": {"x": "vx", "y": "vy", "vx": "ax", "vy": "ay"},
    "constraints": ["vx^2 + vy^2 <= 1"],
    "body": {
        "position": ["x", "y"],
        "shapes": [{"type": "sphere", "center": [0, 0], "radius": RADIUS}],
    },
}
HALL = {
    "name": "side-wind",
    "system": CRAFT,
    "world": {
        "min": [0, 0],
        "max": [7, 4],
        "margin": 0.02,
        "obstacles": [{"type": "sphere", "center": at, "radius": size} for at, size in PILLARS],
    },
    "start": [0.6, 1, 0, 0],
    "goal": {"state": [6.4, 1, 0, 0], "tolerance": 0.1},
}

STIFFNESS, DAMPING = 4, 4  # of the controller that follows a plan
MOST_TRIES = 6


def wind(position: Array) -> Array:
    """An acceleration. It blows south, across the middle of the hall."""
    return np.array([0, -1.8 * np.exp(-((position[0] - 2.8) ** 2))])


def has_crashed(position: Array) -> bool:
    return any(np.linalg.norm(position - at) < size + RADIUS for at, size in PILLARS)


def fly(plan: mabrrt.Result) -> tuple[Array, bool]:
    """Stands in for the real craft. Returns its state at each step, and whether it crashed."""
    states = [plan.states[0]]
    for wanted, control in zip(plan.states, plan.controls, strict=False):
        position, speed = states[-1][:2], states[-1][2:]
        feedback = STIFFNESS * (wanted[:2] - position) + DAMPING * (wanted[2:] - speed)
        acceleration = control + feedback + wind(position)
        mean_speed = speed + acceleration * plan.step / 2
        states.append(states[-1] + plan.step * np.concatenate([mean_speed, acceleration]))
        if has_crashed(states[-1][:2]):
            return np.array(states), True
    return np.array(states), False


def draw(plan: mabrrt.Result, flights: list[Array], file: str) -> None:
    from matplotlib import pyplot

    ax = plan.plot()
    lines = [ax.plot(*states[:, :2].T, "--", linewidth=1.2, zorder=10)[0] for states in flights]
    ax.legend(lines, [f"flight {number + 1}" for number in range(len(lines))], loc="upper left")
    pyplot.savefig(file, dpi=110, bbox_inches="tight")


def main(picture: str | None = None) -> None:
    client = mabrrt.Client()
    hall = client.store(HALL)
    flights = []
    for attempt in range(1, MOST_TRIES + 1):
        plan = client.plan(hall, experience=True, steps=1_000_000, workers=1, seed=attempt)
        states, crashed = fly(plan)
        report = client.report(plan, plan.times[: len(states)], states, failed=crashed)
        flights.append(states)
        print(
            f"try {attempt}: cost {plan.cost:.2f} s, risk {plan.risk:.2f}, "
            f"strayed {report.deviation:.2f} m, {'crashed' if crashed else 'arrived'}"
        )
        if not crashed:
            break
    if picture:
        draw(plan, flights, picture)
    print(f"See {client.url}/#job={plan.id}")
    sys.exit(1 if crashed else 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
