"""One row for each run: what runs.csv holds, and what every table and plot is made from."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from paratransit.studies.file import Values, with_values
from paratransit.studies.folder import Entry, Record
from paratransit.studies.output.comparison import fill_gaps

NOT_RUN = "not run"
FAILURES = ("refused", "failed", "crashed", "hung", NOT_RUN)
STATUSES = ("optimal", "feasible", "bounded", "partial", "infeasible", "unknown", *FAILURES)
COLUMNS = (
    *("instance", "case", "problem", "requests", "method", "variant", "task", "seed", "status"),
    *("objective", "interval_low", "interval_high", "unserved", "bound", "bound_method", "gap"),
    *("above", "against", "yardstick", "bound_share", "bound_against"),
    *("reference", "reference_vehicles", "seconds", "setup_seconds", "read_seconds", "megabytes"),
    *("time_limit", "iterations", "threads", "stop_gap", "with_bound", "overran", "attempts"),
    *("message", "machine", "processor", "version", "ended", "file"),
)
_FROM_RESULT = "objective", "bound", "bound_method", "gap", "seconds"
_FROM_RUN = "megabytes", "overran", "attempts", "ended"
RENAMED = {"gap": "stop_gap", "bound": "with_bound"}
"""The columns of limits whose names clash with a result's fields."""


class Row(dict[str, Any]):
    def __init__(self, entry: Entry, record: Record | None) -> None:
        super().__init__(dict.fromkeys(COLUMNS))
        self.entry, self.record = entry, record
        limits = {key: value for key, value in entry.variant.items() if key not in entry.values}
        self.update({RENAMED.get(key, key): v for key, v in (limits | entry.values).items()})
        self.update(_spec_columns(entry))
        self.update(_result_columns(entry, record) if record else {"status": NOT_RUN})

    @property
    def comparable(self) -> bool:
        """Whether its objective compares with others'. On-line, the objective counts refusals."""
        if self["objective"] is None or self.get("details.unanswered_calls"):
            return False
        return not self["unserved"] or self["problem"] == "online"

    @property
    def estimated(self) -> bool:
        """Whether its objective or its bound comes from a sample, and so proves nothing."""
        return self["interval_low"] is not None or bool(self.get("details.bound_confidence"))

    @property
    def valid_bound(self) -> float | None:
        """Its bound, if that holds for every plan. A changed model's is for those it allows."""
        if "details.model_status" in self:
            return None
        return math.inf if self["status"] == "infeasible" else self["bound"]


def build_rows(entries: list[Entry], records: list[Record | None]) -> tuple[list[Row], list[str]]:
    """The rows, and a sentence for each bound or optimum that a checked plan contradicts."""
    rows = [Row(entry, record) for entry, record in zip(entries, records, strict=True)]
    conflicts = []
    for same in grouped(rows, lambda row: row.entry.problem_key).values():
        conflicts += fill_gaps(same, any(row.estimated for row in same))
    return rows, list(dict.fromkeys(conflicts))


def grouped(rows: Iterable[Row], key: str | Callable[[Row], Any]) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(row[key] if isinstance(key, str) else key(row), []).append(row)
    return groups


def solve_runs(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["task"] != "bound"]


def bound_runs(rows: list[Row]) -> list[Row]:
    return [row for row in rows if row["task"] == "bound"]


def exclusion_text(rows: list[Row]) -> str:
    """What keeps a run's objective out of a comparison, in words."""
    online = all(row["problem"] == "online" for row in rows)
    return "failed" if online else "failed or left requests out"


def _spec_columns(entry: Entry) -> Values:
    spec, limits, reference = entry.spec, entry.spec.limits, entry.reference
    return {
        "instance": entry.instance,
        "case": entry.case,
        "problem": entry.problem,
        "requests": entry.requests,
        "method": entry.label,
        "variant": with_values(entry.label, entry.variant),
        "task": spec.task,
        "seed": spec.seed,
        "reference": reference and reference.value,
        "reference_vehicles": reference and reference.vehicles,
        "read_seconds": entry.read_seconds,
        "time_limit": limits.time_limit,
        "iterations": limits.iterations,
        "threads": limits.threads,
        "stop_gap": limits.gap,
        "with_bound": limits.bound,
    }


def _result_columns(entry: Entry, record: Record) -> Values:
    run, status = record.run, record.status
    if entry.spec.task == "bound" and status == "unknown" and record.bound is not None:
        status = "bounded"
    low, high = record.interval or (None, None)
    setup = None
    if run.wall_seconds is not None and record.seconds is not None:
        setup = max(round(run.wall_seconds - record.seconds, 3), 0.0)
    return {
        "status": status if run.outcome == "done" else run.outcome,
        **{name: getattr(record, name) for name in _FROM_RESULT},
        **{name: getattr(run, name) for name in _FROM_RUN},
        "interval_low": low,
        "interval_high": high,
        "unserved": len(record.plan.unserved) if record.plan else None,
        "setup_seconds": setup,
        "message": run.message or None,
        "machine": run.machine.get("name"),
        "processor": run.machine.get("processor"),
        "version": run.versions.get("paratransit"),
        "file": f"runs/{entry.key}.json",
        **dict(_scalars("terms", record.terms)),
        **dict(_scalars("details", record.details)),
    }


def _scalars(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Nested values by dotted name. Lists are left to the run's own file."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _scalars(f"{name}.{key}", inner)
    elif not isinstance(value, list):
        yield name, value
