"""A two-run instance as arrays, in minutes. A party is riders of one home, inserted as one.

A site is a facility in one run. Vehicle v drives slot 2v in run A, and slot 2v + 1 in run B.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from paratransit.instances.travel.metrics import Floats, read_only
from paratransit.instances.two_run.instance import RUNS, Rider, TwoRun
from paratransit.kernels.jit import inline

NEIGHBOURS = 80
MAX_PERMUTED = 4
"""Up to so many facilities, a route tries every order. Past it, each position of the last."""


def record_dtype(integers: str, floats: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


PARTY = record_dtype(
    "place run riders assisted seats wheelchairs first_site last_site first_mate last_mate tied "
    "previous_vehicle previous_riders",
    "boarding direct",
)
"""Its facilities are `goes_to[first_site:last_site]`, and its home's parties are `first_mate` up to
`last_mate`. If `tied`, those must share a vehicle. `direct` is the drive to its first facility. In
the starting plan, `previous_riders` of its riders had `previous_vehicle`."""
SITE = record_dtype("place", "earliest latest")
VAN = record_dtype("seats wheelchairs alt_seats alt_wheelchairs lift barred")
"""Bit r of `barred` keeps it out of run r."""

Party = Sequence[Rider]


class Rules(NamedTuple):
    """The [two_run] settings: the runs' starts, a facility visit, holding and boarding times."""

    a_from: float
    b_from: float
    visit: float
    holding: float
    ambulatory: float
    ambulatory_group: float
    assisted: float
    assisted_each: float


class TwoRunData(NamedTuple):
    parties: Any
    goes_to: Any
    sites: Any
    vans: Any
    minutes: Floats
    minutes_to: Floats
    """The transpose, so that the legs into one place lie together in memory."""
    neighbours: Any
    """For each party, the nearest of its run, from itself on. Short rows end in -1."""
    orders: Any
    """`orders[k, n]` is the nth way to visit k facilities. The first leaves them as they are."""
    order_count: Any
    rules: Rules
    metric: bool


@inline
def is_barred(data: TwoRunData, slot: int) -> bool:
    return data.vans[slot >> 1].barred >> (slot & 1) & 1 == 1


@inline
def boarding(rules: Rules, riders: int, assisted: int) -> float:
    """The minutes that it takes so many housemates to board."""
    if assisted:
        return rules.assisted if assisted == 1 else assisted * rules.assisted_each
    return rules.ambulatory if riders == 1 else rules.ambulatory_group


def pack(instance: TwoRun, parties: Sequence[Party]) -> TwoRunData:
    """The parties of a home must be consecutive."""
    rules = instance.rules
    table = read_only(np.ascontiguousarray(instance.travel.minutes_table).view())
    numbers = {facility: number for number, facility in enumerate(instance.facilities)}
    rows = np.zeros(len(parties), PARTY)
    goes_to: list[int] = []
    mates = Counter(party[0].home for party in parties)
    first_mate: dict[tuple[str, int], int] = {}
    for number, (party, row) in enumerate(zip(parties, rows, strict=True)):
        rider, need = party[0], instance.need(party)
        row["place"], row["run"], row["riders"] = rider.place, RUNS.index(rider.run), len(party)
        row["assisted"] = sum(mate.assisted for mate in party)
        row["seats"], row["wheelchairs"] = need.seats, need.wheelchairs
        row["boarding"] = instance.boarding(party)
        row["direct"] = table[rider.place, rider.facility.place]
        row["first_site"] = len(goes_to)
        goes_to += list(dict.fromkeys(numbers[mate.facility] for mate in party))
        row["last_site"] = len(goes_to)
        row["first_mate"] = first_mate.setdefault(rider.home, number)
        row["last_mate"] = row["first_mate"] + mates[rider.home]
        if row["first_mate"] == number:
            tied = mates[rider.home] > 1 and instance.some_vehicle_holds(instance.homes[rider.home])
        row["tied"], row["previous_vehicle"] = tied, -1
    sites = np.array([(f.earliest, f.latest, f.place) for f in instance.facilities], SITE)
    vans = np.array([(*v.layouts[0], *v.layouts[-1], v.lift, 0) for v in instance.vehicles], VAN)
    most_riders = max((sum(layout) for v in instance.vehicles for layout in v.layouts), default=0)
    in_a_run = Counter(facility.run for facility in instance.facilities)
    boardings = rules.board_ambulatory, rules.board_ambulatory_group, rules.board_assisted
    figures = *instance.opens.values(), rules.facility_visit, rules.max_holding, *boardings
    return TwoRunData(
        *(rows, np.array(goes_to, np.int64), sites, vans, table),
        table if np.array_equal(table, table.T) else read_only(table.T.copy()),
        _neighbours(rows, table),
        *_orders(min(max(in_a_run.values(), default=0), most_riders, 100)),
        Rules(*map(float, (*figures, rules.board_assisted_each))),
        instance.travel.metric_minutes,
    )


def with_previous_vehicles(
    data: TwoRunData, parties: Sequence[Party], before: Mapping[str, int]
) -> TwoRunData:
    """`before` gives each rider's vehicle in the starting plan, or -1 if that is gone."""
    rows = data.parties.copy()
    for party, row in zip(parties, rows, strict=True):
        had = Counter(before[rider.id] for rider in party if before.get(rider.id, -1) >= 0)
        row["previous_vehicle"], row["previous_riders"] = had.most_common(1)[0] if had else (-1, 0)
    return data._replace(parties=rows)


def _neighbours(parties: Any, table: Floats) -> Any:
    found = np.full((len(parties), NEIGHBOURS), -1, np.int64)
    for run in range(len(RUNS)):
        members = np.flatnonzero(parties["run"] == run)
        places = parties["place"][members]
        for k, (party, place) in enumerate(zip(members, places, strict=True)):
            apart = table[place, places]
            apart[k] = -1.0
            near = np.argpartition(apart, min(NEIGHBOURS, len(apart)) - 1)[:NEIGHBOURS]
            found[party, : len(near)] = members[near[np.argsort(apart[near], kind="stable")]]
    return found


def _orders(most: int) -> tuple[Any, Any]:
    ways = [
        [list(order) for order in permutations(range(k))]
        if k <= MAX_PERMUTED
        else [[*range(at), k - 1, *range(at, k - 1)] for at in reversed(range(k))]
        for k in range(most + 1)
    ]
    orders = np.zeros((most + 1, max(map(len, ways)), max(most, 1)), np.uint8)
    for k, listed in enumerate(ways):
        orders[k, : len(listed), :k] = listed
    return orders, np.array([len(listed) for listed in ways], np.int64)
