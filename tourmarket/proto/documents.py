"""Problems and options as bytes, for the wire and the job store.

Fields go by name and come back through the validating constructors. A field that a later release adds
takes its default, so stored jobs stay readable.
"""

from dataclasses import fields
from typing import Any, TypeVar

from tourmarket.model.errors import InputError
from tourmarket.model.options import Options
from tourmarket.model.problem import Problem
from tourmarket.model.travel import Profile
from tourmarket.model.vehicle import Break, Vehicle
from tourmarket.proto import limits
from tourmarket.proto.codec import Codec, MalformedError

_RECORDS = {kind.__name__: kind for kind in (Problem, Vehicle, Break, Profile, Options)}
_KIND = None  # the key that names a record's class; no mapping of a user's has it

_Record = TypeVar("_Record")


def _flatten(record: Any) -> dict[Any, Any]:
    for name, kind in _RECORDS.items():
        if isinstance(record, kind):
            given: dict[Any, Any] = {
                entry.name: getattr(record, entry.name) for entry in fields(record) if entry.init
            }
            return {_KIND: name, **given}
    raise InputError(f"{record!r} cannot be sent to a worker: use numbers and text")


def _rebuild(entries: dict[Any, Any]) -> Any:
    return _RECORDS[entries.pop(_KIND)](**entries) if _KIND in entries else entries


DOCUMENTS = Codec("document", b"TD", 1, limits.PROBLEM_HEAD_BYTES, _flatten, _rebuild)


def load(kind: type[_Record], buffer: Any) -> _Record:
    """Matrices stay in the buffer, which must not change afterwards."""
    try:
        record = DOCUMENTS.decode(buffer, share=True)
    except MalformedError as error:
        raise InputError(str(error)) from error
    if not isinstance(record, kind):
        raise InputError(f"the document holds no {kind.__name__}")
    return record
