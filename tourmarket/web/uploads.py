"""The files and options of a request to start a job."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any

from starlette.datastructures import UploadFile
from starlette.requests import Request

from tourmarket.model.errors import InputError

File = tuple[bytes, str]  # the content, and a name that only ever stands in messages

# Nothing that names a path or a host belongs here.
SOLVING: dict[str, Callable[[str], Any]] = {
    "time_limit": float,
    "iterations": int,
    "seed": int,
    "method": str,
    "objective": str,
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
}
FILES = ("file", "fleet")
LONGEST_NAME = 200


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
            elif key == "columns":
                self.reading.setdefault(key, []).append(text)
            elif key in SOLVING:
                self.solving[key] = _converted(key, text, SOLVING[key])
            elif key in READING:
                self.reading[key] = _converted(key, text, READING[key])
            elif key in FILES:
                raise InputError(f"{key} must be an uploaded file, as curl -F {key}=@PATH sends it")
            else:
                known = ["name", "columns", *SOLVING, *READING]
                close = get_close_matches(key, known, 1)
                hint = f"did you mean {close[0]}?" if close else f"there are {', '.join(known)}"
                raise InputError(f"there is no option {key!r}; {hint}")

    @property
    def problem_file(self) -> File:
        if "file" not in self.files:
            raise InputError("send the problem as the body, or as the part named file of a form")
        return self.files["file"]


async def receive_upload(request: Request) -> Upload:
    upload = Upload()
    upload.take(request.query_params.multi_items())
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        upload.files["file"] = await request.body(), "upload"
        return upload
    async with request.form(max_files=len(FILES), max_fields=100) as form:
        for key, part in form.multi_items():
            if not isinstance(part, UploadFile):
                upload.take([(key, part)])
            elif key not in FILES or key in upload.files:
                raise InputError(f"a form takes one part named file and one named fleet; {key!r} is another")
            elif part.filename or part.size:
                upload.files[key] = await part.read(), (part.filename or key)[:LONGEST_NAME]
    return upload


def _converted(key: str, text: str, kind: Callable[[str], Any]) -> Any:
    try:
        return kind(text)
    except ValueError:
        raise InputError(f"{key} must be a {'whole ' * (kind is int)}number, not {text!r}") from None
