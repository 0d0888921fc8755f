"""PyVRP and VROOM on a Li & Lim file, one thread each. Our checker judges their plans.

Both take whole numbers, so times are in thousandths, with travel rounded up. A vehicle costs
10,000: enough to come first on these files, and small enough for VROOM's 32-bit sums.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from datetime import timedelta

import numpy as np

import paratransit
from paratransit.plans.sequences import to_plan

SCALE = 1000
FIXED_COST = 10_000 * SCALE


def whole(value):
    return round(value * SCALE)


def with_pyvrp(instance, minutes, seconds):
    import pyvrp
    from pyvrp.stop import MaxRuntime

    def times(end):
        return whole(end.earliest), whole(end.latest), whole(end.service)

    van, n = instance.vehicles[0], len(instance.requests)
    shipments = [
        pyvrp.Shipment(r.pickup.place, r.dropoff.place, *times(r.pickup), *times(r.dropoff), r.load)
        for r in instance.requests
    ]
    fleet = pyvrp.VehicleType(
        len(instance.vehicles), van.layouts[0], fixed_cost=FIXED_COST, tw_late=whole(van.latest)
    )
    places = [pyvrp.Location(*point) for point in instance.travel.points]
    data = pyvrp.ProblemData(
        places, [], [pyvrp.Depot(0)], [fleet], [minutes], [minutes], [], shipments
    )
    best = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best
    return [[a.idx + n * a.is_delivery() for a in r if a.is_shipment()] for r in best.routes()]


def with_vroom(instance, minutes, seconds):
    import vroom

    def step(number, end):
        window = vroom.TimeWindow(whole(end.earliest), whole(end.latest))
        return vroom.ShipmentStep(number, end.place, 0, whole(end.service), [window])

    problem, n = vroom.Input(), len(instance.requests)
    problem.set_durations_matrix("car", minutes.astype(np.uint32))
    for number, van in enumerate(instance.vehicles):
        shift, costs = vroom.TimeWindow(0, whole(van.latest)), vroom.VehicleCosts(FIXED_COST)
        problem.add_vehicle(
            vroom.Vehicle(number, 0, 0, "car", van.layouts[0], time_window=shift, costs=costs)
        )
    for r, request in enumerate(instance.requests):
        ends = step(r, request.pickup), step(n + r, request.dropoff)
        problem.add_job(vroom.Shipment(*ends, vroom.Amount(request.load)))
    steps = problem.solve(5, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    stops = steps[steps["type"].isin(["pickup", "delivery"])]
    return [[int(stop) for stop in route["id"]] for _, route in stops.groupby("vehicle_id")]


def judged(name, file, seconds):
    instance = paratransit.read(file)
    minutes = np.ceil(instance.travel.minutes_table * SCALE).astype(np.int64)
    routes = {"pyvrp": with_pyvrp, "vroom": with_vroom}[name](instance, minutes, seconds)
    names = (vehicle.name for vehicle in instance.vehicles)
    verdict = paratransit.check(instance, to_plan(instance, dict(zip(names, routes, strict=False))))
    if verdict.feasible and not verdict.unserved:
        return len(routes), verdict.terms["distance"]
    return None


def run_peer(name, file, seconds):
    """Vehicles and distance, or None if the plan is not whole and sound."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(judged, name, file, seconds).result()
