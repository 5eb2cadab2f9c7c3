"""The tours scheme (Bachem, Hochstättler and Malich, 6.1): workers own tours and bid; the master matches.

A round is a batch of trading graphs, built in a few exchanges of some levels each. An exchange starts when
all owners have answered the one before, since it needs their selling list. Meanwhile a worker bids in the
next round; tours that change drop out of the rounds that are open.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from tourmarket.kernel.budget import Budget
from tourmarket.kernel.compile.instance import Instance
from tourmarket.kernel.plan.appraisal import appraise
from tourmarket.kernel.plan.tourplan import Tourplan
from tourmarket.kernel.search.exchange.exchange import polish
from tourmarket.kernel.search.trading.clearing import Clearing
from tourmarket.kernel.search.trading.search import SimulatedTrading
from tourmarket.kernel.starts.choice import STARTS
from tourmarket.master.schemes.answers import checked
from tourmarket.master.schemes.scheme import Moment, Payload, Scheme, Work
from tourmarket.master.schemes.starting import Starting
from tourmarket.master.schemes.trading import TradingRules, start_for
from tourmarket.model.arrays import Floats, Ints
from tourmarket.model.options import Options, choose, within

_QUORUM_SECONDS = 2.0  # a repeatable run waits this long for all of its workers
_POLISH_SECONDS = 0.02  # the master does 3-opt and polishing, and has other jobs to serve


@dataclass(frozen=True, kw_only=True)
class Parameters(TradingRules):
    start: str = "paper"
    batch: int = 32
    exchanges: int = 2
    open_rounds: int = 2
    polish: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        choose(self.start, "start", ["paper", *STARTS])
        within(self.batch, "batch", 1, 1024)
        within(self.exchanges, "exchanges", 1)
        within(self.open_rounds, "open_rounds", 1, 16)


@dataclass(eq=False)
class Round:
    number: int
    circles: Ints
    versions: Ints  # of the tours in `circles` when the round opened
    pool: Floats
    penalty: float
    horizon: float
    seed: int
    levels: list[int]  # of each exchange that is not over
    owners: list[int]
    selling: Floats
    asked: set[int] = field(default_factory=set)
    answered: set[int] = field(default_factory=set)
    offers: dict[int, Floats] = field(default_factory=dict)

    def live_circles(self, versions: Ints) -> Ints:
        return np.where(versions[self.circles] == self.versions, self.circles, -1)

    def all_offers(self) -> list[Floats]:
        return [self.pool, *(self.offers[owner] for owner in self.owners)]


class Tours(Scheme):
    """The owner of a tour is the worker whose place in the list is its slot modulo the number of workers."""

    _plan: Tourplan
    _market: SimulatedTrading
    _clearing: Clearing
    _versions: Ints
    _told: Ints  # per slot, the version that its owner has once it has followed its orders

    def __init__(self, instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> None:
        self.instance, self.options, self.parameters, self._plan = instance, options, parameters, plan
        self._chance = np.random.default_rng(options.seed)
        self._workers: list[Hashable] = []
        self._equipped: set[Hashable] = set()
        self._orders: dict[int, list[tuple[int, int, int, int]]] = {}
        self._rounds: list[Round] = []
        self._starting = Starting(instance, plan, start_for(parameters.start, instance), options.seed)
        self._opened = self._records = 0
        self._began = self._last_answer = self._worker_seconds = self._busy_seconds = 0.0

    def next_work(self, worker: Hashable, moment: Moment) -> Work | None:
        if worker not in self._workers:
            self._workers.append(worker)
            self._deal()
        if self.best is None:
            return self._starting.next_work(worker, moment)
        if self.done or moment.now >= moment.limit:
            return None
        counted = self.options.iterations is not None
        if counted and not self._opened and len(self._workers) < moment.workers:
            self.wake_at = self._began + _QUORUM_SECONDS
            if moment.now < self.wake_at:
                return None
        self.wake_at = None
        owner = self._workers.index(worker)
        while True:
            for round_ in self._rounds:
                if owner in round_.owners and owner not in round_.asked:
                    return self._task(worker, owner, round_)
            if len(self._rounds) >= (1 if counted else self.parameters.open_rounds):
                return None
            self._open_round()

    def accept(self, work: Work, answer: Payload, moment: Moment) -> None:
        if work.note is None:
            self._begin(answer, moment)
            return
        _, owner, round_ = work.note
        offers, seconds = answer["offers"], answer["seconds"]
        if type(seconds) is not float or not 0 <= seconds < math.inf:
            raise ValueError("an answer's seconds must be a number")
        if round_ in self._rounds:
            self._audit(round_, work.payload["circles"], offers)
            round_.offers[owner] = offers
            round_.answered.add(owner)
            if len(round_.answered) == len(round_.owners):
                self._end_exchange(round_, moment)
        self._busy_seconds += seconds
        self._worker_seconds += len(self._workers) * (moment.now - self._last_answer)
        self._last_answer = moment.now

    def abandon(self, work: Work) -> None:
        if work.note is None:
            self._starting.abandon(work)
        else:
            self.worker_left(work.note[0])

    def worker_left(self, worker: Hashable) -> None:
        self._equipped.discard(worker)
        if worker in self._workers:
            self._workers.remove(worker)
            self._deal()

    def statistics(self) -> dict[str, float]:
        idle = max(0.0, 1 - self._busy_seconds / self._worker_seconds) if self._worker_seconds else 0.0
        return {"iterations": self.iterations, "rounds": self._opened, "idle_share": idle}

    def _begin(self, answer: Payload, moment: Moment) -> None:
        start = checked(self.instance, self._plan, answer["plan"])
        rules = self.parameters.rules_for(self.instance)
        self._market = SimulatedTrading(self.instance, start.plan, rules, self.options.seed)
        self._plan, self._clearing = start.plan, Clearing(self._market)
        self._versions = self._clearing.versions()
        self._began = self._last_answer = moment.now
        self.offer(start.plan, start.score)
        self._deal()
        self.done = not (start.plan.stop_count and len(self._versions)) or self.options.iterations == 0

    def _deal(self) -> None:
        """The workers have changed, so all get their tours anew from the master's copy."""
        self._rounds, self._orders = [], {}
        if self.best is not None:
            self._told = np.full_like(self._versions, -1)

    def _open_round(self) -> None:
        count = self.parameters.batch
        if self.options.iterations is not None:
            count = min(count, self.options.iterations - self.iterations)
        circles, pool, depth, horizon = self._clearing.open_round(count)
        exchanges = min(self.parameters.exchanges, depth)
        self._opened += 1
        self._rounds.append(
            Round(
                number=self._opened,
                circles=circles,
                versions=self._versions[circles],
                pool=pool,
                penalty=self._market.penalty,
                horizon=horizon,
                seed=int(self._chance.integers(2**62)),
                levels=[(depth + i) // exchanges for i in range(exchanges)],
                owners=np.unique(circles[circles >= 0] % len(self._workers)).tolist() or [0],
                selling=pool,
            )
        )

    def _task(self, worker: Hashable, owner: int, round_: Round) -> Work:
        workers = len(self._workers)
        circles = round_.live_circles(self._versions)
        own = np.arange(owner, len(self._versions), workers)
        stale = own[self._told[own] != self._versions[own]]
        self._told[stale] = self._versions[stale]
        sellers = round_.selling[:, 1]
        payload = {
            "plan": None if worker in self._equipped else self._plan,
            "sell_share": self.parameters.sell_share,
            "keep": self._orders.pop(owner, []),
            "tours": [(slot, self._clearing.stops(slot)) for slot in stale.tolist()],
            "open": [other.number for other in self._rounds],
            "round": round_.number,
            "circles": np.where(circles % workers == owner, circles, -1),
            "selling": round_.selling[(sellers < 0) | (sellers % workers != owner)],
            "levels": round_.levels[-1],
            "penalty": round_.penalty,
            "horizon": round_.horizon,
            "seed": round_.seed + owner + workers * len(round_.levels),
        }
        self._equipped.add(worker)
        round_.asked.add(owner)
        return Work("offers", payload, 0.0, (worker, owner, round_))

    def _audit(self, round_: Round, given: Ints, offers: Floats) -> None:
        """Checks that a worker speaks for its own tours only, and prices one of its sheets again."""
        if (
            offers.dtype != np.float64
            or offers.ndim != 2
            or len(offers) > given.size * self.parameters.max_level
        ):
            raise ValueError("the offers are not a table of the expected size")
        sheets, slots = offers[:, 0], offers[:, 1:2]
        if not ((sheets >= 0) & (sheets < len(given))).all():
            raise ValueError("an offer names no sheet of its round")
        if (slots < 0).any() or not (given[sheets.astype(np.intp)] == slots).any(axis=1).all():
            raise ValueError("an offer is for another worker's tour")
        self._clearing.audit(
            round_.live_circles(self._versions), offers, round_.penalty, round_.seed % len(given)
        )

    def _end_exchange(self, round_: Round, moment: Moment) -> None:
        round_.levels.pop()
        if not round_.levels:
            self._settle(round_, moment)
            return
        offers = np.concatenate(round_.all_offers())
        round_.selling, round_.asked, round_.answered = offers[offers[:, 3] != 0], set(), set()

    def _settle(self, round_: Round, moment: Moment) -> None:
        market, count = self._market, self.options.iterations
        if count is None:
            progress = (moment.now - self._began) / max(moment.limit - self._began, 1e-9)
        else:
            progress = self.iterations / count
        budget = Budget(_POLISH_SECONDS if count is None else moment.limit - moment.now)
        restarts, circles = market.restarts, round_.live_circles(self._versions)
        orders = self._clearing.settle(circles, round_.all_offers(), round_.penalty, min(progress, 1), budget)
        for sheet, slot, level in orders:
            self._orders.setdefault(slot % len(self._workers), []).append((round_.number, sheet, slot, level))
            self._told[slot] += 1
        self._rounds = [
            other for other in self._rounds if other is not round_ and market.restarts == restarts
        ]
        self._versions, self.iterations = self._clearing.versions(), market.iterations
        if market.records > self._records:
            self._records, plan = market.records, market.best()
            if self.parameters.polish:
                plan = polish(self.instance, plan, budget)
            self.offer(plan, appraise(self.instance, plan))
        self.done = count is not None and self.iterations >= count


def build(instance: Instance, options: Options, parameters: Parameters, plan: Tourplan) -> Scheme:
    return Tours(instance, options, parameters, plan)
