"""The answer that every method gives."""

from typing import Any, Literal

from msgspec import Struct

from paratransit.plans.document import Document
from paratransit.plans.plan import Plan

FORMAT = 1

Status = Literal["optimal", "feasible", "partial", "infeasible", "unknown"]


class SolverError(RuntimeError):
    """A method gave a plan that the checker failed, or a bound above a checked plan."""


class Call(Struct, frozen=True):
    """One call of a replayed day, and how long its answer took."""

    request: str
    booked_at: float | None
    accepted: bool
    milliseconds: float


class Result(Document, frozen=True, kw_only=True):
    """A checked plan, a lower bound and their gap. What is not known is None."""

    format: int = FORMAT
    problem: str
    method: str
    seed: int
    seconds: float
    status: Status
    objective: float | None = None
    interval: tuple[float, float] | None = None
    """The 95% interval of an objective that is estimated from scenarios."""
    bound: float | None = None
    bound_method: str | None = None
    gap: float | None = None
    terms: dict[str, float] = {}  # noqa: RUF012 (msgspec copies it)
    details: dict[str, Any] = {}  # noqa: RUF012
    """Figures that only some problems or methods have."""
    plan: Plan | None = None
    calls: tuple[Call, ...] | None = None
    """Only a replay has them."""
