"""VROOM's JSON: requests in, solutions out, and routes read back from either."""

from tourmarket.formats.vroom.document import load
from tourmarket.formats.vroom.request import read_request
from tourmarket.formats.vroom.routes import audit, read_routes
from tourmarket.formats.vroom.solution import error_response, response

__all__ = ["audit", "error_response", "load", "read_request", "read_routes", "response"]
