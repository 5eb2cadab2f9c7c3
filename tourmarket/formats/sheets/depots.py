"""Which stops are depots, and those that an option or the fleet adds."""

from functools import cached_property
from typing import Any

from tourmarket.formats.sheets import cells
from tourmarket.formats.sheets.keywords import DEPOT
from tourmarket.formats.sheets.meanings import ADDRESS
from tourmarket.formats.sheets.places import GEOGRAPHIC, PLANE, Axes, Place, axes_of, read_places
from tourmarket.formats.sheets.stops import Stop
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.sheets.words import wording
from tourmarket.formats.text import quoted
from tourmarket.model.errors import InputError, note, notice


class Labels:
    """Finds stops by id or name."""

    def __init__(self, stops: list[Stop]) -> None:
        self._stops = stops

    @cached_property
    def _index(self) -> dict[str, list[Stop]]:
        index: dict[str, list[Stop]] = {}
        for stop in self._stops:
            for label in {stop.id.casefold(), stop.name.casefold()} - {""}:
                index.setdefault(label, []).append(stop)
        return index

    def __getitem__(self, label: str) -> list[Stop]:
        return self._index.get(label.strip().casefold(), [])


class Depots:
    """With `finds_addresses`, words that name no row are sought on a map or in a matrix."""

    def __init__(self, orders: Table, stops: list[Stop], axes: Axes, finds_addresses: bool) -> None:
        self._orders, self._stops, self.axes, self.finds_addresses = orders, stops, axes, finds_addresses
        self.labels = Labels(stops)
        self._added: dict[Any, Stop] = {}
        self.all = dict.fromkeys(stop for stop in stops if stop.kind == DEPOT)
        self.default = next(iter(self.all), None)

    @property
    def added(self) -> list[Stop]:
        return list(self._added.values())

    def choose(self, option: Any) -> None:
        """What --depot gives."""
        text = (
            ",".join(map(str, option))
            if hasattr(option, "__len__") and not isinstance(option, str)
            else str(option)
        )
        try:
            self.default = self.named(text)
        except ValueError as error:
            form = "LATITUDE,LONGITUDE" if self.axes == GEOGRAPHIC else "X,Y"
            hint = "; an address needs --map" if self.axes == GEOGRAPHIC else ""
            raise InputError(f"--depot {quoted(text)} {error}, and is not {form}{hint}") from None

    def take_from_columns(self) -> None:
        """Columns such as "Depot latitude" give the depot, if they name one place."""
        table = self._orders
        meanings = [meaning for meaning in table.columns if meaning.startswith("depot ")]
        rows = zip(*map(table.cells, meanings), strict=True)
        firsts = {given: row for row, given in enumerate(rows) if any(cell != "" for cell in given)}
        usable = axes_of(table, "depot ") == self.axes or (
            self.finds_addresses and not axes_of(table, "depot ")
        )
        if len(firsts) == 1 and usable:
            (row,) = firsts.values()
            self.default = self.at(read_places(table, "depot ")[row], table, row)
            table.used |= {table.columns[meaning].position: meaning for meaning in meanings}

    def knows(self, text: str) -> bool:
        return bool(text and (self.labels[text] or self._point(text) or self.finds_addresses))

    def named(self, text: str, table: Table | None = None, row: int = 0, meaning: str = "") -> Stop:
        """The row with this name or id, or a place. The other arguments say where the text stands."""
        found = self.labels[text]
        if len(found) == 1:
            found[0].kind = DEPOT
            self.all.setdefault(found[0])
            return found[0]
        if not found and (point := self._point(text)):
            return self.at(Place(point), table, row)
        if not found and self.finds_addresses and any(map(str.isalpha, text)):
            return self.at(Place(address=(text, *[""] * (len(ADDRESS) - 1)), column=meaning), table, row)
        raise ValueError(f"is the name or id of {len(found) or 'no'} rows in {self._orders.source}")

    def at(self, place: Place, table: Table | None = None, row: int = 0) -> Stop:
        for depot in self.all:
            if place.point and depot.place.point == place.point:
                return depot
        new = Stop(place, table, row, DEPOT, name=" ".join(filter(None, place.address[:3])))
        depot = self._added.setdefault(place.point or place.address, new)
        self.all.setdefault(depot)
        return depot

    def _point(self, text: str) -> tuple[float, float] | None:
        try:
            if self.axes == PLANE:
                x, y = (cells.number(part.strip(), ".") for part in text.split(","))
                return x, y
            return cells.point(text)
        except ValueError:
            return None

    def fallback(self) -> Stop | None:
        """For vehicles that name no start. None lets them start at their first stop."""
        if self.default or not self._stops:
            return self.default
        first, others = self._stops[0], self._stops[1:]
        sources = {stop.source for stop in self._stops}
        if self._orders.has_two_places and all(stop.source or stop in sources for stop in self._stops):
            note(
                f"{self._orders.source} has only shipments and no depot, so routes run from their "
                "first pickup to their last delivery; --depot gives one"
            )
            return None
        # Benchmark tables number their nodes, and put the depot first with a demand of 0.
        if others and not first.name and first.demand == [0] and all(any(stop.demand) for stop in others):
            notice(f"{self._orders.source}: {first.title} is taken for the depot, as it alone has no demand")
            first.kind, self.default = DEPOT, first
            self.all.setdefault(first)
            return first
        raise InputError(f"{self._orders.source}: there is no depot; {self._suggestion()}")

    def _suggestion(self) -> str:
        named = [stop for stop in self._stops if "depot" in wording(f"{stop.id} {stop.name}"[:80]).notions]
        unloaded = [stop for stop in self._stops if stop.demand and not any((*stop.demand, *stop.pickup))]
        likely = [stop for stop in named if stop in unloaded] or named or unloaded * (len(unloaded) == 1)
        if likely and (label := likely[0].name or likely[0].id):
            return f"if it is {likely[0].title}, give --depot {label!r}"
        return "name a row 'Depot', or give --depot with a name, an address or coordinates"
