"""Measures each plan and bound against the best value known from the study and its references."""

from collections.abc import Sequence
from typing import Any

from paratransit.plans.job import cost_tolerance
from paratransit.studies.folder import Reference

OPTIMUM, BEST_KNOWN, BOUND, BEST_FOUND = "optimum", "best known", "bound", "best found"
MEANINGS = {
    OPTIMUM: "the optimum",
    BEST_KNOWN: "the best known value",
    BOUND: "the study's best lower bound",
    BEST_FOUND: "the study's best plan",
}
ROUNDING = 0.011
"""Published values have two decimals, some of them cut off."""


def fill_gaps(rows: Sequence[Any], estimated: bool) -> list[str]:
    """Fill in the gaps of runs on one instance. Returns a sentence for each contradiction."""
    found = min((row["objective"] for row in rows if row.comparable), default=None)
    bounds, conflicts = [], []
    for row in rows:
        least = row.valid_bound
        if least is not None and (found is None or least <= found + cost_tolerance(found)):
            bounds.append(least)
        elif least is not None and not estimated:
            conflicts.append(
                f"On {row['case']}, the bound of {row['variant']}, {least:,.6g}, is above a "
                f"checked plan that costs {found:,.6g}. It is not used."
            )
    bound = max(bounds, default=None)
    for row in rows:
        value, against = _comparison_value(row.entry.reference, found, bound, estimated)
        conflicts += _reference_conflicts(row, found)
        if row.comparable and value is not None:
            above = percent_above(row["objective"], value)
            row.update(above=above, against=against, yardstick=value)
        if against == BOUND:
            value, against = found, BEST_FOUND
        if row["bound"] is not None and value is not None:
            above = percent_above(row["bound"], value)
            row.update(bound_share=None if above is None else 100 + above, bound_against=against)
    return conflicts


def percent_above(value: float, base: float) -> float | None:
    if abs(value - base) <= cost_tolerance(base):
        return 0.0
    return 100 * (value - base) / abs(base) if base else None


def _comparison_value(
    reference: Reference | None, found: float | None, bound: float | None, estimated: bool
) -> tuple[float | None, str]:
    if (
        found is not None
        and bound is not None
        and bound >= found - cost_tolerance(found)
        and not estimated
    ):
        return found, OPTIMUM
    if reference is not None:
        value = _total_cost(reference)
        holds = reference.proven and (found is None or found >= value - ROUNDING)
        return value, OPTIMUM if holds else BEST_KNOWN
    return (found, BEST_FOUND) if bound is None else (bound, BOUND)


def _total_cost(reference: Reference) -> float:
    return reference.value if reference.objective is None else reference.objective


def _reference_conflicts(row: Any, found: float | None) -> list[str]:
    if (reference := row.entry.reference) is None or row.estimated:
        return []
    value, start = _total_cost(reference), f"On {row['case']},"
    if reference.proven and found is not None and found < value - ROUNDING:
        return [
            f"{start} a checked plan costs {found:,.6g}, below the given optimum, {value:,.6g}."
        ]
    if row.valid_bound is not None and row["bound"] is not None and row["bound"] > value + ROUNDING:
        return [
            f"{start} the bound of {row['variant']}, {row['bound']:,.6g}, is above the reference "
            f"value, {value:,.6g}. One of the two is wrong."
        ]
    return []
