"""The routes of vroom-express."""

import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from tourmarket.client.client import Job, UnknownJobError
from tourmarket.client.inline import TINY, solve_inline
from tourmarket.formats import vroom
from tourmarket.formats.vroom.plan_mode import Judgement
from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.model.options import default_time_limit, within
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.outputs.vroom import error_response, plan_mode_response, response
from tourmarket.web.backend import Backend
from tourmarket.web.errors import json_response
from tourmarket.web.notices import Notices, collecting

DEEPEST_LEVEL = 5
KEPT_JOBS = 20  # answered ones, for the live page; keeping all would fill a busy master's disk
POLL_SECONDS = 0.5
POLLS_WITHOUT_WORKERS = 10


@dataclass(frozen=True)
class Order:
    """A request that has been read: `job` solves it, its steps have been judged, or it has its `plan`."""

    job: Job | None
    judgement: Judgement | None
    geometry: bool
    spent: dict[str, float]  # seconds, by VROOM's word for each phase
    plan: Plan | None = None


class Express:
    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self.answered: deque[Job] = deque()
        self.under_way = 0

    def health(self, request: Request) -> Response:
        """As in vroom-express, healthy means that a request would be solved."""
        self.backend.require_store()
        if not self.backend.client.workers():
            raise HTTPException(503, "no worker is connected")
        return Response()

    async def solve(self, request: Request) -> Response:
        body = await request.body()
        self.under_way += 1
        try:
            return await self._solve(request, body, crowded=self.under_way > 1)
        finally:
            self.under_way -= 1

    async def _solve(self, request: Request, body: bytes, crowded: bool) -> Response:
        with collecting() as notices:
            try:
                order = await self.backend.compute(self._accept, body, crowded)
            except UnreachableError as error:  # vroom-express has 500 for a routing error
                return json_response(error_response(error), 500)
            try:
                if order.job:
                    await self._await_end(order.job, request)
                return await self.backend.compute(self._answer, order, notices)
            finally:
                if order.job:
                    await run_in_threadpool(self._retire, order.job)

    def _accept(self, body: bytes, crowded: bool) -> Order:
        began = time.perf_counter()
        document = vroom.load(body)
        if "vehicles" not in document or not {"jobs", "shipments"} & document.keys():
            raise InputError("the request needs vehicles, and jobs or shipments")
        options = document.get("options") or {}
        if not isinstance(options, dict):
            raise InputError("options must be an object")
        # The reader would warn that it ignores the options that are honoured here.
        checking, seconds, level = (options.pop(key, None) for key in "clx")
        options.pop("t", None)
        problem = vroom.read_request(document, name="VROOM request", roads=self.backend.roads.roads())
        geometry = bool(options.get("g"))
        loaded = time.perf_counter()
        spent = {"loading": loaded - began}
        if checking:
            judgement = vroom.judge_steps({"vehicles": document["vehicles"]}, problem)
            return Order(None, judgement, geometry, spent | {"solving": time.perf_counter() - loaded})
        limit = _time_limit(problem, seconds, level)
        if crowded and limit is None and 0 < len(problem.stops) <= TINY:
            return Order(None, None, geometry, spent, solve_inline(problem))
        return Order(self.backend.client.submit(problem, time_limit=limit), None, geometry, spent)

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

    def _answer(self, order: Order, notices: Notices) -> Response:
        if order.judgement:
            plan, write = order.judgement.plan, partial(plan_mode_response, order.judgement)
        else:
            solved = order.job.result() if order.job else order.plan
            assert solved is not None
            plan, write = solved, partial(response, solved)
        began = time.perf_counter()
        shapes = self.backend.shapes(plan) if order.geometry else None
        answer = write(shapes, order.spent | {"routing": time.perf_counter() - began})
        # Since 0.1.0, this key is where a sender learns that travel was only estimated.
        remarks = [*notices["warnings"], *notices["notes"]]
        return json_response(answer | {"warnings": remarks} if remarks else answer)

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
    if level == DEEPEST_LEVEL:
        return None
    return default_time_limit(len(problem.stops)) * (float(level) + 1) / (DEEPEST_LEVEL + 1)
