"""`lns` for the soft problem."""

from paratransit.heuristics.lns.anneal import Moves
from paratransit.heuristics.lns.search import compile_engine, search
from paratransit.heuristics.lns.search_data import EXHAUSTIVE_REQUESTS, fleet, pack_search_data
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.soft.evaluation import SoftRules
from paratransit.heuristics.soft.timing.tariff import new_sheet, pack_tariff
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

_SHORTLIST = 2
_MOVES = Moves(tail_swaps=0.3)


def set_up(instance: Instance) -> Setup:
    n = len(instance.requests)
    tariff = pack_tariff(instance, [vehicle for kind in fleet(instance) for vehicle in kind])
    data = pack_search_data(instance, instance.travel.minutes_table, _SHORTLIST)
    data = data._replace(exhaustive=n <= EXHAUSTIVE_REQUESTS)
    return Setup(
        instance, SoftRules(tariff, new_sheet(n), n), data, timed=True, moves=_MOVES, cold=0.06
    )


def prepare(instance: Instance) -> Setup:
    compile_engine(setup := set_up(instance))
    return setup


def run(setup: Setup, job: Job) -> None:
    search(setup, job)
