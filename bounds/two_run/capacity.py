"""`capacity`: the fewest routes that can seat everyone, with one layout a vehicle for both runs.

Take any load as a yardstick. A layout holds so many copies of it and a party amounts to so many,
so each yardstick gives a cut. A seat and a wheelchair place give the plain totals. The parties' own
loads add what oversized wheelchairs and large homes waste.
"""

import math

import numpy as np

from paratransit.bounds.two_run.fleet import Demand, Fleet, demand_of
from paratransit.instances.two_run.instance import Need, TwoRun
from paratransit.models.solver.process import warm_up
from paratransit.plans.job import Job

NAME = "capacity"
_PLAIN = Need(1, 0, False), Need(1, 0, True), Need(0, 1, True)


def prepare(instance: TwoRun) -> Demand:
    warm_up(wait=True)
    return demand_of(instance)


def run(demand: Demand, job: Job) -> None:
    seat_everyone(demand, job)


def seat_everyone(demand: Demand, job: Job) -> Fleet | None:
    """Post the bound. Returns the program with its cuts, unless it has no solution."""
    fleet, at_once = seating(demand)
    demand.post(job, at_once, NAME)
    bound = fleet.fewest(job) if at_once else 0.0
    demand.post(job, max(bound, at_once), NAME)
    return fleet if bound < math.inf else None


def seating(demand: Demand) -> tuple[Fleet, float]:
    """The program with its cuts, and the bound that the best single cut of each run gives."""
    fleet, at_once = Fleet(demand.instance), 0.0
    for run, parties in enumerate(demand.parties):
        needs, routes = [demand.instance.need(party) for party in parties], 0.0
        sizes = [Need(0, need.wheelchairs, True) for need in needs if need.wheelchairs]
        for yardstick in dict.fromkeys([*_PLAIN, *needs, *sizes]):
            if total := sum(_copies(yardstick, need) for need in needs):
                most = np.array([_copies(yardstick, room) for room in fleet.rooms], dtype=float)
                fleet.cut(run, most, total)
                routes = max(routes, math.ceil(total / most.max()))
        at_once += routes
    return fleet, at_once


def _copies(yardstick: Need, room: Need) -> int:
    if yardstick.lift and not room.lift:
        return 0
    return min(has // takes for has, takes in zip(room[:2], yardstick[:2], strict=True) if takes)
