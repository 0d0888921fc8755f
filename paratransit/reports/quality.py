"""The optimality gap in a planner's terms, claiming no more than the bound shows.

Bounds are rounded down and gaps up, so that the words stay true.
"""

import math

from paratransit.plans.result import Result
from paratransit.reports.text import (
    GIVEN,
    LOOSE_GAP,
    Headline,
    amount_down,
    amount_up,
    counted,
    is_informative,
    percent_up,
)
from paratransit.reports.view import PlanView

QUESTION = "Could a plan be better?"


def quality(view: PlanView) -> Headline:
    """The headline that says how much better a plan could be."""
    result = view.result
    if not view.riders and result.problem != "day-ahead":
        return Headline(QUESTION, "No", ["There is nothing to plan."])
    if view.with_outcome("unserved") and result.problem != "online":
        return _partial(result)
    if result.bound is None or result.objective is None:
        given = result.method == GIVEN
        cause = "This plan was only checked" if given else "This run gave no lower bound"
        return _not_known(f"{cause}, so nothing is proven of how good it is.")
    if result.problem != "online" and not is_informative(result.gap or 0.0):
        cause = "The lower bound of this run is too low to say how good the plan is."
        return _not_known(cause, "A longer time limit may raise it.")
    describe = {"online": _online, "two-run": _two_run, "day-ahead": _day_ahead}
    return describe.get(result.problem, _cost_gap)(result, result.objective, result.bound)


def _not_known(*sentences: str) -> Headline:
    return Headline(QUESTION, "Not known", sentences)


def _optimal(proven: str, figure: str = "No, it is the best") -> Headline:
    return Headline(QUESTION, figure, [f"It is proven that {proven}."], tone="good")


def _partial(result: Result) -> Headline:
    if (fewest := result.details.get("servable_bound")) and "servable_gap" in result.details:
        sentences = [
            "No plan can serve those who are left out.",
            f"It is proven that the rest need at least {counted(math.ceil(fewest), 'route')}.",
        ]
        spare = round((result.objective or 0) - math.ceil(fewest))
        figure = f"By {counted(spare, 'route')} at most" if spare > 0 else "No fewer routes"
        return Headline(QUESTION, figure, sentences)
    cause = "Only a plan that serves everyone can be measured against the best, and this does not."
    advice = "For a figure, take out the requests that are not served, and solve again."
    if result.bound and result.bound > 0:
        unit = " routes" if result.problem == "two-run" else ""
        advice = f"A plan for everyone would cost at least {amount_down(result.bound)}{unit}."
    return _not_known(cause, advice)


def _cost_gap(result: Result, cost: float, bound: float) -> Headline:
    if result.status == "optimal":
        return _optimal("no plan that serves everyone within these rules costs less")
    gap = result.gap or 0.0
    sentences = [
        f"It is proven that no plan for everyone costs less than {amount_down(bound)}, "
        f"so at most {amount_up(cost - bound)} could be saved.",
        "A bound this loose overstates the saving: the plan may be far closer to the best."
        if gap > LOOSE_GAP
        else "The true saving may be less, or nothing.",
    ]
    running = result.details.get("gap_without_fixed_costs")
    if result.terms.get("fixed") and running and is_informative(running):
        sentences.append(f"Without the vehicles’ fixed costs, it is at most {percent_up(running)}.")
    return Headline(QUESTION, f"By {percent_up(gap)} at most", sentences)


def _two_run(result: Result, routes: float, bound: float) -> Headline:
    if result.status == "optimal":
        return _optimal("no plan has fewer routes. One might still drive less", "No fewer routes")
    fewest = math.ceil(bound - 1e-6)
    sentences = [
        f"It is proven that every plan for everyone has at least {counted(fewest, 'route')}.",
        "There may be no plan with so few.",
    ]
    return Headline(QUESTION, f"By {counted(round(routes) - fewest, 'route')} at most", sentences)


def _online(result: Result, refusals: float, bound: float) -> Headline:
    fewest, lost = round(bound), result.terms.get("minutes_lost", 0.0)
    spare, least = round(refusals) - fewest, result.details.get("minutes_lost_bound")
    if result.status == "optimal":
        return _optimal("no plan refuses fewer, and none as good loses fewer minutes")
    sentences = ["Nobody is refused."] if not refusals else []
    if fewest:
        sentences.append(
            f"Even knowing every call in advance, any plan refuses at least {fewest:,}."
        )
    elif spare:
        sentences.append(
            "No refusal is proven unavoidable, but that does not mean that any could be avoided."
        )
    if spare and fewest:
        sentences.append("There may be no plan that refuses so few.")
    if least:
        sentences.append(
            f"Serving as many, riders lose at least {math.floor(least):,} minutes in any plan, "
            f"against {lost:,.0f} here."
        )
        if least < (1 - LOOSE_GAP) * lost:
            sentences.append("So loose a bound overstates the saving.")
    figure = f"By {counted(spare, 'refusal')} at most" if spare else "No fewer refusals"
    return Headline(QUESTION, figure, sentences)


def _day_ahead(result: Result, cost: float, bound: float) -> Headline:
    confidence = result.details.get("bound_confidence")
    sure = f"With {confidence:.0%} confidence" if confidence else "On the sampled days"
    sentences = [
        f"{sure}, no choice of taxis averages less than {amount_down(bound)}.",
        "That comes from samples, and is not a proof. The true saving may be far less, or nothing.",
    ]
    if result.gap is None or bound >= cost:
        return Headline(QUESTION, "No saving shows", sentences)
    return Headline(QUESTION, f"By {percent_up(result.gap)} at most, by estimate", sentences)
