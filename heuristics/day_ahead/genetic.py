"""The genetic algorithm (4.3 and 5.2). A member has a bit for each route: is it kept?"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from paratransit.heuristics.day_ahead import training
from paratransit.heuristics.day_ahead.best_decision import BestDecision
from paratransit.heuristics.day_ahead.first_stage import Decision, FirstStage
from paratransit.plans.job import Job

POPULATION = 30
CHILDREN = 500
_MUTATED_BITS = 2
_BARREN = 2_000
"""After so many children in a row that are infeasible or not new, there are none left to find."""

Bits = NDArray[np.bool_]


def structured(first_stage: FirstStage, count: int) -> Iterator[Decision]:
    """Each holds capacity back its own way: a cap on the routes kept, fewer vehicles, or both."""
    available = first_stage.data.available
    begin, end = (
        first_stage.records["first"].min(initial=1 << 30),
        first_stage.records["last"].max(initial=0),
    )
    when = (np.arange(available.shape[1]) - begin) / max(end + 1 - begin, 1)
    spells = (when >= 0, when < 0.5, (when >= 0.25) & (when < 0.75))
    ways = [(share, 0.0, 0) for share in (1.0, 0.9, 0.8, 0.7, 0.6, 0.5)]
    ways += [
        (share, cut, spell)
        for share in (1.0, 0.7)
        for cut in (0.1, 0.2, 0.3, 0.4)
        for spell in range(len(spells))
    ]
    for share, cut, spell in ways[:count]:
        yield first_stage.greedy(share, np.round(cut * available * spells[spell]).astype(np.int32))


class Population:
    def __init__(self, record: BestDecision, size: int) -> None:
        self.record, self.first_stage, self.size = record, record.first_stage, size
        self.rng = np.random.default_rng(record.job.seed)
        self.members: list[Bits] = []
        self.costs: list[float] = []
        self._priced: dict[bytes, float] = {}

    def found(self) -> None:
        """A structured member that is there already gives way to a random one."""
        first = structured(self.first_stage, self.size)
        for _ in range(20 * self.size):
            if len(self.members) == self.size or self.record.job.over:
                return
            decision = next(first, None) or self.first_stage.at_random(self.rng)
            kept = set(decision.sequences)
            bits = np.array(
                [sequence in kept for sequence in self.first_stage.sequences], dtype=bool
            )
            if not self._has(bits):
                self.members.append(bits)
                self.costs.append(self._cost(bits, decision))

    def children(self) -> Iterator[tuple[Bits, Decision]]:
        """Those that are feasible and not in the population, from one-point crossover."""
        genes, barren = len(self.first_stage.sequences), 0
        while barren < min(_BARREN, 20 * 2**genes) and not self.record.job.over:
            parents = self._tournament(), self._tournament()
            point = self.rng.integers(1, max(genes, 2))
            for one, other in (parents, parents[::-1]):
                bits = np.concatenate([one[:point], other[point:]])
                bits[self.rng.permutation(genes)[:_MUTATED_BITS]] ^= True
                barren += 1
                if not self._has(bits) and (decision := self.first_stage.keeping(bits)):
                    barren = 0
                    yield bits, decision

    def offer(self, bits: Bits, decision: Decision) -> None:
        """Steady state: a child that is cheaper replaces the dearest member."""
        cost, dearest = self._cost(bits, decision), int(np.argmax(self.costs))
        if cost < self.costs[dearest]:
            self.members[dearest], self.costs[dearest] = bits, cost

    def _tournament(self) -> Bits:
        one, other = self.rng.integers(len(self.members), size=2)
        return self.members[one if self.costs[one] <= self.costs[other] else other]

    def _has(self, bits: Bits) -> bool:
        key = bits.tobytes()
        return any(member.tobytes() == key for member in self.members)

    def _cost(self, bits: Bits, decision: Decision) -> float:
        if (key := bits.tobytes()) not in self._priced:
            self._priced[key] = self.record.offer(decision)
        return self._priced[key]


prepare = training.prepare


def run(prepared: training.Training, job: Job) -> None:
    record, settings = prepared.start(job), prepared.instance.settings.genetic
    wanted = next(n for n in (job.iterations, settings.iterations, CHILDREN) if n is not None)
    population, born = Population(record, settings.population or POPULATION), 0
    population.found()
    if population.members:
        for _, child in zip(range(wanted), population.children(), strict=False):
            population.offer(*child)
            born += 1
    job.incumbent.details["iterations"] = born
