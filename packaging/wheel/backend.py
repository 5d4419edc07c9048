"""What pip calls to build the repository's root: the client's wheel, with the daemon added.

That daemon uses this machine's libraries. portable.py makes the wheel that brings its own.
The build_ and prepare_ functions are the hooks of PEP 517, which run in the root.
"""

import io
import os
import re
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from flit_core import buildapi as flit
from wheel_file import Wheel

CLIENT = Path("clients/python")
DAEMON = Path("build/mabrrtd")
SOURCES = """LICENSE Makefile README.md api clients/python clients/web core mk packaging/wheel
             pyproject.toml scripts/install.sh server""".split()  # noqa: SIM905

_COMMAND = b"mabrrtd=mabrrt.bin:main\n"
_CLIENT_ALONE = "For the client alone, which needs no compiler, install the folder clients/python."


def build_wheel(
    wheel_directory: str, config_settings: object = None, metadata_directory: object = None
) -> str:
    _require_tools()
    # Whoever calls pip may mean something else by these.
    environment = {k: v for k, v in os.environ.items() if k not in ("BUILD", "SANITIZE")}
    make = ["make", "--silent", f"--jobs={len(os.sched_getaffinity(0))}", str(DAEMON)]
    if subprocess.run(make, env=environment).returncode:
        sys.exit(f"mabrrt's daemon did not compile; the reason is above.\n{_CLIENT_ALONE}")
    with tempfile.TemporaryDirectory() as scratch:
        stripped = Path(scratch, DAEMON.name)
        subprocess.run(["objcopy", "--strip-debug", DAEMON, stripped], check=True)
        return pack(stripped, Path(wheel_directory)).name


def prepare_metadata_for_build_wheel(
    metadata_directory: str, config_settings: object = None
) -> str:
    folder = os.path.abspath(metadata_directory)
    with _inside(CLIENT):
        return str(flit.prepare_metadata_for_build_wheel(folder))


def build_editable(*_: object, **__: object) -> str:
    sys.exit(
        "To work on mabrrt, run `make` and `pip install -e clients/python`, and set MABRRTD to the "
        "path of build/mabrrtd."
    )


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    with tempfile.TemporaryDirectory() as folder:
        info = prepare_metadata_for_build_wheel(folder)
        metadata = Path(folder, info, "METADATA").read_bytes()
    name = info.removesuffix(".dist-info")
    with tarfile.open(Path(sdist_directory, f"{name}.tar.gz"), "w:gz") as archive:
        for source in SOURCES:
            archive.add(source, f"{name}/{source}", filter=_unless_cache)
        entry = tarfile.TarInfo(f"{name}/PKG-INFO")
        entry.size = len(metadata)
        archive.addfile(entry, io.BytesIO(metadata))
    return f"{name}.tar.gz"


def pack(daemon: Path, folder: Path) -> Path:
    """Writes the wheel with a daemon that has been built."""
    with tempfile.TemporaryDirectory() as scratch, _inside(CLIENT):
        wheel = Wheel(Path(scratch, flit.build_wheel(scratch)))
    wheel.add("mabrrt/bin/mabrrtd", daemon.read_bytes(), is_program=True)
    wheel.add("mabrrt/bin/__init__.py", Path(__file__).with_name("launcher.py").read_bytes())
    commands, heading = f"{wheel.info}/entry_points.txt", b"[console_scripts]\n"
    wheel.files[commands] = wheel.files[commands].replace(heading, heading + _COMMAND)

    platform = re.sub(r"[-.]", "_", sysconfig.get_platform())
    wheel.set_field("WHEEL", "Root-Is-Purelib", "false")
    wheel.set_field("WHEEL", "Tag", f"py3-none-{platform}")
    return wheel.write(folder / f"{wheel.name}-py3-none-{platform}.whl")


def _require_tools() -> None:
    """Names what is missing. Installing it is not for pip to do."""
    if sys.platform != "linux":
        sys.exit(f"mabrrt's daemon runs only on Linux.\n{_CLIENT_ALONE}")
    listing = ["bash", "scripts/install.sh", "--list", "build"]
    if missing := subprocess.check_output(listing, text=True).split():
        sys.exit(
            "mabrrt's daemon is compiled from source, and this machine lacks a tool or a library.\n"
            "On Debian or Ubuntu, run this, and then pip again:\n\n"
            f"    sudo apt-get install {' '.join(missing)}\n\n"
            "On another Linux, install the equivalents. A wheel from `make wheel` needs none.\n"
            f"{_CLIENT_ALONE}"
        )


def _unless_cache(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
    return None if re.search(r"/(__pycache__|\.\w+_cache)$", entry.name) else entry


@contextmanager
def _inside(folder: Path) -> Iterator[None]:
    before = Path.cwd()
    os.chdir(folder)
    try:
        yield
    finally:
        os.chdir(before)
