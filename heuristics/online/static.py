"""The static problem, with every call known: its set-up for the engine, and posting its plans."""

import math
from dataclasses import replace

import numpy as np

from paratransit.heuristics.darp import time_dependent
from paratransit.heuristics.lns.search import compile_engine
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Routes, Worker
from paratransit.heuristics.online.evaluation import LOST_FIRST, RIDER, OnlineRules
from paratransit.heuristics.online.timetable import timetable
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.booking import waits_from
from paratransit.instances.routing import Instance
from paratransit.plans.job import Incumbent
from paratransit.plans.sequences import to_plan

SHORTLIST = 128
"""Of insertions, where minutes lost come first and the estimates say little."""


def set_up(instance: Instance) -> Setup:
    """Pack the instance and compile the kernels. A route's cost is its minutes lost."""
    setup, n = time_dependent.set_up(pack(instance).booked), len(instance.requests)
    readies = map(waits_from, instance.requests)
    riders = np.array([(math.inf if ready is None else ready, -1) for ready in readies], RIDER)
    rules = OnlineRules(setup.rules, setup.data.stops["place"][2 * n :].copy(), riders, LOST_FIRST)
    setup = replace(setup, rules=rules, data=setup.data._replace(shortlist=SHORTLIST))
    compile_engine(setup)
    if n and len(setup.data.vehicles):
        timetable(Worker(rules, setup.data, 0), 0, [0, n])
    return setup


class PlanPoster:
    """Posts routes at their minutes lost. One thread at a time may use it."""

    def __init__(self, setup: Setup, incumbent: Incumbent) -> None:
        self._setup, self._incumbent, self._names = setup, incumbent, setup.names
        self._worker = Worker(setup.rules, setup.data._replace(stops=setup.data.stops.copy()), 0)

    def post(self, routes: Routes) -> None:
        """At constant speeds the times are left out, so that the problem gives the best."""
        sequences, times, lost = {}, {}, 0.0
        for vehicle, (name, stops) in enumerate(zip(self._names, routes, strict=True)):
            if stops and (timed := timetable(self._worker, vehicle, stops)):
                sequences[name], times[name] = stops, timed.times
                lost += timed.minutes_lost
        instance = self._setup.instance
        served = sum(map(len, sequences.values())) // 2
        if self._incumbent.would_take(len(instance.requests) - served, lost):
            plan = to_plan(instance, sequences, times if instance.travel.varies else None)
            self._incumbent.post_plan(plan, lost)
