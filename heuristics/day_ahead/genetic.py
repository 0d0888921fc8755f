"""`genetic`: the paper's algorithm (4.3 and 5.2). A member's bits say which routes are kept."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead import training
from paratransit.heuristics.day_ahead.first_stage import Decision, FirstStage
from paratransit.heuristics.day_ahead.training import IncumbentDecision
from paratransit.plans.job import Job

POPULATION = 30
CHILDREN = 500
_MAX_FAILURES = 2_000
"""After so many infeasible or duplicate children in a row, the search ends."""

Bits = NDArray[np.bool_]


def structured(first_stage: FirstStage, count: int) -> Iterator[Decision]:
    """The structured members (5.2): each reserves capacity by a cap on routes, or on vehicles."""
    available = first_stage.data.available
    begin = first_stage.records["first"].min(initial=1 << 30)
    end = first_stage.records["last"].max(initial=0)
    when = (np.arange(available.shape[1]) - begin) / max(end + 1 - begin, 1)
    spans = (when >= 0, when < 0.5, (when >= 0.25) & (when < 0.75))
    ways = [(share, 0.0, 0) for share in (1.0, 0.9, 0.8, 0.7, 0.6, 0.5)]
    ways += [
        (share, cut, span)
        for share in (1.0, 0.7)
        for cut in (0.1, 0.2, 0.3, 0.4)
        for span in range(len(spans))
    ]
    for share, cut, span in ways[:count]:
        yield first_stage.greedy(share, np.round(cut * available * spans[span]).astype(np.int32))


class Population:
    def __init__(self, incumbent: IncumbentDecision, size: int) -> None:
        self.incumbent, self.first_stage, self.size = incumbent, incumbent.first_stage, size
        self.rng = np.random.default_rng(incumbent.job.seed)
        self.members: list[Bits] = []
        self.costs: list[float] = []
        self._cached_costs: dict[bytes, float] = {}

    def initialise(self) -> None:
        """A random member replaces a structured one that is a duplicate."""
        first = structured(self.first_stage, self.size)
        for _ in range(20 * self.size):
            if len(self.members) == self.size or self.incumbent.job.over:
                return
            decision = next(first, None) or self.first_stage.at_random(self.rng)
            kept = set(decision.sequences)
            bits = np.array([route in kept for route in self.first_stage.sequences], dtype=bool)
            if not self._has(bits):
                self.members.append(bits)
                self.costs.append(self._cost(bits, decision))

    def children(self) -> Iterator[tuple[Bits, Decision]]:
        """Those that are feasible and not in the population, from one-point crossover."""
        genes, failures = len(self.first_stage.sequences), 0
        mutated = self.first_stage.instance.settings.genetic.mutated_bits
        while failures < min(_MAX_FAILURES, 20 * 2**genes) and not self.incumbent.job.over:
            parents = self._tournament(), self._tournament()
            point = self.rng.integers(1, max(genes, 2))
            for one, other in (parents, parents[::-1]):
                bits = np.concatenate([one[:point], other[point:]])
                bits[self.rng.permutation(genes)[:mutated]] ^= True
                failures += 1
                if not self._has(bits) and (decision := self.first_stage.keeping(bits)):
                    failures = 0
                    yield bits, decision

    def offer(self, bits: Bits, decision: Decision) -> None:
        """Steady-state replacement: a cheaper child replaces the costliest member."""
        cost, costliest = self._cost(bits, decision), int(np.argmax(self.costs))
        if cost < self.costs[costliest]:
            self.members[costliest], self.costs[costliest] = bits, cost

    def _tournament(self) -> Bits:
        one, other = self.rng.integers(len(self.members), size=2)
        return self.members[one if self.costs[one] <= self.costs[other] else other]

    def _has(self, bits: Bits) -> bool:
        key = bits.tobytes()
        return any(member.tobytes() == key for member in self.members)

    def _cost(self, bits: Bits, decision: Decision) -> float:
        if (key := bits.tobytes()) not in self._cached_costs:
            self._cached_costs[key] = self.incumbent.offer(decision)
        return self._cached_costs[key]


prepare = training.prepare


def run(prepared: training.Training, job: Job) -> None:
    incumbent, settings = prepared.start(job), prepared.instance.settings.genetic
    wanted = next(n for n in (job.iterations, settings.iterations, CHILDREN) if n is not None)
    population, children = Population(incumbent, settings.population or POPULATION), 0
    population.initialise()
    if population.members:
        for _, child in zip(range(wanted), population.children(), strict=False):
            population.offer(*child)
            children += 1
    job.incumbent.details["iterations"] = children
