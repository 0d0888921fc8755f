"""`time-indexed`: the paper's model on its grid, and then the bound of `columns`."""

from dataclasses import replace
from functools import partial
from typing import Any

from paratransit.bounds.multidepot import columns
from paratransit.heuristics.multidepot.schedule import Schedule
from paratransit.instances.routing import Instance
from paratransit.models.formulation import Formulation
from paratransit.models.multidepot.grid_method import NO_PROBING, Retimed, Sequences, solve_on_grid
from paratransit.models.multidepot.time_grid import refuse_if_large
from paratransit.models.multidepot.time_indexed import build, read_sequences
from paratransit.models.solver import interface
from paratransit.plans.job import Job
from paratransit.plans.plan import Plan
from paratransit.plans.sequences import to_plan

MODEL_SHARE = 0.9
"""Of the time limit."""


def read_plan(instance: Instance, model: Any) -> Plan:
    """The model's plan, with no times if some route works only on the grid."""
    return _retime(Schedule(instance), read_sequences(instance, model)).plan


FORMULATION = Formulation("time-indexed", build, read_plan, options=NO_PROBING, proves=False)


def prepare(instance: Instance) -> None:
    refuse_if_large(instance)
    interface.require(instance.settings.solver.name)
    if instance.requests and instance.vehicles:
        Schedule(instance).retime({instance.vehicles[0].name: [0, len(instance.requests)]})
    columns.prepare(instance)


def run(instance: Instance, job: Job) -> None:
    solve_on_grid(instance, job.part(MODEL_SHARE), partial(_retime, Schedule(instance)))
    columns.run(instance, replace(job, threads=1))


def _retime(schedule: Schedule, sequences: Sequences) -> Retimed:
    broken = schedule.retime(sequences)
    plan = to_plan(schedule.instance, sequences) if broken else schedule.plan()
    return Retimed(plan, schedule.cost, broken)
