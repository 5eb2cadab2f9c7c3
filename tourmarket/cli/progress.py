"""What a command tells of a search: a live line on a terminal, plain lines elsewhere, and a summary."""

import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tourmarket.model.plan import Plan
    from tourmarket.proto.messages import JobStatus


def figure(value: float) -> str:
    return f"{value:.2f}".removesuffix(".00") if abs(value) >= 1 else f"{value:.4g}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def describe(status: "JobStatus") -> str:
    words = [f"{status.seconds:6.1f} s"]
    if status.value is not None:
        words += [f"best {figure(status.value)}", counted(status.vehicles or 0, "vehicle")]
    elif not status.message:
        words.append(status.state if status.ended else "building a first plan")
    if status.time_limit is not None and status.state == "running":
        words.append(f"{max(0.0, status.time_limit - status.seconds):.1f} s left")
    if status.workers:
        words.append(counted(status.workers, "worker"))
    return "  ".join([*words, status.message]).rstrip()


class Progress:
    """One line needs only a carriage return, which spares short runs the import of a terminal library."""

    def __init__(self, quiet: bool) -> None:
        self._quiet = quiet
        self._live = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._last: JobStatus | None = None

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()

    def __call__(self, status: "JobStatus") -> None:
        if self._quiet or status.ended:
            self._clear()
        elif self._live:
            width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            print(f"\r{describe(status)[: width - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
            self._last = status
        elif self._is_news(status):
            print(describe(status), file=sys.stderr, flush=True)
            self._last = status

    def _is_news(self, status: "JobStatus") -> bool:
        last = self._last
        if status.message or (last and last.message):
            return last is None or status.message != last.message
        if status.value is None:
            return False
        return last is None or (status.value != last.value and status.seconds >= 1 + 1.1 * last.seconds)

    def _clear(self) -> None:
        if self._live and self._last:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
        self._last = None


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(sign if sign.isprintable() or sign == "\n" else " " for sign in text)


def summary(plan: "Plan", distances: str = "km") -> str:
    from tourmarket.outputs.findings import findings
    from tourmarket.outputs.units import Units

    units = Units(plan.problem, distances)
    problem, stops = plan.problem, set(plan.problem.stops.tolist())
    served = len(stops.intersection(stop for route in plan.routes for stop in route.stops))
    figures = [f"cost {figure(plan.cost)}", counted(len(plan.routes), "vehicle")]
    figures.append(f"{served:,} of {counted(len(stops), 'stop')}")
    if plan.objective not in ("cost", "fleet"):
        value = units.span(plan.value) if units.clock else figure(plan.value)
        figures.append(f"{plan.objective.removeprefix('fleet-')} {value}")
    if units.metres:
        figures.append(units.length(plan.distance))
    elif plan.distance != plan.cost:
        figures.append(f"distance {figure(plan.distance)}")
    rounding = f"; rounding {problem.rounding}"
    if units.metres and problem.rounding == "none":
        rounding = ""
    elif problem.profiles:
        rounding = "; rounding none (matrix as given)"
    elif problem.metric in ("geo", "att"):
        rounding = f"; rounding as TSPLIB's {problem.metric.upper()}"
    text = f"{problem.name or 'plan'}: {', '.join(figures)}{rounding}"
    text += "".join(f"\n{topic.lower()}: {line}" for topic, line in findings(plan, units))
    if "seconds" in (run := plan.statistics):
        text += (
            f"\nsearched {run['seconds']:.2f} s: {counted(int(run['iterations']), 'iteration')}"
            f" in {counted(int(run['tasks']), 'task')}, workers {run['busy_share']:.0%} busy"
        )
    return printable(text)
