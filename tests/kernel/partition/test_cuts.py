from itertools import product

import numpy as np
import pytest

from tests.support.instances import generated, in_plane, started
from tests.support.random_problems import random_problem
from tourmarket.kernel.partition.arborescence import Arborescence, arborescence_of, weighted_tree
from tourmarket.kernel.partition.cuts import Cut, regions_of
from tourmarket.kernel.partition.layout import centres, layout
from tourmarket.kernel.plan.appraisal import check_same_stock
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.master.schemes.regions import RegionParameters

pytestmark = pytest.mark.filterwarnings("ignore::tourmarket.model.errors.InputWarning")


def cut(name, instance, plan, count, seed=0):
    return regions_of(name, Cut(instance, plan, count, np.random.default_rng(seed), RegionParameters()))


def runs_round_the_depot(points_by_region):
    x, y = np.concatenate(points_by_region).T
    labels = np.repeat(range(len(points_by_region)), list(map(len, points_by_region)))
    ordered = labels[np.argsort(np.arctan2(y, x))]
    return (ordered != np.roll(ordered, 1)).sum()


@pytest.mark.parametrize("name", ["sectors", "polar", "arborescence"])
def test_regions_hold_the_whole_plan(name):
    for seed, start in product(range(40), (None, "cheapest")):
        instance, plan = started(random_problem(seed, 1 + seed % 20), start)
        check_same_stock(instance, plan, Tourplan.joined(cut(name, instance, plan, 2 + seed % 9)))


def test_first_sectors_hold_equal_numbers_of_stops():
    instance, plan = started(generated("uniform"))
    regions = cut("sectors", instance, plan, 4)
    assert [len(region.absent) for region in regions] == [25] * 4
    assert runs_round_the_depot([layout(instance)[region.absent] for region in regions]) == 4


def test_later_sectors_hold_equal_numbers_of_tours_and_move():
    instance, plan = started(generated("uniform", 200), "savings")
    cuts = [cut("sectors", instance, plan, 4, seed) for seed in range(6)]
    for regions in cuts:
        assert np.ptp([len(region.kinds) for region in regions]) <= 1
        assert runs_round_the_depot([centres(instance, region) for region in regions]) == 4
    assert len({frozenset(region.nodes.tobytes() for region in regions) for regions in cuts}) > 1


def test_an_unserved_stop_joins_the_tour_nearest_in_angle():
    instance, _ = started(in_plane([(9, 0), (-9, 0), (1, 5), (-1, 5), (1, -5), (-1, -5)], 3))
    plan = Tourplan.of([(0, [1]), (0, [2])], [3, 4, 5, 6], [2])
    for seed in range(4):
        regions = cut("sectors", instance, plan, 2, seed)
        assert {r.nodes[0]: (r.absent.tolist(), r.spare[0]) for r in regions} == {
            1: ([3, 5], 1),
            2: ([4, 6], 1),
        }


def test_many_polar_regions_form_rings():
    instance, plan = started(generated("grid", k=8, q=2))
    radii = [np.hypot(*layout(instance)[region.absent].T) for region in cut("polar", instance, plan, 32)]
    assert len(radii) == 32
    assert all(radii[i].max() <= radii[i + 1].min() for i in range(31) if i % 4 != 3)


@pytest.mark.parametrize("mu", [0, 0.7, 2])
def test_each_node_takes_its_lightest_arc_towards_the_depot(mu):
    points = layout(started(generated("clustered", 150))[0])[1:] + np.random.default_rng(1).random((150, 2))
    ends = np.vstack((points, [0, 0]))
    for point, parent in zip(points, weighted_tree(points, mu).parents, strict=True):
        nearer = np.flatnonzero(np.hypot(*ends.T) < np.hypot(*point))
        arcs = ends[nearer] - point
        cosines = arcs @ -point / np.hypot(*arcs.T) / np.hypot(*point)
        assert parent == nearer[(np.hypot(*arcs.T) * (1 + mu * (1 - cosines))).argmin()]


def test_the_decomposition_cuts_as_few_arcs_as_possible():
    chance = np.random.default_rng(2)
    for _ in range(20):
        parents = [int(chance.integers(node + 1, 9)) for node in range(8)]
        weights = chance.integers(1, 6, 8).astype(float)
        fewest = 8
        for cuts in product((False, True), repeat=8):
            tops = [8] * 9
            for node in reversed(range(8)):
                tops[node] = node if cuts[node] else tops[parents[node]]
            if np.bincount(tops[:8], weights).max() <= 9:
                fewest = min(fewest, sum(cuts))
        tops = Arborescence(parents, list(range(8))).components(weights, 9)
        assert np.bincount(tops, weights).max() <= 9
        assert len(set(tops) - {8}) == fewest


@pytest.mark.parametrize("matrix", [False, True])
def test_the_arborescence_keeps_valleys_together(matrix):
    valleys = [(step * x, step * y) for x, y in ((1, 0), (0, 1), (-1, -1)) for step in range(10, 22)]
    instance, plan = started(in_plane(valleys, 4, matrix=matrix))
    regions = sorted(region.absent.tolist() for region in cut("arborescence", instance, plan, 3))
    assert regions == [list(range(first, first + 12)) for first in (1, 13, 25)]
    assert arborescence_of(instance, 0.7).parents[12] != instance.problem.size
