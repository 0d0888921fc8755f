"""Every setting, with its type, range and default: what settings.toml and --set may say."""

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
    window: Amount = 30.0
    service: Amount = 0.0
    ride_constant: Amount | None = None
    ride_factor: Amount | None = None
    max_wait: Amount | None = None
    max_delay: Amount | None = None
    period: Annotated[float, Meta(ge=1, le=1440)] | None = None


class Costs(Section, frozen=True):
    """The price of a minute. None takes the problem's own default."""

    travel: Amount | None = None
    excess_ride: Amount | None = None
    wait: Amount | None = None
    delay: Amount | None = None
    duration: Amount | None = None
    window_violation: Amount | None = None
    ride_violation: Amount | None = None
    duration_violation: Amount | None = None
    car: Amount | None = None
    van: Amount | None = None
    taxi: Amount | None = None
    """These three price a unit of distance, and `taxi_fee` a request."""
    taxi_fee: Amount | None = None
    beta: Annotated[float, Meta(ge=1, le=MAX_NUMBER)] | None = None
    """The factor on a taxi that is ordered on the day."""


class Settings(Section, frozen=True):
    problem: Literal["darp", "soft", "multidepot", "online", "two-run", "day-ahead"] = "darp"
    trips: str | None = None
    day: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    """Pairs of our name and the user's header, since settings must hash."""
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
    recourse: Literal["greedy", "optimal"] = "greedy"
    late: LateSettings = LateSettings()
    scenarios: ScenarioSettings = ScenarioSettings()
    tolerance: Amount = 1e-6


READING = ("trips", "day", "columns", "travel", "rules.window", "rules.service", "grid", "late")
"""Settings that are spent in reading an instance, and so cannot be changed afterwards."""
