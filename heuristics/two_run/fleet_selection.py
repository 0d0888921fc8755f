"""Chooses vehicles and layouts by a MIP, and moves a plan's routes into them.

With few routes, few choices seat everyone, and swapping one vehicle at a time seldom finds them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import block_diag, csr_array, eye_array, hstack, vstack

from paratransit.heuristics.two_run.data import TwoRunData
from paratransit.heuristics.two_run.worker import Tour, Tours
from paratransit.models.solver.process import solve_program
from paratransit.models.solver.program import Program
from paratransit.models.two_run import fleet
from paratransit.models.two_run.demand import Demand
from paratransit.plans.job import Job

SPARE = np.array([0.03, 0.06, 0.2])
WORTH = np.array([9.0, 3.0, 1.0])
"""Room to spare comes in steps, as shares of the need. The first is worth most."""
LINK = 0.5, 3.0
"""The range of what one more vehicle is worth, since one fewer then drives both runs. A route's
worth of spare room is the unit."""
NODES = 200


class Duty(NamedTuple):
    """A vehicle in use, its layout, and whether it drives in runs A and B."""

    vehicle: int
    layout: tuple[int, ...]
    runs: tuple[bool, bool]


Caps = tuple[int, int]
"""The most routes in run A and in run B."""


class FleetSelector:
    """The capacity bound's program, with the routes capped and room to spare as its aim.

    The weights are drawn anew each time, since only the search can tell where room is short.
    """

    def __init__(self, demand: Demand) -> None:
        self._instance, self._fleet = demand.instance, fleet.with_capacity_cuts(demand)[0]
        needs = (demand.instance.need(r for party in run for r in party) for run in demand.parties)
        self._needs = np.array([need[:2] for need in needs], dtype=float).ravel()

    def __call__(self, caps: Caps, random: np.random.Generator, job: Job) -> list[Duty] | None:
        """Duties that can seat everyone within the caps, or None if none are found."""
        job, program = replace(job, gap=0.01, threads=1), self._program(caps, random)
        values = solve_program(program, job, options={"mip_max_nodes": NODES}).values
        if values is None:
            return None
        counts = np.round(values[: 3 * len(self._fleet.rooms)]).astype(int).reshape(3, -1)
        return list(self._duties(counts))

    def _program(self, caps: Caps, random: np.random.Generator) -> Program:
        """After the fleet's columns come the steps of spare room, by run and kind of place."""
        base, count, needs = self._fleet.program(), len(self._fleet.rooms), self._needs
        room = np.array([room[:2] for room in self._fleet.rooms], dtype=float).T
        ones, each = np.ones((1, count)), eye_array(count)
        steps = block_diag([np.ones((1, len(SPARE)))] * len(needs))
        rows = [
            (base.matrix, base.row_lower),
            (-block_diag([ones, ones, csr_array((0, count))]), -np.array(caps, dtype=float)),
            (hstack([each, each, -each]), np.zeros(count)),
            (hstack([block_diag([room, room, csr_array((0, count))]), -steps]), needs),
        ]
        width, least = 3 * count + steps.shape[1], np.concatenate([least for _, least in rows])
        padded = (hstack([m, csr_array((m.shape[0], width - m.shape[1]))]) for m, _ in rows)
        # A place is worth its share of a route, but no more than one of the scarcer kind.
        worth = np.minimum(np.repeat(caps, 2) / np.maximum(needs, 1), 1 / max(room.max(1).min(), 1))
        worth *= random.uniform(0.5, 1.5, len(needs))
        link = random.uniform(*LINK)
        return Program(
            np.concatenate([np.repeat([0.0, 0.0, -link], count), -np.outer(worth, WORTH).ravel()]),
            vstack(list(padded), format="csr"),
            least,
            np.full(len(least), np.inf),
            np.zeros(width),
            np.concatenate([base.upper, np.outer(needs, SPARE).ravel()]),
            np.arange(width) < 3 * count,
        )

    def _duties(self, counts: Any) -> Iterator[Duty]:
        """Run A takes a layout's first vehicles and run B its last, so that few drive both."""
        numbers = {van.name: number for number, van in enumerate(self._instance.vehicles)}
        by_layout = iter(counts.T.tolist())
        for kind in self._instance.kinds:
            vans = iter(kind)
            for layout in kind[0].layouts:
                in_a, in_b, total = next(by_layout)
                for k in range(total):
                    yield Duty(numbers[next(vans).name], layout, (k < in_a, k >= total - in_b))


def restrict_fleet(data: TwoRunData, duties: Sequence[Duty]) -> TwoRunData:
    """The data in which vehicles have only these layouts and runs."""
    vans = data.vans.copy()
    vans["barred"] = 3
    for vehicle, layout, (in_a, in_b) in duties:
        vans[vehicle] = (*layout, *layout, vans[vehicle]["lift"], (not in_a) + 2 * (not in_b))
    return data._replace(vans=vans)


def reassign_routes(data: TwoRunData, tours: Tours) -> dict[int, Tour]:
    """Match the routes to the vehicles in use, so that few riders lose their place."""
    placed: dict[int, Tour] = {}
    for run in range(2):
        mine = [tour for slot, tour in tours.items() if slot & 1 == run]
        vehicles = np.flatnonzero(data.vans["barred"] >> run & 1 == 0)
        kept = np.array([_riders_kept(data, tour, data.vans[vehicles]) for tour in mine])
        chosen = linear_sum_assignment(kept.reshape(len(mine), len(vehicles)), maximize=True)
        placed |= {2 * int(vehicles[v]) + run: mine[t] for t, v in zip(*chosen, strict=True)}
    return placed


def _riders_kept(data: TwoRunData, tour: Tour, vans: Any) -> Any:
    """An estimate, by vehicle. One that drives both runs suits short routes with few drops."""
    parties = data.parties[list(tour.parties)]
    seats, places = parties["seats"].sum(), parties["wheelchairs"].sum()
    kept = np.minimum(vans["seats"], seats) + 2.0 * np.minimum(vans["wheelchairs"], places)
    kept -= (vans["lift"] == 0) * parties["assisted"].sum()
    length = 2 * parties["direct"].max() + data.rules.visit * (len(tour.sites) + len(parties))
    late = length if parties["run"][0] else 2 * data.rules.visit * len(tour.sites)
    return kept - (vans["barred"] == 0) * 4 * late / max(data.rules.holding, 1.0)
