"""The linear relaxation of one node, by column generation.

The rows, in order: each request is served once; each class uses at most its vehicles; and the
node's own. The bound is the Lagrangian value of an exact pricing, never the master's objective.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.master import Column
from paratransit.bounds.column_generation.simplex import SimplexMaster
from paratransit.bounds.darp.arcs import ROUNDING
from paratransit.bounds.darp.branch_and_price.pricing import Duals, Effort, NodePricer, Route
from paratransit.bounds.darp.branch_and_price.rows import INTEGRAL, Row, coefficients, membership
from paratransit.bounds.darp.columns.subsets import FORBIDDEN
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

_TOLERANCE = 1e-8
_STEP = 0.04
"""Half the width of the duals' box, as a share of the mean dual of a request."""
_BEAMS = Effort(6), Effort(32, any_duration=True)
_WIDE_BEAMS = Effort(200), Effort(1200, any_duration=True)
"""Each search runs only if those before it found nothing. The wide ones precede an exact one."""
_ROUTES_A_ROW = 15
_DUAL_SIMPLEX = 1


class Node(NamedTuple):
    bound: float
    rows: list[Row]
    duals: Floats
    """A guess, for the first of the master's rows."""
    routes: list[Route]
    """The first columns."""


class Solution(NamedTuple):
    routes: list[Route]
    shares: Floats
    visits: Floats
    """By route and request: the number of pickups."""


class Certificate(NamedTuple):
    """An exact pricing, and the Lagrangian bound that it gave."""

    bound: float
    duals: Duals
    least: Floats
    """By class: no route has a lower reduced cost."""


