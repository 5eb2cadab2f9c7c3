"""A zip archive with a page for each driver's phone, and a GPX file where there are places on the globe.

The pages have no script, since the previews of mail and chat apps run none.
"""

import io
import re
import zipfile

from tourmarket.model.plan import Plan
from tourmarket.outputs import gpx
from tourmarket.outputs.cards import Cards
from tourmarket.outputs.extras import Extras
from tourmarket.outputs.faults import Wording
from tourmarket.outputs.pages import render_still_page


def render(plan: Plan, extras: Extras) -> bytes:
    cards, output = Cards(plan, extras.units), io.BytesIO()
    wording = Wording(plan.problem, extras.units)
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for count, route in enumerate(plan.routes, 1):
            label, steps = cards.vehicles[route.vehicle], list(cards.of(route))
            stem = f"{count:0{len(str(len(plan.routes)))}}-{_file_name(label)}"
            page = render_still_page(
                "driver",
                title=label,
                plan_name=plan.problem.name,
                headline=cards.headline(route),
                violations=list(map(wording.of, route.violations)),
                cards=steps,
                credit=extras.credit,
            )
            archive.writestr(f"{stem}.html", page.encode(errors="replace"))
            if cards.units.geographic:
                archive.writestr(f"{stem}.gpx", gpx.document(label, [(route, steps)], cards, extras))
    return output.getvalue()


def _file_name(label: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", label))[:50] or "vehicle"
