"""Step 5 (4.6.5): the decrementing adaptive memory program, for what is left of one run."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from paratransit.heuristics.two_run.damp.clusters import difficulty, mobility, peripherality
from paratransit.heuristics.two_run.damp.kernels import BY_RANK, Draw, rank_starters
from paratransit.heuristics.two_run.damp.vehicles import (
    RouteBuilder,
    estimate,
    for_seats,
    for_wheelchairs,
    tiers,
    vehicle_scores,
)
from paratransit.heuristics.two_run.setup import Setup
from paratransit.heuristics.two_run.worker import Tour, Tours
from paratransit.plans.job import Job

Start = tuple[int, int]
"""A party, by its position among those left, and a kind of vehicle."""


class AdaptiveMemory:
    """The riders of one run and the vehicles that the routes in `taken` leave over."""

    def __init__(self, setup: Setup, taken: Tours, run: int, seed: int) -> None:
        instance, rows, self._run = setup.instance, setup.data.parties, run
        self._settings, left = instance.settings.damp, rows["run"] == run
        need = int(rows["seats"][left].sum()), int(rows["wheelchairs"][left].sum())
        self._estimate, everyone = estimate(instance.vehicles, *need), rows["riders"][left].sum()
        left[[party for tour in taken.values() for party in tour.parties]] = False
        self._parties, self._riders = np.flatnonzero(left), rows["riders"][left]
        self._served = max(int(everyone - self._riders.sum()), 1)
        self._free = np.setdiff1d(range(len(instance.vehicles)), [slot >> 1 for slot in taken])
        self._setup, self._builder = setup, RouteBuilder(setup.data, seed, run)
        if not len(self._parties) or not len(self._free):
            return
        vans = [instance.vehicles[vehicle] for vehicle in self._free]
        usual, other = (for_wheelchairs, for_seats) if run else (for_seats, for_wheelchairs)
        self._layouts = np.array([[usual(van) for van in vans], [other(van) for van in vans]])
        factor = self._settings.alpha_b if run else self._settings.alpha_a
        self._vehicle_scores = vehicle_scores(instance.vehicles, self._layouts[0].tolist(), factor)
        kinds = {van.name: k for k, kind in enumerate(instance.kinds) for van in kind}
        self._kind = np.array([kinds[van.name] for van in vans])
        loads = np.stack([rows["seats"][left], rows["wheelchairs"][left]], axis=1)
        lift = setup.data.vans["lift"][self._free] >= (rows["assisted"][left, None] > 0)
        self._holds = (loads[:, None] <= self._layouts[:, None]).all(axis=3) & lift
        """By layout, party and vehicle."""
        most = self._layouts[:, :, 1].max()
        self._bulky = dict.fromkeys(np.flatnonzero(loads[:, 1] >= max(most, 2)).tolist(), -1)
        """Those that fill the most wheelchair places that there are. Step 3 could not reach them,
        and they fit behind hardly any other starter, so they always start a route."""
        self._peripherality = peripherality(setup.data, self._parties, self._parties)
        self._difficulty = difficulty(setup, self._parties, run)
        self._mobility = mobility(setup, self._parties)[0]

    def solve(self, patience: int, job: Job) -> dict[int, Tour]:
        """The fewest routes that served everyone, or else the routes that served most."""
        most = min(len(self._free), len(self._parties))
        if not most:
            return {}
        routes = min(math.ceil(self._settings.first_routes * self._estimate), most)
        unserved, best = self._with_routes(routes, patience, job)
        while unserved and routes < most:  # the thesis leaves this increase to its user
            routes = most if job.over else min(math.ceil(1.2 * routes), most)
            more = self._with_routes(routes, patience, job)
            unserved, best = more if more[0] < unserved else (unserved, best)
        while not unserved and len(best) > 1 and not job.over:
            unserved, tours = self._with_routes(len(best) - 1, patience, job)
            best = best if unserved else tours
        return best

    def _with_routes(self, routes: int, patience: int, job: Job) -> tuple[int, dict[int, Tour]]:
        """The unserved riders and the routes of the best iteration. The memory starts empty."""
        builder, tier = self._builder, tiers(self._vehicle_scores, routes)
        scores: dict[Start, list[float]] = defaultdict(lambda: [0.0, 0])
        appeared, missing = np.zeros(len(self._parties)), np.ones(len(self._parties))
        preset: dict[int, int] = {}
        best: tuple[int, dict[int, Tour]] = int(self._riders.sum()) + 1, {}
        for iteration in range(1, max(patience, 1) + 1):
            starts = self._begin(routes, preset, tier)
            order = np.lexsort((-self._difficulty, -missing * self._difficulty))  # (4.4)
            builder.fill(self._parties[order], list(starts), BY_RANK)
            slots = builder.solution.slot_of[self._parties]
            if (unserved := int(self._riders[slots < 0].sum())) < best[0]:
                best = unserved, builder.tours()
            if not unserved or job.over:
                break
            appeared += slots >= 0
            missing = 1 - appeared / iteration
            sums = np.bincount(slots + 1, missing * self._mobility, 2 * len(builder.data.vans) + 1)
            for slot, start in starts.items():  # (4.6)
                scores[start][0] += sums[slot + 1]
                scores[start][1] += 1
            share = self._settings.preset - self._settings.preset_drop * unserved
            preset = _best_starts(scores, math.ceil(routes * share - 1e-9))
        return best

    def _begin(self, routes: int, preset: dict[int, int], tier: Any) -> dict[int, Start]:
        """Give each route a starting party and a vehicle. Returns them by slot."""
        builder, ranked = self._builder, np.zeros(min(len(self._parties), 2 * routes), np.int64)
        preset = dict(list((self._bulky | preset).items())[:routes])
        ranked[: len(preset)], scores = list(preset), self._peripherality.copy()
        given = Draw(len(preset), self._served, float(self._settings.exponent))
        rank_starters(builder.data, self._parties, scores, ranked, given, builder.solution.rng)
        draw, starts = tier + builder.random.random(len(tier)), dict[int, Start]()
        for party in ranked.tolist():
            wanted = draw - 3 * (self._kind == preset[party]) if party in preset else draw
            # The other layout is a last resort, for a party that no vehicle holds in its run's own.
            choices = np.where(self._holds[:, party], wanted + np.array([[0], [6]]), np.inf)
            layout, vehicle = divmod(int(choices.argmin()), len(draw))
            if choices[layout, vehicle] < np.inf:
                draw[vehicle], number = np.inf, int(self._free[vehicle])
                builder.configure(number, tuple(self._layouts[layout, vehicle]))
                starts[2 * number + self._run] = party, int(self._kind[vehicle])
            if len(starts) == routes:
                break
        builder.load_routes({slot: Tour([self._parties[k]]) for slot, (k, _) in starts.items()})
        return starts


def _best_starts(scores: dict[Start, list[float]], count: int) -> dict[int, int]:
    """The kind of vehicle for each of the parties with the highest mean scores."""
    preset: dict[int, int] = {}
    for party, kind in sorted(scores, key=lambda start: -scores[start][0] / scores[start][1]):
        if len(preset) >= count:
            break
        preset.setdefault(party, kind)
    return preset
