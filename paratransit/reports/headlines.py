"""The headlines of the report and the summary sheet: service, vehicles, cost and gap."""

import math

from paratransit.plans.reasons import CROWDED_OUT
from paratransit.reports.geography import distance_unit
from paratransit.reports.quality import quality
from paratransit.reports.text import Headline, amount, counted
from paratransit.reports.view import PlanView

_TERMS = {
    "fixed": "Vehicles’ fixed costs",
    "travel": "Driving",
    "wait": "Waiting",
    "delay": "Lateness",
    "excess_ride": "Riders’ detours",
    "duration": "Time out on routes",
    "window_violation": "Missed windows",
    "ride_violation": "Rides past their limit",
    "duration_violation": "Routes past their limit",
    "taxis_today": "Taxis booked today",
    "taxis_tomorrow": "Taxis called tomorrow",
}


def headlines(view: PlanView) -> list[Headline]:
    if view.result.plan is None:
        return [_no_plan(view)]
    return [_served(view), _vehicles(view), _cost(view), quality(view)]


def _no_plan(view: PlanView) -> Headline:
    question, result = "Is there a plan?", view.result
    if result.status == "infeasible":
        proof = "It is proven that no plan serves every request within the rules."
        remedy = "Add vehicles, or widen windows or ride limits. The method lns serves whom it can."
        return Headline(question, "None serves everyone", [proof, remedy], tone="bad")
    sentences = ["This run gave none, which does not mean that there is none. Allow it more time."]
    return Headline(question, "None was found", sentences, tone="warn")


def _served(view: PlanView) -> Headline:
    question, served = "Is everyone served?", view.with_outcome("served")
    left, taxis = len(view.with_outcome("unserved")), len(view.with_outcome("taxi"))
    total = len(served) + left + taxis
    if not total:
        return Headline(question, "No requests", ["There is nobody to serve."])
    if view.result.problem == "day-ahead":
        sentences = [
            f"Book {'it' if taxis == 1 else 'them'} today." if taxis else "Book no taxis today.",
            f"The other {len(served):,} of the {counted(total, 'known request')} "
            "are kept for our own vehicles."
            if taxis
            else f"All {total:,} known requests are kept.",
            "Tomorrow’s late requests may still send some of those to a taxi.",
        ]
        return Headline("Which trips go to taxis?", counted(taxis, "trip"), sentences)
    sentences = [f"The plan serves {len(served):,} of {counted(total, 'request')}."]
    if view.result.details.get("serving_all_is_infeasible"):
        sentences.append("It is proven that no plan can serve them all.")
    elif any(rider.reason == CROWDED_OUT for rider in view.riders) and not view.result.calls:
        sentences.append("More vehicles, or a longer search, may find room for more.")
    if late := [rider.late for rider in served if rider.late >= 0.5]:
        sentences.append(f"{len(late):,} of them late, by at most {max(late):,.0f} min.")
    if not left:
        figure = "Yes, but some late" if late else "Yes, all"
        return Headline(question, figure, sentences, tone="warn" if late else "good")
    if view.unanswered:
        sentences.append(f"The replay ended with {counted(view.unanswered, 'call')} to come.")
        figure = f"{left - view.unanswered:,} refused, {view.unanswered:,} not answered"
        return Headline(question, figure, sentences, tone="bad")
    outcome = "refused" if view.result.problem == "online" else "not served"
    return Headline(question, f"{left:,} {outcome}", sentences, tone="bad")


def _vehicles(view: PlanView) -> Headline:
    used, result = len(view.duties), view.result
    sentences = [f"The fleet has {len(view.day.fleet):,}."]
    if 1 < (fewest := result.details.get("vehicles_bound") or 0) < math.inf:
        sentences.append(_fleet_bound(used, round(fewest), bool(view.with_outcome("unserved"))))
    if result.problem == "day-ahead":
        sentences.append("These are for the known requests. Late ones may need more.")
    distance = sum(duty.distance for duty in view.duties)
    minutes = sum(t.visits[-1].departure - t.visits[0].time for d in view.duties for t in d.tours)
    parts = [
        ("Driven", f"{distance:,.0f} {distance_unit(view.day.travel)}"),
        ("Hours on routes", f"{minutes / 60:,.1f}"),
    ]
    figure = counted(used, "vehicle")
    return Headline("How many vehicles?", figure, sentences, parts if used else ())


def _fleet_bound(used: int, fewest: int, partial: bool) -> str:
    least = f"can do with fewer than {counted(fewest, 'vehicle')}"
    if partial:
        return f"No schedule that serves everyone {least}."
    if fewest >= used:
        return f"No schedule {least}, so none could be spared."
    return f"No schedule {least}, so at most {used - fewest:,} could be spared."


def _cost(view: PlanView) -> Headline:
    result, question = view.result, "What does it cost?"
    cost, terms = result.objective or 0.0, result.terms
    parts = [(_label(view, term), f"{v:,.2f}") for term, v in terms.items() if v >= 0.005]
    if result.problem == "two-run":
        runs = [tour.run for duty in view.duties for tour in duty.tours]
        parts = [(f"Run {run}", f"{runs.count(run):,}") for run in sorted(set(map(str, runs)))]
        sentences = ["The cost is counted in routes. A vehicle can drive one in each run."]
        return Headline(question, counted(round(cost), "route"), sentences, parts)
    if result.problem == "online":
        lost = terms.get("minutes_lost", 0.0)
        parts = [(_TERMS[n], f"{terms.get(n, 0.0):,.0f} min") for n in ("wait", "excess_ride")]
        sentences = [f"Refusals count first, and then the {lost:,.0f} minutes that riders lose."]
        if view.unanswered:
            sentences.append(f"The {counted(view.unanswered, 'call')} not answered count too.")
            return Headline(question, f"{round(cost):,} not served", sentences, parts)
        return Headline(question, counted(round(cost), "refusal"), sentences, parts)
    if result.problem == "day-ahead":
        sentences = ["This is an estimate of the average, since late requests are not known yet."]
        if result.interval and result.interval[0] < result.interval[1]:
            low, high = map(amount, result.interval)
            sentences.append(f"With 95% confidence it is {low} to {high}.")
        return Headline("What should tomorrow cost?", f"About {amount(cost)}", sentences, parts)
    sentences = ["That is for those who are served."] if view.with_outcome("unserved") else []
    if result.problem == "soft":
        sentences.append("This is a weighted score of cost and comfort, not money.")
    return Headline(question, amount(cost), sentences, parts)


def _label(view: PlanView, term: str) -> str:
    if term == "distance":
        unit = distance_unit(view.day.travel)
        return "Minutes driven" if unit == "min" else f"Distance, in {unit}"
    return _TERMS.get(term, term.replace("_", " ").capitalize())
