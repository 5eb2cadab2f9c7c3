"""Every public function, class and method says what each of its parameters means."""

import inspect
import re
from dataclasses import fields

import pytest

import tourmarket
from tourmarket.client.client import Job


def public_callables():
    for owner in (*(getattr(tourmarket, name) for name in tourmarket.__all__), Job):
        if inspect.isclass(owner) and issubclass(owner, Exception):
            continue
        if owner is not Job:  # nobody constructs one
            yield owner
        if inspect.isclass(owner):
            yield from (
                value for name, value in vars(owner).items() if inspect.isfunction(value) and name[0] != "_"
            )


@pytest.mark.parametrize("public", list(public_callables()), ids=lambda public: public.__qualname__)
def test_each_parameter_is_described(public):
    assert public.__doc__
    described = set(re.findall(r"(?m)^ +\**(\w+):", inspect.getdoc(public)))
    assert set(inspect.signature(public).parameters) - {"self"} <= described


@pytest.mark.parametrize("name", ["Problem", "Vehicle", "Profile", "Break"])
def test_each_field_has_a_type(name):
    assert [
        field.name for field in fields(getattr(tourmarket, name)) if "Any" in str(field.type).split("[")[0]
    ] == []
