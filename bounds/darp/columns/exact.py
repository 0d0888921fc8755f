"""One exact search for each class of vehicle, paced to end in time, and the bound that follows."""

import time
from typing import NamedTuple

import numpy as np

from paratransit.bounds.darp.arcs import ROUNDING
from paratransit.bounds.darp.columns.generation import Generation
from paratransit.bounds.darp.columns.labels import Network
from paratransit.bounds.darp.columns.pricing import Progress
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job


class Proof(NamedTuple):
    """No route's length, less its `prizes`, is below its class's `least`."""

    prizes: Floats
    least: Floats
    burden: Floats
    """By request: its share of the work."""
    work: int
    seconds: float
    fill: float
    profiles: list[Floats]
    """By class: rows of a tick, and the work done by then."""

    def bound(self, generation: Generation) -> float:
        """The Lagrangian bound: every prize, and the best routes of as many vehicles as suits."""
        routes = np.sort(np.repeat(generation.fixed + self.least, generation.sizes))
        used = min(max(generation.fewest, int(np.count_nonzero(routes < 0))), len(self.prizes))
        terms = np.append(self.prizes, routes[:used])
        return float(terms.sum() - ROUNDING * np.abs(terms).sum())


def prove(
    generation: Generation, prizes: Floats, job: Job, work: float = 0, like: Proof | None = None
) -> Proof | None:
    """None if time or memory ran out. About `work` offers are expected.

    Given a proof that this one is `like`, the prizes are lowered if it falls behind.
    """
    began, classes = time.monotonic(), len(generation.sizes)
    results, pacers = [], []
    for number in range(classes):
        net = generation.networks.of_class(number, generation.timed)
        net.prize[: len(prizes)] = prizes
        model = like.profiles[number] if like else None
        pacer = _Pacer(net, job, job.seconds_left / (classes - number), model)
        priced = generation.pricer.price(net, 0, int(work / classes), pacer)
        generation.learn(priced.routes, number)
        if not priced.complete or job.over:
            return None
        prizes = net.prize[: len(prizes)].copy()
        results.append(priced)
        pacers.append(pacer)
    return Proof(
        prizes,
        least=np.array([priced.least for priced in results]),
        burden=np.sum([priced.burden for priced in results], axis=0),
        work=sum(priced.work for priced in results),
        seconds=time.monotonic() - began,
        fill=max(pacer.fill for pacer in pacers),
        profiles=[np.array(pacer.profile, dtype=float) for pacer in pacers],
    )


class _Pacer:
    """Lowers the prizes ahead of a search that would run out of time or memory."""

    def __init__(self, net: Network, job: Job, seconds: float, model: Floats | None) -> None:
        """`model` is the profile of an earlier search."""
        self.net, self.job, self.seconds, self.began = net, job, seconds, time.monotonic()
        self.model = model if model is not None and len(model) > 4 else None
        self.profile, self.fill = [(0, 0)], 0.0
        self.done = self.spent = 0.0
        """The shares of the work and of the budget, at the last look."""

    def __call__(self, at: Progress) -> bool:
        self.profile.append((at.tick, at.work))
        self.fill = at.fill
        if self.job.over:
            return False
        if self.model is None:
            return True
        done = float(np.interp(at.tick, *self.model.T) / self.model[-1, 1])
        spent = max((time.monotonic() - self.began) / self.seconds, at.fill)
        if spent - self.spent > (0.1 if spent < 0.7 else 0.04):
            pace = (spent - self.spent) / max(done - self.done, 1e-3)
            needed = (1 - done) * (pace + spent / max(done, 1e-3)) / 2
            self._lower(at.tick, max(0.97 - spent, 1e-3) / max(needed, 1e-3))
            self.done, self.spent = done, spent
        return True

    def _lower(self, tick: int, room: float) -> None:
        """A prize that is lowered counts for less all day, so spare those that are nearly past."""
        opens, closes = self.net.earliest, self.net.latest
        ahead = np.clip((closes.astype(float) - tick) / (closes - opens + 1.0).clip(1), 0.0, 1.0)
        self.net.prize[:] *= min(room, 1.0) ** (ahead * (0.1 if room > 0.3 else 0.2))
