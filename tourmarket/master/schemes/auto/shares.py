"""How the rounds of a population are shared among its ways of improving a plan."""

from dataclasses import dataclass
from enum import Enum

_LEAST_SHARE = 0.2  # of trades, and of retries
_REPACKING, _REPACKING_IN_VAIN = 1.5, 0.2  # times the rounds of the other two
_IN_VAIN = 2  # tasks in a row without a gain
_MEMORY = 0.97  # what is left of a way's record after each of its tasks


class Way(Enum):
    TRADE, RETRY, REPACK = range(3)


@dataclass
class _Record:
    gain: float = 0.0
    rounds: float = 1.0
    failures: int = 0  # in a row
    owed: float = 0.0  # rounds


class Shares:
    """Repacking has a set share while it gains. Trades and retries divide the rest by their late gains."""

    def __init__(self) -> None:
        self._records = {way: _Record() for way in Way}

    def choose(self, ways: list[Way]) -> Way:
        return max(ways, key=lambda way: self._records[way].owed)

    def spend(self, way: Way, rounds: float, ways: list[Way]) -> None:
        """Only the `ways` that were open get a claim to make up for it."""
        trade, retry = (self._records[way].gain / self._records[way].rounds for way in (Way.TRADE, Way.RETRY))
        trading = min(max(trade / (trade + retry), _LEAST_SHARE), 1 - _LEAST_SHARE) if trade + retry else 0.5
        repacking = _REPACKING if self._records[Way.REPACK].failures < _IN_VAIN else _REPACKING_IN_VAIN
        shares = {Way.TRADE: trading, Way.RETRY: 1 - trading, Way.REPACK: repacking}
        for other in ways:
            self._records[other].owed += rounds * shares[other] / sum(shares[open_way] for open_way in ways)
        self._records[way].owed -= rounds

    def note(self, way: Way, rounds: int, gain: float) -> None:
        record = self._records[way]
        record.failures = 0 if gain else record.failures + 1
        record.gain, record.rounds = record.gain * _MEMORY + gain, record.rounds * _MEMORY + max(rounds, 1)
