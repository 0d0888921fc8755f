"""Exact pricing on ever larger subsets of the requests, up to all of them.

Exact pricing of a whole day can take hours. But a request whose dual is zero need not be visited,
and the work grows with a high power of the requests that are. So each round bounds a subset: those
whose dual is highest for the work that they cause. The last takes as many as the time allows.
"""

import logging
import math
from collections.abc import Iterator

import numpy as np

from paratransit.bounds.darp.columns.exact_pricing import Certificate, certify
from paratransit.bounds.darp.columns.generation import RouteGeneration
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

log = logging.getLogger(__name__)

_FIRST_SHARE = 0.07
"""Of the time, for the duals by which the requests are first ranked."""
_SMALLEST, _FIRST_SIZE = 20, 0.3
"""The first subset: a number of requests, or else a share of them."""
_MOST_RISE = 1.0
_SHAPINGS, _LEARNING = 5, 0.5
_GROWTH, _LAST_GROWTH = 3.0, 10.0
"""How many times the work of the one before a round may have."""
_HEURISTIC_FEW, _HEURISTIC_MANY, _HEURISTIC_CONVERGING = 0.35, 1.0, 1.5
"""Seconds of heuristic pricing for each of exact pricing. A large master converges slowly."""
_FIRST_STEP, _LAST_STEP, _ANNEALING = 0.15, 0.03, 4.0
"""The master's steps when converging. Within each round they fall by the factor."""
_WORK_A_WIDTH, _WIDEST = 60, 128
_PATIENCE = 8


def certificates(generation: RouteGeneration, job: Job) -> Iterator[Certificate]:
    """Until the job is over, or no higher bound can be had in its time."""
    n, power = generation.cover.stop, 5.0
    generation.improve(job.part(_FIRST_SHARE), 20 + n, (0.3, 0.08), (2, 3 + 3_000 // (n + 100)))
    whole, size = generation.request_duals, min(max(_SMALLEST, round(_FIRST_SIZE * n)), n)
    # At low duals a search of all requests is quick, and shows which of them cause the work.
    merit, low = np.log(whole + 0.05 * whole.mean() + 1e-300), min(3.0 / n**0.55, 0.5)
    if size < n and (probe := certify(generation, low * generation.duals, job.part(0.15), 5e5)):
        yield _logged(generation, probe)
        merit -= np.log(probe.effort + 0.02 * probe.effort.mean() + 1)
    shaping = job.part(0.06)
    for _ in range(_SHAPINGS if size < n else 0):
        kept, duals = merit >= np.sort(merit)[-size], generation.duals * size / n
        duals[generation.cover] = whole * kept
        if (found := certify(generation, duals, shaping, 300.0 * n)) is None:
            break
        yield _logged(generation, found)
        merit[kept] += _LEARNING * _centred(_log_merit(found)[kept] - merit[kept])
        if 3_000 * found.seconds < job.seconds_left:
            break
    heuristic = _HEURISTIC_MANY if n > 150 else _HEURISTIC_FEW
    latest, work, pause = None, 300.0 * n, job.part(0.02)
    while not job.over:
        kept = merit >= np.sort(merit)[-size]
        generation.restrict(kept, whole, math.inf if size == n else _MOST_RISE)
        generation.improve(pause, 40 + size, (0.2, 0.03), _widths(work, size))
        clock = job if latest else job.part(0.2)
        if (found := certify(generation, generation.duals, clock, work, latest)) is None:
            if latest or size < 4:
                return
            size, pause = size // 2, job.part(0.02)
            continue
        yield _logged(generation, found)
        if kept.all():
            yield from _converge(generation, found, job)
            return
        if latest and (grown := _size(found) / _size(latest)) > 1.03:
            seen = math.log(found.work / latest.work) / math.log(grown)
            power = (power + min(max(seen + 0.5, 3.0), 9.0)) / 2
        merit[kept] += _LEARNING * _centred(_log_merit(found)[kept] - merit[kept])
        latest, most = found, _affordable(found, job) / (1 + heuristic)
        if most < 1.1 * found.work:
            return
        work = _next_work(found.work, most)
        larger = math.ceil(size * min((work / found.work) ** (1 / power), 1.7))
        if found.work * (n / size) ** power < min(most, 2 * work):
            larger = n
        work, size = found.work * (min(larger, n) / size) ** power, min(larger, n)
        pause = job.within_seconds(max(heuristic * work * found.seconds / found.work, 0.05))


def _next_work(work: float, most: float) -> float:
    """All that time allows if that is near, and else a step on the way to it."""
    if _LAST_GROWTH * work >= most:
        return most
    return min(max(_GROWTH * work, 0.01 * most), 1.3 * most / _LAST_GROWTH)


def _converge(generation: RouteGeneration, latest: Certificate, job: Job) -> Iterator[Certificate]:
    """Exact pricing of all requests, with heuristic pricing between, until the bound stalls."""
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
        if (found := certify(generation, generation.duals, job, latest.work, latest)) is None:
            return
        yield _logged(generation, latest := found)
        if abs(generation.value - value) + abs(value - found.bound) < 1e-8 * abs(value):
            return
        gap, value = job.incumbent.upper - best, generation.value
        enough = 1e-8 * abs(found.bound) + (0.005 * gap if math.isfinite(gap) else 0.0)
        stalled = 0 if found.bound > best + enough else stalled + 1
        best, step = max(best, found.bound), max(0.8 * step, _LAST_STEP)


def _size(found: Certificate) -> int:
    return max(int(np.count_nonzero(found.searched)), 1)


def _log_merit(found: Certificate) -> Floats:
    """By request: its dual over its work. The floors keep one search from saying too much."""
    duals, effort = found.searched, found.effort
    return np.log((duals + 0.1 * duals.mean() + 1e-300) / (effort + 0.02 * effort.mean() + 1))


def _centred(values: Floats) -> Floats:
    return values - values.mean()


def _logged(generation: RouteGeneration, found: Certificate) -> Certificate:
    figures = found.bound, generation.value, _size(found), found.work, found.seconds
    log.debug("Columns prove %.4f of %.4f with %d requests, in %d labels and %.2f s.", *figures)
    return found


def _widths(work: float, requests: int) -> tuple[int, int]:
    """Of beam searches that are cheap beside an exact one of so much work."""
    width = int(min(max(work / requests / _WORK_A_WIDTH, 8), _WIDEST))
    return width // 4, width


def _affordable(latest: Certificate, job: Job) -> float:
    """The work that fits in the time and the memory. A larger search is slower for each label."""
    by_time = 0.75 * job.seconds_left / latest.seconds
    return latest.work * min(by_time, 1.5 / max(latest.fill, 1e-9))
