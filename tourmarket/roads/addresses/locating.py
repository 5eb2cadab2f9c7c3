"""Chooses where addresses are looked up, and lets the user's corrections outrank that."""

from collections.abc import Iterable
from dataclasses import replace
from importlib.util import find_spec

from tourmarket.files import FilePath
from tourmarket.model.errors import InputError
from tourmarket.roads.addresses.matches_file import MatchesFile
from tourmarket.roads.addresses.query import Match, Query


def locate(
    queries: Iterable[Query],
    *,
    map: FilePath | None = None,
    geocoder: str | None = None,
    matches: FilePath | None = None,
) -> list[Match]:
    """One match for each query. A row that fails is the caller's to report; only a file or server raises."""
    queries = list(queries)
    if not queries:
        return []
    saved = MatchesFile(matches) if matches else None
    if not (map or geocoder or (saved and saved.has_rows)):
        raise InputError("addresses need --map with an OpenStreetMap file, or --geocoder with a server")
    wanted = [saved.corrected(query) if saved else query for query in queries]
    if saved and not (map or geocoder):
        pairs = zip(queries, wanted, strict=True)
        return [saved.recall(query) if isinstance(one, Query) else one for query, one in pairs]
    distinct = list(dict.fromkeys(replace(one, row=0) for one in wanted if isinstance(one, Query)))
    answers = dict(zip(distinct, _look_up(distinct, map, geocoder), strict=True))
    found = []
    for query, one in zip(queries, wanted, strict=True):
        match = answers[replace(one, row=0)] if isinstance(one, Query) else one
        if isinstance(one, Query) and one != query and match.doubt:
            match = replace(match, doubt=f"corrected to {one.line!r}, but {match.doubt}")
        found.append(match)
    if saved:
        saved.update(queries, found)
    return found


def _look_up(queries: list[Query], map: FilePath | None, geocoder: str | None) -> list[Match]:
    if not queries:
        return []
    if not find_spec("rapidfuzz") or not (geocoder or find_spec("osmium")):
        raise InputError("looking up addresses needs the extra: pip install 'tourmarket[map]'")
    if geocoder:
        from tourmarket.roads.addresses.nominatim import Nominatim

        return Nominatim(geocoder).match_all(queries)
    from tourmarket.roads.addresses.matching import Matcher
    from tourmarket.roads.addresses.store import gazetteer_for

    assert map
    matcher = Matcher(gazetteer_for(map))
    return [matcher.match(query) for query in queries]
