"""The search tree: least bound first, with rounds of cuts at each node, and strong branching.

Pricing relaxes some rules. So each solution's routes are evaluated truly, and one that
breaks a rule or costs more is left out of pricing. A node is closed only by its Lagrangian bound.
"""

import heapq
import logging
import math
from itertools import count

import numpy as np

from paratransit.bounds.darp.branch_and_price.enumeration import Enumeration
from paratransit.bounds.darp.branch_and_price.pricing import NodePricer, Route
from paratransit.bounds.darp.branch_and_price.relaxation import (
    Certificate,
    Node,
    Relaxation,
    Solution,
)
from paratransit.bounds.darp.branch_and_price.rows import (
    INTEGRAL,
    Row,
    fractional_pairs,
    repeat_cuts,
    subset_cuts,
)
from paratransit.bounds.darp.columns.labels import LAST_TICK
from paratransit.bounds.darp.preprocessing import Preprocessed
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job, cost_tolerance
from paratransit.plans.sequences import to_plan

log = logging.getLogger(__name__)

NAME = "branch-and-price"
_CUTS_A_ROUND, _CANDIDATES = 25, 16
_TAILING_OFF, _ANOTHER_TURN = 0.06, 1.5
"""The least rises for cutting to go on, estimated and exact, as shares of the gap that is left."""
_SHORTFALL = 1.0
"""That of `Relaxation.solve`, at a node that will have children."""
_RETRY = 0.5
"""Enumeration is tried again when the root's gap has fallen to this share."""


