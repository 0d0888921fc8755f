"""`time-indexed`: the model's routes, driven by the real clock, and a bound for the real problem.

The grid's optimum bounds nothing, so it goes in the details under its own name.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from paratransit.bounds.multidepot import columns
from paratransit.heuristics.multidepot.schedule import Schedule
from paratransit.instances.routing import Instance
from paratransit.models.formulation import Formulation
from paratransit.models.multidepot.time_grid import refuse_if_large
from paratransit.models.multidepot.time_indexed import build, forbid, read_sequences
from paratransit.models.solver import interface
from paratransit.models.solver.program import Outcome
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_plan

MODEL_SHARE = 0.9
_NO_PROBING = {"presolve_rule_off": 1 << 15}
"""HiGHS would spend far longer on probing this model than on solving it."""


def read_plan(instance: Instance, model: Any) -> Plan:
    """With no times if some route works only on the grid."""
    schedule, sequences = Schedule(instance), read_sequences(instance, model)
    return to_plan(instance, sequences) if schedule.retime(sequences) else schedule.plan()


FORMULATION = Formulation("time-indexed", build, read_plan, options=_NO_PROBING, proves=False)


def prepare(instance: Instance) -> None:
    refuse_if_large(instance)
    interface.require(instance.settings.solver.name)
    if instance.requests and instance.vehicles:
        Schedule(instance).retime({instance.vehicles[0].name: [0, len(instance.requests)]})
    columns.prepare(instance)


def run(instance: Instance, job: Job) -> None:
    job.incumbent.details["grid_status"] = "unknown"
    solving = job.part(MODEL_SHARE)
    with stoppable(solving):
        _solve(instance, build(instance), solving)
    columns.run(instance, replace(job, threads=1))


def _solve(instance: Instance, model: Any, job: Job) -> None:
    """Routes that work only on the grid are ruled out, and the model is solved again."""
    schedule, details = Schedule(instance), job.incumbent.details
    broken: dict[str, list[int]] = {}
    heard = None

    def hear(outcome: Outcome) -> None:
        nonlocal heard, broken
        if outcome.values is not None and outcome.values is not heard:
            heard, sequences = outcome.values, read_sequences(instance, model)
            broken = {name: sequences[name] for name in schedule.retime(sequences)}
            if not broken:
                job.incumbent.post_plan(schedule.plan(), schedule.cost)

    solver = instance.settings.solver.name
    solve = partial(interface.solve, model, job, solver=solver, listener=hear, options=_NO_PROBING)
    outcome = solve()
    details["grid_status"] = outcome.status
    if math.isfinite(outcome.objective):
        name = "grid_optimum" if outcome.status == "optimal" and not job.gap else "grid_objective"
        details[name] = outcome.objective
    while broken and outcome.status == "optimal" and not job.over:
        for name, stops in broken.items():
            forbid(model, name, stops)
        for variable in model.drives.values():
            variable.value = None
        outcome = solve()
