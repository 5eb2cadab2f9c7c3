"""tourmarket solve"""

import time
from typing import Any

import click

from tourmarket.cli.input_options import input_options
from tourmarket.cli.options import config_option, method_parameters, search_options
from tourmarket.cli.progress import Progress
from tourmarket.client.interrupts import held_interrupts
from tourmarket.worker.children import MOST_PROCESSES, ChildProcesses, usable_cores

_EXIT_SECONDS = 0.03


@click.command()
@click.argument("file")
@search_options
@click.option(
    "--workers", type=click.IntRange(1, MOST_PROCESSES), metavar="N", help="Default: every usable core."
)
@config_option
@input_options
@click.pass_obj
def solve(began: float | None, /, file: str, **given: Any) -> None:
    """Solve FILE on this machine.

    FILE is VRPLIB, TSPLIB, Solomon, Li & Lim, VROOM JSON, CSV or .xlsx; - is standard input. The time limit
    covers the whole command, or with --map or --geocoder what follows the reading. Ctrl-C writes the best
    plan so far.
    """
    began = began or time.monotonic()
    with ChildProcesses((given["workers"] or usable_cores()) - 1) as children:
        # Imported only now, so that the children start up alongside.
        from tourmarket.cli import files
        from tourmarket.client import embedded, request

        files.check_outputs(given)
        source = files.read_source(file, given)
        if given["map"] or given["geocoder"]:  # a map's first use can outlast any limit
            began = time.monotonic()
        problem = source.problem
        files.check_outputs(given, problem)
        problem, options = request.prepared(
            problem, request.search_settings({**given, "parameters": method_parameters()})
        )
        kept_back = files.writing_seconds(source, given["outputs"]) + _EXIT_SECONDS
        with held_interrupts() as interrupts:
            with Progress(given["quiet"]) as progress:
                plan = embedded.search(problem, options, children, began - kept_back, progress, interrupts)
            files.deliver(plan, source.suffix, given)
            files.tell_of(plan, given)
