"""The master and the road server, as the routes see them."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, TypeVar

import anyio
from starlette.exceptions import HTTPException
from starlette.requests import Request

from tourmarket.client.client import Client, Job, store_fault
from tourmarket.model.plan import Plan
from tourmarket.outputs.writing import Shapes
from tourmarket.proto.messages import JobStatus
from tourmarket.roads import osrm

_Result = TypeVar("_Result")

HEAVY_THREADS = 4  # that read problems or write plans, which takes memory
WAITING_THREADS = 256
KEPT_PROBLEMS = 4


class Backend:
    """Slow work and long waits have threads of their own, so that neither holds up a quick request."""

    def __init__(self, client: Client, osrm_url: str | None) -> None:
        self.client, self.osrm = client, osrm_url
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

    def shapes(self, plan: Plan) -> Shapes | None:
        return osrm.route_shapes(plan, self.osrm) if self.osrm else None


def backend_of(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend
