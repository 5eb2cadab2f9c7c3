"""The two routes of vroom-express."""

from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from tourmarket.client.client import Job, UnknownJobError
from tourmarket.formats import vroom
from tourmarket.model.errors import InputError, UnreachableError, notice
from tourmarket.model.options import default_time_limit, within
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.outputs.vroom import error_response, response
from tourmarket.roads import osrm
from tourmarket.web.backend import Backend
from tourmarket.web.errors import json_response
from tourmarket.web.notices import collecting

DEEPEST_LEVEL = 5
KEPT_JOBS = 20  # answered ones, for the live page; keeping all would fill a busy master's disk
POLL_SECONDS = 0.5
POLLS_WITHOUT_WORKERS = 10


@dataclass(frozen=True)
class Order:
    """A request that has been read: either `job` solves it or, in plan mode, `plan` is its own routes."""

    job: Job | None
    plan: Plan | None
    geometry: bool


class Express:
    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.answered: deque[Job] = deque()

    def health(self, request: Request) -> Response:
        """As in vroom-express, healthy means that a request would be solved."""
        if not self.backend.client.workers():
            raise HTTPException(503, "no worker is connected")
        return Response()

    async def solve(self, request: Request) -> Response:
        body = await request.body()
        with collecting() as notices:
            try:
                order = await self.backend.compute(self._accept, body)
            except UnreachableError as error:  # vroom-express has 500 for a routing error
                return json_response(error_response(error), 500)
            try:
                if order.job:
                    await self._await_end(order.job, request)
                return await self.backend.compute(self._answer, order, notices)
            finally:
                if order.job:
                    await run_in_threadpool(self._retire, order.job)

    def _accept(self, body: bytes) -> Order:
        document = vroom.load(body)
        if "vehicles" not in document or not {"jobs", "shipments"} & document.keys():
            raise InputError("the request needs vehicles, and jobs or shipments")
        options = document.get("options") or {}
        if not isinstance(options, dict):
            raise InputError("options must be an object")
        # The reader would warn that it ignores the options that are honoured here.
        checking, seconds, level = (options.pop(key, None) for key in "clx")
        options.pop("t", None)
        roads = osrm.roads(self.backend.osrm) if self.backend.osrm else None
        problem = vroom.read_request(document, name="VROOM request", roads=roads)
        geometry = bool(options.get("g"))
        if checking:
            return Order(None, _stated_plan(document, problem), geometry)
        job = self.backend.client.submit(problem, time_limit=_time_limit(problem, seconds, level))
        return Order(job, None, geometry)

    async def _await_end(self, job: Job, request: Request) -> None:
        deserted = 0
        while not (status := await self.backend.status(job, POLL_SECONDS)).ended:
            if await request.is_disconnected():
                raise HTTPException(400, "the caller has gone")
            workers = await run_in_threadpool(self.backend.client.workers)
            deserted = 0 if workers else deserted + 1
            if deserted == POLLS_WITHOUT_WORKERS:
                raise HTTPException(503, "no worker is connected")
        if status.state == "failed":
            raise HTTPException(500, status.message)

    def _answer(self, order: Order, notices: list[str]) -> Response:
        plan = order.job.result() if order.job else order.plan
        assert plan is not None
        answer = response(plan, self.backend.shapes(plan) if order.geometry else None)
        return json_response(answer | {"warnings": notices} if notices else answer)

    def _retire(self, job: Job) -> None:
        """Stops the job if nobody waits for it any more, and forgets the oldest."""
        with suppress(UnknownJobError, UnreachableError):
            job.cancel()
            self.answered.append(job)
            if len(self.answered) > KEPT_JOBS:
                self.answered.popleft().remove()


def _time_limit(problem: Problem, seconds: Any, level: Any) -> float | None:
    if seconds is not None:
        within(seconds, "options.l", 0)
        return float(seconds)
    if level is None:
        return None
    within(level, "options.x", 0, DEEPEST_LEVEL)
    return default_time_limit(len(problem.stops)) * (float(level) + 1) / (DEEPEST_LEVEL + 1)


def _stated_plan(document: dict[str, Any], problem: Problem) -> Plan:
    plan = Plan(problem, vroom.read_routes(document, problem))
    steps = (step for vehicle in document["vehicles"] for step in vehicle.get("steps") or ())
    if any(key.startswith("service_") for step in steps for key in step):
        notice("service_at, service_after and service_before are checked, but do not set the answer's times")
    for violation in vroom.audit(document, plan):
        notice(f"with the breaks and times of its steps, {violation.message}")
    return plan
