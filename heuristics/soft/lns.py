"""`lns` for the soft problem."""

from paratransit.heuristics.lns.annealing import Moves
from paratransit.heuristics.lns.search import compile_engine, search
from paratransit.heuristics.lns.search_data import EXHAUSTIVE_REQUESTS, pack_search_data
from paratransit.heuristics.lns.setup import Setup
from paratransit.heuristics.soft.evaluation import SoftRules
from paratransit.heuristics.soft.timing.cost_data import new_workspace, pack_costs
from paratransit.instances.arrays.problem_data import pack
from paratransit.instances.routing import Instance

_SHORTLIST = 2
_MOVES = Moves(cross_exchange=0.3)


def prepare(instance: Instance) -> Setup:
    problem, n = pack(instance), len(instance.requests)
    rules = SoftRules(pack_costs(problem, problem.fleet), new_workspace(n), n)
    minutes = instance.travel.minutes_table
    data = pack_search_data(problem, minutes, _SHORTLIST, exhaustive=n <= EXHAUSTIVE_REQUESTS)
    setup = Setup(problem, rules, data, timed=True, moves=_MOVES, end_temperature=0.06)
    compile_engine(setup)
    return setup


run = search
