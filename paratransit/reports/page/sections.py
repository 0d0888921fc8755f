"""The parts of the page that are written as HTML. All of a user's text goes through `text`."""

import html
import math
from collections import Counter
from collections.abc import Sequence
from statistics import median

from paratransit.instances.clock import clock
from paratransit.plans.formats.sheet_layout import legible
from paratransit.reports.notes import rider_name
from paratransit.reports.text import GIVEN, Headline, amount, counted, sentence
from paratransit.reports.view import Outcome, PlanView, Rider

SHOWN = 8
"""Rows of a long list. The rest are folded away, so that the map is not far down."""

_PROBLEMS = {
    "darp": "Fixed time windows",
    "soft": "Windows that may be missed at a price",
    "multidepot": "Several depots, with waiting and lateness priced",
    "online": "Calls answered as they come",
    "two-run": "Two morning runs",
    "day-ahead": "Tomorrow’s taxis, chosen today",
}


def text(words: str) -> str:
    return html.escape(legible(words))


def subtitle(view: PlanView) -> str:
    facts = [_PROBLEMS[view.result.problem], counted(len(view.riders), "request")]
    if spans := [duty.span for duty in view.duties]:
        facts.append(f"{clock(min(spans)[0])} to {clock(max(end for _, end in spans))}")
    if view.result.details.get("interrupted"):
        facts.append("the search was interrupted, and this is the best that it had found")
    return " · ".join(facts)


def footer(view: PlanView) -> str:
    result = view.result
    made = f"Made by paratransit ({result.problem}, {result.method}) in {result.seconds:,.1f} s."
    sentences = ["Given to paratransit." if result.method == GIVEN else made]
    if result.plan is not None:
        sentences.append("The plan passed a check of every rule.")
    sentences.append(
        "This file loads and sends nothing. It holds riders’ places, so share it with care."
    )
    return text(" ".join(sentences))


def headline_card(headline: Headline) -> str:
    parts = "".join(f"<div><dt>{text(a)}</dt><dd>{text(b)}</dd></div>" for a, b in headline.parts)
    return (
        f'<section class="card answer {headline.tone}"><h2>{headline.question}</h2>'
        f'<p class="figure">{text(headline.figure)}</p>'
        + (f"<p>{text(' '.join(headline.sentences))}</p>" if headline.sentences else "")
        + (f"<dl>{parts}</dl>" if parts else "")
        + "</section>"
    )


def lists(view: PlanView) -> str:
    """The cards of unserved riders, taxis, a replay's calls and the distribution of costs."""
    if view.result.plan is None:
        return ""
    refused = view.result.problem == "online" and not view.unanswered
    cards = [
        _request_list(view, "unserved", "Refused, and why" if refused else "Not served, and why"),
        _request_list(view, "taxi", "Taxis to book today"),
        _calls(view),
        _costs(view),
    ]
    return f'<div class="extras">{"".join(cards)}</div>' if any(cards) else ""


def rides(view: PlanView) -> str:
    """The median and longest wait and ride, and what a wait means."""
    served = view.with_outcome("served")
    figures = {
        "waits": [rider.wait for rider in served if rider.wait is not None],
        "rides": [rider.ride for rider in served if rider.ride is not None],
    }
    sentences = [
        f"Half of all {name} are {median(minutes):,.0f} min or less, "
        f"and the longest is {max(minutes):,.0f}."
        for name, minutes in figures.items()
        if minutes
    ]
    kinds = {rider.by_appointment for rider in served if rider.wait is not None}
    meanings = {
        False: "from the opening of the pickup window until the vehicle comes",
        True: "from the drop-off until the latest time to arrive",
    }
    if kinds:
        joint = "; for a rider with only an appointment, "
        sentences.append(f"A wait runs {joint.join(meanings[kind] for kind in sorted(kinds))}.")
    return " ".join(sentences)


def _card(heading: str, body: str, kind: str) -> str:
    return f'<section class="card {kind}"><h2>{heading}</h2>{body}</section>'


