"""tourmarket check"""

from typing import TYPE_CHECKING, Any

import click

from tourmarket.cli.input_options import input_options
from tourmarket.cli.options import config_option, objective_option, units_option
from tourmarket.cli.progress import counted, summary

if TYPE_CHECKING:
    from tourmarket.model.plan import Plan

_MOVES_LISTED = 50


@click.command()
@click.argument("file")
@click.argument("plan_file", metavar="PLAN")
@click.option("-o", "--output", metavar="OUT.json", help="Write the answer of VROOM's plan mode.")
@click.option("--initial", metavar="PLAN", help="An earlier plan, to tell and price what has moved.")
@click.option("--now", metavar="TIME", help="What --initial has begun by then must have stayed.")
@objective_option
@units_option
@config_option
@input_options
@click.pass_context
def check(
    context: click.Context,
    /,
    file: str,
    plan_file: str,
    output: str | None,
    initial: str | None,
    now: str | None,
    objective: str | None,
    units: str | None,
    **given: Any,
) -> None:
    """Judge PLAN by the rules of FILE. PLAN is .sol, .csv, .xlsx, VROOM output, or a request with steps.

    Prints the cost, and exits with 1 if the plan breaks a rule or leaves out a required stop.
    """
    import json
    import time
    import warnings

    from tourmarket.cli import files
    from tourmarket.client.request import replanned
    from tourmarket.files import load, save
    from tourmarket.formats import reading, text, vroom
    from tourmarket.model.errors import InputError, notice
    from tourmarket.model.plan import Plan
    from tourmarket.outputs.units import Units
    from tourmarket.outputs.vroom import plan_mode_response

    began = time.perf_counter()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*options: c is ignored")  # it asks for this very command
        problem = files.read_source(file, given, json_errors=False).problem
    if units == "miles" and not Units(problem).metres:
        notice("--units has no effect, as the unit of the problem's distances is not known")
    objective = objective or "cost"
    previous = None if initial is None else reading.read_routes(initial, problem)
    problem = replanned(problem, previous, now, objective)
    data, name = load(plan_file)
    with text.naming(name):
        stated = vroom.load(data) if files.is_json(data) else None
    has_steps = stated is not None and "routes" not in stated
    if output and not (has_steps and output.lower().endswith(".json")):
        raise InputError("-o writes a .json file, and needs a PLAN whose vehicles have steps")
    if stated is not None and has_steps:
        loaded = time.perf_counter()
        judgement = vroom.judge_steps(stated, problem, objective, previous)
        plan, violations, unassigned = judgement.plan, judgement.violations, judgement.unassigned
        if output:
            spent = {"loading": loaded - began, "solving": time.perf_counter() - loaded}
            save(output, json.dumps(plan_mode_response(judgement, spent=spent)) + "\n")
    else:
        routes = (
            reading.parse_routes(data, name, problem)
            if stated is None
            else vroom.read_routes(stated, problem)
        )
        plan = Plan(problem, routes, objective=objective, previous=previous)
        violations = [*plan.violations, *(() if stated is None else vroom.audit(stated, plan))]
        unassigned = list(plan.unassigned)
    faults = [f"{violation.cause}: {violation.message}" for violation in violations]
    faults += [f"unassigned: {entry.message}" for entry in unassigned if not problem.prizes[entry.stop]]
    verdict = f"not valid: {counted(len(faults), 'broken rule')}" if faults else "valid"
    click.echo("\n".join([*faults, *_moves(plan), summary(plan, units or "km"), verdict]))
    context.exit(1 if faults else 0)


def _moves(plan: "Plan") -> list[str]:
    from tourmarket.model.tables import Tables

    tables, lines = Tables(plan.problem), []
    for stop, before, after in plan.moved[:_MOVES_LISTED]:
        target = "no vehicle" if after is None else tables.vehicle_name(after)
        lines.append(f"moved: {tables.node_name(stop)} from {tables.vehicle_name(before)} to {target}")
    more = len(plan.moved) - _MOVES_LISTED
    return [*lines, f"moved: {more:,} more"] if more > 0 else lines
