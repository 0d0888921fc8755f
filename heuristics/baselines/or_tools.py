"""`ortools`: OR-Tools' routing solver, with cheapest insertion and guided local search."""

import math
from typing import Any

from paratransit.heuristics.baselines.integer_problem import IntegerProblem
from paratransit.heuristics.baselines.process import Baseline, Limits, Report

_UNSERVED_COST = 10**12
"""Above the cost of any plan, so that serving comes first."""
_FAILURES_PER_ITERATION = 2_000
"""A limit on iterations also limits failed branches, or a stalled search would never end."""


def search(problem: IntegerProblem, limits: Limits, report: Report) -> None:
    """An iteration is one plan that the search accepts. Only those call back into Python."""
    from ortools.constraint_solver import pywrapcp
    from ortools.constraint_solver import routing_enums_pb2 as enums

    if limits.iterations == 0:
        return
    depots = [vehicle.depot for vehicle in problem.vehicles]
    manager = pywrapcp.RoutingIndexManager(len(problem.cost), len(depots), depots, depots)
    routing, best = pywrapcp.RoutingModel(manager), math.inf
    _build(problem, manager, routing)
    solver = routing.solver()
    solver.ReSeed(limits.seed % 2**31)

    def on_solution() -> None:
        nonlocal best
        if (cost := routing.CostVar().Min()) < best:
            best = cost
            report([_route(routing, manager, vehicle) for vehicle in range(len(depots))])

    routing.AddAtSolutionCallback(on_solution)
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = enums.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    options.local_search_metaheuristic = enums.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(math.ceil(1000 * min(limits.seconds_left, 1e8)))
    if limits.iterations is not None:
        options.solution_limit = limits.iterations
        failures = _FAILURES_PER_ITERATION * limits.iterations + 1
        routing.AddSearchMonitor(solver.FailuresLimit(failures))
    routing.SolveWithParameters(options)


def _build(problem: IntegerProblem, manager: Any, routing: Any) -> None:
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(problem.cost.tolist()))
    at_depots, horizon = [0] * (len(problem.cost) - len(problem.service)), problem.horizon
    for space, load in enumerate(zip(*problem.load, strict=True)):
        change = routing.RegisterUnaryTransitVector([*load, *at_depots])
        capacities = [vehicle.capacity[space] for vehicle in problem.vehicles]
        routing.AddDimensionWithVehicleCapacity(change, 0, capacities, True, f"space {space}")
    transit = (problem.travel.T + (problem.service + at_depots)).T.tolist()
    routing.AddDimension(routing.RegisterTransitMatrix(transit), horizon, horizon, False, "time")
    time = routing.GetDimensionOrDie("time")
    for number, vehicle in enumerate(problem.vehicles):
        routing.SetFixedCostOfVehicle(vehicle.fixed_cost, number)
        time.SetSpanUpperBoundForVehicle(vehicle.max_duration, number)
        for end in (routing.Start(number), routing.End(number)):
            time.CumulVar(end).SetRange(vehicle.earliest, vehicle.latest)
    n, solver, is_open = len(problem.max_ride), routing.solver(), set(problem.open_requests)
    for r, max_ride in enumerate(problem.max_ride):
        ends = pickup, dropoff = manager.NodeToIndex(r), manager.NodeToIndex(n + r)
        for stop, index in zip((r, n + r), ends, strict=True):
            routing.AddDisjunction([index], _UNSERVED_COST)
            if r in is_open:
                time.CumulVar(index).SetRange(problem.earliest[stop], problem.latest[stop])
            else:
                routing.ActiveVar(index).SetValue(0)
        routing.AddPickupAndDelivery(pickup, dropoff)
        solver.Add(routing.VehicleVar(pickup) == routing.VehicleVar(dropoff))
        if max_ride < horizon:
            # Lifted while the request is unserved, or its windows could leave no plan at all.
            lifted, limit = horizon * (1 - routing.ActiveVar(pickup)), problem.service[r] + max_ride
            ride = time.CumulVar(dropoff) - time.CumulVar(pickup)
            fits = problem.earliest[n + r] - problem.latest[r] <= limit
            solver.Add((ride if fits else ride - lifted) <= limit)


def _route(routing: Any, manager: Any, vehicle: int) -> list[int]:
    stops, index = [], routing.NextVar(routing.Start(vehicle)).Value()
    while not routing.IsEnd(index):
        stops.append(manager.IndexToNode(index))
        index = routing.NextVar(index).Value()
    return stops


METHOD = Baseline("ortools", "ortools.constraint_solver.pywrapcp", search)
