"""Keeps fetched tables on disk. A cache that cannot be read or written is passed over."""

import contextlib
import hashlib
import io
import os
import time
from pathlib import Path

import numpy as np

from tourmarket.files import save
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError

VERSION = 1
LIFETIME = 7 * 86400  # seconds; maps change


def cache_folder() -> Path | None:
    """None if TOURMARKET_CACHE is set and empty."""
    usual = os.path.join(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "tourmarket")
    folder = os.environ.get("TOURMARKET_CACHE", usual)
    return Path(folder).absolute() if folder else None


def entry(engine_key: str, points: Floats) -> Path | None:
    """Where a table is kept."""
    key = hashlib.sha256(f"{engine_key} ".encode() + points.tobytes())
    return (folder := cache_folder()) and folder / f"osrm-v{VERSION}" / f"{key.hexdigest()}.npy"


def _stale(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > LIFETIME


def recall(path: Path, shape: tuple[int, ...]) -> Floats | None:
    with contextlib.suppress(OSError, ValueError, EOFError):
        if not _stale(path) and (table := np.load(path)).shape == shape:
            return np.asarray(table, dtype=np.float64)
    return None


def keep(path: Path, table: Floats) -> None:
    content = io.BytesIO()
    np.save(content, table)
    with contextlib.suppress(OSError, InputError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        save(path, content.getvalue())
        for old in filter(_stale, path.parent.glob("*.npy")):
            old.unlink()
