"""The first stage: which routes of early requests are kept, and whether the fleet holds them."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from paratransit.heuristics.day_ahead.assignment import assign, seat
from paratransit.heuristics.day_ahead.clustering import cluster, new_desk
from paratransit.heuristics.day_ahead.data import CAR, TAXI, VAN, DayAheadData, Records
from paratransit.heuristics.day_ahead.routes import ROUTE, Routes, insert, measure_all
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


class FirstStage:
    def __init__(self, instance: DayAhead, data: DayAheadData) -> None:
        self.instance, self.data, self.desk = instance, data, new_desk(data)
        self.early = len(instance.requests)
        self._all_fares = float(data.stops["taxi"][: 2 * self.early].sum())
        singles = self.evaluate([(2 * trip, 2 * trip + 1) for trip in range(self.early)])
        self.desk.units.records[: self.early] = singles.records
        self.desk.units.stops[: 2 * self.early] = singles.stops
        made = cluster(data, self.desk, self.early)
        self.sequences = sequences_of(
            Routes(self.desk.routes.records[:made], self.desk.routes.stops)
        )
        """The early requests as the paper clusters them."""
        self.records = self.evaluate(self.sequences).records

    def evaluate(self, sequences: Sequence[StopOrder]) -> Routes:
        records = np.zeros(len(sequences), dtype=ROUTE)
        records["size"] = sizes = np.fromiter(map(len, sequences), np.int32, len(sequences))
        records["at"] = sizes.cumsum() - sizes
        routes = Routes(records, np.fromiter(chain.from_iterable(sequences), np.int32))
        measure_all(self.data, routes, len(sequences), self.desk.fitting)
        return routes

    def decision_with(self, sequences: Iterable[StopOrder], kinds: ArrayLike) -> Decision:
        """For routes that are known to fit the fleet in these kinds of vehicle."""
        sequences = tuple(sequences)
        routes = self.evaluate(sequences)
        routes.records["kind"] = kinds
        return Decision(sequences, routes, self._all_fares - float(routes.records["taxi"].sum()))

    def decision(self, sequences: Iterable[StopOrder]) -> Decision | None:
        """None if the routes do not fit the fleet.

        The test is the paper's kind: it passes nothing wrong, and may fail what only just fits.
        """
        decision = self.decision_with(sequences, TAXI)
        return decision if self._fit(decision.routes.records) else None

    def keeping(self, kept: NDArray[np.bool_]) -> Decision | None:
        """From a flag for each of the paper's routes."""
        return self.decision(self.sequences[k] for k in np.flatnonzero(kept))

    def greedy(self, share: float = 1.0, reserved: NDArray[np.int32] | int = 0) -> Decision:
        """With vehicles held back by kind and period, and at most a share of the routes kept."""
        desk = self.desk._replace(free=self.data.available - reserved)
        assign(self.data, desk, self.records, 1.0, math.ceil(share * len(self.records)))
        return self._assigned()

    def at_random(self, rng: np.random.Generator) -> Decision:
        seat(self.desk, self.records, rng.permutation(len(self.records)))
        return self._assigned()

    def joined(self, sequence: StopOrder, trip: int) -> StopOrder | None:
        """The route with one more request in it, within any kind of vehicle."""
        for kind in (CAR, VAN):
            stops = np.array([*sequence, 0, 0], dtype=np.int32)
            if insert(self.data, stops, len(sequence), 2 * trip, kind, self.desk.fitting):
                return tuple(stops.tolist())
        return None

    def to_plan(self, decision: Decision) -> Plan:
        records = decision.routes.records
        spans = records[["kind", "first", "last"]].tolist()
        return to_plan(self.instance, decision.sequences, spans)

    def from_plan(self, plan: Plan, sound: bool) -> Decision:
        """Of a plan that is not known to be `sound`, as many routes as keep the rules."""
        sequences, kinds = kept_routes(self.instance, plan)
        if sound:
            return self.decision_with(sequences, kinds)
        routes = self.evaluate(sequences)
        seat(self.desk, routes.records, np.argsort(-routes.records["taxi"], kind="stable"))
        return self._assigned(sequences, routes.records)

    def _assigned(
        self, sequences: Sequence[StopOrder] = (), records: Records | None = None
    ) -> Decision:
        if records is None:
            sequences, records = self.sequences, self.records
        own = np.flatnonzero(records["kind"] != TAXI).tolist()
        return self.decision_with([sequences[k] for k in own], records["kind"][own])

    def _fit(self, records: Records) -> bool:
        """Van routes first and the rest by time, or else as the assignment heuristic has it."""
        if not seat(self.desk, records, np.lexsort((records["first"], records["fits_car"]))):
            return True
        assign(self.data, self.desk, records, 1.0, len(records))
        return TAXI not in records["kind"]
