"""Fitting everyone in: first into the fleet, and then into fewer routes.

An attempt caps the routes of each run. A party grows heavier with each iteration that leaves it
out, until it pushes out lighter ones. Several attempts take turns, the nearest to success most.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from paratransit.heuristics.lns.crew import Member
from paratransit.heuristics.two_run.anneal import Batch, Moves
from paratransit.heuristics.two_run.cooling import MOVE_PRICE
from paratransit.heuristics.two_run.day import Day
from paratransit.heuristics.two_run.desk import Found
from paratransit.heuristics.two_run.team import Team, Worker, step

STRETCH = 40
"""Iterations for each party, between two looks at which attempts to go on with."""
LONGEST_STRETCH = 0.02
"""As a share of the job."""

# In units of a party's driving.
FIRST_WEIGHT = 2.5
TEMPERATURE = 0.25
IMPATIENCE = 0.0025

CHANGES = {(-1, 0): 1.0, (0, -1): 1.0, (-2, 1): 4.0, (1, -2): 4.0}
"""In the routes of A and B, each with a factor on the effort that it is taken to have had."""


@dataclass
class Attempt:
    worker: Worker
    target: int
    """It succeeds with no more riders out than this."""
    handicap: float = 1.0
    nearest: int = 10**9
    stretches: int = 0

    @property
    def turn(self) -> float:
        """The lowest goes next."""
        short = self.nearest - self.target if self.stretches else 0
        return self.handicap * (self.stretches + 0.5) * (2 + short)


def serve_all(team: Team, patience: float) -> None:
    """Until everyone rides, or this share of the job passes with no progress."""
    attempts = [_attempt(team, team.best, None) for _ in team.members]
    while team.best.unserved:
        for attempt in attempts:
            attempt.target = team.best.unserved - 1
        if (found := _press(team, attempts, team.spent + patience)) is None:
            return
        team.offer(found)


def spare_route(team: Team, start: Found, until: float) -> Found | None:
    """A plan with fewer routes than the start, if one is found in time."""
    had, least = (start.routes(0), start.routes(1)), list(fewest_routes(team.setup.day))
    attempts = []
    for change, handicap in CHANGES.items():
        caps = had[0] + change[0], had[1] + change[1]
        if all(cap >= (0 if start.unserved else few) for cap, few in zip(caps, least, strict=True)):
            attempts.append(_attempt(team, start, caps))
            attempts[-1].handicap = handicap
    if 0 < len(attempts) < len(team.members):
        caps = tuple(attempts[0].worker.draft.limit)
        attempts += [_attempt(team, start, caps) for _ in team.members[len(attempts) :]]
    return _press(team, attempts, until) if attempts else None


def fewest_routes(day: Day) -> Iterator[int]:
    """For each run, counting only its seats or only its wheelchair places."""
    for run in range(2):
        parties, needed = day.parties[day.parties["run"] == run], 0
        for space in ("seats", "wheelchairs"):
            room = np.sort(np.maximum(day.vans[space], day.vans[f"alt_{space}"]))[::-1]
            needed = max(needed, int(np.searchsorted(np.cumsum([0, *room]), parties[space].sum())))
        yield needed


def _attempt(team: Team, start: Found, caps: tuple[int, ...] | None) -> Attempt:
    worker, trips, parties = team.new_worker(), dict(start.trips), team.setup.day.parties
    for run, cap in enumerate(caps or ()):
        worker.draft.limit[run] = cap
        loads = {
            slot: parties["riders"][list(trip.parties)].sum() + 3 * worker.random.random()
            for slot, trip in trips.items()
            if slot & 1 == run
        }
        for slot in sorted(loads, key=loads.__getitem__, reverse=True)[cap:]:
            del trips[slot]
    worker.begin(trips, 0.0, team.unit * MOVE_PRICE, FIRST_WEIGHT * _scale(team))
    return Attempt(worker, start.unserved)


def _scale(team: Team) -> float:
    return team.unit * (MOVE_PRICE / 2 if team.repairing else 1.0)


def _press(team: Team, attempts: list[Attempt], last: float) -> Found | None:
    batch = Batch(0, TEMPERATURE * _scale(team), IMPATIENCE * _scale(team))
    running: list[Attempt] = []

    def work(member: Member, attempt: Attempt) -> Found | None:
        # Watching the others saves time, and would make the outcome depend on their pace.
        watched = [attempt] if team.job.repeatable else running
        while all(a.nearest > a.target for a in watched) and member.has_time(until):
            goal = batch._replace(until_unserved=max(attempt.nearest - 1, attempt.target))
            step(member, attempt.worker, Moves(), goal, until)
            attempt.nearest = min(attempt.nearest, int(attempt.worker.tally["riders_out"]))
        attempt.stretches += 1
        succeeded = attempt.worker.tally["riders_out"] <= attempt.target
        return attempt.worker.current(team.move_share) if succeeded else None

    while team.spent < min(last, 1.0) and not team.proven:
        share = STRETCH * len(team.setup.parties) / team.members[0].effort.whole
        until = min(team.spent + min(share, LONGEST_STRETCH), last)
        running[:] = sorted(attempts, key=lambda attempt: attempt.turn)[: len(team.at_work)]
        if found := [found for found in team.each(work, running) if found]:
            return min(found)
    return None
