"""The instances of a data folder, from its best-known.csv."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path


@dataclass(frozen=True)
class Case:
    """An instance. `checker` is a program that judges plans; without one, tourmarket's evaluator does."""

    path: Path
    rounding: str
    objective: str = "cost"
    best_routes: int | None = None
    best_cost: float | None = None
    checker: Path | None = None

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def folder(self) -> str:
        return self.path.parent.name


def find_checker(data: Path) -> Path | None:
    checker = data.resolve().parent / "tools" / "check_plan.py"
    return checker if checker.is_file() else None


def read_cases(data: Path, folders: Sequence[str] = (), only: Sequence[str] = ()) -> list[Case]:
    """The rows of `data`/best-known.csv that lie in `folders` and whose names match a pattern of `only`."""
    with (data / "best-known.csv").open(newline="") as table:
        cases = [
            Case(
                (data / row["file"]).resolve(),
                row["rounding"],
                row["objective"],
                int(row["routes"]) if row["routes"] else None,
                float(row["cost"]) if row["cost"] else None,
                find_checker(data),
            )
            for row in csv.DictReader(table)
        ]
    wanted = {Path(folder).name for folder in folders}
    if unknown := wanted - {case.folder for case in cases}:
        raise ValueError(f"best-known.csv has no instance in {', '.join(sorted(unknown))}")
    return [
        case
        for case in cases
        if (not wanted or case.folder in wanted)
        and (not only or any(fnmatch(case.name.lower(), pattern.lower()) for pattern in only))
    ]
