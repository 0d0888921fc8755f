"""Annealing on the true order of aims: riders served, then routes and moves, then driving."""

from paratransit.heuristics.lns.workers import SearchThread
from paratransit.heuristics.two_run.anneal import Batch, Moves
from paratransit.heuristics.two_run.desk import Found
from paratransit.heuristics.two_run.team import Team, Worker, step

STAGES = 8
"""The best plan so far is posted after each."""

# In units of a party's driving.
HOT, COLD = 0.6, 0.02
ROUTE_PRICE = 30.0
MOVE_PRICE = 15.0
HOT_REPAIR = 3.0


def cool(team: Team, start: Found, share: float) -> Found:
    """Spend this share of the job, and return the best plan that came of the start."""
    unit, began, best = team.unit, team.spent, start
    share = min(share, 1.0 - began)
    route = unit * (MOVE_PRICE / team.move_share if team.repairing else ROUTE_PRICE)
    route = route if team.repairing else max(route, 2 * team.detour)
    hot = HOT_REPAIR if team.repairing else HOT
    workers: dict[int, Worker] = {id(member): team.new_worker() for member in team.members}
    for worker in workers.values():
        worker.begin(
            start.trips, route, unit * MOVE_PRICE, 3 * max(route, unit * MOVE_PRICE) + team.detour
        )

    def work(member: SearchThread) -> Found:
        worker, found = workers[id(member)], best
        while member.has_time(until):
            temperature = unit * hot * (COLD / hot) ** ((member.budget.spent - began) / share)
            step(member, worker, Moves(), Batch(0, temperature, 0.0, found.unserved - 1), until)
            if worker.standing(team.move_share) < (found.unserved, found.cost, found.driving):
                found = worker.current(team.move_share)
        return found

    for stage in range(1, STAGES + 1):
        until = began + share * stage / STAGES
        best = min(team.each(work))
        team.offer(best)
    return best
