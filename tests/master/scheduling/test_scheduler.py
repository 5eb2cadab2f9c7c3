"""The scheduler as a state machine: events in, messages out, on a clock of the test's own."""

import math

import numpy as np
import pytest

import tourmarket
from tourmarket.kernel.plan.tourplan import Score, Tourplan
from tourmarket.master.scheduling.assignment import JOBS_PER_WORKER
from tourmarket.master.scheduling.job import Job
from tourmarket.master.scheduling.progress import Snapshot
from tourmarket.master.scheduling.scheduler import Scheduler
from tourmarket.master.schemes.scheme import Scheme, Work
from tourmarket.proto import messages as wire


class Tally(Scheme):
    """Has work for up to `width` workers at a time, and takes the cost that an answer states."""

    def __init__(self, width=math.inf, seconds=0.1):
        self.width, self.seconds = width, seconds
        self.out, self.abandoned, self.left, self.moments = set(), 0, [], []

    def next_work(self, worker, moment):
        self.moments.append(moment)
        if len(self.out) >= self.width:
            return None
        self.out.add(work := Work("tally", {}, self.seconds))
        return work

    def accept(self, work, answer, moment):
        self.offer(Tourplan.of([], [], []), Score(0, 0, answer["cost"], 1))
        self.out.remove(work)

    def abandon(self, work):
        self.out.remove(work)
        self.abandoned += 1

    def worker_left(self, worker):
        self.left.append(worker)


