"""`workload` for the soft problem: the least driving, service and riding, and one vehicle."""

import math

from paratransit.bounds.darp import workload
from paratransit.bounds.soft.relaxed import all_can_ride, least_for_rides
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance
from paratransit.instances.weights import weights
from paratransit.plans.job import Job

prepare = workload.prepare


def run(instance: Instance, job: Job) -> None:
    if not instance.requests or not all_can_ride(instance):
        job.incumbent.post_bound(math.inf if instance.requests else 0.0, workload.NAME)
        return
    stops, weight = pack(instance).stops, weights(instance)
    trips = workload.quickest_trips(instance, stops)
    rest = weight.duration * stops.service.sum() + least_for_rides(instance, stops, trips)
    rest += min(vehicle.fixed_cost for vehicle in instance.vehicles)
    for minutes in workload.driving(instance, trips, instance.travel.minutes_table, math.inf, job):
        job.incumbent.post_bound(rest + (weight.travel + weight.duration) * minutes, workload.NAME)
