"""tourmarket check"""

from typing import Any

import click

from tourmarket.cli.input_options import input_options
from tourmarket.cli.options import config_option, objective_option
from tourmarket.cli.progress import counted, summary


@click.command()
@click.argument("file")
@click.argument("plan_file", metavar="PLAN")
@click.option("-o", "--output", metavar="OUT.json", help="Write the answer of VROOM's plan mode.")
@objective_option
@config_option
@input_options
@click.pass_context
def check(
    context: click.Context,
    /,
    file: str,
    plan_file: str,
    output: str | None,
    objective: str | None,
    **given: Any,
) -> None:
    """Judge PLAN by the rules of FILE. PLAN is a .sol file, VROOM output, or a request with steps.

    Prints the cost, and exits with 1 if the plan breaks a rule or leaves out a required stop.
    """
    import json
    import time
    import warnings

    from tourmarket.cli import files
    from tourmarket.files import load, save
    from tourmarket.formats import sol, text, vroom
    from tourmarket.model.errors import InputError
    from tourmarket.model.plan import Plan
    from tourmarket.outputs.vroom import plan_mode_response

    began = time.perf_counter()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*options: c is ignored")  # it asks for this very command
        problem = files.read_source(file, given, json_errors=False).problem
    data, name = load(plan_file)
    stated = vroom.load(data) if files.is_json(data) else None
    has_steps = stated is not None and "routes" not in stated
    if output and not (has_steps and output.lower().endswith(".json")):
        raise InputError("-o writes a .json file, and needs a PLAN whose vehicles have steps")
    if stated is not None and has_steps:
        loaded = time.perf_counter()
        judgement = vroom.judge_steps(stated, problem, objective or "cost")
        plan, violations, unassigned = judgement.plan, judgement.violations, judgement.unassigned
        if output:
            spent = {"loading": loaded - began, "solving": time.perf_counter() - loaded}
            save(output, json.dumps(plan_mode_response(judgement, spent=spent)) + "\n")
    else:
        routes = (
            sol.parse(text.decode(data, name), name, problem)
            if stated is None
            else vroom.read_routes(stated, problem)
        )
        plan = Plan(problem, routes, objective=objective or "cost")
        violations = [*plan.violations, *(() if stated is None else vroom.audit(stated, plan))]
        unassigned = list(plan.unassigned)
    faults = [f"{violation.cause}: {violation.message}" for violation in violations]
    faults += [f"unassigned: {entry.message}" for entry in unassigned if not problem.prizes[entry.stop]]
    verdict = f"not valid: {counted(len(faults), 'broken rule')}" if faults else "valid"
    click.echo("\n".join([*faults, summary(plan), verdict]))
    context.exit(1 if faults else 0)
