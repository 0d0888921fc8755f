"""Preprocessing for the bounds: tightened windows, possible arcs and the fewest vehicles."""

import math
from dataclasses import dataclass

import numpy as np

from paratransit.bounds.darp.arcs import Arcs, list_arcs
from paratransit.bounds.darp.vehicles import fewest_vehicles
from paratransit.instances.arrays.problem_data import ProblemData, pack
from paratransit.instances.rounding import PROOF_ALLOWANCE
from paratransit.instances.routing import Instance
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Incumbent, Job


@dataclass
class Preprocessed:
    """An instance that counting has not shown infeasible, and where its bounds are posted."""

    data: ProblemData
    arcs: Arcs
    incumbent: Incumbent
    most_costs: Floats
    """By number of vehicles, from none to `arcs.most`: no plan with up to so many costs more."""

    def post(self, bound: float, method: str) -> None:
        """A bound above the cost of every plan with so many vehicles proves that there is none."""
        if (fewest := int(np.searchsorted(self.most_costs, bound))) > self.arcs.most:
            self.incumbent.post_bound(math.inf, method)
            return
        self.incumbent.post_bound(bound, method)
        if fewest > self.arcs.fewest:
            self.post_vehicles(fewest, method)

    def post_by_arcs(self, bound: float, method: str) -> None:
        """The arcs charge every route for the cheapest vehicle, which can drive only one."""
        fixed = sorted(vehicle.fixed_cost for vehicle in self.data.vehicles)
        self.post(bound + sum(cost - fixed[0] for cost in fixed[: self.arcs.fewest]), method)

    def post_vehicles(self, fewest: int, method: str) -> None:
        vehicles = self.data.vehicles
        if fewest > self.arcs.most:
            self.post(math.inf, method)
            return
        self.arcs = self.arcs._replace(fewest=max(fewest, self.arcs.fewest))
        self.post(sum(sorted(vehicle.fixed_cost for vehicle in vehicles)[:fewest]), method)
        if any(vehicle.fixed_cost for vehicle in vehicles):
            self.incumbent.post_least("vehicles_bound", self.arcs.fewest)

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
    pruned = (data := pack(instance)).pruned
    if pruned.hopeless:
        incumbent.post_bound(math.inf, method)
        return None
    arcs = list_arcs(instance, pruned, 1)
    problem = Preprocessed(data, arcs, incumbent, _most_costs(data, arcs))
    problem.post_vehicles(fewest_vehicles(instance, pruned, job), method)
    return None if problem.infeasible or job.over else problem


def _most_costs(data: ProblemData, arcs: Arcs) -> Floats:
    """Every leg is the longest there is, or every vehicle drives at top speed all its day."""
    distance, minutes, counts = arcs.table, data.travel.minutes_table, np.arange(arcs.most + 1)
    speed = 0.0
    for first in range(0, len(distance), 256):
        far, long = distance[first : first + 256], minutes[first : first + 256]
        speed = max(speed, float((far / np.maximum(long, 1e-100)).max()))

    def largest(values: list[float]) -> Floats:
        return np.append(0.0, np.sort(values)[::-1].cumsum())[counts]

    days = [min(v.max_duration, v.latest - v.earliest) + PROOF_ALLOWANCE for v in data.vehicles]
    driving = np.clip(largest(days) - data.stops.service.sum(), 0.0, 1e100)
    length = np.minimum(speed * driving, (len(arcs.place) + counts) * distance.max())
    return (length + largest([v.fixed_cost for v in data.vehicles])) * (1 + 1e-6) + 1e-6
