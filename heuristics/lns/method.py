"""`lns` for the classic problem."""

from dataclasses import replace

from paratransit.heuristics.lns import hard_by_clock
from paratransit.heuristics.lns.day import pack_day
from paratransit.heuristics.lns.hard import HardRules
from paratransit.heuristics.lns.search import compile_engine, search
from paratransit.heuristics.lns.setup import Setup
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job


def set_up(instance: Instance) -> Setup:
    if instance.travel.varies:
        return hard_by_clock.set_up(instance)
    return Setup(instance, HardRules(), pack_day(instance, instance.travel.distance_table))


def prepare(instance: Instance) -> None:
    # One request compiles the same kernels. Tables by the clock are built for all of them.
    few = instance if instance.travel.varies else replace(instance, requests=instance.requests[:1])
    compile_engine(set_up(few))


def run(instance: Instance, job: Job) -> None:
    search(set_up(instance), job)
