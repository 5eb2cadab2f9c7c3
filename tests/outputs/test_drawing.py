import html
import json
import re

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from tests.support.plans import MARKUP, morning_plan
from tourmarket.model.plan import Plan
from tourmarket.model.problem import Problem
from tourmarket.model.vehicle import Vehicle
from tourmarket.outputs.layout import lay_out


def test_a_matrix_of_plane_distances_gives_back_the_plane():
    lengths = pdist(np.random.default_rng(1).uniform(0, 100, (90, 2)))
    layout = lay_out(Problem(distances=squareform(lengths), vehicles=Vehicle()))
    assert layout.estimated
    assert pdist(layout.points) == pytest.approx(lengths)


def test_places_across_the_date_line_lie_side_by_side():
    problem = Problem(coordinates=[(179.9, 60), (-179.9, 60)], metric="great-circle", vehicles=Vehicle())
    west, east = lay_out(problem).points
    assert east[0] - west[0] == pytest.approx(Plan(problem, [[1]]).distance / 2, rel=1e-3)


def test_the_report_is_one_file_with_the_plan_as_data(tmp_path):
    morning_plan(MARKUP).write(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert MARKUP not in page
    assert "default-src 'none'" in (policy := html.unescape(re.search('Policy" content="(.*?)"', page)[1]))
    assert "http" not in policy
    links = {"www.google.com", "maps.apple.com", "www.openstreetmap.org"}
    names_in_gpx = {"www.topografix.com", "opendatacommons.org"}
    assert set(re.findall("https?://([^/]*)", page)) == links | names_in_gpx
    view = json.loads(re.search('type="application/json">(.*?)</script>', page)[1])
    assert view["labels"][1] == MARKUP
    assert [route["path"] for route in view["routes"]] == [[0, 1, 2, 0], [0, 3, 0]]


def test_plot_draws_each_route_and_marks_the_unassigned(tmp_path):
    pytest.importorskip("matplotlib").use("agg")
    ax = morning_plan().plot()
    lines, _, _, unassigned = ax.collections
    assert lines.get_segments()[1].tolist() == [[0, 0], [-600, 0], [0, 0]]
    assert unassigned.get_offsets().tolist() == [[-600, 600]]
    assert Plan(morning_plan().problem, []).plot(ax) is ax
    ax.figure.savefig(tmp_path / "plan.png")
