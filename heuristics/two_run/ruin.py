"""How an iteration unsettles the plan: strings of nearby homes out, or routes exchanged."""

from paratransit.heuristics.two_run.day import Day, is_barred
from paratransit.heuristics.two_run.draft import Draft, resize, take_out, touch
from paratransit.kernels.jit import inline, spliced
from paratransit.kernels.rng import below, uniform

_NEAR = 20
"""Heads are exchanged with the route of one of so many nearest homes."""


@spliced
def remove_strings(day: Day, draft: Draft, seed: int, strings: int, longest: int) -> None:
    """One string from each of the routes nearest the seed (Christiaens & Vanden Berghe 2020)."""
    tally = draft.tally[0]
    for party in day.neighbours[seed]:
        if party < 0 or tally.touched >= strings:
            return
        slot = draft.slot_of[party]
        if slot < 0 or draft.is_touched[slot >> 1]:
            continue
        size, at = draft.routes[slot].size, _position(draft, slot, party)
        count = 1 + below(draft.rng, min(size, longest))
        lowest, highest = max(at - count + 1, 0), min(at, size - count)
        take_out(draft, slot, lowest + below(draft.rng, highest - lowest + 1), count)


@spliced
def remove_scattered(draft: Draft, slot: int, share: float) -> None:
    for k in range(draft.routes[slot].size - 1, -1, -1):
        if uniform(draft.rng) < share:
            take_out(draft, slot, k, 1)


@spliced
def exchange(day: Day, draft: Draft, seed: int, whole: bool) -> None:
    """The seed's route swaps its head with a neighbour's, or all of itself with any vehicle's."""
    slot, near = draft.slot_of[seed], day.neighbours[seed, below(draft.rng, _NEAR)]
    if whole:
        other = 2 * below(draft.rng, len(day.vans)) + (slot & 1)
        while is_barred(day, other) and other != slot:
            other = 2 * below(draft.rng, len(day.vans)) + (slot & 1)
    else:
        other = draft.slot_of[near] if near >= 0 else -1
    if other < 0 or other == slot:
        return
    size, other_size = draft.routes[slot].size, draft.routes[other].size
    ours, theirs = size, other_size
    if not whole:
        ours, theirs = _position(draft, slot, seed) + 1, _position(draft, other, near)
    if _parts_a_home(draft, slot, ours) or _parts_a_home(draft, other, theirs):
        return
    touch(draft, slot)
    touch(draft, other)
    for target, source, head, cut in ((slot, other, theirs, ours), (other, slot, ours, theirs)):
        tail = draft.kept.routes[target].size - cut
        for k in range(head + tail):
            old = (
                draft.kept.stops[source, k]
                if k < head
                else draft.kept.stops[target, k - head + cut]
            )
            draft.stops[target, k].party, draft.slot_of[old.party] = old.party, target
        resize(draft, target, head + tail)
        if whole:  # its order of facilities goes with it
            draft.routes[target].drops = draft.kept.routes[source].drops
            for k in range(draft.routes[target].drops):
                draft.drops[target, k] = draft.kept.drops[source, k]


@inline
def _position(draft: Draft, slot: int, party: int) -> int:
    k = 0
    while draft.stops[slot, k].party != party:
        k += 1
    return k


@inline
def _parts_a_home(draft: Draft, slot: int, cut: int) -> bool:
    stops = draft.stops[slot]
    return 0 < cut < draft.routes[slot].size and stops[cut - 1].place == stops[cut].place
