"""Ruin operators: string removal, random removal, and exchanges between two routes."""

from paratransit.heuristics.two_run.data import TwoRunData, is_barred
from paratransit.heuristics.two_run.solution import Solution, remove_stops, resize, touch
from paratransit.kernels.jit import inline, spliced
from paratransit.kernels.rng import below, uniform

_NEAR = 20
"""Heads are exchanged with the route of one of so many nearest homes."""


@spliced
def remove_strings(
    data: TwoRunData, solution: Solution, seed: int, strings: int, longest: int
) -> None:
    """One string from each of the routes nearest the seed (Christiaens & Vanden Berghe 2020)."""
    state = solution.state[0]
    for party in data.neighbours[seed]:
        if party < 0 or state.touched >= strings:
            return
        slot = solution.slot_of[party]
        if slot < 0 or solution.is_touched[slot >> 1]:
            continue
        size, at = solution.routes[slot].size, _position(solution, slot, party)
        count = 1 + below(solution.rng, min(size, longest))
        lowest, highest = max(at - count + 1, 0), min(at, size - count)
        remove_stops(solution, slot, lowest + below(solution.rng, highest - lowest + 1), count)


@spliced
def remove_scattered(solution: Solution, slot: int, share: float) -> None:
    for k in range(solution.routes[slot].size - 1, -1, -1):
        if uniform(solution.rng) < share:
            remove_stops(solution, slot, k, 1)


@spliced
def exchange(data: TwoRunData, solution: Solution, seed: int, swap_vehicles: bool) -> None:
    """The seed's route swaps its head with a neighbour's, or its vehicle with any other."""
    slot, near = solution.slot_of[seed], data.neighbours[seed, below(solution.rng, _NEAR)]
    if swap_vehicles:
        other = 2 * below(solution.rng, len(data.vans)) + (slot & 1)
        while is_barred(data, other) and other != slot:
            other = 2 * below(solution.rng, len(data.vans)) + (slot & 1)
    else:
        other = solution.slot_of[near] if near >= 0 else -1
    if other < 0 or other == slot:
        return
    size, other_size = solution.routes[slot].size, solution.routes[other].size
    ours, theirs = size, other_size
    if not swap_vehicles:
        ours, theirs = _position(solution, slot, seed) + 1, _position(solution, other, near)
    if _splits_home(solution, slot, ours) or _splits_home(solution, other, theirs):
        return
    touch(solution, slot)
    touch(solution, other)
    for target, source, head, cut in ((slot, other, theirs, ours), (other, slot, ours, theirs)):
        old, tail = solution.accepted.stops, solution.accepted.routes[target].size - cut
        for k in range(head + tail):
            party = (old[source, k] if k < head else old[target, k - head + cut]).party
            solution.stops[target, k].party, solution.slot_of[party] = party, target
        resize(solution, target, head + tail)
        if swap_vehicles:  # its order of facilities goes with it
            solution.routes[target].drops = solution.accepted.routes[source].drops
            for k in range(solution.routes[target].drops):
                solution.drops[target, k] = solution.accepted.drops[source, k]


@inline
def _position(solution: Solution, slot: int, party: int) -> int:
    k = 0
    while solution.stops[slot, k].party != party:
        k += 1
    return k


@inline
def _splits_home(solution: Solution, slot: int, cut: int) -> bool:
    stops = solution.stops[slot]
    return 0 < cut < solution.routes[slot].size and stops[cut - 1].place == stops[cut].place
