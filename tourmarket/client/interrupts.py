"""Lets a search end in good order on Ctrl-C."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

_ECHO_SECONDS = 0.3  # wrappers such as timeout pass one signal on twice


@contextmanager
def held_interrupts() -> Iterator[list[int]]:
    """Collects the first signal that would have raised KeyboardInterrupt. A second one does raise it."""
    caught: list[int] = []
    echo_until = 0.0

    def catch(number: int, _: object) -> None:
        nonlocal echo_until
        if not caught:
            caught.append(number)
            echo_until = time.monotonic() + _ECHO_SECONDS
        elif time.monotonic() > echo_until:
            raise KeyboardInterrupt

    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    taken = [number for number in numbers if signal.getsignal(number) is signal.default_int_handler]
    for number in taken:
        signal.signal(number, catch)
    try:
        yield caught
    finally:
        for number in taken:
            signal.signal(number, signal.default_int_handler)
