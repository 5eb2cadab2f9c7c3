"""An address as a sheet gives it, and the place that was found for it."""

import math
from dataclasses import dataclass

Point = tuple[float, float]  # longitude and latitude
METRES_PER_DEGREE = 111_195.0


@dataclass(frozen=True)
class Query:
    """The address may stand in `text`, in the other fields, or partly in both."""

    row: int
    text: str = ""
    street: str = ""
    number: str = ""
    postcode: str = ""
    city: str = ""
    country: str = ""

    @property
    def line(self) -> str:
        street = f"{self.street} {self.number}" if self.street.strip() else ""
        text = self.text if street else f"{self.text} {self.number}"
        parts = (text, street, f"{self.postcode} {self.city}", self.country)
        return ", ".join(" ".join(part.split()) for part in parts if part.strip())


@dataclass(frozen=True)
class Match:
    """`doubt` is empty only where the match is sure. A doubtful match may still have a best point."""

    point: Point | None
    doubt: str = ""
    label: str = ""


def metres(a: Point, b: Point) -> float:
    east = math.remainder(a[0] - b[0], 360) * math.cos(math.radians(a[1]))
    return METRES_PER_DEGREE * math.hypot(east, a[1] - b[1])
