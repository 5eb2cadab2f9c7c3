"""Slow work, kept off the master's loop: one thread for the disk and a few for preparing problems."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

_Value = TypeVar("_Value")


class BackgroundWork:
    """The loop watches the file `bell`, and calls `collect` when it rings."""

    def __init__(self) -> None:
        self.disk = ThreadPoolExecutor(1, "disk")
        self.preparation = ThreadPoolExecutor(4, "prepare")  # several, so that a small job passes a large one
        self.pending = 0
        self._finished: deque[Callable[[], None]] = deque()
        self.bell, self._clapper = os.pipe()

    def start(
        self, where: ThreadPoolExecutor, work: Callable[[], _Value], then: Callable[[Future[_Value]], None]
    ) -> None:
        """`then` runs in the loop's thread."""

        def ring(future: Future[_Value]) -> None:
            self._finished.append(lambda: then(future))
            os.write(self._clapper, b".")

        self.pending += 1
        where.submit(work).add_done_callback(ring)

    def on_disk(self, work: Callable[..., _Value], *arguments: Any) -> _Value:
        """Waits its turn at the disk. Not for the loop's thread."""
        return self.disk.submit(work, *arguments).result()

    def collect(self) -> None:
        for _ in os.read(self.bell, 256):
            self.pending -= 1
            self._finished.popleft()()

    def close(self) -> None:
        self.preparation.shutdown(cancel_futures=True)
        self.disk.shutdown()
        os.close(self.bell)
        os.close(self._clapper)
