"""The model of Wolfler Calvo et al., (1) to (12), for a day whose calls are all known.

Its rows are those of the three-index model: `same_vehicle` (4), `flow` (3), `carried` (5),
`capacity` (6, 7), `travel` (8), the bounds of `time` (9) and `ride` (10). Here a request may be
refused, by `served_at_most_once` (2), and `wait` and `excess_ride` make up (12). The objective (1)
is α `refusals` + `minutes_lost`, with α above any total of minutes lost.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pyomo.environ as pyo

from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.booking import waits_from
from paratransit.instances.routing import Instance
from paratransit.models.constraints import rows
from paratransit.models.darp import three_index
from paratransit.models.formulation import Formulation, untimed
from paratransit.models.size_limits import refuse_past, refuse_unfit
from paratransit.models.solver import interface
from paratransit.models.solver.program import Outcome
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job
from paratransit.plans.online.refusals import least_refusals, post_minutes_lost, post_refusals
from paratransit.plans.plan import Plan, Unserved

NAME = "mip"


def prepare(instance: Instance) -> None:
    refuse_unfit(instance, NAME)
    data = pack(instance)
    arcs = int(data.booked.pruned.arcs.sum()) + 2 * len(data.requests)
    refuse_past(NAME, len(data.fleet) * arcs, three_index.MAX_VARIABLES)
    interface.require(instance.settings.solver.name)


def build(instance: Instance, direct: Mapping[str, float] | None = None, calls: int = 0) -> Any:
    """For a relaxed instance, give the original's `direct` trip minutes and number of `calls`."""
    day, calls = pack(instance).servable, calls or len(instance.requests)
    model, ids = three_index.build(day.booked), [request.id for request in day.requests]
    model.name, served = NAME, dict.fromkeys(ids, 0)
    for (id, _), serves in model.serves.items():
        served[id] += serves
    model.served = pyo.Expression(ids, initialize=served)
    model.del_component(model.served_once)
    rows(model, "served_at_most_once", {id: model.served[id] <= 1 for id in ids})
    for (id, stop), row in (model.component("approached") or {}).items():
        if stop == f"P_{id}":
            row.set_value(row.body >= model.served[id])
    alpha = 1 + _add_minutes_lost(model, day, direct or {})
    # A variable, so that the rows and the objective have one even on a day with no requests.
    model.refusals = pyo.Var(bounds=(0, calls))
    model.refused = pyo.Constraint(expr=model.refusals == calls - sum(model.served.values()))
    model.cost.set_value(math.ceil(alpha) * model.refusals + model.minutes_lost)
    return model


def _add_minutes_lost(model: Any, day: Instance, direct: Mapping[str, float]) -> float:
    """Adds `wait`, `excess_ride` and their sum. Returns an upper limit on that sum."""
    ids, waits, rides, most = [request.id for request in day.requests], {}, {}, 0.0
    model.wait, model.excess_ride = pyo.Var(ids, bounds=(0, None)), pyo.Var(ids, bounds=(0, None))
    for request in day.requests:
        id, trip = request.id, (request.pickup.place, request.dropoff.place)
        pickup, dropoff = model.time[f"P_{id}"], model.time[f"D_{id}"]
        refused = 1 - model.served[id]
        least = request.pickup.service + direct.get(id, day.travel.minutes(*trip))
        longest = max(dropoff.ub - pickup.lb - least, 0.0)
        rides[id] = model.excess_ride[id] >= dropoff - pickup - least - longest * refused
        most += longest
        if (ready := waits_from(request)) is not None:
            waits[id] = model.wait[id] >= pickup - ready - (pickup.ub - ready) * refused
            most += pickup.ub - ready
    rows(model, "waited", waits)
    rows(model, "rode", rides)
    model.minutes_lost = pyo.Expression(
        expr=sum(model.wait.values()) + sum(model.excess_ride.values())
    )
    return most


def read_plan(instance: Instance, model: Any) -> Plan:
    routes = three_index.read_plan(pack(instance).servable.booked, model).routes
    served = {stop.request for route in routes for stop in route.stops}
    refused = (Unserved(r.id) for r in instance.requests if r.id not in served)
    return Plan(routes, tuple(refused))


def set_start(instance: Instance, model: Any, plan: Plan) -> None:
    three_index.set_start(pack(instance).servable.booked, model, plan)


def solve_in_turn(instance: Instance, model: Any, job: Job, name: str, plans: bool = True) -> None:
    """Minimise refusals, and then minutes lost. One α would be too large for the tolerances."""
    incumbent, solver = job.incumbent, instance.settings.solver.name

    def post_plan(_: Outcome) -> None:
        incumbent.post_plan(untimed(read_plan(instance, model)), pyo.value(model.minutes_lost))

    def on_refusals(outcome: Outcome) -> None:
        if math.isfinite(outcome.bound):
            post_refusals(incumbent, outcome.bound, name)

    def on_minutes(outcome: Outcome) -> None:
        if math.isfinite(outcome.bound):
            post_minutes_lost(incumbent, allowed, outcome.bound, name)

    solve = partial(interface.solve, model, solver=solver, on_solution=post_plan if plans else None)
    post_refusals(incumbent, 0, name)
    if incumbent.plan is None or len(incumbent.plan.unserved) > least_refusals(incumbent):
        if incumbent.plan is not None:
            set_start(instance, model, incumbent.plan)
        model.cost.set_value(model.refusals)
        solve(replace(job, gap=0.0), listener=on_refusals)
    if job.over:
        return
    allowed = least_refusals(incumbent) if incumbent.plan is None else len(incumbent.plan.unserved)
    if incumbent.plan is not None:
        set_start(instance, model, incumbent.plan)
    model.refusals.setub(allowed)
    model.cost.set_value(model.minutes_lost + 0 * model.refusals)
    solve(job, listener=on_minutes)


def run(instance: Instance, job: Job) -> None:
    with stoppable(job):
        solve_in_turn(instance, build(instance), job, NAME)


FORMULATION = Formulation(NAME, build, read_plan, set_start)
