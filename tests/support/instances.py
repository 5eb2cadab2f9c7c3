import numpy as np

from tourmarket.formats.reading import parse
from tourmarket.generators.instances import generate
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.convert import tourplan_of
from tourmarket.kernel.starts.choice import construct
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle


def generated(kind, stops=100, **options):
    return parse(generate(kind, stops, **options).encode(), "sample.vrp")


def in_plane(points, capacity, count=None, matrix=False, **fields):
    """Stops of demand 1 around a depot at the origin."""
    points = np.vstack(([0, 0], points))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    travel = {"distances": distances} if matrix else {"coordinates": points}
    demands = [0] + [1] * (len(points) - 1)
    return Problem(vehicles=[Vehicle(count=count, capacity=capacity)], demands=demands, **travel, **fields)


def started(problem, start=None, objective="cost"):
    instance = compile_problem(problem, objective)
    plan = tourplan_of(instance, None)
    return instance, construct(start, instance, plan, 1, Budget()) if start else plan
