"""The setting `tolerance`, which excuses rounded times in a given plan and nothing else."""

from collections.abc import Callable

from paratransit.instances.rounding import ALLOWANCE, FLOAT_ERROR
from paratransit.instances.settings import Settings
from paratransit.plans.checker.verdict import UNDECIDED, Violation


def given_tolerance(settings: Settings) -> float:
    """Minutes by which a given time may be off. A solver's own times may use up the allowance."""
    return max(settings.tolerance, ALLOWANCE) + 2 * FLOAT_ERROR


def slack(is_upper_limit: bool, tolerance: float = 0.0) -> float:
    """Minutes by which a rule may be missed, as `instances.rounding` defines it."""
    return max(ALLOWANCE if is_upper_limit else 0.0, tolerance) + FLOAT_ERROR


def excusing_rounded_times(
    settings: Settings,
    has_times: bool,
    violations: Callable[[float], list[Violation]],
    without_times: Callable[[], list[Violation]],
) -> list[Violation]:
    """One route's violations of the rules of time.

    `violations(tolerance)` judges the route with the times that it has. Where they pass only
    thanks to the tolerance, they must be a rounding of some valid timetable, so the order of the
    stops is also judged `without_times`.
    """
    if not (exact := violations(0.0)) or not has_times:
        return exact
    rounded = violations(given_tolerance(settings))
    return rounded or [fault for fault in without_times() if fault.rule != UNDECIDED]
