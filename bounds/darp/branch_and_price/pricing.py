"""Pricing at a node of the tree: with rows on subsets, and without the routes already checked."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.darp.branch_and_price.exclusion import (
    Prefixes,
    list_prefixes,
    start_from_prefixes,
)
from paratransit.bounds.darp.branch_and_price.true_cost import true_cost
from paratransit.bounds.darp.columns.labels import INDEX_SHIFT, LAST_TICK, Network
from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.columns.pricing import Pricer
from paratransit.bounds.darp.columns.search import Search
from paratransit.bounds.darp.columns.subsets import Subsets
from paratransit.instances.arrays.problem_data import ProblemData, pack
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Floats, Plane
from paratransit.plans.job import Job

STRICT_WIDTH = 16
"""A narrower beam ignores ride limits in dominance, which is quick but misses good routes."""
_BYTE_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[None], axis=0).astype(float)
"""By bit and value of a byte."""


class Route(NamedTuple):
    kind: int
    """The number of its vehicle's class."""
    stops: tuple[int, ...]
    """In the network."""
    cost: float
    """With the vehicle's. The network's cost is at most the true one."""


class Effort(NamedTuple):
    width: int
    """Of the beam. With 0 the search is exact, and gives a bound."""
    any_duration: bool = False
    """Whether routes may last too long, which makes an exact search several times quicker."""


class Duals(NamedTuple):
    requests: Floats
    vehicles: Floats
    """By class: the sum over the rows that count its vehicles."""
    subsets: Floats
    member: NDArray[np.bool_]
    """By request and subset."""


class NodePricer(Pricer):
    """Has a class for each kind of vehicle. If the job ends first, it is unfit for use."""

    def __init__(self, data: ProblemData, labels: int, job: Job) -> None:
        super().__init__(labels)
        self.networks = networks = Networks(data, job, duration_in_labels=True, merged=False)
        self._data, self._true = data, set[Route]()
        vehicles = {vehicle.name: vehicle for vehicle in data.vehicles}
        self.vehicles = [vehicles[own.names[0]] for own in networks.classes]
        """One of each class."""
        self.checked: list[dict[tuple[int, ...], float]] = [{} for _ in networks.classes]
        """By class: the true costs of the routes that pricing leaves out. Some are infinite."""
        self.latest_work = Counter[Effort]()
        """The extensions of the latest search of each effort."""
        self.duration_binds = any(v.max_duration < v.latest - v.earliest for v in self.vehicles)
        self._trees: dict[int, Prefixes] = {}
        self._odd = np.zeros(0, np.uint8)

    def route(self, kind: int, stops: tuple[int, ...]) -> Route:
        """With its true cost if it has been checked, and else the network's."""
        if (cost := self.checked[kind].get(stops)) is None:
            net, start, end = self.networks.of_class(kind), self.networks.start, self.networks.end
            length = net.cost[(start, *stops), (*stops, end)].sum()
            cost = self.networks.classes[kind].fixed_cost + float(length)
        return Route(kind, stops, cost)

    def true_cost(self, route: Route) -> float:
        stops = self.networks.to_instance(np.array(route.stops))
        return true_cost(self._data, self.vehicles[route.kind], stops)

    def exclude_untrue(self, routes: list[Route]) -> bool:
        """Whether some of the routes break a rule, or cost more than they seem to."""
        excluded = False
        for route in (route for route in routes if route not in self._true):
            if (cost := self.true_cost(route)) > route.cost * (1 + 1e-12) + 1e-9:
                self.exclude(route._replace(cost=cost))
                excluded = True
            else:
                self._true.add(route)
        return excluded

    def exclude(self, route: Route) -> None:
        """Record a route's true cost. From now on, only the master can use the route."""
        self.checked[route.kind][route.stops] = route.cost
        self._trees.pop(route.kind, None)

    def cheapest(
        self, kind: int, duals: Duals, effort: Effort, job: Job
    ) -> tuple[float, list[Route]]:
        """The least reduced cost of a route that has not been checked, and some good routes.

        The cost is minus infinity if time or memory ran out.
        """
        net, n = self.networks.of_class(kind), self.networks.start
        net.dual[:n] = duals.requests
        net.ride[n] = LAST_TICK if effort.any_duration else net.ride[n]
        idle = self.networks.classes[kind].fixed_cost - duals.vehicles[kind]
        self._subsets, self._tree = self._tabulate(net, duals), None
        if self.checked[kind] or idle < 0:  # the empty route would hide the others
            if kind not in self._trees:
                self._trees[kind] = list_prefixes(net, self.checked[kind])
            self._tree = self._trees[kind]
        expected = 2 * (self.latest_work[effort] or 2 * max(self.latest_work.values(), default=0))
        found = self.price(net, effort.width, expected, lambda _: not job.over)
        self.latest_work[effort] = found.work
        routes = [self.route(kind, tuple(stops.tolist())) for stops in found.routes]
        return idle + found.least if found.complete else -math.inf, routes

    def _begin(self, net: Network, *options: object) -> Search:
        search = super()._begin(net, *options)  # type: ignore[arg-type]
        search = search._replace(settled=search.settled._replace(subsets=self._subsets))
        search.state["strict"] = search.state["width"] >= STRICT_WIDTH
        if self._tree is not None:
            start_from_prefixes(net, search, self._tree)
        return search

    def _best_routes(self, ends: np.ndarray, count: int) -> list[NDArray[np.int64]]:
        return super()._best_routes(ends, 3 * count)

    def _tabulate(self, net: Network, duals: Duals) -> Subsets:
        used, n = duals.subsets != 0, len(duals.requests)
        padding = -int(used.sum()) % 8
        dual = np.pad(duals.subsets[used], (0, padding))
        member = np.pad(duals.member[:, used], ((0, n + 2), (0, padding)))
        closes = np.where(member, net.latest[:, None], -1).max(axis=0)
        is_open = np.arange(len(net.closed))[:, None] << INDEX_SHIFT <= closes
        places, width = len(self._labels) + len(self._empties.ends), len(dual) // 8
        if len(self._odd) < places * width:
            self._odd = np.empty(2 * places * width, np.uint8)
        odd = self._odd[: places * width].reshape(places, width)
        odd[-1] = 0
        # A label can escape a penalty by leaving a request out.
        reward = member @ np.maximum(dual, 0.0)
        escape = (member * (net.dual + reward)[:, None]).max(axis=0)
        size = np.where(dual > 0, dual, np.minimum(-dual, escape))
        return Subsets(
            member=np.ascontiguousarray(np.packbits(member, axis=1)),
            open=np.ascontiguousarray(np.packbits(is_open, axis=1)),
            rewarded=np.packbits(dual > 0),
            dual=dual.reshape(-1, 8) @ _BYTE_BITS,
            size=size.reshape(-1, 8) @ _BYTE_BITS,
            reward=reward,
            odd=odd,
            own=np.zeros(width, np.uint8),
        )


def compile_node_pricing() -> None:
    """Compile or load the kernels, on a day of one request."""
    trip, vehicle = Request("", End(0), End(1)), Vehicle("", 0, ((1,),))
    data = pack(Instance((trip,), (vehicle,), Plane(((0, 0), (0, 1)))))
    duals = Duals(np.ones(1), np.ones(1), np.zeros(0), np.zeros((1, 0), bool))
    NodePricer(data, 64, Job()).cheapest(0, duals, Effort(0), Job())
