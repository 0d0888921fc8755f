"""The course of the search: build a plan, fit everyone into few routes, then cut the driving."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from paratransit.heuristics.two_run.cooling import cool
from paratransit.heuristics.two_run.day import Party, pack, with_usual_vehicles
from paratransit.heuristics.two_run.desk import Found
from paratransit.heuristics.two_run.fleet_minimisation import serve_all, spare_routes
from paratransit.heuristics.two_run.outfit import Outfitter
from paratransit.heuristics.two_run.setup import Setup, can_ride_alone, servable_homes
from paratransit.heuristics.two_run.team import Team, Worker
from paratransit.instances.two_run.instance import TwoRun
from paratransit.instances.two_run.unservable import unservable
from paratransit.plans.job import Job
from paratransit.plans.two_run.routes import vehicles_of

# Iterations for each party, and the most that they may be of the job.
WARM_UP = 100, 0.2
POLISH = 400, 0.2
FEWEST_ITERATIONS = 5_000
PATIENCE = 0.25
"""The share of the job that may pass with no further rider served."""
_OVERTIME = 1.0
"""Seconds past the time limit that building the first plan may take."""


def set_up(instance: TwoRun) -> Setup:
    """A home is one party, unless it may have to be split or to leave someone behind."""
    parties: list[Party] = []
    for home in servable_homes(instance, unservable(instance)):
        whole = instance.some_vehicle_holds(instance.homes[home[0].home])
        parties += [home] if whole and can_ride_alone(instance, home) else [[r] for r in home]
    setup = Setup(instance, parties, pack(instance, parties))
    worker = Worker(setup.day, 0)
    worker.adopt({})
    worker.insert(np.empty(0, np.int64))
    return setup


def search(setup: Setup, job: Job, outfitter: Outfitter) -> None:
    numbers = {van.name: number for number, van in enumerate(setup.instance.vehicles)}
    before = {id: numbers.get(name, -1) for id, name in vehicles_of(job.start).items()}
    setup = replace(setup, day=with_usual_vehicles(setup.day, setup.parties, before))
    first = _first_plan(setup, job)
    setup.post(job, first)
    if not setup.parties:
        return
    with ThreadPoolExecutor(job.threads) as threads:
        team = Team(setup, job, threads, first)
        _improve(team, outfitter)
    if team.proven:  # so that a proof which runs beside the search ends too
        job.incumbent.stop.set()
    job.incumbent.details["iterations"] = sum(member.budget.iterations for member in team.members)


def _improve(team: Team, outfitter: Outfitter) -> None:
    def share(each: int, most: float) -> float:
        iterations = max(each * len(team.setup.parties), FEWEST_ITERATIONS)
        return min(iterations / team.members[0].budget.whole, most)

    team.measure_pace()
    cool(team, team.best, share(*WARM_UP))
    serve_all(team, outfitter, PATIENCE)
    reached = team.best
    while True:
        last = 0.5 if team.best.unserved else 1.0 - share(*POLISH)
        if (found := spare_routes(team, outfitter, reached, last)) is None:
            break
        team.offer(reached := found)
        if team.cautious:  # the squeeze moved more riders than it had to
            reached = cool(team, found, share(*WARM_UP))
            if reached.cost > team.best.cost + 1:
                break
    if team.proven:  # perhaps by a plan of the exact model
        team.offer(_first_plan(team.setup, team.job))
    cool(team, team.best, share(POLISH[0], 1.0) if team.proven else 1.0)


def _first_plan(setup: Setup, job: Job) -> Found:
    """Whatever holds of the start, with the other parties inserted, the hardest first."""
    worker, start, parties = (
        Worker(setup.day, job.seed),
        job.incumbent.plan or job.start,
        setup.day.parties,
    )
    typical = float(parties["far"].mean()) if len(parties) else 0.0
    route = 1.5 * typical + setup.day.rules.visit + 1.0
    move = 100 * route
    route *= 100 * setup.instance.rules.moves_per_route if start else 1
    worker.begin(setup.trips(start) if start else {}, route, move, 0.0, 1.0)
    order = np.lexsort((-parties["far"], -parties["wheelchairs"], -parties["regulars"]))
    for some in np.array_split(order, 1 + len(order) // 200):
        worker.insert(some)
        if job.incumbent.stop.is_set() or time.monotonic() > job.deadline + _OVERTIME:
            break
    return worker.current(1 / setup.instance.rules.moves_per_route)
