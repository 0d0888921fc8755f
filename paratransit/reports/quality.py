"""How far from the best a plan can be, claiming no more than its bound shows.

Bounds are rounded down and gaps up, so that the words stay true.
"""

import math

from paratransit.plans.result import Result
from paratransit.reports.view import View
from paratransit.reports.wording import GIVEN, Answer, amount, counted

QUESTION = "Could a plan be better?"
WEAK = 0.10
"""A gap past which the bound, more than the plan, is the likely cause."""


def how_good(view: View) -> Answer:
    result = view.result
    if not view.riders and result.problem != "day-ahead":
        return Answer(QUESTION, "No", ["There is nothing to plan."])
    if view.with_fate("unserved") and result.problem != "online":
        return _partial(result)
    if result.bound is None or result.objective is None:
        given = result.method == GIVEN
        cause = "This plan was only checked" if given else "This run gave no lower bound"
        return Answer(QUESTION, "Not known", [f"{cause}, so nothing is proven of how good it is."])
    judge = {"online": _online, "two-run": _two_run, "day-ahead": _day_ahead}
    return judge.get(result.problem, _priced)(result, result.objective, result.bound)


def _partial(result: Result) -> Answer:
    said = ["Only a plan that serves everyone can be measured against the best, and this does not."]
    if (fewest := result.details.get("servable_bound")) and "servable_gap" in result.details:
        said = [
            "No plan can serve those who are left out.",
            f"It is proven that the rest need at least {counted(math.ceil(fewest), 'route')}.",
        ]
        spare = round((result.objective or 0) - math.ceil(fewest))
        figure = f"By {counted(spare, 'route')} at most" if spare > 0 else "No fewer routes"
        return Answer(QUESTION, figure, said)
    if result.bound:
        unit = " routes" if result.problem == "two-run" else ""
        said.append(f"A plan for everyone would cost at least {_down(result.bound)}{unit}.")
    else:
        said.append("For a figure, take out the requests that are not served, and solve again.")
    return Answer(QUESTION, "Not known", said)


def _priced(result: Result, cost: float, bound: float) -> Answer:
    if result.status == "optimal":
        said = ["It is proven that no plan that serves everyone within these rules costs less."]
        return Answer(QUESTION, "No, it is the best", said, tone="good")
    gap = result.gap or 0.0
    said = [
        f"It is proven that no plan for everyone costs less than {_down(bound)}, "
        f"so at most {_up(cost - bound)} could be saved.",
        "A bound this loose overstates the saving: the plan may be far closer to the best."
        if gap > WEAK
        else "The true saving may be less, or nothing.",
    ]
    if result.terms.get("fixed") and (running := result.details.get("gap_without_fixed_costs")):
        said.append(f"Without the vehicles’ fixed costs, it is at most {_percent(running)}.")
    return Answer(QUESTION, f"By {_percent(gap)} at most", said)


def _two_run(result: Result, routes: float, bound: float) -> Answer:
    if result.status == "optimal":
        said = ["It is proven that no plan has fewer routes. One might still drive less."]
        return Answer(QUESTION, "No fewer routes", said, tone="good")
    fewest = math.ceil(bound - 1e-6)
    said = [
        f"It is proven that every plan for everyone has at least {counted(fewest, 'route')}.",
        "There may be no plan with so few.",
    ]
    return Answer(QUESTION, f"By {counted(round(routes) - fewest, 'route')} at most", said)


def _online(result: Result, refusals: float, bound: float) -> Answer:
    fewest, lost = round(bound), result.terms.get("minutes_lost", 0.0)
    spare, least = round(refusals) - fewest, result.details.get("minutes_lost_bound")
    if result.status == "optimal":
        said = ["It is proven that no plan refuses fewer, and none as good loses fewer minutes."]
        return Answer(QUESTION, "No, it is the best", said, tone="good")
    said = ["Nobody is refused."] if not refusals else []
    if fewest:
        said.append(f"Even knowing every call in advance, any plan refuses at least {fewest:,}.")
    elif spare:
        said.append(
            "No refusal is proven unavoidable, but that does not mean that any could be avoided."
        )
    if spare and fewest:
        said.append("There may be no plan that refuses so few.")
    if least:
        said.append(
            f"Serving as many, riders lose at least {math.floor(least):,} minutes in any plan, "
            f"against {lost:,.0f} here."
        )
        if least < (1 - WEAK) * lost:
            said.append("So loose a bound overstates the saving.")
    figure = f"By {counted(spare, 'refusal')} at most" if spare else "No fewer refusals"
    return Answer(QUESTION, figure, said)


def _day_ahead(result: Result, cost: float, bound: float) -> Answer:
    confidence = result.details.get("bound_confidence")
    sure = f"With {confidence:.0%} confidence" if confidence else "On the sampled days"
    said = [
        f"{sure}, no choice of taxis averages less than {_down(bound)}.",
        "That comes from samples, and is not a proof. The true saving may be far less, or nothing.",
    ]
    if result.gap is None or bound >= cost:
        return Answer(QUESTION, "No saving shows", said)
    return Answer(QUESTION, f"By {_percent(result.gap)} at most, by estimate", said)


def _down(value: float) -> str:
    return amount(math.floor(100 * value + 1e-6) / 100)


def _up(value: float) -> str:
    return amount(math.ceil(100 * value - 1e-6) / 100)


def _percent(share: float) -> str:
    digits = 2 if share < 0.001 else 1 if share < WEAK else 0
    return f"{math.ceil(share * 10 ** (digits + 2) - 1e-9) / 10**digits:.{digits}f}%"
