"""Feasibility and cost of a vehicle's two routes under the rules of time.

A wait among the pickups only lengthens rides, so pickups run back to back. An order of facilities
then leaves one choice: when to leave the last home. The rules give it a least and a greatest value.
"""

from typing import Any

import numpy as np

from paratransit.heuristics.two_run.data import TwoRunData, boarding
from paratransit.heuristics.two_run.solution import Solution
from paratransit.instances.rounding import FLOAT_ERROR
from paratransit.kernels.jit import inline, inner


@inline
def time_facilities(
    data: TwoRunData, drops: Any, count: int, order: int, place: int, duration: float, start: float
) -> tuple[float, float, float, float]:
    """The driving from the last home at `place`, the soonest end, the latest start, and the slack.

    The first pickup is no sooner than `start`. The driving is infinite if a rule breaks.
    """
    rules = data.rules
    driving, offset, forced, slack = 0.0, 0.0, -np.inf, np.inf
    soonest, latest = start + duration, np.inf
    for k in range(count):
        drop = drops[data.orders[count, order, k]]
        site = data.sites[drop.site]
        leg = data.minutes_to[site.place, place]
        driving, offset, forced = driving + leg, offset + leg, max(forced + leg, site.earliest)
        room = rules.holding - rules.visit - (duration - drop.since)
        soonest, latest = max(soonest, forced - room), min(latest, site.latest - offset)
        late = forced > site.latest + FLOAT_ERROR or soonest > latest + FLOAT_ERROR
        if late or offset > room + FLOAT_ERROR:
            return np.inf, np.inf, -np.inf, -np.inf
        if drop.first == 0:
            slack = min(slack, room - offset)
        offset, forced, place = offset + rules.visit, forced + rules.visit, site.place
    slack = min(slack, latest - duration - start)
    return driving, max(soonest + offset, forced), latest - duration, slack


@inline
def reaches_b(data: TwoRunData, solution: Solution, slot: int, site: int, end: float) -> bool:
    """Whether a route that ends at `site` at time `end` leaves time for its vehicle's B route."""
    if slot & 1 or not solution.routes[slot + 1].size:
        return True
    leg = data.minutes[data.sites[site].place, solution.stops[slot + 1, 0].place]
    return end + leg <= solution.routes[slot + 1].latest_start + FLOAT_ERROR


@inline
def soonest_start(data: TwoRunData, solution: Solution, slot: int, place: int) -> float:
    """The earliest first pickup at `place`, over the facility orders of the vehicle's A route."""
    if not slot & 1:
        return data.rules.a_from
    arrives = np.inf if solution.routes[slot - 1].size else -np.inf
    for k in range(solution.routes[slot - 1].drops):
        drop = solution.drops[slot - 1, k]
        arrives = min(arrives, drop.ready + data.minutes[data.sites[drop.site].place, place])
    return max(arrives, data.rules.b_from)


@inner
def time_pickups(data: TwoRunData, solution: Solution, slot: int) -> None:
    """Compute the loads, pickup times and set of facilities from the route's parties."""
    route, stops, drops = solution.routes[slot], solution.stops[slot], solution.drops[slot]
    route.seats = route.wheelchairs = route.assisted = route.moved = 0
    for k in range(route.drops):
        drops[k].first = -1
    at, driving, riders, assisted = 0.0, 0.0, 0, 0
    for k in range(route.size):
        stop, party = stops[k], data.parties[stops[k].party]
        if k and stops[k - 1].place != party.place:
            stops[k - 1].leg = leg = data.minutes[stops[k - 1].place, party.place]
            at, driving, riders, assisted = stops[k - 1].leaves + leg, driving + leg, 0, 0
            for earlier in range(k if party.last_mate - party.first_mate > 1 else 0):
                driving += np.inf if stops[earlier].place == party.place else 0.0
        riders, assisted = riders + party.riders, assisted + party.assisted
        stop.place, stop.at, stop.leg = party.place, at, 0.0
        stop.leaves = at + boarding(data.rules, riders, assisted)
        route.seats += party.seats
        route.wheelchairs += party.wheelchairs
        route.assisted += party.assisted
        route.moved += party.previous_riders if party.previous_vehicle != slot >> 1 else 0
        route.drops = add_sites(data, drops, route.drops, party, k, at)
    count = 0
    for k in range(route.drops):
        drops[count] = drops[k]
        count += drops[k].first >= 0
    route.drops, route.driving = count, driving
    route.duration = stops[route.size - 1].leaves if route.size else 0.0


@inline
def add_sites(
    data: TwoRunData, drops: Any, count: int, party: Any, position: int, at: float
) -> int:
    """Add a party's facilities to the drops. Returns the new number of drops."""
    for entry in range(party.first_site, party.last_site):
        k = 0
        while k < count and drops[k].site != data.goes_to[entry]:
            k += 1
        if k == len(drops):
            return k
        if k == count or not 0 <= drops[k].first < position:
            drops[k].site, drops[k].first, drops[k].since = data.goes_to[entry], position, at
        count = max(count, k + 1)
    return count


@inner
def order_facilities(data: TwoRunData, solution: Solution, vehicle: int) -> int:
    """Order the facilities of both routes, and price them. Returns a slot that fails, or -1.

    First B's latest start is found. A takes its best order that allows it, and then B its best.
    """
    a, b = 2 * vehicle, 2 * vehicle + 1
    linked = solution.routes[a].size > 0 and solution.routes[b].size > 0
    for step in range(3 if linked else 2):
        slot = a if step == 1 else b
        start = data.rules.a_from if step == 1 else data.rules.b_from
        if step == 2:
            site = data.sites[solution.drops[a, solution.routes[a].drops - 1].site]
            leg = data.minutes[site.place, solution.stops[b, 0].place]
            start = max(start, solution.routes[a].end + leg - FLOAT_ERROR)
        if not _choose_order(data, solution, slot, start, step < 2):
            return b if linked and solution.routes[a].slack > -np.inf else slot
    return -1


@inline
def _choose_order(
    data: TwoRunData, solution: Solution, slot: int, start: float, afresh: bool
) -> bool:
    """Whether some order is feasible. `afresh` also resets `latest_start` and `slack`."""
    route, drops, state = solution.routes[slot], solution.drops[slot], solution.state[0]
    count, best, chosen = route.drops, np.inf, -1
    route.cost = route.final_driving = 0.0
    if afresh:
        route.latest_start = route.slack = -np.inf
    if not route.size or count >= len(data.order_count) or route.driving == np.inf:
        return not route.size
    for k in range(count):
        drops[k].ready = np.inf
    place = solution.stops[slot, route.size - 1].place
    for order in range(data.order_count[count]):
        driving, end, latest, slack = time_facilities(
            data, drops, count, order, place, route.duration, start
        )
        last, key = drops[data.orders[count, order, count - 1]], end * state.end_weight + driving
        last.ready = min(last.ready, end)
        route.latest_start, route.slack = max(route.latest_start, latest), max(route.slack, slack)
        if key < best and reaches_b(data, solution, slot, last.site, end):
            best, chosen, route.final_driving, route.end = key, order, driving, end
    scratch = solution.drops[len(solution.routes)]
    for k in range(count if chosen > 0 else 0):
        scratch[k] = drops[data.orders[count, chosen, k]]
    for k in range(count if chosen > 0 else 0):
        drops[k] = scratch[k]
    route.cost = route.driving + route.final_driving + count * state.visit_price
    route.cost += state.route_price + route.moved * state.move_price
    return chosen >= 0
