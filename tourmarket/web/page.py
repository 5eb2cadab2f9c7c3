"""Assembles the live page."""

from pathlib import Path

from tourmarket.model.options import METHODS, OBJECTIVES
from tourmarket.outputs import writing
from tourmarket.outputs.pages import render_page
from tourmarket.roads.source import PROFILES, RoadSource

ASSETS = Path(__file__).with_name("assets")
PARTS = ("columns.js", "draft.js", "board.js", "dragging.js", "editor.js", "editor.css")


def live_page(roads: RoadSource) -> str:
    """The form offers only the ways of travel that the master's roads can serve."""
    return render_page(
        "live",
        ASSETS,
        title="Jobs",
        parts=PARTS,
        methods=METHODS,
        objectives=OBJECTIVES,
        suffixes=writing.SUFFIXES,
        profiles=PROFILES if roads.map or roads.osrm else (),
        trucks=bool(roads.map and not roads.osrm),
    )
