"""The stops and legs over which the soft model is written. Windows are soft, so none is pruned."""

from itertools import permutations
from typing import Any, NamedTuple

from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.models.darp.hard_rules import stop_names
from paratransit.models.darp.vehicle_flow import DEPOT


class Leg(NamedTuple):
    """`begins` and `ends` are the starts of service at its two stops, times `driven`."""

    key: tuple[str, ...]
    driven: Any
    begins: Any
    wait: Any
    ends: Any
    travel: Any


class Network:
    """Request r is picked up at stop r, named P_id, and dropped at stop n + r, named D_id."""

    def __init__(self, instance: ProblemData) -> None:
        self.instance, self.fleet = instance, instance.fleet
        self.requests = n = len(instance.requests)
        self.ids = [request.id for request in instance.requests]
        self.names = [*stop_names(instance), "depot"]
        self.ends = [r.pickup for r in instance.requests] + [r.dropoff for r in instance.requests]
        self.arcs = [(i, j) for i, j in permutations(range(2 * n), 2) if i != n + j]
        self.driven: dict[tuple[int, int], Any] = {}
        """By arc between two stops: 1 when any vehicle drives it."""

    def minutes(self, i: int, j: int, depot: int = 0) -> float:
        origin, destination = (depot if k == DEPOT else self.ends[k].place for k in (i, j))
        return float(self.instance.travel.minutes_table[origin, destination])

    def step(self, i: int, j: int, depot: int = 0) -> float:
        """From the start of service at one stop to reaching the next."""
        return self.minutes(i, j, depot) + (0.0 if i == DEPOT else self.ends[i].service)

    def horizon(self) -> float:
        """Some optimal plan ends by then: once every window has opened, no wait saves anything."""
        stops, depots = range(len(self.ends)), {vehicle.depot for vehicle in self.fleet} or {0}
        opened = max([0.0, *(e.earliest for e in self.ends), *(v.earliest for v in self.fleet)])
        return opened + sum(
            max(self.step(i, j, depot) for j in [*stops, DEPOT] for depot in depots)
            for i in [*stops, DEPOT]
            if self.ends
        )
