"""Every setting, with its type, range and default: what settings.toml and --set may say."""

import math
from typing import Annotated, Literal

from msgspec import Meta

from paratransit.instances.limits import MAX_NUMBER
from paratransit.instances.settings.construction import ConstructionSettings
from paratransit.instances.settings.damp import DampSettings
from paratransit.instances.settings.day_ahead import LateSettings, ScenarioSettings
from paratransit.instances.settings.genetic import GeneticSettings
from paratransit.instances.settings.online import OnlineSettings
from paratransit.instances.settings.section import Amount, Section
from paratransit.instances.settings.solver import SolverSettings
from paratransit.instances.settings.travel import TravelSettings
from paratransit.instances.settings.two_run import TwoRunSettings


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
    construction: ConstructionSettings = ConstructionSettings()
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
