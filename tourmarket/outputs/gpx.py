"""Routes as GPX 1.1: the stops as waypoints and as a route, and the way along the roads as a track."""

import re
from collections.abc import Iterable, Sequence
from html import escape

from tourmarket.model.plan import Plan
from tourmarket.model.route import Route
from tourmarket.outputs import antimeridian
from tourmarket.outputs.cards import Card, Cards
from tourmarket.outputs.extras import Extras

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LICENCE = "https://opendatacommons.org/licenses/odbl/1-0/"


def render(plan: Plan, extras: Extras) -> str:
    cards = Cards(plan, extras.units)
    routes = [(route, list(cards.of(route))) for route in plan.routes]
    return document(plan.problem.name or "Plan", routes, cards, extras)


def document(title: str, routes: Iterable[tuple[Route, Sequence[Card]]], cards: Cards, extras: Extras) -> str:
    waypoints, lists, tracks = [], [], []
    for route, steps in routes:
        label = cards.vehicles[route.vehicle]
        head = _tag("name", label) + _tag("desc", cards.headline(route))
        points = [(card, _position(*card.point), _content(card)) for card in steps if card.point]
        kind = _tag("type", label)
        waypoints += [f"<wpt {at}>{content}{kind}</wpt>" for card, at, content in points if card.number]
        lists += [f"<rte>{head}", *(f"<rtept {at}>{content}</rtept>" for _, at, content in points), "</rte>"]
        if shape := extras.shapes.get(route.vehicle):
            way = (_position(f"{y:.6f}", f"{x:.6f}") for x, y in map(antimeridian.wrapped, shape))
            tracks += [f"<trk>{head}<trkseg>", *(f"<trkpt {at}/>" for at in way), "</trkseg></trk>"]
    author = escape(extras.credit.removeprefix("© "))
    rights = author and f'<copyright author="{author}">{_tag("license", _LICENCE)}</copyright>'
    return "\n".join(
        [
            '<?xml version="1.0" encoding="UTF-8"?>',
            '<gpx version="1.1" creator="tourmarket" xmlns="http://www.topografix.com/GPX/1/1">',
            f"<metadata>{_tag('name', title)}{rights}</metadata>",
            *waypoints,
            *lists,
            *tracks,
            "</gpx>\n",
        ]
    )


def _position(latitude: str, longitude: str) -> str:
    sign = "-" if longitude == "180.000000" else ""  # GPX's longitudes end below 180
    return f'lat="{latitude}" lon="{sign}{longitude}"'


def _content(card: Card) -> str:
    details = (f"{detail.heading}: {detail.text}" for detail in card.details)
    lines = [f"{card.time} · {card.timing}", *card.amounts, *details, *card.marks]
    name = f"{card.number}. {card.title}" if card.number else card.title
    return _tag("name", name) + _tag("desc", "\n".join(lines))


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(NOT_IN_XML.sub('', text), quote=False)}</{name}>"
