"""What a release offers and what it reads, as JSON. This runs under old releases as well as today's."""

import dataclasses
import inspect
import json
import re
import urllib.error
import urllib.request
from collections.abc import Mapping, Set

import click
import numpy as np

import tourmarket
from tourmarket.cli.group import commands

REQUESTS = (
    "GET /",
    "GET /health",
    "GET /workers",
    "GET /metrics",
    "GET /jobs",
    "GET /jobs/{id}",
    "GET /jobs/{id}/events",
    *(f"GET /jobs/{{id}}/result.{kind}?wait" for kind in ("json", "sol", "csv", "xlsx", "geojson", "html")),
    "POST /jobs/{id}/cancel",
    "GET /jobs/000000000000",
    "POST /",
    "POST /jobs?time_limit=5&iterations=5&seed=1&method=auto&objective=cost&name=posted",
    "POST /jobs?no_such_option=1",
)


def plain(value):
    """Problems, plans and statuses as lists, dictionaries, strings and finite numbers."""
    if isinstance(value, tourmarket.Plan):
        names = "objective", "routes", "violations", "cost", "distance", "duration", "value", "history"
        found = {name: plain(getattr(value, name)) for name in (*names, "statistics", "feasible")}
        return found | {"unassigned": [[entry.stop, entry.reason] for entry in value.unassigned]}
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if hasattr(value, "_asdict"):
        return plain(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): plain(entry) for key, entry in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Set):
        return sorted(value)
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    return value if isinstance(value, str | int | float | None) else [plain(entry) for entry in value]


def arguments(function):
    """Each one's name, kind, and default as text, which is None where it must be given."""
    return [
        [name, entry.kind.name, None if entry.default is entry.empty else repr(entry.default)]
        for name, entry in inspect.signature(function).parameters.items()
    ]


def members(instance):
    """The public attributes; a method comes with its arguments."""
    found = {name: getattr(instance, name) for name in dir(instance) if not name.startswith("_")}
    return {name: arguments(entry) if inspect.ismethod(entry) else None for name, entry in found.items()}


def python_names(client, job):
    """`job` has ended with a plan that leaves a stop out; its problem has matrices and a break."""
    plan, problem = job.result(), job.problem()
    samples = {
        "Client": client,
        "Job": job,
        "Status": job.status(),
        "Worker": client.workers()[0],
        "Problem": problem,
        "Profile": problem.profiles["default"],
        "Vehicle": problem.vehicles[0],
        "Break": problem.vehicles[0].breaks[0],
        "Plan": plan,
        "Route": plan.routes[0],
        "Step": plan.routes[0].steps[0],
        "Unassigned": plan.unassigned[0],
        "Violation": tourmarket.Plan(problem, [problem.stops]).violations[0],
    }
    public = {name: getattr(tourmarket, name) for name in tourmarket.__all__}
    errors = {
        name for name, entry in public.items() if inspect.isclass(entry) and issubclass(entry, Exception)
    }
    return {
        "calls": {name: arguments(entry) for name, entry in public.items() if name not in errors},
        "errors": {name: [base.__name__ for base in public[name].__mro__] for name in sorted(errors)},
        "members": {name: members(sample) for name, sample in samples.items()},
    }


def flags(command=commands, path="tourmarket"):
    """By command: its options under each spelling, and its arguments by position."""
    found, positions = {path: {}}, iter(range(len(command.params)))
    for entry in command.params:
        is_option = isinstance(entry, click.Option)
        for name in [*entry.opts, *entry.secondary_opts] if is_option else [f"#{next(positions)}"]:
            found[path][name] = {
                "form": [is_option and entry.is_flag, entry.multiple, entry.nargs],
                "required": entry.required,
                "variable": entry.envvar,
                "choices": list(getattr(entry.type, "choices", ())),
                "range": [getattr(entry.type, end, None) for end in ("min", "max")],
            }
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            found |= flags(command.get_command(context, name), f"{path} {name}")
    return found


def answer(url, request, job_id, body):
    """The status, the media type, and the keys or metrics in the answer to one of REQUESTS."""
    method, path = request.format(id=job_id).split()
    asking = urllib.request.Request(url + path, body if method == "POST" else None, method=method)
    try:
        reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(asking, timeout=60)
    except urllib.error.HTTPError as refusal:
        reply = refusal
    with reply:
        media, content = reply.headers.get_content_type(), reply.read()
    if media.endswith("json") and content:
        names = _keys(json.loads(content))
    else:
        names = re.findall(r"(?m)^(?:# TYPE|event:) (\w+)", content.decode(errors="replace"))
    return {"status": reply.status, "media": media, "names": sorted(set(names))}


def _keys(document, path=""):
    if isinstance(document, list):
        for entry in document:
            yield from _keys(entry, path)
    elif isinstance(document, dict):
        for key, entry in document.items():
            yield path + key
            yield from _keys(entry, f"{path}{key}.")
