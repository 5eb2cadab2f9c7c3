"""The houses of all streets that share a name."""

from collections import defaultdict

from tourmarket.roads.addresses.gazetteer import Kind, Setting, Spot
from tourmarket.roads.addresses.numbers import numbers_in, whole_part
from tourmarket.roads.addresses.query import Point, metres

_LONGEST_GAP = 600.0  # metres; houses further apart say nothing of those between them


class Street:
    def __init__(self, spots: list[Spot]) -> None:
        self.spots = spots
        self.landmarks = [spot for spot in spots if spot.kind is Kind.LANDMARK]
        self.stretches: dict[Setting, Spot] = {}  # one spot for each setting that it runs through
        self._houses: dict[str, list[Spot]] = defaultdict(list)
        for spot in sorted(spots, key=lambda spot: spot.kind):
            if spot.kind is not Kind.LANDMARK:
                self.stretches.setdefault(spot.setting, spot)
            for number in numbers_in(spot.number) if spot.number else ():
                same = self._houses[number]
                town = spot.setting.municipality
                if spot.kind is Kind.HOUSE or all(house.setting.municipality != town for house in same):
                    same.append(spot)

    def houses(self, number: str) -> list[Spot]:
        """Failing "12/3" or "12-14", the 12: a door in it, or its neighbour."""
        return self._houses.get(number) or self._houses.get(number.replace("/", "-").partition("-")[0], [])

    def near(self, number: str, municipality: str) -> tuple[Point, list[Spot]]:
        """Where a number that the map lacks may be, and the houses by which that is judged."""
        spots = [
            s for s in self.spots if s.setting.municipality == municipality and s.kind is not Kind.LANDMARK
        ]
        wanted = whole_part(number)
        houses = [(whole, spot) for spot in spots if (whole := whole_part(spot.number)) is not None]
        if wanted is None or not houses:
            middle = (
                sum(s.point[0] for s in spots) / len(spots),
                sum(s.point[1] for s in spots) / len(spots),
            )
            return min((spot.point for spot in spots), key=lambda point: metres(point, middle)), []
        houses = [house for house in houses if house[0] % 2 == wanted % 2] or houses
        houses.sort(key=lambda house: abs(house[0] - wanted))
        first, nearest = houses[0]
        for last, other in houses:
            if (first - wanted) * (last - wanted) < 0 and metres(nearest.point, other.point) < _LONGEST_GAP:
                share = (wanted - first) / (last - first)
                east, north = (a + (b - a) * share for a, b in zip(nearest.point, other.point, strict=True))
                return (round(east, 6), round(north, 6)), [nearest, other]
        return nearest.point, [nearest]
