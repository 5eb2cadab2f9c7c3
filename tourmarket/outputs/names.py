"""What people call a plan's stops and steps."""

from tourmarket.model.problem import Problem
from tourmarket.model.route import Step, Unassigned
from tourmarket.model.vehicle import Vehicle


def node_label(problem: Problem, node: int) -> str:
    if problem.names and problem.names[node]:
        return str(problem.names[node])
    if problem.ids and problem.ids[node] is not None:
        return str(problem.ids[node])
    return f"{'Depot' if node in problem.depots else 'Stop'} {node}"


def break_name(vehicle: Vehicle, step: Step) -> str:
    return "Driving break" if step.break_index is None else vehicle.breaks[step.break_index].name


def step_label(problem: Problem, vehicle: Vehicle, step: Step) -> str:
    if step.kind == "break":
        return break_name(vehicle, step) or "Break"
    if step.node is None:
        return step.kind.capitalize()
    return ("Reload at " if step.kind == "reload" else "") + node_label(problem, step.node)


def named_reason(problem: Problem, left: Unassigned) -> str:
    """The message, with the stop's name if it lacks that."""
    name = problem.names[left.stop] if problem.names else None
    return f"{name}, {left.message}" if name and name not in left.message else left.message
