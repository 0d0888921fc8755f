"""What a problem gives the engine, and the conversion between plans and the engine's routes."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from paratransit.heuristics.lns.annealing import Moves
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.worker import Routes, Snapshot
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_plan, to_sequences


@dataclass(frozen=True)
class Setup:
    instance: Instance
    rules: Any
    """The named tuple for which the problem implements the hooks in `lns.rules`."""
    data: SearchData
    timed: bool = False
    """Whether the rules choose a timetable."""
    try_pairs: bool = False
    """Whether two requests may fit together where neither fits alone."""
    moves: Moves = field(default_factory=Moves)
    start_temperature: float = 0.8
    end_temperature: float = 0.15
    """Both are shares of the running cost of a stop."""

    @cached_property
    def names(self) -> list[str]:
        """The vehicles' names, in the engine's order."""
        return [vehicle.name for vehicle in pack(self.instance).fleet]

    def plan(self, solution: Snapshot) -> Plan:
        times = dict(zip(self.names, solution.times, strict=True)) if self.timed else None
        return to_plan(self.instance, dict(zip(self.names, solution.routes, strict=True)), times)

    def routes(self, plan: Plan) -> Routes:
        sequences = to_sequences(self.instance, plan)
        return [sequences.get(name, []) for name in self.names]
