"""`insertion`: each call goes where it adds the fewest minutes lost, or is refused."""

from paratransit.heuristics.lns.search import initial_solution
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.lns.worker import Worker
from paratransit.heuristics.online.evaluation import LOST_FIRST
from paratransit.heuristics.online.policy import Policy
from paratransit.heuristics.online.static import SHORTLIST, PlanPoster, set_up
from paratransit.instances.booking import in_call_order
from paratransit.plans.job import Job

POLICY = Policy(LOST_FIRST, SHORTLIST)

prepare = set_up


def run(setup: Setup, job: Job) -> None:
    insert_calls(setup, job, PlanPoster(setup, job.incumbent))


def insert_calls(setup: Setup, job: Job, poster: PlanPoster) -> Worker:
    """Insert the requests in the order of their calls, into the starting plan, and post it."""
    order = in_call_order(setup.instance) if len(setup.data.vehicles) else []
    worker = initial_solution(setup, job, order)
    poster.post(worker.best().routes)
    return worker
