"""A worker's compiled problems. Child processes fetch a large one once, and map the same file."""

import mmap
import os
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.compile.instance import Instance
from tourmarket.model.problem import Problem
from tourmarket.proto.codec import Bytes
from tourmarket.proto.documents import load
from tourmarket.proto.messages import Load

_SPARES = 2  # problems kept for a while after their job, in case the worker is sent back to it
_SPARE_SECONDS = 30.0
_STALE_CLAIM_SECONDS = 3.0


def mapped(path: str) -> mmap.mmap:
    with open(path, "rb") as file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


class ProblemCache:
    """`get` is for the computing thread; `release` and `tidy` are for the other."""

    def __init__(self, folder: str | None, problems: dict[str, Problem] | None = None) -> None:
        self._folder = folder
        self._problems = problems or {}  # those that this process has already, by token
        self._instances: dict[str, Instance] = {}
        self._released: dict[str, float] = {}

    def get(self, order: Load, parts: Iterator[Bytes], pause: Callable[[], None]) -> Instance:
        """`parts` fetches the problem from the master. `pause` waits a moment, or raises to give up."""
        self._released.pop(order.token, None)
        instance = self._instances.get(order.token)
        if instance is None:
            problem = self._problems.get(order.token) or load(
                Problem, order.data if len(order.data) == order.size else self._shared(order, parts, pause)
            )
            instance = self._instances[order.token] = compile_problem(problem, order.objective)
        return instance

    def release(self, token: str) -> None:
        self._released[token] = time.monotonic()
        self.tidy()

    def tidy(self) -> None:
        for age, (token, since) in enumerate(reversed(list(self._released.items()))):
            if age >= _SPARES or time.monotonic() > since + _SPARE_SECONDS:
                self._released.pop(token, None)
                self._instances.pop(token, None)
                with suppress(OSError, ValueError):
                    os.unlink(self._path(token))  # mappings of it stay valid

    def _path(self, token: str) -> str:
        if not self._folder or not token.isalnum():
            raise ValueError(f"there is no place for the problem {token!r}")
        return os.path.join(self._folder, token)

    def _shared(self, order: Load, parts: Iterator[Bytes], pause: Callable[[], None]) -> Any:
        path = self._path(order.token)
        os.makedirs(os.path.dirname(path), mode=0o700, exist_ok=True)  # temporary folders get cleaned out
        claim = f"{path}.claim"
        while True:
            with suppress(FileNotFoundError):
                return mapped(path)
            try:
                os.close(os.open(claim, os.O_CREAT | os.O_EXCL))
            except FileExistsError:
                pause()
                with suppress(FileNotFoundError):
                    if time.time() > os.stat(claim).st_mtime + _STALE_CLAIM_SECONDS:
                        os.unlink(claim)  # its owner is dead or frozen
            else:
                return _download(parts, path, claim)


def _download(parts: Iterator[Bytes], path: str, claim: str) -> mmap.mmap:
    draft = f"{path}.{os.getpid()}"
    try:
        with open(draft, "wb") as file:
            for part in parts:
                file.write(part.data)
                with suppress(FileNotFoundError):
                    os.utime(claim)
        document = mapped(draft)
        os.replace(draft, path)
        return document
    finally:
        for leftover in (draft, claim):
            with suppress(FileNotFoundError):
                os.unlink(leftover)
