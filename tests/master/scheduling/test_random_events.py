"""The scheduler and real schemes under seeded loss, repeats, reordering and deaths."""

import random
from functools import partial
from importlib import import_module

import numpy as np
import pytest

import tourmarket
from tests.support.cluster import is_whole, uniform
from tourmarket.kernel.plan.convert import routes_of
from tourmarket.master.scheduling.job import Job
from tourmarket.master.scheduling.progress import new_job
from tourmarket.master.scheduling.scheduler import Scheduler
from tourmarket.master.schemes.methods import prepare
from tourmarket.model.options import Options
from tourmarket.proto import messages as wire
from tourmarket.worker.context import Context


class Storm:
    """Workers answer at once with a very short search; the network does what it likes with each message."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.scheduler = Scheduler(lambda _: None, lambda _: None, lease=0.5)
        self.now, self.flying, self.births = 0.0, [], 0
        self.workers = {}  # contexts by job, by peer
        self.jobs, self.problems, self.instances, self.scores = {}, {}, {}, {}

    def submit(self):
        name, chance = f"job{len(self.jobs)}", self.chance
        problem = self.problems[name] = uniform(chance.choice([8, 40, 250]), chance.randrange(1000))
        options = chance.choice([Options(time_limit=chance.uniform(0, 3)), Options(iterations=100)])
        self.instances[name], scheme = prepare(problem, options)
        routes, past = partial(routes_of, self.instances[name]), new_job(name, problem, options, 0.0)
        self.jobs[name] = Job(
            past, scheme, routes, np.zeros(1, np.uint8), repeatable=bool(options.iterations)
        )
        self.scheduler.add(self.jobs[name], self.now)

    def post(self, to_master, peer, message):
        for _ in range(self.chance.choices([0, 1, 2], [3, 90, 7])[0]):
            delay = self.chance.expovariate(self.chance.choices([100, 2], [95, 5])[0])
            self.flying.append((self.now + delay, to_master, peer, wire.encode(message)))

    def hello(self, peer):
        self.post(True, peer, wire.Hello(peer, 1, tourmarket.__version__))

    def work(self, peer, message):
        contexts = self.workers[peer]
        if isinstance(message, wire.Refused):
            self.hello(peer)
        elif isinstance(message, wire.Load):
            contexts[message.job] = Context(self.instances[message.job])
            self.post(True, peer, wire.Result(message.task, 0.0, {}))
        elif isinstance(message, wire.Task):
            search = import_module(f"tourmarket.worker.searches.{message.search}")
            answer = search.run(contexts[message.job], message.payload | {"seconds": 1e-4})
            if self.chance.random() < 0.03 and "plan" in answer:
                answer["plan"] = answer["plan"]._replace(nodes=answer["plan"].nodes * 0 + 1)
            self.post(True, peer, wire.Result(message.task, 0.01, answer))

    def step(self):
        chance, scheduler = self.chance, self.scheduler
        self.now += 0.02
        if len(self.jobs) < 5 and chance.random() < 0.05:
            self.submit()
        if len(self.workers) < 4 and chance.random() < 0.1:
            self.births += 1
            self.workers[f"w{self.births}"] = {}
        if self.workers and chance.random() < 0.02:
            del self.workers[peer := chance.choice(list(self.workers))]
            if chance.random() < 0.5:
                scheduler.lose(peer, "killed", self.now, blame=True)
        if scheduler.jobs and chance.random() < 0.002:
            scheduler.cancel(chance.choice(list(scheduler.jobs.values())), self.now)
        for peer in self.workers:
            if chance.random() < 0.3:
                self.post(True, peer, wire.Beat(0))
        due = sorted(entry for entry in self.flying if entry[0] <= self.now)
        self.flying = [entry for entry in self.flying if entry[0] > self.now]
        for _, to_master, peer, frame in due:
            if to_master:
                scheduler.receive(peer, wire.decode(frame), self.now)
            elif peer in self.workers:
                self.work(peer, wire.decode(frame))
            self.check()
        scheduler.advance(self.now)
        while scheduler.outbox:
            self.post(False, *scheduler.outbox.popleft())

    def check(self):
        workers = self.scheduler.workers.values()
        for name, job in self.jobs.items():
            assert set(job.workers) == {worker for worker in workers if job in worker.jobs}
            assert set(job.idle) == {worker for worker in job.workers if worker.lease is None}
            assert job.searching == {w for w in workers if w.lease and w.lease.job is job and w.lease.work}
            if job.scheme.score is not None and job.scheme.score != self.scores.get(name):
                assert name not in self.scores or not self.scores[name].beats(job.scheme.score)
                self.scores[name] = job.scheme.score
                assert sorted(job.scheme.best.nodes) == self.problems[name].stops.tolist()


@pytest.mark.parametrize("seed", range(12))
def test_every_customer_stays_in_one_tour_the_best_never_rises_and_every_job_ends(seed):
    storm = Storm(seed)
    while len(storm.jobs) < 5 or storm.scheduler.jobs:
        storm.step()
        assert storm.now < 300
    assert sorted(job.id for job in storm.scheduler.ended) == sorted(storm.jobs)
    assert any(job.state == "done" for job in storm.jobs.values())
    for name, job in storm.jobs.items():
        assert job.state != "failed" or "brought down" in job.message
        if job.state == "done":
            plan = tourmarket.Plan(storm.problems[name], job.snapshot(storm.now).routes())
            assert is_whole(plan) and plan.cost == pytest.approx(job.score.cost)
