"""The fleet program: how many routes of each run use each layout, with one layout a vehicle.

Give each party any weight. No route in a layout collects more than some maximum, so the maxima of
a run's routes must add up to the sum of the weights. Each such cut is one row.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from paratransit.instances.travel.metrics import Floats
from paratransit.instances.two_run.instance import Need, TwoRun
from paratransit.models.solver.process import solve_program, warm_up
from paratransit.models.solver.program import Program
from paratransit.models.two_run.demand import Demand, demand_of, whole_routes
from paratransit.plans.job import Job

_UNIT_LOADS = Need(1, 0, False), Need(1, 0, True), Need(0, 1, True)


def prepare(instance: TwoRun) -> Demand:
    """Start the solver's process, and find the parties."""
    warm_up(wait=True)
    return demand_of(instance)


class FleetProgram:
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
        """Add a row: the run's routes, each collecting the `most` of its layout, reach `total`."""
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

    def fewest_routes(self, job: Job) -> float:
        """A lower bound on the routes. Infinite if the program has no solution."""
        return whole_routes(solve_program(self.program(), replace(job, gap=0.0, threads=1)).bound)

    def largest_layouts(self, routes: float, job: Job) -> Floats | None:
        """By run and layout, so many routes that keep the cuts and have nearly the most places."""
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


def with_capacity_cuts(demand: Demand) -> tuple[FleetProgram, float]:
    """The program with its capacity cuts, and the bound from the best single cut of each run.

    Take any load as a unit. A layout holds so many copies of it and a party amounts to so many, so
    each unit gives a cut. A seat and a wheelchair place give the plain totals. The parties' own
    loads add what oversized wheelchairs and large homes waste.
    """
    fleet, bound = FleetProgram(demand.instance), 0.0
    for run, parties in enumerate(demand.parties):
        needs, routes = [demand.instance.need(party) for party in parties], 0.0
        sizes = [Need(0, need.wheelchairs, True) for need in needs if need.wheelchairs]
        for unit in dict.fromkeys([*_UNIT_LOADS, *needs, *sizes]):
            if total := sum(_copies(unit, need) for need in needs):
                most = np.array([_copies(unit, room) for room in fleet.rooms], dtype=float)
                fleet.cut(run, most, total)
                routes = max(routes, math.ceil(total / most.max()))
        bound += routes
    return fleet, bound


def _copies(unit: Need, room: Need) -> int:
    if unit.lift and not room.lift:
        return 0
    return min(has // takes for has, takes in zip(room[:2], unit[:2], strict=True) if takes)
