"""The commands that talk to a running master."""

import json
import signal
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import click

from tourmarket.cli.input_options import input_options
from tourmarket.cli.options import (
    connection_options,
    method_parameters,
    output_options,
    quiet_option,
    road_options,
    search_options,
    warn_if_exposed,
)
from tourmarket.cli.progress import Progress, describe, figure
from tourmarket.client.interrupts import held_interrupts
from tourmarket.model.errors import notice

if TYPE_CHECKING:
    from tourmarket.client.client import Client, Job
    from tourmarket.proto.messages import JobStatus, WorkerStatus

_job_argument = click.argument("job_id", metavar="ID")


def _client(given: dict[str, Any]) -> "Client":
    from tourmarket.client.client import Client

    endpoint = warn_if_exposed(given["connect"], given["keys"], given["insecure"])
    return click.get_current_context().with_resource(Client(endpoint, keys=given["keys"]))


def _follow(job: "Job", quiet: bool, interrupts: Sequence[int] = ()) -> "JobStatus":
    with Progress(quiet) as progress:
        for status in job.progress():
            progress(status)
            if interrupts:
                break
    return status


def _deliver(job: "Job", wait: bool, suffix: str | None, given: dict[str, Any]) -> None:
    from tourmarket.cli import files

    plan = job.result(wait=wait)
    if suffix is None:  # another command read the input
        for text in plan.problem.warnings:
            notice(text)
    files.deliver(plan, suffix or files.natural_suffix(plan.problem), given)
    files.tell_of(plan, given)


def _line(status: "JobStatus") -> str:
    return f"job {status.id} {status.state}: {describe(status).strip()}"


@click.command()
@click.argument("file")
@search_options
@click.option("--detach", is_flag=True, help="Print the job's id and do not wait.")
@connection_options
@input_options
def submit(file: str, detach: bool, **given: Any) -> None:
    """Solve FILE on a cluster.

    The time limit runs from the job's first worker on. Ctrl-C cancels the job and writes its best plan.
    """
    from tourmarket.cli import files

    if detach and given["outputs"]:
        raise click.UsageError("--detach writes no plan; fetch it later with `tourmarket result ID -o OUT`")
    client = _client(given)
    files.check_outputs(given)
    source = files.read_source(file, given)
    files.check_outputs(given, source.problem)
    search = {
        name: given[name]
        for name in ("time_limit", "iterations", "seed", "method", "objective", "initial", "now")
    }
    job = client.submit(source.problem, parameters=method_parameters(), **search)
    if detach:
        click.echo(job.id)
        return
    if not given["quiet"]:
        click.echo(f"job {job.id}", err=True)
    with held_interrupts() as interrupts:
        if not _follow(job, given["quiet"], interrupts).ended:
            if signal.SIGINT not in interrupts:
                click.echo(f"job {job.id} goes on; `tourmarket result {job.id}` fetches its plan", err=True)
                raise KeyboardInterrupt
            click.echo(_line(job.cancel()), err=True)
        _deliver(job, True, source.suffix, given)


@click.command()
@_job_argument
@click.option("--wait", is_flag=True, help="Wait for the job's end.")
@output_options
@quiet_option
@road_options
@connection_options
def result(job_id: str, wait: bool, **given: Any) -> None:
    """Write a job's best plan so far."""
    from tourmarket.cli import files

    files.check_outputs(given)
    job = _client(given).job(job_id)
    status = _follow(job, given["quiet"]) if wait else job.status()
    if status.state != "done" and status.value is not None and not given["quiet"]:
        click.echo(_line(status), err=True)
    _deliver(job, wait, None, given)


@click.command()
@_job_argument
@connection_options
@click.pass_context
def watch(context: click.Context, /, job_id: str, **given: Any) -> None:
    """Show a job's progress until it ends. Ctrl-C leaves the job running."""
    status = _follow(_client(given).job(job_id), quiet=False)
    click.echo(_line(status))
    context.exit(1 if status.state == "failed" else 0)


@click.command()
@_job_argument
@connection_options
def cancel(job_id: str, **given: Any) -> None:
    """End a job's search. The job keeps its best plan."""
    click.echo(_line(_client(given).job(job_id).cancel()))


@click.command()
@click.argument("job_ids", metavar="[ID]...", nargs=-1)
@click.option(
    "--older-than", type=click.FloatRange(0), metavar="DAYS", help="All jobs that ended longer ago."
)
@connection_options
def remove(job_ids: tuple[str, ...], older_than: float | None, **given: Any) -> None:
    """Delete ended jobs, with their problems and plans."""
    if not job_ids and older_than is None:
        raise click.UsageError("name a job, or give --older-than")
    client = _client(given)
    for job_id in job_ids:
        client.job(job_id).remove()
    pruned = 0 if older_than is None else client.prune(older_than * 86_400)
    click.echo(f"removed {len(job_ids) + pruned}")


@click.command()
@click.option(
    "--limit", type=click.IntRange(0, 10_000), default=20, show_default=True, help="Ended jobs to list."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
@connection_options
def jobs(limit: int, as_json: bool, **given: Any) -> None:
    """List the jobs, and the workers with their busy share."""
    client = _client(given)
    listed, workers = client.jobs(limit), client.workers()
    if as_json:
        click.echo(
            json.dumps({"jobs": [job._asdict() for job in listed], "workers": [w._asdict() for w in workers]})
        )
        return
    _table(
        "job name state stops method submitted seconds best vehicles workers note",
        list(map(_job_row, listed)),
    )
    click.echo()
    _table("worker busy tasks jobs", list(map(_worker_row, workers)))


def _job_row(job: "JobStatus") -> list[object]:
    seconds = f"{job.seconds:.1f}" + ("" if job.time_limit is None else f"/{job.time_limit:.4g}")
    submitted = time.strftime("%m-%d %H:%M:%S", time.localtime(job.submitted))
    best = ["", ""] if job.value is None else [figure(job.value), job.vehicles]
    names = [job.id, job.name[:30], job.state, job.stops, job.method]
    return [*names, submitted, seconds, *best, job.workers or "", job.message]


def _worker_row(worker: "WorkerStatus") -> list[object]:
    return [worker.name, f"{worker.busy:.0%}", worker.tasks, " ".join(worker.jobs)]


def _table(headings: str, rows: list[list[object]]) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    if not rows:
        click.echo(f"no {headings.split()[0]}s")
        return
    table = Table(*headings.split(), box=None, pad_edge=False)
    for row in rows:
        table.add_row(*(Text("".join(filter(str.isprintable, str(cell)))) for cell in row))
    console = Console(width=10_000)  # an id that is cut or wrapped cannot be copied
    with console.capture() as capture:
        console.print(table)
    click.echo("\n".join(line.rstrip() for line in capture.get().splitlines()))
