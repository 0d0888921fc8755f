"""`workload` for the multi-depot problem: the least driving, and the fewest vehicles."""

from paratransit.bounds import workload
from paratransit.bounds.multidepot.findings import post_findings
from paratransit.instances.routing import Instance
from paratransit.instances.stops import tabulate
from paratransit.instances.tariff import tariff
from paratransit.plans.job import Job

prepare = workload.prepare


def run(instance: Instance, job: Job) -> None:
    prices, table = tariff(instance.settings), instance.travel.minutes_table
    post_findings(instance, job.board, workload.NAME, workload.fewest_vehicles(instance))
    trips = workload.quickest_trips(instance, tabulate(instance))
    for minutes in workload.driving(instance, trips, table, prices.max_delay, job):
        post_findings(instance, job.board, workload.NAME, running=prices.travel * minutes)
