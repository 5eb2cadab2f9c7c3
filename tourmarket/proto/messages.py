"""Every message of the protocol. One message is one ZeroMQ frame; docs/protocol.md has the conversations."""

from types import UnionType
from typing import Any, NamedTuple, get_args, get_origin

import numpy as np

from tourmarket.proto import limits
from tourmarket.proto.codec import Bytes, Codec, MalformedError

VERSION = 4
ENDED = ("done", "cancelled", "failed")


class JobStatus(NamedTuple):
    """A job at one moment. `value` and `vehicles` are None until it has a plan."""

    id: str
    name: str
    state: str  # queued, running, done, cancelled or failed
    stops: int
    method: str
    objective: str
    submitted: float  # Unix time
    time_limit: float | None
    seconds: float = 0.0  # on the job's clock
    workers: int = 0
    value: float | None = None
    vehicles: int | None = None
    improvements: int = 0
    message: str = ""  # why it waits, or why it failed

    @property
    def ended(self) -> bool:
        return self.state in ENDED


class WorkerStatus(NamedTuple):
    name: str
    jobs: list[str]
    busy: float  # the share of the last seconds that it spent computing
    tasks: int


# From a worker


class Hello(NamedTuple):
    name: str  # a restarted process keeps the name of the one that it replaces
    session: int
    release: str


class Beat(NamedTuple):
    computing: int  # the task whose lease to renew, or 0


class Result(NamedTuple):
    task: int
    seconds: float
    payload: dict[str, Any]


class Failure(NamedTuple):
    task: int
    reason: str


class Bye(NamedTuple):
    pass


# To a worker


class Welcome(NamedTuple):
    session: int
    beat_seconds: float


class Load(NamedTuple):
    """A task: get ready for a job. `data` is the whole problem if it is small, and empty otherwise."""

    task: int
    job: str
    token: str  # names the problem among the processes of one host
    size: int
    objective: str
    data: Bytes


class Task(NamedTuple):
    task: int
    job: str
    search: str
    payload: dict[str, Any]


class Stop(NamedTuple):
    task: int


class Forget(NamedTuple):
    job: str


class Ping(NamedTuple):
    pass


# From a client


class Submit(NamedTuple):
    job: str  # chosen by the client, so that a repeat makes no second job
    size: int
    options: bytes
    data: Bytes  # the problem's first part


class Upload(NamedTuple):
    data: Bytes


class Watch(NamedTuple):
    job: str
    seconds: float  # how long to hold the answer back unless the job ends


class Collect(NamedTuple):
    job: str


class Cancel(NamedTuple):
    job: str


class Remove(NamedTuple):
    job: str


class Prune(NamedTuple):
    older_than: float


class Survey(NamedTuple):
    ended: int  # how many of the newest ended jobs to list


class Check(NamedTuple):
    pass


# To a client


class More(NamedTuple):
    offset: int


class Status(NamedTuple):
    status: dict[str, Any]


class Outcome(NamedTuple):
    status: dict[str, Any]
    routes: dict[int, list[int]] | None
    history: list[Any]
    statistics: dict[str, float]


class Removed(NamedTuple):
    jobs: int


class Overview(NamedTuple):
    jobs: list[dict[str, Any]]
    workers: list[dict[str, Any]]
    counts: dict[str, int]


class Health(NamedTuple):
    fault: str  # why the master cannot keep jobs, or nothing


# Both roles


class Probe(NamedTuple):
    """Asks a silent master for an `Echo`."""


class Echo(NamedTuple):
    pass


class Fetch(NamedTuple):
    job: str
    offset: int


class Part(NamedTuple):
    job: str
    offset: int
    size: int  # of the whole problem
    data: Bytes


class Refused(NamedTuple):
    code: str  # malformed, version, forbidden, rejoin, input, unknown, busy, damaged or internal
    reason: str


FromWorker = Hello | Beat | Result | Failure | Bye | Fetch
ToWorker = Welcome | Load | Task | Stop | Forget | Ping | Part | Refused
FromClient = Submit | Upload | Watch | Collect | Cancel | Remove | Prune | Survey | Check | Fetch
ToClient = More | Status | Outcome | Removed | Overview | Health | Part | Refused
Message = FromWorker | ToWorker | FromClient | ToClient | Probe | Echo


def _types(annotation: Any) -> tuple[type, ...]:
    if isinstance(annotation, UnionType):
        return tuple(kind for choice in get_args(annotation) for kind in _types(choice))
    if annotation is Bytes:
        return (np.ndarray,)
    return (float, int) if annotation is float else (get_origin(annotation) or annotation,)


_CODEC = Codec("message", b"TM", VERSION, limits.MESSAGE_HEAD_BYTES)
_KINDS = {
    kind.__name__: (kind, [_types(annotation) for annotation in kind.__annotations__.values()])
    for kind in get_args(Message)
}


def part_of(job: str, document: Bytes, offset: int) -> Part:
    return Part(job, offset, len(document), document[offset : offset + limits.PART_BYTES])


def encode(message: Message) -> bytes:
    frame = _CODEC.encode((type(message).__name__, *message))
    if len(frame) > limits.MESSAGE_BYTES:
        raise MalformedError(f"a message may have {limits.MESSAGE_BYTES:,} bytes, not {len(frame):,}")
    return frame


def decode(frame: Any) -> Message:
    """Checks the types of a message's fields. What lies inside a payload is for its reader to check."""
    row = _CODEC.decode(frame)
    if not isinstance(row, list) or not row or not isinstance(row[0], str) or row[0] not in _KINDS:
        raise MalformedError("unknown kind of message")
    kind, types = _KINDS[row.pop(0)]
    if len(row) != len(types):
        raise MalformedError(f"{kind.__name__} has the fields {', '.join(kind._fields) or 'none'}")
    for name, value, expected in zip(kind._fields, row, types, strict=True):
        valid = isinstance(value, expected)
        if isinstance(value, np.ndarray):
            valid = valid and value.dtype == np.uint8 and value.ndim == 1
        elif isinstance(value, int | float):
            valid = valid and 0 <= value < 2**63
        if not valid:
            raise MalformedError(f"{kind.__name__}.{name} is of the wrong type or out of range")
    message: Message = kind(*row)
    return message
