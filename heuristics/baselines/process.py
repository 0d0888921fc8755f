"""Runs a baseline library in a child process, under the library's own time limit.

The libraries hold the GIL, and overrun their limits while they build a first plan. A stop hook in
Python would slow their search. The child streams each better plan, and is killed if it is late.
"""

import importlib.util
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from paratransit.heuristics.baselines.integer_problem import IntegerProblem, to_integers
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance
from paratransit.models.processes.parent import ChildProcess, import_path
from paratransit.plans.job import Job
from paratransit.plans.sequences import to_plan

MAX_REQUESTS = 2_500
GRACE_SECONDS = 1.0
"""How long past the time limit a library's last plan is waited for."""

Report = Callable[[list[list[int]]], None]
"""Takes a plan, as each vehicle's stops."""

_idle: dict[str, ChildProcess] = {}
"""By library, a process that has imported it. It exits when its input closes."""


class Limits(NamedTuple):
    deadline: float
    """By `time.time`, which processes share. Infinite if there is no time limit."""
    iterations: int | None
    seed: int
    threads: int

    @property
    def seconds_left(self) -> float:
        return max(self.deadline - time.time(), 0.0)


@dataclass(frozen=True)
class Baseline:
    """A method whose `search` runs in the child, with the module `library` imported."""

    name: str
    library: str
    search: Callable[[IntegerProblem, Limits, Report], None]
    cost_like_time: bool = False

    def prepare(self, instance: Instance) -> tuple[Instance, IntegerProblem]:
        """Starts the process too, so that its imports do not use the library's time."""
        if (count := len(instance.requests)) > MAX_REQUESTS:
            raise InputError(
                f"{self.name} takes {MAX_REQUESTS:,} requests, not {count:,}. Use lns."
            )
        if importlib.util.find_spec(self.library.partition(".")[0]) is None:
            raise InputError(
                f"{self.name} is not installed. Install paratransit with its `peers` extra, as in "
                "`pip install '.[peers]'`."
            )
        child = _idle[self.library] = self._take_child()
        problem = to_integers(instance, self.cost_like_time)
        child.started.wait()
        return instance, problem

    def run(self, prepared: tuple[Instance, IntegerProblem], job: Job) -> None:
        instance, problem = prepared
        _post(instance, [[]] * len(problem.vehicles), job)
        if not problem.vehicles or not problem.open_requests:
            return
        limits = Limits(time.time() + job.seconds_left, job.iterations, job.seed, job.threads)
        child, finished = self._take_child(), False

        def grace() -> float:
            return 0.0 if job.seconds_left else GRACE_SECONDS

        try:
            child.send({"search": self.search, "problem": problem, "limits": limits})
            for kind, routes in child.follow(job, self.name, grace):
                if not (finished := kind == "done"):
                    _post(instance, routes, job)
        finally:
            if not finished or _idle.setdefault(self.library, child) is not child:
                child.kill()

    def _take_child(self) -> ChildProcess:
        if (child := _idle.pop(self.library, None)) is None or not child.alive:
            script = str(Path(__file__).with_name("child.py"))
            arguments = [script, f"{self.library},{self.search.__module__}", *import_path()]
            child = ChildProcess(arguments, {"OPENBLAS_NUM_THREADS": "1"})
        return child


def _post(instance: Instance, routes: list[list[int]], job: Job) -> None:
    requests, distance, cost = instance.requests, instance.travel.distance_table, 0.0
    place = [r.pickup.place for r in requests] + [r.dropoff.place for r in requests]
    for vehicle, stops in zip(instance.vehicles, routes, strict=True):
        if stops:
            places = [vehicle.depot, *(place[stop] for stop in stops), vehicle.depot]
            cost += distance[places[:-1], places[1:]].sum() + vehicle.fixed_cost
    names = (vehicle.name for vehicle in instance.vehicles)
    job.incumbent.post_plan(to_plan(instance, dict(zip(names, routes, strict=True))), cost)
