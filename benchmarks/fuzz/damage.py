"""Ways to damage text, bytes, trees of values and zip archives."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from random import Random
from typing import Any

import numpy as np

_WORDS = (
    *("", "0", "1", "-1", "2", "0.5", "-0", "1e308", "-1e308", "1e999", "1e-320", "nan", "inf", "-inf"),
    *("2147483646", "2147483648", "10000000", "9" * 30, "9" * 400, "9" * 5000, "1_0", "1,250", "²", "٣"),
    *("null", "true", "[]", "{}", '"', "'", "\\", "\0", "\x0c", "\x85", "\u2028", "İ", "#", ":", "=", "EOF"),
    *("Total", "Depot", "25:61", "1 h 5 min", "sep=", "XFD1", "A1048576", "A1:XFD1048576", "A:A"),
)
_RUNS = (" ", "1", "a", "\n", ",", ".", "1 ", "a.", "[", '"', "1,", "\t", "-")
_TOKEN = re.compile(r"[\w.+-]+|\s+|.")
_VALUES = (
    *(None, True, 0, 1, -1, 2, 0.5, 1e308, math.nan, math.inf, 10**7, 2**31, 2**63, 10**400, "", "x"),
    *("\ud800", [], [[]], [None], [0], [0, 0], [5, 1], [[0, 1], [1, 0]], ["x"], {}, {"x": 1}),
)
ARRAYS = (
    *(np.zeros(shape) for shape in ((), (0,), (3,), (2, 2), (1, 1, 1), (2**40, 0), (0, 2**40))),
    *(np.full(4, -1, np.int8), np.full(4, math.nan), np.ones(4, bool), b"\xff", {None: "Vehicle"}),
)


def text(chance: Random, given: str) -> str:
    for _ in range(chance.choice((1, 1, 2, 4))):
        pieces = given.splitlines(keepends=True) if chance.random() < 0.25 else _TOKEN.findall(given)
        if not pieces:
            break
        at, way = chance.randrange(len(pieces)), chance.random()
        numbers = [at for at, piece in enumerate(pieces) if piece[0].isdigit()]
        if way < 0.55:
            pieces[chance.choice(numbers) if numbers and way < 0.35 else at] = chance.choice(_WORDS)
        elif way < 0.7:
            pieces[at] = chance.choice(pieces)
        elif way < 0.8:
            pieces.insert(at, chance.choice(pieces))
        elif way < 0.9:
            del pieces[at : at + chance.choice((1, 3, len(pieces)))]
        elif way < 0.95:
            pieces[at] *= min(1000, 100_000 // len(pieces[at]))
        else:  # finds patterns that backtrack
            pieces.insert(at, chance.choice(_RUNS) * chance.choice((15_000, 60_000)) + chance.choice("!x "))
            return "".join(pieces)
        given = "".join(pieces)
    return given


def raw(chance: Random, given: bytes) -> bytes:
    data = bytearray(given)
    for _ in range(chance.choice((1, 1, 2, 8))):
        at = chance.randrange(len(data) + 1)
        removed, added = chance.choice(((1, 1), (1, 1), (1, 1), (4, 4), (0, 1), (1, 0), (len(data), 0)))
        data[at : at + removed] = chance.choice((chance.randbytes(added), b"\xff" * added, bytes(added)))
    return bytes(data)


def tree(chance: Random, given: Any, more: Sequence[Any] = ()) -> Any:
    """A copy with one value replaced, removed or repeated."""
    if not isinstance(given, dict | list) or not given or chance.random() < 0.08:
        return chance.choice((*_VALUES, *more))
    copy: Any = given.copy()
    keys = list(given) if isinstance(given, dict) else range(len(given))
    key, way = chance.choice(keys), chance.random()
    if way < 0.08:
        del copy[key]
    elif way < 0.16:
        copy[key] = given[chance.choice(keys)]
    else:
        copy[key] = tree(chance, given[key], more)
    return copy


def archive(chance: Random, given: bytes) -> bytes:
    """A sound archive with one damaged part, mostly a sheet."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(given)) as old, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new:
        names = old.namelist()
        chosen = chance.choice(names + [name for name in names if "worksheets/" in name] * 8)
        for name in names:
            part = old.read(name).decode()
            if name == chosen:
                part = _xml(chance, part)
            new.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def _xml(chance: Random, given: str) -> str:
    """Most random damage would get no further than the XML parser."""
    values = list(re.finditer(r'(?<==")[^"/]*(?=")|(?<=>)[^<]+', given))
    if not values or chance.random() < 0.15:
        return text(chance, given)
    value = chance.choice(values)
    new = chance.choice((chance.choice(_WORDS), chance.choice(values)[0], text(chance, value[0])))
    return given[: value.start()] + new + given[value.end() :]
