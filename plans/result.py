"""The answer that every method gives."""

from typing import Any, Literal

import msgspec
from msgspec import Struct

from paratransit.plans.plan import Plan

FORMAT = 1

Status = Literal["optimal", "feasible", "partial", "infeasible", "unknown"]

_ENCODER = msgspec.json.Encoder(enc_hook=lambda number: number.tolist())  # numpy's, in details


class SolverError(RuntimeError):
    """A method gave a plan that the checker failed, or a bound above a checked plan."""


class Document(Struct, frozen=True):
    def to_json(self) -> str:
        return msgspec.json.format(_ENCODER.encode(self), indent=2).decode()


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
    terms: dict[str, float] = {}
    details: dict[str, Any] = {}
    """Figures that only some problems or methods have."""
    plan: Plan | None = None
    calls: tuple[Call, ...] | None = None
    """Only a replay has them."""
