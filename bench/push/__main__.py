"""Usage: python -m bench.push [--seeds N] [--steps N] [--only planner|icem]

MABRRTD names the daemon. Each of the planner's solutions is replayed in a MuJoCo of its own.
"""

import argparse
import math
import statistics

import mabrrt

from clients.python.examples import push

from .icem import Icem, Settings


def by_planner(seed: int, steps: int) -> float:
    problem = push.push_problem()
    result = mabrrt.plan(problem, steps=steps, seed=seed, workers=1)
    arrives = result and push.has_arrived(push.play(problem, result.controls)[-1])
    return result.duration if arrives else math.inf


def by_icem(seed: int, steps: int) -> float:
    return Icem(push.push_problem(), Settings(), seed).solve(steps)


def main() -> None:
    methods = {"planner": by_planner, "icem": by_icem}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=11)
    parser.add_argument("--steps", type=int, default=100_000)
    parser.add_argument("--only", choices=methods)
    options = parser.parse_args()
    for name in [options.only] if options.only else methods:
        durations = []
        for seed in range(1, options.seeds + 1):
            durations.append(methods[name](seed, options.steps))
            print(f"{name}, seed {seed}: {durations[-1]:.1f} s", flush=True)
        solved, median = sum(map(math.isfinite, durations)), statistics.median(durations)
        print(f"{name}: {solved} of {options.seeds} solved, median {median:.1f} s")


if __name__ == "__main__":
    main()
