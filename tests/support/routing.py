"""Plans written by hand."""

from paratransit import Plan, Route, Stop


def route(vehicle, text, times=None):
    """`route("v#1", "+a +b -a -b")`. The times are the start, each stop's, and the end."""
    words = text.split()
    start, *middle, end = times or [None] * (len(words) + 2)
    kinds = {"+": "pickup", "-": "dropoff"}
    stops = tuple(Stop(w[1:], kinds[w[0]], t) for w, t in zip(words, middle, strict=True))
    return Route(vehicle, stops, start, end)


def plan(*routes):
    return Plan(tuple(routes))
