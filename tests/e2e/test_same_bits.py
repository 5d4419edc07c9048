"""One worker, a seed and a budget in work give the same bits on every machine.

same_bits.json has a hash of each job's result. After a change that is meant to alter results,
`make record-bits` writes it anew.
"""

import hashlib
import json
import os
import platform
import re
import subprocess
from contextlib import closing
from pathlib import Path

import numpy
import pytest
from contract import REPOSITORY, SPECIFICATION
from harness import BINARY, Daemon, Json
from samples import seeded

RECORD = Path(__file__).with_name("same_bits.json")

# ---- What the code may take from the C library ----

# IEEE 754 or C fixes every bit of their results.
EXACT = re.compile(
    r"(sqrt|fma|fabs|copysign|fmin|fmax|fdim|floor|ceil|trunc|l{0,2}round|l{0,2}rint|nearbyint"
    r"|fmod|remainder|remquo|modf|frexp|ldexp|scalbn|i?logb|nextafter)f?"
)

# These only draw pictures.
PAINTERS = ("server/plot/plot*.c", "server/plot/svg.c", "server/import/thumbnail.c")


def symbols(*arguments: str | Path) -> set[str]:
    listing = subprocess.check_output(["nm", "--portability", *arguments], text=True)
    return {re.split("[ @]", line)[0] for line in listing.splitlines()}


@pytest.fixture(scope="module")
def inexact() -> set[str]:
    """All else that libm has."""
    libm = re.search(r"libm\.so\S* => (\S+)", subprocess.check_output(["ldd", BINARY], text=True))
    assert libm
    names = symbols("--dynamic", "--defined-only", libm[1])
    assert {"exp", "sincos", "hypot"} <= names
    return {name for name in names if not EXACT.fullmatch(name)}


def test_the_library_calls_nothing_that_rounds_its_own_way(inexact):
    imports = symbols("--undefined-only", BINARY.with_name("libmabrrt.a"))
    assert "malloc" in imports
    assert imports & inexact == set()


def test_nor_does_the_server_but_for_pictures(inexact):
    def imports(sources: set[Path]) -> set[str]:
        stems = (source.relative_to(REPOSITORY) for source in sources)
        objects = (BINARY.parent / "obj" / stem.with_suffix(".o") for stem in stems)
        return symbols("--undefined-only", *objects)

    painters = {source for pattern in PAINTERS for source in REPOSITORY.glob(pattern)}
    assert imports(painters) & inexact
    others = set(REPOSITORY.glob("server/**/*.c")) - painters
    others.remove(REPOSITORY / "server/fleet/connection_absent.c")  # only in a build without NATS
    assert imports(others) & inexact == set()


# ---- Results ----

ALGORITHMS = SPECIFICATION["components"]["schemas"]["Algorithm"]["enum"]
EXAMPLES = (
    "scenario-a",
    "point-3d",
    "bicycle-parking",
    "unicycle-parking",
    "quadrotor-window",
    "grid-office",
    "cost-map-hills",
    "polygon-yard",
    "cylinder-pipes",
    "pendulum-swing-up",
    "car-with-grip-limit",
    "learned-car",
    "iiwa-wall",
)

# Enough for the paper's planner to cluster, and for the default one to improve on a solution.
ITERATIONS = {"mab-rrt": 300, "mab-rrt-paper": 1500, "ao-rrt": 500}

# A rounding in the planner's own choices takes longer to reach a result.
REFINED = ("unicycle-parking", "pendulum-swing-up")

