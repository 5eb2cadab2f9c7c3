"""Rounds a second under each rule, on a generated day on which every rule binds.

    python -m benchmarks.rules [--stops 500] [--time-limit 3] [--seeds 3] [RULE ...]

The rules take turns, one worker each, so that a change in the machine's speed meets them all.
"""

import argparse
from statistics import geometric_mean

import tourmarket
from benchmarks.harness.days import day_with
from benchmarks.harness.fleet_days import ALL_RULES as RULES
from benchmarks.harness.tables import markdown_table


def rounds_per_second(rule: str, stops: int, seed: int, seconds: float) -> float:
    problem, objective = day_with([rule], stops, seed), "longest" if rule == "longest" else "cost"
    plan = tourmarket.solve(problem, objective=objective, time_limit=seconds, workers=1, seed=seed)
    assert plan.feasible, rule
    return float(plan.statistics["iterations"] / seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("rules", nargs="*", help=", ".join(RULES))
    parser.add_argument("--stops", type=int, default=500)
    parser.add_argument("--time-limit", type=float, default=3.0)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    rules = list(dict.fromkeys(["plain", *(args.rules or RULES)]))
    runs = [
        [rounds_per_second(rule, args.stops, seed, args.time_limit) for rule in rules]
        for seed in range(args.seeds)
    ]
    speeds = [geometric_mean(column) for column in zip(*runs, strict=True)]
    rows = [
        [rule, f"{speed:,.0f}", f"{speeds[0] / speed:.1f}"] for rule, speed in zip(rules, speeds, strict=True)
    ]
    print(markdown_table(["Rule", "Rounds a second", "Times slower"], rows))


if __name__ == "__main__":
    main()
