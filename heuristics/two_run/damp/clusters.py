"""Riders who board together (4.5.2), and what makes them hard to place (4.4.3)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from paratransit.heuristics.two_run.data import Party, TwoRunData
from paratransit.heuristics.two_run.setup import Setup, can_ride_alone, servable_homes
from paratransit.instances.two_run.instance import MOBILITIES, Rider, TwoRun
from paratransit.instances.two_run.unservable import unservable


def clusters(instance: TwoRun) -> list[Party]:
    found: list[Party] = []
    for home in servable_homes(instance, unservable(instance)):
        for cluster in _split_home(instance, home):
            found += [cluster] if can_ride_alone(instance, cluster) else [[r] for r in cluster]
    return found


def _split_home(instance: TwoRun, riders: list[Rider]) -> Iterator[list[Rider]]:
    """One rider is set apart if that is enough, and else those who add most to the overload."""

    def overload(group: list[Rider]) -> int:
        need = instance.need(group)
        vans = (kind[0] for kind in instance.kinds if kind[0].lift >= need.lift)
        rooms = (layout for van in vans for layout in van.layouts)
        return min(max(need.seats - s, 0) + max(need.wheelchairs - w, 0) for s, w in rooms)

    while riders:
        rest = []
        while len(riders) > 1 and overload(riders):
            kinds = {rider.mobility: k for k, rider in enumerate(riders)}.values()
            k = min(kinds, key=lambda k: overload(riders[:k] + riders[k + 1 :]))
            rest.append(riders[k])
            riders = riders[:k] + riders[k + 1 :]
        yield riders
        riders = rest


def peripherality(data: TwoRunData, parties: Any, among: Any) -> Any:
    """The minutes to each party from every rider of `among`, summed."""
    sources, riders = data.parties["place"][among], data.parties["riders"][among]
    return np.array([data.minutes_to[p, sources] @ riders for p in data.parties["place"][parties]])


def mobility(setup: Setup, parties: Any) -> Any:
    """For each party, the sum and the greatest of its riders' μ, from 1 for ambulatory to 4."""
    grades = [[MOBILITIES.index(r.mobility) + 1 for r in setup.parties[p]] for p in parties]
    return np.array([(sum(grade), max(grade)) for grade in grades], dtype=float).reshape(-1, 2).T


def difficulty(setup: Setup, parties: Any, run: int) -> Any:
    """The bracket of (4.4), with (4.5), for the hardest rider of each party."""
    rows = setup.data.parties[parties]
    far = peripherality(setup.data, parties, np.flatnonzero(setup.data.parties["run"] == run))
    load = (rows["riders"] > 1) * (rows["seats"] + 2 * rows["wheelchairs"])
    kappa = max(setup.instance.settings.damp.kappa * far.mean(), 1e-9)
    return far + kappa * (mobility(setup, parties)[1] + load)
