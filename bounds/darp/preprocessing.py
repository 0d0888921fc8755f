"""Preprocessing for the bounds: tightened windows, possible arcs and the fewest vehicles."""

import math
from dataclasses import dataclass

from paratransit.bounds.darp.arcs import Arcs, list_arcs
from paratransit.bounds.darp.vehicles import fewest_vehicles
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.arrays.pruning import Pruned
from paratransit.instances.routing import Instance
from paratransit.plans.job import Incumbent, Job


@dataclass
class Preprocessed:
    """An instance that counting has not shown infeasible, and where its bounds are posted."""

    instance: Instance
    pruned: Pruned
    arcs: Arcs
    incumbent: Incumbent
    most_cost: float
    """No plan costs more."""

    def post(self, bound: float, method: str) -> None:
        """A bound above the cost of every plan proves that there is none."""
        self.incumbent.post_bound(math.inf if bound > self.most_cost else bound, method)

    def post_by_arcs(self, bound: float, method: str) -> None:
        """The arcs charge every route for the cheapest vehicle, which can drive only one."""
        fixed = sorted(vehicle.fixed_cost for vehicle in self.instance.vehicles)
        self.post(bound + sum(cost - fixed[0] for cost in fixed[: self.arcs.fewest]), method)

    def post_vehicles(self, fewest: int, method: str) -> None:
        vehicles = self.instance.vehicles
        if fewest > self.arcs.most:
            self.post(math.inf, method)
            return
        self.arcs = self.arcs._replace(fewest=max(fewest, self.arcs.fewest))
        self.post(sum(sorted(vehicle.fixed_cost for vehicle in vehicles)[:fewest]), method)
        if any(vehicle.fixed_cost for vehicle in vehicles):
            self.incumbent.post_least("vehicles_bound", fewest)

    @property
    def infeasible(self) -> bool:
        return self.incumbent.bound == math.inf


def load_tables(instance: Instance) -> None:
    """Build the travel tables, which belongs before the clock starts."""
    _ = instance.travel.distance_table, instance.travel.minutes_table


def preprocess(instance: Instance, job: Job, method: str) -> Preprocessed | None:
    """Post what counting alone shows. None if that settles the matter, or if time is up."""
    incumbent, vehicles, n = job.incumbent, instance.vehicles, len(instance.requests)
    incumbent.post_bound(math.inf if n and not vehicles else 0.0, method)
    if not n or not vehicles or job.over:
        return None
    pruned = pack(instance).pruned
    if pruned.hopeless:
        incumbent.post_bound(math.inf, method)
        return None
    arcs = list_arcs(instance, pruned, 1)
    most_cost = (2 * n + arcs.most) * arcs.table.max() + sum(v.fixed_cost for v in vehicles)
    problem = Preprocessed(instance, pruned, arcs, incumbent, 1.001 * most_cost + 1)
    problem.post_vehicles(fewest_vehicles(instance, pruned, job), method)
    return None if problem.infeasible or job.over else problem
