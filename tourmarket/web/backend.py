"""The master and the roads, as the routes see them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, TypeVar

import anyio
from starlette.exceptions import HTTPException
from starlette.requests import Request

from tourmarket.client.client import Client, Job, store_fault
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.outputs import writing
from tourmarket.outputs.view import plan_view
from tourmarket.outputs.writing import Shapes
from tourmarket.proto.messages import JobStatus
from tourmarket.roads.source import RoadSource
from tourmarket.web.hints import recall

_Result = TypeVar("_Result")

HEAVY_THREADS = 4  # that read problems or write plans, which takes memory
WAITING_THREADS = 256
KEPT_PROBLEMS = 4
WITH_SHAPES = (".json", ".geojson", ".html", ".gpx", ".zip")
TRAVEL = "travel"  # the hint with the options by which an upload chose its way of travel


class Backend:
    """Slow work and long waits have threads of their own, so that neither holds up a quick request."""

    def __init__(self, client: Client, roads: RoadSource) -> None:
        self.client, self.roads = client, roads
        # A job's handle fetches its problem once.
        self.job_with_problem = lru_cache(KEPT_PROBLEMS)(client.job)
        self._heavy = anyio.CapacityLimiter(HEAVY_THREADS)
        self._waiting = anyio.CapacityLimiter(WAITING_THREADS)

    async def compute(self, work: Callable[..., _Result], *arguments: Any) -> _Result:
        return await anyio.to_thread.run_sync(work, *arguments, limiter=self._heavy)

    async def status(self, job: Job, wait: float = 0.0) -> JobStatus:
        """Returns early if the job ends within `wait` seconds."""
        return await anyio.to_thread.run_sync(partial(job.status, wait=wait), limiter=self._waiting)

    def require_store(self) -> None:
        """Fails while the master cannot keep jobs."""
        if fault := store_fault(self.client):
            raise HTTPException(503, fault)

    def roads_of(self, problem: Problem) -> RoadSource:
        """A truck's route is drawn along the roads that gave its times, if the master still has a map."""
        with suppress(InputError):
            return replace(self.roads, **recall(problem, TRAVEL) or {})
        return self.roads

    def shapes(self, plan: Plan) -> Shapes | None:
        return self.roads_of(plan.problem).route_shapes(plan)

    def view(self, plan: Plan, shapes: Shapes | None, streets: bool = False) -> dict[str, Any]:
        return plan_view(
            plan, shapes, self.roads.scenery(plan) if streets else None, credit=self._credit(plan)
        )

    def render(self, plan: Plan, suffix: str) -> str | bytes:
        shapes = self.shapes(plan) if suffix in WITH_SHAPES else None
        scenery = self.roads.scenery(plan) if suffix == ".html" else None
        return writing.render(plan, suffix, shapes, scenery=scenery, credit=self._credit(plan))

    def _credit(self, plan: Plan) -> str:
        return self.roads.credit if plan.problem.metric == "great-circle" else ""


def backend_of(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend
