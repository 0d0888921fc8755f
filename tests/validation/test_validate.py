import json
import math
import random
import subprocess
import sys
from functools import partial

import pytest

import paratransit
from paratransit import InputError, Plan, Route, Stop, Unserved
from paratransit.cli.validate import describe
from paratransit.plans.checker import tolerance
from paratransit.plans.job import Incumbent
from paratransit.plans.reasons import CROWDED_OUT, VEHICLE_IDLE
from paratransit.problems.registry import PROBLEMS
from paratransit.validation import brute_force
from paratransit.validation.brute_force import optimum
from paratransit.validation.cases import case_family
from paratransit.validation.cases.multidepot import day_on_the_grid, exact_on, random_day
from paratransit.validation.cases.soft import soft_instance
from paratransit.validation.edges import with_tight_limit
from paratransit.validation.reasons import false_reasons
from paratransit.validation.routing import as_case, random_instance

SEED = 4
"""Its first cases are quick for brute force."""


@pytest.fixture(autouse=True)
def clean_registry():
    before = dict(PROBLEMS)
    yield
    PROBLEMS.update(before)


def faults_of(kind, function, out, cases=12):
    paratransit.register("darp", "mine", kind, function)
    found = paratransit.validate("darp", ["mine"], cases=cases, seed=SEED, out=out)
    assert found.passed == (not found.faults)
    return found.faults


@pytest.mark.parametrize("problem", sorted(PROBLEMS))
def test_our_methods_pass(problem, tmp_path):
    found = paratransit.validate(problem, cases=3, seed=1, out=tmp_path)
    assert (found.passed, found.cases, found.faults) == (True, 3, ())
    assert [m.method for m in found.methods] == [m.name for m in PROBLEMS[problem].methods] + [
        "auto"
    ]
    assert found.methods[0].runs == 3


@pytest.mark.parametrize("seed", range(6))
def test_a_case_reads_as_the_instance_that_it_was_made_from(seed):
    day = random_day(seed, requests=2)
    assert optimum(as_case(day).read()) == pytest.approx(optimum(day))


def test_only_a_day_on_the_grid_holds_the_model_to_the_optimum():
    assert exact_on(day_on_the_grid(0), "time-indexed")
    assert not exact_on(random_day(2), "time-indexed")


def test_a_fault_is_reported_though_its_case_cannot_be_saved(tmp_path, caplog):
    (tmp_path / "file").touch()
    (fault,) = faults_of("bound", lambda instance: 1e9, tmp_path / "file" / "faults", cases=1)
    assert (fault.check, fault.folder) == ("bound", None) and "not saved" in caplog.text


def test_an_inflated_bound_is_found_shrunk_and_saved(tmp_path):
    def inflated(instance):
        return 1.01 * (paratransit.bound(instance, "cuts", threads=1).bound or 0)

    (fault,) = faults_of("bound", inflated, tmp_path, cases=4)
    assert (fault.method, fault.check) == ("mine", "bound")
    assert len(paratransit.read(fault.folder).requests) == 1
    assert not paratransit.validate(fault.folder, ["mine"]).passed
    assert paratransit.validate(fault.folder, ["cuts"]).passed


def test_a_dropped_constraint_is_found(tmp_path):
    def without_rides(instance):
        model = paratransit.build_model(instance, "three-index")
        model.ride.deactivate()
        return model

    faults = faults_of("model", without_rides, tmp_path)
    assert "checker" in {fault.check for fault in faults}


def test_a_constraint_that_cuts_off_the_optimum_is_found(tmp_path):
    def too_tight(instance):
        import pyomo.environ as pyo

        model = paratransit.build_model(instance, "three-index")
        model.too_tight = pyo.Constraint(expr=model.plan_cost <= 1)
        return model

    assert {fault.check for fault in faults_of("model", too_tight, tmp_path, 2)} == {
        "bound",
        "exact",
    }


def test_a_broken_plan_and_a_crash_are_faults(tmp_path):
    def backwards(instance):
        first, *others = (request.id for request in instance.requests)
        stops = Stop(first, "dropoff"), Stop(first, "pickup")
        return Plan((Route(instance.vehicles[0].name, stops),), tuple(map(Unserved, others)))

    assert [fault.check for fault in faults_of("heuristic", backwards, tmp_path, 2)] == ["checker"]
    (crash,) = faults_of("heuristic", lambda instance: 1 / 0, tmp_path, 2)
    assert "ZeroDivisionError" in crash.message
    assert crash.folder.endswith("darp-mine-2")


def test_a_method_that_refuses_everything_is_not_called_valid(tmp_path):
    def fussy(instance):
        raise InputError("fussy takes nothing.")

    with pytest.raises(InputError, match="nothing was validated"):
        faults_of("heuristic", fussy, tmp_path, 2)


@pytest.mark.parametrize("kind", ["heuristic", "bound"])
@pytest.mark.parametrize("others", [[], ["workload"]])
def test_a_method_that_never_answers_is_not_validated(kind, others, tmp_path):
    paratransit.register("darp", "silent", kind, lambda instance: None)
    found = paratransit.validate("darp", ["silent", *others], cases=4, out=tmp_path)
    assert (found.passed, found.faults, found.methods[0].validated) == (False, (), False)
    assert "Not validated" in describe(found) and "No fault found" not in describe(found)


