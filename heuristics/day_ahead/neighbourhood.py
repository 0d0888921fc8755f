"""The neighbourhood of a first-stage decision: move, split off or subcontract a request."""

from collections.abc import Iterator

import numpy as np

from paratransit.heuristics.day_ahead.first_stage import Decision, FirstStage
from paratransit.plans.day_ahead.subcontracting import StopOrder, is_whole

_PARTNERS = 12
"""The most routes with which one request is tried in a pass."""


def neighbours(
    first_stage: FirstStage, decision: Decision, rng: np.random.Generator
) -> Iterator[Decision]:
    """The neighbours that fit the fleet, request by request in random order."""
    route_of = {stop // 2: sequence for sequence in decision.sequences for stop in sequence}
    records, stops = decision.routes.records, first_stage.data.stops
    for trip in rng.permutation(first_stage.early).tolist():
        opens, closes = stops["opens"][2 * trip], stops["closes"][2 * trip + 1]
        near = np.flatnonzero((records["opens"] <= closes) & (opens <= records["closes"]))
        partners = [decision.sequences[k] for k in rng.permutation(near)[:_PARTNERS]]
        for gone, new in _moves(first_stage, trip, route_of.get(trip), partners):
            kept = [sequence for sequence in decision.sequences if sequence not in gone]
            if (neighbour := first_stage.decision(kept + new)) is not None:
                yield neighbour


def _moves(
    first_stage: FirstStage, trip: int, own: StopOrder | None, partners: list[StopOrder]
) -> Iterator[tuple[list[StopOrder], list[StopOrder]]]:
    """For each move, the routes removed and the routes added."""
    alone, gone, rest = (2 * trip, 2 * trip + 1), [own] if own else [], _without(own or (), trip)
    if own:
        yield gone, rest
    if own and rest and trip == own[0] // 2:
        yield gone, []
        yield gone, [(stop, stop + 1) for stop in own if stop % 2 == 0]
    if own != alone:
        yield gone, [*rest, alone]
    for other in (other for other in partners if other != own):
        if first_stage.data.clustering and (joined := first_stage.joined(other, trip)):
            yield [*gone, other], [*rest, joined]
        if not own and len(other) == 2:
            yield [other], [alone]


def _without(sequence: StopOrder, trip: int) -> list[StopOrder]:
    """The route less one trip, split wherever the vehicle is now empty."""
    parts: list[StopOrder] = [()]
    for stop in (stop for stop in sequence if stop // 2 != trip):
        parts[-1] += (stop,)
        if stop % 2 and is_whole(parts[-1]):
            parts.append(())
    return parts[:-1]
