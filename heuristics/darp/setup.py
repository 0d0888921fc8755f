"""Setting up the engine for the classic problem."""

from paratransit.heuristics.lns import hard_time_dependent
from paratransit.heuristics.lns.day import pack_day
from paratransit.heuristics.lns.hard import HardRules
from paratransit.heuristics.lns.search import compile_engine
from paratransit.heuristics.lns.setup import Setup
from paratransit.instances.routing import Instance


def set_up(instance: Instance) -> Setup:
    if instance.travel.varies:
        return hard_time_dependent.set_up(instance)
    return Setup(instance, HardRules(), pack_day(instance, instance.travel.distance_table))


def prepare(instance: Instance) -> Setup:
    compile_engine(setup := set_up(instance))
    return setup
