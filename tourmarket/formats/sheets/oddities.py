"""Warns of what can be read but is hardly meant."""

import re

import numpy as np

from tourmarket.formats.sheets.faults import row_list
from tourmarket.formats.sheets.meanings import IGNORE
from tourmarket.formats.sheets.stops import Stop
from tourmarket.formats.sheets.table import Table
from tourmarket.model.arrays import Floats
from tourmarket.model.errors import notice
from tourmarket.model.travel import measure
from tourmarket.model.vehicle import Vehicle

_FAR = 30_000  # metres beyond the last of the others
_GAP = 6  # times as far from the middle as they
_NAMED = 10
_CALLED_OFF = re.compile(
    r"(?i)cancell?ed|on hold|do not deliver|storniert|storno|annulée?|(cancel|anul)ad[oa]|annullato"
    r"|geannuleerd|anulowane"
)


def warn_of_cancelled(table: Table, stops: list[Stop]) -> None:
    """An export may list orders that are called off."""
    rows = {line.row: line.number for stop in stops if stop.table is table for line in stop.lines or [stop]}
    skipped = {*table.used, *table.claimants(IGNORE)}
    for at, heading in enumerate(table.header):
        if heading and at not in skipped:
            column = table.cells_at(at)
            off = {cell for cell in set(column) if isinstance(cell, str) and _CALLED_OFF.fullmatch(cell)}
            if numbers := [number for row, number in rows.items() if column[row] in off]:
                notice(
                    f"{table.source}, {row_list(numbers)}: planned, although {heading!r} says "
                    f"{' or '.join(map(repr, sorted(off)))}; delete what is not to be served"
                )


def warn_of_strays(stops: list[Stop], geographic: bool, source: str) -> None:
    """A few places that lie beyond a wide gap from the middle of all."""
    stops = [stop for stop in stops if stop.place.point]
    if len(stops) < (3 if geographic else 5):
        return
    points = np.array([stop.place.point for stop in stops])
    middle = np.quantile(points, 0.5, axis=0, method="lower")

    def away(places: Floats) -> Floats:
        metric = "great-circle" if geographic else "euclidean"
        return measure(places, np.broadcast_to(middle, places.shape), metric, "none")

    distances = away(points)
    order = np.argsort(distances)
    ranked = distances[order]
    most = min(max(len(stops) // 10, 3), (len(stops) - 1) // 2)
    for near in range(len(stops) - most, len(stops)):
        reach = ranked[near - 1]
        if ranked[near] > _GAP * reach + _FAR if geographic else ranked[near] > 2 * _GAP * reach > 0:
            break
    else:
        return
    strays = sorted(order[near:])
    for at in strays[:_NAMED]:
        length = f"{distances[at] / 1000:,.0f} km" if geographic else f"{distances[at]:,.0f}"
        hint = "check its place"
        if geographic:
            east, north = points[at]
            slips = {
                "is the sign of its longitude wrong?": (-east, north),
                "is the sign of its latitude wrong?": (east, -north),
                "latitude comes first, then longitude: are they swapped?": (north, east),
            }
            mended = away(np.array(list(slips.values())))
            hint = list(slips)[mended.argmin()] if mended.min() < distances[at] / _GAP else hint
        notice(f"{source}: {stops[at].title} lies far from all others, {length} from their middle; {hint}")
    if strays[_NAMED:]:
        notice(f"{source}, {row_list(stops[at].number for at in strays[_NAMED:])}: far from all others too")


def warn_of_hours(nodes: list[Stop], vehicles: list[Vehicle], by_clock: bool, source: str) -> None:
    """Names the depot or the shift whose end comes before windows open."""

    def end_of(vehicle: Vehicle) -> tuple[float, str]:
        ends = [(vehicle.window[1], "the last shift ends")]
        if vehicle.end is not None and (hours := (depot := nodes[vehicle.end]).windows):
            ends.append((hours[0][1], f"the depot, {depot.title}, closes"))
        return min(ends)

    end, what = max(map(end_of, vehicles))
    if late := [stop.number for stop in nodes if stop.windows and stop.windows[0][0] > end]:
        time = f"{int(end // 3600)}:{int(end % 3600 // 60):02}" if by_clock else f"{end:g}"
        notice(f"{source}: {what} at {time}, before the window opens in {row_list(late)}")