def _request_list(view: PlanView, outcome: Outcome, heading: str) -> str:
    riders = [(k, rider) for k, rider in enumerate(view.riders) if rider.outcome == outcome]
    if not riders:
        return ""
    # The rarer reasons lead, since each may have a remedy of its own.
    reasons = Counter(rider.reason for _, rider in riders)
    riders.sort(key=lambda pair: (reasons[pair[1].reason], pair[1].reason, pair[1].requested_time))
    shown = SHOWN if len(riders) > 2 * SHOWN else len(riders)
    body = _table(view, riders[:shown])
    if more := riders[shown:]:
        body += f"<details><summary>{len(more):,} more</summary>{_table(view, more)}</details>"
    return _card(heading, body, "request-list")


def _table(view: PlanView, riders: Sequence[tuple[int, Rider]]) -> str:
    by_taxi, rows, above = riders[0][1].outcome == "taxi", [], None
    for number, rider in riders:
        request, place = rider.request, view.day.place_name
        who = rider_name(request) or " · ".join(cell[:80] for _, cell in request.notes[:2])
        called = "" if request.booked_at is None else f"called at {clock(request.booked_at)}"
        trip = f"({place(request, 'pickup')}) to ({place(request, 'dropoff')})"
        why, above = "The same." if rider.reason == above else sentence(rider.reason), rider.reason
        rows.append(
            f'<tr><td><button class="link" data-rider="{number}">{text(request.id)}</button>'
            f"<small>{text(who)}</small></td>"
            f"<td>{rider.requested_window}"
            f"<small>{text(called or view.day.needs(request))}</small></td>"
            f"<td>{text(trip if by_taxi else why)}</td></tr>"
        )
    last = "Trip" if by_taxi else "Why"
    head = f'<tr><th class="who">Rider</th><th class="when">Wanted</th><th>{last}</th></tr>'
    return f"<table><thead>{head}</thead><tbody>{''.join(rows)}</tbody></table>"


def _calls(view: PlanView) -> str:
    if not (calls := view.result.calls):
        return ""
    refused = sum(not call.accepted for call in calls)
    milliseconds = [call.milliseconds for call in calls]
    sentences = (
        f"Of {counted(len(calls), 'call')}, {len(calls) - refused:,} accepted and {refused:,} "
        f"refused. Half were answered within {median(milliseconds):,.1f} ms, "
        f"and the slowest in {max(milliseconds):,.1f} ms."
    )
    if early := sum(call.booked_at is None for call in calls):
        sentences += f" The chart leaves out the {early:,} known in advance."
    chart = (
        '<p class="key"><span><i class="accepted"></i>Accepted</span>'
        '<span><i class="refused"></i>Refused</span></p><div id="calls-chart"></div>'
    )
    return _card(
        "Calls through the day", f"<p>{sentences}</p>{chart * (early < len(calls))}", "chart"
    )


def _costs(view: PlanView) -> str:
    details = view.result.details
    if not (costs := details.get("cost_percentiles")):
        return ""
    if costs[0] == costs[-1]:
        return _card("The spread of costs", f"<p>Every day costs {amount(costs[0])}.</p>", "chart")
    sentences = (
        f"Nine in ten sampled days cost between {amount(costs[5])} and {amount(costs[95])}. "
        f"The dearest cost {amount(costs[-1])}."
    )
    if (saving := details.get("saving_against_myopic")) is not None and abs(saving) >= 0.005:
        low, high = details.get("saving_interval") or (-math.inf, math.inf)
        caveat = ", which is within chance" if low <= 0 <= high else ""
        sentences += (
            f" On average this choice costs {amount(abs(saving))} "
            f"{'less' if saving > 0 else 'more'} than one that ignores late requests{caveat}."
        )
    chart = (
        '<p class="aside">Share of days, by the day’s whole cost</p><div id="costs-chart"></div>'
    )
    return _card("The spread of costs", f"<p>{sentences}</p>{chart * bool(view.riders)}", "chart")
