"""Links the rows of pickups to those of their deliveries."""

import math
from dataclasses import replace

from tourmarket.formats.sheets.faults import row_list
from tourmarket.formats.sheets.keywords import DEPOT, PICKUP
from tourmarket.formats.sheets.stops import Stop, is_paired
from tourmarket.formats.sheets.table import Table
from tourmarket.formats.sheets.words import wording
from tourmarket.formats.text import quoted
from tourmarket.model.errors import note, notice


def link_shipments(table: Table, stops: list[Stop]) -> list[Stop]:
    """By a shared label or id, or by one row naming the other's id. Sets each delivery's `source`."""
    if table.has_two_places or not any(stop.shipment or stop.kind == PICKUP for stop in stops):
        return stops
    column = table.columns.get("shipment")
    notions = wording(column.heading[:80]).notions if column else frozenset()
    promised, lonely = is_paired(table), []
    copies: dict[Stop, list[Stop]] = {}
    for label, group in _groups(stops, names_pickup="pickup" in notions, by_reference=promised).items():
        pickups, deliveries = (
            [one for one in group if (one.kind == PICKUP) is side] for side in (True, False)
        )
        if not (pickups and deliveries):
            if promised and group[0].shipment and (any(stop.kind == PICKUP for stop in stops) or group[1:]):
                lacking = "delivery" if pickups else "pickup"
                group[0].fault(
                    "shipment", f"{quoted(label)} has no {lacking}; a column Type tells which row is which"
                )
            elif group[0].shipment:
                lonely += [stop.number for stop in group]
        elif pickups[1:] and deliveries[1:]:
            group[0].fault(
                "shipment", f"{quoted(label)} has several pickups and several deliveries; label each pair"
            )
        elif (
            group[0].shipment
            or pickups[0].place.point != deliveries[0].place.point
            or not pickups[0].place.point
        ):
            if column and group[0].shipment:
                table.used[column.position] = "shipment"
            copies |= _link(label, pickups, deliveries)
    if copies and lonely:
        notice(f"{table.source}, {row_list(lonely)}: no partner, so the goods come from or go to the depot")
    if copies:
        note(
            f"{table.source}: shipments, each picked up and then delivered: {sum(map(len, copies.values()))}"
        )
    return [copy for stop in stops for copy in copies.get(stop, [stop])]


def _groups(stops: list[Stop], names_pickup: bool, by_reference: bool) -> dict[str, list[Stop]]:
    stops = [stop for stop in stops if stop.kind != DEPOT]
    by_id = {stop.id: stop for stop in stops}
    groups: dict[str, dict[Stop, None]] = {}
    labelled = [stop for stop in stops if stop.shipment not in ("", "0", "-1")]
    if by_reference and all(by_id.get(stop.shipment, stop) is not stop for stop in labelled):
        for stop in labelled:
            partner = by_id[stop.shipment]
            if names_pickup and not partner.kind:
                partner.kind = PICKUP
            pickup = stop if stop.kind == PICKUP else partner
            partner.shipment = stop.id
            groups.setdefault(pickup.id, {}).update({stop: None, partner: None})
    else:
        for stop in labelled:
            groups.setdefault(stop.shipment, {})[stop] = None
    linked = {stop for group in groups.values() for stop in group}
    for stop in stops:
        if stop not in linked:
            stop.shipment = ""
            if stop.id:
                groups.setdefault(f"{stop.id} ", {})[stop] = None  # apart from a label that reads the same
    return {label: list(group) for label, group in groups.items()}


def _amounts(stop: Stop) -> list[float]:
    return [demand or pickup or 0.0 for demand, pickup in zip(stop.demand, stop.pickup, strict=True)]


def _link(label: str, pickups: list[Stop], deliveries: list[Stop]) -> dict[Stop, list[Stop]]:
    """The end that has several partners becomes a stop for each. Its time of service counts once."""
    single, several = (deliveries[0], pickups) if pickups[1:] else (pickups[0], deliveries)
    total, shares = _amounts(single), [sum(column) for column in zip(*map(_amounts, several), strict=True)]
    if any(total) and (any(shares) or several[1:]) and not all(map(math.isclose, total, shares)):
        amounts = [", ".join(f"{amount:g}" for amount in side) for side in (total, shares)]
        picked, dropped = amounts if single.kind == PICKUP else amounts[::-1]
        several[0].fault("shipment", f"{quoted(label)} picks up {picked}, but delivers {dropped}")
    copies = [single] + [replace(single, service=None, directly_after="") for _ in several[1:]]
    for copy, partner in zip(copies, several, strict=True):
        pickup, delivery = (copy, partner) if single.kind == PICKUP else (partner, copy)
        delivery.demand = list(_amounts(partner) if any(shares) else total)
        delivery.source = pickup
        if several[1:]:
            copy.same_vehicle = partner.same_vehicle = single.same_vehicle or f"shipment {label.strip()}"
    return {single: copies}
