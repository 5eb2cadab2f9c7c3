"""Knows an OpenStreetMap file by its content, whatever its name."""

import hashlib
import os
import stat
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from tourmarket.files import FilePath
from tourmarket.model.errors import InputError

MADE_UP = "tourmarket generate"  # the writing program, in the header of the made-up town

_Stamp = tuple[int, int, int, int]


@dataclass(frozen=True)
class MapFile:
    name: str  # for messages
    path: Path
    format: str  # as osmium and OSRM name it
    digest: str
    stamp: _Stamp

    def require_unchanged(self) -> None:
        if _stamp(self.path, self.name) != self.stamp:
            raise InputError(f"{self.name}: changed while it was being read; try again")


def open_map(path: FilePath) -> MapFile:
    name, real = os.fspath(path), Path(os.path.realpath(path))
    return _identify(name, real, _stamp(real, name))


def is_made_up(path: FilePath) -> bool:
    """A file that cannot be read counts as real, so that its data never lacks the credit."""
    try:
        from osmium import io, osm

        found = open_map(path)
        with io.Reader(io.File(str(found.path), found.format), osm.NOTHING) as reader:
            return reader.header().get("generator") == MADE_UP
    except (ImportError, InputError, RuntimeError):
        return False


def _stamp(path: Path, name: str) -> _Stamp:
    try:
        status = path.stat()
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{name}: a map must be a plain file, such as region.osm.pbf")
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(16)
def _identify(name: str, path: Path, stamp: _Stamp) -> MapFile:
    try:
        with path.open("rb") as file:
            form = _format(file.read(4096), name)
            file.seek(0)
            return MapFile(name, path, form, hashlib.file_digest(file, "sha256").hexdigest()[:32], stamp)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror}") from None


def _format(head: bytes, name: str) -> str:
    if head[6:15] == b"OSMHeader":
        return "osm.pbf"
    if head.startswith(b"\x1f\x8b"):
        return "osm.gz"
    if head.startswith(b"BZh"):
        return "osm.bz2"
    if b"<osm" in head.replace(b"\0", b""):  # also in UTF-16
        return "osm"
    found = "is empty" if not head else "is not an OpenStreetMap file"
    raise InputError(f"{name}: {found}; --map takes .osm.pbf, or .osm XML, plain or as .gz or .bz2")
