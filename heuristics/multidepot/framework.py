"""`hsi`, `hpi` and `hcr` (Figure 1): construct routes depot by depot, then improve them."""

from collections.abc import Callable
from dataclasses import dataclass

from paratransit.heuristics.multidepot import construction, improvement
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


@dataclass(frozen=True)
class Heuristic:
    construct: Callable[[Builder, int, list[int]], None]

    def prepare(self, instance: Instance) -> None:
        """Compile the kernels, and fill the table of distances."""
        builder, _ = Builder(instance, Job()), instance.travel.distance_table
        if instance.requests and instance.vehicles:
            builder.compatible_groups([0])
            builder.cheapest(0, [])
            builder.write(0, [0, builder.n])
            leave_later(builder.arrays, 0)

    def run(self, instance: Instance, job: Job) -> None:
        builder, details = Builder(instance, job), job.incumbent.details
        builder.limit_wait_and_delay(False)
        for depot, requests in builder.by_depot().items():
            self.construct(builder, depot, requests)
        details["cost_after_construction"] = builder.cost
        for name, step in STEPS.items():
            step(builder)
            details[name] = builder.cost
        job.incumbent.post_plan(builder.plan(), builder.cost)
        if improvement.use_idle_vehicles(builder):
            job.incumbent.post_plan(builder.plan(), builder.cost)


HSI = Heuristic(construction.sequential_insertion)
HPI = Heuristic(construction.parallel_insertion)
HCR = Heuristic(construction.cluster_then_route)
