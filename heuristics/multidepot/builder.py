"""The state and the operations that the three constructions and the improvement steps share."""

from collections.abc import Iterable, Iterator
from itertools import takewhile

import numpy as np

from paratransit.heuristics.multidepot.routes import fill_ready, first_compatible_group
from paratransit.heuristics.multidepot.schedule import Schedule
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

GROUPING_SHARE = 0.2
"""The most that grouping a depot's requests takes of the time left."""


class Builder(Schedule):
    """A schedule with the paper's list L: the requests by earliest pickup time."""

    def __init__(self, instance: Instance, job: Job) -> None:
        super().__init__(instance)
        self.job, self.timing = job, self.arrays.timing
        self.random = np.random.default_rng(job.seed)
        self.earliest = np.zeros(self.n)
        fill_ready(self.timing, self.earliest)

    def in_order(self, requests: Iterable[int]) -> list[int]:
        return sorted(requests, key=lambda request: (self.earliest[request], request))

    def in_time(self, items: Iterable[int]) -> Iterator[int]:
        """The items, until the job is over."""
        return takewhile(lambda _: not self.job.over, items)

    def limit_wait_and_delay(self, limited: bool) -> None:
        """Switch `max_wait` and `max_delay` on or off. Construction ignores them, until step I."""
        lifted = self.timing.tariff._replace(max_wait=np.inf, max_delay=np.inf)
        timing = self.timing if limited else self.timing._replace(tariff=lifted)
        self.arrays = self.arrays._replace(timing=timing)

    def unassigned(self) -> list[int]:
        assigned = {request for vehicle in self.used for request in self.requests(vehicle)}
        return self.in_order(set(range(self.n)) - assigned)

    def place(self, request: int, vehicles: Iterable[int]) -> bool:
        return self.insert(request, self.cheapest(request, vehicles))

    def distance_from(self, depot: int, request: int) -> float:
        return self.instance.travel.distance(depot, self.instance.requests[request].pickup.place)

    def by_depot(self) -> dict[int, list[int]]:
        """Each request goes to the depot that is closest to its pickup."""
        groups: dict[int, list[int]] = {vehicle.depot: [] for vehicle in self.instance.vehicles}
        for request in self.in_time(self.in_order(range(self.n)) if groups else ()):
            closest = min(groups, key=lambda depot: self.distance_from(depot, request))
            groups[closest].append(request)
        return groups

    def compatible_groups(self, requests: list[int]) -> list[list[int]]:
        """Each request joins the first group in which it conflicts with nobody.

        Those for which there is no time join the first. Insertion looks for conflicts anyway.
        """
        members, numbers = np.array(requests, np.int64), np.zeros(len(requests), np.int64)
        job = self.job.part(GROUPING_SHARE)
        for k in takewhile(lambda _: not job.over, range(len(members))):
            numbers[k] = first_compatible_group(self.timing, members, numbers, k)
        return [members[numbers == group].tolist() for group in np.unique(numbers)]

    def idle(self) -> list[list[int]]:
        """The unused vehicles, by kind."""
        used = set(self.used)
        return [idle for kind in self.kinds if (idle := [v for v in kind if v not in used])]

    def open_route(self, request: int, at_random: bool = False) -> int | None:
        """Give the request a vehicle that can serve it, from the closest depot that has one."""
        idle = self.idle()
        choices = [kind[0] for kind in idle]
        if at_random:
            choices = self.random.permutation([v for kind in idle for v in kind]).tolist()
        depots = {self.instance.vehicles[vehicle].depot for vehicle in choices}
        away = {depot: self.distance_from(depot, request) for depot in depots}
        choices.sort(key=lambda vehicle: away[self.instance.vehicles[vehicle].depot])
        return next((vehicle for vehicle in choices if self.place(request, [vehicle])), None)
