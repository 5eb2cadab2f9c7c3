"""Bytes to text, and pieces of it for messages."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager

from tourmarket.model.errors import InputError, notice

_WORKBOOK = b"PK\x03\x04"  # how a zip archive begins
_OTHER_FILES = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook; save it as plain .xlsx or CSV",
    b"\x1f\x8b": "compressed; unpack it first",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SIGNS = "€°\xa0\u2013\u2014\u2018\u2019\u201c\u201d"  # usual in Western text besides letters
_ALPHABETS = ["cp1251", "cp1253", "cp1255", "cp1256"]
_USUAL_SYLLABLES = frozenset(
    "가각간감강개객거건게경계고곡공과관광교구국군권규그근글금기길김나남내년노논농는능니다단달담당대더덕도독동드들등"
    "디라락란래량러레력로록료룡류르를름리린림마만말매면명모목무문물미민바박반발방배백번법베변별병보복본봉부북분비빌"
    "빵사산삼상새생서석선설성세센소속손송수순슈스습승시식신실심아안암앙야약양어업에여역연영예오온와요용우운울원월위"
    "유육윤은을음읍의이익인일임입자작장재저적전점정제조족종주중지직진집차착창처천철청초촌최추춘출충층치카커코크타탄"
    "태택터테토통트특파판팔퍼페편평포표품프피하학한할함합항해행현협형호홍화환황회효후흥희"
)
_CODE_PAGES = ["cp1252", "cp1250", *_ALPHABETS, "cp932", "gbk", "big5", "cp949"]


@contextmanager
def naming(source: str) -> Iterator[None]:
    """Puts the file's name before the errors of code that does not know it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def quoted(value: object, longest: int = 40) -> str:
    """A piece of the input, short enough for a message."""
    text = str(value).strip()
    return repr(text if len(text) <= longest else text[:longest] + "…")


def content_of(data: bytes, name: str, encoding: str | None) -> str | bytes:
    """Text, or the bytes of a workbook."""
    for start, kind in _OTHER_FILES.items():
        if data.startswith(start):
            raise InputError(f"{name} is {kind}")
    return data if data.startswith(_WORKBOOK) else decode(data, name, encoding)


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """Text whose lines end in a line feed. A byte-order mark outranks `encoding`."""
    encoding = next((codec for mark, codec in _MARKS if data.startswith(mark)), encoding)
    encoding = encoding or _unmarked_encoding(data, name)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"there is no encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{name}, line {line}: not {encoding} text; name the right one with --encoding"
        ) from None
    except ValueError:  # from codecs that are not meant for files
        raise InputError(f"{name}: not {encoding!r} text; name the right one with --encoding") from None
    text = text.rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(f"{name}: not a text file or an .xlsx workbook")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else text.replace("\ufeff", "").replace("\u200b", "")


def _unmarked_encoding(data: bytes, name: str) -> str:
    head = data[:400]
    for zeros, others, codec in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return codec
    if b"\x00" in head.rstrip(b"\x00"):
        return "latin-1"  # binary, which the caller refuses
    if data.isascii() or _fits(data, "utf-8") or _mostly_utf8(data):
        return "utf-8"
    codec = _code_page(data)
    notice(f"{name} is not UTF-8 and was read as {codec}; if names look wrong, give --encoding")
    return codec


def _mostly_utf8(data: bytes) -> bool:
    """A code page would garble all of such a file; it is better to name the line of the stray byte."""
    text = data.decode(errors="replace")
    stray = text.count("\N{REPLACEMENT CHARACTER}")
    return len(text) - len(text.encode("ascii", "ignore")) > 4 * stray


def _fits(data: bytes, codec: str) -> bool:
    try:
        data.decode(codec)
    except UnicodeDecodeError:
        return False
    return True


def _looks_alphabetic(sample: bytes) -> bool:
    """Read a byte at a time, East Asian text gives words with signs and capitals in their middle."""
    words = re.findall(r"[^\x00-\x7f]{2,}", sample.decode("cp1251", "replace"))
    return sum(word.isalpha() and (word.istitle() or word.islower()) for word in words) > 0.8 * len(words)


def _looks_korean(sample: bytes) -> bool:
    """Chinese in GBK is valid Korean too, but then its syllables are rare ones."""
    letters = re.findall(r"[^\x00-\x7f]", sample.decode("cp949", "replace"))
    return sum(letter in _USUAL_SYLLABLES for letter in letters) > 0.6 * len(letters)


def _code_page(data: bytes) -> str:
    """Western European, unless another code page makes clearly better sense of the words."""
    from charset_normalizer import from_bytes

    cells = re.split(rb"[,;\t\r\n]+", data[:1_000_000])
    sample = b" ".join([cell for cell in cells if not cell.isascii()][:2000])
    guesses = [guess for guess in from_bytes(sample, cp_isolation=_CODE_PAGES) if _fits(data, guess.encoding)]
    accents_only = sum(byte > 127 for byte in sample) < 0.35 * len(sample) and not re.search(
        rb"[\x80-\xff]{5}", sample
    )
    western = _fits(data, "cp1252")
    if accents_only:
        guesses = [guess for guess in guesses if guess.encoding in _CODE_PAGES[:2]]
        if western and all(c.isascii() or c.isalpha() or c in _SIGNS for c in sample.decode("cp1252")):
            return "cp1252"
    elif _looks_alphabetic(sample):
        guesses = [guess for guess in guesses if guess.encoding in _ALPHABETS] or guesses
    elif _looks_korean(sample) and _fits(data, "cp949"):
        return "cp949"
    elif _fits(sample, "gb2312") and _fits(data, "gbk"):  # the usual characters of simplified Chinese
        return "gbk"
    elif re.search("[\u4e00-\u9fff]", sample.decode("cp949", "replace")):  # Korean seldom uses these
        guesses = [guess for guess in guesses if guess.encoding != "cp949"] or guesses
    if guesses:
        return guesses[0].encoding
    return "cp1252" if western else "latin-1"
