"""The timetable of a route that loses its riders the fewest minutes, as a linear program."""

import numpy as np

from paratransit.instances.booking import as_booked, waits_from
from paratransit.instances.rounding import ALLOWANCE, FLOAT_ERROR
from paratransit.instances.routing import Instance
from paratransit.plans.checker.structure import Tour

_EARLINESS = 0.01
"""The cost of a later route. It only breaks ties, since all other costs are whole."""


def least_lost(instance: Instance, tour: Tour) -> list[float] | None:
    """The start, each stop's time and the end, keeping those given. None where speeds vary."""
    from scipy.optimize import linprog
    from scipy.sparse import lil_array

    if instance.travel.varies:
        return None
    vehicle, visits, rides = tour.vehicle, tour.visits, list(tour.rides())
    ends = [as_booked(v.request).pickup if v.is_pickup else v.end for v in visits]
    shift, back = (vehicle.earliest, vehicle.latest), len(visits) + 1
    windows = [shift, *((end.earliest, end.latest) for end in ends), shift]
    for k, time in enumerate(tour.times):
        if time is not None:
            windows[k] = time, time
    drives = [instance.travel.minutes(*leg) for leg in tour.legs()]
    services = [0.0, *(end.service for end in ends)]
    # Each is time[a] − time[b] ≤ most. The columns after the times are the excess rides.
    limits = [(k, k + 1, -services[k] - drives[k]) for k in range(back)]
    limits.append((back, 0, vehicle.max_duration))
    costs, excesses = [0.0] + [_EARLINESS / back] * back + [1.0] * len(rides), []
    for boards, alights in rides:
        request = visits[boards].request
        direct = instance.travel.minutes(request.pickup.place, request.dropoff.place)
        most = request.pickup.service + instance.ride_limit(request)
        limits.append((alights + 1, boards + 1, most))
        excesses.append((alights + 1, boards + 1, request.pickup.service + direct))
        costs[boards + 1] += waits_from(request) is not None
    rows = excesses + [limit for limit in limits if np.isfinite(limit[2])]
    matrix = lil_array((len(rows), len(costs)))
    for row, (a, b, _) in enumerate(rows):
        matrix[row, a], matrix[row, b] = 1.0, -1.0
    for row in range(len(rides)):
        matrix[row, back + 1 + row] = -1.0
    for slack in (0.0, ALLOWANCE):  # on upper limits, only for a route that needs it
        bounds = [(low, high + slack) for low, high in windows] + [(0.0, np.inf)] * len(rides)
        mosts = [most + (slack if a > b else 0.0) for a, b, most in rows]
        options = {"primal_feasibility_tolerance": FLOAT_ERROR} if slack else {}
        answer = linprog(costs, matrix, mosts, bounds=bounds, options=options)
        if answer.status == 0:
            times = [float(time) + 0.0 for time in answer.x[: back + 1]]
            if tour.route.start is None:  # it leaves just in time
                times[0] = max(times[0], times[1] - drives[0])
            return times
    return None
