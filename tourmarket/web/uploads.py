"""The files and options of a request to start a job."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from difflib import get_close_matches
from typing import Any

from starlette.datastructures import UploadFile
from starlette.requests import Request

from tourmarket.formats import reading
from tourmarket.formats.settings import NotApplicableError
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem
from tourmarket.roads.source import RoadSource
from tourmarket.web.backend import TRAVEL
from tourmarket.web.hints import hints_with

File = tuple[bytes, str]  # the content, and a name that only ever stands in messages


def _flag(text: str) -> bool | None:
    """Off is the same as not given, which every format takes."""
    if text.lower() not in ("true", "1", "on", "false", "0", "off"):
        raise ValueError(text)
    return text.lower() in ("true", "1", "on") or None


# Nothing that names a path or a host belongs here.
SOLVING: dict[str, Callable[[str], Any]] = {
    "time_limit": float,
    "iterations": int,
    "seed": int,
    "method": str,
    "objective": str,
    "now": str,
}
READING: dict[str, Callable[[str], Any]] = {
    "rounding": str,
    "vehicles": int,
    "capacity": str,
    "depot": str,
    "speed": float,
    "encoding": str,
    "decimal": str,
    "sheet": str,
    "day": str,
    "timezone": str,
    "priority_order": str,
    "skip_bad_rows": _flag,
    "profile": str,
    "truck_height": float,
    "truck_weight": float,
    "balance": str,
    "balance_tolerance": float,
    "change_cost": float,
}
REPEATABLE = ("columns", "traffic")
FILES = ("file", "fleet", "matrix", "initial")
MOST_FIELDS = 500  # each corrected column is one
_EXPECTED: dict[Any, str] = {int: "a whole number", float: "a number", _flag: "true or false"}
LONGEST_NAME = 200
_TRAVEL_OPTIONS = ("profile", "truck_height", "truck_weight")


@dataclass
class Upload:
    files: dict[str, File] = field(default_factory=dict)
    solving: dict[str, Any] = field(default_factory=dict)
    reading: dict[str, Any] = field(default_factory=dict)
    name: str = ""

    def take(self, options: Iterable[tuple[str, str]]) -> None:
        """An empty value, as a form sends for a field left alone, is no value."""
        for key, text in options:
            if not text.strip():
                continue
            if key == "name":
                self.name = text[:LONGEST_NAME]
            elif key in REPEATABLE:
                self.reading.setdefault(key, []).append(text)
            elif key in SOLVING:
                self.solving[key] = _converted(key, text, SOLVING[key])
            elif key in READING:
                self.reading[key] = _converted(key, text, READING[key])
            elif key in FILES:
                raise InputError(f"{key} must be an uploaded file, as curl -F {key}=@PATH sends it")
            else:
                known = ["name", *REPEATABLE, *SOLVING, *READING]
                close = get_close_matches(key, known, 1)
                hint = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
                raise InputError(f"there is no option {key!r}; {hint}")

    @property
    def problem_file(self) -> File:
        if "file" not in self.files:
            raise InputError("send the problem as the body, or as the part named file of a form")
        return self.files["file"]

    def read(self, roads: RoadSource) -> Problem:
        """The master's roads are an offer, which a file in x and y, or with a matrix, has no use for."""
        travel = {key: self.reading[key] for key in _TRAVEL_OPTIONS if key in self.reading}
        replace(roads, **travel)  # refuses those that the master's roads cannot serve
        offered = {key: value for key, value in asdict(roads).items() if value and key not in travel}
        beside: dict[str, Any] = {key: self.files[key] for key in ("fleet", "matrix") if key in self.files}
        data, name = self.problem_file
        while True:
            try:
                problem = reading.parse(data, name, **offered, **beside, **self.reading)
                break
            except NotApplicableError as error:
                if offered.pop(error.option, None) is None:
                    raise
                if error.option in ("osrm", "map") and not offered.keys() & {"osrm", "map"}:
                    offered.clear()
        if self.name or travel:
            hints = hints_with(problem, TRAVEL, travel or None)
            problem = replace(problem, name=self.name or problem.name, output_hints=hints)
        return problem


async def receive_upload(request: Request) -> Upload:
    upload = Upload()
    upload.take(request.query_params.multi_items())
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        upload.files["file"] = await request.body(), "upload"
        return upload
    async with request.form(max_files=len(FILES), max_fields=MOST_FIELDS) as form:
        for key, part in form.multi_items():
            if not isinstance(part, UploadFile):
                upload.take([(key, part)])
            elif key not in FILES or key in upload.files:
                raise InputError(f"a form takes one file each as {', '.join(FILES)}; {key!r} is another")
            elif part.filename or part.size:
                upload.files[key] = await part.read(), (part.filename or key)[:LONGEST_NAME]
    return upload


def _converted(key: str, text: str, kind: Callable[[str], Any]) -> Any:
    try:
        return kind(text)
    except ValueError:
        raise InputError(f"{key} must be {_EXPECTED[kind]}, not {text!r}") from None
