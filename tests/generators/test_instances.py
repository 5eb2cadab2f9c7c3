import numpy as np
import pytest
from click.testing import CliRunner

from tests.support.sheets import EXAMPLES, read_text
from tourmarket.cli.generate import generate as command
from tourmarket.formats.reading import read
from tourmarket.generators.instances import generate
from tourmarket.model.errors import InputError
from tourmarket.model.plan import Plan


@pytest.mark.parametrize("stops", [0, 1, 300])
@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize("kind", ["uniform", "clustered", "orders"])
def test_every_stop_can_be_served(kind, windows, stops):
    problem = read_text(generate(kind, stops, windows=windows))
    assert len(problem.stops) == stops
    assert Plan(problem, [[stop] for stop in problem.stops]).feasible
    assert np.isfinite(problem.windows).all() == (windows or kind == "orders")


@pytest.mark.parametrize("kind", ["uniform", "clustered", "orders"])
def test_the_seed_decides(kind):
    first, again, other = (read_text(generate(kind, seed=seed)).coordinates.tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_clusters_leave_most_of_the_square_empty():
    def squares(kind):
        return len(np.unique(read_text(generate(kind, 1000)).coordinates // 50, axis=0))

    assert squares("clustered") < 0.6 * squares("uniform")


def test_taillards_grid():
    problem = read_text(generate("grid", k=2, q=3))
    assert {*map(tuple, problem.coordinates[1:])} == {(i, j) for i in range(1, 13) for j in range(1, 13)}
    assert (problem.coordinates[0].tolist(), problem.vehicle(0).capacity) == ([6.5, 6.5], (6,))
    assert (problem.demands.sum(), problem.rounding) == (144, "none")


def test_the_command_writes_a_file_and_refuses_foreign_options(tmp_path):
    CliRunner().invoke(command, ["clustered", "--stops", "7", "--windows", "-o", str(tmp_path / "a.vrp")])
    assert len(read(tmp_path / "a.vrp").stops) == 7
    with pytest.raises(InputError, match="--stops does not apply to grid"):
        CliRunner().invoke(command, ["grid", "--stops", "7"], catch_exceptions=False)


def test_the_examples_read():
    town = read(EXAMPLES / "orders.csv", fleet=EXAMPLES / "fleet.csv")
    assert town.demands.sum() < sum(vehicle.count * vehicle.capacity[0] for vehicle in town.vehicles)
    assert [len(read(EXAMPLES / name).stops) for name in ("uniform-100.vrp", "request.json")] == [100, 8]
