"""Checks the arguments of a Problem and brings each into its one kept form."""

from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from types import MappingProxyType
from typing import Any

import numpy as np

from tourmarket.model.arrays import MOST_FILLED, Floats, amounts, floats, indices, require
from tourmarket.model.errors import InputError
from tourmarket.model.fleet_rules import by_node, normalise_fleet_rules
from tourmarket.model.foreign import is_frame, label, rows_of, sized, text, words
from tourmarket.model.travel import METRICS, ROUNDINGS, Profile
from tourmarket.model.vehicle import Vehicle
from tourmarket.model.windows import window_table

Fields = dict[str, Any]

_TIMES = ("service", "setup", "release", "service_per_type", "setup_per_type")


def normalise(fields: Fields) -> None:
    size = _travel(fields)
    fields["depots"] = indices(fields["depots"], "depots", size)
    if len(set(fields["depots"])) < len(fields["depots"]):
        raise InputError("depots names a node twice")
    _columns(fields, size)
    fields["windows"] = window_table(fields["windows"], size)
    _relations(fields, size)
    fields["splittable"] = tuple(sorted(set(indices(fields["splittable"], "splittable", size))))
    _vehicle_list(fields)
    _loads(fields, size)
    _fleet(fields, size)
    normalise_fleet_rules(fields, size)
    _texts(fields, size)


def _texts(fields: Fields, size: int) -> None:
    if not hasattr(fields["details"], "items"):
        raise InputError("details must map each heading to a text for each node")
    details = {
        text(heading): tuple(map(text, by_node(column, f"details[{heading!r}]", size)))
        for heading, column in fields["details"].items()
    }
    for name in ("load_names", "notes", "warnings"):
        if not sized(fields[name]):
            raise InputError(f"{name} must be a list of texts")
        fields[name] = tuple(map(text, fields[name]))
    fields.update(
        details=MappingProxyType(details),
        output_hints=tuple(fields["output_hints"]),
        name=text(fields["name"]),
    )


def _travel(fields: Fields) -> int:
    for key, choices in (("metric", METRICS), ("rounding", ROUNDINGS)):
        if fields[key] not in choices:
            raise InputError(f"{key} must be one of {', '.join(choices)}, not {fields[key]!r}")
    speed = amounts(fields["speed"], "speed")
    if speed.ndim or not speed:
        raise InputError("speed must be one number above 0")
    fields["speed"] = float(speed)
    profiles = dict(fields["profiles"])
    if not all(isinstance(profile, Profile) for profile in profiles.values()):
        raise InputError("each of the profiles must be a Profile")
    if fields["distances"] is not None or fields["durations"] is not None:
        profiles["default"] = Profile(distances=fields["distances"], durations=fields["durations"])
    fields.update(profiles=MappingProxyType(profiles), distances=None, durations=None)
    points = fields["coordinates"] = _coordinates(fields["coordinates"], fields["metric"], bool(profiles))
    if profiles:
        rows = min(profile.size for profile in profiles.values())
        given = range(rows) if fields["locations"] is None else fields["locations"]
        locations = np.array(indices(given, "locations", rows), dtype=np.int32)
        if points is not None and len(points) != len(locations):
            raise InputError(f"coordinates has {len(points)} rows for {len(locations)} nodes")
    elif points is None:
        raise InputError("a problem needs coordinates, distances or durations")
    else:
        locations = _places(points)
    locations.flags.writeable = False
    fields["locations"] = locations
    return len(locations)


def _coordinates(given: Any, metric: str, optional: bool) -> Floats | None:
    if given is None:
        return None
    points = floats(given, "coordinates")
    widths = (2,) if metric in ("geo", "great-circle") else (2, 3)
    if points.ndim != 2 or points.shape[1] not in widths or not len(points):
        raise InputError(f"coordinates must be one pair for each node, not of shape {points.shape}")
    require((np.abs(points) < 1e15) | (np.isnan(points) & optional), "coordinates", "is not a usable number")
    if metric == "great-circle":
        require(~(np.abs(points) > (360, 90)), "coordinates", "is out of range for longitude, latitude")
    return points


def _places(points: Floats) -> Any:
    """For each node, the first node at the same coordinates."""
    order = np.lexsort(points.T)
    new = np.concatenate(([True], (points[order][1:] != points[order][:-1]).any(axis=1)))
    places = np.empty(len(points), dtype=np.int32)
    places[order] = order[new][np.cumsum(new) - 1]
    return places


