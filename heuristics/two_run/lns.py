"""`lns` for two runs: construction, fleet minimisation, then annealing on the driving."""

from dataclasses import replace

import numpy as np

from paratransit.heuristics.lns.driver import construct
from paratransit.heuristics.two_run.data import Party, pack, with_previous_vehicles
from paratransit.heuristics.two_run.driver import TwoRunDriver
from paratransit.heuristics.two_run.fleet_minimisation import remove_route, serve_all
from paratransit.heuristics.two_run.fleet_selection import FleetSelector
from paratransit.heuristics.two_run.setup import Setup, can_ride_alone, servable_homes
from paratransit.heuristics.two_run.worker import Snapshot, Worker
from paratransit.instances.two_run.instance import TwoRun
from paratransit.instances.two_run.unservable import unservable
from paratransit.models.two_run import fleet
from paratransit.models.two_run.demand import Demand
from paratransit.plans.job import Job
from paratransit.plans.two_run.routes import vehicles_of

# Iterations for each party, and the most that they may be of the job.
WARM_UP = 100, 0.2
POLISH = 400, 0.2
FEWEST_ITERATIONS = 5_000
PATIENCE = 0.25
"""The share of the job that may pass with no further rider served."""


def prepare(instance: TwoRun) -> tuple[Setup, Demand]:
    """Pack and compile. A home is one party, unless it may have to split or leave a rider."""
    parties: list[Party] = []
    for home in servable_homes(instance, unservable(instance)):
        together = instance.some_vehicle_holds(instance.homes[home[0].home])
        parties += [home] if together and can_ride_alone(instance, home) else [[r] for r in home]
    setup = Setup(instance, parties, pack(instance, parties))
    worker = Worker(setup.data, 0)
    worker.load_routes({})
    worker.insert(np.empty(0, np.int64))
    return setup, fleet.prepare(instance)


def run(prepared: tuple[Setup, Demand], job: Job) -> None:
    setup, demand = prepared
    numbers = {van.name: number for number, van in enumerate(setup.instance.vehicles)}
    before = {id: numbers.get(name, -1) for id, name in vehicles_of(job.start).items()}
    setup = replace(setup, data=with_previous_vehicles(setup.data, setup.parties, before))
    first = _first_plan(setup, job)
    setup.post(job, first)
    if not setup.parties:
        return
    with TwoRunDriver(setup, job, first, FleetSelector(demand)) as driver:
        _improve(driver)
    if driver.proven:  # so that a proof which runs beside the search ends too
        job.incumbent.stop.set()


def _improve(driver: TwoRunDriver) -> None:
    def share(each: int, most: float) -> float:
        iterations = max(each * len(driver.setup.parties), FEWEST_ITERATIONS)
        return min(iterations / driver.total_iterations, most)

    driver.measure_rate()
    driver.anneal(driver.best, share(*WARM_UP))
    serve_all(driver, PATIENCE)
    reached = driver.best
    while True:
        last = 0.5 if driver.best.unserved else 1.0 - share(*POLISH)
        if (found := remove_route(driver, reached, last)) is None:
            break
        driver.offer(reached := found)
        if driver.moves_matter:  # fleet minimisation moved more riders than it had to
            reached = driver.anneal(found, share(*WARM_UP))
            if reached.cost > driver.best.cost + 1:
                break
    if driver.proven:  # perhaps by a plan of the exact model
        driver.offer(_first_plan(driver.setup, driver.job))
    driver.anneal(driver.best, share(POLISH[0], 1.0) if driver.proven else 1.0)


def _first_plan(setup: Setup, job: Job) -> Snapshot:
    """The feasible part of the starting plan, then the other parties, the hardest first."""
    worker, parties = Worker(setup.data, job.seed), setup.data.parties
    start = job.incumbent.plan or job.start
    typical = float(parties["direct"].mean()) if len(parties) else 0.0
    route = 1.5 * typical + setup.data.rules.visit + 1.0
    move = 100 * route
    route *= 100 * setup.instance.rules.moves_per_route if start else 1
    worker.begin(setup.tours(start) if start else {}, route, move, 0.0, 1.0)
    order = np.lexsort((-parties["direct"], -parties["wheelchairs"], -parties["previous_riders"]))
    construct(job, worker.insert, order)
    return worker.current(1 / setup.instance.rules.moves_per_route)
