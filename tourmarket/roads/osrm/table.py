"""Road times and distances between all points, fetched in blocks."""

from collections.abc import Callable, Sequence

import numpy as np

from tourmarket.model.arrays import Floats
from tourmarket.model.errors import InputError, note
from tourmarket.model.travel import Profile, measure
from tourmarket.roads.osrm import cache
from tourmarket.roads.osrm.engine import Engine, NoSegmentError, TooBigError, malformed
from tourmarket.roads.osrm.snapping import off_the_map

MOST_PLACES = 10_000
_SLOW = 5.0  # metres a second, for the short legs whose time OSRM gets wrong


def road_profile(engine: Engine, coordinates: Floats, names: Sequence[str] | None = None) -> Profile:
    """Seconds and metres between longitudes and latitudes, with infinity where there is no road."""
    # Sorted and without repeats, the same places find their cached table in whatever order they come.
    points, rows = np.unique(np.round(coordinates, 6), axis=0, return_inverse=True)
    size = len(points)
    if size > MOST_PLACES:
        raise InputError(f"road tables are fetched for at most {MOST_PLACES} places, and there are {size}")

    def label(point: int) -> str:
        position = f"latitude {points[point, 1]}, longitude {points[point, 0]}"
        return position if names is None else f"{names[int(np.argmax(rows.ravel() == point))]} at {position}"

    path = cache.entry(engine.key, points)
    table = cache.recall(path, (2 * size + 1, size)) if path else None
    if table is None:
        table = _fetch(engine, points, label)
        if path:
            cache.keep(path, table)
    durations, distances, offsets = table[:size], table[size:-1], table[-1]
    outside = off_the_map(offsets, label, engine.map_name)
    durations[outside] = durations[:, outside] = np.nan
    _mend(points, durations, distances)
    cells = np.ix_(rows.ravel(), rows.ravel())
    return Profile(durations=durations[cells], distances=distances[cells])


def _fetch(engine: Engine, points: Floats, label: Callable[[int], str]) -> Floats:
    """The rows of durations, those of distances, and one of each point's distance from its road."""
    size, block = len(points), engine.block
    table = np.zeros((2 * size + 1, size))
    pending = [(range(size), range(size))] if size > 1 else []
    while pending:
        sources, targets = pending.pop()
        if len(sources) > block:
            pending += [(sources[at : at + block], targets) for at in range(0, len(sources), block)]
        elif len(targets) > block:
            pending += [(sources, targets[at : at + block]) for at in range(0, len(targets), block)]
        else:
            try:
                _fetch_block(engine, points, sources, targets, table)
            except NoSegmentError as error:
                place = label([*sources, *targets][error.point])
                raise InputError(f"{engine.name} finds no road near {place} (NoSegment)") from None
            except TooBigError:
                if not (block := max(len(sources), len(targets)) // 2):
                    raise
                pending.append((sources, targets))
    return table


def _fetch_block(engine: Engine, points: Floats, sources: range, targets: range, table: Floats) -> None:
    if sources == targets and len(sources) == 1:
        return
    if sources == targets:
        answer = engine.table(points[sources], [], [])
    else:
        nodes = [*sources, *targets]
        answer = engine.table(points[nodes], [*range(len(sources))], [*range(len(sources), len(nodes))])
    try:
        for key, rows in (("durations", table), ("distances", table[len(points) :])):
            cells = (
                np.array(answer[key], dtype=np.float64)
                if answer
                else np.full((len(sources), len(targets)), np.nan)
            )
            if cells.shape != (len(sources), len(targets)):
                raise malformed(engine)
            rows[np.ix_(sources, targets)] = cells
        # A place on a cut-off road is moved further in some requests than in others.
        for key, ends in (("sources", sources), ("destinations", targets)):
            if answer and key in answer:
                offsets = np.array(
                    [waypoint.get("distance", 0) for waypoint in answer[key]], dtype=np.float64
                )
                table[-1, ends] = np.fmax(table[-1, ends], offsets)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise malformed(engine) from None


def _mend(points: Floats, durations: Floats, distances: Floats) -> None:
    """A null cell is no road. A negative one is a known fault of OSRM between points that lie close."""
    closed = np.isnan(durations) | np.isnan(distances)
    for matrix in (durations, distances):
        matrix[closed] = np.inf
        np.fill_diagonal(matrix, 0)
    origins, targets = cells = np.nonzero((durations < 0) | (distances < 0))
    if len(origins):
        straight = measure(points[origins], points[targets], "great-circle", "none")
        distances[cells] = np.where(distances[cells] < 0, straight, distances[cells])
        durations[cells] = np.where(durations[cells] < 0, distances[cells] / _SLOW, durations[cells])
        note(
            f"OSRM gave a negative time or distance for {len(origins)} legs; straight lines stand in for them"
        )
