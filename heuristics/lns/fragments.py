"""A pool of the pieces of good routes: the stretches between moments when a vehicle is empty."""

from collections.abc import Iterator, Sequence

from paratransit.heuristics.lns.worker import Snapshot

MOST_ROUTES = 100_000

Fragment = tuple[int, ...]


class RoutePool:
    """Keeps each route with the cost of the best plan that held it. Threads may add at once."""

    def __init__(self, requests: int) -> None:
        self._requests = requests
        self._routes: dict[tuple[int, Fragment], tuple[int, float]] = {}

    def add(self, found: Snapshot) -> None:
        rank = (found.unserved, found.cost)
        for route in enumerate(map(tuple, found.routes)):
            if route[1] and len(self._routes) < MOST_ROUTES:
                self._routes[route] = min(rank, self._routes.get(route, rank))

    def best(self, most: int) -> list[tuple[int, list[Fragment]]]:
        """Routes as their vehicle and pieces, from the best plans first, up to `most` pieces."""
        seen: set[tuple[int, Fragment]] = set()
        routes = []
        for (vehicle, route), _ in sorted(self._routes.copy().items(), key=lambda entry: entry[1]):
            routes.append((vehicle, list(self.split(route))))
            seen.update((vehicle, piece) for piece in routes[-1][1])
            if len(seen) >= most:
                break
        return routes

    def split(self, route: Sequence[int]) -> Iterator[Fragment]:
        first, aboard = 0, 0
        for position, stop in enumerate(route, start=1):
            aboard += 1 if stop < self._requests else -1
            if not aboard:
                yield tuple(route[first:position])
                first = position
