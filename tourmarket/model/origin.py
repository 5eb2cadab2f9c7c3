"""Where a problem came from."""

from tourmarket.model.problem import Problem

VROOM = "vroom"  # among Problem.output_hints: it was a VROOM request, whose sender expects JSON


def was_request(problem: Problem) -> bool:
    return VROOM in problem.output_hints