class Relaxation:
    """`unit` is about the cost that one request causes."""

    def __init__(self, pricer: NodePricer, node: Node, unit: float) -> None:
        self.pricer, self.rows, self.bound = pricer, node.rows, node.bound
        self.certificate: Certificate | None = None
        """The best so far."""
        self._n, self._unit, self._step = pricer.networks.start, unit, _STEP * unit
        self._member = membership(node.rows, self._n)
        self._sizes = np.array([len(own.names) for own in pricer.networks.classes])
        self.master = master = SimplexMaster()
        master.highs.setOptionValue("dual_feasibility_tolerance", _TOLERANCE)
        master.add_rows("=", np.ones(self._n))
        self._fleet = master.add_rows("<=", self._sizes)
        master.step_scale[self._fleet] = math.inf  # else the box may hold no feasible duals
        for row in node.rows:
            master.add_rows(row.sense, row.rhs)
        master.centre[: len(node.duals)] = node.duals
        self.duals = master.centre.copy()
        self._checked = [
            Route(kind, stops, cost)
            for kind, costs in enumerate(pricer.checked)
            for stops, cost in costs.items()
            if cost < math.inf
        ]
        unchecked = [r for r in node.routes if r.stops not in pricer.checked[r.kind]]
        self._add(self._checked + unchecked)

    def solve(self, cutoff: float, shortfall: float | None, job: Job) -> bool:
        """Generate columns. Returns False if time or memory ran out.

        Args:
            cutoff: it ends when `bound` is this high.
            shortfall: it ends when `bound` is no further below the master's optimum than this
                share of what that optimum lacks of the cutoff. With None, pricing is exact only
                where it may reach the cutoff.
            job: the clock.
        """
        master, exact = self.master, [Effort(0)]
        if self.pricer.duration_binds:
            exact.insert(0, Effort(0, any_duration=True))
        while (duals := master.solve(self._step, job)) is not None:
            self.duals, added, room = duals, False, cutoff - master.objective
            proves = room <= 0 or (shortfall is not None and master.optimal)
            enough = min(cutoff, master.objective - (shortfall or 0) * min(room, self._unit))
            work = self.pricer.latest_work
            wide = [beam for beam in _WIDE_BEAMS if 2 * work[beam] < (work[exact[0]] or math.inf)]
            for effort in (*_BEAMS, *wide, *exact) if proves else _BEAMS:
                if (found := self._price(effort, job)) is None:
                    return False
                if self.bound >= cutoff or (master.optimal and self.bound >= enough):
                    return True
                if added := found:
                    break
            if master.optimal and not added:
                return True
            master.stabilise(duals, not added, added)
        return False

    def solution(self) -> Solution:
        used = np.flatnonzero(self.master.primal > INTEGRAL / 100)
        routes = [self.master.columns[k].route for k in used]
        return Solution(routes, self.master.primal[used], self._visits(routes))

    def successor(self, rows: list[Row]) -> Node:
        """The node with these rows too. It keeps the cuts that bind, and the best columns."""
        first, routes = self._fleet.stop, [column.route for column in self.master.columns]
        binds = np.abs(self.duals[first:]) > _TOLERANCE
        kept = binds | [len(row.requests) < 3 for row in self.rows]
        best = np.argsort(self._reduced_costs(routes))[: _ROUTES_A_ROW * len(self.duals)]
        return Node(
            self.bound,
            [self.rows[k] for k in np.flatnonzero(kept)] + rows,
            np.append(self.duals[:first], self.duals[first:][kept]),
            [routes[k] for k in best],
        )

    def estimates(self, pairs: list[tuple[int, int]], job: Job) -> Floats:
        """By pair: the master's rise if the two are apart, and together. Its solution is lost."""
        master, columns, before = self.master, self.master.columns, self.master.objective
        visits = self._visits([column.route for column in columns])
        basis, rises = master.highs.getBasis(), np.zeros((len(pairs), 2))
        master.highs.setOptionValue("simplex_strategy", _DUAL_SIMPLEX)
        master.centre, banned = self.duals, [column._replace(upper=0.0) for column in columns]
        for k, side in np.ndindex(rises.shape):
            broken = (visits[:, pairs[k]].sum(axis=1) == 2 - side).tolist()
            master.columns = [
                b if out else c for b, c, out in zip(banned, columns, broken, strict=True)
            ]
            master.highs.setBasis(basis)
            master.solve(3.0 * self._step, job)
            rises[k, side] = master.objective - before
        master.columns = columns
        return rises

    def _price(self, effort: Effort, job: Job) -> bool | None:
        """Whether the master got a new column. None if the search was cut short."""
        duals, least, routes = self._pricing_duals(), np.zeros(len(self._sizes)), []
        for kind in range(len(least)):
            least[kind], found = self.pricer.cheapest(kind, duals, effort, job)
            routes += found
            if least[kind] == -math.inf:
                return None
        if not effort.width:
            kinds = [route.kind for route in self._checked]
            np.minimum.at(least, np.array(kinds, int), self._reduced_costs(self._checked))
            terms = np.append(self.duals * self.master.rhs, self._sizes * np.minimum(least, 0.0))
            bound = float(terms.sum() - ROUNDING * np.abs(terms).sum())
            self.bound = max(self.bound, bound)
            if self.certificate is None or bound > self.certificate.bound:
                self.certificate = Certificate(bound, duals, least)
        routes = [routes[k] for k in np.flatnonzero(self._reduced_costs(routes) < -_TOLERANCE)]
        if effort.any_duration:
            routes = [route for route in routes if self.pricer.true_cost(route) < math.inf]
        return self._add(routes)

    def _pricing_duals(self) -> Duals:
        requests, own = self.duals[: self._n], self.duals[self._fleet.stop :].copy()
        subset = np.asarray(self._member.any(axis=0))
        # The bound does not depend on the dual of a row that allows no route. Make it prohibitive.
        own[subset & (self.master.rhs[self._fleet.stop :] == 0)] = -FORBIDDEN
        vehicles = self.duals[self._fleet] + own[~subset].sum()
        return Duals(requests, vehicles, own[subset], self._member[:, subset])

    def _add(self, routes: list[Route]) -> bool:
        added = False
        for route, entries in zip(routes, self._entries(routes), strict=True):
            rows = np.flatnonzero(entries)
            added |= self.master.add(Column(rows, route.cost, entries[rows], route))
        return added

    def _reduced_costs(self, routes: list[Route]) -> Floats:
        return np.array([route.cost for route in routes]) - self._entries(routes) @ self.duals

    def _entries(self, routes: list[Route]) -> Floats:
        """By route and row of the master."""
        visits, fleet = self._visits(routes), np.eye(len(self._sizes))[[r.kind for r in routes]]
        return np.hstack([visits, fleet, coefficients(self._member, visits)])

    def _visits(self, routes: list[Route]) -> Floats:
        visits = np.zeros((len(routes), 2 * self._n + 2))
        owners: NDArray[np.int64] = np.arange(len(routes)).repeat([len(r.stops) for r in routes])
        np.add.at(visits, (owners, np.array([s for r in routes for s in r.stops], int)), 1.0)
        return visits[:, : self._n]
