"""A plan: who is served by which vehicle, in what order and when."""

from typing import Literal

from msgspec import Struct

from paratransit.plans.document import Document

Kind = Literal["pickup", "dropoff"]


class Stop(Struct, frozen=True, omit_defaults=True):
    """A pickup or a drop-off. All times in a plan are minutes after midnight.

    Attributes:
        request: The request's id.
        kind: "pickup" or "dropoff".
        time: When service starts. None leaves it to the checker to find a time.
        left_at: In a replayed on-line plan, when the vehicle set off towards the stop.
        cancelled: In an on-line plan, whether the vehicle makes the stop although the rider has
            cancelled.
    """

    request: str
    kind: Kind
    time: float | None = None
    left_at: float | None = None
    cancelled: bool = False


class Route(Struct, frozen=True, omit_defaults=True):
    """The stops that one vehicle makes.

    Attributes:
        vehicle: The vehicle's name, as in "van#1".
        stops: In the order in which they are made.
        start: When the vehicle leaves its depot. Two-run and day-ahead routes have no depot, and
            start at their first stop. None leaves it open.
        end: When the vehicle is back, or else when its last service ends. None leaves it open.
        run: "A" or "B" in a two-run plan, and None elsewhere.
    """

    vehicle: str
    stops: tuple[Stop, ...]
    start: float | None = None
    end: float | None = None
    run: str | None = None

    @property
    def times(self) -> list[float | None]:
        """The start, each stop's time, and the end."""
        return [self.start, *(stop.time for stop in self.stops), self.end]

    @property
    def timed(self) -> bool:
        """Whether the route has all its times."""
        return None not in self.times

    def without_times(self) -> "Route":
        """The same stops in the same order, with every time left open."""
        stops = tuple(Stop(s.request, s.kind, cancelled=s.cancelled) for s in self.stops)
        return Route(self.vehicle, stops, run=self.run)


class Unserved(Struct, frozen=True):
    """A request that a plan leaves out.

    Attributes:
        request: The request's id.
        reason: Why, in words for a planner. `solve` fills it in where it is empty.
    """

    request: str
    reason: str = ""


class Plan(Document, frozen=True):
    """Who is served by which vehicle. Each request is in one route, or in one of the two lists.

    Attributes:
        routes: One for each vehicle that drives. Two-run and day-ahead vehicles may have several.
        unserved: The requests that are left out.
        subcontracted: The ids of the requests that a day-ahead plan gives to taxis today.
    """

    routes: tuple[Route, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    subcontracted: tuple[str, ...] = ()
