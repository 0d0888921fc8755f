import math
from dataclasses import replace

import pytest
from support.multidepot import street

import paratransit
from paratransit.instances.routing import End, Request
from paratransit.validation.brute_force import optimum
from paratransit.validation.cases.multidepot import day_on_the_grid


def solve(day):
    return paratransit.solve(day, "time-indexed", threads=1)


@pytest.mark.parametrize("seed", range(6))
def test_on_the_grid_the_model_the_search_and_brute_force_agree(seed):
    day = day_on_the_grid(seed)
    least, result = optimum(day), solve(day)
    searched = paratransit.solve(day, "lns", iterations=2000, threads=1, bound=False)
    if least == math.inf:
        assert (result.details["grid_status"], searched.status) == ("infeasible", "partial")
    else:
        found = result.details["grid_optimum"], result.objective, searched.objective
        assert found == pytest.approx((least,) * 3)


def test_the_grid_optimum_is_not_the_bound():
    result = solve(street(Request("a", End(1, 100, 100, 2), End(2, 0, 112))))
    assert result.details["grid_optimum"] == pytest.approx(544)
    assert (result.objective, result.bound) == (540, 540)


def test_a_day_that_does_not_fit_the_grid_is_not_called_infeasible():
    day = street(Request("a", End(1, 100, 100, 2), End(2, 0, 112)), max_delay=0)
    result = solve(day)
    assert (result.details["grid_status"], result.status) == ("infeasible", "unknown")
    assert paratransit.solve_model(paratransit.build_model(day)).status == "unknown"


def test_a_route_that_works_only_on_the_grid_is_ruled_out():
    a = Request("a", End(1, 100, 100, 2), End(3))
    b = Request("b", End(2, 120, 120, 2), End(3))
    day = street(a, b, max_delay=0)
    day = replace(day, vehicles=(day.vehicles[0], replace(day.vehicles[0], name="v#2")))
    result = solve(day)
    assert result.details["grid_optimum"] < 1000
    assert (result.status, result.objective) == ("optimal", 1120)


def test_a_large_day_is_refused():
    day = street(*(Request(str(k), End(1), End(2)) for k in range(40)))
    with pytest.raises(paratransit.InputError, match="time-indexed takes up to"):
        solve(day)
