"""A sheet's rows as stops and depots."""

from dataclasses import dataclass, field
from typing import Any

from tourmarket.formats.sheets import keywords, loads
from tourmarket.formats.sheets.keywords import DELIVERY, DEPOT, PICKUP
from tourmarket.formats.sheets.meanings import PLACE
from tourmarket.formats.sheets.places import Place, read_places
from tourmarket.formats.sheets.priorities import read_priorities
from tourmarket.formats.sheets.skills import read_skills
from tourmarket.formats.sheets.table import Table, is_blank
from tourmarket.formats.sheets.times import Times, Window
from tourmarket.formats.sheets.words import wording
from tourmarket.formats.text import quoted
from tourmarket.model.errors import notice


@dataclass(eq=False, slots=True)
class Stop:
    """A node of the problem. Without a table, it is a depot that an option gives."""

    place: Place
    table: Table | None = None
    row: int = 0
    kind: str = ""  # DEPOT, PICKUP or DELIVERY, where the sheet says so
    id: str = ""
    name: str = ""
    windows: list[Window] | None = None
    service: float | None = None
    demand: list[float | None] = field(default_factory=list)
    pickup: list[float | None] = field(default_factory=list)
    priority: float | None = None
    skills: frozenset[str] | None = None
    shipment: str = ""
    vehicle: str = ""
    max_ride_time: float | None = None
    same_vehicle: str = ""
    directly_after: str = ""
    goods: frozenset[str] | None = None
    incompatible: frozenset[str] | None = None
    splittable: bool | None = None
    source: "Stop | None" = None  # the pickup of a shipment's delivery
    lines: tuple["Stop", ...] = ()  # all rows of an order that has several

    @property
    def number(self) -> int:
        """Its row in the sheet."""
        return self.table.rows[self.row][0] if self.table else 0

    @property
    def title(self) -> str:
        """What finds it in the sheet."""
        label = self.name or self.id
        if not self.table:
            return "the depot"
        return f"{quoted(label)} in row {self.number}" if label else f"row {self.number}"

    def fault(self, meaning: str, cause: str) -> None:
        assert self.table
        self.table.fault(self.row, meaning, cause)


def labels(table: Table, prefix: str = "") -> tuple[list[str], list[str]]:
    """Ids and names. The address stands in for a name."""
    ids = [label or "" for label in table.values("id", keywords.label)]
    for meaning in (prefix + "name", prefix + "address", prefix + "street", "name"):
        if meaning == prefix + "street" and meaning in table.columns:
            parts = zip(table.texts(meaning), table.texts(prefix + "house number"), strict=True)
            return ids, [f"{street} {number}".strip() for street, number in parts]
        if meaning in table.columns:
            return ids, table.texts(meaning)
    return ids, [""] * len(ids)


def is_paired(table: Table) -> bool:
    """A column "Shipment no" may just number the orders, but "Pair" promises each a partner."""
    column = table.columns.get("shipment")
    return bool(column and (not column.guessed or wording(column.heading).notions & {"pair", "pickup"}))


def drop_guessed_id(table: Table) -> None:
    """A guessed column holds no ids if it repeats otherwise than the lines of an order do."""
    column = table.columns.get("id")
    if column is None or not column.guessed:
        return
    places = [table.cells(meaning) for meaning in table.columns if meaning in PLACE]
    rows = [row for row in zip(table.cells("id"), row_kinds(table), *places, strict=True) if row[0] != ""]
    if "order" in wording(column.heading).notions:
        rows = list({row for row in rows if any(row[2:])})
    if len({row[:2] for row in rows}) < len(rows):
        del table.columns["id"], table.readings[column.position]
        table.used.pop(column.position, None)


def row_kinds(table: Table) -> list[str]:
    kinds = _stated_kinds(table)
    for meaning, kind in (("is pickup", PICKUP), ("is depot", DEPOT)):
        flags = table.values(meaning, keywords.yes_or_no)
        kinds = [kind if flag else old for flag, old in zip(flags, kinds, strict=True)]
    for row in () if DEPOT in kinds else _depots_by_label(table):
        kinds[row] = DEPOT
    return kinds


def _depots_by_label(table: Table) -> list[int]:
    named = list(enumerate(zip(*labels(table), strict=True)))
    if rows := [row for row, pair in named if any(map(keywords.DEPOT_NAME.fullmatch, pair))]:
        return rows
    # "Lager" or "Hub" may be a customer, but hardly without a load.
    loaded = [table.cells(meaning) for meaning in table.columns if meaning.startswith("demand")]
    types = table.cells("type")
    return [
        row
        for row, pair in named
        if all(is_blank(column[row]) or column[row] in (0, "0", "0.0", "0,0") for column in loaded)
        and any(keywords.names_depot(str(label)[:40]) for label in (*pair, types[row]))
    ]


def _stated_kinds(table: Table) -> list[str]:
    kinds = [""] * len(table.rows)
    for at in table.claimants("type"):
        column = table.cells_at(at)
        known = {cell: keywords.kind(cell) for cell in set(column)}
        if any(known.values()):
            table.used[at] = "type"
            for row, cell in enumerate(column):
                if known[cell] != DEPOT or keywords.DEPOT_NAME.fullmatch(cell):
                    kinds[row] = kinds[row] or known[cell]
        if {PICKUP, DELIVERY} & set(known.values()):
            for row, cell in enumerate(column):
                if not known[cell] and keywords.is_both_ways(cell):
                    table.fault(row, "type", "is both ways; give each a row, or its own column", quoted(cell))
    return kinds


