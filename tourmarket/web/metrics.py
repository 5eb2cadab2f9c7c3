"""The master's state in Prometheus's text format."""

from collections.abc import Iterator, Mapping

from starlette.requests import Request
from starlette.responses import Response

from tourmarket.web.backend import backend_of

STATES = ("queued", "running", "done", "cancelled", "failed")
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n"})


def _family(name: str, meaning: str, label: str, samples: Mapping[str, float]) -> Iterator[str]:
    yield f"# HELP tourmarket_{name} {meaning}\n"
    yield f"# TYPE tourmarket_{name} {'counter' if name.endswith('_total') else 'gauge'}\n"
    for key, value in samples.items():
        labels = f'{{{label}="{key.translate(_ESCAPES)}"}}' if label else ""
        yield f"tourmarket_{name}{labels} {value}\n"


def metrics(request: Request) -> Response:
    client = backend_of(request).client
    workers = client.workers()
    running = [job for job in client.jobs() if job.state == "running"]
    families = (
        ("jobs", "Jobs that the master holds.", "state", dict.fromkeys(STATES, 0) | client.counts()),
        ("workers", "Connected workers.", "", {"": len(workers)}),
        ("worker_busy_ratio", "Share of time at work.", "worker", {one.name: one.busy for one in workers}),
        ("worker_tasks_total", "Tasks finished.", "worker", {one.name: one.tasks for one in workers}),
        ("job_seconds", "Search time of running jobs.", "id", {job.id: job.seconds for job in running}),
        (
            "job_value",
            "Objective value of the best plan of running jobs.",
            "id",
            {job.id: job.value for job in running if job.value is not None},
        ),
        ("http_responses_total", "HTTP responses.", "code", dict(request.app.state.responses)),
    )
    text = "".join(line for family in families for line in _family(*family))
    return Response(text, media_type="text/plain; version=0.0.4")
