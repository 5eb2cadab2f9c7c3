"""The columns that planning does not use: details for drivers, or perhaps rules that would be lost."""

from tourmarket.formats.sheets import cells, looks
from tourmarket.formats.sheets.cells import text_of
from tourmarket.formats.sheets.grid import Unreadable
from tourmarket.formats.sheets.headings import ORDERS, understand
from tourmarket.formats.sheets.meanings import ADDRESS, DETAIL, IGNORE, LOADS, PLACE, WINDOW
from tourmarket.formats.sheets.stops import Stop
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.sheets.words import wording
from tourmarket.model.errors import note, notice

_RULES = {
    *("window", "early", "late", "duration", "skills", "priority", "capacity", "max", "ride", "same"),
    *("after", "apart", "split", "break", "overtime", "trips", "reload", "shift", "rule", "need", "pair"),
    *("pickup", "vehicle", "driver", "depot", "profile", "speed", "lat", "lon", "not"),
}
_RULES_IN_FIGURES = {
    "time",
    "start",
    "end",
    "service",
    "demand",
    "quantity",
    "count",
    "return",
    "date",
    *LOADS,
}
_RULES_OF_FLEETS = {"cost", "money", "distance", "driving", "return", "start", "end"}
_HARMLESS = {"remark", "past"}
_LABELS = ("id", "name", "type", "shipment", "pickup name", "goods")
_MOST_DETAILS = 100  # columns; each costs a text for every stop


def report(table: Table, of_orders: bool, of_fleet: bool) -> None:
    """Says which columns were used, and which were not."""
    used = [f"{table.header[at]!r} as {meaning}" for at, meaning in sorted(table.used.items())]
    headed = {at for at, heading in enumerate(table.header) if heading}
    filled = {at for _, row in table.rows for at, cell in enumerate(row) if cell != ""}
    shown = [at for at in _detail_columns(table) if at not in table.used] if of_orders else []
    unused = [
        repr(table.header[at]) if at in headed else f"column {table.letter(at)}"
        for at in sorted((headed | filled) - table.used.keys() - set(shown))
    ]
    for_drivers = f" Shown to drivers: {', '.join(repr(table.header[at]) for at in shown)}." * bool(shown)
    not_used = ", ".join(unused) or "none"
    note(f"{table.source}: columns used: {', '.join(used)}.{for_drivers} Not used: {not_used}")
    for at in sorted(headed & filled - table.used.keys()):
        if _looks_like_a_rule(table, at, of_fleet):
            heading, reading = table.header[at], table.readings.get(at)
            remedy = f"--columns 'MEANING={heading}' gives it a meaning"
            if not of_fleet and looks.share(cells.clock, table.sample(at)) > 0.5:
                side = "pickup " * bool(_side(table, at))
                remedy = f"--columns '{side}earliest={heading}' or '{side}latest={heading}' makes it one"
            elif (
                "rule" in wording(heading[:80]).notions and looks.share(looks.is_flag, table.sample(at)) == 1
            ):
                remedy = "it is a skill where the orders and the fleet both have that heading"
            elif reading and reading.meaning == "vehicle":
                remedy = "it ties stops only to vehicles that a fleet lists"
            elif reading and reading.meaning.startswith("demand"):
                remedy = "a load counts where the vehicles have a capacity for it"
            notice(
                f"{table.source}: the column {heading!r} looks like a rule, but is not heeded; "
                f"{remedy}, and --columns '{DETAIL if of_orders else IGNORE}={heading}' ends this warning"
            )


def _looks_like_a_rule(table: Table, at: int, of_fleet: bool) -> bool:
    reading, words, sample = table.readings.get(at), wording(table.header[at][:80]), table.sample(at)
    if (
        not sample
        or words.notions & _HARMLESS
        or all(text_of(cell).lower() in ("0", "no", "false") for cell in sample)
    ):
        return False
    if reading:
        meaning = reading.meaning
        if meaning.removeprefix("pickup ") in PLACE:  # a vehicle's start, or the other end of a shipment
            return of_fleet or (meaning not in PLACE and not table.has_two_places)
        return meaning not in (DETAIL, IGNORE, *_LABELS)
    if of_fleet and words.notions & _RULES_OF_FLEETS:
        return True
    if "money" in words.notions or looks.share(looks.is_money, sample) > 0.5:
        return False
    if words.notions & _RULES and not words.notions & {"name", "id"}:
        return True
    hoped = understand(table.header[at], ORDERS) if words.notions & {"date", "time"} else None
    if hoped and hoped.meaning.removeprefix("pickup ") in ("date", *WINDOW):  # as with "morning"
        return True
    figures = looks.fit("service", sample) > 0.5
    if "date" in words.notions and looks.fit("date", sample) > 0.5:
        return False
    return looks.has_clock_times(sample) or (
        figures and bool(words.notions & _RULES_IN_FIGURES or words.unit)
    )


def _detail_columns(table: Table) -> list[int]:
    def is_shown(at: int) -> bool:
        meaning = table.readings[at].meaning if at in table.readings else DETAIL
        if meaning == "address" and "name" not in table.columns:
            return at != table.columns[meaning].position  # it stands as the name
        if meaning.removeprefix("pickup ") in ADDRESS or meaning in ("vehicle", "goods", "shipment"):
            return True
        return meaning != IGNORE and at not in table.used

    headed = (at for at, heading in enumerate(table.header) if heading and is_shown(at))
    return [at for at in headed if any(cell != "" for cell in table.cells_at(at))][:_MOST_DETAILS]


def details(table: Table, nodes: list[Stop]) -> dict[str, list[str]]:
    """By heading, a text for each node. Of two places in a row, each shows its own columns."""
    found: dict[str, list[str]] = {}
    for at in _detail_columns(table):
        texts = ["" if isinstance(cell, Unreadable) else text_of(cell) for cell in table.cells_at(at)]
        heading = table.header[at]
        side = _side(table, at)
        found[f"{heading} ({table.letter(at)})" if heading in found else heading] = [
            _text(stop, texts) if stop.table is table and side in (None, _is_pickup_end(stop)) else ""
            for stop in nodes
        ]
    return found


def _is_pickup_end(stop: Stop) -> bool:
    return stop.place.column.startswith("pickup ")


def _side(table: Table, at: int) -> bool | None:
    """Whether a column speaks of the pickup; None where of both ends."""
    if not table.has_two_places:
        return None
    if at in table.readings and (meaning := table.readings[at].meaning).removeprefix("pickup ") in ADDRESS:
        return meaning.startswith("pickup ")
    notions = wording(table.header[at][:80]).notions
    return True if notions & {"pickup", "origin"} else False if "drop" in notions else None


def _text(stop: Stop, texts: list[str]) -> str:
    """The lines of an order are listed with their amounts, where they differ."""
    if not stop.lines:
        return texts[stop.row]
    lines = [line for line in stop.lines if texts[line.row]]
    if len({texts[line.row] for line in lines}) < 2:
        return texts[lines[0].row] if lines else ""
    return "; ".join(
        f"{texts[line.row]} ({line.demand[0]:g})" if line.demand and line.demand[0] else texts[line.row]
        for line in lines
    )
