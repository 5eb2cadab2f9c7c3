"""VROOM's JSON: requests, and routes read back from a request or a solution."""

from tourmarket.formats.vroom.audit import audit
from tourmarket.formats.vroom.document import load
from tourmarket.formats.vroom.plan_mode import judge_steps
from tourmarket.formats.vroom.request import read_request
from tourmarket.formats.vroom.routes import read_routes

__all__ = ["audit", "judge_steps", "load", "read_request", "read_routes"]