def test_a_refusal_by_one_named_method_is_not_hidden_by_another(tmp_path):
    def fussy(instance):
        raise InputError("fussy takes nothing.")

    paratransit.register("darp", "fussy", "heuristic", fussy)
    found = paratransit.validate("darp", ["fussy", "workload"], cases=2, out=tmp_path)
    assert not found.passed and [m.validated for m in found.methods] == [False, True]


def test_some_limits_are_kept_only_thanks_to_the_allowance(monkeypatch):
    case = as_case(random_instance(1, requests=1, vehicles=1, slack=3))
    days = [with_tight_limit(random.Random(seed), case).read() for seed in range(10)]
    solvable = [day for day in days if optimum(day) < math.inf]
    monkeypatch.setattr(tolerance, "ALLOWANCE", 0.0)
    assert {optimum(day) < math.inf for day in solvable} == {True, False}


def test_a_cost_that_is_not_the_checkers_is_found(tmp_path, monkeypatch):
    post = Incumbent.post_plan
    monkeypatch.setattr(Incumbent, "post_plan", lambda self, plan, cost: post(self, plan, cost - 1))

    def nobody(instance):
        return Plan((), tuple(Unserved(request.id) for request in instance.requests))

    assert [fault.check for fault in faults_of("heuristic", nobody, tmp_path, 1)] == ["cost"]


@pytest.mark.parametrize(
    ("reason", "alone", "shared", "true"),
    [
        (CROWDED_OUT, {"used"}, {"used"}, True),
        (CROWDED_OUT, {"used", "idle"}, {"used", "idle"}, False),
        (CROWDED_OUT, set(), {"used"}, False),
        (VEHICLE_IDLE, {"used"}, {"used", "idle"}, False),
        ("it cannot be served on its own", set(), {"used"}, True),
        ("it cannot be served on its own", {"used"}, {"used"}, False),
        ("no vehicle can reach it", set(), set(), True),
        ("no vehicle can reach it", set(), {"used"}, False),
    ],
)
def test_a_reason_is_held_to_what_it_claims(reason, alone, shared, true):
    plan = Plan((Route("used", ()),), (Unserved("a", reason),))
    assert any(false_reasons(plan, lambda id, by_itself: alone if by_itself else shared)) != true


@pytest.mark.parametrize("problem", ["darp", "soft", "multidepot", "online", "two-run"])
def test_the_reasons_for_leaving_out_everyone_agree_with_brute_force(problem):
    cases = case_family(problem)
    for seed in range(12):
        rng = random.Random(seed)
        instance = cases.with_tight_limit(rng, cases.draw(rng)).read()
        nobody = Plan((), tuple(Unserved(request.id) for request in instance.requests))
        explained = PROBLEMS[problem].finish(instance, nobody)
        assert not list(false_reasons(explained, partial(cases.able_vehicles, instance)))


@pytest.mark.parametrize("seed", range(4))
def test_brute_force_skips_no_route_that_the_checker_passes(seed, monkeypatch):
    days = random_day(seed, requests=2), random_instance(seed, requests=3, metric=seed % 2)
    days += (soft_instance(seed, requests=2, metric=seed % 2),)
    pruned = [brute_force.least_by_unserved(day, 3) for day in days]
    monkeypatch.setattr(brute_force, "_clearly_infeasible", lambda *route: False)
    monkeypatch.setattr(brute_force, "_lower_bound", lambda *route: -math.inf)
    assert pruned == [pytest.approx(brute_force.least_by_unserved(day, 3)) for day in days]


def test_a_users_heuristic_gets_what_it_names_and_its_best_plan_is_kept():
    day, heard = random_instance(1, requests=2, slack=3), {}
    best = paratransit.solve(day, iterations=200, threads=1, bound=False)

    def improving(instance, seed, time_limit):
        heard.update(seed=seed, time_limit=time_limit)
        yield Plan((), tuple(Unserved(request.id) for request in instance.requests))
        yield best.plan

    paratransit.register("darp", "improving", "heuristic", improving)
    result = paratransit.solve(day, "improving", seed=7, time_limit=5, bound=False)
    assert (result.method, result.objective) == ("improving", pytest.approx(best.objective))
    assert heard["seed"] == 7 and 0 < heard["time_limit"] <= 5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("darp", "lns", "heuristic", print), "already"),
        (("darp", "a/b", "heuristic", print), "cannot name"),
        (("darp", "mine", "bond", print), "Did you mean bound"),
        (("drap", "mine", "bound", print), "no problem"),
        (("darp", "mine", "bound", 3), "not a function"),
    ],
)
def test_a_bad_registration_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        paratransit.register(*arguments)


def test_brute_force_refuses_a_large_folder(tmp_path):
    as_case(random_instance(0, requests=9)).write(tmp_path)
    with pytest.raises(InputError, match="at most 4"):
        paratransit.validate(tmp_path)


def test_the_command_loads_a_file_and_exits_with_1_on_a_fault(tmp_path):
    def validate(code):
        (tmp_path / "mine.py").write_text(f"import paratransit\n{code}\n")
        words = "validate darp --load mine.py --method mine --cases 2 --json".split()
        command = [sys.executable, "-m", "paratransit", *words]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)

    done = validate("paratransit.register('darp', 'mine', 'bound', lambda instance: 1e6)")
    (fault,) = json.loads(done.stdout)["faults"]
    assert done.returncode == 1 and (tmp_path / fault["folder"] / "requests.csv").exists()
    done = validate("undefined")
    assert done.returncode == 2 and "mine.py, line 2: NameError" in done.stderr
