"""Text, however it was saved."""

import codecs
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..aliases import File
from ..errors import Fault, InvalidInput

STANDARD_INPUT = "-"


def name_of(file: File) -> str:
    if not isinstance(file, str | os.PathLike):
        raise InvalidInput(f"a file's name is a string or a Path, not a {type(file).__name__}")
    if isinstance(file, str) and ("\n" in file or file.startswith(("{", "<"))):
        raise InvalidInput("a string must be a file's name, not its content; pass a dict instead")
    return "standard input" if file == STANDARD_INPUT else os.fspath(file)


def path_of(file: File) -> Path:
    """Unlike Path.expanduser, it takes a name such as ~old.csv, where there is no such user."""
    return Path(os.path.expanduser(file))


@contextmanager
def blame(source: str) -> Iterator[None]:
    """Names `source` in the errors of the block that do not have one."""
    try:
        yield
    except InvalidInput as error:
        error.source = error.source or source
        raise


def read_text(file: File) -> str:
    """With line feeds for line ends, and no byte-order mark."""
    try:
        content = sys.stdin.buffer.read() if file == STANDARD_INPUT else path_of(file).read_bytes()
    except OSError as error:
        raise InvalidInput(error.strerror or str(error)) from None
    return _decode(content).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _decode(content: bytes) -> str:
    encoding = _detect_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        detail = f"byte 0x{content[error.start]:02X} is not text; save the file as UTF-8"
        raise InvalidInput([Fault("", detail, line)]) from None


def _detect_encoding(content: bytes) -> str:
    """Our formats begin with a mark or an ASCII character, whose zero bytes give it away."""
    if content.startswith(codecs.BOM_UTF32_LE) or content[1:4] == b"\0\0\0":
        return "utf-32-le"
    if content.startswith(b"\0\0"):
        return "utf-32-be"
    if content.startswith(codecs.BOM_UTF16_LE) or content[1:2] == b"\0":
        return "utf-16-le"
    if content.startswith((codecs.BOM_UTF16_BE, b"\0")):
        return "utf-16-be"
    return "utf-8"
