"""What the checker says of a plan."""

from typing import Any

from msgspec import Struct

from paratransit.plans.document import Document

UNDECIDED = "undecided"
"""The rule of a violation that is neither proved nor ruled out."""


class Violation(Struct, frozen=True):
    """One broken rule.

    Attributes:
        rule: The rule's name, such as "window" or "capacity".
        vehicle: The name of the vehicle whose route breaks it, if there is one.
        request: The id of the request concerned, if there is one.
        message: What is wrong, and by how much.
    """

    rule: str
    vehicle: str | None
    request: str | None
    message: str


class Verdict(Document, frozen=True):
    """Whether a plan keeps the rules, and what it costs.

    Attributes:
        feasible: Whether it breaks no rule. None if that could not be decided, which happens only
            to a plan that lacks times, on speeds that vary.
        objective: Its cost, also where it breaks rules.
        terms: The parts of the cost, by name.
        violations: Every rule that it breaks.
        unserved: The ids of the requests that it lists as unserved. That breaks no rule.
        measures: Figures that describe the plan and are no part of its cost.
        interval: The 95% interval of an objective that is estimated from scenarios.
    """

    feasible: bool | None
    objective: float
    terms: dict[str, float]
    violations: tuple[Violation, ...]
    unserved: tuple[str, ...]
    measures: dict[str, Any] = {}  # noqa: RUF012 (msgspec copies it)
    interval: tuple[float, float] | None = None


def decide(violations: list[Violation]) -> tuple[bool | None, tuple[Violation, ...]]:
    """Whether a plan is feasible, or None if that is undecided, and the violations proved."""
    proved = tuple(violation for violation in violations if violation.rule != UNDECIDED)
    return None if violations and not proved else not proved, proved
