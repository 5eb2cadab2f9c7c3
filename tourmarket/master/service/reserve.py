"""Room on the disk, held back so that jobs can be removed when there is no other."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tourmarket.proto import limits

RESERVE_BYTES = 8 * limits.MIB  # for what SQLite's log holds between checkpoints, and one step of a removal
_BLOCK_BYTES = 64 * 1024


class Reserve:
    def __init__(self, file: Path) -> None:
        self._file = file

    def fill(self) -> None:
        """As far as the disk allows. Random bytes, because a file system may compress zeros to nothing."""
        with suppress(OSError), self._file.open("ab", buffering=0) as file:
            while (missing := RESERVE_BYTES - file.tell()) > 0:
                file.write(os.urandom(min(missing, _BLOCK_BYTES)))

    @contextmanager
    def released(self) -> Iterator[None]:
        with suppress(FileNotFoundError):
            os.truncate(self._file, 0)
        try:
            yield
        finally:
            self.fill()
