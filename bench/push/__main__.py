"""Usage: python -m bench.push [SCENE...] [--seeds N] [--steps N] [--only planner|icem]

MABRRTD names the daemon. Each of the planner's solutions is replayed in a MuJoCo of its own.
"""

import argparse
import math
import statistics

import mabrrt

from .icem import Icem, Settings
from .scenes import SCENES, Scene


def by_planner(scene: Scene, seed: int, steps: int) -> float:
    result = mabrrt.plan(scene.problem(), steps=steps, seed=seed, workers=1)
    return result.duration if result and scene.arrives(result.controls) else math.inf


def by_icem(scene: Scene, seed: int, steps: int) -> float:
    return Icem(scene.problem(), Settings(), seed).solve(steps)


def main() -> None:
    methods = {"planner": by_planner, "icem": by_icem}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenes", nargs="*", metavar="SCENE", help=", ".join(SCENES))
    parser.add_argument("--seeds", type=int, default=11)
    parser.add_argument("--steps", type=int, default=100_000)
    parser.add_argument("--only", choices=methods)
    options = parser.parse_args()
    if unknown := set(options.scenes) - set(SCENES):
        parser.error(f"no scene is named {min(unknown)}")
    for scene in options.scenes or SCENES:
        for name in [options.only] if options.only else methods:
            seeds = range(1, options.seeds + 1)
            durations = [methods[name](SCENES[scene], seed, options.steps) for seed in seeds]
            solved, median = sum(map(math.isfinite, durations)), statistics.median(durations)
            each = " ".join(f"{duration:.1f}" for duration in durations)
            print(f"{scene}, {name}: {solved} solved, median {median:.1f} s ({each})", flush=True)


if __name__ == "__main__":
    main()