def _column(given: Any, name: str, size: int, depots: tuple[int, ...]) -> Floats:
    """One number stands for every stop."""
    column = amounts(0 if given is None else given, name, times=name in _TIMES)
    if column.ndim == 0:
        column = np.full(size, column)
        column[list(depots)] = 0
    if column.shape != (size,):
        raise InputError(f"{name} must have one number for each of the {size} nodes")
    allowed = np.ones(size, dtype=bool)
    allowed[list(depots)] = column[list(depots)] == 0
    require(allowed, name, "is at a depot and must be 0")
    return floats(column, name)


def _columns(fields: Fields, size: int) -> None:
    depots = fields["depots"]
    for name in ("service", "setup", "release", "prizes", "priorities", "late_costs"):
        fields[name] = _column(fields[name], name, size, depots)
    require(fields["priorities"] % 1 == 0, "priorities", "is not a whole number")
    for name in ("service_per_type", "setup_per_type"):
        columns = {str(key): _column(given, name, size, depots) for key, given in fields[name].items()}
        fields[name] = MappingProxyType(columns)
    for name, kept in (("skills", words), ("ids", label), ("names", _name)):
        if fields[name] is not None:
            given = fields[name]
            rows = by_node(given, name, size)
            if is_frame(given) and name != "skills":
                raise InputError(f"{name} must be one column, not a table")
            fields[name] = tuple(map(kept, rows))
    if not any(fields["skills"] or ()):
        fields["skills"] = None


def _name(given: Any) -> str | None:
    return None if label(given) is None else text(given)


def _stops(given: Any, name: str, fields: Fields, size: int) -> tuple[int, ...]:
    stops = indices(given, name, size)
    if at_depots := set(stops) & set(fields["depots"]):
        raise InputError(f"{name} names node {min(at_depots)}, which is a depot")
    return stops


def _once(stops: list[int], name: str) -> None:
    if len(set(stops)) < len(stops):
        raise InputError(f"stop {np.bincount(stops).argmax()} stands twice in {name}")


def _shipment_rows(frame: Any) -> list[Any]:
    """Columns headed pickup and delivery, or else the first two; the others are the amount's dimensions."""
    headings = [str(heading).strip().casefold() for heading in frame.columns]
    if len(headings) < 3:
        raise InputError("a table of shipments has the columns pickup stop, delivery stop and amount")
    named = "pickup" in headings and "delivery" in headings
    ends = (headings.index("pickup"), headings.index("delivery")) if named else (0, 1)
    return [
        (row[ends[0]], row[ends[1]], [cell for at, cell in enumerate(row) if at not in ends])
        for row in rows_of(frame)
    ]


def _relations(fields: Fields, size: int) -> None:
    if is_frame(fields["shipments"]):
        fields["shipments"] = _shipment_rows(fields["shipments"])
    for name in ("shipments", "precedences", "successions", "groups"):
        if not hasattr(fields[name], "__iter__"):
            raise InputError(f"{name} must be a list")
        fields[name] = [rows_of(row) for row in rows_of(fields[name])]
    if any(not sized(shipment) or len(shipment) != 3 for shipment in fields["shipments"]):
        raise InputError("a shipment is (pickup stop, delivery stop, amount)")
    ordered: list[int] = []
    for name in ("precedences", "successions"):
        if any(not sized(pair) or len(pair) != 2 for pair in fields[name]):
            raise InputError(f"a {name[:-1]} is (earlier stop, later stop)")
        stops = _stops([stop for pair in fields[name] for stop in pair], name, fields, size)
        fields[name] = tuple(zip(stops[::2], stops[1::2], strict=True))
        ordered += stops
    if not all(map(sized, fields["groups"])):
        raise InputError("groups must be lists of stops")
    ends = _stops([stop for row in fields["shipments"] for stop in row[:2]], "shipments", fields, size)
    _once(list(ends), "shipments")
    loads = [tuple(amounts(row[2], "a shipment's amount").ravel().tolist()) for row in fields["shipments"]]
    fields.update(
        shipments=tuple(zip(ends[::2], ends[1::2], loads, strict=True)),
        backhauls=_stops(fields["backhauls"], "backhauls", fields, size),
        groups=tuple(_stops(group, "groups", fields, size) for group in fields["groups"] if len(group)),
    )
    grouped = [stop for group in fields["groups"] for stop in group]
    _once(grouped, "groups")
    if both := set(grouped) & {*ends, *ordered}:
        raise InputError(f"stop {min(both)} is in a group and in a shipment or precedence: not supported")
    order: TopologicalSorter[int] = TopologicalSorter()
    for earlier, later, *_ in (*fields["shipments"], *fields["precedences"], *fields["successions"]):
        order.add(later, earlier)
    try:
        order.prepare()
    except CycleError as error:
        raise InputError(f"precedences go round in a circle: {error.args[1]}") from None


