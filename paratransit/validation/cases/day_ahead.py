"""Small day-ahead cases. One sample trains, bounds and prices, with optimal recourse."""

import itertools
import random
from collections import Counter
from collections.abc import Iterator
from typing import Any

from paratransit.instances.day_ahead.instance import CAR, VAN, DayAhead
from paratransit.plans.checker.day_ahead.expected_cost import Evaluator
from paratransit.plans.checker.day_ahead.routes import Cluster, TripEnd
from paratransit.plans.result import Result
from paratransit.validation.case import Case
from paratransit.validation.cases import CaseFamily
from paratransit.validation.edges import overrun

MAX_REQUESTS = 4
_NODES = "abcd"


def draw(rng: random.Random) -> Case:
    clustering, on_matrix = rng.random() < 0.5, rng.random() < 0.3
    settings = {
        "problem": "day-ahead",
        "clustering": clustering,
        "recourse": "optimal",
        "scenarios.fresh": 0,
        "rules.window": rng.choice([0, 10, 30]),
        "rules.service": rng.choice([0, 0, 2]),
        "rules.period": rng.choice([5, 15, 60]),
        "costs.beta": rng.choice([1, 1.2, 3]),
        "costs.taxi_fee": rng.choice([0, 3, 10]),
        "costs.car": rng.choice([0, 0.8, 0.8, 1.5]),
    }
    if rng.random() < 0.8:
        settings["rules.ride_constant"] = rng.choice([0, 10, 30])
    early = rng.randint(1, MAX_REQUESTS - clustering)
    tables = {
        "requests.csv": [{"id": f"r{k}", **_trip(rng, on_matrix)} for k in range(early)],
        "vehicles.csv": [
            {
                "id": "car",
                "count": rng.randint(0, 2),
                "seats": rng.randint(1, 3),
                "latest": "08:30",
            },
            {"id": "car", "count": rng.randint(0, 1), "seats": 3, "earliest": "08:30"},
            {"id": "van", "count": rng.randint(0, 1), "seats": 4, "wheelchairs": rng.randint(1, 2)},
        ],
    }
    tables["vehicles.csv"][1]["seats"] = tables["vehicles.csv"][0]["seats"]
    files = {}
    if on_matrix:
        rows = [[a, *(str(rng.randint(0, 20) * (a != b)) for b in _NODES)] for a in _NODES]
        files["minutes.csv"] = "".join(",".join(row) + "\n" for row in [["", *_NODES], *rows])
        settings["travel.matrix"] = "minutes.csv"
    else:
        settings |= {"grid": 3, "travel.speed": 0.2}
    if on_matrix or rng.random() < 0.5:
        tables["history.csv"] = [
            {"day": f"2027-03-0{rng.randint(1, 3)}", **_trip(rng, on_matrix)}
            for _ in range(rng.randint(1, 6))
        ]
    else:
        settings |= {"late.earliest": "08:00", "late.latest": "08:40", "late.wheelchair": 0.3}
        settings |= {"late.requests": rng.choice(["0", "1-3", "3"]), "scenarios.training": 3}
    return Case(settings, tables, files)


def with_tight_limit(rng: random.Random, case: Case) -> Case:
    """One request's direct trip ends just as its drop-off window closes."""
    request = rng.choice((instance := case.read()).requests)
    pickup, dropoff = request.pickup, request.dropoff
    boards = pickup.earliest or 480.0
    arrives = boards + pickup.service + instance.travel.minutes(pickup.place, dropoff.place)
    windows = {"pickup_time": None, "appointment_time": None, "pickup_earliest": boards}
    windows |= {"pickup_latest": boards, "dropoff_latest": arrives - overrun(rng)}
    rows = [
        row | windows if row["id"] == request.id else row for row in case.tables["requests.csv"]
    ]
    return Case(case.settings, case.tables | {"requests.csv": rows}, case.files)


def _trip(rng: random.Random, on_matrix: bool) -> dict[str, Any]:
    trip: dict[str, Any] = {"seats": rng.choice([1, 1, 1, 2]), "wheelchairs": 0}
    if rng.random() < 0.25:
        trip = {"seats": rng.randint(0, 1), "wheelchairs": 1}
    for end in ("pickup", "dropoff"):
        point = {f"{end}_x": rng.randint(1, 3), f"{end}_y": rng.randint(1, 2)}
        trip |= {f"{end}_node": rng.choice(_NODES)} if on_matrix else point
    return trip | {rng.choice(["pickup_time", "appointment_time"]): 480 + 5 * rng.randint(0, 8)}


def optimum(instance: DayAhead) -> float:
    """Over every set of routes, in every order of stops, that the fleet can drive."""
    evaluator = Evaluator(instance)
    decisions = [kept for kept in _decisions(evaluator, evaluator.early) if _fits(evaluator, kept)]
    return float(evaluator.costs(decisions).sum(axis=2).mean(axis=1).min())


def exact_on(instance: DayAhead, method: str) -> bool:
    """With clustering, the models choose among a pool of routes."""
    return not instance.settings.clustering


def faults(instance: DayAhead, result: Result) -> Iterator[str]:
    if result.status == "optimal":
        yield "It calls a sampled result optimal."


def _decisions(evaluator: Evaluator, singles: list[Cluster]) -> Iterator[list[Cluster]]:
    if not singles:
        yield []
        return
    first, *others = singles
    yield from _decisions(evaluator, others)
    for size in range(len(others) + 1 if evaluator.instance.settings.clustering else 1):
        for company in itertools.combinations(others, size):
            taxi = sum(ride.taxi for ride in (first, *company))
            for ends in _orders((), [ride.ends for ride in (first, *company)]):
                if any((route := evaluator.clusterer.ride(ends, taxi)).fits):
                    rest = [ride for ride in others if ride not in company]
                    yield from ([route, *kept] for kept in _decisions(evaluator, rest))


def _orders(
    made: tuple[TripEnd, ...], left: list[tuple[TripEnd, ...]]
) -> Iterator[tuple[TripEnd, ...]]:
    """Those in which the vehicle is never empty on the way."""
    if not any(left):
        yield made
    elif not made or any(len(ends) == 1 for ends in left):
        for k, ends in enumerate(left):
            if ends:
                yield from _orders((*made, ends[0]), [*left[:k], ends[1:], *left[k + 1 :]])


def _fits(evaluator: Evaluator, kept: list[Cluster]) -> bool:
    assigner = evaluator.assigner
    for kinds in itertools.product(*([k for k in (CAR, VAN) if ride.fits[k]] for ride in kept)):
        given = zip(kept, kinds, strict=True)
        busy = Counter((kind, period) for ride, kind in given for period in assigner.periods(ride))
        if all(count <= assigner.available[kind][period] for (kind, period), count in busy.items()):
            return True
    return False


FAMILY = CaseFamily(
    draw, with_tight_limit, None, optimum, MAX_REQUESTS, exact_on=exact_on, faults=faults
)
