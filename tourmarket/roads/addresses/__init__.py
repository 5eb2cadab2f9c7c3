"""Finds the places of addresses, in a map file or through a Nominatim server."""

from tourmarket.roads.addresses.locating import locate
from tourmarket.roads.addresses.query import Match, Query

__all__ = ["Match", "Query", "locate"]
