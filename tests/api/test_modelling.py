import json
import re
from dataclasses import replace
from pathlib import Path

import highspy
import pyomo.environ as pyo
import pytest

import paratransit
from paratransit import InputError, Instance, build_model, solve_model
from paratransit.cli import research
from paratransit.instances.routing import End, Request, Vehicle
from paratransit.instances.travel.metrics import Plane
from paratransit.models.darp import event_graph
from paratransit.validation.routing import random_instance

both = pytest.mark.parametrize("method", ["three-index", "event"])


def line(ids=("a", "b")):
    """One van serves both for 40. Two vans cost 80."""
    requests = tuple(Request(id, End(1, 0, 200), End(2), max_ride=30) for id in ids)
    fleet = tuple(Vehicle(f"van#{k}", 0, ((9,),)) for k in (1, 2))
    return Instance(requests, fleet, Plane(((0.0, 0.0), (10.0, 0.0), (20.0, 0.0))))


def times(result):
    return {(s.request, s.kind): s.time for route in result.plan.routes for s in route.stops}


@both
def test_a_constraint_on_times_is_kept_in_the_plan(method):
    model = build_model(line(), method)
    assert solve_model(model).objective == 40
    model.apart = pyo.Constraint(expr=model.time["P_b"] >= model.time["D_a"] + 45)
    result = solve_model(model.clone())
    assert (result.status, result.objective, result.gap) == ("optimal", 60, 0)
    assert result.bound_method == f"{method}, as changed"
    assert times(result)["b", "pickup"] >= times(result)["a", "dropoff"] + 45 - 1e-6
    assert paratransit.check(line(), result).feasible


def test_a_constraint_may_tell_alike_vehicles_apart():
    model = build_model(line(), "three-index")
    model.regular = pyo.Constraint(expr=model.serves["a", "van#2"] == 1)
    assert [route.vehicle for route in solve_model(model).plan.routes] == ["van#2"]


@both
def test_a_fixed_variable_leaves_the_bound_and_another_objective_takes_it(method):
    model = build_model(line(), method)
    next(iter(model.drive.values())).fix(0)
    assert solve_model(model).status == "optimal"
    model.cost.deactivate()
    model.busy = pyo.Objective(expr=model.vehicles_used, sense=pyo.maximize)
    model.drive.unfix()
    result = solve_model(model)
    assert (result.status, result.objective, result.bound) == ("feasible", 80, None)
    assert result.details["model_status"] == "optimal"
    assert result.details["model_objective"] == result.details["model_bound"] == pytest.approx(2)


@both
def test_a_change_that_leaves_no_plan_or_breaks_a_rule(method):
    model = build_model(line(), method)
    model.long = pyo.Constraint(expr=model.time["D_a"] >= model.time["P_a"] + 35)
    assert solve_model(model).status == "infeasible"
    model.ride.deactivate()
    with pytest.raises(InputError, match=r"the ride of . is longer"):
        solve_model(model)


def test_what_has_no_model_is_refused():
    with pytest.raises(InputError, match=r"no Pyomo model\. Choose from: three-index, event"):
        build_model(line(), "cp-sat")
    with pytest.raises(InputError, match="build_model made"):
        solve_model(pyo.ConcreteModel())


def test_auto_falls_back_on_the_model_that_fits(monkeypatch):
    assert build_model(line()).name == "event"
    monkeypatch.setattr(event_graph.list_events, "__defaults__", (1,))
    assert build_model(line("xy")).local_name == "three-index"


def test_another_solver_is_named_by_a_setting():
    result = paratransit.solve(line(), "event", settings={"solver.name": "appsi_highs"})
    assert (result.status, result.objective) == ("optimal", 40)
    with pytest.raises(InputError, match=r"solver\.name"):
        paratransit.solve(line(), "event", settings={"solver.name": "nonesuch"})


def read_back(instance, method, path, monkeypatch):
    monkeypatch.setattr(research.solving, "read", lambda *_, **__: instance)
    research.export("instance", path, method, as_json=True)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs


