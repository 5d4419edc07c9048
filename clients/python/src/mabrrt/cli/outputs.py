"""The files that a command writes."""

import os
import sys
from typing import TextIO

from .. import exports
from ..errors import InvalidInput, require_extra
from ..files.text import blame, path_of
from ..result import Result

_STANDARD_OUTPUT = "-"


class Outputs:
    """Checks the paths at once, so that no plan is lost to a slip in one."""

    def __init__(
        self,
        paths: list[str],
        format: exports.Format | None,
        rate: float | None,
        is_json: bool,
        only_pictures: bool = False,
    ) -> None:
        self.is_json = is_json
        self._paths, self._format, self._rate = paths, format, rate
        if is_json and _STANDARD_OUTPUT in paths:
            raise InvalidInput("--json and --output - cannot share standard output")
        if (format or rate is not None) and all(map(exports.is_picture, paths)):
            raise InvalidInput("--format and --rate need an --output for the trajectory")
        for path in paths:
            with blame(path):
                if only_pictures and not exports.is_picture(path):
                    raise InvalidInput(f"a picture ends in {', '.join(exports.PICTURE_SUFFIXES)}")
                self._check(path)

    @property
    def report(self) -> TextIO | None:
        """Where the lines for people go."""
        if self.is_json:
            return None
        return sys.stderr if _STANDARD_OUTPUT in self._paths else sys.stdout

    def spare(self, inputs: list[str]) -> None:
        files = {path_of(path).resolve() for path in inputs if path != _STANDARD_OUTPUT}
        for path in self._paths:
            if path_of(path).resolve() in files:
                raise InvalidInput("is one of the files to read, and would be lost", path)

    def write(self, result: Result) -> None:
        for path in self._paths:
            needs_path = not exports.is_picture(path) or path.lower().endswith(".gif")
            if needs_path and not result.solved:
                print(f"mabrrt: there is no solution, so {path} is not written", file=sys.stderr)
            elif path == _STANDARD_OUTPUT:
                sys.stdout.write(exports.to_text(result, self._format or "csv", self._rate))
            else:
                self._save(result, path)

    def _save(self, result: Result, path: str) -> None:
        try:
            if exports.is_picture(path):
                result.save(path)
            else:
                result.save(path, format=self._format, rate=self._rate)
        except OSError as error:
            if error.errno:  # A full disk's error has no name in it.
                error.filename = error.filename or path
            raise

    def _check(self, path: str) -> None:
        if path == _STANDARD_OUTPUT:
            exports.check_rate(self._format or "csv", self._rate)
            return
        if not exports.is_picture(path):
            exports.check_rate(self._format or exports.format_of(path), self._rate)
        elif not path.lower().endswith(".svg"):
            require_extra("plot", "matplotlib")
        file = path_of(path)
        if not file.parent.is_dir():
            raise InvalidInput(f"there is no folder {file.parent}")
        if file.is_dir() or not os.access(file if file.exists() else file.parent, os.W_OK):
            raise InvalidInput("cannot be written")
