"""Every setting, with its type, range and default: what settings.toml and --set may say."""

import math
from typing import Annotated, Literal

from msgspec import Meta

from paratransit.instances.limits import MAX_NUMBER
from paratransit.instances.settings import methods
from paratransit.instances.settings.methods import (
    DampSettings,
    GeneticSettings,
    OnlineSettings,
    SolverSettings,
)
from paratransit.instances.settings.section import Amount, Count, Positive, Section, Share

DEFAULT_SPEED_KMH = 30.0
DEFAULT_DETOUR = 1.3
MAX_SCENARIOS = 100_000


class Rules(Section, frozen=True):
    """[rules]: the service that riders get. All but `ride_factor` are in minutes."""

    window: Amount = 30.0
    """The width of a window, centred on a pickup_time or ending at an appointment_time."""
    service: Amount = 0.0
    """At each end of a trip that has no service time of its own."""
    ride_constant: Amount | None = None
    ride_factor: Amount | None = None
    """A ride without its own max_ride lasts at most constant + factor × the direct trip.

    If only one is given, the constant is 0 or the factor 1. If neither is, there is no limit.
    """
    max_wait: Amount | None = None
    """Multidepot: how long an empty vehicle may wait for a window to open. None: 30."""
    max_delay: Amount | None = None
    """Multidepot: how long after a window closes a vehicle may arrive. None: 30."""
    period: Annotated[float, Meta(ge=1, le=1440)] | None = None
    """Day-ahead: the length of the periods in which vehicles are counted. None: 15."""

    @property
    def ride_terms(self) -> tuple[float, float]:
        """The constant and the factor of the ride limit, with their defaults filled in."""
        if self.ride_constant is None and self.ride_factor is None:
            return math.inf, 0.0
        return self.ride_constant or 0.0, 1.0 if self.ride_factor is None else self.ride_factor


class Costs(Section, frozen=True):
    """[costs]: the weights of the objective. None takes the problem's own default."""

    travel: Amount | None = None
    """Soft and multidepot: for a minute of driving."""
    excess_ride: Amount | None = None
    """Soft and multidepot: for a minute of riding beyond the direct trip."""
    wait: Amount | None = None
    """Soft: for a minute that a rider waits aboard. Multidepot: for one that a vehicle waits."""
    delay: Amount | None = None
    """Multidepot: for a minute of arriving after a window closes."""
    duration: Amount | None = None
    """Soft: for a minute of a route."""
    window_violation: Amount | None = None
    """Soft: for a minute outside a window."""
    ride_violation: Amount | None = None
    """Soft: for a minute past a ride limit."""
    duration_violation: Amount | None = None
    """Soft: for a minute past a route's max_duration."""
    car: Amount | None = None
    van: Amount | None = None
    taxi: Amount | None = None
    """Day-ahead: these three are for a unit of distance."""
    taxi_fee: Amount | None = None
    """Day-ahead: for each request that goes by taxi."""
    beta: Annotated[float, Meta(ge=1, le=MAX_NUMBER)] | None = None
    """Day-ahead: the factor on the price of a taxi that is ordered on the day."""


class TravelSettings(Section, frozen=True):
    """[travel]: the source of distances and travel times."""

    speed: Positive | None = None
    """For places given by x and y: units a minute. None: 1."""
    speed_kmh: Positive | None = None
    """For places given by lat and lon (None: 30), and for GMNS links that have no speed."""
    detour: Positive | None = None
    """For places given by lat and lon: road distance over the great circle. None: 1.3."""
    matrix: str | None = None
    """The file or sheet of minutes between nodes."""
    network: str | None = None
    """An OpenStreetMap file or a GMNS folder."""
    max_snap: Positive | None = None
    """Metres that a place may lie from a road. None: 100 km in a table, and 1 km in a call."""
    interval: Annotated[float, Meta(ge=0.1, le=1440)] = 10.0
    """Minutes between the departures whose travel times are exact, where speeds vary."""


