"""Our search: outline whole decisions quickly, then let the scenarios judge small changes.

A change is raced against the present decision on more and more of the same scenarios. Most are
dropped after a few, and none is taken unless its saving stands clear of the sample's noise.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from paratransit.heuristics.day_ahead import training
from paratransit.heuristics.day_ahead.best_decision import BestDecision
from paratransit.heuristics.day_ahead.first_stage import Decision, FirstStage
from paratransit.heuristics.day_ahead.neighbourhood import neighbours
from paratransit.heuristics.day_ahead.surrogate import Outline, expected_rents
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import affordable, one_sample
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

SCENARIOS = 1_000
_RENT_WEIGHTS = (0.5, 0.2, 1.2)
"""Late requests share vehicles too, so how much their rents should weigh is found by trial."""
_MANY = 150
_OUTLINING = (0.5, 0.9)
"""Its share of the time: with up to `_MANY` requests, and with more, where a race is slow."""
_ROUNDS_A_PAIR = 10
"""More rounds of outlining than this, for each pair of requests, find nothing new."""
_HEATS = ((16, 0.5), (64, 0.25), (256, 0.0))
"""Scenarios, and the standard errors by which a change may be dearer on them and go on."""
_MARGIN = 1.0
"""The standard errors by which it must be cheaper on the whole sample."""
_BARREN_KICKS = 30
_REMEMBERED = 20_000


def prepare(instance: DayAhead) -> training.Training:
    size = SCENARIOS if instance.settings.recourse == "greedy" else SCENARIOS // 5
    prepared = training.prepare(instance, affordable(instance, size))
    first_stage = FirstStage(instance, prepared.data)
    Outline(first_stage, expected_rents(first_stage), Job(), 0).anneal(1, Job())
    return prepared


def run(prepared: training.Training, job: Job) -> None:
    record = prepared.start(job)
    if record.job.iterations != 0:
        _outline(record)
    tried = sum(1 for _ in itertools.islice(Race(record).run(), record.job.iterations))
    record.job.incumbent.details["iterations"] = tried


def _outline(record: BestDecision) -> None:
    """A short outline for each weight of the rents, then as long again for the best of them."""
    job, first_stage, rents = record.job, record.first_stage, expected_rents(record.first_stage)
    share = _OUTLINING[first_stage.early > _MANY]
    seconds, trials = share * job.seconds_left / 2, len(_RENT_WEIGHTS)
    rounds = int(min(_ROUNDS_A_PAIR * first_stage.early**2, job.iterations or math.inf))
    costs = {}
    for number, weight in enumerate(_RENT_WEIGHTS):
        if job.over:
            return
        outline = Outline(first_stage, weight * rents, job, number)
        outline.anneal(rounds, job.within_seconds(seconds / trials))
        costs[outline] = record.offer(outline.decision())
    best = min(costs, key=costs.__getitem__)
    best.anneal(trials * rounds, job.within_seconds(min(seconds, share * job.seconds_left)))
    record.offer(best.decision())


class Race:
    def __init__(self, record: BestDecision) -> None:
        self.record, self.first_stage, self.job = record, record.first_stage, record.job
        self.rng, self.size = np.random.default_rng(self.job.seed), record.second_stage.size
        self.margin = 0.0 if one_sample(self.first_stage.instance) else _MARGIN
        self._costs: dict[int, Floats] = {}

    def run(self) -> Iterator[None]:
        """Yields for each change tried. From a local optimum it kicks the best decision."""
        present, barren = self.record.best, 0
        while barren < _BARREN_KICKS:
            for other in neighbours(self.first_stage, present, self.rng):
                if self.job.over:
                    return
                won = self._beats(other, present)
                if won and self._beats(other, self.record.best):
                    self.record.take(other, float(self._priced(other, self.size).mean()))
                    barren = 0
                yield
                if won:
                    present = other
                    break
            else:
                present, barren = self.record.best, barren + 1
                for _ in range(self.rng.integers(2, 5)):
                    present = next(neighbours(self.first_stage, present, self.rng), present)

    def _beats(self, one: Decision, other: Decision) -> bool:
        heats = [heat for heat in _HEATS if heat[0] < self.size]
        for count, errors in (*heats, (self.size, -self.margin)):
            ours, theirs = self._priced(one, count), self._priced(other, count)
            if min(len(ours), len(theirs)) < count:
                return False
            dearer = ours - theirs
            error = dearer.std(ddof=1) / math.sqrt(count) if count > 1 else 0.0
            if dearer.mean() > errors * error - 1e-9:
                return False
        return True

    def _priced(self, decision: Decision, count: int) -> Floats:
        """Its cost in the first `count` scenarios, or in fewer if the job has ended."""
        key = hash(frozenset(decision.sequences))
        known = self._costs.pop(key, np.zeros(0))
        if len(known) < count:
            more = self.record.second_stage.costs(decision.routes, len(known), count)
            known = known if more is None else np.append(known, decision.fares + more)
        if len(self._costs) >= _REMEMBERED:
            del self._costs[next(iter(self._costs))]
        self._costs[key] = known
        return known[:count]
