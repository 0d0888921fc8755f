"""The Python interface to `RouteArrays`: insert and remove requests, and read off the plan."""

from collections.abc import Iterable, Sequence

import numpy as np

from paratransit.heuristics.multidepot.routes import (
    VISIT,
    Insertion,
    RouteArrays,
    cheapest_insertion,
    evaluate,
    leave_best,
)
from paratransit.heuristics.multidepot.timing import pack_timing
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.stops import capacities
from paratransit.instances.routing import Instance
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_plan

_FIRST_WIDTH = 64


class Schedule:
    """Vehicles are numbered as in the instance."""

    def __init__(self, instance: Instance) -> None:
        self.instance = data = pack(instance)
        self.n, vehicles = len(data.requests), data.vehicles
        routes = np.zeros((len(vehicles) + 1, min(2 * self.n + 2, _FIRST_WIDTH)), VISIT)
        routes["stop"][:, 0] = 2 * self.n + np.arange(len(routes))
        self.arrays = RouteArrays(
            pack_timing(data, vehicles),
            data.stops.load,
            capacities([vehicle.layouts for vehicle in vehicles], len(instance.spaces)),
            routes,
            np.zeros(len(vehicles), np.int64),
            np.zeros(len(vehicles)),
            np.zeros(self.n, np.uint32),
        )
        self.fixed_cost = np.array([vehicle.fixed_cost for vehicle in vehicles], dtype=float)
        numbers = {vehicle.name: number for number, vehicle in enumerate(vehicles)}
        self.kinds = [[numbers[v.name] for v in kind] for kind in data.kinds]

    @property
    def used(self) -> list[int]:
        return np.flatnonzero(self.arrays.size).tolist()

    @property
    def cost(self) -> float:
        return float(self.arrays.cost.sum() + self.fixed_cost[self.used].sum())

    def cost_of(self, vehicle: int) -> float:
        fixed = self.fixed_cost[vehicle] if self.arrays.size[vehicle] else 0.0
        return float(self.arrays.cost[vehicle] + fixed)

    def stops(self, vehicle: int) -> list[int]:
        return self.arrays.routes["stop"][vehicle, 1 : self.arrays.size[vehicle] + 1].tolist()

    def requests(self, vehicle: int) -> list[int]:
        return [stop for stop in self.stops(vehicle) if stop < self.n]

    def write(self, vehicle: int, stops: Sequence[int]) -> int:
        """Replace the route. Returns the position of its first violation of time, or 0."""
        routes = self.arrays.routes
        if routes.shape[1] < len(stops) + 4:  # the depot twice, and a request on trial
            wider = np.zeros((len(routes), 2 * len(stops) + 4), VISIT)
            wider[:, : routes.shape[1]] = routes
            self.arrays = self.arrays._replace(routes=wider)
        self.arrays.routes["stop"][vehicle, 1 : len(stops) + 1] = stops
        self.arrays.size[vehicle] = len(stops)
        return evaluate(self.arrays, vehicle)

    def remove(self, vehicle: int, request: int) -> int:
        """As `write`: the rest may now have to wait too long, or with riders aboard."""
        return self.write(vehicle, [s for s in self.stops(vehicle) if s % self.n != request])

    def cheapest(self, request: int, vehicles: Iterable[int]) -> Insertion:
        return cheapest_insertion(self.arrays, request, np.fromiter(vehicles, np.int64))

    def insert(self, request: int, insertion: Insertion) -> bool:
        if insertion.vehicle < 0:
            return False
        stops = self.stops(insertion.vehicle)
        stops.insert(insertion.dropoff_after, self.n + request)
        stops.insert(insertion.pickup_after, request)
        self.write(insertion.vehicle, stops)
        return True

    def plan(self) -> Plan:
        names = {v: self.instance.vehicles[v].name for v in self.used}
        times = self.arrays.routes["time"]
        return to_plan(
            self.instance,
            {name: self.stops(v) for v, name in names.items()},
            {name: times[v, : self.arrays.size[v] + 2].tolist() for v, name in names.items()},
        )

    def retime(self, sequences: dict[str, list[int]]) -> list[str]:
        """Take these routes, each at its best departure. Returns the vehicles that have none."""
        broken = []
        for number, vehicle in enumerate(self.instance.vehicles):
            stops = sequences.get(vehicle.name, [])
            self.write(number, stops)
            if stops and leave_best(self.arrays, number):
                broken.append(vehicle.name)
        return broken