def read_stops(table: Table, times: Times, priority_order: str | None, kind: str = "") -> list[Stop]:
    """In the order of the rows. One that has two places gives a pickup and its delivery."""
    kinds = [kind] * len(table.rows) if kind else row_kinds(table)
    _warn_of_other_types(table, kinds)
    shared: dict[str, list[Any]] = {
        "priority": read_priorities(table, [one == DEPOT for one in kinds], priority_order),
        "skills": read_skills(table),
        "vehicle": _plain_texts(table, "vehicle"),
        "shipment": _plain_texts(table, "shipment"),
        "max_ride_time": times.durations(table, "max ride time", longest=8 * 3600),
        "same_vehicle": table.texts("same vehicle"),
        "directly_after": table.texts("directly after"),
        "goods": table.word_sets("goods"),
        "incompatible": table.word_sets("incompatible"),
        "splittable": table.values("splittable", keywords.yes_or_no),
    }
    shared = {name: column for name, column in shared.items() if any(column)}
    shared |= _loads(table, kinds)
    stops = _visits(table, times, "", kinds, shared)
    if table.has_two_places:
        return _with_pickups(stops, _visits(table, times, "pickup ", kinds, shared))
    if PICKUP in kinds:  # beside those of deliveries, pickups may have their own columns of times
        own = zip(
            stops, times.windows(table, "pickup "), times.durations(table, "pickup service"), strict=True
        )
        for stop, windows, service in own:
            if stop.kind == PICKUP:
                stop.windows, stop.service = windows or stop.windows, service or stop.service
    for stop in stops if table.only_collects else ():
        stop.kind = stop.kind or PICKUP
    return stops


def _warn_of_other_types(table: Table, kinds: list[str]) -> None:
    """Beside "Delivery" or "Pickup", a word that is neither may hide a pickup."""
    for at in table.claimants("type") if {PICKUP, DELIVERY} & set(kinds) else ():
        others = {
            cell for cell, kind in zip(table.cells_at(at), kinds, strict=True) if not kind and cell != ""
        }
        if others and table.used.get(at) == "type" and not table.has_two_places:
            words = ", ".join(sorted(map(quoted, others))[:10])
            notice(f"{table.source}: rows with {words} under {table.header[at]!r} are taken as deliveries")


def _plain_texts(table: Table, meaning: str) -> list[str]:
    """Of a column that counts as used only once it binds something."""
    if meaning not in table.columns:
        return []
    return ["" if is_blank(cell) else keywords.label(cell) for cell in table.cells(meaning)]


def _loads(table: Table, kinds: list[str]) -> dict[str, list[Any]]:
    demands, collected = loads.demand_columns(table), loads.pickup_columns(table)
    if not demands:
        return {}
    # Some sheets write a shipment's amount with a minus at its delivery.
    signed = is_paired(table) or {PICKUP, DELIVERY} <= set(kinds)
    given = [loads.amounts(table, meaning, signed) for meaning in demands]
    taken = [loads.amounts(table, collected.get(meaning, "")) for meaning in demands]
    if signed and not {PICKUP, DELIVERY} & set(kinds) and any((amount or 0) < 0 for amount in given[0]):
        for row, amount in enumerate(given[0]):
            kinds[row] = kinds[row] or ("" if not amount else PICKUP if amount > 0 else DELIVERY)
    for meaning, column in zip(demands, given, strict=True):
        for row, amount in enumerate(column):
            if (amount or 0) < 0 and kinds[row] not in (PICKUP, DELIVERY):
                table.fault(row, meaning, "is negative", quoted(amount))
    return {
        "demand": [[amount and abs(amount) for amount in row] for row in zip(*given, strict=True)],
        "pickup": list(map(list, zip(*taken, strict=True))),
    }


def _visits(
    table: Table, times: Times, prefix: str, kinds: list[str], shared: dict[str, list[Any]]
) -> list[Stop]:
    ids, names = labels(table, prefix)
    service = prefix + "service" if prefix + "service" in table.columns else "service"
    columns: dict[str, list[Any]] = {
        "place": read_places(table, prefix),
        "kind": kinds,
        "id": ids,
        "name": names,
        "windows": times.windows(table, prefix),
        "service": times.durations(table, service),
        **shared,
    }
    return [
        Stop(table=table, row=row, **dict(zip(columns, values, strict=True)))
        for row, values in enumerate(zip(*columns.values(), strict=True))
    ]


def _with_pickups(deliveries: list[Stop], pickups: list[Stop]) -> list[Stop]:
    """A row with only one of its places is served from the depot, or collected for it."""
    stops = []
    for pickup, delivery in zip(pickups, deliveries, strict=True):
        if pickup.place.is_blank or (delivery.kind == DEPOT and not delivery.place.is_blank):
            stops.append(delivery)
            continue
        pickup.kind = DEPOT if pickup.kind == DEPOT else PICKUP
        stops.append(pickup)
        if not delivery.place.is_blank:
            delivery.kind, delivery.source = DELIVERY, pickup
            stops.append(delivery)
    return stops
