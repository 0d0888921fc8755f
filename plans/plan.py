"""A plan: who is served by which vehicle, in what order and when."""

from typing import Literal

from msgspec import Struct

from paratransit.plans.document import Document

Kind = Literal["pickup", "dropoff"]


class Stop(Struct, frozen=True, omit_defaults=True):
    """`time` is the start of service, in minutes after midnight.

    `left_at`, in an on-line plan, is when the vehicle set off towards the stop. `cancelled` marks
    a stop that it still makes though the rider has called off.
    """

    request: str
    kind: Kind
    time: float | None = None
    left_at: float | None = None
    cancelled: bool = False


class Route(Struct, frozen=True, omit_defaults=True):
    """`start` and `end` are leaving and reaching the depot. Two-run routes have a `run`."""

    vehicle: str
    stops: tuple[Stop, ...]
    start: float | None = None
    end: float | None = None
    run: str | None = None

    @property
    def timed(self) -> bool:
        return None not in (self.start, self.end, *(stop.time for stop in self.stops))


class Unserved(Struct, frozen=True):
    request: str
    reason: str = ""


class Plan(Document, frozen=True):
    routes: tuple[Route, ...] = ()
    unserved: tuple[Unserved, ...] = ()
    subcontracted: tuple[str, ...] = ()
    """The requests that a day-ahead plan gives to taxis today."""
