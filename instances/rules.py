"""The rules that an instance can use, worked out from its data.

Every field of a request or a vehicle belongs to a rule here, or only describes it. Checkers and
methods list the rules that they support, so a new rule is refused by all until they list it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any

RULES: list["Rule"] = []
"""Every rule, in the order in which messages name them."""

DESCRIPTIVE_FIELDS = ("id", "name", "notes", "place", "pickup", "dropoff")
"""The fields that say who and where, and constrain nothing."""


@dataclass(frozen=True, eq=False)
class Rule:
    """A constraint or a cost. Creating one adds it to `RULES`."""

    description: str
    """What a refusal calls it, with the columns or settings that turn it on."""
    fields: tuple[str, ...] = ()
    """The fields that it reads, as in "Request.max_ride"."""
    condition: Callable[[Any], bool] | None = None
    """Whether an instance uses it. By default, whether one of its fields is not at its default."""
    relaxable: bool = True
    """Whether no plan costs more without it, so that a bound may leave it out.

    That is so of a rule that only forbids. It is not so of one that can make a plan cheaper.
    """

    def __post_init__(self) -> None:
        RULES.append(self)

    def used_by(self, instance: Any) -> bool:
        if self.condition is not None:
            return self.condition(instance)
        for records in _records(instance):
            for kind in set(map(type, records)):
                for field in fields(kind):
                    if f"{kind.__name__}.{field.name}" in self.fields and any(
                        getattr(record, field.name, field.default) != field.default
                        for record in records
                    ):
                        return True
        return False


def _records(instance: Any) -> Iterator[Sequence[Any]]:
    """The vehicles, the requests, and each of the records that requests hold."""
    yield instance.vehicles
    yield (requests := instance.requests)
    for part in ("pickup", "dropoff", "facility"):
        if requests and hasattr(requests[0], part):
            yield list(map(attrgetter(part), requests))


def rules_used(instance: Any, without: Iterable[Rule] = ()) -> list[Rule]:
    """The rules that the instance uses, apart from those in `without`."""
    skipped = set(without)
    return [rule for rule in RULES if rule not in skipped and rule.used_by(instance)]


def _ride_limit_binds(instance: Any) -> bool:
    if not hasattr(instance, "ride_limit"):  # two-run and day-ahead, whose settings limit rides
        return True
    return any(
        instance.ride_limit(r) < r.dropoff.latest - r.pickup.earliest - r.pickup.service
        for r in instance.requests
    )


def _duration_binds(instance: Any) -> bool:
    limited = (vehicle for vehicle in instance.vehicles if hasattr(vehicle, "max_duration"))
    return any(vehicle.max_duration < vehicle.latest - vehicle.earliest for vehicle in limited)


TIME_WINDOWS = Rule(
    "time windows", ("End.earliest", "End.latest", "Facility.earliest", "Facility.latest")
)
SERVICE_TIMES = Rule("service times (service)", ("End.service",), relaxable=False)
CAPACITY = Rule(
    "seats and wheelchair places", ("Request.load", "Rider.mobility", "OwnVehicle.kind")
)
DEPOTS = Rule("depots", ("Vehicle.depot",), relaxable=False)
SHIFTS = Rule("shifts", ("Vehicle.earliest", "Vehicle.latest", "OwnVehicle.shifts"))
FIXED_COSTS = Rule("vehicles' fixed costs (fixed_cost)", ("Vehicle.fixed_cost",))
TIME_DEPENDENT_TRAVEL = Rule(
    "travel times that vary with the time of day (speeds.csv)",
    condition=lambda instance: instance.travel.varies,
    relaxable=False,
)
SEAT_LAYOUTS = Rule(
    "a second seat layout (alt_seats, alt_wheelchairs)",
    ("Vehicle.layouts", "Van.layouts"),
    lambda instance: any(len(getattr(v, "layouts", ())) > 1 for v in instance.vehicles),
    relaxable=False,
)
RIDE_LIMITS = Rule(
    "ride limits (max_ride, ride_constant, ride_factor)", ("Request.max_ride",), _ride_limit_binds
)
ROUTE_DURATION = Rule(
    "a limit on a route's duration (max_duration)", ("Vehicle.max_duration",), _duration_binds
)
BOOKING_TIMES = Rule("the times of calls (booked_at)", ("Request.booked_at",))
RUNS = Rule("two runs to facilities", ("Rider.facility", "Facility.run"))
CLUSTERING = Rule(
    "the clustering of tomorrow's requests (clustering=true)",
    condition=lambda instance: instance.problem == "day-ahead" and instance.settings.clustering,
    relaxable=False,
)

STANDARD = frozenset(
    {
        *(TIME_WINDOWS, SERVICE_TIMES, CAPACITY, DEPOTS, SHIFTS, FIXED_COSTS),
        *(SEAT_LAYOUTS, RIDE_LIMITS, ROUTE_DURATION),
    }
)
"""The textbook rules, at constant speeds. Nearly every method lists this set, so add no rule."""
ANY_SPEEDS = STANDARD | {TIME_DEPENDENT_TRAVEL}
