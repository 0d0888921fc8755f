"""Dual scaling: exact pricing at ever higher duals, up to those of the master.

An exact search at the master's duals can take hours. But its work goes with about the fifth power
of the duals, and lower duals give a bound too. So small searches learn which requests cause the
work, and the last one takes the highest duals that the time allows. Between them, heuristic
pricing improves the master's duals.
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

_SHAPINGS = 10
_GROWTH, _LAST_GROWTH = 3.0, 12.0
"""How many times the work of the one before a search may have."""
_PATIENCE = 8
_FIRST_SHARE, _UNTRIMMED = 0.05, 0.5
_HEURISTIC_FEW, _HEURISTIC_MANY, _HEURISTIC_CONVERGING = 0.25, 1.0, 1.5
"""Seconds of heuristic pricing for each of exact pricing. A large master converges slowly."""
_FIRST_STEP, _LAST_STEP, _ANNEALING = 0.15, 0.03, 4.0
"""The master's steps when converging. Within each round they fall by the factor."""
_WORK_A_WIDTH, _WIDEST = 60, 128


def certificates(generation: RouteGeneration, job: Job) -> Iterator[Certificate]:
    """Until the job is over, or no higher bound can be had in its time."""
    n = generation.cover.stop
    least_work, large = 30_000 + 150 * n, n > 150
    generation.improve(job.part(_FIRST_SHARE), 20 + 2 * n, (0.5, 0.08), (2, 12))
    latest, power = _first_certificate(generation, job, least_work), 5.5
    improving = _HEURISTIC_MANY if large else _HEURISTIC_FEW
    while latest is not None and not job.over:
        yield _logged(generation, latest)
        most = _affordable(latest, job) / (1 + improving)
        whole = _work_at(latest, generation.request_duals, power)
        if whole < min(0.8 * most, max(_LAST_GROWTH * latest.work, 10 * least_work)):
            yield from _converge(generation, latest, job, power)
            return
        if most < 1.3 * latest.work:
            return
        if last := _LAST_GROWTH * latest.work >= most:
            work = most
        else:
            work = min(_GROWTH * max(latest.work, least_work), 1.3 * most / _LAST_GROWTH)
        pause = job.within_seconds(improving * work * latest.seconds / latest.work)
        widths = _widths(work, n)
        generation.improve(pause.part(_UNTRIMMED if last else 1), 20 + n, (0.15, 0.04), widths)
        duals = _scaled(generation, _raised(latest, generation.request_duals, work, power))
        if last:
            duals = _trimmed(generation, duals, pause, widths)
        higher = certify(generation, duals, job, work, latest)
        if higher and (growth := _work_at(latest, higher.searched, 1) / latest.work) > 1.04:
            seen = math.log(higher.work / latest.work) / math.log(growth)
            power = (power + 2 * min(max(seen + 0.5, 2.5), 7.0)) / 3
        latest = higher


def _first_certificate(generation: RouteGeneration, job: Job, work: float) -> Certificate | None:
    """Searches too small to count, which find out where a dual costs least work."""
    highest, latest = generation.request_duals, None
    share = min(3.0 / min(len(highest), 150) ** 0.55, 0.5)
    while latest is None and share > 0.01 and not job.over:
        latest = certify(generation, share * generation.duals, job.part(0.1), work)
        share *= 0.6
    shaping = job.part(0.04)
    for _ in range(_SHAPINGS):
        if not latest or shaping.over or _work_at(latest, highest, 6) < 10 * work:
            break
        planned = max(work, latest.work / 2)
        duals = _scaled(generation, _raised(latest, highest, planned, 6))
        latest = certify(generation, duals, shaping, planned) or latest
    return latest


