"""What the three constructions and the improvement steps have in common."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from paratransit.heuristics.multidepot.routes import Insertion, fill_conflicts, fill_ready
from paratransit.heuristics.multidepot.schedule import Schedule
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job


class Builder(Schedule):
    """A schedule with the paper's list L, its conflict table C, and the depots' fleets."""

    def __init__(self, instance: Instance, job: Job) -> None:
        super().__init__(instance)
        self.job, self.timing = job, self.arrays.timing
        self.random = np.random.default_rng(job.seed)
        self.earliest = np.zeros(self.n)
        fill_ready(self.timing, self.earliest)
        self.conflicts = np.zeros((self.n, self.n), np.bool_)
        fill_conflicts(self.timing, self.conflicts)
        self.owner = np.full(self.n, -1)

    def in_order(self, requests: Iterable[int]) -> list[int]:
        return sorted(requests, key=lambda request: (self.earliest[request], request))

    def in_time(self, items: Iterable[int]) -> Iterator[int]:
        """The items, until the job is over."""
        for item in items:
            if self.job.over:
                return
            yield item

    def limit_wait_and_delay(self, limited: bool) -> None:
        """The construction does not heed the two limits. Step I brings them in."""
        lifted = self.timing.tariff._replace(max_wait=np.inf, max_delay=np.inf)
        timing = self.timing if limited else self.timing._replace(tariff=lifted)
        self.arrays = self.arrays._replace(timing=timing)

    def write(self, vehicle: int, stops: Sequence[int]) -> int:
        leaving = self.requests(vehicle)
        self.owner[[request for request in leaving if self.owner[request] == vehicle]] = -1
        self.owner[[stop for stop in stops if stop < self.n]] = vehicle
        return super().write(vehicle, stops)

    def cheapest(self, request: int, vehicles: Iterable[int]) -> Insertion:
        """Among those of the routes that hold nothing in conflict with the request."""
        barred = set(self.owner[self.conflicts[request]].tolist())
        return super().cheapest(request, (v for v in vehicles if v not in barred))

    def place(self, request: int, vehicles: Iterable[int]) -> bool:
        return self.insert(request, self.cheapest(request, vehicles))

    def distance_from(self, depot: int, request: int) -> float:
        return self.instance.travel.distance(depot, self.instance.requests[request].pickup.place)

    def by_depot(self) -> dict[int, list[int]]:
        """Each request goes to the depot that is closest to its pickup."""
        groups: dict[int, list[int]] = {vehicle.depot: [] for vehicle in self.instance.vehicles}
        for request in self.in_order(range(self.n)) if groups else ():
            groups[min(groups, key=lambda depot: self.distance_from(depot, request))].append(
                request
            )
        return groups

    def compatible_groups(self, requests: Iterable[int]) -> list[list[int]]:
        """Each request joins the first group in which it conflicts with nobody."""
        groups: list[list[int]] = []
        for request in requests:
            group = next((g for g in groups if not self.conflicts[request, g].any()), None)
            if group is None:
                groups.append(group := [])
            group.append(request)
        return groups

    def open_route(self, request: int, at_random: bool = False) -> int | None:
        """Give the request a vehicle that can serve it, from the closest depot that has one."""
        idle = [[v for v in kind if not self.arrays.size[v]] for kind in self.kinds]
        choices = [kind[0] for kind in idle if kind]
        if at_random:
            choices = self.random.permutation([v for kind in idle for v in kind]).tolist()
        depots = {self.instance.vehicles[vehicle].depot for vehicle in choices}
        away = {depot: self.distance_from(depot, request) for depot in depots}
        choices.sort(key=lambda vehicle: away[self.instance.vehicles[vehicle].depot])
        return next((vehicle for vehicle in choices if self.place(request, [vehicle])), None)
