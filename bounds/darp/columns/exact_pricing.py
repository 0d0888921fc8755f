"""Exact pricing of every class of vehicle, paced to end in time, and the bound that follows."""

import math
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from paratransit.bounds.column_generation.loop import Priced
from paratransit.bounds.darp.columns.generation import RouteGeneration
from paratransit.bounds.darp.columns.labels import Network
from paratransit.bounds.darp.columns.pricing import Progress
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

Ease = Callable[[Network, int, float], None]
"""Lowers the duals after a tick, for the work that is left to fall to a share."""

_MAX_OVERRUN, _LEAST_ALLOWED = 200, 2_000
"""A search is given up at so many times the work expected, or that work for each request.

Only routes that go round in circles in no time get there.
"""


class Certificate(NamedTuple):
    """No route's length, less the `duals` of its requests, is below its class's `least`."""

    duals: Floats
    least: Floats
    bound: float
    searched: Floats
    """By request: the dual at its pickup, before repair, on which the work depends."""
    effort: Floats
    """By request: its share of the work."""
    work: int
    seconds: float
    fill: float
    profiles: list[Floats]
    """By class: rows of a tick, and the work done by then."""


def certify(
    generation: RouteGeneration,
    duals: Floats,
    job: Job,
    work: float,
    like: Certificate | None = None,
    ease: Ease = lambda *_: None,
) -> Certificate | None:
    """Price exactly, and give the master the routes found. None if time or memory ran out.

    Args:
        generation: whose networks are priced.
        duals: by row of its master, within the rows' limits.
        job: the clock.
        work: about how many extensions are expected.
        like: an earlier certificate, from which the pace of this search is foreseen.
        ease: is called if the search would run out of time or memory.
    """
    n, classes = generation.cover.stop, len(generation.sizes)
    by_row = generation.within_pools(duals, job) if generation.repairs else duals
    by_stop = np.append(by_row[:n], np.zeros(n + 2))
    began, results, pacers, columns = time.monotonic(), [], [], []
    for number, pool in enumerate(generation.pools):
        net = generation.network(number, by_row)
        net.dual[:] = by_stop  # lowering a dual later leaves the earlier classes' results valid
        pool.price(net, 0, 0.0)
        most = _MAX_OVERRUN * max(work, _LEAST_ALLOWED * n)
        pacer = _Pacer(net, job, job.seconds_left / (classes - number), most, ease)
        if like and len(like.profiles[number]) > 4:
            pacer.model = like.profiles[number]
        found = generation.label(net, number, by_row, 0, int(3 * work / classes), pacer)
        columns += generation.columns(net, number, found.routes, math.inf)
        if not found.complete:
            return None
        by_stop = net.dual.copy()
        results.append(found)
        pacers.append(pacer)
    duals, least = by_stop[:n] + by_stop[n + 1 : -1], np.array([found.least for found in results])
    bound = generation.lagrangian(duals, least)
    generation.loop.price(lambda *_: Priced(columns, bound, exact=True), by_row, job)
    return Certificate(
        duals,
        least,
        bound,
        searched=by_stop[:n],
        effort=np.sum([found.effort for found in results], axis=0),
        work=sum(found.work for found in results),
        seconds=max(time.monotonic() - began, 1e-4),
        fill=max(pacer.fill for pacer in pacers),
        profiles=[np.array(pacer.profile, dtype=float) for pacer in pacers],
    )


class _Pacer:
    """Watches a search, and has its duals lowered if it would run out of time or memory."""

    def __init__(self, net: Network, job: Job, seconds: float, most: float, ease: Ease) -> None:
        """`most` limits the work."""
        self.net, self.job, self.seconds, self.began = net, job, seconds, time.monotonic()
        self.most, self.ease = most, ease
        self.model: Floats | None = None
        """The profile of an earlier search."""
        self.profile, self.fill = [(0, 0)], 0.0
        self.done = self.spent = 0.0
        """The shares of the work and of the time, at the last adjustment."""

    def __call__(self, at: Progress) -> bool:
        self.profile.append((at.tick, at.work))
        if at.fill > 0.7 and int(20 * at.fill) > int(20 * self.fill):
            self.ease(self.net, at.tick, 0.6)
        self.fill = at.fill
        if self.job.over or at.work > self.most:
            return False
        if self.model is None:
            return True
        done = float(np.interp(at.tick, *self.model.T) / self.model[-1, 1])
        spent = (time.monotonic() - self.began) / max(self.seconds, 1e-9)
        if spent - self.spent > (0.1 if spent < 0.7 else 0.04):
            pace = (spent - self.spent) / max(done - self.done, 1e-3)
            needed = (1 - done) * (pace + spent / max(done, 1e-3)) / 2
            self.ease(self.net, at.tick, min(max(0.97 - spent, 1e-3) / max(needed, 1e-3), 1.0))
            self.done, self.spent = done, spent
        return True
