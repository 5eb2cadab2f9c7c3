"""Nominal speeds, by which the stages are sized. A measured speed would make counted runs differ."""

from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.rules.table import LINKED, Check, Rule, check_for

ROUNDS_PER_SECOND = 400_000  # where the sieve's word is final
KICKS_PER_SECOND = 25_000
_SLOWDOWN = {Check.SIEVE: 1, Check.TRIAL: 1.5, Check.WALK: 4}
_SLOWDOWN_BY_PAIRS = 4


def rounds_per_second(instance: Instance) -> float:
    paired = instance.rules & {*LINKED, Rule.RELOADS}
    return ROUNDS_PER_SECOND / (_SLOWDOWN_BY_PAIRS if paired else _SLOWDOWN[check_for(instance.rules)])