@both
@pytest.mark.parametrize("suffix", [".lp", ".MPS"])
def test_an_exported_file_gives_the_same_optimum(
    method, suffix, tmp_path, monkeypatch, capsys, caplog
):
    instance = random_instance(102, 5, 3)
    ids = ["José Díaz", "a:b\n<= 1", "a;b\t>= 1", "東" * 300, "7"]
    requests = (replace(r, id=id) for r, id in zip(instance.requests, ids, strict=True))
    instance, path = replace(instance, requests=tuple(requests)), tmp_path / f"day{suffix}"
    highs = read_back(instance, method, path, monkeypatch)
    best = paratransit.solve(instance, "cp-sat", threads=1).objective
    assert highs.getObjectiveValue() == pytest.approx(best, abs=1e-4)
    names = set(highs.getLp().col_names_)
    assert {"time(P_Jose_Diaz)", "time(D_7)", "time(P_a_b____1)", "time(P_a_b____1).2"} <= names
    assert max(map(len, names)) <= 255
    assert json.loads(capsys.readouterr().out)["method"] == method
    assert not caplog.records  # Pyomo logs to standard output
    assert list(tmp_path.iterdir()) == [path]


@both
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_days_without_requests_or_vehicles_are_exported(method, suffix, tmp_path, monkeypatch):
    path = tmp_path / f"day{suffix}"
    assert read_back(line(()), method, path, monkeypatch).getObjectiveValue() == 0
    highs = read_back(replace(line(), vehicles=()), method, path, monkeypatch)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible


def test_the_suffix_must_name_a_format(tmp_path):
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        research.export("example:darp", tmp_path / "day.txt")


def test_the_example_in_the_docs(tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "models.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    before, after = names["before"], names["result"]
    assert before.status == after.status == "optimal"
    assert after.objective > before.objective + 0.01
    assert paratransit.check(names["instance"], after).feasible


@pytest.mark.parametrize(
    ("problem", "method", "size"),
    [
        ("darp", "three-index", {"requests": 4}),
        ("darp", "event", {"requests": 4}),
        ("soft", "mip", {"requests": 2}),
        ("online", "mip", {"requests": 3, "rush_hours": False}),
        ("two-run", "mip", {"riders": 6}),
    ],
)
def test_no_plan_is_read_from_fractions(problem, method, size, tmp_path):
    model = build_model(paratransit.generate(problem, tmp_path / "day", settings=size), method)
    optimum = solve_model(model.clone()).details["model_objective"]
    asked = solve_model(model.clone(), relax=True)
    assert (asked.status, asked.plan) == ("unknown", None)
    assert asked.details["model_bound"] <= optimum + 1e-6
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    model.half = pyo.Var(bounds=(0.5, 0.5))
    drives = [x for index, x in model.drive.items() if x.value is None]
    for drive in drives:
        model.fraction = pyo.Constraint(expr=drive == model.half)
        if (result := solve_model(model)).status != "infeasible":
            break
        model.del_component(model.fraction)
    assert (result.status, result.plan, result.details["relaxed"]) == ("unknown", None, True)
    assert result.details["model_bound"] >= asked.details["model_bound"] - 1e-6
    if problem != "online":  # whose bound counts refusals
        assert result.bound == result.details["model_bound"]


@pytest.mark.parametrize("method", ["three-index", "event", "cp-sat"])
@pytest.mark.parametrize("limit", ["pickup", "dropoff", "ride", "shift", "duration"])
def test_a_proof_is_as_lenient_as_the_checker(method, limit):
    """The one plan picks up at 10 and 11, sets down at 20 and 21, and is back at 42."""
    for late, status in ((0, "optimal"), (9e-7, "optimal"), (2.5e-6, "infeasible")):
        limits = {"pickup": 11, "dropoff": 20, "ride": 10, "shift": 42, "duration": 42}
        most = dict.fromkeys(limits, 99) | {limit: limits[limit] - late}
        requests = (
            Request("a", End(1, 0, 10), End(3, 0, most["dropoff"]), max_ride=most["ride"]),
            Request("b", End(2, 0, min(most["pickup"], 11)), End(4), max_ride=30),
        )
        van = Vehicle("van", 0, ((9,),), latest=most["shift"], max_duration=most["duration"])
        day = Instance(requests, (van,), Plane(tuple((x, 0.0) for x in (0.0, 10, 11, 20, 21))))
        assert paratransit.solve(day, method, threads=1).status == status, late
        if method != "cp-sat":
            model = build_model(day, method)
            assert solve_model(model).status == status, late
            assert status == "infeasible" or solve_model(model, relax=True).bound <= 42 + 1e-6
