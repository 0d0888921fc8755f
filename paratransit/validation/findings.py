"""What `validate` answers."""

from statistics import fmean

from msgspec import Struct

from paratransit.plans.document import Document
from paratransit.problems.problem import Method
from paratransit.validation.trial import Trial


class Fault(Struct, frozen=True):
    """The first case on which a method failed one check. `folder` holds it, shrunk."""

    method: str
    check: str
    message: str
    case: int
    folder: str | None


class Record(Struct, frozen=True):
    """One method's runs. Gaps are to the optimum by brute force, as a share of the greater.

    `compared` counts the runs that have a gap, and `missed` those that gave no full plan, or no
    bound, though the case has an optimum.
    """

    method: str
    kind: str
    runs: int
    refused: int
    faults: int
    compared: int
    missed: int
    at_optimum: int
    mean_gap: float | None
    worst_gap: float | None
    mean_seconds: float | None


class Validation(Document, frozen=True):
    problem: str
    seed: int
    cases: int
    infeasible: int
    seconds: float
    passed: bool
    methods: tuple[Record, ...]
    faults: tuple[Fault, ...]


def record(method: Method, trials: list[tuple[Trial, bool]]) -> Record:
    """Each trial comes with whether its case has an optimum."""
    gaps = [trial.gap for trial, _ in trials if trial.gap is not None]
    seconds = [trial.result.seconds for trial, _ in trials if trial.result]
    refused = sum(trial.refusal is not None for trial, _ in trials)
    return Record(
        method=method.name,
        kind=method.role,
        runs=len(trials) - refused,
        refused=refused,
        faults=sum(bool(trial.findings) for trial, _ in trials),
        compared=len(gaps),
        missed=sum(solvable and bool(t.result) and t.gap is None for t, solvable in trials),
        at_optimum=gaps.count(0.0),
        mean_gap=fmean(gaps) if gaps else None,
        worst_gap=max(gaps, default=None),
        mean_seconds=fmean(seconds) if seconds else None,
    )
