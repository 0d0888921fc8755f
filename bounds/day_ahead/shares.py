"""The least that each request can cost, if it shared its whole trip with a full vehicle."""

import numpy as np

from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.instances.day_ahead.scenarios import Trips
from paratransit.instances.quickest import CLOSURE_PLACES
from paratransit.instances.travel import Floats


def fares(instance: DayAhead, trips: Trips) -> Floats:
    return instance.prices.taxi_fee + instance.prices.taxi * trips["distance"]


def least_shares(instance: DayAhead, trips: Trips, taxis: Floats) -> Floats:
    """A leg's cost is split by the share of the vehicle that each rider fills."""
    least, distance = taxis, _shortest(instance, trips)
    rates = instance.prices.car, instance.prices.van
    for rate, (seats, chairs) in zip(rates, instance.capacities, strict=True):
        fits = (trips["seats"] <= seats) & (trips["wheelchairs"] <= chairs)
        if not instance.settings.clustering:
            filled = np.ones(len(trips))
        elif trips["seats"].all():
            filled = trips["seats"] / max(seats, 1)
        else:
            filled = (trips["seats"] + trips["wheelchairs"]) / max(seats + chairs, 1)
        least = np.where(fits, np.minimum(least, rate * distance * filled), least)
    return least


def _shortest(instance: DayAhead, trips: Trips) -> Floats:
    """On a user's matrix, a way past other stops can be shorter than the direct one."""
    if instance.travel.metric or not instance.settings.clustering:
        return trips["distance"]
    table, ends = instance.travel.distance_table.copy(), (trips["origin"], trips["destination"])
    if len(table) <= CLOSURE_PLACES:
        for via in range(len(table)):
            np.minimum(table, table[:, via, None] + table[via], out=table)
        return table[ends]
    np.fill_diagonal(table, np.inf)
    detour = table.min(axis=1)[ends[0]] + table.min(axis=0)[ends[1]]
    return np.minimum(trips["distance"], detour)
