"""Cuts lines where they cross longitude 180, as RFC 7946 asks: maps would draw them round the world."""

import math
from collections.abc import Sequence

Position = Sequence[float]


def wrapped(position: Position) -> Position:
    """With its longitude between -180 and 180."""
    longitude, latitude = position
    return position if abs(longitude) <= 180 else [round(math.remainder(longitude, 360), 9), latitude]


def cut(line: Sequence[Position]) -> list[list[Position]]:
    """Pieces of two or more positions. Each leg goes the shorter way round."""
    pieces = [[wrapped(line[0])]]
    for position in map(wrapped, line[1:]):
        last = pieces[-1][-1]
        if abs(position[0] - last[0]) > 180:
            edge = math.copysign(180, last[0])
            before, after = abs(edge - last[0]), abs(edge + position[0])
            if not after:
                pieces[-1].append([edge, position[1]])
                continue
            latitude = round(last[1] + (position[1] - last[1]) * before / (before + after), 9)
            if before:
                pieces[-1].append([edge, latitude])
            pieces.append([[-edge, latitude]])
        pieces[-1].append(position)
    return [piece for piece in pieces if len(piece) > 1]
