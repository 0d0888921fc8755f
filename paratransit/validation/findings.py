"""What `validate` answers."""

from statistics import fmean

from msgspec import Struct

from paratransit.plans.document import Document
from paratransit.problems.problem import Method
from paratransit.validation.trial import Trial


class Fault(Struct, frozen=True):
    """The first case on which a method failed one check.

    Attributes:
        method: The method's name.
        check: The check's name, such as "bound" or "reason".
        message: What the method said, and what the checker or brute force says.
        case: The case's number, from 1.
        folder: Where the case is saved, shrunk. None if it was given as a folder, or not saved.
    """

    method: str
    check: str
    message: str
    case: int
    folder: str | None


class Record(Struct, frozen=True):
    """One method's runs. Those with a starting plan are checked, but have no gap.

    Attributes:
        method: The method's name.
        kind: "heuristic", "exact" or "bound".
        runs: The cases that it took.
        refused: The cases that it refused.
        faults: The runs that failed a check.
        compared: The runs that have a gap to the optimum by brute force.
        missed: The runs that gave no full plan, or no bound, though the case has an optimum.
        at_optimum: The runs with a gap of zero.
        mean_gap: As a share of the greater of the two values.
        worst_gap: Likewise.
        mean_seconds: The wall-clock time of a run.
        validated: Whether some answer was compared with an optimum, or none could have been
            because it answered only cases that have no full plan.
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
    validated: bool


class Validation(Document, frozen=True):
    """The outcome of `validate`.

    Attributes:
        problem: The problem's name.
        seed: The seed of the cases and of the methods.
        cases: How many were tried.
        infeasible: How many of them have no plan that serves everyone.
        seconds: Wall-clock time, without compiling and shrinking.
        passed: Whether no fault was found, and every method that was asked for by name or
            registered by the user was validated.
        methods: A record for each method.
        faults: The first fault of each method in each check.
    """

    problem: str
    seed: int
    cases: int
    infeasible: int
    seconds: float
    passed: bool
    methods: tuple[Record, ...]
    faults: tuple[Fault, ...]


def record(method: Method, trials: list[Trial]) -> Record:
    """The summary of one method's trials."""
    gaps = [trial.gap for trial in trials if trial.gap is not None]
    seconds = [trial.result.seconds for trial in trials if trial.result]
    refused = sum(trial.refusal is not None for trial in trials)
    missed = sum(trial.missed for trial in trials)
    return Record(
        method=method.name,
        kind=method.role,
        runs=len(trials) - refused,
        refused=refused,
        faults=sum(bool(trial.findings) for trial in trials),
        compared=len(gaps),
        missed=missed,
        at_optimum=gaps.count(0.0),
        mean_gap=fmean(gaps) if gaps else None,
        worst_gap=max(gaps, default=None),
        mean_seconds=fmean(seconds) if seconds else None,
        validated=bool(gaps) or (not missed and any(trial.answered for trial in trials)),
    )
