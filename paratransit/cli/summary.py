"""Results and verdicts as text for a terminal."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from paratransit.cli.terminal import printable
from paratransit.instances.clock import clock
from paratransit.plans.checker.verdict import Verdict
from paratransit.plans.plan import Plan, Route
from paratransit.plans.result import Result
from paratransit.reports.text import amount_up, counted, is_informative

MAX_ROWS = 25

_STATUS = {
    "feasible": "every request is served, and the checker passed the plan",
    "partial": "some requests are not served; the checker passed the rest",
    "infeasible": "no plan serves every request",
    "unknown": "no plan is given",
}


class _Labels(NamedTuple):
    """How a problem names its objective and its route's ends, and what its bound means."""

    objective: str = "Cost"
    bound: str = "no full plan costs less"
    optimal: str = "no plan is cheaper"
    times: tuple[str, str] = ("Leaves", "Returns")
    is_count: bool = False


_LABELS = {
    "online": _Labels(
        "Refusals",
        "no plan refuses fewer",
        "no plan refuses fewer, and none as good loses fewer minutes",
        is_count=True,
    ),
    "two-run": _Labels(
        "Routes", "no full plan has fewer", "no plan has fewer routes", ("Starts", "Ends"), True
    ),
    "day-ahead": _Labels(
        "Expected cost", "no decision costs less on these scenarios", times=("Starts", "Ends")
    ),
}


def aligned(rows: Iterable[Sequence[str]]) -> str:
    """Rows as left-aligned columns, one line to a row."""
    table = [[printable(re.sub(r"[\t\n]", " ", cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table)


def describe_result(result: Result) -> str:
    labels, plan = _LABELS.get(result.problem, _Labels()), result.plan or Plan()
    parts = [aligned(_summary_rows(result, labels))]
    if plan.subcontracted:
        parts.append(_listing(("Book a taxi today for",), [(id,) for id in plan.subcontracted]))
    if plan.unserved:
        reasons = [(entry.request, entry.reason) for entry in plan.unserved]
        parts.append(_listing(("Not served", "Why"), reasons))
    if plan.routes:
        header = ("Vehicle", *labels.times, "Requests, in order of pickup")
        parts.append(_listing(header, [_route(route) for route in plan.routes]))
    return "\n\n".join(parts)


def describe_verdict(verdict: Verdict, problem: str = "darp") -> str:
    text = "yes" if verdict.feasible else f"no: {len(verdict.violations)} broken rule(s)"
    if verdict.feasible is None:
        text = "undecided: no timetable was found or ruled out. Give the plan its times"
    rows = [("Feasible", text), *_objective(verdict, _LABELS.get(problem, _Labels()))]
    rows += _detail_rows(verdict.measures)
    if verdict.unserved:
        rows.append(("Not served", _abridged(verdict.unserved, MAX_ROWS)))
    faults = [(v.vehicle or "", v.request or "", v.rule, v.message) for v in verdict.violations]
    if not faults:
        return aligned(rows)
    return aligned(rows) + "\n\n" + aligned([("Vehicle", "Request", "Rule", "Fault"), *faults])


def _summary_rows(result: Result, labels: _Labels) -> Iterator[tuple[str, str]]:
    if result.plan or result.bound is None:
        yield "Status", f"{result.status}: {_STATUS.get(result.status, labels.optimal)}"
    if result.plan:
        yield "Served", _served(result.plan)
        yield from _objective(result, labels)
    details = dict(result.details)
    confidence = details.pop("bound_confidence", None)
    fewest = details.pop("vehicles_bound", None)
    details.pop("unanswered_calls", None)
    if result.bound is not None:
        means = labels.bound
        if confidence:
            means = f"with {confidence:.0%} confidence, no decision costs less on average"
        yield "Bound", f"{_amount(result.bound, labels)} ({result.bound_method}): {means}"
    if result.gap:
        yield "Gap", _gap(result, result.gap, labels, is_estimate=bool(confidence))
    if vehicles := _vehicles(result, details.pop("vehicles", None), fewest):
        yield "Vehicles", vehicles
    yield from _detail_rows(details)
    yield "Method", f"{result.method} for {result.problem}, {result.seconds:.1f} s"


def _gap(result: Result, gap: float, labels: _Labels, is_estimate: bool) -> str:
    saving = gap * abs(result.objective or 0.0)
    if not is_informative(gap):
        return "not known: the bound is too low to say how much better a plan could be"
    if labels.is_count:
        return f"{gap:.2%}: a better plan could have at most {math.floor(saving + 1e-6):,} fewer"
    return f"{gap:.2%}: {'by estimate, ' * is_estimate}at most {amount_up(saving)} could be saved"


def _vehicles(result: Result, used: int | None, fewest: float | None) -> str:
    """The vehicles in use, and the lower bound on those of a plan that serves everyone."""
    count = "" if used is None else f"{used:,}"
    if not fewest or not 1 < fewest < math.inf:
        return count
    everyone = "" if result.plan and not result.plan.unserved else " for everyone"
    least = counted(round(fewest), "vehicle")
    return f"{count}{': ' * bool(count)}no schedule{everyone} can do with fewer than {least}"


def _objective(answer: Result | Verdict, labels: _Labels) -> Iterator[tuple[str, str]]:
    text, terms = _amount(answer.objective or 0.0, labels), answer.terms
    if labels.is_count:
        if isinstance(answer, Result) and (unanswered := answer.details.get("unanswered_calls")):
            text += f", counting {counted(unanswered, 'call')} that the replay never answered"
        yield labels.objective, text
        yield from _detail_rows({k: v for k, v in terms.items() if k != labels.objective.lower()})
        return
    parts = [f"{name} {value:,.2f}" for name, value in terms.items()] if len(terms) > 1 else terms
    yield labels.objective, f"{text} ({', '.join(parts).replace('_', ' ')})" if parts else text
    if answer.interval:
        yield "95% interval", " to ".join(f"{end:,.2f}" for end in answer.interval)


def _amount(value: float, labels: _Labels) -> str:
    return f"{value:,.0f}" if labels.is_count and value == round(value) else f"{value:,.2f}"


def _detail_rows(details: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    for name, value in details.items():
        label = re.sub(r" [ab]$", lambda run: run[0].upper(), name.replace("_", " ").capitalize())
        if isinstance(value, float) and ("gap" in name or "share" in name):
            yield label, f"{value:.2%}"
        elif isinstance(value, int | float):
            yield label, _number(value)
        elif isinstance(value, Mapping):
            yield label, ", ".join(f"{key} {figure}" for key, figure in _detail_rows(value)).lower()
        elif name.endswith("interval") and isinstance(value, Sequence) and value:
            yield label, " to ".join(map(_number, value))
        elif isinstance(value, str):
            yield label, value


def _number(value: float) -> str:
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
    times = ("" if time is None else clock(time) for time in (route.start, route.end))
    return name, *times, _abridged(ids, 8)


def _abridged(ids: Sequence[str], most: int) -> str:
    return ", ".join(ids[:most]) + (f" and {len(ids) - most:,} more" if len(ids) > most else "")


def _listing(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    more = len(rows) - MAX_ROWS
    tail = f"\n... and {more:,} more. --json or --out gives them all." if more > 0 else ""
    return aligned([header, *rows[:MAX_ROWS]]) + tail
