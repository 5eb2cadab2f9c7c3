"""The route that tells the live page what the columns of an upload are taken to mean."""

from starlette.requests import Request
from starlette.responses import Response

from tourmarket.formats import cordeau, sartori, solomon, vrplib
from tourmarket.formats.sheets.preview import MEANINGS, ColumnGuess, columns_of
from tourmarket.formats.text import content_of
from tourmarket.web.backend import backend_of
from tourmarket.web.errors import json_response
from tourmarket.web.notices import collecting
from tourmarket.web.uploads import Upload, receive_upload

_HEAD = 20_000  # characters that tell the format


async def guess(request: Request) -> Response:
    upload = await receive_upload(request)
    with collecting():  # the same warnings come when the file is submitted
        found = await backend_of(request).compute(_columns, upload)
    columns = [{"heading": one.heading, "meaning": one.meaning, "samples": one.samples} for one in found]
    return json_response({"columns": columns, "meanings": dict(MEANINGS)})


def _columns(upload: Upload) -> list[ColumnGuess]:
    """A request or a benchmark file has none, though its lines could be taken for rows."""
    data, name = upload.problem_file
    if isinstance(content := content_of(data, name, upload.reading.get("encoding")), str):
        head = content.lstrip()[:_HEAD]
        if head.startswith("{") or any(kind.matches(head) for kind in (sartori, vrplib, cordeau, solomon)):
            return []
    return columns_of(data, name, **upload.reading)
