"""Adding files to a wheel, which is a zip file that lists their hashes."""

import base64
import hashlib
import re
import stat
import zipfile
from pathlib import Path


class Wheel:
    def __init__(self, path: Path) -> None:
        self.name = "-".join(path.name.split("-")[:2])  # with the version
        self.info = f"{self.name}.dist-info"
        self.files: dict[str, bytes] = {}
        self._programs: set[str] = set()
        with zipfile.ZipFile(path) as archive:
            for entry in archive.infolist():
                if not entry.is_dir() and entry.filename != f"{self.info}/RECORD":
                    is_program = bool((entry.external_attr >> 16) & stat.S_IXUSR)
                    self.add(entry.filename, archive.read(entry), is_program)

    def add(self, name: str, content: bytes, is_program: bool = False) -> None:
        self.files[name] = content
        if is_program:
            self._programs.add(name)

    def set_field(self, file: str, field: str, *values: str) -> None:
        """Replaces a line of METADATA or WHEEL with one for each value."""
        name = f"{self.info}/{file}"
        lines = "\n".join(f"{field}: {value}" for value in values)
        text, count = re.subn(rf"(?m)^{field}: .*", lines, self.files[name].decode(), count=1)
        assert count, f"{file} has no {field}"
        self.files[name] = text.encode()

    def write(self, path: Path) -> Path:
        names = sorted(self.files, key=lambda name: (name.startswith(self.info), name))
        record = "".join(
            f"{name},sha256={_hash(self.files[name])},{len(self.files[name])}\n" for name in names
        )
        files = {name: self.files[name] for name in names}
        files[f"{self.info}/RECORD"] = f"{record}{self.info}/RECORD,,\n".encode()

        path.parent.mkdir(parents=True, exist_ok=True)
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in files.items():
                entry = zipfile.ZipInfo(name)
                mode = 0o755 if name in self._programs else 0o644
                entry.external_attr = (stat.S_IFREG | mode) << 16
                archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
        return path


def _hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
