"""The report claims what is proven and no more, and its figures are the checker's."""

import numpy as np
import pytest
from msgspec.structs import replace
from support.reports import PROBLEMS, example, planned

from paratransit.cli.summary import describe_result
from paratransit.instances.travel.metrics import Matrix, Plane
from paratransit.reports.geography import embed_in_plane
from paratransit.reports.headlines import headlines
from paratransit.reports.instance_view import instance_view
from paratransit.reports.view import plan_view


def quality(instance, result, **changes):
    answer = headlines(plan_view(instance_view(instance), replace(result, **changes)))[-1]
    return answer.figure, " ".join(answer.sentences)


def test_a_gap_is_rounded_up_and_its_bound_down():
    figure, sentences = quality(*example("darp"), objective=100.0, bound=95.799, gap=0.04201)
    assert figure == "By 4.3% at most"
    assert (
        "less than 95.79," in sentences
        and "at most 4.21 " in sentences
        and "overstates" not in sentences
    )


def test_a_weak_bound_is_called_so():
    figure, sentences = quality(*example("darp"), objective=100.0, bound=60.0, gap=0.4)
    assert figure == "By 40% at most" and "overstates" in sentences


@pytest.mark.parametrize("problem", ["darp", "soft", "multidepot", "two-run", "day-ahead"])
@pytest.mark.parametrize("bound", [0.0, -3.0, 0.5])
def test_a_bound_near_zero_proves_nothing(problem, bound):
    instance, result = example(problem)
    figures = {"objective": 100.0, "bound": bound, "gap": 1 - bound / 100}
    figure, sentences = quality(instance, result, **figures)
    assert figure == "Not known" and "%" not in sentences
    assert "not known: the bound is too low" in describe_result(replace(result, **figures))


def test_the_bound_on_vehicles_and_the_saving_are_put_in_words():
    instance, result = example("darp")
    used = len(result.plan.routes)
    figures = {"objective": 100.0, "bound": 95.799, "gap": 0.04201}
    result = replace(result, **figures, details={"vehicles": used, "vehicles_bound": 2})
    sentences = headlines(plan_view(instance_view(instance), result))[1].sentences
    assert f"fewer than 2 vehicles, so at most {used - 2} could be spared." in sentences[1]
    summary = describe_result(result)
    assert f"{used}: no schedule can do with fewer than 2 vehicles" in summary
    assert "4.20%: at most 4.21 could be saved" in summary


def test_a_partial_plan_has_no_gap(tmp_path):
    figure, sentences = quality(*planned(tmp_path), bound=10.0)
    assert (
        figure == "Not known"
        and "%" not in sentences
        and "for everyone would cost at least 10" in sentences
    )


def test_a_statistical_bound_is_no_proof():
    details = {"bound_confidence": 0.95}
    figure, sentences = quality(*example("day-ahead"), bound=1.0, gap=0.2, details=details)
    assert "estimate" in figure and "95% confidence" in sentences and "not a proof" in sentences


@pytest.mark.parametrize(("problem", "unit"), [("online", "refusals"), ("two-run", "routes")])
def test_counts_are_not_given_as_percentages(problem, unit):
    figure, _ = quality(*example(problem), objective=7.0, bound=5.0, gap=2 / 7, status="feasible")
    assert figure == f"By 2 {unit} at most"


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_view_agrees_with_the_checker(problem):
    instance, result = example(problem)
    view = plan_view(instance_view(instance), result)
    visits = [visit for duty in view.duties for visit in duty.visits]
    served = view.with_outcome("served")
    driving = sum(visit.arrival - visit.drive_start for visit in visits)
    ours, theirs = {
        "darp": lambda: (sum(duty.distance for duty in view.duties), result.terms["distance"]),
        "soft": lambda: (sum(rider.ride for rider in served), result.details["ride_time"]),
        "multidepot": lambda: (sum(v.late for v in visits), result.details["delay_minutes"]),
        "online": lambda: (
            sum(rider.wait for rider in served if not rider.by_appointment),
            result.terms["wait"],
        ),
        "two-run": lambda: (driving, result.details["driving_minutes"]),
        "day-ahead": lambda: (len(view.with_outcome("taxi")), result.details["subcontracted"]),
    }[problem]()
    assert ours == pytest.approx(theirs)
    assert all(not any(tour.visits[-1].load) for duty in view.duties for tour in duty.tours)
    assert all(duty.layout in view.day.fleet[duty.vehicle].layouts for duty in view.duties)


@pytest.mark.parametrize("size", [1, 2, 60])
def test_a_sketch_recovers_places_that_do_lie_in_a_plane(size):
    points = np.random.default_rng(size).uniform(0, 30, (size, 2))
    minutes = Plane(tuple(map(tuple, points))).distance_table
    drawn = embed_in_plane(Matrix(tuple(map(str, range(size))), minutes), range(size))
    assert Plane(tuple(map(tuple, drawn))).distance_table == pytest.approx(minutes, abs=1e-6)


def test_a_bound_of_one_vehicle_goes_unsaid():
    instance, result = example("darp")
    view = plan_view(instance_view(instance), replace(result, details={"vehicles_bound": 1}))
    assert "fewer" not in " ".join(headlines(view)[1].sentences)


def test_the_terminal_gives_a_gap_in_routes_as_a_count():
    sentences = describe_result(replace(example("two-run")[1], objective=8.0, bound=6.0, gap=0.25))
    assert "a better plan could have at most 2 fewer" in sentences and "Routes A" in sentences


def test_fixed_costs_are_mentioned_only_where_there_are_some():
    figures = {"bound": 1.0, "gap": 0.5, "details": {"gap_without_fixed_costs": 0.5}}
    assert "fixed" in quality(*example("multidepot"), **figures)[1]
    assert "fixed" not in quality(*example("multidepot"), **figures, terms={"fixed": 0.0})[1]
