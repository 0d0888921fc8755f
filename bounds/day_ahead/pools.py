"""The routes among which the two-stage model chooses.

Today's are the clustering heuristic's. Each scenario has those, each late request alone, and the
routes that the heuristic makes of them under several decisions.
"""

from collections.abc import Iterable, Iterator, Sequence

from paratransit.heuristics.day_ahead.data import CAR, VAN
from paratransit.heuristics.day_ahead.first_stage import FirstStage, sequences_of
from paratransit.heuristics.day_ahead.genetic import structured
from paratransit.heuristics.day_ahead.second_stage import SecondStage
from paratransit.models.day_ahead.assignment import Option, Stage
from paratransit.plans.day_ahead.subcontracting import StopOrder
from paratransit.plans.job import Job

_DECISIONS = 6


def stage(today: FirstStage, units: Sequence[StopOrder], merged: Iterable[StopOrder] = ()) -> Stage:
    unit_of = {stop: unit for unit, trail in enumerate(units) for stop in trail}
    trails = list(dict.fromkeys([*units, *merged]))
    records = today.evaluate(trails).records
    facts = records[["distance", "first", "last", "fits_car", "fits_van"]].tolist()
    routes = [
        Option(
            tuple(sorted({unit_of[stop] for stop in trail})),
            *(distance, first, last),
            (CAR,) * fits_car + (VAN,) * fits_van,
        )
        for trail, (distance, first, last, fits_car, fits_van) in zip(trails, facts, strict=True)
    ]
    return Stage(records["taxi"][: len(units)].tolist(), routes)


def scenario_stages(today: FirstStage, scenarios: Iterable[int]) -> Iterator[Stage]:
    day, decisions = today.data, []
    tomorrow = SecondStage(day, Job())
    if day.clustering:
        decisions = [today.evaluate(today.sequences), today.evaluate([])]
        decisions += [decision.routes for decision in structured(today, _DECISIONS)]
    for s in scenarios:
        late = [(2 * trip, 2 * trip + 1) for trip in range(day.edges[s], day.edges[s + 1])]
        made = (routes for kept in decisions for routes in tomorrow.routes(kept, s, s + 1))
        yield stage(
            today, today.sequences + late, (t for routes in made for t in sequences_of(routes))
        )
