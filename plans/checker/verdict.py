"""What the checker says of a plan."""

from typing import Any

from msgspec import Struct

from paratransit.plans.document import Document


class Violation(Struct, frozen=True):
    rule: str
    vehicle: str | None
    request: str | None
    message: str


class Verdict(Document, frozen=True):
    """A plan that lists requests as unserved breaks no rule by that. They are in `unserved`."""

    feasible: bool | None
    """None: undecided. Only a plan without times, on speeds that vary, can be that."""
    objective: float
    terms: dict[str, float]
    violations: tuple[Violation, ...]
    unserved: tuple[str, ...]
    measures: dict[str, Any] = {}  # noqa: RUF012 (msgspec copies it)
    """Figures that describe the plan and are no part of its cost."""
    interval: tuple[float, float] | None = None
    """The 95% interval of an objective that is estimated from scenarios."""
