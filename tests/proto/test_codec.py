import random
import struct
from dataclasses import fields

import numpy as np
import pytest

from tourmarket import Break, InputError, Problem, Profile, Vehicle
from tourmarket.model.options import Options
from tourmarket.proto import limits
from tourmarket.proto import messages as wire
from tourmarket.proto.codec import Codec, MalformedError, VersionError
from tourmarket.proto.documents import DOCUMENTS, load

RAW = Codec("message", b"TM", wire.VERSION, limits.MESSAGE_HEAD_BYTES)


def rich_problem():
    matrix = np.arange(36.0).reshape(6, 6)
    matrix[1, 2] = np.inf
    rest = Break(duration=5, windows=[(10, 20)], id="lunch")
    return Problem(
        profiles={"van": Profile(distances=matrix, durations=matrix.T)},
        vehicles=[
            Vehicle(profile="van", capacity=(4, 5), breaks=[rest], skills={"cold"}, end=None, id=2**70),
            Vehicle(profile="van", capacity=(1, 1), count=3, allowed=[1, 2], type="bike"),
        ],
        shipments=[(1, 2, (1, 1))],
        groups=[(3, 4)],
        windows=[None, [(0, 5), (7, 9)], None, None, None, None],
        service_per_type={"bike": 3},
        skills=[(), ("cold",), (), (), (), ()],
        names=["dépôt", "\ud800", "b", "c", "d", "e"],
        ids=[0, "x", 2**64 - 1, 3, 4, 5],
    )


def test_a_problem_comes_back_field_by_field():
    sent = rich_problem()
    received = load(Problem, DOCUMENTS.encode(sent))
    for entry in fields(Problem):
        before, after = getattr(sent, entry.name), getattr(received, entry.name)
        if entry.name == "profiles":
            before, after = vars(before["van"]), vars(after["van"])
        np.testing.assert_equal(*(dict(v) if hasattr(v, "keys") else v for v in (before, after)), entry.name)


def test_a_matrix_is_used_where_it_lies():
    document = np.frombuffer(DOCUMENTS.encode(rich_problem()), np.uint8)
    assert np.shares_memory(load(Problem, document).profiles["van"].distances, document)


def test_fields_that_a_document_lacks_take_their_defaults():
    old = {None: "Options", "seed": 4, "initial": {0: [1, 2]}}
    assert load(Options, DOCUMENTS.encode(old)) == Options(seed=4, initial={0: [1, 2]})


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"depots": [9]}, "depots"), ({"demands": [0, -1]}, "negative"), ({"tolls": 1}, "tolls")],
)
def test_documents_pass_the_validating_constructors(changes, cause):
    problem = {None: "Problem", "vehicles": [{None: "Vehicle"}], "coordinates": [[0, 0], [1, 1]]}
    with pytest.raises(InputError, match=cause):
        load(Problem, DOCUMENTS.encode(problem | changes))


def test_payload_arrays_arrive_equal_and_writable():
    arrays = [
        np.arange(6, dtype=np.int32)[::2],
        np.zeros((0, 3)),
        np.eye(3, dtype=bool),
        np.float32([[1, 2]]).T,
    ]
    payload = wire.decode(wire.encode(wire.Result(1, 0.5, {"arrays": arrays, "n": np.int64(3)}))).payload
    assert payload["n"] == 3
    for sent, received in zip(arrays, payload["arrays"], strict=True):
        np.testing.assert_array_equal(sent, received, strict=True)
        assert received.flags.writeable


@pytest.mark.parametrize(
    "row",
    [
        [],
        ["Nonsense"],
        ["Stop"],
        ["Stop", "1"],
        ["Stop", -1],
        ["Watch", "a", np.nan],
        ["Upload", np.zeros(2)],
        7,
    ],
)
def test_messages_of_the_wrong_shape_are_refused(row):
    with pytest.raises(MalformedError):
        wire.decode(RAW.encode(row))


def test_another_version_is_named():
    with pytest.raises(VersionError, match="version 99"):
        wire.decode(Codec("message", b"TM", 99, 100).encode(["Bye"]))


@pytest.mark.parametrize(
    "head", [b"\x91" * 100_000 + b"\x00", b"\xdd\x7f\xff\xff\xff", b"\xc6\x7f\xff\xff\xff"]
)
def test_deep_and_boastful_heads_are_refused(head):
    with pytest.raises(MalformedError):
        wire.decode(struct.pack("<2sHI", b"TM", wire.VERSION, len(head)) + head)


def test_an_oversized_message_is_refused_by_its_sender():
    with pytest.raises(MalformedError, match="may have"):
        wire.encode(wire.Upload(np.zeros(limits.MESSAGE_BYTES, np.uint8)))


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_damaged_bytes_are_read_or_refused_but_never_crash():
    chance = random.Random(1)
    message = wire.encode(wire.Task(1, "job", "start", {"plan": [np.arange(9, dtype=np.int32)] * 5}))
    refused = 0
    for frame, read in (
        (message, wire.decode),
        (DOCUMENTS.encode(rich_problem()), lambda b: load(Problem, b)),
    ):
        for _ in range(400):
            damaged = bytearray(frame[: chance.choice([len(frame), chance.randrange(1, len(frame))])])
            damaged[chance.randrange(len(damaged))] = chance.randrange(256)
            try:
                read(bytes(damaged))
            except (MalformedError, InputError):
                refused += 1
    assert refused > 300
