"""The routes of jobs and workers."""

import json
import math
from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Any
from urllib.parse import quote

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from tourmarket.client.client import Job, UnknownJobError
from tourmarket.formats import reading
from tourmarket.model.errors import UnreachableError
from tourmarket.model.plan import Plan
from tourmarket.outputs import writing
from tourmarket.proto.messages import JobStatus
from tourmarket.web.backend import Backend, backend_of
from tourmarket.web.errors import json_response
from tourmarket.web.notices import collecting
from tourmarket.web.uploads import Upload, receive_upload

EVENT_SECONDS = 0.25
MEDIA_TYPES = {
    ".sol": "text/plain",
    ".json": "application/json",
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    ".geojson": "application/geo+json",
    ".html": "text/html",
    ".gpx": "application/gpx+xml",
    ".zip": "application/zip",
}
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
    return await created(backend, partial(_start, backend, upload))


def _start(backend: Backend, upload: Upload) -> Job:
    problem = upload.read(backend.roads)
    initial = reading.parse_routes(*upload.files["initial"], problem) if "initial" in upload.files else None
    return backend.client.submit(problem, initial=initial, **upload.solving)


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
    suffix = requested_suffix(request)
    waiting = request.query_params.get("wait", "false").lower() not in ("false", "0")
    status = await backend.status(job)
    while waiting and not status.ended and not await request.is_disconnected():
        status = await backend.status(job, 1)
    if status.state == "failed":
        raise HTTPException(409, f"the job failed: {status.message}")

    def answer() -> Response:
        plan = backend.job_with_problem(job.id).result(wait=False)
        return plan_file(backend, plan, f"{status.name or status.id}-plan", suffix)

    response = await backend.compute(answer)
    response.headers["Tourmarket-Job-State"] = status.state
    return response


def requested_suffix(request: Request) -> str:
    suffix = f".{request.path_params['format']}"
    if suffix not in writing.SUFFIXES:
        raise HTTPException(404, f"a result ends in one of {', '.join(writing.SUFFIXES)}")
    return suffix


def plan_file(backend: Backend, plan: Plan, stem: str, suffix: str) -> Response:
    content = backend.render(plan, suffix)
    name = quote(stem + suffix, safe="", errors="replace")
    return Response(
        content.encode(errors="replace") if isinstance(content, str) else content,
        headers={"Content-Disposition": f"inline; filename*=UTF-8''{name}"},
        media_type=MEDIA_TYPES.get(suffix, "application/octet-stream"),
    )


async def drawing(request: Request) -> Response:
    """What the live page draws. Roads are fetched only for the final plan, and streets with ?streets."""
    backend = backend_of(request)

    def view(job: Job) -> Response:
        ended = job.status().ended
        plan = job.result(wait=False)
        shapes = backend.shapes(plan) if ended else None
        return json_response(backend.view(plan, shapes, "streets" in request.query_params))

    return await backend.compute(view, backend.job_with_problem(request.path_params["id"]))
