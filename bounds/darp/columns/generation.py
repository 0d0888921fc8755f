"""The master problem over routes, and heuristic pricing. It finds good duals, and proves nothing.

The rows, in order: each request is covered; each class uses at most its vehicles; at least the
fewest vehicles are used; and, for each class and cell of time, no more routes have started by then
than have ended one longest duration later.
"""

import math
import time
from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np

from paratransit.bounds.column_generation.loop import ColumnGeneration, Priced, Stage
from paratransit.bounds.column_generation.master import Column, RestrictedMaster
from paratransit.bounds.column_generation.proximal import ProximalMaster
from paratransit.bounds.darp.arcs import ROUNDING
from paratransit.bounds.darp.columns.labels import Network
from paratransit.bounds.darp.columns.network import Networks, Route
from paratransit.bounds.darp.columns.pricing import Labelling, Pricer, Progress
from paratransit.bounds.darp.columns.recombination import FragmentPool
from paratransit.bounds.darp.columns.schedule import flatten, schedule
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_sequences

_SWEEPS, _MOVE, _MAX_IDLE = 40, 0.5, 10
_DURATION_STEP = 0.05
"""Of a request's step. A route's cost changes by the sum over many cells."""
_PENALTY = 0.35
"""Of the step: what a joined route pays for a request that an earlier one serves."""
_BEAM_SHARE_FEW, _BEAM_SHARE_MANY = 0.75, 0.5
"""Of the time of heuristic pricing, by the number of vehicles. The pool has the rest."""
_ROUTES_A_REQUEST = 0.125
_MANY_VEHICLES, _PROJECTIONS = 14, 10


