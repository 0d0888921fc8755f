"""The first stage: which routes of early requests are kept, and whether the fleet holds them."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paratransit.heuristics.day_ahead.assignment import assign, assign_in_order
from paratransit.heuristics.day_ahead.clustering import cluster, new_workspace
from paratransit.heuristics.day_ahead.data import CAR, TAXI, VAN, DayAheadData, Records
from paratransit.heuristics.day_ahead.routes import ROUTE, Routes, evaluate_routes, insert
from paratransit.instances.day_ahead.instance import DayAhead
from paratransit.plans.day_ahead.subcontracting import StopOrder, kept_routes, to_plan
from paratransit.plans.plan import Plan


class Decision(NamedTuple):
    """The routes that are kept, each with its `kind`, and what the other requests cost in taxis."""

    sequences: tuple[StopOrder, ...]
    routes: Routes
    fares: float


def sequences_of(routes: Routes) -> list[StopOrder]:
    spans = zip(routes.records["at"].tolist(), routes.records["size"].tolist(), strict=True)
    return [tuple(routes.stops[at : at + size].tolist()) for at, size in spans]


def singletons(trips: Iterable[int]) -> list[StopOrder]:
    return [(2 * trip, 2 * trip + 1) for trip in trips]


class FirstStage:
    """Builds and evaluates decisions. It has one workspace, so it serves one thread at a time."""

    def __init__(self, instance: DayAhead, data: DayAheadData) -> None:
        self.instance, self.data, self.work = instance, data, new_workspace(data)
        self.early = len(instance.requests)
        self._all_fares = float(data.stops["taxi"][: 2 * self.early].sum())
        singles = self.evaluate(singletons(range(self.early)))
        self.work.units.records[: self.early] = singles.records
        self.work.units.stops[: 2 * self.early] = singles.stops
        made = cluster(data, self.work, self.early)
        records, stops = self.work.routes
        self.sequences = sequences_of(Routes(records[:made], stops))
        """The early requests as the paper clusters them."""
        self.records = self.evaluate(self.sequences).records

    def evaluate(self, sequences: Sequence[StopOrder]) -> Routes:
        records = np.zeros(len(sequences), dtype=ROUTE)
        records["size"] = sizes = np.fromiter(map(len, sequences), np.int32, len(sequences))
        records["at"] = sizes.cumsum() - sizes
        routes = Routes(records, np.fromiter(chain.from_iterable(sequences), np.int32))
        evaluate_routes(self.data, routes, len(sequences), self.work.buffers)
        return routes

    def decision_with(self, sequences: Iterable[StopOrder], kinds: ArrayLike) -> Decision:
        """For routes that are known to fit the fleet in these kinds of vehicle."""
        sequences = tuple(sequences)
        routes = self.evaluate(sequences)
        routes.records["kind"] = kinds
        return Decision(sequences, routes, self._all_fares - float(routes.records["taxi"].sum()))

    def decision(self, sequences: Iterable[StopOrder]) -> Decision | None:
        """The decision that keeps these routes, or None if they do not fit the fleet.

        As in the paper (4.3), the test accepts nothing infeasible, but may reject what only just
        fits.
        """
        decision = self.decision_with(sequences, TAXI)
        return decision if self._fit(decision.routes.records) else None

    def keeping(self, kept: NDArray[np.bool_]) -> Decision | None:
        """As `decision`, from a flag for each of the clustering heuristic's routes."""
        return self.decision(self.sequences[k] for k in np.flatnonzero(kept))

    def greedy(self, share: float = 1.0, reserved: NDArray[np.int32] | int = 0) -> Decision:
        """The greedy assignment (4.2), less `reserved` vehicles, of at most a share of routes."""
        work = self.work._replace(free=self.data.available - reserved)
        assign(self.data, work, self.records, 1.0, math.ceil(share * len(self.records)))
        return self._assigned(self.sequences, self.records)

    def at_random(self, rng: np.random.Generator) -> Decision:
        assign_in_order(self.work, self.records, rng.permutation(len(self.records)))
        return self._assigned(self.sequences, self.records)

    def joined(self, sequence: StopOrder, trip: int) -> StopOrder | None:
        """The route with one more request in it, within any kind of vehicle."""
        for kind in (CAR, VAN):
            stops = np.array([*sequence, 0, 0], dtype=np.int32)
            if insert(self.data, stops, len(sequence), 2 * trip, kind, self.work.buffers):
                return tuple(stops.tolist())
        return None

    def to_plan(self, decision: Decision) -> Plan:
        records = decision.routes.records
        spans = records[["kind", "first", "last"]].tolist()
        return to_plan(self.instance, decision.sequences, spans)

    def from_plan(self, plan: Plan, feasible: bool) -> Decision:
        """The plan's routes. Unless it is known to be `feasible`, only the feasible ones."""
        sequences, kinds = kept_routes(self.instance, plan)
        if feasible:
            return self.decision_with(sequences, kinds)
        routes = self.evaluate(sequences)
        order = np.argsort(-routes.records["taxi"], kind="stable")
        assign_in_order(self.work, routes.records, order)
        return self._assigned(sequences, routes.records)

    def _assigned(self, sequences: Sequence[StopOrder], records: Records) -> Decision:
        own = np.flatnonzero(records["kind"] != TAXI).tolist()
        return self.decision_with([sequences[k] for k in own], records["kind"][own])

    def _fit(self, records: Records) -> bool:
        """Van routes first and the rest by time, or else as the assignment heuristic has it."""
        order = np.lexsort((records["first"], records["fits_car"]))
        if not assign_in_order(self.work, records, order):
            return True
        assign(self.data, self.work, records, 1.0, len(records))
        return TAXI not in records["kind"]
