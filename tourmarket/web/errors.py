"""Every failure is answered as vroom-express does: {"code": ..., "error": ...}."""

import json
from collections.abc import Mapping
from typing import Any

from starlette.exceptions import HTTPException
from starlette.responses import Response

from tourmarket.client.client import NoPlanError, UnknownJobError
from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.outputs import vroom

INTERNAL, INPUT, TOO_LARGE = 1, 2, 4
_STATUSES = ((UnknownJobError, 404), (NoPlanError, 409), (InputError, 400), (UnreachableError, 503))


def json_response(content: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    """In ASCII, which unlike UTF-8 can carry any string that a JSON request could."""
    body = json.dumps(content, separators=(",", ":"), allow_nan=False) + "\n"
    return Response(body, status, headers, "application/json")


def error_response(error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status = error.status_code
        code = TOO_LARGE if status == 413 else INPUT if status < 500 else INTERNAL
        return json_response({"code": code, "error": error.detail}, status, error.headers)
    status = next((status for kind, status in _STATUSES if isinstance(error, kind)), 500)
    return json_response(vroom.error_response(error), status)