class RouteGeneration:
    """Column generation on the networks of one instance.

    Args:
        networks: of the instance.
        pricer: the memory for labelling, which several may share.
        fixed: by class, the cost of using a vehicle.
        fewest: the number of vehicles that every plan uses.
        guess: by request of the networks, a first dual.
        master: without rows. By default, a proximal one.
    """

    def __init__(
        self,
        networks: Networks,
        pricer: Pricer,
        fixed: Floats,
        fewest: int,
        guess: Floats,
        master: RestrictedMaster | None = None,
    ) -> None:
        self.networks, self.pricer, self.fixed = networks, pricer, fixed
        self.sizes = [len(own.names) for own in networks.classes]
        self.master = master = master or ProximalMaster(_SWEEPS, _MOVE, _MAX_IDLE)
        self.cover = master.add_rows(">=", np.ones(len(guess)), guess)
        self.fleet = master.add_rows("<=", self.sizes)
        self.total = master.add_rows(">=", fewest).start
        self.durations = [
            master.add_rows(">=", np.zeros(networks.cells(k) - 1)) for k in range(len(fixed))
        ]
        master.step_scale[self.total + 1 :] = _DURATION_STEP
        self._least_unit = 0.1 * float(guess.mean())
        self.loop = ColumnGeneration(master, self._unit)
        self.pools = [FragmentPool(networks.of_class(k)) for k in range(len(fixed))]
        self.repairs = sum(self.sizes) >= _MANY_VEHICLES
        """Whether labelling repairs the duals, which pays where many routes would share a fault."""
        self._beam_credit, self._looked = 0.0, time.monotonic()
        self._followed: Plan | None = None

    @property
    def duals(self) -> Floats:
        """The master's latest, by row."""
        return self.loop.duals

    @property
    def request_duals(self) -> Floats:
        return self.duals[self.cover]

    @property
    def value(self) -> float:
        """The master's estimate of the best bound."""
        return float(self.duals @ self.master.rhs)

    def network(self, number: int, duals: Floats) -> Network:
        """The class's network, with these duals of the master's rows."""
        net, n = self.networks.of_class(number), self.cover.stop
        net.dual[:n], net.dual[n:] = duals[:n], 0.0
        net.cell_cost[:-1] = duals[self.durations[number]][::-1].cumsum()[::-1]
        return net

    def level(self, number: int, duals: Floats) -> float:
        """The reduced cost in its network below which a route improves the master."""
        return float(duals[self.fleet][number] + duals[self.total] - self.fixed[number])

    def lagrangian(self, request_duals: Floats, least: Floats) -> float:
        """Every request's dual, and the best route of as many vehicles as suits."""
        routes = np.sort(np.repeat(self.fixed + least, self.sizes))
        fewest = round(self.master.rhs[self.total])
        used = min(max(fewest, int(np.count_nonzero(routes < 0))), len(request_duals))
        terms = np.append(request_duals, routes[:used])
        return float(terms.sum() - ROUNDING * np.abs(terms).sum())

    def columns(self, net: Network, number: int, routes: list[Route], below: float) -> list[Column]:
        """Of the routes whose reduced cost in the class's network is below a limit."""
        scheduled = schedule(net, flatten(routes)).tolist()
        return [
            self._column(number, route, length, start, end)
            for route, (length, cost, start, end) in zip(routes, scheduled, strict=True)
            if cost < below
        ]

    def follow(self, instance: Instance, job: Job) -> None:
        """Take in the routes of the incumbent plan, if it is new."""
        if (plan := job.incumbent.plan) is None or plan is self._followed:
            return
        self._followed = plan
        self.add_routes(list(to_sequences(instance, plan).items()))

    def add_routes(self, given: list[tuple[str, list[int]]]) -> None:
        """Each is a vehicle's name, and stops that are numbered as in the instance."""
        for number, own in enumerate(self.networks.classes):
            names, convert = set(own.names), self.networks.from_instance
            routes = [convert(stops) for name, stops in given if stops and name in names]
            net = self.network(number, self.duals)
            self.pools[number].add(net, flatten(routes))
            for column in self.columns(net, number, routes, math.inf):
                self.master.add(column)

    def solution(self) -> list[tuple[str, list[int]]]:
        """The routes that the master uses, the most used first, as `Incumbent.columns` has them."""
        primal, classes = self.master.primal, self.networks.classes
        used = np.argsort(-primal)[: np.count_nonzero(primal > 0.01)]
        routes = (self.master.columns[k].route for k in used)
        return [
            (classes[number].names[0], self.networks.to_instance(route))
            for number, route in routes
            if len(route)
        ]

    def limit_duals(self, highest: Floats, guess: Floats) -> None:
        """Set the requests' highest duals. One that was held at its limit starts from `guess`."""
        master, cover = self.master, self.cover
        held = master.centre[cover] >= 0.99 * master.dual_upper[cover]
        start = np.where(held, np.maximum(guess, master.centre[cover]), master.centre[cover])
        master.dual_upper[cover], master.centre[cover] = highest, np.minimum(start, highest)
        self.loop.duals = master.centre.copy()
        for number, pool in enumerate(() if highest.all() else self.pools):
            pool.add_without(self.networks.of_class(number), highest == 0)

    def improve(
        self, job: Job, iterations: int, steps: tuple[float, float], widths: tuple[int, int]
    ) -> None:
        """Over the iterations or the job's time, the step shrinks and the beam widens.

        A step is a share of the mean dual of a request.
        """
        stage = Stage(partial(self._price, steps, widths), steps, iterations)
        self._looked = time.monotonic()
        deque(self.loop.run(stage, job), maxlen=0)

    def within_pools(self, duals: Floats, job: Job) -> Floats:
        """These duals, lowered until no route of the pools improves the master.

        Repair would charge such a route's fault to every fragment that can come before it. First
        each route found lowers its own requests. What is left is met by scaling all duals.
        """
        duals, n = duals.copy(), self.cover.stop
        for number, pool in enumerate(self.pools):
            level, rows = self.level(number, duals), self.durations[number]
            for turn in range(_PROJECTIONS + 3):
                net, scaling = self.network(number, duals), turn >= _PROJECTIONS
                routes = pool.price(net, 1 if scaling else n // 8 + 8, 0.03 * self._unit(duals))[1]
                found = schedule(net, flatten(routes))
                if job.over or not (found["cost"] < level - 1e-9).any():
                    break
                if scaling:
                    length, cost = found["length"][0], found["cost"][0]
                    share = max(length - level, 0.0) / max(length - cost, 1e-300)
                    duals[np.r_[self.cover, rows]] *= share
                    continue
                for route, cost in zip(routes, found["cost"].tolist(), strict=True):
                    own = route[route < n]
                    earned = duals[own].sum()
                    if (excess := level - cost - net.dual[own].sum() + earned) > 0 and earned > 0:
                        duals[own] *= max(1 - excess / earned, 0.0)
        return duals

    def label(
        self,
        net: Network,
        number: int,
        duals: Floats,
        width: int,
        expected: int,
        go_on: Callable[[Progress], bool],
    ) -> Labelling:
        """`Pricer.price`, guided by the class's pool as last priced, which takes the fragments."""
        pool, level = self.pools[number], self.level(number, duals) if self.repairs else -math.inf
        found = self.pricer.price(net, width, expected, go_on, pool.completion, level)
        pool.add(net, found.fragments)
        return found

    def _price(
        self, steps: tuple[float, float], widths: tuple[int, int], duals: Floats, job: Job
    ) -> Priced:
        """Join each pool's fragments. For a share of the time, a beam search finds new ones."""
        done, n = self.loop.done, self.cover.stop
        penalty = _PENALTY * steps[0] * (steps[1] / steps[0]) ** done * self._unit(duals)
        width = round(widths[0] * (widths[1] / widths[0]) ** done**2)
        share = _BEAM_SHARE_MANY if self.repairs else _BEAM_SHARE_FEW
        self._beam_credit += share * (time.monotonic() - self._looked)
        self._looked, beam = time.monotonic(), self._beam_credit >= 0
        columns, least = [], np.zeros(len(self.sizes))
        for number, pool in enumerate(self.pools):
            net, level = self.network(number, duals), self.level(number, duals)
            count = int(_ROUTES_A_REQUEST * n / len(self.pools)) + 8
            least[number], routes = pool.price(net, count, penalty)
            if beam:
                began, work = time.monotonic(), 200 * n * width
                found = self.label(net, number, duals, width, work, partial(_go_on, job, work))
                routes, least[number] = routes + found.routes, min(least[number], found.least)
                self._beam_credit -= time.monotonic() - began
                net.dual[n:] = 0.0
            columns += [
                *self.columns(net, number, routes, level + penalty),
                self._idle(net, number),
            ]
        return Priced(columns, self.lagrangian(duals[:n], least))

    def _unit(self, duals: Floats) -> float:
        """The mean dual of the requests that are covered."""
        covered = np.count_nonzero(self.master.dual_upper[self.cover])
        return max(float(duals[self.cover].sum() / max(covered, 1)), self._least_unit)

    def _idle(self, net: Network, number: int) -> Column:
        """The best route without stops. Pricing cannot tell it from a route, so it is a column."""
        cells = np.arange(len(net.cell_cost))
        ends = np.maximum(cells - math.ceil(net.duration / net.cell_ticks), 0)
        start = int(np.argmin(net.cell_cost - net.cell_cost[ends]))
        return self._column(number, np.zeros(0, np.int64), 0.0, start, int(ends[start]))

    def _column(self, number: int, route: Route, length: float, start: int, end: int) -> Column:
        first = self.durations[number].start
        cells = np.arange(first + min(start, end), first + max(start, end))
        fleet = self.fleet.start + number, self.total
        rows, values = np.concatenate([route[route < self.cover.stop], fleet, cells]), None
        if end > start:
            values = np.where(rows > self.total, -1.0, 1.0)
        return Column(rows, self.fixed[number] + length, values, (number, route))


def _go_on(job: Job, expected: int, at: Progress) -> bool:
    """Only routes that go round in circles in no time make a beam search this long."""
    return at.work < 1_000 * expected and not job.over
