"""`workload` for the multi-depot problem: the least driving, and the fewest vehicles."""

from paratransit.bounds.darp import workload
from paratransit.bounds.multidepot.findings import post_findings
from paratransit.instances.arrays.stops import tabulate
from paratransit.instances.routing import Instance
from paratransit.instances.settings.tariff import tariff
from paratransit.plans.job import Job

prepare = workload.prepare


def run(instance: Instance, job: Job) -> None:
    prices, table = tariff(instance.settings), instance.travel.minutes_table
    post_findings(instance, job.incumbent, workload.NAME, workload.fewest_vehicles(instance))
    trips = workload.quickest_trips(instance, tabulate(instance))
    for minutes in workload.driving(instance, trips, table, prices.max_delay, job):
        post_findings(instance, job.incumbent, workload.NAME, running=prices.travel * minutes)
