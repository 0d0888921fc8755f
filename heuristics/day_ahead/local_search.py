"""`local-search`: a surrogate search for a start, then local search on the scenarios.

Each neighbour is raced against the current decision on a growing number of common scenarios. Most
are dropped after a few, and none is accepted unless it saves more than the sampling error.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from paratransit.heuristics.day_ahead import training
from paratransit.heuristics.day_ahead.first_stage import Decision
from paratransit.heuristics.day_ahead.neighbourhood import neighbours
from paratransit.heuristics.day_ahead.surrogate import SurrogateSearch, expected_shadow_prices
from paratransit.heuristics.day_ahead.training import IncumbentDecision
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import affordable, one_sample
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

SCENARIOS = 1_000
_PRICE_WEIGHTS = (0.5, 0.2, 1.2)
"""Factors on the shadow prices. Late requests share vehicles too, so the best is found by trial."""
_MANY = 150
_SURROGATE_SHARE = (0.5, 0.9)
"""Of the time: with up to `_MANY` requests, and with more, where racing is slow."""
_ITERATIONS_PER_PAIR = 10
"""More surrogate iterations than this, for each pair of requests, find nothing new."""
_RACE_STAGES = ((16, 0.5), (64, 0.25), (256, 0.0))
"""Scenarios, and the standard errors by which a neighbour may cost more on them and go on."""
_MARGIN = 1.0
"""The standard errors by which it must be cheaper on the whole sample."""
_MAX_FAILED_KICKS = 30
_CACHE_SIZE = 20_000


def prepare(instance: DayAhead) -> training.Training:
    size = SCENARIOS if instance.settings.recourse == "greedy" else SCENARIOS // 5
    prepared = training.prepare(instance, affordable(instance, size))
    SurrogateSearch(prepared.first_stage, np.zeros((2, 1, 1)), Job(deadline=0.0), 0).compile()
    return prepared


def run(prepared: training.Training, job: Job) -> None:
    incumbent = prepared.start(job)
    if incumbent.job.iterations != 0:
        _search_surrogate(incumbent)
    tried = sum(1 for _ in itertools.islice(Race(incumbent).run(), incumbent.job.iterations))
    incumbent.job.incumbent.details["iterations"] = tried


def _search_surrogate(incumbent: IncumbentDecision) -> None:
    """A short search for each weight of the shadow prices, then as long again for the best."""
    job, first_stage = incumbent.job, incumbent.first_stage
    shadow_prices = expected_shadow_prices(first_stage)
    share = _SURROGATE_SHARE[first_stage.early > _MANY]
    seconds, trials = share * job.seconds_left / 2, len(_PRICE_WEIGHTS)
    iterations = int(min(_ITERATIONS_PER_PAIR * first_stage.early**2, job.iterations or math.inf))
    costs = {}
    for number, weight in enumerate(_PRICE_WEIGHTS):
        if job.over:
            return
        surrogate = SurrogateSearch(first_stage, weight * shadow_prices, job, number)
        surrogate.anneal(iterations, job.within_seconds(seconds / trials))
        costs[surrogate] = incumbent.offer(surrogate.decision())
    winner = min(costs, key=costs.__getitem__)
    winner.anneal(trials * iterations, job.within_seconds(min(seconds, share * job.seconds_left)))
    incumbent.offer(winner.decision())


class Race:
    """Iterated local search, with racing to compare decisions."""

    def __init__(self, incumbent: IncumbentDecision) -> None:
        self.incumbent, self.first_stage, self.job = incumbent, incumbent.first_stage, incumbent.job
        self.rng, self.size = np.random.default_rng(self.job.seed), incumbent.second_stage.size
        self.margin = 0.0 if one_sample(self.first_stage.instance) else _MARGIN
        self._costs: dict[int, Floats] = {}

    def run(self) -> Iterator[None]:
        """Yield once for each neighbour tried. At a local optimum, perturb the best decision."""
        current, failures = self.incumbent.best, 0
        while failures < _MAX_FAILED_KICKS:
            for other in neighbours(self.first_stage, current, self.rng):
                if self.job.over:
                    return
                won = self._beats(other, current)
                if won and self._beats(other, self.incumbent.best):
                    self.incumbent.take(other, float(self._cached_costs(other, self.size).mean()))
                    failures = 0
                yield
                if won:
                    current = other
                    break
            else:
                current, failures = self.incumbent.best, failures + 1
                for _ in range(self.rng.integers(2, 5)):
                    current = next(neighbours(self.first_stage, current, self.rng), current)

    def _beats(self, one: Decision, other: Decision) -> bool:
        stages = [stage for stage in _RACE_STAGES if stage[0] < self.size]
        for count, errors in (*stages, (self.size, -self.margin)):
            ours, theirs = self._cached_costs(one, count), self._cached_costs(other, count)
            if min(len(ours), len(theirs)) < count:
                return False
            difference = ours - theirs
            error = difference.std(ddof=1) / math.sqrt(count) if count > 1 else 0.0
            if difference.mean() > errors * error - 1e-9:
                return False
        return True

    def _cached_costs(self, decision: Decision, count: int) -> Floats:
        """Its cost in the first `count` scenarios, or in fewer if the job has ended."""
        key = hash(frozenset(decision.sequences))
        known = self._costs.pop(key, np.zeros(0))
        if len(known) < count:
            more = self.incumbent.second_stage.costs(decision.routes, len(known), count)
            known = known if more is None else np.append(known, decision.fares + more)
        if len(self._costs) >= _CACHE_SIZE:
            del self._costs[next(iter(self._costs))]
        self._costs[key] = known
        return known[:count]
