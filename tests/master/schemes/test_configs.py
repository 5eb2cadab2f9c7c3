import json
from dataclasses import asdict
from importlib import import_module

import pytest

from tests.support.cluster import ROOT
from tourmarket.cli.serve import master, worker
from tourmarket.client.config import read_config
from tourmarket.model.options import METHODS, Options


@pytest.mark.parametrize("method", METHODS)
def test_a_methods_config_holds_its_defaults(method):
    config = read_config(ROOT / "configs" / f"{method}.toml")
    defaults = asdict(import_module(f"tourmarket.master.schemes.{method.replace('-', '_')}").Parameters())
    assert config["method"] == method
    assert config["parameters"] == json.loads(json.dumps(defaults))


def test_every_config_is_tested():
    assert {path.stem for path in (ROOT / "configs").glob("*")} == {*METHODS, "cluster"}


def test_the_clusters_config_holds_the_commands_defaults_or_is_an_example():
    config = read_config(ROOT / "configs" / "cluster.toml")
    defaults = {option.name: option.default for command in (master, worker) for option in command.params}
    examples = {"keys", "state", "time_limit"}
    expected = {**defaults, "objective": Options().objective}
    assert {key: config[key] for key in config.keys() - examples} == {
        key: expected[key] for key in config.keys() - examples
    }