def _vehicle_list(fields: Fields) -> None:
    given = [fields["vehicles"]] if isinstance(fields["vehicles"], Vehicle) else rows_of(fields["vehicles"])
    if not isinstance(given, list | tuple) or not all(isinstance(entry, Vehicle) for entry in given):
        raise InputError("vehicles must be a Vehicle or a list of them")
    fields["vehicles"] = given


def _enough(vehicle: Vehicle, fields: Fields, size: int) -> int:
    """One for each stop, and more for the splittable orders that one cannot hold."""
    stops, capacity = list(fields["splittable"]), np.array(vehicle.capacity)
    loads = np.maximum(fields["demands"][stops], fields["pickups"][stops])[:, np.flatnonzero(capacity)]
    more = np.floor(loads / capacity[capacity > 0]).max(axis=1, initial=0).sum()
    return max(size - len(fields["depots"]) + int(min(2 * more, MOST_FILLED)), 1)


def _fleet(fields: Fields, size: int) -> None:
    given, depots = fields["vehicles"], fields["depots"]
    known = {None, *depots}
    vehicles = []
    for number, vehicle in enumerate(given):
        title = f"vehicle {number if vehicle.id is None else vehicle.id}"
        defaults = {end: depots[0] for end in ("start", "end") if getattr(vehicle, end) == -1 and depots}
        if vehicle.count is None:
            defaults["count"] = _enough(vehicle, fields, size)
        vehicle = replace(vehicle, **defaults) if defaults else vehicle
        for node in (vehicle.start, vehicle.end, *vehicle.reload_depots):
            if node not in known:
                raise InputError(f"{title} starts, ends or reloads at node {node}, which is not a depot")
        if fields["profiles"] and vehicle.profile not in fields["profiles"]:
            raise InputError(f"{title} has the profile {vehicle.profile!r}, for which there is no matrix")
        for key in ("allowed", "tied", "steps"):
            if max(getattr(vehicle, key) or (0,)) >= size:
                raise InputError(f"{title}: {key} names a node beyond the last, {size - 1}")
        vehicles.append(vehicle)
    if not any(vehicle.count for vehicle in vehicles):
        raise InputError("there are no vehicles")
    _once([stop for vehicle in vehicles for stop in vehicle.tied], "the vehicles' tied stops")
    repeatable = known.union(fields["splittable"])
    _once([stop for v in vehicles for stop in v.steps if stop not in repeatable], "the vehicles' steps")
    fields["vehicles"] = tuple(vehicles)


def _loads(fields: Fields, size: int) -> None:
    widths: dict[int, str] = {}
    for name in ("demands", "pickups"):
        if fields[name] is not None:
            table = amounts(fields[name], name)
            if table.ndim < 2:
                table = _column(table, name, size, fields["depots"])[:, None]
            if table.ndim != 2 or len(table) != size:
                raise InputError(f"{name} must have one row for each of the {size} nodes")
            if table[list(fields["depots"])].any():
                raise InputError(f"{name} at a depot must be 0")
            fields[name] = table
            widths[table.shape[1]] = name
    widths.update({len(amount): "a shipment's amount" for _, _, amount in fields["shipments"]})
    for vehicle in fields["vehicles"]:
        widths[len(vehicle.capacity)] = "a vehicle's capacity"
        widths.update({len(rest.max_load): "a break's max_load" for rest in vehicle.breaks})
    widths.pop(0, None)
    if len(widths) > 1:
        found = ", ".join(f"{name} has {width}" for width, name in widths.items())
        raise InputError(f"loads differ in their number of dimensions: {found}")
    width = next(iter(widths), 0)
    if size * width > MOST_FILLED and fields["demands"] is None and fields["pickups"] is None:
        raise InputError(f"{widths[width]} has {width:,} dimensions, which is too many for {size:,} nodes")
    for name in ("demands", "pickups"):
        if fields[name] is None or not fields[name].size:
            fields[name] = floats(np.zeros((size, width)), name)
    fields["shipments"] = tuple((a, b, amount or (0.0,) * width) for a, b, amount in fields["shipments"])
