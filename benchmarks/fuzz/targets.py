"""For each parser: how a damaged input is made, how it is read, and what counts as a refusal."""

import json
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np

from benchmarks.fuzz import damage, samples
from tourmarket import InputError, Plan, Problem
from tourmarket.client.config import read_config
from tourmarket.formats.reading import parse, read_routes
from tourmarket.model.options import Options
from tourmarket.proto import limits, messages
from tourmarket.proto.codec import Codec, MalformedError
from tourmarket.proto.documents import DOCUMENTS, load

Maker = Callable[[Random], bytes]


class Target(NamedTuple):
    make: Maker
    read: Callable[[bytes], object]
    refusal: type[Exception] = InputError


def _texts(*texts: str) -> Maker:
    def make(chance: Random) -> bytes:
        given = chance.choice(texts)
        if chance.random() < 0.1:
            return damage.raw(chance, given.encode(chance.choice(("utf-8", "utf-16", "cp1252"))))
        return damage.text(chance, given).encode()

    return make


def _json(*trees: Any) -> Maker:
    def make(chance: Random) -> bytes:
        given = chance.choice(trees)
        if chance.random() < 0.2:
            return _texts(json.dumps(given))(chance)
        return json.dumps(damage.tree(chance, given)).encode()

    return make


def _encoded(codec: Codec, frames: Sequence[bytes]) -> Maker:
    """`codec` leaves records as dictionaries, so that any field can be given any value."""
    trees = [codec.decode(frame) for frame in frames]

    def make(chance: Random) -> bytes:
        if chance.random() < 0.3:
            return damage.raw(chance, chance.choice(frames))
        return codec.encode(damage.tree(chance, chance.choice(trees), damage.ARRAYS))

    return make


def _workbooks() -> Maker:
    book = samples.workbook()
    return lambda chance: (damage.raw if chance.random() < 0.15 else damage.archive)(chance, book)


def _problem(data: bytes, **options: Any) -> None:
    """What a reader accepts must also reach a worker."""
    problem = parse(data, "input", **options)
    try:
        load(Problem, DOCUMENTS.encode(problem))
    except InputError as error:
        raise AssertionError(f"read, but not taken by a worker: {error}") from error


def targets(scratch: Path) -> dict[str, Target]:
    def saved(data: bytes) -> Path:
        scratch.write_bytes(data)
        return scratch

    def plan_for(problem: Problem) -> Callable[[bytes], Plan]:
        return lambda data: Plan(problem, read_routes(saved(data), problem))

    rich, request = samples.problem(), parse(json.dumps(samples.REQUEST).encode(), "request")
    documents = Codec("document", b"TD", 1, limits.PROBLEM_HEAD_BYTES)
    options = Options(time_limit=2, method="tabu", parameters={"tenure": [5, 9]}, initial={0: [1, 2]})
    sent: list[messages.Message] = [
        messages.Hello("worker", 7, "0.1.0"),
        messages.Task(1, "job", "start", {"plan": [np.arange(9, dtype=np.int32)] * 2, "seed": 2**70}),
        messages.Submit("job", 4, b"options", np.zeros(4, np.uint8)),
        messages.Watch("job", 0.5),
    ]
    wire = Codec("message", b"TM", messages.VERSION, limits.MESSAGE_HEAD_BYTES)
    orders = samples.ORDERS[0].encode()
    return {
        "vrplib": Target(_texts(*samples.VRPLIB), _problem),
        "solomon": Target(_texts(*samples.SOLOMON), _problem),
        "sartori": Target(_texts(samples.SARTORI), _problem),
        "orders": Target(_texts(*samples.ORDERS), _problem),
        "fleet": Target(_texts(samples.FLEET), lambda data: _problem(orders, fleet=(data, "fleet"))),
        "workbook": Target(_workbooks(), _problem),
        "vroom": Target(_json(samples.REQUEST, samples.REQUEST, samples.REQUEST_ON_A_MAP), _problem),
        "vroom-plan": Target(_json(samples.ANSWER), plan_for(request)),
        "sol": Target(_texts(samples.SOL), plan_for(rich)),
        "config": Target(_texts(samples.CONFIG), lambda data: read_config(saved(data))),
        "message": Target(_encoded(wire, list(map(messages.encode, sent))), messages.decode, MalformedError),
        "problem": Target(_encoded(documents, [DOCUMENTS.encode(rich)]), partial(load, Problem)),
        "options": Target(_encoded(documents, [DOCUMENTS.encode(options)]), partial(load, Options)),
    }
