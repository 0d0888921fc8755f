"""The paper's Figure 1: construct routes depot by depot, then improve them in four steps."""

from collections.abc import Callable

from paratransit.heuristics.multidepot import improvement
from paratransit.heuristics.multidepot.builder import Builder
from paratransit.heuristics.multidepot.routes import leave_later
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

STEPS = {
    "cost_after_step_1": improvement.acceptable_wait_and_delay,
    "cost_after_step_2": improvement.remove_one_insert_one,
    "cost_after_step_3": improvement.combine_vehicles,
    "cost_after_step_4": improvement.adjust_starting_times,
}


def prepare(instance: Instance) -> None:
    builder, _ = Builder(instance, Job()), instance.travel.distance_table
    if instance.requests and instance.vehicles:
        builder.cheapest(0, [])
        builder.write(0, [0, builder.n])
        leave_later(builder.arrays, 0)


def run_heuristic(
    construct: Callable[[Builder, int, list[int]], None], instance: Instance, job: Job
) -> None:
    builder = Builder(instance, job)
    builder.limit_wait_and_delay(False)
    for depot, requests in builder.by_depot().items():
        construct(builder, depot, requests)
    job.incumbent.details["cost_after_construction"] = builder.cost
    for name, step in STEPS.items():
        step(builder)
        job.incumbent.details[name] = builder.cost
    job.incumbent.post_plan(builder.plan(), builder.cost)
