"""The CPU time that Linux's control groups, of version 1 or 2, allow this process."""

import math
import os
import re
from collections.abc import Iterator


def cpu_quota(process: str = "/proc/self") -> float:
    """In cores: the least quota of the process's group and the groups above it; infinity without one."""
    return min(map(_quota, _groups(process)), default=math.inf)


def _groups(process: str) -> Iterator[str]:
    paths: dict[str, str] = {}
    for line in _text(process, "cgroup").splitlines():
        if match := re.fullmatch(r"\d+:([^:]*):(/.*)", line):
            paths |= dict.fromkeys(match[1].split(","), match[2])
    for controller, top, folder in _mounts(process):
        if controller not in paths:
            continue
        # A container may have only its own part of the tree mounted, and know its group by the host's name.
        above, own = ([name for name in path.split("/") if name] for path in (top, paths[controller]))
        below = own[len(above) :]
        if own[: len(above)] == above and ".." not in below:
            yield from (os.path.join(folder, *below[:depth]) for depth in range(len(below) + 1))


def _mounts(process: str) -> Iterator[tuple[str, str, str]]:
    """The controller, which is empty in version 2; the group that is mounted; and where."""
    for line in _text(process, "mountinfo").splitlines():
        if match := re.fullmatch(r"(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S* (\S+)", line):
            top, folder, kind, options = match.groups()
            if kind == "cgroup2" or "cpu" in options.split(","):
                yield "" if kind == "cgroup2" else "cpu", _unescaped(top), _unescaped(folder)


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), path)


def _quota(group: str) -> float:
    words = (
        _text(group, "cpu.max") or f"{_text(group, 'cpu.cfs_quota_us')} {_text(group, 'cpu.cfs_period_us')}"
    )
    try:
        quota, period = map(int, words.split())
    except ValueError:  # "max", or a group without this controller
        return math.inf
    return quota / period if quota > 0 and period > 0 else math.inf


def _text(folder: str, name: str) -> str:
    try:
        with open(os.path.join(folder, name), "rb") as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""
