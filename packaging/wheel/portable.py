"""Makes the wheel that brings the daemon's libraries along, with their licences' notices.

Usage: python packaging/wheel/portable.py DAEMON FOLDER

auditwheel copies the libraries in, and names the oldest manylinux that can run them all.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from backend import pack
from wheel_file import Wheel

LIBRARIES_IN_WHEEL = "mabrrt.libs/"
BUILT_IN = {"libexpat.a": "libexpat1-dev"}  # mk/wheel.mk links it into the daemon
COMMON_LICENCES = Path("/usr/share/common-licenses")
NOTICE = """\
mabrrt is under the MIT licence, in LICENSE. The libraries that are listed below are the work of
others, under licences of their own, of which some are the GNU LGPL. Each has its notices in
libraries/PACKAGE, and the texts to which those refer are in common-licenses.

They are copies from the packages of {system}.
Expat is built into the daemon. The others are in mabrrt.libs, with only their names and search
paths changed. The daemon links those dynamically, so you may replace any with a build of your own.
`apt-get source SOURCE=VERSION` fetches a library's source, and
https://snapshot.debian.org keeps every version that Debian has shipped.

LIBRARY PACKAGE SOURCE=VERSION
{rows}
"""


def output_of(*command: str | Path) -> str:
    # auditwheel seeks patchelf on the PATH, and pip has put it beside this Python.
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    result = subprocess.run(
        command, env=os.environ | {"PATH": path}, capture_output=True, text=True
    )
    if result.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def packages_of(libraries: list[str], daemon: Path) -> dict[str, str]:
    """The Debian package of each library, in whose name auditwheel has put a hash."""
    linked = [Path(path).resolve() for path in re.findall(r"=> (/\S+)", output_of("ldd", daemon))]
    paths = {path.name: path for path in linked}
    originals = {name: paths[re.sub(r"-[0-9a-f]{8}(?=\.)", "", name)] for name in libraries}
    # dpkg may know a file in /usr/lib by its name in /lib.
    patterns = [f"*{str(path).removeprefix('/usr')}" for path in originals.values()]
    found = re.findall(r"(?m)^(\S+): (/.*)", output_of("dpkg-query", "--search", *patterns))
    owners = {Path(path).resolve(): package for package, path in found}
    return {name: owners[path] for name, path in originals.items()}


def add_notices(wheel: Wheel, daemon: Path) -> None:
    libraries = [Path(name).name for name in wheel.files if name.startswith(LIBRARIES_IN_WHEEL)]
    notices: dict[str, bytes] = {}
    rows = []
    for library, package in sorted((packages_of(libraries, daemon) | BUILT_IN).items()):
        name = package.partition(":")[0]
        source = output_of("dpkg-query", "-Wf", "${source:Package}=${source:Version}", package)
        rows.append(f"{library} {name} {source}")
        notices[f"libraries/{name}"] = Path("/usr/share/doc", name, "copyright").read_bytes()

    all_notices = b"".join(notices.values())
    for licence in COMMON_LICENCES.iterdir():
        if f"common-licenses/{licence.name}".encode() in all_notices:
            notices[f"common-licenses/{licence.name}"] = licence.read_bytes()
    system = output_of("sh", "-c", '. /etc/os-release && printf %s "$PRETTY_NAME"')
    notices["NOTICE"] = NOTICE.format(system=system, rows="\n".join(rows)).encode()

    for name, text in notices.items():
        wheel.add(f"{wheel.info}/licenses/{name}", text)
    wheel.set_field("METADATA", "License-File", "LICENSE", *sorted(notices))
    wheel.set_field("METADATA", "License-Expression", "MIT AND LicenseRef-bundled-libraries")


def main(daemon: Path, folder: Path) -> None:
    if not shutil.which("dpkg-query"):
        sys.exit("The libraries' notices come from dpkg, so make this wheel on Debian or Ubuntu.")
    with tempfile.TemporaryDirectory() as scratch:
        plain = pack(daemon, Path(scratch, "plain"))
        output_of("auditwheel", "repair", "--zip-compression-level=0", "-w", scratch, plain)
        [repaired] = Path(scratch).glob("*.whl")
        wheel = Wheel(repaired)
    add_notices(wheel, daemon)
    for earlier in folder.glob("mabrrt-*.whl"):
        earlier.unlink()
    print(f"Install it with: pip install {wheel.write(folder / repaired.name)}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
