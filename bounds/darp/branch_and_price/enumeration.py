"""Lists every route that a plan as cheap as the incumbent could use, and solves a MIP on them.

Let y be the root's duals and b its right-hand sides, and let m ≤ 0 be at most the reduced cost of
any route of a kind. The Lagrangian bound L is y·b plus m for each vehicle. A plan costs at least
y·b plus its routes' reduced costs, so at least L plus each route's reduced cost less m. None of
these is negative. So in a plan that costs at most U, no route's reduced cost is above U − L + m.
"""

import logging
import math
from collections import defaultdict
from dataclasses import replace
from functools import cache

import numpy as np

from paratransit.bounds.darp.branch_and_price.fixing import empty_legs, fix_paths
from paratransit.bounds.darp.branch_and_price.fragments import (
    SLACK,
    STEPS_A_LOOK,
    Path,
    list_fragments,
)
from paratransit.bounds.darp.branch_and_price.pricing import NodePricer
from paratransit.bounds.darp.branch_and_price.relaxation import Certificate
from paratransit.bounds.darp.branch_and_price.true_cost import true_cost
from paratransit.instances.arrays.problem_data import ProblemData
from paratransit.plans.job import Job, cost_tolerance
from paratransit.plans.result import SolverError
from paratransit.plans.sequences import to_plan

log = logging.getLogger(__name__)

_MAX_STEPS, _MAX_ROUTES = 2_000_000, 10_000
"""Over all kinds of vehicle. Each route that is evaluated counts."""
_STEPS_A_PATH = 5
"""What fixing is charged for each fragment and leg."""
_MIP_SHARE = 0.25
"""Of the time left."""

Routes = dict[tuple[int, int], tuple[float, list[int]]]
"""By kind and bit set of requests: the least true cost, and the stops as in the instance."""


