"""Small plans whose figures can be worked out by hand."""

from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle

MARKUP = "</script><img src=x onerror=document.title='run'>"
HOUR = 3600


def morning_plan(first_stop="Bakery"):
    """At 1 m/s, the van must be at the first stop at 8:10, and is at the mill 35 minutes before it opens."""
    problem = Problem(
        name="Monday",
        coordinates=[(0, 0), (600, 0), (600, 600), (-600, 0), (-600, 600)],
        names=["Yard", first_stop, "Mill", "School", "Quarry"],
        demands=[0, 2, 3, 4, 60],
        service=300,
        windows=[None, (8 * HOUR, 8 * HOUR + 600), (9 * HOUR, 10 * HOUR), None, None],
        vehicles=[Vehicle(name=name, capacity=10, window=(8 * HOUR, 12 * HOUR)) for name in ("Van", "Bike")],
        clock_times=True,
    )
    return Plan(problem, [[1, 2], [3]], history=[(0.1, 4000.0, 2), (0.5, 3248.5, 2)])
