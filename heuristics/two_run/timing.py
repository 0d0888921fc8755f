"""Whether a vehicle's two routes keep the rules of time, and what they cost.

A wait among the pickups only lengthens rides, so pickups run back to back. An order of facilities
then leaves one choice: when to leave the last home. The rules give it a least and a greatest value.
"""

from typing import Any

import numpy as np

from paratransit.heuristics.two_run.day import Day, boarding
from paratransit.heuristics.two_run.draft import Draft
from paratransit.kernels.jit import inline, inner

EPSILON = 1e-9


@inline
def follow(
    day: Day, drops: Any, count: int, order: int, place: int, duration: float, start: float
) -> tuple[float, float, float, float]:
    """The driving from the last home at `place`, the soonest end, the latest start, and the slack.

    The first pickup is no sooner than `start`. The driving is infinite if a rule breaks.
    """
    rules = day.rules
    driving, offset, forced, slack = 0.0, 0.0, -np.inf, np.inf
    soonest, latest = start + duration, np.inf
    for k in range(count):
        drop = drops[day.orders[count, order, k]]
        site = day.sites[drop.site]
        leg = day.minutes_to[site.place, place]
        driving, offset, forced = driving + leg, offset + leg, max(forced + leg, site.earliest)
        room = rules.holding - rules.visit - (duration - drop.since)
        soonest, latest = max(soonest, forced - room), min(latest, site.latest - offset)
        if offset > room + EPSILON or forced > site.latest + EPSILON or soonest > latest + EPSILON:
            return np.inf, np.inf, -np.inf, -np.inf
        if drop.first == 0:
            slack = min(slack, room - offset)
        offset, forced, place = offset + rules.visit, forced + rules.visit, site.place
    slack = min(slack, latest - duration - start)
    return driving, max(soonest + offset, forced), latest - duration, slack


@inline
def reaches_b(day: Day, draft: Draft, slot: int, site: int, end: float) -> bool:
    """Whether a route that ends so leaves time for its vehicle's next, if it has one."""
    if slot & 1 or not draft.routes[slot + 1].size:
        return True
    leg = day.minutes[day.sites[site].place, draft.stops[slot + 1, 0].place]
    return end + leg <= draft.routes[slot + 1].latest_start + EPSILON


@inline
def soonest_start(day: Day, draft: Draft, slot: int, place: int) -> float:
    """At `place`, if the vehicle's earlier route takes the order that suits this one best."""
    if not slot & 1:
        return day.rules.a_from
    arrives = np.inf if draft.routes[slot - 1].size else -np.inf
    for k in range(draft.routes[slot - 1].drops):
        drop = draft.drops[slot - 1, k]
        arrives = min(arrives, drop.ready + day.minutes[day.sites[drop.site].place, place])
    return max(arrives, day.rules.b_from)


@inner
def lay_out(day: Day, draft: Draft, slot: int) -> None:
    """From the route's parties, all that does not depend on the order of its facilities."""
    route, stops, drops = draft.routes[slot], draft.stops[slot], draft.drops[slot]
    route.seats = route.wheelchairs = route.assisted = route.moved = 0
    for k in range(route.drops):
        drops[k].first = -1
    at, driving, riders, assisted = 0.0, 0.0, 0, 0
    for k in range(route.size):
        stop, party = stops[k], day.parties[stops[k].party]
        if k and stops[k - 1].place != party.place:
            stops[k - 1].leg = leg = day.minutes[stops[k - 1].place, party.place]
            at, driving, riders, assisted = stops[k - 1].leaves + leg, driving + leg, 0, 0
            for earlier in range(k if party.last_mate - party.first_mate > 1 else 0):
                driving += np.inf if stops[earlier].place == party.place else 0.0
        riders, assisted = riders + party.riders, assisted + party.assisted
        stop.place, stop.at, stop.leg = party.place, at, 0.0
        stop.leaves = at + boarding(day.rules, riders, assisted)
        route.seats += party.seats
        route.wheelchairs += party.wheelchairs
        route.assisted += party.assisted
        route.moved += party.regulars if party.usual != slot >> 1 else 0
        route.drops = note_sites(day, drops, route.drops, party, k, at)
    count = 0
    for k in range(route.drops):
        drops[count] = drops[k]
        count += drops[k].first >= 0
    route.drops, route.driving = count, driving
    route.duration = stops[route.size - 1].leaves if route.size else 0.0


@inline
def note_sites(day: Day, drops: Any, count: int, party: Any, position: int, at: float) -> int:
    """Enter a party's facilities among the drops, and return how many there are then."""
    for entry in range(party.first_site, party.last_site):
        k = 0
        while k < count and drops[k].site != day.goes_to[entry]:
            k += 1
        if k == len(drops):
            return k
        if k == count or not 0 <= drops[k].first < position:
            drops[k].site, drops[k].first, drops[k].since = day.goes_to[entry], position, at
        count = max(count, k + 1)
    return count


@inner
def close(day: Day, draft: Draft, vehicle: int) -> int:
    """Order the facilities of both routes, and price them. Returns a slot that fails, or -1.

    B says how late it can start. A takes its best order that allows this, and B its best after it.
    """
    a, b = 2 * vehicle, 2 * vehicle + 1
    linked = draft.routes[a].size > 0 and draft.routes[b].size > 0
    for step in range(3 if linked else 2):
        slot = a if step == 1 else b
        start = day.rules.a_from if step == 1 else day.rules.b_from
        if step == 2:
            site = day.sites[draft.drops[a, draft.routes[a].drops - 1].site]
            leg = day.minutes[site.place, draft.stops[b, 0].place]
            start = max(start, draft.routes[a].end + leg - EPSILON)
        if not _choose_order(day, draft, slot, start, step < 2):
            return b if linked and draft.routes[a].slack > -np.inf else slot
    return -1


@inline
def _choose_order(day: Day, draft: Draft, slot: int, start: float, afresh: bool) -> bool:
    """`afresh` also notes what the route could do in any of its orders."""
    route, drops, tally = draft.routes[slot], draft.drops[slot], draft.tally[0]
    count, best, chosen = route.drops, np.inf, -1
    route.cost = route.ending = 0.0
    if afresh:
        route.latest_start = route.slack = -np.inf
    if not route.size or count >= len(day.order_count) or route.driving == np.inf:
        return not route.size
    for k in range(count):
        drops[k].ready = np.inf
    place = draft.stops[slot, route.size - 1].place
    for order in range(day.order_count[count]):
        driving, end, latest, slack = follow(day, drops, count, order, place, route.duration, start)
        last, key = drops[day.orders[count, order, count - 1]], end * tally.haste + driving
        last.ready = min(last.ready, end)
        route.latest_start, route.slack = max(route.latest_start, latest), max(route.slack, slack)
        if key < best and reaches_b(day, draft, slot, last.site, end):
            best, chosen, route.ending, route.end = key, order, driving, end
    scratch = draft.drops[len(draft.routes)]
    for k in range(count if chosen > 0 else 0):
        scratch[k] = drops[day.orders[count, chosen, k]]
    for k in range(count if chosen > 0 else 0):
        drops[k] = scratch[k]
    route.cost = route.driving + route.ending + count * tally.visit_price
    route.cost += tally.route_price + route.moved * tally.move_price
    return chosen >= 0
