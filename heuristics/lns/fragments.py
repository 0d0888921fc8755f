"""Fragments, the parts of a route between moments when the vehicle is empty, and a route pool."""

from collections.abc import Iterator, Sequence

from paratransit.heuristics.lns.worker import Snapshot

MAX_ROUTES = 100_000

Fragment = tuple[int, ...]


def fragments(route: Sequence[int], requests: int) -> Iterator[Fragment]:
    first, aboard = 0, 0
    for position, stop in enumerate(route, start=1):
        aboard += 1 if stop < requests else -1
        if not aboard:
            yield tuple(route[first:position])
            first = position


class RoutePool:
    """Keeps each route with the cost of the best solution that held it. Threads may add at once."""

    def __init__(self, requests: int) -> None:
        self._requests = requests
        self._routes: dict[tuple[int, tuple[int, ...]], tuple[int, float]] = {}

    def add(self, solution: Snapshot) -> None:
        rank = (solution.unserved, solution.cost)
        for route in enumerate(map(tuple, solution.routes)):
            if route[1] and len(self._routes) < MAX_ROUTES:
                self._routes[route] = min(rank, self._routes.get(route, rank))

    def best(self, most: int) -> list[tuple[int, list[Fragment]]]:
        """Routes as their vehicle and fragments, the best first, up to `most` fragments in all."""
        seen: set[tuple[int, Fragment]] = set()
        routes = []
        for (vehicle, route), _ in sorted(self._routes.copy().items(), key=lambda entry: entry[1]):
            routes.append((vehicle, list(fragments(route, self._requests))))
            seen.update((vehicle, fragment) for fragment in routes[-1][1])
            if len(seen) >= most:
                break
        return routes
