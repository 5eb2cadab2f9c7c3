"""The route that tells the live page what the columns of an upload are taken to mean."""

from starlette.requests import Request
from starlette.responses import Response

from tourmarket.formats.sheets.preview import MEANINGS, columns_of
from tourmarket.web.backend import backend_of
from tourmarket.web.errors import json_response
from tourmarket.web.notices import collecting
from tourmarket.web.uploads import receive_upload


async def guess(request: Request) -> Response:
    upload = await receive_upload(request)
    with collecting():  # the same warnings come when the file is submitted
        found = await backend_of(request).compute(lambda: columns_of(*upload.problem_file, **upload.reading))
    columns = [{"heading": one.heading, "meaning": one.meaning, "samples": one.samples} for one in found]
    return json_response({"columns": columns, "meanings": dict(MEANINGS)})
