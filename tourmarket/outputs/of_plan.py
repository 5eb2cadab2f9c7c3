"""What the methods of `Plan` call: the one way in which the model reaches a layer above it."""

from typing import Any

from tourmarket.model.plan import Plan
from tourmarket.outputs.writing import write

__all__ = ["notebook", "plot", "write"]


def plot(plan: Plan, ax: Any) -> Any:
    from tourmarket.outputs import plot

    return plot.plot(plan, ax)


def notebook(plan: Plan) -> str:
    from tourmarket.outputs import report

    return report.notebook(plan)