class Bench:
    """Workers here load at once, beat while time passes, and answer searches when the test says so."""

    def __init__(self):
        self.scheduler = Scheduler(lambda _: None, lambda _: None, lease=4.0)
        self.now, self.tasks, self.heard, self.frozen = 100.0, {}, [], set()

    def add(self, name, limit=10.0, scheme=None, **options):
        status = wire.JobStatus(name, name, "queued", 1, "auto", "cost", 0.0, limit)
        job = Job(Snapshot(status), scheme or Tally(), lambda _: {}, np.zeros(1, np.uint8), **options)
        self.scheduler.add(job, self.now)
        self.deliver()
        return job

    def join(self, *peers):
        for peer in peers:
            self.say(peer, wire.Hello(peer, 1, tourmarket.__version__))

    def say(self, peer, message):
        self.scheduler.receive(peer, message, self.now)
        self.deliver()

    def answer(self, peer, cost=5.0, **more):
        task = self.tasks.pop(peer)
        self.say(peer, wire.Result(task.task, 0.1, {"cost": cost, **more}))
        return task.job

    def kill(self, peer):
        self.tasks.pop(peer, None)
        self.scheduler.lose(peer, "killed", self.now, blame=True)
        self.deliver()

    def wait(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.now = min(end, max(self.now, self.scheduler.alarm))
            for peer in set(self.scheduler.workers) - self.frozen:
                self.say(peer, wire.Beat(self.tasks[peer].task if peer in self.tasks else 0))
            self.scheduler.advance(self.now)
            self.deliver()

    def deliver(self):
        while self.scheduler.outbox:
            peer, message = self.scheduler.outbox.popleft()
            self.heard.append((peer, message))
            if isinstance(message, wire.Load):
                self.scheduler.receive(peer, wire.Result(message.task, 0.0, {}), self.now)
            elif isinstance(message, wire.Task):
                self.tasks[peer] = message

    def got(self, peer, kind):
        return [message for to, message in self.heard if to == peer and isinstance(message, kind)]


@pytest.fixture
def bench():
    return Bench()


def test_the_clock_starts_with_the_first_worker(bench):
    job = bench.add("a", limit=1)
    bench.wait(50)
    assert job.status(bench.now)[8:] == (0.0, 0, None, None, 0, "waiting for a worker")
    bench.join("w")
    bench.wait(0.5)
    assert (job.state, job.clock(bench.now)) == ("running", 0.5)


def test_the_clock_waits_while_no_worker_is_left(bench):
    bench.join("w")
    job = bench.add("a", limit=2)
    bench.wait(0.5)
    bench.answer("w")
    bench.kill("w")
    bench.wait(50)
    assert (job.state, job.clock(bench.now), job.status(bench.now).message) == (
        "running",
        0.5,
        "waiting for a worker",
    )
    bench.join("v")
    bench.wait(1.4)
    assert job.state == "running"
    bench.wait(0.7)
    assert job.state == "done"


def test_the_clock_waits_while_the_master_stands_still(bench):
    bench.join("w")
    job = bench.add("a", limit=2)
    bench.wait(0.5)
    bench.now += 25
    bench.answer("w")
    assert (job.state, job.ending, job.clock(bench.now)) == ("running", None, 0.5)


def test_a_default_limit_counts_only_the_share_of_a_core_that_the_job_gets(bench):
    paced, limited = bench.add("paced", limit=100), bench.add("limited", limit=100)
    paced.is_paced = True
    bench.join("w")
    for _ in range(30):
        bench.wait(0.1)
        bench.answer("w", processor_share=0.5)
    before = paced.clock(bench.now), limited.clock(bench.now)
    bench.wait(1)
    assert paced.clock(bench.now) - before[0] == pytest.approx(0.25)
    assert limited.clock(bench.now) - before[1] == pytest.approx(1)


def test_at_the_limit_the_last_tasks_are_awaited_then_stopped_then_merged(bench):
    bench.join("w")
    job = bench.add("a", limit=1)
    bench.answer("w", 9)
    bench.wait(1.01)
    assert not bench.got("w", wire.Stop)
    bench.wait(0.02)
    assert bench.got("w", wire.Stop)
    bench.answer("w", 7)
    assert (job.state, job.score.cost, bench.tasks) == ("done", 7, {})
    assert bench.got("w", wire.Forget)


def test_a_job_outlasts_its_limit_until_it_has_a_plan(bench):
    bench.join("w")
    job = bench.add("a", limit=0, scheme=Tally(seconds=math.inf))
    bench.wait(300)
    assert job.state == "running" and not bench.got("w", wire.Stop)
    bench.answer("w")
    assert job.state == "done"


def test_cancel_keeps_the_best_plan_even_if_the_worker_never_answers(bench):
    bench.join("w")
    job = bench.add("a")
    bench.answer("w", 9)
    bench.scheduler.cancel(job, bench.now)
    bench.wait(1.1)
    assert (job.state, job.score.cost) == ("cancelled", 9)


def test_a_scheme_is_asked_again_at_the_time_that_it_names(bench):
    scheme = Tally(width=0)
    scheme.wake_at = 0.0123
    bench.join("w")
    bench.add("a", scheme=scheme)
    bench.wait(0.1)
    assert any(moment.now == pytest.approx(0.0123, abs=1e-5) for moment in scheme.moments)


def test_each_result_has_every_idle_worker_asked_again(bench):
    bench.join("u", "v", "w")
    job = bench.add("a", scheme=Tally(width=1))
    job.scheme.width = 3
    bench.answer(*bench.tasks)
    assert len(bench.tasks) == 3


def test_a_scheme_without_state_in_workers_is_not_asked_for_each_in_vain(bench):
    class Stateless(Tally):
        worker_left = Scheme.worker_left

    bench.join(*map(str, range(50)))
    job = bench.add("a", scheme=Stateless(width=1))
    job.scheme.width, job.scheme.moments = 5, []
    bench.answer(*bench.tasks)
    assert len(bench.tasks) == 5 and len(job.scheme.moments) == 6


def test_jobs_share_workers_evenly_and_get_them_back(bench):
    bench.join(*"uvwxy")
    long, short = bench.add("long", limit=1000), bench.add("short", limit=1)
    for peer in "uvwxy":
        bench.answer(peer)
    assert (long.scheme.moments[-1].workers, short.scheme.moments[-1].workers) == (3, 2)
    assert len(long.scheme.left) == 2
    bench.answer(next(iter(short.workers)).peer)
    bench.wait(2)
    assert (short.state, len(long.workers)) == ("done", 5)


def test_one_worker_divides_its_time_and_not_its_tasks(bench):
    bench.join("w")
    lengths = {"slow": 0.3, "quick": 0.03}
    spent = dict.fromkeys(lengths, 0.0)
    for name in lengths:
        bench.add(name, limit=1000)
    while sum(spent.values()) < 30:
        name = bench.tasks["w"].job
        bench.wait(lengths[name])
        spent[bench.answer("w")] += lengths[name]
    assert spent["slow"] == pytest.approx(spent["quick"], abs=1)


def test_like_jobs_queue_but_a_short_one_passes_them(bench):
    bench.join("w")
    longs = [bench.add(f"long{n}", limit=1000) for n in range(JOBS_PER_WORKER + 2)]
    short = bench.add("short", limit=1)
    bench.answer("w")
    assert bench.tasks["w"].job == short.id
    assert [bool(job.workers) for job in longs] == [True] * JOBS_PER_WORKER + [False] * 2


def test_an_endless_task_gives_way_to_a_new_job(bench):
    bench.join("w")
    counted = bench.add("counted", limit=None, scheme=Tally(seconds=math.inf), repeatable=True)
    bench.answer("w")
    bench.wait(60)
    assert not counted.scheme.abandoned
    bench.add("short", limit=1)
    bench.wait(1)
    assert counted.scheme.abandoned == 1 and bench.got("w", wire.Refused)[-1].code == "rejoin"
    bench.join("w")
    assert bench.tasks["w"].job == "short"


def test_a_frozen_worker_costs_its_lease_and_its_late_answer_is_dropped(bench):
    bench.join("w")
    job = bench.add("a", limit=100, scheme=Tally(width=1, seconds=math.inf))
    bench.join("spare")
    bench.frozen.add("w")
    bench.wait(3.9)
    assert "spare" not in bench.tasks
    bench.wait(0.7)
    assert "spare" in bench.tasks and (job.scheme.abandoned, len(job.scheme.left)) == (1, 1)
    bench.answer("w", 1)
    assert job.score is None and bench.got("w", wire.Refused)[-1].code == "rejoin"


def test_a_short_task_cannot_be_renewed_for_ever(bench):
    bench.join("w")
    job = bench.add("a", limit=100)
    bench.wait(30)
    assert job.scheme.abandoned == 1


def test_a_master_that_stood_still_blames_no_worker(bench):
    bench.join("w")
    job = bench.add("a", limit=100)
    bench.wait(1)
    bench.scheduler.advance(bench.now + 20)
    assert job.scheme.abandoned == 0


def test_a_repeated_result_counts_once(bench):
    bench.join("w")
    job = bench.add("a")
    task = bench.tasks["w"].task
    bench.answer("w", 9)
    bench.say("w", wire.Result(task, 0.1, {"cost": 1.0}))
    assert (job.tasks, job.score.cost) == (1, 9)


def test_a_task_that_kills_three_workers_fails_only_its_job(bench):
    bench.join(*"uvwxyz")
    poison, other = bench.add("poison", scheme=Tally(width=1)), bench.add("other", scheme=Tally(width=1))
    for _ in range(3):
        bench.wait(0.1)
        bench.kill(next(peer for peer, task in bench.tasks.items() if task.job == "poison"))
    assert (poison.state, other.state) == ("failed", "running")
    assert "(tally) brought down 3 workers" in poison.message


def test_deaths_at_one_time_or_between_successes_fail_no_job(bench):
    bench.join(*"stuvwxyz")
    job = bench.add("a")
    bench.wait(0.1)
    for peer in "stuv":
        bench.kill(peer)
    for peer in "wxy":
        for survivor in (peer, "z", "z"):
            bench.wait(0.1)
            bench.answer(survivor)
        bench.kill(peer)
    assert job.state == "running"


def test_invalid_results_harm_no_job_and_the_sender_learns_why(bench):
    job = bench.add("a")
    for _ in range(5):
        bench.join("liar")
        bench.say("liar", wire.Result(bench.tasks.pop("liar").task, 0.1, {}))
    assert job.state == "running" and job.scheme.abandoned == 5
    assert "cost" in bench.got("liar", wire.Refused)[-1].reason


def test_a_fault_in_a_scheme_fails_only_its_job(bench):
    bench.join("w")
    faulty, other = bench.add("faulty", scheme=Tally(width=None)), bench.add("other")
    assert (faulty.state, other.state) == ("failed", "running")


def test_a_repeatable_job_is_told_of_the_same_workers_throughout(bench):
    bench.join("u", "v")
    job = bench.add("a", limit=None, repeatable=True)
    bench.kill("u")
    bench.answer("v")
    assert {(moment.workers, moment.limit) for moment in job.scheme.moments} == {(2, math.inf)}


def test_a_worker_of_another_release_is_refused(bench):
    bench.say("w", wire.Hello("w", 1, "0.0.0"))
    assert bench.got("w", wire.Refused)[0].code == "version" and not bench.scheduler.workers


def test_the_history_is_bounded_and_keeps_both_ends(bench):
    bench.join("w")
    job = bench.add("a", limit=1000)
    for cost in range(3000, 0, -1):
        bench.now += 0.1
        bench.answer("w", float(cost))
    snapshot = job.snapshot(bench.now)
    assert 100 < len(snapshot.history) <= 400
    assert (snapshot.history[0][1], snapshot.history[-1][1]) == (3000, 1)
    assert snapshot.statistics["busy_share"] == pytest.approx(1)
