"""Results and verdicts as text for a terminal."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from paratransit.instances.clock import clock
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.plan import Plan, Route
from paratransit.plans.result import Result

MOST_ROWS = 25

_STATUS = {
    "feasible": "every request is served, and the checker passed the plan",
    "partial": "some requests are not served; the checker passed the rest",
    "infeasible": "no plan serves every request",
    "unknown": "no plan is given",
}


class _Words(NamedTuple):
    objective: str = "Cost"
    bound: str = "no full plan costs less"
    optimal: str = "no plan is cheaper"
    times: tuple[str, str] = ("Leaves", "Returns")
    counted: bool = False


_WORDS = {
    "online": _Words(
        "Refusals",
        "no plan refuses fewer",
        "no plan refuses fewer, and none as good loses fewer minutes",
        counted=True,
    ),
    "two-run": _Words(
        "Routes", "no full plan has fewer", "no plan has fewer routes", ("Starts", "Ends"), True
    ),
    "day-ahead": _Words(
        "Expected cost", "no decision costs less on these scenarios", times=("Starts", "Ends")
    ),
}


def aligned(rows: Iterable[Sequence[str]]) -> str:
    """Columns of text. Control characters in users' ids never reach the terminal."""
    table = [["".join(c if c.isprintable() else " " for c in cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)


def describe_result(result: Result) -> str:
    words, plan = _WORDS.get(result.problem, _Words()), result.plan or Plan()
    parts = [aligned(_headlines(result, words))]
    if plan.subcontracted:
        parts.append(_listing(("Book a taxi today for",), [(id,) for id in plan.subcontracted]))
    if plan.unserved:
        reasons = [(entry.request, entry.reason) for entry in plan.unserved]
        parts.append(_listing(("Not served", "Why"), reasons))
    if plan.routes:
        header = ("Vehicle", *words.times, "Requests, in order of pickup")
        parts.append(_listing(header, [_route(route) for route in plan.routes]))
    return "\n\n".join(parts)


def describe_verdict(verdict: Verdict, problem: str = "darp") -> str:
    said = "yes" if verdict.feasible else f"no: {len(verdict.violations)} broken rule(s)"
    if verdict.feasible is None:
        said = "undecided: no timetable was found or ruled out. Give the plan its times"
    rows = [("Feasible", said), *_objective(verdict, _WORDS.get(problem, _Words()))]
    rows += _figures(verdict.measures)
    if verdict.unserved:
        rows.append(("Not served", _some(verdict.unserved, MOST_ROWS)))
    faults = [(v.vehicle or "", v.request or "", v.rule, v.message) for v in verdict.violations]
    if not faults:
        return aligned(rows)
    return aligned(rows) + "\n\n" + aligned([("Vehicle", "Request", "Rule", "Fault"), *faults])


def _headlines(result: Result, words: _Words) -> Iterator[tuple[str, str]]:
    if result.plan or result.bound is None:
        yield "Status", f"{result.status}: {_STATUS.get(result.status, words.optimal)}"
    if result.plan:
        yield "Served", _served(result.plan)
        yield from _objective(result, words)
    details = dict(result.details)
    confidence = details.pop("bound_confidence", None)
    if result.bound is not None:
        means = words.bound
        if confidence:
            means = f"with {confidence:.0%} confidence, no decision costs less on average"
        yield "Bound", f"{_amount(result.bound, words)} ({result.bound_method}): {means}"
    if result.gap and words.counted:
        spare = math.floor(result.gap * (result.objective or 0.0) + 1e-6)
        yield "Gap", f"{result.gap:.2%}: a better plan could have at most {spare:,} fewer"
    elif result.gap:
        most = "an estimate of the most" if confidence else "the most"
        yield "Gap", f"{result.gap:.2%}: {most} that a better plan could save"
    yield from _figures(details)
    yield "Method", f"{result.method} for {result.problem}, {result.seconds:.1f} s"


def _objective(answer: Result | Verdict, words: _Words) -> Iterator[tuple[str, str]]:
    said, terms = _amount(answer.objective or 0.0, words), answer.terms
    if words.counted:
        yield words.objective, said
        yield from _figures({k: v for k, v in terms.items() if k != words.objective.lower()})
        return
    parts = [f"{name} {value:,.2f}" for name, value in terms.items()] if len(terms) > 1 else terms
    yield words.objective, f"{said} ({', '.join(parts).replace('_', ' ')})" if parts else said
    if answer.interval:
        yield "95% interval", " to ".join(f"{end:,.2f}" for end in answer.interval)


def _amount(value: float, words: _Words) -> str:
    return f"{value:,.0f}" if words.counted and value == round(value) else f"{value:,.2f}"


def _figures(details: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    for name, value in details.items():
        label = re.sub(r" [ab]$", lambda run: run[0].upper(), name.replace("_", " ").capitalize())
        if isinstance(value, float) and ("gap" in name or "share" in name):
            yield label, f"{value:.2%}"
        elif isinstance(value, int | float):
            yield label, _figure(value)
        elif isinstance(value, Mapping):
            yield label, ", ".join(f"{key} {figure}" for key, figure in _figures(value)).lower()
        elif name.endswith("interval") and isinstance(value, Sequence) and value:
            yield label, " to ".join(map(_figure, value))
        elif isinstance(value, str):
            yield label, value


def _figure(value: float) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}" if isinstance(value, int) else f"{value:,.2f}"


def _served(plan: Plan) -> str:
    stops = (stop for route in plan.routes for stop in route.stops if not stop.cancelled)
    served = len({stop.request for stop in stops}) + len(plan.subcontracted)
    by_taxi = f", {len(plan.subcontracted):,} of them by taxi" if plan.subcontracted else ""
    return f"{served:,} of {served + len(plan.unserved):,} requests{by_taxi}"


def _route(route: Route) -> tuple[str, ...]:
    name = f"{route.vehicle}, run {route.run}" if route.run else route.vehicle
    ids = [stop.request for stop in route.stops if stop.kind == "pickup"]
    return name, *("" if t is None else clock(t) for t in (route.start, route.end)), _some(ids, 8)


def _some(ids: Sequence[str], most: int) -> str:
    return ", ".join(ids[:most]) + (f" and {len(ids) - most:,} more" if len(ids) > most else "")


def _listing(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    more = len(rows) - MOST_ROWS
    tail = f"\n... and {more:,} more. --json or --out gives them all." if more > 0 else ""
    return aligned([header, *rows[:MOST_ROWS]]) + tail
