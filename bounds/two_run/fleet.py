"""The small integer program behind both bounds: how many routes of each run use each layout.

Give each party any price. No route in a layout collects more than some most, so the routes of a
run must be enough for their mosts to reach the sum of the prices. Each such cut is one row.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from paratransit.instances.travel.metrics import Floats
from paratransit.instances.two_run.instance import RUNS, Need, Rider, TwoRun
from paratransit.instances.two_run.unservable import unservable
from paratransit.models.solver.process import solve_program
from paratransit.models.solver.program import Program
from paratransit.plans.job import Job
from paratransit.plans.two_run.routes import SERVABLE_BOUND, proven

Party = Sequence[Rider]


@dataclass(frozen=True)
class Demand:
    """For each run, the parties that a plan cannot part, of the riders whom some plan may serve."""

    instance: TwoRun
    parties: tuple[list[Party], ...]
    unservable: int

    def post(self, job: Job, routes: float, method: str) -> None:
        """With unservable riders no plan serves all, and the bound is on serving the rest."""
        incumbent = job.incumbent
        incumbent.post_bound(math.inf if self.unservable else routes, method)
        if self.unservable:
            incumbent.details["unservable_riders"] = self.unservable
            if math.isfinite(routes):
                incumbent.post_least(SERVABLE_BOUND, routes)
            elif routes > 0:
                incumbent.details.pop(SERVABLE_BOUND, None)

    def hopeless(self, job: Job) -> bool:
        """Whether it is proven that no plan serves all who could each be served."""
        return job.incumbent.bound == math.inf and SERVABLE_BOUND not in job.incumbent.details

    def settled(self, job: Job) -> bool:
        return job.over or proven(job, self.unservable)


def demand_of(instance: TwoRun) -> Demand:
    left_out, parties = unservable(instance), tuple[list[Party], ...]([] for _ in RUNS)
    for (run, _), home in instance.homes.items():
        riders = [rider for rider in home if rider.id not in left_out]
        whole = riders and instance.some_vehicle_holds(home)
        parties[RUNS.index(run)].extend([riders] if whole else ([rider] for rider in riders))
    return Demand(instance, parties, len(left_out))


def whole_routes(bound: float) -> float:
    return float(math.ceil(bound - 1e-4)) if math.isfinite(bound) else bound


class Fleet:
    """Its columns are the routes of A, the routes of B, and the vehicles, each by layout."""

    def __init__(self, instance: TwoRun) -> None:
        kinds = instance.kinds
        pairs = [(k, layout) for k, kind in enumerate(kinds) for layout in kind[0].layouts]
        self.rooms = [Need(seats, places, kinds[k][0].lift) for k, (seats, places) in pairs]
        self.sizes = np.array([len(kinds[k]) for k, _ in pairs], dtype=float)
        count, kind_of = len(pairs), [k for k, _ in pairs]
        ones, nothing = eye_array(count), csr_array((count, count))
        of_kind = csr_array((np.ones(count), (kind_of, range(count))), (len(kinds), count))
        self._rows: list[Any] = [
            hstack([-ones, nothing, ones]),
            hstack([nothing, -ones, ones]),
            hstack([csr_array((len(kinds), 2 * count)), -of_kind]),
        ]
        self._least = [0.0] * (2 * count) + [-float(len(kind)) for kind in kinds]

    def cut(self, run: int, most: Floats, total: float) -> None:
        row = np.zeros((3, len(self.rooms)))
        row[run] = most
        self._rows.append(csr_array(row.reshape(1, -1)))
        self._least.append(total)

    def program(self) -> Program:
        count = len(self.rooms)
        return Program(
            np.repeat([1.0, 1.0, 0.0], count),
            vstack(self._rows, format="csr"),
            np.array(self._least),
            np.full(len(self._least), np.inf),
            np.zeros(3 * count),
            np.tile(self.sizes, 3),
            np.ones(3 * count, dtype=bool),
        )

    def fewest(self, job: Job) -> float:
        """A bound on the routes."""
        return whole_routes(solve_program(self.program(), replace(job, gap=0.0, threads=1)).bound)

    def roomiest(self, routes: float, job: Job) -> Floats | None:
        """So many routes that keep the cuts, by run and layout, with much room."""
        program, room = self.program(), np.array([room[:2] for room in self.rooms], dtype=float)
        worth = (room / np.maximum(room.max(axis=0), 1)).sum(axis=1)
        capped = replace(
            program,
            cost=-program.cost * np.tile(worth, 3),
            matrix=vstack([program.matrix, csr_array(-program.cost[None])], format="csr"),
            row_lower=np.append(program.row_lower, -routes),
            row_upper=np.append(program.row_upper, np.inf),
        )
        values = solve_program(capped, replace(job, gap=0.03, threads=1)).values
        return None if values is None else np.round(values).reshape(3, -1)[:2]
