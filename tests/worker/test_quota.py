import math
import os

import pytest

from tourmarket.worker import children
from tourmarket.worker.quota import cpu_quota

V1, V2 = "cgroup cgroup rw,cpu,cpuacct", "cgroup2 cgroup2 rw,nsdelegate"


def machine(folder, groups, top, system, quotas):
    """A process's folder under /proc, and a tree of groups with a blank in its path."""
    tree = folder / "the groups"
    for group, quota in quotas.items():
        (tree / group).mkdir(parents=True, exist_ok=True)
        if system == V2:
            (tree / group / "cpu.max").write_text(f"{quota} 50000\n")
        else:
            (tree / group / "cpu.cfs_quota_us").write_text(f"{quota}\n")
            (tree / group / "cpu.cfs_period_us").write_text("50000\n")
    (folder / "cgroup").write_text(groups + "\n")
    mounted = str(tree).replace(" ", r"\040")
    (folder / "mountinfo").write_text(
        f"21 1 8:1 / / rw,relatime - ext4 /dev/sda1 rw\n30 21 0:26 {top} {mounted} rw shared:4 - {system}\n"
    )
    return str(folder)


@pytest.mark.parametrize(
    ("groups", "top", "system", "quotas", "cores"),
    [
        pytest.param("0::/", "/", V2, {"": 75000}, 1.5, id="a container"),
        pytest.param("0::/a/b", "/", V2, {"a": "max", "a/b": 100000}, 2, id="a service"),
        pytest.param("0::/a/b/c", "/", V2, {"a": 150000, "a/b": 400000, "a/b/c": "max"}, 3, id="a parent"),
        pytest.param("0::/a", "/", V2, {"a": "max", "b": 50000}, math.inf, id="a sibling"),
        pytest.param("0::/../b", "/", V2, {"": 50000}, math.inf, id="outside the namespace"),
        pytest.param("0::/", "/", V2, {"": "many"}, math.inf, id="nonsense"),
        pytest.param("3:cpu,cpuacct:/a/b\n2:cpuset:/c\n0::/", "/", V1, {"a": 25000, "a/b": -1}, 0.5, id="v1"),
        pytest.param("3:cpu,cpuacct:/pod/x", "/pod/x", V1, {"": 200000}, 4, id="v1 container"),
        pytest.param("3:cpu,cpuacct:/pod/x/y", "/pod/x", V1, {"": 200000, "y": 50000}, 1, id="v1 nested"),
        pytest.param("3:cpu,cpuacct:/pod/xy", "/pod/x", V1, {"": 50000}, math.inf, id="v1 of another"),
        pytest.param("3:cpu,cpuacct:/", "/", V1, {"": -1}, math.inf, id="v1 without limit"),
    ],
)
def test_the_least_quota_above_the_process_counts(tmp_path, groups, top, system, quotas, cores):
    assert cpu_quota(machine(tmp_path, groups, top, system, quotas)) == cores


def test_a_system_without_groups_has_no_quota(tmp_path):
    assert cpu_quota(str(tmp_path)) == math.inf


@pytest.mark.parametrize(("quota", "cores"), [(0.1, 1), (2.5, 3), (64, 8), (math.inf, 8)])
def test_cores_are_bounded_by_quota_and_affinity(monkeypatch, quota, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(children, "cpu_quota", lambda: quota)
    assert children.usable_cores() == cores
