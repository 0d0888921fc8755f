"""`pyvroom`: VROOM at its highest level of exploration. It has no seed and no iterations."""

import importlib
from datetime import timedelta
from typing import Any

import numpy as np

from paratransit.heuristics.baselines.whole import WholeDay, in_whole_numbers, refuse_unfit, require
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

_EXPLORATION = 5


def prepare(instance: Instance) -> WholeDay:
    refuse_unfit(instance, "pyvroom", rides=False, durations=False)
    require("vroom", "pyvroom")
    importlib.import_module("vroom")
    return in_whole_numbers(instance)


def run(day: WholeDay, job: Job) -> None:
    if day.post_nothing(job):
        return
    problem = _input(day)
    timeout = None if job.repeatable else timedelta(seconds=job.seconds_left)
    solution = problem.solve(_EXPLORATION, nb_threads=job.threads, timeout=timeout)
    routes: list[list[int]] = [[] for _ in day.vehicles]
    for route in solution.to_dict()["routes"]:
        steps = route["steps"]
        routes[route["vehicle"]] = [s["id"] for s in steps if s["type"] in ("pickup", "delivery")]
    day.post(routes, job)


def _input(day: WholeDay) -> Any:
    import vroom

    def step(stop: int) -> Any:
        window = vroom.TimeWindow(day.earliest[stop], day.latest[stop])
        return vroom.ShipmentStep(stop, stop, 0, day.service[stop], [window])

    problem, requests = vroom.Input(), day.instance.requests
    problem.set_durations_matrix("car", np.minimum(day.ticks, day.horizon + 1).astype(np.uint32))
    problem.set_costs_matrix("car", day.cost.astype(np.uint32))
    for number, (vehicle, depot) in enumerate(zip(day.vehicles, day.depots, strict=True)):
        shift = vroom.TimeWindow(*day.shift(vehicle))
        costs, room = vroom.VehicleCosts(day.fixed_cost[number]), vehicle.layouts[0]
        problem.add_vehicle(
            vroom.Vehicle(number, depot, depot, "car", room, time_window=shift, costs=costs)
        )
    for r in day.open_requests:
        ends = step(r), step(len(requests) + r)
        problem.add_job(vroom.Shipment(*ends, vroom.Amount(requests[r].load)))
    return problem
