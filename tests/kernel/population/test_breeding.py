import numpy as np
import pytest

from benchmarks.harness.days import RULES, day_with
from tests.support.random_problems import random_problem
from tests.support.scattered import scattered
from tourmarket import Plan
from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.compiler import compile_problem
from tourmarket.kernel.plan.appraisal import check_same_stock
from tourmarket.kernel.plan.convert import routes_of, tourplan_of
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.population.breeding import Breeder
from tourmarket.kernel.population.grafting import grafted, seams
from tourmarket.kernel.population.priced import priced
from tourmarket.kernel.starts.choice import construct
from tourmarket.master.schemes.auto import Parameters
from tourmarket.model.options import OBJECTIVES


def started(instance, start="cheapest"):
    return priced(instance, construct(start, instance, tourplan_of(instance), 0, Budget()))


def breeder_for(instance, seed=0):
    chance = np.random.default_rng(seed)
    return Breeder(instance, Parameters().for_kernel(), 1.0, 0.05, None, Budget(), chance, pooled=500)


def check_no_loss(instance, before, after):
    check_same_stock(instance, before.plan, after.plan)
    assert not before.score.beats(priced(instance, after.plan).score)
    assert (
        Plan(instance.problem, routes_of(instance, after.plan), objective=instance.objective).violations == ()
    )


@pytest.mark.parametrize("seed", range(60))
def test_every_way_keeps_any_mix_of_rules(seed):
    instance = compile_problem(random_problem(seed, 25), OBJECTIVES[seed % 5])
    own, breeder = started(instance), breeder_for(instance, seed)
    donor = breeder.retry(own, 25)
    check_no_loss(instance, own, donor)
    for _ in range(3):
        check_no_loss(instance, own, breeder.trade(own, donor.plan))
        check_no_loss(instance, donor, breeder.trade(donor, own.plan))
    check_no_loss(instance, own, breeder.repack(own, Tourplan.pooled([donor.plan, *breeder.pools]), 400))


@pytest.mark.parametrize("rule", RULES)
def test_a_poor_plan_gains_from_a_good_one_under_each_rule(rule):
    instance = compile_problem(day_with([rule], 80, 1))
    own, breeder = started(instance), breeder_for(instance)
    donor, child = breeder.retry(own, 200), own
    for _ in range(6):
        child = breeder.trade(child, donor.plan)
    check_no_loss(instance, own, child)
    assert child.score.beats(own.score)


def test_a_graft_doubles_no_stop_and_names_those_that_it_loses():
    instance = compile_problem(scattered(9))
    plan = tourplan_of(instance, {0: [1, 2, 3], 1: [4, 5, 6], 2: [7, 8, 9]})
    donor = tourplan_of(instance, {0: [2, 1, 4], 1: [3, 5, 6], 2: [9, 8, 7]})
    child = grafted(instance, plan, donor, [0], [0])
    check_same_stock(instance, plan, child)
    assert child.absent.tolist() == [3] and sorted(child.nodes) == [1, 2, 4, 5, 6, 7, 8, 9]


def test_seams_are_where_no_parent_drives():
    instance = compile_problem(scattered(8))
    one, other = {0: [1, 2, 3, 4], 1: [5, 6, 7, 8]}, {0: [1, 2, 7, 8], 1: [5, 6, 3, 4]}
    child = {0: [1, 2, 7, 3, 4], 1: [5, 6, 8]}
    assert seams(instance, *(tourplan_of(instance, way) for way in (child, one, other))).tolist() == [
        3,
        6,
        7,
        8,
    ]
