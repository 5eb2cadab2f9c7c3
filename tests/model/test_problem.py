import math
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

from tests.model.test_plan import only, street
from tourmarket.model.errors import InputError
from tourmarket.model.problem import Problem
from tourmarket.model.travel import Profile
from tourmarket.model.vehicle import Break, Vehicle


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"vehicles": []}, "no vehicles"),
        ({"demands": [0, 1, -1, 0]}, r"demands\[2\] is negative"),
        ({"service": [0, 1, math.nan, 0]}, r"service\[2\] is not a finite"),
        ({"service": [0, 1]}, "one number for each of the 4 nodes"),
        ({"demands": [1, 1, 1, 1]}, "at a depot"),
        ({"windows": only(1, (9, 5))}, r"windows\[1\] closes before it opens"),
        ({"windows": only(1, [(0, 5), (4, 9)])}, r"windows\[1\] overlap"),
        ({"windows": [1, 2, 3, 4]}, "windows must have a pair"),
        ({"windows": 5}, "windows must have a pair"),
        ({"shipments": [1, 2]}, "a shipment is"),
        ({"precedences": [1, 2]}, "a precedence is"),
        ({"groups": [1, 2]}, "groups must be"),
        ({"ids": 4}, "ids must have one entry"),
        ({"speed": [1, 2]}, "speed must be one number"),
        ({"profiles": {"default": [[0]]}}, "must be a Profile"),
        ({"precedences": [(1, 2), (2, 1)]}, "circle"),
        ({"shipments": [(0, 1, 1)]}, "which is a depot"),
        ({"vehicle": {"start": 2}}, "not a depot"),
        ({"vehicle": {"breaks": [(0, 5)]}}, "must be a list of Break"),
        ({"vehicle": {"steps": (1.5,)}}, "whole number"),
        ({"vehicle": {"capacity": [1, 2]}, "demands": 1}, "differ in their number of dimensions"),
        ({"vehicle": {"window": (9, 5)}}, "before it opens"),
    ],
)
def test_bad_fields_are_named(fields, message):
    with pytest.raises(InputError, match=message):
        street(**fields)


def test_a_problem_keeps_its_own_unchangeable_numbers():
    matrix = np.ones((2, 2))
    problem = Problem(distances=matrix, vehicles=Vehicle())
    matrix[0, 1] = 9
    assert problem.profiles["default"].distances[0, 1] == 1
    with pytest.raises(FrozenInstanceError):
        problem.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        problem.service[1] = 1


def test_one_whole_number_is_one_skill():
    assert street({"skills": 7}, skills=only(1, 7)).skills[1] == {"7"}


def test_a_road_that_one_matrix_lacks_is_missing_in_all():
    profile = Profile(durations=[[0, 1], [2, 0]], costs=[[0, math.inf], [3, 0]])
    assert profile.durations.tolist() == [[0, math.inf], [2, 0]]


def test_numpy_ids_become_plain_ones():
    problem = street({"id": np.int64(3)}, ids=list(np.arange(4)))
    assert {type(identity) for identity in (*problem.ids, problem.vehicles[0].id)} == {int}


def test_a_breaks_windows_may_not_overlap():
    with pytest.raises(InputError, match="overlap"):
        Break(windows=[(0, 100), (10, 20)])
