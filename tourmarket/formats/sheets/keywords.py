"""Cells that hold one of a few words."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from tourmarket.formats.sheets.cells import text_of
from tourmarket.formats.sheets.words import plain, wording

Value = TypeVar("Value")

DEPOT, PICKUP, DELIVERY = "depot", "pickup", "delivery"
DEPOT_NAME = re.compile(r"(?i)(d[eé]p[oô]t|warehouse)([ _-]?\d+| [a-z])?")
_OTHER_DEPOT_NAME = re.compile(
    r"(hub|base|(haupt|zentral)?lager|betriebshof|entrepot|almacen|deposito|magazzino|armazem|magazijn|magazyn"
    r"|sklad)([ _-]?\d+)?"
)


def _by_word(words: Mapping[Value, str]) -> dict[str, Value]:
    return {word: value for value, listed in words.items() for word in listed.split()}


_ANSWERS = _by_word(
    {
        True: "1 x y yes true ja j wahr oui vrai si sim verdadero vero waar tak ano",
        False: "0 n no false nein falsch non faux falso nao nee onwaar nie ne nej nei",
    }
)
_KINDS = _by_word(
    {
        PICKUP: "p return returns retour retoure ruckholung backhaul loading load laden beladen chargement",
        DELIVERY: "d do unload unloading entladen liefern livrer entregar lossen leveren linehaul",
    }
)
_URGENCY = _by_word(
    {
        0: "low lowest economy flexible optional niedrig gering basse bas faible baja bajo bassa baixa laag "
        "niski lag lav no false c l",
        1: "normal medium standard regular default routine mittel normale moyenne media estandar normaal "
        "gemiddeld sredni normalny b m",
        2: "high express important priority premium hoch wichtig haute elevee alta alto hoog wysoki hog hoj "
        "yes true x a h",
        3: "urgent critical highest veryhigh top rush asap vip emergency sameday dringend eilig sehrhoch "
        "urgente critique critica spoed pilny",
    }
)
_PROFILES = _by_word(
    {
        "car": "car van driving auto pkw transporter voiture coche furgoneta furgone carro bestelwagen",
        "bicycle": "bicycle bike cycling cargobike ebike fahrrad rad lastenrad velo bicicleta bici fiets",
        "foot": "foot walk walking pedestrian onfoot zufuss apied apie apiedi lopen",
        "truck": "truck lorry hgv lkw camion poidslourd caminhao vrachtwagen",
    }
)


def _word(cell: Any) -> str:
    return re.sub(r"[\s_-]", "", plain(str(cell))).removesuffix(".0")


def yes_or_no(cell: Any) -> bool:
    if (answer := _ANSWERS.get(_word(cell))) is None:
        raise ValueError("is not yes or no")
    return answer


def names_depot(text: str) -> bool:
    return bool(DEPOT_NAME.fullmatch(text) or _OTHER_DEPOT_NAME.fullmatch(plain(text)))


def kind(cell: Any) -> str:
    """Whether a row is a depot, a pickup or a delivery; nothing for other words."""
    text = str(cell)[:80]
    if names_depot(text):
        return DEPOT
    notions = wording(text.lower()).notions - {"order", "place", "customer", "rule"}
    if notions in ({"pickup"}, {"origin"}):
        return PICKUP
    return DELIVERY if notions == {"drop"} else _KINDS.get(_word(text), "")


def urgency(cell: Any) -> int | None:
    return _URGENCY.get(_word(cell))


def profile(cell: Any) -> str | None:
    return _PROFILES.get(_word(cell))


def is_both_ways(cell: Any) -> bool:
    text = str(cell)[:80].lower()
    return wording(text).notions >= {"pickup", "drop"} or _word(text) in (
        "both",
        "p&d",
        "p+d",
        "pd",
        "beides",
    )


def label(cell: Any) -> str:
    """As ids are compared: 7 and 7.0 are one."""
    text = text_of(cell)
    return text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text
