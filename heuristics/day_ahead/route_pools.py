"""The routes among which the two-stage model chooses.

The first stage has the clustering heuristic's. Each scenario has those, each late request alone,
and the routes that the heuristic makes of them under several decisions.
"""

from collections.abc import Iterable, Iterator, Sequence

from paratransit.heuristics.day_ahead.data import CAR, VAN
from paratransit.heuristics.day_ahead.first_stage import FirstStage, sequences_of, singletons
from paratransit.heuristics.day_ahead.genetic import structured
from paratransit.heuristics.day_ahead.second_stage import SecondStage
from paratransit.models.day_ahead.assignment import Candidate, Stage
from paratransit.plans.day_ahead.subcontracting import StopOrder
from paratransit.plans.job import Job

_DECISIONS = 6


def stage(
    first_stage: FirstStage, units: Sequence[StopOrder], merged: Iterable[StopOrder] = ()
) -> Stage:
    """A stage whose routes are the `units`, which may go by taxi, and any `merged` of them."""
    unit_of = {stop: unit for unit, sequence in enumerate(units) for stop in sequence}
    sequences = list(dict.fromkeys([*units, *merged]))
    records = first_stage.evaluate(sequences).records
    facts = records[["distance", "first", "last", "fits_car", "fits_van"]].tolist()
    routes = []
    for sequence, (distance, first, last, fits_car, fits_van) in zip(sequences, facts, strict=True):
        covered = tuple(sorted({unit_of[stop] for stop in sequence}))
        kinds = (CAR,) * fits_car + (VAN,) * fits_van
        routes.append(Candidate(covered, distance, first, last, kinds))
    return Stage(records["taxi"][: len(units)].tolist(), routes)


def scenario_stages(first_stage: FirstStage, scenarios: Iterable[int]) -> Iterator[Stage]:
    """The second stage of each of these scenarios."""
    data, decisions = first_stage.data, []
    second_stage = SecondStage(data, Job())
    if data.clustering:
        decisions = [first_stage.evaluate(first_stage.sequences), first_stage.evaluate([])]
        decisions += [decision.routes for decision in structured(first_stage, _DECISIONS)]
    for s in scenarios:
        late = singletons(range(data.edges[s], data.edges[s + 1]))
        made = (routes for kept in decisions for routes in second_stage.routes(kept, s, s + 1))
        merged = (sequence for routes in made for sequence in sequences_of(routes))
        yield stage(first_stage, first_stage.sequences + late, merged)
