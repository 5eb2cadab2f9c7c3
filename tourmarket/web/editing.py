"""The routes behind the live page's editor. Each request brings the whole edited plan."""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from tourmarket.client.client import Job
from tourmarket.formats.plan_labels import VehicleLabels
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.outputs.faults import Wording
from tourmarket.roads.source import RoadSource
from tourmarket.web import jobs
from tourmarket.web.backend import KEPT_PROBLEMS, Backend
from tourmarket.web.edit import Locks, read_edit
from tourmarket.web.errors import json_response
from tourmarket.web.locking import with_locks, without_locks
from tourmarket.web.uploads import Upload

AGAIN = ", planned again"
_REPLANNING_OPTIONS = ("time_limit", "iterations", "seed", "change_cost")


@dataclass
class Basis:
    """What the edits of one job share."""

    problem: Problem  # without the locks
    locks: Locks
    shapes: dict[tuple[int, tuple[int, ...]], Any] = field(default_factory=dict)  # of the routes drawn last


class Editing:
    def __init__(self, backend: Backend) -> None:
        self.backend = backend
        self._basis = lru_cache(KEPT_PROBLEMS)(self._find_basis)

    async def begin(self, request: Request) -> Response:
        """The job's final plan, with the locks that it was planned under."""

        def answer(job: Job) -> Response:
            basis = self._basis(job.id)
            routes = {route.vehicle: route.stops for route in job.result(wait=False).routes}
            plan = Plan(basis.problem, routes, objective=job.status().objective)
            return json_response(self._drawn(job, plan) | {"locks": vars(basis.locks)})

        return await self.backend.compute(answer, await self._ended_job(request))

    async def judge(self, request: Request) -> Response:
        body, job = await request.body(), await self._ended_job(request)
        return await self.backend.compute(lambda: json_response(self._drawn(job, self._plan(job, body))))

    async def download(self, request: Request) -> Response:
        suffix = jobs.requested_suffix(request)
        body, job = await request.body(), await self._ended_job(request)

        def answer() -> Response:
            plan = self._plan(job, body)
            return jobs.plan_file(self.backend, plan, f"{plan.problem.name or job.id}-edited", suffix)

        return await self.backend.compute(answer)

    async def replan(self, request: Request) -> Response:
        """Starts a new job from the edited routes, with the old one's method, objective and time."""
        if others := request.query_params.keys() - _REPLANNING_OPTIONS:
            raise InputError(f"planning again takes {', '.join(_REPLANNING_OPTIONS)}, not {min(others)!r}")
        options = Upload()
        options.take(request.query_params.multi_items())
        body, job = await request.body(), await self._ended_job(request)

        def start() -> Job:
            problem, status = self._basis(job.id).problem, job.status()
            edit = read_edit(body, problem)
            name = (problem.name or job.id).removesuffix(AGAIN) + AGAIN
            problem = replace(with_locks(problem, edit), name=name, **options.reading)
            search = {key: getattr(status, key) for key in ("method", "objective", "time_limit")}
            return self.backend.client.submit(problem, initial=edit.routes, **search | options.solving)

        return await jobs.created(self.backend, start)

    async def _ended_job(self, request: Request) -> Job:
        job = self.backend.job_with_problem(request.path_params["id"])
        status = await self.backend.status(job)
        if not status.ended or status.state == "failed":
            raise HTTPException(409, f"only a finished plan can be edited, and this job is {status.state}")
        return job

    def _find_basis(self, job_id: str) -> Basis:
        return Basis(*without_locks(self.backend.job_with_problem(job_id).problem()))

    def _plan(self, job: Job, body: bytes) -> Plan:
        problem = self._basis(job.id).problem
        return Plan(problem, read_edit(body, problem).routes, objective=job.status().objective)

    def _drawn(self, job: Job, plan: Plan) -> dict[str, Any]:
        """A move changes two routes at most, and only their roads are looked up again."""
        basis, routes = self._basis(job.id), {route.vehicle: route.stops for route in plan.routes}
        known = basis.shapes
        shapes = {
            number: known[number, stops] for number, stops in routes.items() if (number, stops) in known
        }
        if self.backend.roads != RoadSource() and len(shapes) < len(routes):
            changed = Plan(plan.problem, {number: routes[number] for number in routes.keys() - shapes.keys()})
            shapes.update(self.backend.shapes(changed) or {})
        basis.shapes = {(number, routes[number]): shape for number, shape in shapes.items()}
        return {"view": self.backend.view(plan, shapes), "lanes": _lanes(plan), "faults": _faults(plan)}


def _lanes(plan: Plan) -> list[dict[str, Any]]:
    """The vehicles in use, in the order of the plan's routes, and then an idle one of each entry."""
    problem, labels = plan.problem, VehicleLabels(plan.problem)
    stops = {route.vehicle: route.stops for route in plan.routes}
    for first, entry in problem._numbered():
        idle = next(number for number in count(first) if number not in stops)
        if idle < first + (entry.count or 0):
            stops[idle] = ()
    return [
        {
            "vehicle": number,
            "label": labels[number],
            "stops": stops[number],
            "fixed": problem.vehicle(number).locked,
            "reloads": problem.vehicle(number).reload_depots,
        }
        for number in stops
    ]


def _faults(plan: Plan) -> list[dict[str, Any]]:
    wording = Wording(plan.problem)
    return [{"vehicle": one.vehicle, "node": one.node, "message": wording.of(one)} for one in plan.violations]