class Tree:
    """Posts plans and bounds to the job's incumbent.

    Args:
        problem: an instance that preprocessing has not shown infeasible.
        pricer: on the instance's networks.
        duals: by request of the networks, a first guess.
        routes: the first columns.
    """

    def __init__(
        self, problem: Preprocessed, pricer: NodePricer, duals: Floats, routes: list[Route]
    ) -> None:
        self.problem, self.pricer, self.nodes = problem, pricer, 0
        net, n = pricer.networks.of_class(0), len(duals)
        self._unit = max(float(duals.mean()), 1e-6 * problem.most_costs[-1] / n)
        self._times = net.earliest[:n] / LAST_TICK
        # Without a row against repeats, a route could serve these for ever in no time.
        trips = net.service[:n] + net.ticks[np.arange(n), np.arange(n) + n + 1].astype(int)
        rows = [Row((r,), "<=", 0) for r in np.flatnonzero(trips == 0).tolist()]
        rows.append(Row((), ">=", problem.arcs.fewest))
        self._order = count()
        self._open = [(0.0, next(self._order), Node(0.0, rows, duals, routes))]
        self._closed = math.inf
        """The least bound of the nodes that have no children."""
        self._enumeration = Enumeration(problem.data, pricer)
        self._root: Certificate | None = None
        self._tried_gap = math.inf

    def search(self, job: Job) -> None:
        """Until the tree is exhausted, the job is over, or pricing runs out of memory."""
        while self._open and not job.over:
            node = heapq.heappop(self._open)[-1]
            if (children := self._process(node, job)) is None:
                return
            for child in children:
                heapq.heappush(self._open, (child.bound, next(self._order), child))
            self._post(math.inf)
            self._enumerate(job)

    def _enumerate(self, job: Job) -> None:
        """Try to close the root's gap with a MIP, which leaves nothing for the tree to do."""
        if self._root is None or not self._open or self._open[0][0] >= self._cutoff(job):
            return
        if (gap := self.problem.incumbent.upper - self._root.bound) < _RETRY * self._tried_gap:
            self._tried_gap, bound = gap, self._enumeration.solve(self._root, job)
            self.problem.post(bound, NAME)
            if bound >= self._cutoff(job):
                self._open.clear()

    def _process(self, node: Node, job: Job) -> list[Node] | None:
        """The node's children. None if it could not be solved.

        Rounds of cuts use heuristic pricing. When they tail off, pricing is exact, and if that
        shows a good rise since the last time, they begin again.
        """
        self.nodes += 1
        estimated, proved, shortfall = -math.inf, node.bound, None
        while True:
            relaxation = Relaxation(self.pricer, node, self._unit)
            if not self._solve(relaxation, shortfall, job):
                return None
            if relaxation.bound >= self._cutoff(job):
                return self._close(relaxation)
            solution, value = relaxation.solution(), relaxation.master.objective
            cuts = repeat_cuts(solution.visits)
            if cuts or self.pricer.exclude_untrue(solution.routes):
                node = relaxation.successor(cuts)
                continue
            self._post_plan(solution)
            gap = max(min(self._cutoff(job) - value, 0.03 * value), cost_tolerance(value))
            if shortfall is None:
                pays = value - estimated > _TAILING_OFF * gap
            else:
                pays, proved = value - proved > _ANOTHER_TURN * gap, value
            if pays:
                cuts = subset_cuts(solution.visits, solution.shares, self._times, _CUTS_A_ROUND)
            if cuts or shortfall is None:
                node, estimated = relaxation.successor(cuts), value
                shortfall = None if cuts else _SHORTFALL
            elif shortfall and self.nodes == 1 and self._enumeration.possible(job):
                node, shortfall = relaxation.successor([]), 0.0  # for the best duals
            elif branches := self._branches(relaxation, solution, job):
                return [relaxation.successor([row]) for row in branches]
            elif shortfall:
                node, shortfall = relaxation.successor([]), 0.0
            else:
                return self._close(relaxation)

    def _solve(self, relaxation: Relaxation, shortfall: float | None, job: Job) -> bool:
        solved = relaxation.solve(self._cutoff(job), shortfall, job)
        self._post(relaxation.bound)
        found = relaxation.certificate if self.nodes == 1 else None
        if found and (self._root is None or found.bound > self._root.bound):
            self._root = found
        figures = relaxation.bound, relaxation.master.objective, len(relaxation.rows)
        log.debug("Node %d proves %.4f of %.4f, with %d rows.", self.nodes, *figures)
        return solved

    def _cutoff(self, job: Job) -> float:
        """A node whose bound is this high holds no plan that is worth finding."""
        if (upper := self.problem.incumbent.upper) < math.inf:
            return upper * (1 - job.gap) - cost_tolerance(upper) / 2
        return float(self.problem.most_costs[-1]) * 1.001

    def _close(self, relaxation: Relaxation) -> list[Node]:
        self._closed = min(self._closed, relaxation.bound)
        return []

    def _post(self, in_hand: float) -> None:
        waiting = self._open[0][0] if self._open else math.inf
        self.problem.post(min(in_hand, waiting, self._closed), NAME)

    def _branches(self, relaxation: Relaxation, solution: Solution, job: Job) -> list[Row]:
        """A row for each child. None if every request has the same company on all its routes."""
        vehicles = float(solution.shares.sum())
        costly = any(own.fixed_cost for own in self.pricer.networks.classes)
        if costly and abs(vehicles - round(vehicles)) > 100 * INTEGRAL:
            return [Row((), "<=", math.floor(vehicles)), Row((), ">=", math.ceil(vehicles))]
        pairs = fractional_pairs(solution.visits, solution.shares, self._times, _CANDIDATES)
        if not pairs:
            return []
        room = self._cutoff(job) - relaxation.bound
        rises = relaxation.estimates(pairs, job).clip(min(1e-3 * self._unit, room), room)
        pair = pairs[int(rises.prod(axis=1).argmax())]
        return [Row(pair, "<=", 0), Row(pair, ">=", 1)]

    def _post_plan(self, solution: Solution) -> None:
        """If the solution is integer. Its routes are true, and so are their costs."""
        if np.abs(solution.shares - solution.shares.round()).max() > 100 * INTEGRAL:
            return
        networks, data, sequences = self.pricer.networks, self.problem.data, {}
        free = [iter(own.names) for own in networks.classes]
        for route in (solution.routes[k] for k in np.flatnonzero(solution.shares > 0.5)):
            sequences[next(free[route.kind])] = networks.to_instance(np.array(route.stops))
        served = solution.shares.round() @ solution.visits
        if (served == 1).all():
            cost = solution.shares.round() @ [route.cost for route in solution.routes]
            self.problem.incumbent.post_plan(to_plan(data, sequences), float(cost))
