"""Keeps what is built from a map. An entry is a folder, which appears whole or not at all."""

import atexit
import contextlib
import fcntl
import json
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

from tourmarket.model.errors import InputError, notice
from tourmarket.roads.maps.map_file import MapFile
from tourmarket.roads.maps.progress import Advance, progress
from tourmarket.roads.osrm.cache import cache_folder

UNUSED_SECONDS = 30 * 86400
_CONTENTS = "contents.json"


def built(source: MapFile, kind: str, title: str, build: Callable[[Path, Advance], None]) -> Path:
    """The entry of this kind for this map. Of all who miss it at once, one builds it and the others wait."""
    name = f"{source.digest}-{kind}"
    shelf = (folder := cache_folder()) and folder / "maps-v1"
    if shelf and _is_whole(shelf / name):
        with contextlib.suppress(OSError):  # a cache may be read-only
            os.utime(shelf / name)
        return shelf / name
    try:
        entry = (shelf if shelf and _is_writable(shelf) else _scratch()) / name
        if not _is_whole(entry):
            with progress(title) as advance, _locked(entry, fcntl.LOCK_EX):
                if not _is_whole(entry):
                    _build(source, entry, lambda draft: build(draft, advance))
            _remove_unused(entry.parent)
    except OSError as error:
        raise InputError(
            f"{source.name}: cannot be prepared: {error}; TOURMARKET_CACHE names the folder for that"
        ) from None
    return entry


def _build(source: MapFile, entry: Path, build: Callable[[Path], None]) -> None:
    _remove(entry)
    draft = Path(tempfile.mkdtemp(prefix=f"{entry.name}.draft-", dir=entry.parent))
    try:
        build(draft)
        source.require_unchanged()
        (draft / _CONTENTS).write_text(json.dumps(_sizes(draft)))
        draft.rename(entry)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _sizes(entry: Path) -> dict[str, int]:
    return {file.name: file.stat().st_size for file in entry.iterdir() if file.name != _CONTENTS}


def _is_whole(entry: Path) -> bool:
    """A power cut, or a cleaner of old files, can damage a finished entry."""
    try:
        return bool(json.loads((entry / _CONTENTS).read_bytes()).items() <= _sizes(entry).items())
    except (OSError, ValueError, AttributeError):
        return False


def _is_writable(shelf: Path) -> bool:
    try:
        shelf.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=shelf).close()
    except OSError as error:
        notice(
            f"{shelf} cannot be written ({error.strerror}), so every run prepares the map again; "
            "TOURMARKET_CACHE names another folder"
        )
        return False
    return True


@cache
def _scratch() -> Path:
    folder = tempfile.mkdtemp(prefix="tourmarket-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@contextlib.contextmanager
def _locked(entry: Path, how: int) -> Iterator[None]:
    """The system frees the lock when its holder dies. Its file stays, or two could hold one each."""
    with open(f"{entry}.lock", "ab") as lock:
        fcntl.flock(lock, how)
        yield


def _remove(entry: Path) -> None:
    """With the drafts of builds that were killed. Needs the lock."""
    for folder in (entry, *entry.parent.glob(f"{entry.name}.draft-*")):
        shutil.rmtree(folder, ignore_errors=True)


def _remove_unused(shelf: Path) -> None:
    for lock in shelf.glob("*.lock"):
        entry = lock.with_suffix("")
        with contextlib.suppress(OSError), _locked(entry, fcntl.LOCK_EX | fcntl.LOCK_NB):
            if not entry.exists() or time.time() - entry.stat().st_mtime > UNUSED_SECONDS:
                _remove(entry)
