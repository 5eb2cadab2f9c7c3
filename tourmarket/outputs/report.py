"""The report: one HTML file that works offline."""

from html import escape

from tourmarket.model.plan import Plan
from tourmarket.outputs.extras import Extras, tile_origin
from tourmarket.outputs.pages import render_page
from tourmarket.outputs.view import plan_view

NOTEBOOK_HEIGHT = 760


def render(plan: Plan, extras: Extras | None = None) -> str:
    extras = extras or Extras()
    view = plan_view(
        plan, extras.shapes, extras.scenery, tiles=extras.tiles, units=extras.units, credit=extras.credit
    )
    pictures = tile_origin(view["tiles"]) if view["tiles"] else ""
    page = render_page(
        "report",
        parts=("driver.js", "driver.css"),
        pictures=pictures,
        title=plan.problem.name or "Plan",
        view=view,
    )
    return page.encode(errors="replace").decode()  # JSON input can carry lone surrogates


def notebook(plan: Plan) -> str:
    """The report in a frame, which keeps its style and scripts apart from the notebook's."""
    return (
        f'<iframe title="{escape(repr(plan))}" sandbox="allow-scripts allow-downloads allow-popups" '
        f'style="width:100%;height:{NOTEBOOK_HEIGHT}px;border:0" srcdoc="{escape(render(plan))}"></iframe>'
    )
