"""The instance of darp, soft, multidepot and online: requests, vehicles, travel and settings.

Times of day are minutes after midnight, and may pass 1440. Lengths of time are minutes.
"""

import math
from dataclasses import dataclass, field

from paratransit.instances.settings import Settings
from paratransit.instances.travel.metrics import Travel

Load = tuple[int, ...]
"""A count for each of the instance's `spaces`."""


@dataclass(frozen=True, slots=True)
class End:
    """The pickup or the drop-off of a request."""

    place: int
    """Its number in the instance's `travel`."""
    earliest: float = 0.0
    latest: float = math.inf
    """The window within which service starts."""
    service: float = 0.0
    """Minutes that the vehicle stays."""


@dataclass(frozen=True, slots=True)
class Request:
    """A trip that is asked for."""

    id: str
    """Unique in the instance. Plans name the request by it."""
    pickup: End
    dropoff: End
    load: Load = (1,)
    """The room that it takes, from pickup to drop-off."""
    max_ride: float | None = None
    """Minutes from the end of pickup service to the start of drop-off. None: by [rules]."""
    booked_at: float | None = None
    """The time of the call, for the online problem. None: known before the day."""
    notes: tuple[tuple[str, str], ...] = ()
    """The headers and cells of the columns that planning does not use."""


@dataclass(frozen=True, slots=True)
class Vehicle:
    """One vehicle, which drives at most one route."""

    name: str
    """Unique in the instance: its row's id and a count, as in van#2."""
    depot: int
    """The place where its route starts and ends."""
    layouts: tuple[Load, ...]
    """Capacities, of which one is chosen for the day."""
    earliest: float = 0.0
    latest: float = math.inf
    """The shift: it leaves the depot and is back between the two."""
    max_duration: float = math.inf
    """Minutes from leaving the depot to coming back."""
    fixed_cost: float = 0.0
    """Paid if it drives, in the unit of the objective."""


@dataclass(frozen=True)
class Instance:
    """One day to plan. It has no name, so that no solver can recognise a benchmark."""

    requests: tuple[Request, ...] = field(repr=False)
    vehicles: tuple[Vehicle, ...] = field(repr=False)
    travel: Travel = field(repr=False)
    """Distances and minutes between the places that requests and vehicles name."""
    spaces: tuple[str, ...] = ("seats",)
    """The kinds of capacity, such as seats and wheelchairs, in the order of every `Load`."""
    settings: Settings = field(default_factory=Settings)
    """The problem, its rules and costs, and the parameters of methods."""

    @property
    def problem(self) -> str:
        return self.settings.problem

    def ride_terms(self, request: Request) -> tuple[float, float]:
        """The constant (minutes) and the factor on the direct trip that limit the ride."""
        if request.max_ride is not None:
            return request.max_ride, 0.0
        return self.settings.rules.ride_terms

    def ride_limit(self, request: Request, leave: float | None = None) -> float:
        """The longest ride allowed, which may be infinite, if pickup service ends at `leave`.

        With no `leave`, a limit that no time of day exceeds.
        """
        constant, factor = self.ride_terms(request)
        if not factor:
            return constant
        trip = request.pickup.place, request.dropoff.place
        if leave is None:
            return constant + factor * self.travel.most_minutes(*trip)
        return constant + factor * self.travel.minutes(*trip, leave)
