"""The minutes of each term of objective (1), for a tour with times.

A tour's moments are leaving the depot, the start of each service, and coming back.
"""

from itertools import accumulate

from paratransit.instances.routing import End, Instance
from paratransit.instances.weights import riders, weights
from paratransit.plans.checker.structure import Tour


def ends(tour: Tour) -> list[End]:
    """The place, window and service of each moment. The shift is the depot's window."""
    depot = End(tour.vehicle.depot, tour.vehicle.earliest, tour.vehicle.latest)
    return [depot, *(visit.end for visit in tour.visits), depot]


def arrival(instance: Instance, origin: End, destination: End, time: float) -> float:
    """When the vehicle reaches `destination`, if service at `origin` starts at `time`."""
    leave = time + origin.service
    return leave + instance.travel.minutes(origin.place, destination.place, leave)


def earliest_times(instance: Instance, tour: Tour) -> list[float]:
    """How soon each moment can come, after those given before it."""
    places, given, earliest = ends(tour), tour.times, [0.0]
    for k, time in enumerate(given[:-1]):
        start = earliest[k] if time is None else time
        earliest.append(arrival(instance, places[k], places[k + 1], start))
    return earliest


def riders_aboard(instance: Instance, tour: Tour) -> list[int]:
    """On the way to each moment."""
    changes = [0] * (len(tour.visits) + 2)
    for boards, leaves in tour.rides():
        party = riders(instance, tour.visits[boards].request)
        changes[boards + 2] += party
        changes[leaves + 2] -= party
    return list(accumulate(changes))


def minutes(instance: Instance, tour: Tour, times: list[float]) -> dict[str, float]:
    """By the name of each weight, and then `vehicle_wait` and the whole `ride`."""
    places, aboard = ends(tour), riders_aboard(instance, tour)
    travel = wait = vehicle_wait = 0.0
    for k in range(1, len(times)):
        arrives = arrival(instance, places[k - 1], places[k], times[k - 1])
        travel += arrives - times[k - 1] - places[k - 1].service
        vehicle_wait += max(times[k] - arrives, 0.0)
        wait += max(times[k] - arrives, 0.0) * aboard[k]
    ride = excess = overlong = 0.0
    for boards, leaves in tour.rides():
        request, picked, dropped = tour.visits[boards].request, times[boards + 1], times[leaves + 1]
        leave = picked + request.pickup.service
        ride += dropped - leave
        excess += dropped - arrival(instance, request.pickup, request.dropoff, picked)
        # As printed, the sixth term counts the pickup's service as ride. The second does not.
        overlong += max(dropped - picked - instance.ride_limit(request, leave), 0.0)
    outside = (max(0.0, e.earliest - t, t - e.latest) for e, t in zip(places, times, strict=True))
    duration = times[-1] - times[0]
    return {
        "travel": travel,
        "excess_ride": excess,
        "wait": wait,
        "duration": duration,
        "window_violation": sum(outside),
        "ride_violation": overlong,
        "duration_violation": max(duration - tour.vehicle.max_duration, 0.0),
        "vehicle_wait": vehicle_wait,
        "ride": ride,
    }


def cost(instance: Instance, tour: Tour, times: list[float]) -> float:
    spent = minutes(instance, tour, times)
    return sum(weight * spent[name] for name, weight in weights(instance)._asdict().items())
