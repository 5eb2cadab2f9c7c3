"""The routes of jobs and workers."""

import json
import math
from collections.abc import AsyncIterator, Callable
from typing import Any
from urllib.parse import quote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from tourmarket.client.client import Job, UnknownJobError
from tourmarket.model.errors import InputError, UnreachableError
from tourmarket.outputs import writing
from tourmarket.outputs.view import plan_view
from tourmarket.proto.messages import JobStatus
from tourmarket.web.backend import Backend, backend_of
from tourmarket.web.errors import json_response
from tourmarket.web.notices import collecting
from tourmarket.web.uploads import receive_upload

EVENT_SECONDS = 0.25
MEDIA_TYPES = {
    ".sol": "text/plain",
    ".json": "application/json",
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".geojson": "application/geo+json",
    ".html": "text/html",
}
WITH_ROADS = (".json", ".geojson", ".html")
# Named here, so that a change to the wire protocol does not change the API.
STATUS_KEYS = (
    *("id", "name", "state", "ended", "message", "stops", "method", "objective", "submitted", "time_limit"),
    *("seconds", "workers", "value", "vehicles", "improvements"),
)


def _described(status: JobStatus) -> dict[str, Any]:
    described = {key: getattr(status, key) for key in STATUS_KEYS}
    if status.value is not None and not math.isfinite(status.value):
        described["value"] = None
    return described


def _job(request: Request) -> Job:
    return backend_of(request).client.job(request.path_params["id"])


async def submit(request: Request) -> Response:
    backend = backend_of(request)
    upload = await receive_upload(request)
    return await created(backend, lambda: backend.client.submit(upload.read(backend.roads), **upload.solving))


async def created(backend: Backend, start: Callable[[], Job]) -> Response:
    """The status of the job that `start` submits, with the warnings and notes that arose."""
    with collecting() as notices:
        job = await backend.compute(start)
    return json_response(_described(await backend.status(job)) | notices, 201, {"Location": f"jobs/{job.id}"})


def list_jobs(request: Request) -> Response:
    return json_response({"jobs": list(map(_described, backend_of(request).client.jobs()))})


def list_workers(request: Request) -> Response:
    workers = [
        {"name": worker.name, "jobs": worker.jobs, "busy": worker.busy, "tasks": worker.tasks}
        for worker in backend_of(request).client.workers()
    ]
    return json_response({"workers": workers})


def poll(request: Request) -> Response:
    return json_response(_described(_job(request).status()))


def cancel(request: Request) -> Response:
    return json_response(_described(_job(request).cancel()))


async def events(request: Request) -> Response:
    """Server-sent events: `progress` while the job lives, then one `end`."""
    backend, job = backend_of(request), _job(request)

    async def stream(status: JobStatus) -> AsyncIterator[str]:
        try:
            while not status.ended:
                yield _event("progress", _described(status))
                status = await backend.status(job, EVENT_SECONDS)
            yield _event("end", _described(status))
        except (UnknownJobError, UnreachableError) as error:
            yield _event("lost", {"error": str(error)})

    unbuffered = {"X-Accel-Buffering": "no"}
    return StreamingResponse(stream(await backend.status(job)), 200, unbuffered, "text/event-stream")


def _event(name: str, content: dict[str, Any]) -> str:
    return f"event: {name}\ndata: {json.dumps(content)}\n\n"


async def result(request: Request) -> Response:
    """The best plan so far or, with ?wait, the final one."""
    backend, job = backend_of(request), _job(request)
    suffix = f".{request.path_params['format']}"
    if suffix not in MEDIA_TYPES:
        raise HTTPException(404, f"a result ends in one of {', '.join(MEDIA_TYPES)}")
    waiting = request.query_params.get("wait", "false").lower() not in ("false", "0")
    status = await backend.status(job)
    while waiting and not status.ended and not await request.is_disconnected():
        status = await backend.status(job, 1)
    if status.state == "failed":
        raise HTTPException(409, f"the job failed: {status.message}")
    content = await backend.compute(_render, backend, job.id, suffix)
    name = quote(f"{status.name or status.id}-plan{suffix}", safe="", errors="replace")
    headers = {
        "Content-Disposition": f"inline; filename*=UTF-8''{name}",
        "Tourmarket-Job-State": status.state,
    }
    return Response(content, 200, headers, MEDIA_TYPES[suffix])


def _render(backend: Backend, job_id: str, suffix: str) -> bytes:
    plan = backend.job_with_problem(job_id).result(wait=False)
    if suffix == ".geojson" and plan.problem.coordinates is None:
        raise InputError("GeoJSON needs coordinates, and this problem has only a matrix")
    content = writing.render(plan, suffix, backend.shapes(plan) if suffix in WITH_ROADS else None)
    return content.encode(errors="replace") if isinstance(content, str) else content


async def drawing(request: Request) -> Response:
    """What the live page draws. Roads are fetched only for the final plan."""
    backend = backend_of(request)

    def view(job: Job) -> Response:
        ended = job.status().ended
        plan = job.result(wait=False)
        return json_response(plan_view(plan, backend.shapes(plan) if ended else None))

    return await backend.compute(view, backend.job_with_problem(request.path_params["id"]))