class Enumeration:
    """Keeps the fragments, which do not depend on the duals, from one attempt to the next."""

    def __init__(self, data: ProblemData, pricer: NodePricer) -> None:
        self._data, self._vehicles, self._networks = data, pricer.vehicles, pricer.networks
        self._fragments: list[Path] | None = None
        self._listed, self._steps, self._evaluated = False, 0, 0

    def possible(self, job: Job) -> bool:
        """Whether the fragments are few enough. The first call lists them."""
        if not self._listed:
            self._listed, self._fragments = True, list_fragments(self._data, self._vehicles, job)
        return self._fragments is not None

    def solve(self, root: Certificate, job: Job) -> float:
        """Post the MIP's plan and return its bound, or minus infinity on giving up.

        The incumbent must serve all requests. `root` must rest on no branching row.
        """
        upper = job.incumbent.upper
        if (routes := self.routes(root, upper, job)) is None:
            return -math.inf
        try:
            bound = self._partition(routes, replace(job.part(_MIP_SHARE), threads=1))
        except SolverError as error:
            log.warning("%s Going on with the tree.", error)
            return -math.inf
        log.debug("A MIP on %d routes proves %.4f of %.4f.", len(routes), bound, upper)
        # The routes cover the incumbent's plan, so a higher bound can only be a numerical fault.
        return min(bound, upper) if bound <= upper + cost_tolerance(upper) else -math.inf

    def routes(self, root: Certificate, upper: float, job: Job) -> Routes | None:
        """Enough for every plan that costs at most `upper`. None past a cap or the job's end."""
        if not self.possible(job):
            return None
        found, self._steps, self._evaluated = Routes(), 0, 0
        gap = upper - root.bound + 10 * cost_tolerance(upper)
        for kind, vehicle in enumerate(self._vehicles):
            most = gap + min(root.least[kind], 0.0) + root.duals.vehicles[kind] - vehicle.fixed_cost
            if not self._add_routes(found, kind, root, float(most), job):
                return None
        return found

    def _add_routes(
        self, found: Routes, kind: int, root: Certificate, most: float, job: Job
    ) -> bool:
        """Those whose length, less the duals of their requests and cuts, is at most `most`."""
        data, vehicle, order = self._data, self._vehicles[kind], self._networks.requests
        n, duals = len(order), root.duals.requests[np.argsort(order)].tolist()
        cuts = [
            (sum(1 << r for r in order[member].tolist()), -dual)
            for member, dual in zip(root.duals.member.T, root.duals.subsets.tolist(), strict=True)
            if dual
        ]

        @cache
        def penalty(requests: int) -> float:
            """That of a route is at least the sum of its parts'."""
            return sum((requests & cut).bit_count() // 2 * price for cut, price in cuts)

        paths = [fragment for fragment in self._fragments or () if fragment.kinds >> kind & 1]
        costs = [path.length - sum(duals[s] for s in path.stops if s < n) for path in paths]
        paths += (legs := empty_legs(data, vehicle))
        costs += [leg.length for leg in legs]
        self._steps += _STEPS_A_PATH * len(paths)
        penalised = np.add(costs, [penalty(path.requests) for path in paths])
        if (remaining := fix_paths(data, vehicle, paths, penalised, most, job)) is None:
            return False
        log.debug("Fixing leaves %d of %d fragments and legs.", len(remaining.kept), len(paths))
        leaving = defaultdict(list)
        for k in remaining.kept.tolist():
            leaving[paths[k].stops[0]].append((paths[k], costs[k]))
        stack, next_look = [(Path((2 * n,), 0.0, 0.0, vehicle.earliest, math.inf), 0.0)], 0
        while stack:
            route, cost = stack.pop()
            if route.stops[-1] == 2 * n + 1:
                self._evaluate(found, kind, route)
            self._steps += len(leaving[route.stops[-1]])
            if self._steps > _MAX_STEPS or self._evaluated > _MAX_ROUTES:
                return False
            if self._steps > next_look:
                if job.over:
                    return False
                next_look = self._steps + STEPS_A_LOOK
            for path, added in leaving[route.stops[-1]]:
                if route.requests & path.requests or route.ready > path.due:
                    continue
                time = max(route.ready + path.minutes, path.ready)
                least = cost + added + remaining.completion(path.stops[-1], time)
                if least > most or least + penalty(served := route.requests | path.requests) > most:
                    continue
                elapsed = route.minutes + path.minutes
                due = min(route.due, path.due - route.minutes)
                if max(elapsed, time - due) <= vehicle.max_duration + SLACK:
                    stops, length = route.stops + path.stops[1:], route.length + path.length
                    stack.append((Path(stops, length, elapsed, time, due, served), cost + added))
        return True

    def _evaluate(self, found: Routes, kind: int, route: Path) -> None:
        vehicle, stops, key = self._vehicles[kind], list(route.stops[1:-1]), (kind, route.requests)
        best = found[key][0] if key in found else math.inf
        if vehicle.fixed_cost + route.length < best:
            self._evaluated += 1
            if (cost := true_cost(self._data, vehicle, stops)) < best:
                found[key] = cost, stops

    def _partition(self, routes: Routes, job: Job) -> float:
        """Post the best plan that HiGHS makes of the routes, and return its bound."""
        # Most runs never come here, and need not load these.
        from paratransit.models.solver.builder import ProgramBuilder, Terms
        from paratransit.models.solver.process import solve_program

        n, classes, builder = len(self._data.requests), self._networks.classes, ProgramBuilder()
        rows: list[Terms] = [[] for _ in range(n + len(classes))]
        for (kind, requests), (cost, stops) in routes.items():
            column = builder.binary((kind, requests), cost)
            for row in (n + kind, *(stop for stop in stops if stop < n)):
                rows[row].append((column, 1.0))
        for terms in rows[:n]:
            builder.row(terms, 1, 1)
        for terms, own in zip(rows[n:], classes, strict=True):
            builder.row(terms, upper=len(own.names))
        outcome = solve_program(builder.program(), job)
        if outcome.values is not None:
            used = [key for key, value in zip(routes, outcome.values, strict=True) if value > 0.5]
            free = [iter(own.names) for own in classes]
            plan = to_plan(self._data, {next(free[key[0]]): routes[key][1] for key in used})
            job.incumbent.post_plan(plan, sum(routes[key][0] for key in used))
        return outcome.bound
