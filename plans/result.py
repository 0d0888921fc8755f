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
    """One call of a replayed day.

    Attributes:
        request: The request's id.
        booked_at: When the call came, in minutes after midnight. None if it was known in advance.
        accepted: Whether the dispatcher took the request.
        milliseconds: The wall-clock time that the answer took.
    """

    request: str
    booked_at: float | None
    accepted: bool
    milliseconds: float


class Result(Document, frozen=True, kw_only=True):
    """A checked plan, a lower bound and their gap. What is not known is None.

    Attributes:
        format: The version of the stored format.
        problem: The problem's name, such as "darp".
        method: The method that was asked for.
        seed: The random seed of the run.
        seconds: Wall-clock time, without reading, compiling and checking.
        status: "optimal" if the bound meets the plan's cost; "feasible" if the plan serves every
            request; "partial" if it leaves some out; "infeasible" if there is no plan, and it is
            proven that none serves every request; "unknown" if there is no plan and no such proof.
        objective: The plan's cost, as the checker computes it.
        interval: The 95% interval of an objective that is estimated from scenarios.
        bound: No plan that serves every request costs less. In the on-line problem it bounds the
            refusals of any plan.
        bound_method: The method that gave the bound.
        gap: (objective − bound) / objective. A partial plan has none, except on-line.
        terms: The parts of the cost, by name.
        details: Figures that only some problems or methods have.
        plan: The plan, with its times and with a reason for each unserved request.
        calls: The calls of a replay, in the order in which they came.
    """

    format: int = FORMAT
    problem: str
    method: str
    seed: int
    seconds: float
    status: Status
    objective: float | None = None
    interval: tuple[float, float] | None = None
    bound: float | None = None
    bound_method: str | None = None
    gap: float | None = None
    terms: dict[str, float] = {}  # noqa: RUF012 (msgspec copies it)
    details: dict[str, Any] = {}  # noqa: RUF012
    plan: Plan | None = None
    calls: tuple[Call, ...] | None = None
