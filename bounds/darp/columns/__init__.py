"""The `columns` bound: the linear relaxation of set covering with whole routes.

`network` relaxes the instance, `search` is the labelling algorithm, and `recombination` joins known
fragments. `generation` holds the master, and `ascent` fits exact pricing to the time.
"""

import numpy as np

from paratransit.bounds.column_generation.proximal import compile_kernel
from paratransit.bounds.darp.columns.ascent import certificates
from paratransit.bounds.darp.columns.fleet import raise_fleet_bound
from paratransit.bounds.darp.columns.generation import RouteGeneration
from paratransit.bounds.darp.columns.network import Networks
from paratransit.bounds.darp.columns.pricing import Pricer
from paratransit.bounds.darp.columns.travel import compile_travel
from paratransit.bounds.darp.preprocessing import Preprocessed, load_tables, preprocess
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.errors import InputError
from paratransit.instances.routing import End, Instance, Request, Vehicle
from paratransit.instances.travel.metrics import Floats, Plane
from paratransit.plans.job import Job

NAME = "columns"
MAX_REQUESTS = 3_000
"""The network has full tables of cost and time."""


def prepare(instance: Instance) -> None:
    if len(instance.requests) > MAX_REQUESTS:
        raise InputError(f"columns takes at most {MAX_REQUESTS:,} requests. Use workload.")
    load_tables(instance)
    compile_travel(pack(instance))
    compile_pricing()


def compile_pricing() -> None:
    """Compile or load the kernels, on a day of one request."""
    compile_kernel()
    trip, vehicle = Request("", End(0), End(1)), Vehicle("", 0, ((1,),))
    networks = Networks(pack(Instance((trip,), (vehicle,), Plane(((0, 0), (0, 1))))), Job())
    RouteGeneration(networks, Pricer(64), np.zeros(1), 1, np.ones(1)).improve(
        Job(), 1, (1, 1), (1, 1)
    )


def run(instance: Instance, job: Job) -> None:
    if problem := preprocess(instance, job, NAME):
        raise_bound(problem, job)


def raise_bound(problem: Preprocessed, job: Job) -> RouteGeneration | None:
    """Post rising bounds on cost and, where vehicles cost money, on their number.

    Returns the column generation as it ended, or None if it did not begin.
    """
    if problem.infeasible or job.over:
        return None
    networks = Networks(problem.data, job)
    if job.over:
        return None
    fixed = np.array([own.fixed_cost for own in networks.classes])
    guess, fewest = first_duals(problem, networks), problem.arcs.fewest
    # Where fixed costs are most of the cost, the number of vehicles is most of the bound.
    urgent = fixed.min() * fewest > guess.sum()
    guess += 0 if urgent else fixed.min() * fewest / len(guess)
    generation = RouteGeneration(networks, Pricer(), fixed, fewest, guess)
    generation.follow(problem.data, job)
    if urgent:
        raise_fleet_bound(problem, generation, job.part(0.3), NAME)
        generation.master.rhs[generation.total] = problem.arcs.fewest
        generation.master.centre[generation.total] = fixed.min()
    pending = fixed.any() and not urgent
    for found in () if problem.infeasible else certificates(generation, job):
        problem.post(found.bound, NAME)
        job.incumbent.columns = generation.solution()
        generation.follow(problem.data, job)
        unlimited = np.isinf(generation.master.dual_upper[0])
        whole = unlimited and found.searched.sum() >= 0.9 * generation.request_duals.sum()
        if pending and whole and 20 * found.seconds < job.seconds_left:
            raise_fleet_bound(problem, generation, job.part(0.25), NAME)
            pending = False
        generation.master.rhs[generation.total] = problem.arcs.fewest
        if problem.infeasible:
            break
    return generation


def first_duals(problem: Preprocessed, networks: Networks) -> Floats:
    """A guess at the driving that each request causes: a share of a tour for it alone."""
    n, cost = networks.start, networks.of_class(0).cost
    pickups, dropoffs = np.arange(n), np.arange(n + 1, 2 * n + 1)
    alone = cost[n, pickups] + cost[pickups, dropoffs] + cost[dropoffs, -1]
    return np.maximum(alone / n**0.28, 1e-6 * problem.most_costs[-1] / n**2)
