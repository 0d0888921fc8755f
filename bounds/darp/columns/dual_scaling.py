"""Proves ever higher prizes, up to those of the master problem.

An exact search at the master's prizes can take hours. But its work goes with about the fifth power
of the prizes, and lower prizes give a bound too. So small searches learn which requests cause the
work, and the last one takes the highest prizes that the time allows.
"""

import logging
import math
from collections.abc import Iterator

import numpy as np

from paratransit.bounds.darp.columns.exact import Proof, prove
from paratransit.bounds.darp.columns.generation import Generation
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

log = logging.getLogger(__name__)

_SHAPINGS, _LEAST_WORK = 10, 30_000
_GROWTH, _LAST_GROWTH = 2.0, 14.0
"""How many times the work of the one before a search may have."""
_PATIENCE = 8


def climb_ladder(generation: Generation, job: Job) -> Iterator[float]:
    """Valid bounds, until the job is over or no higher one can be had in its time."""
    rounds = min(20 + 4 * len(generation.prizes), 200 + len(generation.prizes) // 2)
    share = 0.25 if job.seconds_left < 20 or len(generation.prizes) > 150 else 0.1
    generation.improve(job.part(share), rounds, (0.35, 0.02), (8, 128))
    proof, power = _first_proof(generation, job), 5.5
    while proof is not None and not job.over:
        yield _reported(generation, proof)
        most, whole = _affordable(proof, job), _work_at(proof, generation.prizes, power)
        if whole < min(0.8 * most, max(_LAST_GROWTH * proof.work, 10 * _LEAST_WORK)):
            yield from _converge(generation, proof, job, power)
            return
        if most < 1.3 * proof.work:
            return
        if last := _LAST_GROWTH * proof.work >= most:
            work = most
        else:
            work = min(_GROWTH * max(proof.work, _LEAST_WORK), 1.3 * most / _LAST_GROWTH)
        prizes = _raised(proof, generation.prizes, work, power)
        if last:
            prizes = _trimmed(generation, prizes, job.part(0.12), _width(work))
        higher = prove(generation, prizes, job, work, proof)
        if higher is not None and (growth := _work_at(proof, higher.prizes, 1) / proof.work) > 1.04:
            seen = math.log(higher.work / proof.work) / math.log(growth)
            power = (power + min(max(seen, 3.5), 7.0)) / 2
        proof = higher


def _first_proof(generation: Generation, job: Job) -> Proof | None:
    """Searches too small to count, which find out where a prize costs least work."""
    share, proof = min(3.0 / len(generation.prizes) ** 0.55, 0.5), None
    while proof is None and share > 0.01 and not job.over:
        proof = prove(generation, share * generation.prizes, job.part(0.06), _LEAST_WORK)
        share *= 0.6
    shaping = job.part(0.06)
    for _ in range(_SHAPINGS):
        if not proof or shaping.over or _work_at(proof, generation.prizes, 6) < 10 * _LEAST_WORK:
            break
        work = max(_LEAST_WORK, proof.work / 2)
        prizes = _raised(proof, generation.prizes, work, 6)
        proof = prove(generation, prizes, shaping, work) or proof
    return proof


def _converge(generation: Generation, proof: Proof, job: Job, power: float) -> Iterator[float]:
    """Exact searches at the master's own prizes, with quick ones between."""
    best, stalled = -math.inf, 0
    while stalled < _PATIENCE and not job.over:
        work = _work_at(proof, generation.prizes, power)
        seconds = work * proof.seconds / proof.work
        spare = job.seconds_left - 1.5 * seconds
        if spare < -0.5 * seconds:
            return
        generation.timed |= job.seconds_left > 12 * seconds
        pause = max(spare, 0.1 * seconds) if spare < 2.5 * seconds else max(seconds, 0.02)
        rounds, width = 200 if work > 5_000 else 8, _width(work)
        generation.improve(job.within_seconds(pause), rounds, (0.08, 0.02), (width // 4, width))
        if (higher := prove(generation, generation.prizes, job, work, proof)) is None:
            return
        proof, bound = higher, _reported(generation, higher)
        yield bound
        stalled = 0 if bound > best + 1e-8 * proof.prizes.sum() else stalled + 1
        best = max(best, bound)


def _reported(generation: Generation, proof: Proof) -> float:
    bound = proof.bound(generation)
    figures = bound, generation.value, proof.least.min(), proof.work, proof.seconds
    log.debug("Columns prove %.4f of %.4f, least %.2f, in %d offers and %.2f s.", *figures)
    return bound


def _width(work: float) -> int:
    """Of quick searches that are cheap beside an exact one of so much work."""
    return int(min(max(work / 8_000, 32), 800))


def _affordable(proof: Proof, job: Job) -> float:
    """The work that fits in the time and the memory. A larger search is slower for each offer."""
    by_time = 0.7 * job.seconds_left / max(proof.seconds, 1e-6)
    return proof.work * min(by_time, 0.85 / max(proof.fill, 1e-9))


def _work_at(proof: Proof, prizes: Floats, power: float) -> float:
    floor = 0.02 * prizes.mean() + 1e-12
    growth = np.average(((prizes + floor) / (proof.prizes + floor)) ** 2, weights=proof.burden + 1)
    return proof.work * float(growth) ** (power / 2)


def _raised(proof: Proof, highest: Floats, work: float, power: float) -> Floats:
    """Prizes for about so much work, moved to the requests that cause least for their prize."""
    prizes = np.maximum(proof.prizes, 0.01 * highest) + 1e-12
    dearness = (proof.burden + 1) / prizes * prizes.sum() / (proof.burden + 1).sum()
    shape = prizes * np.clip(dearness, 0.1, 10.0) ** -0.2
    low, high = 0.1, 4.0
    for _ in range(12):
        middle = (low * high) ** 0.5
        fits = _work_at(proof, np.minimum(middle * shape, highest), power) <= work
        low, high = (middle, high) if fits else (low, middle)
    return np.minimum(low * shape, highest)


def _trimmed(generation: Generation, prizes: Floats, job: Job, width: int) -> Floats:
    """The best prizes up to these. What a route earns above its cost is lost for each vehicle."""
    master, kept = generation.master, (generation.prizes, generation.value)
    centre, count = master.centre.copy(), len(prizes)
    master.dual_upper[:count] = master.centre[:count] = generation.prizes = prizes
    generation.improve(job, 150, (0.15, 0.02), (width // 16 + 8, width))
    trimmed, (generation.prizes, generation.value) = generation.prizes, kept
    master.dual_upper[:count], master.centre = np.inf, centre
    return trimmed