class TwoRunSettings(Section, frozen=True):
    """[two_run]: the rules of the two morning runs. The defaults are from Houle (2011)."""

    a_from: Amount | str = "06:30"
    """The first moment at which a pickup of run A may start."""
    b_from: Amount | str = "08:00"
    """The same for run B. Both are HH:MM, or minutes after midnight."""
    facility_visit: Amount = 5.0
    """Minutes of a stop at a facility, however many riders leave."""
    max_holding: Amount = 90.0
    """Minutes from the start of a rider's pickup to the end of the drop-off."""
    board_ambulatory: Amount = 2.5
    """Minutes for one ambulatory rider to board."""
    board_ambulatory_group: Amount = 3.0
    """Minutes in all for several ambulatory riders of one home."""
    board_assisted: Amount = 4.0
    """Minutes for a group with one rider who needs help."""
    board_assisted_each: Amount = 3.0
    """Minutes for each rider who needs help, in a group with several."""
    oversized_places: Annotated[int, Meta(ge=1, le=1000)] = 2
    """The wheelchair places that an oversized wheelchair takes."""
    moves_per_route: Positive = 10.0
    """In repairing a start, a route is worth moving this many riders to another vehicle."""


class LateSettings(Section, frozen=True):
    """[late]: the distribution of late requests of Cremers et al. (2008), section 5.1."""

    requests: Count | str | None = None
    """How many a day: a number, or a range such as "20-25"."""
    earliest: Amount | str = "07:00"
    latest: Amount | str = "10:00"
    """The earliest time of each pickup lies between the two: HH:MM, or minutes after midnight."""
    wheelchair: Share = 0.125
    """The probability that a late request has a wheelchair."""
    special: Share = 0.05
    """The probability that an end of a trip is at one given special place."""
    special_places: tuple[tuple[float, float] | int | str, ...] = ()
    """Points or nodes."""


class ScenarioSettings(Section, frozen=True):
    """[scenarios]: the samples of late requests."""

    training: Annotated[int, Meta(ge=1, le=MAX_SCENARIOS)] | None = None
    """How many scenarios the decision is chosen on. None: each method's own number."""
    fresh: Annotated[int, Meta(ge=0, le=MAX_SCENARIOS)] | None = None
    """How many it is evaluated on. With 0, the training sample also evaluates and bounds."""
    seed: Count = 0
    """Of the sampling, apart from the seed of the search."""


class Settings(Section, frozen=True):
    """All settings. A field that is a `Section` is the TOML table of that name."""

    problem: Literal["darp", "soft", "multidepot", "online", "two-run", "day-ahead"] = "darp"
    trips: str | None = None
    """The file of requests or riders, as "monday.csv" or "week.xlsx#Monday"."""
    day: str | None = None
    """The day to plan, where the table has several."""
    columns: tuple[tuple[str, str], ...] = ()
    """Our column names with the user's headers. They are pairs, since settings must hash."""
    travel: TravelSettings = TravelSettings()
    rules: Rules = Rules()
    costs: Costs = Costs()
    solver: SolverSettings = SolverSettings()
    genetic: GeneticSettings = GeneticSettings()
    construction: methods.ConstructionSettings = methods.ConstructionSettings()
    online: OnlineSettings = OnlineSettings()
    two_run: TwoRunSettings = TwoRunSettings()
    damp: DampSettings = DampSettings()
    grid: Annotated[int, Meta(ge=2, le=100)] | None = None
    """Day-ahead: places lie on a square grid with this many points a side, joined by streets."""
    clustering: bool = True
    """Day-ahead: whether requests may share a ride."""
    recourse: Literal["greedy", "optimal"] = "greedy"
    """Day-ahead: how routes are assigned to vehicles once the late requests are known."""
    late: LateSettings = LateSettings()
    scenarios: ScenarioSettings = ScenarioSettings()
    tolerance: Amount = 1e-6
    """Minutes by which the stated times of a given plan may be rounded."""
    depots: Literal["file", "four"] | None = None
    """Heterogeneous benchmarks: the file's own depot, or the standard four. None: guessed."""


READING = (
    *("trips", "day", "columns", "depots", "travel"),
    *("rules.window", "rules.service", "grid", "late"),
)
"""The settings and sections that apply while an instance is read, and cannot change after."""
