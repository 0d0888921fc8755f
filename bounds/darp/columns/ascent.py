"""The rounds of heuristic and exact pricing, fitted to the time.

Exact pricing at the master's own duals can take hours. So the rounds begin with limits on the
duals, and lift them as far as the time allows. Every round gives a bound.
"""

import logging
import math
from collections.abc import Generator, Iterator

import numpy as np

from paratransit.bounds.darp.columns.dual_limits import DualLimits, DualScaling, RequestSelection
from paratransit.bounds.darp.columns.exact_pricing import Certificate, certify
from paratransit.bounds.darp.columns.generation import RouteGeneration
from paratransit.plans.job import Job

log = logging.getLogger(__name__)

_MANY_REQUESTS = 150
_FIRST_SHARE, _SHAPING_SHARE = 0.1, 0.05
"""Of the time: for the first duals, and for small searches that show where the work lies."""
_GROWTH, _LAST_GROWTH = 2.5, 12.0
"""How many times the work of the one before a round may have."""
_HEURISTIC_FEW, _HEURISTIC_MANY, _HEURISTIC_CONVERGING = 0.15, 0.8, 1.5
"""Seconds of heuristic pricing for each of exact pricing. A large master converges slowly."""
_FIRST_STEP, _LAST_STEP, _ANNEALING = 0.1, 0.02, 4.0
"""The master's steps when converging. Within each round they fall by the factor."""
_WORK_A_WIDTH, _WIDEST = 60, 128
_PATIENCE = 8


def certificates(generation: RouteGeneration, job: Job) -> Iterator[Certificate]:
    """Until the job is over, or no higher bound can be had in its time."""
    n = generation.cover.stop
    small, many = 30_000 + 150 * n, n > _MANY_REQUESTS
    if (limits := (yield from _first_rounds(generation, job, small))) is None:
        return
    heuristic = _HEURISTIC_MANY if many else _HEURISTIC_FEW
    while not job.over:
        latest, whole = limits.latest, limits.work_at(limits.whole)
        most = _affordable(latest, job) / (1 + heuristic)
        if complete := whole < min(most, max(_LAST_GROWTH * latest.work, 10 * small)):
            work, highest = whole, np.full(n, np.inf)
        elif most > 1.2 * latest.work:
            highest = limits.limits(work := _next_work(latest.work, most))
        else:
            return
        generation.limit_duals(highest, limits.whole)
        pause = job.within_seconds(max(heuristic * work * latest.seconds / latest.work, 0.05))
        generation.improve(pause, 40 + n, (0.15, 0.03), _widths(work, n))
        if (found := certify(generation, generation.duals, job, work, latest, limits.ease)) is None:
            return
        yield _logged(generation, found)
        limits.learn(found)
        if complete:
            yield from _converge(generation, limits, job)
            return


def _first_rounds(
    generation: RouteGeneration, job: Job, small: int
) -> Generator[Certificate, None, DualLimits | None]:
    """The first duals, then searches of about `small` extensions. None if even those fail."""
    n, probe = generation.cover.stop, None
    generation.improve(job.part(_FIRST_SHARE), 20 + 2 * n, (0.3, 0.04), (2, 3 + 3_000 // (n + 100)))
    share = min(3.0 / n**0.55, 0.5)
    while probe is None and share > 0.005 and not job.over:
        probe = certify(generation, share * generation.duals, job.part(0.2), small)
        share *= 0.5
    if probe is None:
        return None
    yield _logged(generation, probe)
    whole, shaping = generation.request_duals, job.part(_SHAPING_SHARE)
    limits = (RequestSelection if n > _MANY_REQUESTS else DualScaling)(whole, probe)
    for _ in range(3 if n > _MANY_REQUESTS else 10):
        if limits.work_at(whole) < 10 * small:
            break
        highest = np.minimum(limits.limits(max(small, limits.latest.work / 2)), whole)
        duals = generation.duals * highest.sum() / max(whole[highest > 0].sum(), 1e-300)
        duals[generation.cover] = highest
        clock = job.part(0.5) if limits.latest is probe and n > _MANY_REQUESTS else shaping
        if clock.over or (found := certify(generation, duals, clock, small)) is None:
            break
        yield _logged(generation, found)
        limits.learn(found)
    return limits


def _next_work(work: float, most: float) -> float:
    """All that time allows if that is near, and else a step on the way to it."""
    if _LAST_GROWTH * work >= most:
        return most
    return min(max(_GROWTH * work, 0.01 * most), 1.3 * most / _LAST_GROWTH)


def _converge(generation: RouteGeneration, limits: DualLimits, job: Job) -> Iterator[Certificate]:
    """Exact pricing of all requests, with heuristic pricing between, until the bound stalls."""
    latest = limits.latest
    best, value, stalled, step = latest.bound, generation.value, 0, _FIRST_STEP
    while stalled < _PATIENCE and not job.over:
        if (spare := job.seconds_left - 1.3 * latest.seconds) < -0.3 * latest.seconds:
            return
        pause = max(_HEURISTIC_CONVERGING * latest.seconds, 0.05)
        if spare < 2 * pause + latest.seconds:
            pause = max(spare, 0.1 * latest.seconds)
        iterations = 400 if latest.work > 5_000 else 10
        steps, widths = (step, step / _ANNEALING), _widths(latest.work, len(latest.duals))
        generation.improve(job.within_seconds(pause), iterations, steps, widths)
        found = certify(generation, generation.duals, job, latest.work, latest, limits.ease)
        if found is None:
            return
        yield _logged(generation, latest := found)
        if abs(generation.value - value) + abs(value - found.bound) < 1e-8 * abs(value):
            return
        gap, value = job.incumbent.upper - best, generation.value
        enough = 1e-8 * abs(found.bound) + (0.005 * gap if math.isfinite(gap) else 0.0)
        stalled = 0 if found.bound > best + enough else stalled + 1
        best, step = max(best, found.bound), max(0.8 * step, _LAST_STEP)


def _logged(generation: RouteGeneration, found: Certificate) -> Certificate:
    duals = np.count_nonzero(found.searched), found.searched.sum()
    figures = found.bound, generation.value, *duals, found.work, found.seconds
    log.debug("Columns prove %.4f of %.4f, by %d duals of %.2f, in %d labels and %.2f s.", *figures)
    return found


def _widths(work: float, requests: int) -> tuple[int, int]:
    """Of beam searches that are cheap beside an exact one of so much work."""
    width = int(min(max(work / requests / _WORK_A_WIDTH, 8), _WIDEST))
    return width // 4, width


def _affordable(latest: Certificate, job: Job) -> float:
    """The work that fits in the time and the memory. A larger search is slower for each label."""
    by_time = 0.75 * job.seconds_left / latest.seconds
    return latest.work * min(by_time, 1.5 / max(latest.fill, 1e-9))
