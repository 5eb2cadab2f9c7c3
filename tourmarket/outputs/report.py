"""The report: one HTML file that works offline."""

from html import escape

from tourmarket.model.plan import Plan
from tourmarket.outputs.pages import render_page
from tourmarket.outputs.view import plan_view
from tourmarket.outputs.writing import Shapes

NOTEBOOK_HEIGHT = 760


def render(plan: Plan, shapes: Shapes | None = None) -> str:
    """`shapes` has road geometry, as longitudes and latitudes, by vehicle number."""
    page = render_page("report", title=plan.problem.name or "Plan", view=plan_view(plan, shapes))
    return page.encode(errors="replace").decode()  # JSON input can carry lone surrogates


def notebook(plan: Plan) -> str:
    """The report in a frame, which keeps its style and scripts apart from the notebook's."""
    return (
        f'<iframe title="{escape(repr(plan))}" sandbox="allow-scripts" '
        f'style="width:100%;height:{NOTEBOOK_HEIGHT}px;border:0" srcdoc="{escape(render(plan))}"></iframe>'
    )
