"""Configuration files: options by their flag names, and a table of the method's parameters."""

import os
import re
from typing import Any

from tourmarket.model.errors import InputError

VERSION = 1

_LONGEST_FILE, _MOST_KEY_PARTS = 1_000_000, 20
_MOST_BYTES = 4 * _LONGEST_FILE
_STRING_OR_COMMENT = (
    r'(?s)"{3}(?:\\.|[^"]|"(?!""))*+"{0,5}|"(?:\\.|[^"\n])*+"?'
    r"|'{3}(?:[^']|'(?!''))*+'{0,5}|'[^'\n]*+'?|#[^\n]*"
)

_NUMBER, _WHOLE, _TEXT, _FLAG = (float, int), (int,), (str,), (bool,)
SEARCH_KEYS: dict[str, tuple[type, ...]] = {
    "time_limit": _NUMBER,
    "iterations": _WHOLE,
    "seed": _WHOLE,
    "method": _TEXT,
    "objective": _TEXT,
    "initial": _TEXT,
    "now": (*_NUMBER, str),
    "workers": _WHOLE,
    "parameters": (dict,),
}
READING_KEYS: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("rounding", "fleet", "depot", "osrm", "encoding", "decimal", "sheet"), _TEXT),
    "vehicles": _WHOLE,
    "capacity": (*_NUMBER, str),
    "speed": _NUMBER,
    **dict.fromkeys(("columns", "traffic"), (list,)),
    **dict.fromkeys(("day", "timezone", "priority_order", "matrix", "balance"), _TEXT),
    **dict.fromkeys(("map", "profile", "geocoder", "matches"), _TEXT),
    **dict.fromkeys(("truck_height", "truck_weight", "balance_tolerance", "change_cost"), _NUMBER),
    "skip_bad_rows": _FLAG,
}
KEYS: dict[str, tuple[type, ...]] = {
    **SEARCH_KEYS,
    **READING_KEYS,
    **dict.fromkeys(("bind", "state", "connect", "keys", "http", "http_token"), _TEXT),
    **dict.fromkeys(("tiles", "units", "hosts", "dask", "ssh", "remote_command"), _TEXT),
    **dict.fromkeys(("processes", "max_jobs"), _WHOLE),
    **dict.fromkeys(("quiet", "insecure"), _FLAG),
    "lease": _NUMBER,
}
_KINDS = {
    float: "a number",
    int: "a whole number",
    str: "text",
    bool: "true or false",
    dict: "a table",
    list: "a list",
}


def _decoded(data: bytes, name: str) -> str:
    """TOML is UTF-8, but Windows' tools write UTF-16."""
    codec = "utf-16" if data.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
    if codec != "utf-16" and b"\x00" in data[:2]:
        codec = "utf-16-le" if data[0] else "utf-16-be"
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}: not TOML: line {line} is not UTF-8; save the file as UTF-8") from None


def _entries(path: str | os.PathLike[str]) -> dict[str, Any]:
    import tomllib

    try:
        with open(path, "rb") as file:
            data = file.read(_MOST_BYTES + 1)
        if len(data) > _MOST_BYTES or len(text := _decoded(data, str(path))) > _LONGEST_FILE:
            raise InputError(f"{path}: a configuration may have {_LONGEST_FILE:,} characters")
        # tomllib takes time and memory by the square of a key's parts.
        if re.search(rf"(?:\.[\w \t-]++){{{_MOST_KEY_PARTS}}}", re.sub(_STRING_OR_COMMENT, "_", text)):
            raise InputError(f"{path}: a key may have {_MOST_KEY_PARTS} parts")
        return tomllib.loads(text)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not TOML: {error}") from None


def read_config(path: str | os.PathLike[str]) -> dict[str, Any]:
    """The file's options, with underscores for the dashes in their names."""
    from difflib import get_close_matches

    entries = _entries(path)
    if (version := entries.pop("version", VERSION)) != VERSION:
        raise InputError(f"{path}: version is {version!r}, and this release reads version {VERSION}")
    options = {}
    for key, value in entries.items():
        name = key.replace("-", "_")
        if name not in KEYS:
            close = get_close_matches(name, KEYS, 1, 0.7)
            hint = (
                f"did you mean {close[0].replace('_', '-')!r}?"
                if close
                else "a method's go under [parameters]"
            )
            raise InputError(f"{path}: unknown key {key!r}; {hint}")
        if type(value) not in KEYS[name]:
            raise InputError(f"{path}: {key} must be {_KINDS[KEYS[name][0]]}, not {value!r}")
        options[name] = value
    return options
