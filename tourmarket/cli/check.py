"""tourmarket check"""

from typing import Any

import click

from tourmarket.cli.input_options import input_options
from tourmarket.cli.options import config_option, objective_option
from tourmarket.cli.progress import counted, summary


@click.command()
@click.argument("file")
@click.argument("plan_file", metavar="PLAN")
@objective_option
@config_option
@input_options
@click.pass_context
def check(context: click.Context, /, file: str, plan_file: str, objective: str | None, **given: Any) -> None:
    """Judge PLAN, a .sol file or VROOM output, by the rules of FILE.

    Prints the cost, and exits with 1 if the plan breaks a rule or leaves out a required stop.
    """
    from tourmarket.cli import files
    from tourmarket.files import load
    from tourmarket.formats import sol, text, vroom
    from tourmarket.model.plan import Plan

    problem = files.read_source(file, given, json_errors=False).problem
    data, name = load(plan_file)
    stated = vroom.load(data) if files.is_json(data) else None
    routes = (
        sol.parse(text.decode(data, name), name, problem)
        if stated is None
        else vroom.read_routes(stated, problem)
    )
    plan = Plan(problem, routes, objective=objective or "cost")
    violations = [*plan.violations, *(() if stated is None else vroom.audit(stated, plan))]
    faults = [f"{violation.cause}: {violation.message}" for violation in violations]
    faults += [f"unassigned: {entry.message}" for entry in plan.unassigned if not problem.prizes[entry.stop]]
    verdict = f"not valid: {counted(len(faults), 'broken rule')}" if faults else "valid"
    click.echo("\n".join([*faults, summary(plan), verdict]))
    context.exit(1 if faults else 0)
