"""Solvers other than HiGHS. Each that is installed is tried under every name that it has."""

import math
import shutil
import subprocess
from dataclasses import replace
from importlib.util import find_spec

import highspy
import pyomo.environ as pyo
import pytest
from support.programs import BEST, knapsack, market_split

import paratransit
from paratransit import InputError
from paratransit.models.solver import interface, other_solvers
from paratransit.models.solver.process import installed_name, solve_program
from paratransit.models.writing import write_model
from paratransit.plans.job import Job
from paratransit.validation.routing import random_instance

GUROBI = "gurobi gurobi_direct gurobi_persistent gurobi_direct_v2 gurobi_persistent_v2 appsi_gurobi"
CPLEX = "cplex cplex_direct cplex_persistent appsi_cplex"
SCIP = "scip scip_direct scip_persistent"
OPTIONS = {
    GUROBI: {"TimeLimit": 7.5, "MIPGap": 0.25, "Threads": 3},
    CPLEX: {"timelimit": 7.5, "mip_tolerances_mipgap": 0.25, "threads": 3},
    SCIP: {"limits/time": 7.5, "limits/gap": 0.25, "lp/threads": 3},
    "cbc": {"sec": 7.5, "ratioGap": 0.25, "threads": 3, "timeMode": "elapsed"},
    "glpk": {"tmlim": 7, "mipgap": 0.25},
    "appsi_highs": {"time_limit": 7.5, "mip_rel_gap": 0.25, "threads": 3},
}
NAMES = {name: options for names, options in OPTIONS.items() for name in names.split()}
PRESENT = {
    "highs": True,
    "gurobi": find_spec("gurobipy") or shutil.which("gurobi_cl"),
    "cplex": find_spec("cplex") or shutil.which("cplex"),
    "scip": find_spec("pyscipopt") or shutil.which("scip"),
    "cbc": shutil.which("cbc"),
    "glpk": shutil.which("glpsol"),
}
FOUND = [solver for solver, present in PRESENT.items() if present]


@pytest.fixture(params=[name for name in (*NAMES, "appsi_cbc") if any(s in name for s in FOUND)])
def solver(request):
    try:
        installed_name(request.param)
    except InputError:
        pytest.skip(f"{request.param} is not installed")
    return request.param


def test_each_solver_gets_its_limits_under_its_own_names():
    assert {name: other_solvers.limits(name, 7.5, 0.25, 3) for name in NAMES} == NAMES
    assert other_solvers.limits("gurobi", math.inf, 0, 1) == {"MIPGap": 0, "Threads": 1}
    assert other_solvers.limits("scipy.fsolve", 7.5, 0.25, 3) == {}


def test_optimal_infeasible_and_unbounded(solver):
    model = knapsack(constant=100.0)
    for threads in (1, 2):  # the second has a warm start
        outcome = interface.solve(model, Job(threads=threads), solver=solver)
        assert outcome.status == "optimal"
        assert [outcome.objective, outcome.bound, model.cost()] == pytest.approx([100 - BEST] * 3)
    assert interface.solve(model, Job(), solver=solver, relax=True).bound == pytest.approx(71.75)
    model.all = pyo.Constraint(expr=sum(model.x.values()) >= 5)
    assert interface.solve(model, Job(), solver=solver).status == "infeasible"
    model = knapsack()
    model.y = pyo.Var()
    model.cost.expr += model.y
    with pytest.raises(InputError, match="no limit"):
        interface.solve(model, Job(), solver=solver)


def test_the_gap_ends_the_search(solver):
    outcome = solve_program(replace(market_split(), offset=1e4), Job(gap=0.1), solver=solver)
    assert outcome.status == "optimal" and outcome.bound <= 1e4 < outcome.objective


@pytest.mark.parametrize(("slack", "status"), [(True, "feasible"), (False, "bounded")])
def test_the_time_limit_gives_what_was_found(solver, slack, status, monkeypatch):
    # The solver must end by itself: one that is killed reports nothing.
    monkeypatch.setattr("paratransit.models.solver.process.GRACE_SECONDS", 60)
    program = replace(market_split(slack), offset=7.0)
    outcome = solve_program(program, Job().within_seconds(0.4), solver=solver)
    assert (outcome.status, outcome.bound) == (status, pytest.approx(7, abs=0.01))


def read_by_program(*command):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def optimum_in(reader, path):
    if reader == "highs":
        model = highspy.Highs()
        model.readModel(path)
        model.run()
        return model.getObjectiveValue()
    if reader == "gurobi":
        model = pytest.importorskip("gurobipy").read(path)
        model.optimize()
        return model.ObjVal
    if reader == "cplex":
        model = pytest.importorskip("cplex").Cplex(path)
        model.solve()
        return model.solution.get_objective_value()
    form = "--lp" if path.endswith("lp") else "--freemps"
    command, label = {
        "glpk": (("glpsol", form, path), "mip ="),
        "cbc": (("cbc", path, "solve"), "Objective value:"),
        "scip": (("scip", "-f", path), "objective value:"),
    }[reader]
    return float(read_by_program(*command).rpartition(label)[2].split()[0])


@pytest.mark.parametrize("reader", FOUND)
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_an_exported_model_has_the_same_optimum(reader, suffix, tmp_path):
    model = paratransit.build_model(random_instance(102, 3, 2), "three-index")
    model.cost.expr += 5
    write_model(model, path := tmp_path / f"day{suffix}")
    assert "OBJSENSE" not in path.read_text()
    optimum = optimum_in(reader, str(path))
    assert optimum == pytest.approx(interface.solve(model, Job()).objective, abs=1e-3)
