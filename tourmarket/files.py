"""Reads and writes whole files, with errors that name them."""

import os
import sys
from pathlib import Path

from tourmarket.model.errors import InputError

FilePath = str | os.PathLike[str]


def load(path: FilePath) -> tuple[bytes, str]:
    """A file's content and its name for messages; "-" is standard input."""
    if path == "-":
        return sys.stdin.buffer.read(), "standard input"
    try:
        return Path(path).read_bytes(), os.fspath(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def save(path: FilePath, content: str | bytes) -> None:
    """Replaces the file in one step, so that a failure leaves the old one whole."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".tourmarket-{os.urandom(6).hex()}")
    try:
        if Path(path).exists() and not Path(path).is_file():  # a pipe or a device cannot be replaced
            Path(path).write_bytes(data)
            return
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
