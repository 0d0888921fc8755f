"""`ortools`: OR-Tools' routing solver, with cheapest insertion and guided local search."""

from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from paratransit.heuristics.baselines.whole import WholeDay, in_whole_numbers, refuse_unfit
from paratransit.instances.arrays.stops import tabulate
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

_UNSERVED_COST = 10**12
"""Above the cost of any plan, so that serving comes first."""
_STALLED = 2_000
"""With iterations alone, the search also ends after this many failed branches for each."""


def prepare(instance: Instance) -> WholeDay:
    refuse_unfit(instance, "ortools", rides=True, durations=True)
    return in_whole_numbers(instance)


def run(day: WholeDay, job: Job) -> None:
    """An iteration is one plan that the search accepts."""
    if day.post_nothing(job) or job.iterations == 0:
        return
    manager = pywrapcp.RoutingIndexManager(len(day.cost), len(day.vehicles), day.depots, day.depots)
    routing, best = _model(day, manager), float("inf")
    solver = routing.solver()
    solver.ReSeed(job.seed % 2**31)

    def hear() -> None:
        nonlocal best
        if (cost := routing.CostVar().Min()) < best:
            best = cost
            day.post([_route(routing, manager, v) for v in range(len(day.vehicles))], job)

    def is_over() -> bool:
        stalled = job.iterations is not None and solver.Failures() > _STALLED * job.iterations
        return stalled or job.over

    routing.AddAtSolutionCallback(hear)
    # The solver holds the GIL, so this call into Python is also what lets Ctrl-C through.
    routing.AddSearchMonitor(solver.CustomLimit(is_over))
    options = pywrapcp.DefaultRoutingSearchParameters()
    first, then = (
        routing_enums_pb2.FirstSolutionStrategy,
        routing_enums_pb2.LocalSearchMetaheuristic,
    )
    options.first_solution_strategy = first.PARALLEL_CHEAPEST_INSERTION
    options.local_search_metaheuristic = then.GUIDED_LOCAL_SEARCH
    options.time_limit.FromSeconds(10**8)  # `is_over` is the limit, but it warns without this one
    if job.iterations is not None:
        options.solution_limit = job.iterations
    routing.SolveWithParameters(options)


def _model(day: WholeDay, manager: Any) -> Any:
    routing, stops = pywrapcp.RoutingModel(manager), tabulate(day.instance)
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(day.cost.tolist()))
    at_depots = [0] * (len(day.cost) - len(day.service))
    for space, load in enumerate(stops.load.T):
        change = routing.RegisterUnaryTransitVector(load.tolist() + at_depots)
        room = [vehicle.layouts[0][space] for vehicle in day.vehicles]
        routing.AddDimensionWithVehicleCapacity(change, 0, room, True, f"space {space}")
    legs = routing.RegisterTransitMatrix((day.ticks.T + (day.service + at_depots)).T.tolist())
    routing.AddDimension(legs, day.horizon, day.horizon, False, "time")
    clock = routing.GetDimensionOrDie("time")
    for number, vehicle in enumerate(day.vehicles):
        routing.SetFixedCostOfVehicle(day.fixed_cost[number], number)
        clock.SetSpanUpperBoundForVehicle(day.down(vehicle.max_duration), number)
        for end in (routing.Start(number), routing.End(number)):
            clock.CumulVar(end).SetRange(*day.shift(vehicle))
    n, solver, is_open = len(stops.ride_limit), routing.solver(), set(day.open_requests)
    for r, limit in enumerate(stops.ride_limit):
        ends = pickup, dropoff = manager.NodeToIndex(r), manager.NodeToIndex(n + r)
        for stop, index in zip((r, n + r), ends, strict=True):
            routing.AddDisjunction([index], _UNSERVED_COST)
            if r in is_open:
                clock.CumulVar(index).SetRange(day.earliest[stop], day.latest[stop])
            else:
                routing.ActiveVar(index).SetValue(0)
        routing.AddPickupAndDelivery(pickup, dropoff)
        solver.Add(routing.VehicleVar(pickup) == routing.VehicleVar(dropoff))
        if (longest := day.down(limit)) < day.horizon:
            # Lifted while the request is unserved, or its windows could leave no plan at all.
            lifted = day.horizon * (1 - routing.ActiveVar(pickup))
            ride = clock.CumulVar(dropoff) - clock.CumulVar(pickup)
            fits = day.earliest[n + r] - day.latest[r] <= day.service[r] + longest
            solver.Add((ride if fits else ride - lifted) <= day.service[r] + longest)
    return routing


def _route(routing: Any, manager: Any, vehicle: int) -> list[int]:
    stops, index = [], routing.NextVar(routing.Start(vehicle)).Value()
    while not routing.IsEnd(index):
        stops.append(manager.IndexToNode(index))
        index = routing.NextVar(index).Value()
    return stops
