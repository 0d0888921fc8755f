"""The routing instance: requests, vehicles, travel and rules. It carries no name."""

import math
from dataclasses import dataclass, field

from paratransit.instances.settings import Settings
from paratransit.instances.travel.metrics import Travel

Load = tuple[int, ...]
"""A count for each of the instance's `spaces`."""


@dataclass(frozen=True, slots=True)
class End:
    """One end of a trip. The window is for the start of service, which takes `service` minutes."""

    place: int
    earliest: float = 0.0
    latest: float = math.inf
    service: float = 0.0


@dataclass(frozen=True, slots=True)
class Request:
    id: str
    pickup: End
    dropoff: End
    load: Load = (1,)
    max_ride: float | None = None
    """From the end of pickup service to the start of drop-off service. None: the rules decide."""
    booked_at: float | None = None
    notes: tuple[tuple[str, str], ...] = ()
    """The headers and cells of the columns that planning does not use."""


@dataclass(frozen=True, slots=True)
class Vehicle:
    name: str
    depot: int
    layouts: tuple[Load, ...]
    """Capacities, of which one is chosen for the day."""
    earliest: float = 0.0
    latest: float = math.inf
    max_duration: float = math.inf
    fixed_cost: float = 0.0


@dataclass(frozen=True)
class Instance:
    requests: tuple[Request, ...] = field(repr=False)
    vehicles: tuple[Vehicle, ...] = field(repr=False)
    travel: Travel = field(repr=False)
    spaces: tuple[str, ...] = ("seats",)
    settings: Settings = field(default_factory=Settings)

    @property
    def problem(self) -> str:
        return self.settings.problem

    def ride_terms(self, request: Request) -> tuple[float, float]:
        """A ride lasts at most the first, plus the second times the direct trip."""
        rules = self.settings.rules
        if request.max_ride is not None:
            return request.max_ride, 0.0
        if rules.ride_constant is None and rules.ride_factor is None:
            return math.inf, 0.0
        return rules.ride_constant or 0.0, 1.0 if rules.ride_factor is None else rules.ride_factor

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
