"""`columns`: the capacity bound's program, with cuts from routes that keep the rules of time.

The program proposes the fewest routes in each layout. Column generation on each run finds a cut
that the proposal violates, which goes back into the program, whose every value is a bound.
"""

import math

from paratransit.bounds.column_generation import proximal
from paratransit.bounds.two_run import capacity, pricing
from paratransit.bounds.two_run.run_lp import RunLP
from paratransit.instances.two_run.instance import TwoRun
from paratransit.kernels.shortest_paths import compile_shortcuts
from paratransit.models.two_run.demand import Demand
from paratransit.plans.job import Job

NAME = "columns"
MAX_WORK = 60_000_000
"""Loads × parties², of one run. Past this, one table of pricing takes over a second."""
MAX_CELLS = 400_000
"""Loads × parties. The table then takes 200 MB."""


def prepare(instance: TwoRun) -> Demand:
    demand = capacity.prepare(instance)
    if _runs_to_price(demand):
        proximal.compile_kernel()
        pricing.compile_kernels()
        compile_shortcuts()
    return demand


def run(demand: Demand, job: Job) -> None:
    if (fleet := capacity.post_bound(demand, job)) is None or demand.finished(job):
        return
    runs = {run: RunLP(demand, run, fleet.rooms) for run in _runs_to_price(demand)}
    if not all(lp.reaches_all for lp in runs.values()):
        return demand.post(job, math.inf, NAME)
    while runs and not demand.finished(job):
        demand.post(job, bound := fleet.fewest_routes(job), NAME)
        if not math.isfinite(bound) or (routes := fleet.largest_layouts(bound, job)) is None:
            return
        cuts = ((run, runs[run].separate(routes[run], job)) for run in runs)
        if (found := next(((run, cut) for run, cut in cuts if cut), None)) is None:
            return
        fleet.cut(found[0], *found[1])


def _runs_to_price(demand: Demand) -> list[int]:
    """The runs that are small enough. The smaller comes first, since its cuts come sooner."""
    rooms = [layout for kind in demand.instance.kinds for layout in kind[0].layouts]
    runs = []
    for run, parties in enumerate(demand.parties):
        need, count = demand.instance.need(r for party in parties for r in party), len(parties)
        most = (min(max((room[k] for room in rooms), default=0), need[k]) for k in range(2))
        cells = math.prod(size + 1 for size in most) * count
        if count and cells <= MAX_CELLS and cells * count <= MAX_WORK:
            runs.append(run)
    return sorted(runs, key=lambda run: len(demand.parties[run]))
