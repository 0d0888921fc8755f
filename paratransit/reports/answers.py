"""A planner's first questions, answered in plain words."""

from paratransit.plans.reasons import CROWDED_OUT
from paratransit.reports.geography import distance_unit
from paratransit.reports.quality import how_good
from paratransit.reports.view import View
from paratransit.reports.wording import Answer, amount, counted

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


def answers(view: View) -> list[Answer]:
    if view.result.plan is None:
        return [_no_plan(view)]
    return [_served(view), _vehicles(view), _cost(view), how_good(view)]


def _no_plan(view: View) -> Answer:
    question, result = "Is there a plan?", view.result
    if result.status == "infeasible":
        proof = "It is proven that no plan serves every request within the rules."
        remedy = "Add vehicles, or widen windows or ride limits. The method lns serves whom it can."
        return Answer(question, "None serves everyone", [proof, remedy], tone="bad")
    said = ["This run gave none, which does not mean that there is none. Allow it more time."]
    return Answer(question, "None was found", said, tone="warn")


def _served(view: View) -> Answer:
    question, served = "Is everyone served?", view.with_fate("served")
    left, taxis = len(view.with_fate("unserved")), len(view.with_fate("taxi"))
    total = len(served) + left + taxis
    if not total:
        return Answer(question, "No requests", ["There is nobody to serve."])
    if view.result.problem == "day-ahead":
        said = [
            f"Book {'it' if taxis == 1 else 'them'} today." if taxis else "Book no taxis today.",
            f"The other {len(served):,} of the {counted(total, 'known request')} "
            "are kept for our own vehicles."
            if taxis
            else f"All {total:,} known requests are kept.",
            "Tomorrow’s late requests may still send some of those to a taxi.",
        ]
        return Answer("Which trips go to taxis?", counted(taxis, "trip"), said)
    said = [f"The plan serves {len(served):,} of {counted(total, 'request')}."]
    if view.result.details.get("serving_all_is_infeasible"):
        said.append("It is proven that no plan can serve them all.")
    elif any(rider.reason == CROWDED_OUT for rider in view.riders) and not view.result.calls:
        said.append("More vehicles, or a longer search, may find room for more.")
    if late := [rider.late for rider in served if rider.late >= 0.5]:
        said.append(f"{len(late):,} of them late, by at most {max(late):,.0f} min.")
    if not left:
        figure = "Yes, but some late" if late else "Yes, all"
        return Answer(question, figure, said, tone="warn" if late else "good")
    fate = "refused" if view.result.problem == "online" else "not served"
    return Answer(question, f"{left:,} {fate}", said, tone="bad")


def _vehicles(view: View) -> Answer:
    used, result = len(view.duties), view.result
    said = [f"The fleet has {len(view.cast.fleet):,}."]
    if (fewest := result.details.get("vehicles_bound") or 0) > 1 and not view.with_fate("unserved"):
        said.append(
            "No plan that serves everyone uses fewer."
            if fewest >= used
            else f"No plan that serves everyone uses fewer than {fewest:,.0f}."
        )
    if result.problem == "day-ahead":
        said.append("These are for the known requests. Late ones may need more.")
    distance = sum(duty.distance for duty in view.duties)
    hours = sum(t.visits[-1].leaves - t.visits[0].time for d in view.duties for t in d.tours) / 60
    parts = [
        ("Driven", f"{distance:,.0f} {distance_unit(view.cast.travel)}"),
        ("Hours on routes", f"{hours:,.1f}"),
    ]
    return Answer("How many vehicles?", counted(used, "vehicle"), said, parts if used else ())


def _cost(view: View) -> Answer:
    result, question = view.result, "What does it cost?"
    cost, terms = result.objective or 0.0, result.terms
    parts = [
        (_label(view, name), f"{value:,.2f}") for name, value in terms.items() if value >= 0.005
    ]
    if result.problem == "two-run":
        runs = [tour.run for duty in view.duties for tour in duty.tours]
        parts = [(f"Run {run}", f"{runs.count(run):,}") for run in sorted(set(map(str, runs)))]
        said = ["The cost is counted in routes. A vehicle can drive one in each run."]
        return Answer(question, counted(round(cost), "route"), said, parts)
    if result.problem == "online":
        lost = terms.get("minutes_lost", 0.0)
        parts = [(_TERMS[n], f"{terms.get(n, 0.0):,.0f} min") for n in ("wait", "excess_ride")]
        said = [f"Refusals count first, and then the {lost:,.0f} minutes that riders lose."]
        return Answer(question, counted(round(cost), "refusal"), said, parts)
    if result.problem == "day-ahead":
        said = ["This is an estimate of the average, since late requests are not known yet."]
        if result.interval and result.interval[0] < result.interval[1]:
            said.append("With 95% confidence it is {} to {}.".format(*map(amount, result.interval)))
        return Answer("What should tomorrow cost?", f"About {amount(cost)}", said, parts)
    said = ["That is for those who are served."] if view.with_fate("unserved") else []
    if result.problem == "soft":
        said.append("This is a weighted score of cost and comfort, not money.")
    return Answer(question, amount(cost), said, parts)


def _label(view: View, term: str) -> str:
    if term == "distance":
        unit = distance_unit(view.cast.travel)
        return "Minutes driven" if unit == "min" else f"Distance, in {unit}"
    return _TERMS.get(term, term.replace("_", " ").capitalize())