# Every frame is askew, and the goal and the cost depend on where the frames are.
CROOKED_ARM = {
    "system": {
        "type": "arm",
        "tip": "hand",
        "urdf": """<robot name="crooked">
          <link name="foot"/><link name="upper"/><link name="fore"/>
          <link name="hand"><collision>
            <origin rpy="0.7 0.2 -1.9"/><geometry><box size="0.1 0.08 0.06"/></geometry>
          </collision></link>
          <joint name="a" type="continuous"><parent link="foot"/><child link="upper"/>
            <origin rpy="0.11 -0.23 0.37"/><axis xyz="0 0 1"/><limit velocity="1"/></joint>
          <joint name="b" type="revolute"><parent link="upper"/><child link="fore"/>
            <origin xyz="0.4 0 0" rpy="1.3 0.41 -0.59"/><axis xyz="0 0 1"/>
            <limit lower="-2" upper="2" velocity="1"/></joint>
          <joint name="c" type="revolute"><parent link="fore"/><child link="hand"/>
            <origin xyz="0.3 0 0" rpy="-2.1 0.83 2.9"/><axis xyz="0 1 0"/>
            <limit lower="-2" upper="2" velocity="1"/></joint>
        </robot>""",
    },
    "world": {"obstacles": [{"type": "sphere", "center": [0.35, 0.55, 0.1], "radius": 0.12}]},
    "start": [0, 0, 0],
    "goal": {"position": [-0.35, 0.5, 0.1], "tolerance": 0.1},
}

NO_FMA = {"GLIBC_TUNABLES": "glibc.cpu.hwcaps=-FMA,-AVX2,-FMA4"}

# The instruction set, the processor's flag for it, and the daemon's environment.
MACHINES = {
    "scalar": ("scalar", None, {}),
    "avx2": ("avx2", "avx2", {}),
    "avx512": ("avx512", "avx512dq", {}),
    "neon": ("neon", "asimd", {}),
    "libm without FMA": ("auto", "fma", NO_FMA),
}


def digest(job: Json) -> str:
    """The count of steps shows a search that went another way, but found nothing better there."""
    found = job["best"] or job["nearest_miss"]["trajectory"]
    parts = [numpy.ravel(found[key]) for key in ("states", "controls", "durations", "cost")]
    numbers = numpy.concatenate([*parts, [job["stats"]["steps"]]]).astype("<f8")
    return hashlib.sha256(numbers.tobytes()).hexdigest()[:16]


def accelerating(iiwa: Json) -> Json:
    limits = {f"iiwa_joint_{index + 1}": {"acceleration": 8} for index in range(7)}
    dynamics = {"dynamics": "acceleration", "limit_effort": True, "limits": limits}
    return iiwa | {"system": iiwa["system"] | dynamics, "cost": {"type": "duration"}}


def digests(daemon: Daemon) -> dict[str, str]:
    problems = {name: daemon.example(name) for name in EXAMPLES} | {"crooked-arm": CROOKED_ARM}
    jobs = {
        f"{name} {each}": seeded(problem, ITERATIONS[each], planner={"algorithm": each})
        for name, problem in problems.items()
        for each in ALGORITHMS
    }
    jobs |= {f"{name} at length": seeded(problems[name], 2000, seed=3) for name in REFINED}
    jobs["iiwa-wall under acceleration"] = seeded(accelerating(problems["iiwa-wall"]), 60)
    return {name: digest(daemon.plan(job)) for name, job in jobs.items()}


@pytest.fixture(scope="module")
def recorded() -> dict[str, str]:
    if os.environ.get("MABRRT_RECORD_BITS"):
        with closing(Daemon("--threads", "1")) as daemon:
            RECORD.write_text(json.dumps(digests(daemon), indent=2) + "\n")
    return json.loads(RECORD.read_text())


@pytest.mark.parametrize(
    "machine",
    [pytest.param(name, marks=[pytest.mark.large] * ("libm" in name)) for name in MACHINES],
)
def test_results_are_the_recorded_ones(start_daemon, recorded, machine):
    simd, flag, variables = MACHINES[machine]
    if flag and flag not in Path("/proc/cpuinfo").read_text().split():
        pytest.skip(f"this {platform.machine()} has no {flag}")
    daemon = start_daemon("--threads", "1", "--simd", simd, **variables)
    assert digests(daemon) == recorded, "if results were meant to change, run make record-bits"
