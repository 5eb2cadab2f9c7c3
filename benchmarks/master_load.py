"""How many workers one master can feed: python -m benchmarks.master_load

Stand-in workers on loopback sockets hold each task for as long as it asks, and give its tours back. The
master checks and merges these answers as it does real ones.
"""

import heapq
import math
import tempfile
import time

import click
import zmq

import tourmarket
from tests.support.cluster import Cluster, cpu_seconds, resident_megabytes, uniform, until
from tourmarket.proto import messages as wire


class StandIns:
    def __init__(self, endpoint: str, count: int) -> None:
        self.context, self.poller = zmq.Context(), zmq.Poller()
        self.held: list[tuple[float, int, zmq.Socket, bytes]] = []
        self.sockets = [self.context.socket(zmq.DEALER) for _ in range(count)]
        self.tasks, self.task_seconds, self.beat_at = 0, 0.0, 0.0
        self.current: dict[zmq.Socket, int] = {}
        for number, socket in enumerate(self.sockets):
            socket.connect(endpoint)
            socket.send(wire.encode(wire.Hello(f"stand-in {number}", 1, tourmarket.__version__)))
            self.poller.register(socket, zmq.POLLIN)

    def serve(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (now := time.monotonic()) < end:
            while self.held and self.held[0][0] <= now:
                _, _, socket, frame = heapq.heappop(self.held)
                socket.send(frame)
            if now > self.beat_at:
                self.beat_at = now + 0.6
                for socket in self.sockets:
                    socket.send(wire.encode(wire.Beat(self.current.get(socket, 0))))
            wait = min(self.held[0][0] - now if self.held else math.inf, 0.05)
            for socket, _ in self.poller.poll(math.ceil(1000 * wait)):
                self._take(socket, wire.decode(socket.recv()))

    def _take(self, socket: zmq.Socket, message: wire.Message) -> None:
        if isinstance(message, wire.Refused):
            raise click.ClickException(f"the master refused a stand-in: {message.reason}")
        if isinstance(message, wire.Load):
            socket.send(wire.encode(wire.Result(message.task, 0.0, {})))
        elif isinstance(message, wire.Task):
            seconds = message.payload["seconds"]
            answer = {"plan": message.payload["plan"], "best": None, "iterations": 1}
            frame = wire.encode(wire.Result(message.task, seconds, answer))
            heapq.heappush(self.held, (time.monotonic() + seconds, message.task, socket, frame))
            self.current[socket] = message.task
            self.tasks += 1
            self.task_seconds += seconds


@click.command(help=__doc__)
@click.option("--workers", default=256, show_default=True)
@click.option("--stops", default=20_000, show_default=True)
@click.option("--seconds", default=20.0, show_default=True, help="How long to measure.")
@click.option("--time-limit", default=120.0, show_default=True, help="The job's; it sets the tasks' length.")
def main(workers: int, stops: int, seconds: float, time_limit: float) -> None:
    with tempfile.TemporaryDirectory() as folder, Cluster(folder) as cluster:
        master = cluster.start_master().pid
        builder = cluster.start_worker()
        job = cluster.client().submit(uniform(stops), time_limit=time_limit)
        until(lambda: job.status().improvements > 2)  # past the start, which stand-ins cannot build
        builder.terminate()
        builder.wait()
        crowd = StandIns(cluster.endpoint, workers)
        try:
            crowd.serve(seconds / 4)
            crowd.tasks, crowd.task_seconds, before = 0, 0.0, cpu_seconds(master)
            crowd.serve(seconds)
            cpu, status = cpu_seconds(master) - before, job.status()
        finally:
            crowd.context.destroy(linger=0)
        if status.workers != workers or not crowd.tasks:
            raise click.ClickException(f"the job did not keep all workers going: {status}")
        print(f"{workers} stand-in workers, {stops} stops, {crowd.tasks} tasks in {seconds:g} s")
        print(f"mean task                   {1000 * crowd.task_seconds / crowd.tasks:8.1f} ms")
        print(f"master's CPU time per task  {1000 * cpu / crowd.tasks:8.3f} ms, with beats and saving")
        print(
            f"master's load               {cpu / seconds:8.0%} of a core, {resident_megabytes(master):.0f} MB"
        )
        print(f"workers' busy share         {min(1, crowd.task_seconds / seconds / workers):8.0%}")
        print(
            f"workers that it can feed    {crowd.task_seconds / max(cpu, 0.01):8.0f} at this length of task"
        )


if __name__ == "__main__":
    main()
