"""Types an address as people do, with slips that a seed decides."""

import random
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace

from tourmarket.roads.addresses import Query


@dataclass(frozen=True)
class Address:
    street: str
    number: str
    postcode: str
    town: str
    country: str = ""
    before: str = ""
    after: str = ""  # the street and number


Slip = Callable[[Address, random.Random], Address]

_KEYBOARD = ("qwertzuiop", "asdfghjkl", "yxcvbnm")
_ABBREVIATIONS = {
    "stra(ss|ß)e": ("str.", "str"),
    "gasse$": ("g.",),
    "platz$": ("pl.",),
    "sankt ": ("St. ", "St."),
    "saint": ("St",),
    "avenue": ("Av.", "av", "Ave"),
    "avinguda": ("Av.", "Avda."),
    "boulevard": ("Bd", "Blvd."),
    "^rue": ("R.",),
    "^(place|plaça)": ("Pl.",),
    "chemin": ("Ch.",),
    "route": ("Rte",),
}
_SOUNDS = (
    ("ck", "k"),
    ("tz", "z"),
    ("ie", "i"),
    ("ei", "ai"),
    ("ph", "f"),
    ("ll", "l"),
    ("v", "f"),
    ("y", "i"),
)


def _both(address: Address, change: Callable[[str], str]) -> Address:
    return replace(address, street=change(address.street), town=change(address.town))


def _mistyped(text: str, rng: random.Random) -> str:
    letters = [at for at in range(len(text) - 1) if text[at : at + 2].isalpha()]
    if not letters:
        return text
    at = rng.choice(letters)
    one, next_one = text[at], text[at + 1]
    keys = next((row for row in _KEYBOARD if one.lower() in row), "aeo")
    beside = keys[abs(keys.find(one.lower()) - 1)]
    typed = rng.choice([next_one, one + one + next_one, next_one + one, beside + next_one])
    return text[:at] + typed + text[at + 2 :]


def case(address: Address, rng: random.Random) -> Address:
    return _both(address, rng.choice([str.lower, str.upper]))


def accents(address: Address, rng: random.Random) -> Address:
    spelled = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"} if rng.random() < 0.5 else {})

    def strip(text: str) -> str:
        letters = unicodedata.normalize("NFD", text.replace("ß", "ss").translate(spelled))
        return letters.encode("ascii", "ignore").decode()

    return _both(address, strip)


def abbreviation(address: Address, rng: random.Random) -> Address:
    street = address.street
    for pattern, forms in _ABBREVIATIONS.items():
        street = re.sub(pattern, rng.choice(forms), street, flags=re.I)
    return replace(address, street=street)


def spacing(address: Address, rng: random.Random) -> Address:
    street = re.sub(r"(?<=\w)(?=str|weg|gass)", rng.choice(" -"), re.sub("[-']", " ", address.street))
    return replace(address, street=street, number=re.sub(r"(?<=\d)(?=[a-z])", " ", address.number))


def street_typo(address: Address, rng: random.Random) -> Address:
    return replace(address, street=_mistyped(address.street, rng))


def town_typo(address: Address, rng: random.Random) -> Address:
    return replace(address, town=_mistyped(address.town, rng))


def omission(address: Address, rng: random.Random) -> Address:
    return replace(address, **rng.choice([{"postcode": ""}, {"postcode": ""}, {"town": ""}]))


def two_typos(address: Address, rng: random.Random) -> Address:
    return street_typo(street_typo(address, rng), rng)


def by_ear(address: Address, rng: random.Random) -> Address:
    return _both(
        address, lambda text: text.replace(*rng.choice([s for s in _SOUNDS if s[0] in text] or _SOUNDS))
    )


def customer(address: Address, rng: random.Random) -> Address:
    return replace(address, before=rng.choice(["Bakery", "c/o Reception", "Garage Central", "Customer 17"]))


def remark(address: Address, rng: random.Random) -> Address:
    return replace(address, after=rng.choice(["3. OG", "back door", "Apt. 4", "ring twice", "2ème étage"]))


def cut_off(address: Address, rng: random.Random) -> Address:
    return replace(address, street=address.street[: rng.randint(12, 18)], town=address.town[:9])


def no_small_words(address: Address, _: random.Random) -> Address:
    return replace(
        address, street=re.sub(r"\b(im|in der|am|de la|des|du|de) ", "", address.street, flags=re.I)
    )


def no_spaces(address: Address, _: random.Random) -> Address:
    return _both(address, lambda text: re.sub("[ -]", "", text))


def wrong_encoding(address: Address, _: random.Random) -> Address:
    return _both(address, lambda text: text.encode("ascii", "replace").decode())


def swapped_words(address: Address, _: random.Random) -> Address:
    return replace(address, street=" ".join(reversed(re.split("[ -]", address.street))))


def scanned(address: Address, rng: random.Random) -> Address:
    misread = rng.choice([("l", "1"), ("o", "0"), ("m", "rn"), ("e", "c"), ("i", "l")])
    return _both(address, lambda text: text.replace(*misread, 1))


def in_english(address: Address, _: random.Random) -> Address:
    return replace(address, street=re.sub(r"(?i)strasse$|^rue\b", " Street", address.street).strip())


def town_twice(address: Address, _: random.Random) -> Address:
    return replace(address, before=address.town)


def phone(address: Address, rng: random.Random) -> Address:
    return replace(address, after=f"Tel. 555 {rng.randint(10, 99)} {rng.randint(10, 99)}")


def stray_signs(address: Address, rng: random.Random) -> Address:
    return _both(address, rng.choice(['"{}"', "{}..", "*{}", "{} -", "_{}\xa0"]).format)


def no_vowels(address: Address, _: random.Random) -> Address:
    return replace(address, street=re.sub(r"(?<=\w{4})[aeiou]", "", address.street))


# Each with the share of the addresses that it befalls.
USUAL: dict[Slip, float] = {
    abbreviation: 0.5,
    accents: 0.5,
    spacing: 0.3,
    street_typo: 0.3,
    town_typo: 0.1,
    omission: 0.5,
    case: 0.5,
}
# An address gets one of these on top.
RARE: list[Slip] = [
    two_typos,
    by_ear,
    customer,
    remark,
    cut_off,
    no_small_words,
    no_spaces,
    wrong_encoding,
]


# The matcher is not tuned on these. Move one to RARE if it ever is.
HELD_OUT: list[Slip] = [swapped_words, scanned, in_english, town_twice, phone, stray_signs, no_vowels]


def typed(address: Address, rng: random.Random, slips: dict[Slip, float]) -> Query:
    for slip, share in slips.items():
        if rng.random() < share:
            address = slip(address, rng)
    street, number, postcode, town, country, before, after = vars(address).values()
    country = rng.choice([country, "", ""])
    house = rng.choice(
        [f"{street} {number}", f"{street} {number}", f"{number} {street}", f"{number}, {street}"]
    )
    layout = rng.random()
    if layout < 0.15:
        return Query(0, before, f"{street}, {after}".strip(", "), number, postcode, town, country)
    lines = [before, house, after]
    if layout < 0.3:
        return Query(0, ", ".join(filter(None, lines)), postcode=postcode, city=town, country=country)
    place = rng.choice([f"{postcode} {town}", f"{postcode} {town}", f"{town} {postcode}"]).strip()
    parts = [place, *lines] if layout < 0.4 else [*lines, place]
    return Query(0, rng.choice([", ", ", ", " "]).join(filter(None, [*parts, country])))
