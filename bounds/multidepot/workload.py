"""`workload` for the multi-depot problem: the least driving, and the fewest vehicles."""

from paratransit.bounds.darp import workload
from paratransit.bounds.multidepot.posting import post_bounds
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import tariff
from paratransit.plans.job import Job

prepare = workload.prepare


def run(instance: Instance, job: Job) -> None:
    prices, table = tariff(instance.settings), instance.travel.minutes_table
    post_bounds(instance, job.incumbent, workload.NAME, workload.fewest_vehicles(instance))
    trips = workload.quickest_trips(instance, pack(instance).stops)
    for minutes in workload.driving(instance, trips, table, prices.max_delay, job):
        post_bounds(instance, job.incumbent, workload.NAME, running=prices.travel * minutes)
