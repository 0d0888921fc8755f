"""Between plans and the numbered stops that solvers use (see `instances.arrays.stops`)."""

from collections.abc import Mapping, Sequence

from paratransit.instances.routing import Instance
from paratransit.plans.plan import Plan, Route, Stop, Unserved


def to_plan(
    instance: Instance,
    sequences: Mapping[str, Sequence[int]],
    times: Mapping[str, Sequence[float]] | None = None,
) -> Plan:
    """The plan with these stops for each vehicle's name. The other requests are unserved.

    A vehicle's `times` are its start, one for each stop, and its end.
    """
    requests, n = instance.requests, len(instance.requests)
    routes = []
    for vehicle in instance.vehicles:
        if not len(sequence := sequences.get(vehicle.name, ())):
            continue
        start, *visits, end = (
            [float(time) for time in times[vehicle.name]] if times else [None] * (len(sequence) + 2)
        )
        stops = tuple(
            Stop(requests[stop % n].id, "pickup" if stop < n else "dropoff", time)
            for stop, time in zip(sequence, visits, strict=True)
        )
        routes.append(Route(vehicle.name, stops, start, end))
    served = {stop.request for route in routes for stop in route.stops}
    return Plan(tuple(routes), tuple(Unserved(r.id) for r in requests if r.id not in served))


def to_sequences(instance: Instance, plan: Plan) -> dict[str, list[int]]:
    """Each vehicle's stops. Only requests that are picked up, then dropped, once are kept."""
    n = len(instance.requests)
    numbers = {request.id: number for number, request in enumerate(instance.requests)}
    free = {vehicle.name for vehicle in instance.vehicles}
    sequences = {}
    for route in plan.routes:
        if route.vehicle not in free or not route.stops:
            continue
        free.remove(route.vehicle)
        kinds: dict[str, list[str]] = {}
        for stop in route.stops:
            kinds.setdefault(stop.request, []).append(stop.kind)
        whole = [id for id in kinds if id in numbers and kinds[id] == ["pickup", "dropoff"]]
        kept = {id: numbers.pop(id) for id in whole}
        sequences[route.vehicle] = [
            kept[stop.request] + (n if stop.kind == "dropoff" else 0)
            for stop in route.stops
            if stop.request in kept
        ]
    return sequences
