"""What a problem gives the engine, and how the engine's plans go back to it."""

from dataclasses import dataclass, field
from typing import Any

from paratransit.heuristics.lns.anneal import Moves
from paratransit.heuristics.lns.search_data import SearchData, fleet
from paratransit.heuristics.lns.worker import Routes, Snapshot
from paratransit.instances.routing import Instance
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_plan, to_sequences


@dataclass(frozen=True)
class Setup:
    instance: Instance
    rules: Any
    data: SearchData
    timed: bool = False
    """Whether the rules choose a timetable."""
    moves: Moves = field(default_factory=Moves)
    hot: float = 0.8
    cold: float = 0.15
    """The first and last temperatures, as shares of the running cost of a stop."""

    @property
    def names(self) -> list[str]:
        return [vehicle.name for kind in fleet(self.instance) for vehicle in kind]

    def plan(self, found: Snapshot) -> Plan:
        names = self.names
        times = dict(zip(names, found.times, strict=True)) if self.timed else None
        return to_plan(self.instance, dict(zip(names, found.routes, strict=True)), times)

    def routes(self, plan: Plan) -> Routes:
        sequences = to_sequences(self.instance, plan)
        return [sequences.get(name, []) for name in self.names]