def _converge(
    generation: RouteGeneration, latest: Certificate, job: Job, power: float
) -> Iterator[Certificate]:
    """Exact pricing at the master's own duals, with heuristic pricing between."""
    best, value, stalled, step = -math.inf, generation.value, 0, _FIRST_STEP
    while stalled < _PATIENCE and not job.over:
        work = _work_at(latest, generation.request_duals, power)
        seconds = work * latest.seconds / latest.work
        spare = job.seconds_left - 1.3 * seconds
        if spare < -0.3 * seconds:
            return
        pause = _HEURISTIC_CONVERGING * seconds
        pause = max(spare, 0.1 * seconds) if spare < 2 * pause + seconds else max(pause, 0.05)
        iterations, widths = 400 if work > 5_000 else 10, _widths(work, len(latest.duals))
        generation.improve(job.within_seconds(pause), iterations, (step, step / _ANNEALING), widths)
        if (higher := certify(generation, generation.duals, job, work, latest)) is None:
            return
        yield _logged(generation, latest := higher)
        if abs(generation.value - value) + abs(value - latest.bound) < 1e-8 * abs(value):
            return
        gap, value = job.incumbent.upper - best, generation.value
        enough = 1e-8 * abs(latest.bound) + (0.005 * gap if math.isfinite(gap) else 0.0)
        stalled = 0 if latest.bound > best + enough else stalled + 1
        best, step = max(best, latest.bound), max(0.8 * step, _LAST_STEP)


def _logged(generation: RouteGeneration, latest: Certificate) -> Certificate:
    figures = latest.bound, generation.value, latest.searched.sum(), latest.work, latest.seconds
    log.debug(
        "Columns prove %.4f of %.4f, at duals of %.2f, in %d extensions and %.2f s.", *figures
    )
    return latest


def _widths(work: float, requests: int) -> tuple[int, int]:
    """Of beam searches that are cheap beside an exact one of so much work."""
    width = int(min(max(work / requests / _WORK_A_WIDTH, 8), _WIDEST))
    return width // 4, width


def _affordable(latest: Certificate, job: Job) -> float:
    """The work that fits in the time and the memory. A larger search is slower for each label."""
    by_time = 0.7 * job.seconds_left / latest.seconds
    return latest.work * min(by_time, 1.5 / max(latest.fill, 1e-9))


def _work_at(latest: Certificate, duals: Floats, power: float) -> float:
    floor = 0.02 * duals.mean() + 1e-12
    ratios = (duals + floor) / (latest.searched + floor)
    return latest.work * float(np.average(ratios**2, weights=latest.effort + 1)) ** (power / 2)


def _raised(latest: Certificate, highest: Floats, work: float, power: float) -> Floats:
    """Duals for about so much work, moved to the requests that cause least for their dual."""
    duals, effort = np.maximum(latest.searched, 0.01 * highest) + 1e-12, latest.effort + 1
    shape = duals * np.clip(effort / duals * duals.sum() / effort.sum(), 0.1, 10.0) ** -0.2
    low, high = 0.1, 4.0
    for _ in range(12):
        middle = (low * high) ** 0.5
        fits = _work_at(latest, np.minimum(middle * shape, highest), power) <= work
        low, high = (middle, high) if fits else (low, middle)
    return np.minimum(low * shape, highest)


def _scaled(generation: RouteGeneration, request_duals: Floats) -> Floats:
    """By row: these duals of the requests, and the master's others lowered as much as they are."""
    duals = generation.duals * request_duals.sum() / max(generation.request_duals.sum(), 1e-300)
    duals[generation.cover] = request_duals
    return duals


def _trimmed(
    generation: RouteGeneration, duals: Floats, job: Job, widths: tuple[int, int]
) -> Floats:
    """The master's best duals if those of the requests are at most these. It then forgets them."""
    master, loop, cover = generation.master, generation.loop, generation.cover
    kept = master.centre, loop.duals
    master.dual_upper[cover], master.centre, loop.duals = duals[cover], duals.copy(), duals
    generation.improve(job, 150 + cover.stop, (0.15, 0.02), widths)
    master.dual_upper[cover], trimmed = np.inf, loop.duals
    master.centre, loop.duals = kept
    return trimmed
