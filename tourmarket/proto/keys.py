"""CURVE keys. Each holder has a folder of its own; the master's folder also has the allow-list.

DIR/master/master.key    DIR/master/allowed/NAME.pub    DIR/NAME/client.key or worker.key
"""

import os
import re
import tomllib
from pathlib import Path
from typing import NamedTuple

import zmq

from tourmarket.model.errors import InputError

_VERSION = 1
_Z85_KEY = re.compile(r"[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}")


class Key(NamedTuple):
    public: str
    secret: str
    master: str  # the master's public key


def load_key(folder: str | os.PathLike[str], role: str) -> Key:
    return Key(*_read(key_file(folder, role), Key._fields))


def key_file(folder: str | os.PathLike[str], role: str) -> Path:
    """`folder` is the holder's own, or the one that `tourmarket keys` made."""
    for path in (Path(folder, f"{role}.key"), Path(folder, role, f"{role}.key")):
        if path.exists():
            return path
    raise InputError(f"{folder} has no {role}.key; `tourmarket keys DIR` makes keys")


def allowed(folder: str | os.PathLike[str]) -> dict[str, tuple[str, str]]:
    """Role and name by public key. An entry that cannot be read admits nobody."""
    holders = {}
    for path in sorted(_allow_list(folder).glob("*.pub")):
        try:
            public, role = _read(path, ("public", "role"))
        except InputError:
            continue
        holders[public] = role, path.stem
    return holders


def create(folder: Path) -> bool:
    """Makes keys for a master, a client and a worker, unless the folder has a master's key already."""
    path = folder / "master" / "master.key"
    if path.exists():
        return False
    public, secret = _pair()
    _write(path, public=public, secret=secret, master=public)
    for role in ("client", "worker"):
        add(folder, role, role)
    return True


def add(folder: Path, role: str, name: str) -> Path:
    """Makes and allows one more key, and returns the folder to give to its holder."""
    entry = _entry(folder, name)
    if entry.exists() or name == "master":
        raise InputError(f"there is a key named {name} already")
    public, secret = _pair()
    _write(
        folder / name / f"{role}.key", public=public, secret=secret, master=load_key(folder, "master").public
    )
    _write(entry, public=public, role=role)
    return folder / name


def revoke(folder: Path, name: str) -> None:
    try:
        _entry(folder, name).unlink()
    except FileNotFoundError:
        raise InputError(f"no key named {name} is allowed in {folder}") from None


def _allow_list(folder: str | os.PathLike[str]) -> Path:
    return key_file(folder, "master").with_name("allowed")


def _entry(folder: Path, name: str) -> Path:
    if not re.fullmatch(r"\w[\w.-]*", name):
        raise InputError(f"a key's name is letters, digits, dots and dashes, not {name!r}")
    return _allow_list(folder) / f"{name}.pub"


def _pair() -> tuple[str, str]:
    public, secret = zmq.curve_keypair()
    return public.decode(), secret.decode()


def _write(path: Path, **entries: str) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with open(path, "w", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(
            f"version = {_VERSION}\n" + "".join(f'{key} = "{text}"\n' for key, text in entries.items())
        )


def _read(path: Path, names: tuple[str, ...]) -> list[str]:
    try:
        entries = tomllib.loads(path.read_text())
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the key {path}: {error}") from error
    if entries.get("version") != _VERSION:
        raise InputError(f"{path} is not a key of version {_VERSION}")
    for name in names:
        text = entries.get(name)
        if not isinstance(text, str) or (name != "role" and not _Z85_KEY.fullmatch(text)):
            raise InputError(f"{path}: {name} is missing or damaged")
    return [entries[name] for name in names]
