"""Runs commands as a user does: outside the checkout, and with none of the tests' settings."""

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MABRRTD", REPOSITORY / "build/mabrrtd")).resolve().parent

# Seconds to wait for what should take moments, so that no machine is too slow.
PATIENCE = 240

Command = list[str | Path]


def environment(**variables: str | Path) -> dict[str, str]:
    """A daemon that gets it takes a free port, and leaves nothing on the disk."""
    kept = {name: os.environ[name] for name in ("PATH", "HOME", "TMPDIR") if name in os.environ}
    usual = {"LC_ALL": "C.UTF-8", "MABRRT_LISTEN": "127.0.0.1:0", "MABRRT_DATA": "none"}
    return kept | usual | {name: str(value) for name, value in variables.items()}


def attempt(
    command: Command, folder: Path | str = "/", **variables: str | Path
) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        cwd=folder,
        env=environment(**variables),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )


def run(command: Command, folder: Path | str = "/", **variables: str | Path) -> str:
    """The output of a command that must succeed."""
    result = attempt(command, folder, **variables)
    assert result.returncode == 0, f"{command}\n{result.stdout}{result.stderr}"
    return result.stdout


def make(*arguments: str) -> Command:
    """For the build under test. It leaves this machine's cache of libraries alone."""
    build = os.path.relpath(BUILD, REPOSITORY)
    return ["make", "-C", REPOSITORY, f"BUILD={build}", "LDCONFIG=true", *arguments]


@contextmanager
def serve(command: Command, folder: Path | str = "/", **variables: str | Path) -> Iterator[str]:
    """Gives the URL of the daemon that a command starts, which must then stop cleanly."""
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(
            command,
            cwd=folder,
            env=environment(**variables),
            stdout=subprocess.PIPE,
            stderr=log,
            text=True,
        ) as process,
    ):
        try:
            assert process.stdout
            ready = re.fullmatch(r"listening on (http://\S+)\n", process.stdout.readline())
            if ready:
                yield ready[1]
            process.send_signal(signal.SIGTERM)
            status = process.wait(PATIENCE)
            log.seek(0)
            assert ready and status == 0, f"{command} exited with {status}:\n{log.read()}"
        finally:
            process.kill()


def files_under(root: Path) -> dict[str, str]:
    """Each file's mode in octal, and each link's target."""
    return {
        str(path.relative_to(root)): (
            os.readlink(path) if path.is_symlink() else f"{path.stat().st_mode & 0o7777:o}"
        )
        for path in root.rglob("*")
        if not path.is_dir()
    }


def dynamic_entries(binary: Path, tag: str) -> list[str]:
    """Such as the libraries that are NEEDED."""
    return re.findall(rf"\({tag}\).*\[(.+)\]", run(["readelf", "--dynamic", binary]))
