"""The enumeration is as lenient as the checker, and its plan is not lost."""

import math

import pytest
from support.multidepot import solved_day

import paratransit
from paratransit.bounds.multidepot.columns import PROOF
from paratransit.plans.job import Job

HEADER = (
    "id,pickup_x,pickup_y,dropoff_x,dropoff_y,"
    "pickup_earliest,pickup_latest,dropoff_earliest,dropoff_latest"
)
DIAGONAL = math.sqrt(200)


def day_of(folder, rows, rules="max_delay = 0", van=("", ""), more=""):
    (folder / "requests.csv").write_text("\n".join([HEADER + more, *rows]))
    (folder / "vehicles.csv").write_text(f"id,depot_x,depot_y,seats{van[0]}\nvan,0,0,4{van[1]}")
    (folder / "settings.toml").write_text(f'problem = "multidepot"\n[rules]\n{rules}')
    return paratransit.read(folder)


def proved(day):
    PROOF.run(day, job := Job())
    return job.incumbent


def over_by(folder, limit, minutes):
    """A day whose only plan passes one limit by so many minutes."""
    trip, arrives = "A,0,0,10,10,08:00,08:00", 480 + DIAGONAL
    match limit:
        case "window":
            return day_of(folder, [f"{trip},,{arrives - minutes:.10f}"])
        case "wait aboard":
            return day_of(folder, [f"{trip},{arrives + minutes:.10f},09:00"])
        case "ride":
            return day_of(folder, [f"{trip},,09:00,{DIAGONAL - minutes:.10f}"], more=",max_ride")
        case "shift":
            van = ",shift_end", f",{arrives + DIAGONAL - minutes:.10f}"
            return day_of(folder, [f"{trip},,09:00"], van=van)
        case "duration":
            van = ",max_duration", f",{2 * DIAGONAL - minutes:.10f}"
            return day_of(folder, [f"{trip},,09:00"], van=van)


@pytest.mark.parametrize("limit", ["window", "wait aboard", "ride", "shift", "duration"])
def test_a_limit_that_is_passed_within_the_allowance_is_kept(tmp_path, limit):
    incumbent = proved(day := over_by(tmp_path, limit, 9e-7))
    verdict = paratransit.check(day, incumbent.plan)
    assert verdict.feasible and not incumbent.plan.unserved
    assert [incumbent.bound, incumbent.cost] == pytest.approx([verdict.objective] * 2, abs=1e-5)
    plan = proved(day := over_by(tmp_path, limit, 1.5e-6)).plan
    assert plan is None or paratransit.check(day, plan).feasible
    assert proved(over_by(tmp_path, limit, 1e-3)).bound == math.inf


def test_riders_who_fit_only_together_are_served(tmp_path):
    """Alone, each would have to wait aboard, so no insertion of one request finds the plan."""
    rows = ["A,0,0,10,0,08:00,08:00,08:30,08:50", "B,0,15,10,15,08:15,08:15,08:45,09:00"]
    day = day_of(tmp_path, rows, "max_delay = 10")
    incumbent = proved(day)
    assert paratransit.check(day, incumbent.plan).objective == pytest.approx(89.08, abs=0.01)
    assert incumbent.within(0.0)
    named = paratransit.solve(day, "hsi", threads=1)
    assert len(named.plan.unserved) == 2
    assert named.details["enumerated_optimum"] == pytest.approx(incumbent.cost)


@pytest.mark.parametrize("seed", range(24))
def test_the_posted_plan_is_optimal(seed):
    day, least = solved_day(seed)
    plan = proved(day).plan
    if day.travel.varies or least == math.inf:
        assert plan is None
    else:
        verdict = paratransit.check(day, plan)
        assert verdict.feasible and verdict.objective == pytest.approx(least)


def test_the_allowance_does_not_move_the_bound_at_high_prices(tmp_path):
    """The van has to leave late so as not to wait aboard, where any wait would be excess ride."""
    rules = "max_delay = 10\n[costs]\ndelay = 500\nexcess_ride = 5000"
    incumbent = proved(day_of(tmp_path, ["A,0,0,10,10,08:00,08:00,08:20,09:00"], rules))
    assert incumbent.bound == pytest.approx(incumbent.cost, abs=1e-7)
