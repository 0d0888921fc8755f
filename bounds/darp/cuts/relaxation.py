"""The linear program over arcs. Both its arcs and its cuts are added as they prove useful."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from paratransit.bounds.column_generation.proximal import Columns, Rows, proximal_step
from paratransit.bounds.darp.arcs import ROUNDING, Arcs
from paratransit.bounds.darp.cuts.crossings import Cut, discount, list_crossing
from paratransit.bounds.darp.cuts.journeys import Reach, Times
from paratransit.bounds.darp.cuts.separation import IN, OUT, Flow, graph_of, separate
from paratransit.plans.job import Job

# Amounts of money are shares of a typical leg.
_STEP, _CUT_STEP, _DECAY, _MARGIN = 1.0, 0.1, 0.97, 0.3
_STEPS, _SWEEPS, _NEW_ARCS = 6, 24, 3
_ROUNDS, _PATIENCE, _LARGEST_SIDE = 300, 4, 150
_MAX_CROSSINGS = 4_000_000
"""Cuts are not added past so many entries in the matrix, which take about 25 bytes each."""


def cut_bounds(arcs: Arcs, times: Times, job: Job, min_progress: float = 1e-5) -> Iterator[float]:
    """A valid bound after each round, until the job is over.

    It also ends once the duals have settled and some rounds have each gained less than the share
    `min_progress` of the distance.
    """
    program, best, stalled = _Program(arcs, times, job), -np.inf, 0
    for round in range(_ROUNDS):
        if (bound := program.price_arcs(first=not round)) is None:
            return
        yield bound
        distance = abs(bound - arcs.fewest * arcs.opening.min()) + program.leg
        stalled = stalled + 1 if abs(bound - best) <= min_progress * distance else 0
        best = max(best, bound)
        if np.isinf(bound) or stalled == _PATIENCE:
            return
        program.solve(program.leg * _DECAY**round)
        program.find_cuts()


class _Program:
    """Rows: one arc out of each node, one into each, the most routes, and then the cuts.

    The depot is the last node. Its two rows ask for the fewest routes or more.
    """

    def __init__(self, arcs: Arcs, times: Times, job: Job) -> None:
        self.arcs, self.times, self.job = arcs, times, job
        self.nodes = nodes = len(arcs.place) + 1
        self.fixed = 2 * nodes + 1
        self.need = np.append(np.tile(np.append(np.ones(nodes - 1), arcs.fewest), 2), arcs.most)
        self.duals = np.zeros(self.fixed)
        self.cuts: list[Cut] = []
        self.crossings = 0
        self.tails = self.heads = np.zeros(0, np.int64)
        self.primal = np.zeros(0)
        self.reduced = np.empty((nodes, nodes))
        self.reach, self.inside = Reach(*np.zeros((4, nodes))), np.zeros(nodes, bool)
        trip = float(arcs.table[tuple(arcs.place.reshape(2, -1))].mean())
        self.leg = max(trip, 1e-3 * float(arcs.table.max()), 1e-9) / nodes**0.5

    def price_arcs(self, first: bool) -> float | None:
        """The Lagrangian bound of the present duals. The arcs that they favour are taken in."""
        arcs, nodes, reduced, duals = self.arcs, self.nodes, self.reduced, self.duals
        for rows in arcs.blocks():
            if self.job.over:
                return None
            reduced[rows, :-1] = arcs.costs_from(rows)
        reduced[-1, :-1], reduced[:-1, -1], reduced[-1, -1] = arcs.opening, arcs.closing, np.inf
        reduced -= duals[nodes : 2 * nodes]
        for cut, dual in zip(self.cuts, duals[self.fixed :].tolist(), strict=True):
            if self.job.over:
                return None
            if dual:
                discount(self.times, cut, dual, self.reach, self.inside, reduced)
        # Each stop takes its cheapest arc out, and the depot as many as suits it.
        onward, openings = reduced.min(axis=1), np.sort(reduced[-1])[: arcs.most]
        routes = max(arcs.fewest, int(np.count_nonzero(openings < 0)))
        constant = np.append(self.need[nodes:-1] * duals[nodes : 2 * nodes], duals[self.fixed :])
        terms = np.concatenate([onward[:-1], openings[:routes], constant])
        if np.isinf(terms).any():
            return np.inf
        if first:
            duals[:nodes] = onward
        reduced -= duals[:nodes, None]
        reduced[-1] -= duals[2 * nodes]
        self._choose_arcs(np.inf if first else _MARGIN * self.leg)
        return float(terms.sum() - ROUNDING * np.abs(terms).sum())

    def _choose_arcs(self, margin: float) -> None:
        """Keep those in use or within the margin, and add the depot's and each stop's best."""
        reduced, every = self.reduced, np.arange(self.nodes)
        kept = (self.primal > 0) | (reduced[self.tails, self.heads] < margin)
        self.tails, self.heads, self.primal = self.tails[kept], self.heads[kept], self.primal[kept]
        reduced[self.tails, self.heads] = np.inf

        def add(tails: np.ndarray, heads: np.ndarray) -> None:
            good = reduced[tails, heads] < margin
            self.tails = np.append(self.tails, tails[good])
            self.heads = np.append(self.heads, heads[good])
            self.primal = np.append(self.primal, np.zeros(np.count_nonzero(good)))
            reduced[tails, heads] = np.inf

        depot = np.full(self.nodes, self.nodes - 1)
        add(depot, every)
        add(every, depot)
        for _ in range(_NEW_ARCS):
            add(every, reduced.argmin(axis=1))

    def solve(self, step: float) -> None:
        if (columns := self._columns()) is None:
            return
        count, depot = len(self.duals), [self.nodes - 1, 2 * self.nodes - 1]
        lowest, highest = np.zeros(count), np.full(count, np.inf)
        lowest[: self.fixed], lowest[depot], highest[self.fixed - 1] = -np.inf, 0.0, 0.0
        steps = step * np.where(np.arange(count) < self.fixed, _STEP, _CUT_STEP)
        rows = Rows(np.append(self.need, np.ones(len(self.cuts))), lowest, highest, steps)
        sweeps = min(_SWEEPS, _SWEEPS * 3_000_000 // (self.crossings + 1))  # to mind the clock
        for _ in range(_STEPS):
            if not self.job.over:
                self.duals = proximal_step(columns, rows, self.duals, max(sweeps, 2))

    def _columns(self) -> Columns | None:
        arcs, tails, heads, depot = self.arcs, self.tails, self.heads, self.nodes - 1
        graph, found = graph_of(tails, heads, self.nodes), np.empty(len(tails) + 1, np.int64)
        crossing = [np.flatnonzero(tails == depot).astype(np.int32)]
        for cut in self.cuts:
            if self.job.over:
                return None
            count = list_crossing(self.times, graph, cut, self.reach, self.inside, found)
            crossing.append(found[:count].astype(np.int32))
        met = np.concatenate([*graph.touching.astype(np.int32), *crossing])
        sizes = np.concatenate([*np.diff(graph.first), [len(some) for some in crossing]])
        starts, self.crossings = np.append(0, np.cumsum(sizes)).astype(np.int32), len(met)
        entries = np.ones(len(met), bool)
        matrix = sparse.csr_array((entries, met, starts), (len(sizes), len(tails))).tocsc()
        place = np.append(arcs.place, 0)
        cost = arcs.table[place[tails], place[heads]]
        cost[tails == depot] = arcs.opening[heads[tails == depot]]
        cost[heads == depot] = arcs.closing[tails[heads == depot]]
        rows = matrix.indices.astype(np.uint32)
        return Columns(matrix.indptr.astype(np.uint64), rows, cost, self.primal)

    def find_cuts(self) -> None:
        """Cuts with a dual of zero make way for those that the present solution violates."""
        binding = self.duals[self.fixed :] > 0
        self.cuts = [cut for cut, stays in zip(self.cuts, binding, strict=True) if stays]
        duals = np.append(self.duals[: self.fixed], self.duals[self.fixed :][binding])
        used = self.primal > 1e-3
        graph, shares = graph_of(self.tails[used], self.heads[used], self.nodes), self.primal[used]
        flow = Flow(*np.empty((2, len(shares))), *np.empty((2, self.nodes), np.int64))
        known = {(cut.journey, cut.way, cut.side.tobytes()) for cut in self.cuts}
        room = _MAX_CROSSINGS - self.crossings * binding.mean() if len(binding) else _MAX_CROSSINGS
        for journey in range(3 * len(self.times.ride_limit)):
            for way in () if room < 0 or self.job.over else (OUT, IN):
                if not (
                    size := separate(self.times, graph, shares, journey, self.reach, flow, way)
                ):
                    break
                side = np.sort(flow.queue[:size])
                if size <= _LARGEST_SIDE and (journey, way, side.tobytes()) not in known:
                    self.cuts.append(Cut(journey, way, side))
                    room -= size * len(self.tails) / self.nodes
        self.duals = np.append(duals, np.zeros(self.fixed + len(self.cuts) - len(duals)))
