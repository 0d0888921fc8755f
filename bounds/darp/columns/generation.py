"""Column generation with a quick, inexact search. It finds good prizes, and proves nothing."""

import time
from functools import partial

import numpy as np

from paratransit.bounds.column_generation.master import Column
from paratransit.bounds.column_generation.proximal import ProximalMaster
from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.columns.pricing import PERIODS, Pricer, Progress, Route
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

_SWEEPS, _MOVE = 80, 0.5


class Generation:
    def __init__(
        self, networks: Networks, pricer: Pricer, fixed: Floats, fewest: int, prizes: Floats
    ) -> None:
        """`fixed` is the cost of a vehicle of each class, and `prizes` a first guess."""
        self.networks, self.pricer, self.fixed, self.fewest = networks, pricer, fixed, fewest
        self.sizes = [len(own.names) for own in networks.classes]
        self.master = ProximalMaster(_SWEEPS, _MOVE)
        self.master.add_rows(">=", np.ones(len(prizes)), prizes)
        self.master.add_rows("<=", self.sizes)
        self.master.add_rows(
            ">=", fewest, np.sort(np.repeat(fixed, self.sizes))[max(fewest - 1, 0)]
        )
        self.prizes, self.scale = prizes, float(prizes.mean())
        self.timed = False
        """Whether routes keep their longest duration, which slows the exact search."""
        self.value = 0.0
        """The master's estimate of the best bound."""
        self._turn = 0

    def improve(
        self, job: Job, rounds: int, steps: tuple[float, float], widths: tuple[int, int]
    ) -> None:
        """Over the rounds or the job's time, the step shrinks and the search widens.

        A step is a share of the mean prize.
        """
        began, seconds = time.monotonic(), max(job.seconds_left, 1e-9)
        for round in range(rounds):
            if job.over:
                return
            done = min(max(round / rounds, (time.monotonic() - began) / seconds), 1.0)
            self._search(job, _width(widths, done))
            self.step(steps[0] * (steps[1] / steps[0]) ** done)

    def step(self, share: float) -> None:
        master = self.master
        for number, cost in enumerate(self.fixed):  # a vehicle that is paid for may stay at home
            self._add(np.zeros(0, int), number, cost)
        size = share * max(float(self.prizes.mean()), 0.1 * self.scale)
        trial = master.solve(size, Job())
        self.prizes, self.value = trial[: len(self.prizes)], master.objective

    def learn(self, routes: list[Route], number: int) -> None:
        """Give the master routes of the class that was asked for last."""
        for route in routes:
            cost = self.fixed[number] + self.networks.length(route)
            self._add(route[route < self.networks.start], number, cost)

    def _add(self, requests: Route, number: int, cost: float) -> None:
        fleet = len(self.prizes) + number, len(self.master.rhs) - 1
        self.master.add(Column(np.append(requests, fleet), cost))

    def _search(self, job: Job, width: int) -> None:
        """Each search after the first avoids the best routes so far, as a plan would."""
        prizes, classes = self.prizes.copy(), len(self.sizes)
        self._turn += 1
        for attempt in range(max(min(3 + len(prizes) // 100, sum(self.sizes) + 1), classes)):
            number = (self._turn + attempt) % classes
            net = self.networks.of_class(number, self.timed)
            net.prize[: len(prizes)] = prizes
            own = max(width // 4, 8) if attempt else width
            priced = self.pricer.price(net, own, 4 * own * PERIODS, partial(_worth_it, job, own))
            self.learn(priced.routes, number)
            if job.over:
                return
            for route in priced.routes[:1]:
                prizes[route[route < len(prizes)]] = 0.0


def _worth_it(job: Job, width: int, at: Progress) -> bool:
    """Only routes that go round in circles in no time make a quick search this long."""
    return at.work < 60 * width * PERIODS and not job.over


def _width(widths: tuple[int, int], done: float) -> int:
    return int(widths[0] * (widths[1] / widths[0]) ** done**2)
