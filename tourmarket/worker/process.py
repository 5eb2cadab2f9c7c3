"""One of the child processes that work."""

import json
import os
import shutil
import signal
import sys
import time
from functools import partial

import zmq

from tourmarket.proto.sockets import Link, RejectedError
from tourmarket.worker.children import EXIT_REJECTED
from tourmarket.worker.problem_cache import ProblemCache
from tourmarket.worker.worker import Worker


def _log(name: str, text: str) -> None:
    sys.stderr.write(f"{time.strftime('%Y-%m-%d %H:%M:%S')} worker {name}: {text}\n")


def main() -> None:
    settings = json.loads(sys.stdin.readline())
    log = partial(_log, settings["name"])
    context = zmq.Context()
    link = Link(context, settings["endpoint"], settings["key"])
    worker = Worker(
        link,
        settings["name"],
        ProblemCache(settings["folder"]),
        (lambda _: None) if settings["quiet"] else log,
    )
    signal.signal(signal.SIGTERM, lambda *_: worker.leave())
    code = 0
    try:
        worker.run(lifeline=sys.stdin.fileno(), parent=settings["parent"])
    except RejectedError as error:
        log(str(error))
        code = EXIT_REJECTED
    except TimeoutError as error:
        log(str(error))
        code = 1
    if worker.orphaned:
        shutil.rmtree(settings["folder"], ignore_errors=True)
    context.term()
    os._exit(code)  # a search may still be running in its thread


if __name__ == "__main__":
    main()
