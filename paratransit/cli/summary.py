"""Results and verdicts as text for a terminal."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from paratransit.instances.clock import clock
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.plan import Plan, Route
from paratransit.plans.result import Result

MOST_ROWS = 25

_STATUS = {
    "optimal": "no plan is cheaper",
    "feasible": "every request is served, and the checker passed the plan",
    "partial": "some requests are not served; the checker passed the rest",
    "infeasible": "no plan serves every request",
    "unknown": "no plan is given",
}


def aligned(rows: Iterable[Sequence[str]]) -> str:
    """Columns of text. Control characters in users' ids never reach the terminal."""
    table = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)


def describe_result(result: Result) -> str:
    parts = [aligned(_headlines(result))]
    if result.plan and result.plan.unserved:
        reasons = [(entry.request, entry.reason) for entry in result.plan.unserved]
        parts.append(_listing(("Not served", "Why"), reasons))
    if result.plan and result.plan.routes:
        header = ("Vehicle", "Leaves", "Returns", "Requests, in order of pickup")
        parts.append(_listing(header, [_route(route) for route in result.plan.routes]))
    return "\n\n".join(parts)


def describe_verdict(verdict: Verdict) -> str:
    said = "yes" if verdict.feasible else f"no: {len(verdict.violations)} broken rule(s)"
    if verdict.feasible is None:
        said = "undecided: no timetable was found or ruled out. Give the plan its times"
    rows = [("Feasible", said), ("Cost", _cost(verdict.objective, verdict.terms))]
    rows += _figures(verdict.measures)
    if verdict.unserved:
        rows.append(("Not served", ", ".join(verdict.unserved)))
    faults = [(v.vehicle or "", v.request or "", v.rule, v.message) for v in verdict.violations]
    if not faults:
        return aligned(rows)
    return aligned(rows) + "\n\n" + aligned([("Vehicle", "Request", "Rule", "Fault"), *faults])


def _headlines(result: Result) -> Iterator[tuple[str, str]]:
    if result.plan or result.bound is None:
        yield "Status", f"{result.status}: {_STATUS[result.status]}"
    if result.plan and result.objective is not None:
        yield "Served", _served(result.plan)
        yield "Cost", _cost(result.objective, result.terms)
    if result.bound is not None:
        yield "Bound", f"{result.bound:,.2f} ({result.bound_method}): no full plan costs less"
    if result.gap:
        yield "Gap", f"{result.gap:.2%}: the most that a better plan could save"
    yield from _figures(result.details)
    yield "Method", f"{result.method} for {result.problem}, {result.seconds:.1f} s"


def _figures(details: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    for name, value in details.items():
        label = name.replace("_", " ").capitalize()
        if isinstance(value, float) and "gap" in name:
            yield label, f"{value:.2%}"
        elif isinstance(value, int | float):
            yield label, _figure(value)
        elif isinstance(value, Mapping):
            yield label, ", ".join(f"{key} {figure}" for key, figure in _figures(value)).lower()
        elif isinstance(value, str):
            yield label, value


def _figure(value: float) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"


def _served(plan: Plan) -> str:
    served = len({stop.request for route in plan.routes for stop in route.stops})
    return f"{served:,} of {served + len(plan.unserved):,} requests"


def _cost(objective: float, terms: dict[str, float]) -> str:
    if len(terms) == 1:
        return f"{objective:,.2f} ({next(iter(terms))})"
    return f"{objective:,.2f} ({', '.join(f'{k} {v:,.2f}' for k, v in terms.items())})"


def _route(route: Route) -> tuple[str, ...]:
    ids = [stop.request for stop in route.stops if stop.kind == "pickup"]
    shown = ", ".join(ids[:8]) + (f" and {len(ids) - 8} more" if len(ids) > 8 else "")
    return route.vehicle, *("" if t is None else clock(t) for t in (route.start, route.end)), shown


def _listing(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    more = len(rows) - MOST_ROWS
    tail = f"\n... and {more:,} more. --json or --out gives them all." if more > 0 else ""
    return aligned([header, *rows[:MOST_ROWS]]) + tail
