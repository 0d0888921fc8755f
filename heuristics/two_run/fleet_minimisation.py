"""Fleet minimisation: first serve everyone, then do so with fewer routes.

An attempt caps the routes of each run. A party's weight grows with each iteration that leaves it
unserved, until it displaces lighter ones, much as the absence counters of Christiaens & Vanden
Berghe (2020) do. Attempts run in rounds, and the one nearest to success gets most.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from paratransit.heuristics.lns.driver import SearchThread
from paratransit.heuristics.two_run.anneal import Batch, Moves
from paratransit.heuristics.two_run.data import TwoRunData
from paratransit.heuristics.two_run.driver import MOVE_PRICE, TwoRunDriver
from paratransit.heuristics.two_run.fleet_selection import Caps, reassign_routes, restrict_fleet
from paratransit.heuristics.two_run.worker import Snapshot, Tour, Worker

ROUND_ITERATIONS = 80
"""For each party. After a round, the attempts to go on with are chosen again."""
LONGEST_ROUND = 0.04
"""As a share of the job."""
DEFERRED, RESTART = 10.0, 3.0
"""The first priority of a second-choice attempt, and the factor on that of each restart."""
MOVES = Moves(strings=8, longest_string=6, near_unserved=0.1)
WARMING = 0.03
"""The share of the mean weight that is added to the temperature."""
VISIT_PRICE = 2.5
"""Times its minutes. Routes that call at few facilities leave most time for homes."""

# In units of a party's driving.
FIRST_WEIGHT = 2.5
TEMPERATURE = 0.25
WEIGHT_GROWTH = 0.035


@dataclass
class Attempt:
    caps: Caps
    selects_fleet: bool
    """Whether a MIP chooses its vehicles. If not, it swaps them as it goes."""
    handicap: float
    """The factor on its priority. A higher one gets fewer rounds."""
    first_priority: float = 1.0
    """Its priority until it begins."""
    worker: Worker | None = None
    fewest_unserved: int = 10**9
    rounds: int = 0

    def priority(self, target: int) -> float:
        """The lowest goes next."""
        if not self.rounds:
            return self.first_priority
        return self.handicap * self.rounds * (1 + self.fewest_unserved - target)


def serve_all(driver: TwoRunDriver, patience: float) -> None:
    """Search until everyone is served, or for the share `patience` of the job with no progress."""
    caps = (len(driver.setup.data.vans),) * 2
    second = DEFERRED if driver.moves_matter else 2
    attempts = [Attempt(caps, False, 1.0), Attempt(caps, True, 1.0, second)]
    while (best := driver.best).unserved:
        until = driver.spent + patience
        if (found := _minimise_unserved(driver, best, attempts, best.unserved - 1, until)) is None:
            return
        driver.offer(found)


def remove_route(driver: TwoRunDriver, start: Snapshot, until: float) -> Snapshot | None:
    """A plan with fewer routes than the start, if one is found in time."""
    a, b = start.routes(0), start.routes(1)
    least_a, least_b = (0, 0) if start.unserved else _fewest_routes(driver.setup.data)
    handicaps = {(a - 1, b): 1.0, (a, b - 1): 1.0, (a - 2, b + 1): 2.0, (a + 1, b - 2): 2.0}
    select = not (driver.moves_matter or start.unserved)
    if select:  # far from the fewest, several routes can go at once
        handicaps |= {(a - (a - least_a) // 4, b): 0.5} if a - least_a >= 8 else {}
        handicaps |= {(a, b - (b - least_b) // 4): 0.5} if b - least_b >= 8 else {}
    attempts = []
    for caps, handicap in handicaps.items():
        if caps[0] >= least_a and caps[1] >= least_b:
            first = handicap if handicap <= 1 else 3 * DEFERRED
            attempts += [Attempt(caps, True, handicap, first)] if select else []
            attempts += [Attempt(caps, False, handicap, first * (DEFERRED if select else 1))]
    return _minimise_unserved(driver, start, attempts, start.unserved, until)


def _fewest_routes(data: TwoRunData) -> Iterator[int]:
    """For each run, counting only its seats or only its wheelchair places."""
    for run in range(2):
        parties, needed = data.parties[data.parties["run"] == run], 0
        for space in ("seats", "wheelchairs"):
            room = np.sort(np.maximum(data.vans[space], data.vans[f"alt_{space}"]))[::-1]
            needed = max(needed, int(np.searchsorted(np.cumsum([0, *room]), parties[space].sum())))
        yield needed


def _minimise_unserved(
    driver: TwoRunDriver, start: Snapshot, attempts: list[Attempt], target: int, last: float
) -> Snapshot | None:
    """The first plan found with at most `target` riders unserved, before the share `last`."""
    scale = _scale(driver)

    def work(thread: SearchThread, attempt: Attempt) -> Snapshot | None:
        # Watching the others saves time, and would make the outcome depend on their pace.
        watched, worker = [attempt] if driver.job.repeatable else running, attempt.worker
        assert worker is not None
        while all(a.fewest_unserved > target for a in watched) and thread.has_time(until):
            warming = 0.0 if driver.moves_matter else WARMING * float(worker.solution.weight.mean())
            goal = min(attempt.fewest_unserved - 1, target + 10)
            batch = Batch(0, TEMPERATURE * scale + warming, WEIGHT_GROWTH * scale, goal)
            thread.step(worker.anneal, Moves() if driver.moves_matter else MOVES, batch, until)
            unserved = int(worker.state["unserved_riders"])
            attempt.fewest_unserved = min(attempt.fewest_unserved, unserved)
        attempt.rounds += 1
        reached = worker.state["unserved_riders"] <= target
        return worker.current(driver.move_share) if reached else None

    while driver.spent < min(last, 1.0) and not driver.proven:
        if not (running := _next_attempts(driver, start, attempts, target)):
            break
        share = ROUND_ITERATIONS * len(driver.setup.parties) / driver.total_iterations
        until = min(driver.spent + min(share, LONGEST_ROUND), last)
        outcomes = zip(driver.each(work, driver.active, running), running, strict=False)
        if won := [(found, attempt.worker) for found, attempt in outcomes if found]:
            found, worker = min(won, key=lambda pair: pair[0])
            if worker is not None and not driver.moves_matter:
                driver.learnt_weights = worker.solution.weight / 2
            return found
    return None


def _next_attempts(
    driver: TwoRunDriver, start: Snapshot, attempts: list[Attempt], target: int
) -> list[Attempt]:
    """One for each active thread. A new attempt is begun here, or dropped as hopeless."""
    while True:
        chosen = sorted(attempts, key=lambda a: a.priority(target))[: len(driver.active)]
        if (fresh := next((a for a in chosen if a.worker is None), None)) is None:
            return chosen
        successor = replace(fresh, first_priority=max(fresh.first_priority, DEFERRED) * RESTART)
        fresh.worker = _begin(driver, start, fresh)
        if fresh.worker is not None:
            attempts.append(successor)
        elif start.unserved:
            attempts.remove(fresh)
        else:  # no choice of vehicles seats everyone within these caps
            attempts[:] = [a for a in attempts if a.caps != fresh.caps]


def _begin(driver: TwoRunDriver, start: Snapshot, attempt: Attempt) -> Worker | None:
    worker = driver.new_worker()
    if not attempt.selects_fleet:
        tours = _without_smallest(worker, start, attempt.caps)
    elif (duties := driver.select_fleet(attempt.caps, worker.random, driver.job)) is None:
        return None
    else:
        worker.data = restrict_fleet(worker.data, duties)
        tours = reassign_routes(worker.data, start.tours)
    worker.solution.limit[:] = attempt.caps
    move, weight = driver.moves_matter * driver.unit * MOVE_PRICE, worker.solution.weight
    worker.begin(tours, 0.0, move, FIRST_WEIGHT * _scale(driver), VISIT_PRICE)
    weight[:] = np.maximum(weight + driver.detour, driver.learnt_weights)
    return worker


def _without_smallest(worker: Worker, start: Snapshot, caps: Caps) -> dict[int, Tour]:
    """The start's routes, less those with fewest riders where a run has more than its cap."""
    tours, riders = dict(start.tours), worker.data.parties["riders"]
    for run, cap in enumerate(caps):
        loads = {
            slot: riders[list(tour.parties)].sum() + 3 * worker.random.random()
            for slot, tour in tours.items()
            if slot & 1 == run
        }
        for slot in sorted(loads, key=loads.__getitem__, reverse=True)[cap:]:
            del tours[slot]
    return tours


def _scale(driver: TwoRunDriver) -> float:
    return driver.unit * (MOVE_PRICE / 2 if driver.moves_matter else 1.0)
