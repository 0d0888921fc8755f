"""Fitting everyone in: first into the fleet, and then into fewer routes.

An attempt caps the routes of each run. A party grows heavier with each iteration that leaves it
out, until it pushes out lighter ones. Attempts take turns, and the nearest to success gets most.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from paratransit.heuristics.lns.workers import SearchThread
from paratransit.heuristics.two_run.anneal import Batch, Moves
from paratransit.heuristics.two_run.cooling import MOVE_PRICE
from paratransit.heuristics.two_run.day import Day
from paratransit.heuristics.two_run.desk import Found, Trip
from paratransit.heuristics.two_run.outfit import Caps, Outfitter, on_duty, transplant
from paratransit.heuristics.two_run.team import Team, Worker, step

STRETCH = 80
"""Iterations for each party, between two looks at which attempts to go on with."""
LONGEST_STRETCH = 0.04
"""As a share of the job."""
LATER, RETRY = 10.0, 3.0
"""The wait of an attempt that is no first choice, and the factor on that of each successor."""
MOVES = Moves(strings=8, longest_string=6, near_unserved=0.1)
HEAT = 0.03
"""The share of the mean weight that is added to the temperature."""
VISIT_PRICE = 2.5
"""Times its minutes. Routes that call at few facilities leave most time for homes."""

# In units of a party's driving.
FIRST_WEIGHT = 2.5
TEMPERATURE = 0.25
IMPATIENCE = 0.035


@dataclass
class Attempt:
    caps: Caps
    outfitted: bool
    """Whether its vehicles are chosen for it. If not, it swaps them as it goes."""
    handicap: float
    wait: float = 1.0
    """Its turn until it begins."""
    worker: Worker | None = None
    nearest: int = 10**9
    """The fewest riders that it has had out."""
    stretches: int = 0

    def turn(self, target: int) -> float:
        """The lowest goes next."""
        if not self.stretches:
            return self.wait
        return self.handicap * self.stretches * (1 + self.nearest - target)


def serve_all(team: Team, outfitter: Outfitter, patience: float) -> None:
    """Until everyone rides, or this share of the job passes with no progress."""
    caps = (len(team.setup.day.vans),) * 2
    attempts = [Attempt(caps, False, 1.0), Attempt(caps, True, 1.0, LATER if team.cautious else 2)]
    while (best := team.best).unserved:
        found = _press(team, outfitter, best, attempts, best.unserved - 1, team.spent + patience)
        if found is None:
            return
        team.offer(found)


def spare_routes(team: Team, outfitter: Outfitter, start: Found, until: float) -> Found | None:
    """A plan with fewer routes than the start, if one is found in time."""
    a, b = start.routes(0), start.routes(1)
    least_a, least_b = (0, 0) if start.unserved else _fewest_routes(team.setup.day)
    handicaps = {(a - 1, b): 1.0, (a, b - 1): 1.0, (a - 2, b + 1): 2.0, (a + 1, b - 2): 2.0}
    outfit = not (team.cautious or start.unserved)
    if outfit:  # far from the fewest, several routes can go at once
        handicaps |= {(a - (a - least_a) // 4, b): 0.5} if a - least_a >= 8 else {}
        handicaps |= {(a, b - (b - least_b) // 4): 0.5} if b - least_b >= 8 else {}
    attempts = []
    for caps, handicap in handicaps.items():
        if caps[0] >= least_a and caps[1] >= least_b:
            wait = handicap if handicap <= 1 else 3 * LATER
            attempts += [Attempt(caps, True, handicap, wait)] if outfit else []
            attempts += [Attempt(caps, False, handicap, wait * (LATER if outfit else 1))]
    return _press(team, outfitter, start, attempts, start.unserved, until)


def _fewest_routes(day: Day) -> Iterator[int]:
    """For each run, counting only its seats or only its wheelchair places."""
    for run in range(2):
        parties, needed = day.parties[day.parties["run"] == run], 0
        for space in ("seats", "wheelchairs"):
            room = np.sort(np.maximum(day.vans[space], day.vans[f"alt_{space}"]))[::-1]
            needed = max(needed, int(np.searchsorted(np.cumsum([0, *room]), parties[space].sum())))
        yield needed


def _press(
    team: Team,
    outfitter: Outfitter,
    start: Found,
    attempts: list[Attempt],
    target: int,
    last: float,
) -> Found | None:
    """The first plan with no more than `target` riders out."""
    scale = _scale(team)

    def work(member: SearchThread, attempt: Attempt) -> Found | None:
        # Watching the others saves time, and would make the outcome depend on their pace.
        watched, worker = [attempt] if team.job.repeatable else running, attempt.worker
        assert worker is not None
        while all(a.nearest > target for a in watched) and member.has_time(until):
            heat = 0.0 if team.cautious else HEAT * float(worker.draft.weight.mean())
            goal = min(attempt.nearest - 1, target + 10)
            batch = Batch(0, TEMPERATURE * scale + heat, IMPATIENCE * scale, goal)
            step(member, worker, Moves() if team.cautious else MOVES, batch, until)
            attempt.nearest = min(attempt.nearest, int(worker.tally["riders_out"]))
        attempt.stretches += 1
        return worker.current(team.move_share) if worker.tally["riders_out"] <= target else None

    while team.spent < min(last, 1.0) and not team.proven:
        if not (running := _next_up(team, outfitter, start, attempts, target)):
            break
        share = STRETCH * len(team.setup.parties) / team.members[0].budget.whole
        until = min(team.spent + min(share, LONGEST_STRETCH), last)
        outcomes = zip(team.each(work, running), running, strict=False)
        if won := [(found, attempt.worker) for found, attempt in outcomes if found]:
            found, worker = min(won, key=lambda pair: pair[0])
            if worker is not None and not team.cautious:
                team.hardness = worker.draft.weight / 2
            return found
    return None


def _next_up(
    team: Team, outfitter: Outfitter, start: Found, attempts: list[Attempt], target: int
) -> list[Attempt]:
    """One for each thread at work. Those whose turn first comes are begun, or found hopeless."""
    while True:
        chosen = sorted(attempts, key=lambda attempt: attempt.turn(target))[: len(team.at_work)]
        if (fresh := next((a for a in chosen if a.worker is None), None)) is None:
            return chosen
        successor = replace(fresh, wait=max(fresh.wait, LATER) * RETRY)
        fresh.worker = _begin(team, outfitter, start, fresh)
        if fresh.worker is not None:
            attempts.append(successor)
        elif start.unserved:
            attempts.remove(fresh)
        else:  # no choice of vehicles seats everyone within these caps
            attempts[:] = [a for a in attempts if a.caps != fresh.caps]


def _begin(team: Team, outfitter: Outfitter, start: Found, attempt: Attempt) -> Worker | None:
    worker = team.new_worker()
    if not attempt.outfitted:
        trips = _without_smallest(worker, start, attempt.caps)
    elif (duties := outfitter(attempt.caps, worker.random, team.job)) is None:
        return None
    else:
        worker.day = on_duty(worker.day, duties)
        trips = transplant(worker.day, start.trips)
    worker.draft.limit[:] = attempt.caps
    worker.begin(
        trips, 0.0, team.cautious * team.unit * MOVE_PRICE, FIRST_WEIGHT * _scale(team), VISIT_PRICE
    )
    worker.draft.weight[:] = np.maximum(worker.draft.weight + team.detour, team.hardness)
    return worker


def _without_smallest(worker: Worker, start: Found, caps: Caps) -> dict[int, Trip]:
    trips, riders = dict(start.trips), worker.day.parties["riders"]
    for run, cap in enumerate(caps):
        loads = {
            slot: riders[list(trip.parties)].sum() + 3 * worker.random.random()
            for slot, trip in trips.items()
            if slot & 1 == run
        }
        for slot in sorted(loads, key=loads.__getitem__, reverse=True)[cap:]:
            del trips[slot]
    return trips


def _scale(team: Team) -> float:
    return team.unit * (MOVE_PRICE / 2 if team.cautious else 1.0)
