"""Inserting two requests at once, where neither fits alone.

One's stop can be the other's shortcut on a matrix that breaks the triangle inequality, or can fill
a wait that is not allowed. Insertion one by one never finds such a pair.
"""

from collections.abc import Iterator
from itertools import accumulate, islice, permutations

from paratransit.heuristics.lns.fragments import fragments
from paratransit.heuristics.lns.routing_driver import RoutingDriver
from paratransit.heuristics.lns.search_data import SearchData
from paratransit.heuristics.lns.worker import Routes, Worker

_WORK = 200_000
"""Tries, times the requests and vehicles: each try loads a whole solution."""


def insert_pairs(driver: RoutingDriver) -> None:
    """Add pairs of unserved requests to the best solution, for as long as one is found."""
    data = driver.setup.data
    worker, tries = Worker(driver.setup.rules, data, 0), _WORK // len(data.stops)
    while driver.best.unserved > 1:
        for routes in islice(_with_a_pair(data, driver.best.routes), tries):
            if driver.job.over:
                return
            worker.load_routes(routes)
            if worker.state["unserved"] < driver.best.unserved:
                driver.offer(worker.best())
                break
        else:
            return


def _with_a_pair(data: SearchData, routes: Routes) -> Iterator[Routes]:
    """Each way to put a shared ride of two unserved requests where a vehicle is empty."""
    n, kinds = data.requests, data.vehicles["kind"].tolist()
    unserved = sorted(set(range(n)).difference(*routes))
    idle = {kinds[vehicle]: vehicle for vehicle, route in enumerate(routes) if not route}
    for vehicle in [*idle.values(), *(v for v, route in enumerate(routes) if route)]:
        route = routes[vehicle]
        for cut in accumulate(map(len, fragments(route, n)), initial=0):
            for a, b in permutations(unserved, 2):
                for pair in ((a, b, n + a, n + b), (a, b, n + b, n + a)):
                    longer = [*route[:cut], *pair, *route[cut:]]
                    yield [*routes[:vehicle], longer, *routes[vehicle + 1 :]]
