"""Setting up the engine for the classic problem."""

from paratransit.heuristics.darp import time_dependent
from paratransit.heuristics.darp.evaluation import DarpRules
from paratransit.heuristics.lns.search import compile_engine
from paratransit.heuristics.lns.search_data import pack_search_data
from paratransit.heuristics.lns.setup import Setup
from paratransit.instances.routing import Instance


def set_up(instance: Instance) -> Setup:
    if instance.travel.varies:
        return time_dependent.set_up(instance)
    return Setup(instance, DarpRules(), pack_search_data(instance, instance.travel.distance_table))


def prepare(instance: Instance) -> Setup:
    compile_engine(setup := set_up(instance))
    return setup
