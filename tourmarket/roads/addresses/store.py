"""Keeps a map's gazetteer in the cache, as JSON and one array."""

import json
from pathlib import Path

import numpy as np

from tourmarket.files import FilePath
from tourmarket.model.errors import InputError
from tourmarket.roads.addresses.gazetteer import Gazetteer, Setting, Surroundings
from tourmarket.roads.maps.map_file import MapFile, open_map
from tourmarket.roads.maps.store import built

VERSION = 4  # of what is extracted, and of the keys that words.py makes


def gazetteer_for(path: FilePath) -> Gazetteer:
    source = open_map(path)
    title = f"reading the addresses of {source.name}"
    entry = built(source, f"addresses-{VERSION}", title, lambda folder, _: _write(_build(source), folder))
    try:
        return _read(entry)
    except (OSError, ValueError, TypeError, KeyError, EOFError):
        raise InputError(f"the cached addresses of {source.name} are damaged; delete {entry}") from None


def _build(source: MapFile) -> Gazetteer:
    from tourmarket.roads.addresses.extraction import extract
    from tourmarket.roads.addresses.towns import gazetteer_of

    try:
        extracted = extract(source)
    except (RuntimeError, ValueError) as error:
        raise InputError(f"{source.name}: is damaged or incomplete ({error})") from None
    if not extracted.found:
        raise InputError(f"{source.name}: has no addresses, street names or named places")
    return gazetteer_of(extracted)


def _write(gazetteer: Gazetteer, folder: Path) -> None:
    np.save(folder / "spots.npy", gazetteer.table)
    texts = vars(gazetteer) | {"surroundings": vars(gazetteer.surroundings)}
    del texts["table"]
    (folder / "names.json").write_text(json.dumps(texts, separators=(",", ":")))


def _read(folder: Path) -> Gazetteer:
    texts = json.loads((folder / "names.json").read_bytes())
    texts["settings"] = [
        Setting(town, municipality, tuple(towns), postcode, country)
        for town, municipality, towns, postcode, country in texts["settings"]
    ]
    texts["surroundings"] = Surroundings(**texts["surroundings"])
    return Gazetteer(table=np.load(folder / "spots.npy"), **texts)
