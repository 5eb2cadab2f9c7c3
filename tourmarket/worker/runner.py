"""The thread in which a worker computes, while its other thread listens to the master."""

import os
import queue
import threading
import time
from collections import deque
from collections.abc import Iterator
from importlib import import_module

from tourmarket.kernel.budget import StopFlag
from tourmarket.proto import messages as wire
from tourmarket.proto.codec import Bytes
from tourmarket.worker.context import Context, Payload
from tourmarket.worker.problem_cache import ProblemCache

_PART_PATIENCE = 60.0


class _StoppedError(Exception):
    """A load was called off."""


def run_search(name: str, context: Context | None, payload: Payload) -> Payload:
    if not name.isidentifier():
        raise ValueError(f"{name!r} is not the name of a search")
    answer: Payload = import_module(f"tourmarket.worker.searches.{name}").run(context, payload)
    return answer


class Runner:
    """Runs one task at a time. For each frame that it puts in `outbox` it writes a byte to `bell`.

    A frame comes with whether it ends the task.
    """

    def __init__(self, problems: ProblemCache) -> None:
        self.problems = problems
        self.outbox: deque[tuple[bytes, bool]] = deque()
        self.parts: queue.SimpleQueue[wire.Part] = queue.SimpleQueue()
        self.bell, self._clapper = os.pipe()
        self._jobs: dict[str, tuple[str, Context | None]] = {}  # the problem's token, and the context
        self._orders: queue.SimpleQueue[wire.Load | wire.Task | None] = queue.SimpleQueue()
        self._stop = StopFlag()
        self._cpu_seconds = 0.0
        self._thread = threading.Thread(target=self._run, name="tourmarket search", daemon=True)
        self._thread.start()

    def start(self, order: wire.Load | wire.Task) -> None:
        self._stop.clear()
        self._orders.put(order)

    def stop(self) -> None:
        self._stop.set()

    def forget(self, job: str | None = None) -> None:
        """Forgets one job, or all."""
        for known in [job] if job else list(self._jobs):
            if entry := self._jobs.pop(known, None):
                self.problems.release(entry[0])

    def progresses(self) -> bool:
        """Whether the thread has had processor time since this was last asked."""
        if not hasattr(time, "pthread_getcpuclockid"):
            return True
        before = self._cpu_seconds
        self._cpu_seconds = time.clock_gettime(time.pthread_getcpuclockid(self._thread.ident or 0))
        return self._cpu_seconds > before

    def close(self) -> None:
        self.stop()
        self._orders.put(None)

    def _run(self) -> None:
        while (order := self._orders.get()) is not None:
            began, computed = time.perf_counter(), time.thread_time()
            try:
                payload = self._load(order) if isinstance(order, wire.Load) else self._search(order)
                seconds = time.perf_counter() - began
                payload["processor_share"] = (time.thread_time() - computed) / max(seconds, 1e-9)
                self._post(wire.Result(order.task, seconds, payload), ends=True)
            except Exception as error:  # the master decides what follows
                import traceback

                place = traceback.extract_tb(error.__traceback__)[-1]
                reason = f"{error!r} at {os.path.basename(place.filename)}:{place.lineno}"
                self._post(wire.Failure(order.task, reason), ends=True)
        os.close(self.bell)
        os.close(self._clapper)

    def _post(self, message: wire.Message, *, ends: bool) -> None:
        self.outbox.append((wire.encode(message), ends))
        os.write(self._clapper, b".")

    def _search(self, task: wire.Task) -> dict[str, object]:
        return run_search(task.search, self._jobs[task.job][1], task.payload)

    def _load(self, order: wire.Load) -> dict[str, object]:
        self._jobs[order.job] = order.token, None
        try:
            instance = self.problems.get(order, self._fetch(order), self._pause)
        except _StoppedError:
            return {}
        self._jobs[order.job] = order.token, Context(instance, self._stop)
        return {}

    def _pause(self) -> None:
        time.sleep(0.005)
        self._heed_stop()

    def _heed_stop(self) -> None:
        if self._stop.is_set():
            raise _StoppedError

    def _fetch(self, order: wire.Load) -> Iterator[Bytes]:
        offset = 0
        while offset < order.size:
            self._post(wire.Fetch(order.job, offset), ends=False)
            data = self._await_part(order.job, offset)
            offset += len(data)
            yield data

    def _await_part(self, job: str, offset: int) -> Bytes:
        deadline = time.monotonic() + _PART_PATIENCE
        while time.monotonic() < deadline:
            self._heed_stop()
            try:
                part = self.parts.get(timeout=0.05)
            except queue.Empty:
                continue
            if (part.job, part.offset) == (job, offset):
                return part.data
        raise TimeoutError("the master did not send the problem")
