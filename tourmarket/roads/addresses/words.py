"""Brings text to words that compare equal whatever their case, accents and abbreviations."""

import contextlib
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from tourmarket.roads.addresses import vocabulary

Words = tuple[str, ...]  # a word keeps the full stop that marks it as cut short

_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "æ": "a", "œ": "o", "ł": "l", "đ": "d", "ð": "d", "þ": "th", "\u0131": "i"}
)
_SPELLED_ACCENTS = re.compile(r"(?<=[aou])e+|(?<=a)a")  # ae for ä, aa for å
_CONTRACTION = re.compile(r"\b([pcvl])\.(zza|za|so|le|go|lo)\b")
_ORDINAL = re.compile(r"(?<=\d)(?:er|ere|eme|st|nd|rd|th)\b")
_TRIPLED = re.compile(r"([^\W\d])\1\1+")
_POSSESSIVE = re.compile(r"['`\u2019]s\b")
_LOST_LETTER = re.compile(r"[?\ufffd]+(?=[^\W\d])")  # by a code page; it then counts as a typo
_WORD = re.compile(r"\d+(?:[-/]\d+)*|[^\W\d_]+\.?")
_NUMERALS = {"ier": "1", "premier": "1", "ii": "2", "iii": "3", "iv": "4", "vii": "7", "xx": "20"}


def unaccented(text: str) -> str:
    if text.isascii():
        return text.lower()
    with contextlib.suppress(UnicodeError):
        text = text.encode("cp1252").decode()  # UTF-8 that was once opened as Western text
    letters = unicodedata.normalize("NFKD", text.casefold().replace("\u2013", "-"))
    kept = (letter for letter in letters if unicodedata.category(letter) not in ("Mn", "Cf"))
    return "".join(kept).translate(_PLAIN_LETTERS)


def plain(text: str) -> str:
    return _SPELLED_ACCENTS.sub("", _LOST_LETTER.sub("q", unaccented(text)))


@lru_cache(maxsize=1 << 16)
def words(text: str) -> Words:
    text = _ORDINAL.sub(" ", _CONTRACTION.sub(r"\1\2", _POSSESSIVE.sub("s", plain(text))))
    return tuple(_NUMERALS.get(word.rstrip("."), word) for word in _WORD.findall(text))


def joined(some: Words) -> str:
    return "".join(some).replace(".", "")


def spelling(name: str) -> str:
    """Equal for the ways to write one name, but not for names that differ in an accent."""
    return "".join(sorted(accents(name))) + forms(words(name)).short


def accents(text: str) -> set[str]:
    letters = "" if text.isascii() else unicodedata.normalize("NFC", text.casefold())
    return {letter for letter in letters if letter.isalpha() and not letter.isascii()}


_COMMON = {
    word: f"<{group[0]}>" for group in vocabulary.groups(plain(vocabulary.COMMON_WORDS)) for word in group
}
_SIGNS = {common: chr(0xE000 + index) * 2 for index, common in enumerate(dict.fromkeys(_COMMON.values()))}
_ENDING = re.compile(rf"(.{{2,}}?)({'|'.join(map(re.escape, plain(vocabulary.ENDINGS).split()))})\.?")
PARTICLES = frozenset(plain(vocabulary.PARTICLES).split())


class Forms(NamedTuple):
    """A name's keys, from the strictest to the loosest. None has spaces."""

    full: str
    short: str  # with a sign for each common word, however it was written
    bag: str  # that in any order, and without particles
    core: str  # the words that are neither common nor particles
    common: frozenset[str]
    particles: frozenset[str]
    pieces: Words  # the words, without particles, and with common endings split off


LONG_COMMON_WORDS = [word for word in _COMMON if len(word) >= 5]


def common_sign(word: str) -> str:
    return _SIGNS.get(_COMMON.get(word.rstrip("."), ""), "")


@lru_cache(maxsize=1 << 16)
def forms(name: Words) -> Forms:
    pieces: list[str] = []
    for word in name:
        word = _TRIPLED.sub(r"\1\1", word)
        compound = None if common_sign(word) else _ENDING.fullmatch(word)
        pieces += compound.groups() if compound else [word]
    telling = tuple(piece for piece in pieces if piece not in PARTICLES) or tuple(pieces)
    return Forms(
        full=joined(name),
        short=joined(tuple(common_sign(piece) or piece for piece in pieces)),
        bag=joined(tuple(sorted(common_sign(piece) or piece for piece in telling))),
        core=joined(tuple(piece for piece in telling if not common_sign(piece))),
        common=frozenset(filter(None, map(common_sign, telling))),
        particles=PARTICLES.intersection(pieces),
        pieces=telling,
    )
