import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.sparse import csr_array
from support.programs import BEST, knapsack, market_split

from paratransit import InputError, SolverError
from paratransit.models.processes import parent
from paratransit.models.solver import highs, interface, process
from paratransit.models.solver.process import solve_program
from paratransit.models.solver.program import Outcome, Program
from paratransit.plans.job import Job

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals")


def in_this_process(program):
    task = process._task(program, Job()) | {"start": None, "options": {}, "relax_first": False}
    messages = []
    task = SimpleNamespace(**task, stop=threading.Event())
    messages.append(highs.solve(highs.Search(task, lambda *message: messages.append(message))))
    return messages


def test_optimal_and_infeasible():
    model = knapsack(constant=100.0)
    outcome = interface.solve(model, Job())
    assert outcome.status == "optimal"
    assert [outcome.objective, outcome.bound, model.cost()] == pytest.approx([100 - BEST] * 3)
    model.all = pyo.Constraint(expr=sum(model.x.values()) >= 5)
    outcome = interface.solve(model, Job())
    assert (outcome.status, outcome.bound) == ("infeasible", math.inf)


def test_a_large_fixed_cost_does_not_hide_a_worse_solution():
    model = knapsack(constant=1e6)
    model.x.set_values(dict(enumerate([1, 0, 0, 0, 0, 0])))
    assert interface.solve(model, Job()).objective == 1e6 - BEST


def test_the_gap_ends_the_search():
    outcome = solve_program(replace(market_split(), offset=1e4), Job(gap=0.1))
    assert outcome.status == "optimal"
    assert 0.9 * outcome.objective <= outcome.bound < outcome.objective


@pytest.mark.parametrize(("slack", "status"), [(True, "feasible"), (False, "bounded")])
def test_stopping_keeps_what_was_found(slack, status):
    job = Job()

    def stop(outcome):
        if outcome.status == status and outcome.bound > -math.inf:
            job.incumbent.stop.set()

    outcome = solve_program(market_split(slack), job, listener=stop)
    assert (outcome.status, outcome.bound) == (status, pytest.approx(0))


def test_a_time_out_is_no_error():
    assert not solve_program(market_split(), Job().within_seconds(0.2)).finished
    assert interface.solve(knapsack(), Job().within_seconds(0)) == Outcome()


@posix
def test_a_solver_that_hangs_is_ended_and_its_solution_kept():
    process.warm_up()
    child, job = process._idle[-1].process, Job()

    def freeze(outcome):
        if outcome.values is not None:
            child.send_signal(signal.SIGSTOP)
            job.incumbent.stop.set()

    assert solve_program(market_split(), job, listener=freeze).status == "feasible"
    assert child.poll() == -signal.SIGKILL


def test_a_solver_that_dies_is_an_error():
    process.warm_up()
    child = process._idle[-1].process
    with pytest.raises(SolverError, match="process ended"):
        solve_program(market_split(), Job(), listener=lambda _: child.kill())


@posix
def test_a_process_that_is_slow_to_start_is_kept_for_the_next_call():
    parent.kill_all()
    process.warm_up()
    child = process._idle[-1]
    child.process.send_signal(signal.SIGSTOP)
    assert solve_program(market_split(), Job().within_seconds(0.1)).status == "unknown"
    child.process.send_signal(signal.SIGCONT)
    assert interface.solve(knapsack(), Job()).objective == -BEST
    assert process._idle == [child]


def test_one_process_serves_any_thread_count():
    process.warm_up()
    child = process._idle[-1]
    for threads in (1, 2, 1):
        assert interface.solve(knapsack(), Job(threads=threads)).objective == -BEST
        assert process._idle[-1] is child


def test_a_start_is_completed_and_its_bounds_are_not_reported():
    model, reported = knapsack(), []
    model.y = pyo.Var(bounds=(3, 9))  # sent as zero, it would spoil the start
    model.x[4].value = model.x[5].value = 1
    interface.solve(model, Job(), listener=reported.append)
    assert reported[0].objective == -23
    assert reported[-1].objective == -BEST < -23
    assert max(outcome.bound for outcome in reported) <= -BEST + 1e-6


def test_a_start_that_breaks_a_row_is_dropped():
    model = knapsack()
    model.x.set_values(dict.fromkeys(range(6), 1))
    assert interface.solve(model, Job()).objective == -BEST


def test_a_large_model_gets_the_bound_of_its_relaxation_first(monkeypatch):
    monkeypatch.setattr(interface, "SLOW_TO_PRESOLVE", 0)
    reported = []
    assert interface.solve(knapsack(), Job(), listener=reported.append).objective == -BEST
    assert reported[0].status == "bounded"
    assert -28.251 < reported[0].bound <= -28.25


def test_a_stopped_lp_gives_no_bound():
    rng = np.random.default_rng(0)
    ones = np.ones(40)
    rows = csr_array(rng.random((40, 40)))
    program = Program(-ones, rows, -np.inf * ones, ones, 0 * ones, ones, ones < 0)
    options = {"simplex_iteration_limit": 2, "simplex_strategy": 4, "presolve": "off"}
    stopped, solved = solve_program(program, Job(), options=options), solve_program(program, Job())
    assert (stopped.finished, stopped.bound) == (False, -math.inf)
    assert solved.bound == pytest.approx(solved.objective)


def test_infeasibility_is_confirmed_without_presolve(monkeypatch):
    run = highs.Search.run

    def wrong_presolve(search, options, eased=False):
        return (
            run(search, options)
            if options.get("presolve") == "off"
            else highs.ModelStatus.kInfeasible
        )

    monkeypatch.setattr(highs.Search, "run", wrong_presolve)
    messages = in_this_process(interface.translate(knapsack())[0])
    assert messages[-1] == ("done", True)
    assert max(bound for kind, bound in messages if kind == "bound") == pytest.approx(-BEST)


def test_a_solution_does_not_lean_on_the_tolerance_of_a_big_m():
    model = pyo.ConcreteModel()
    model.open = pyo.Var(range(2), domain=pyo.Binary)
    model.flow = pyo.Var(range(2), bounds=(0, None))
    model.gate = pyo.Constraint(range(2), rule=lambda m, i: m.flow[i] <= 1e7 * m.open[i])
    model.need = pyo.Constraint(expr=model.flow[0] + model.flow[1] >= 1)
    model.cost = pyo.Objective(expr=5 * model.open[0] + 7 * model.open[1])
    outcome = interface.solve(model, Job(), options={"presolve": "off"})
    assert (outcome.status, outcome.objective) == ("optimal", 5)


def test_a_maximum_and_a_model_with_nothing_free():
    model = knapsack()
    model.cost.deactivate()
    model.worth = pyo.Objective(expr=-model.cost.expr, sense=pyo.maximize)
    assert interface.solve(model, Job()).objective == -BEST == -model.worth()
    model.x.fix()
    assert interface.solve(model, Job()).status == "optimal"
    model.x.fix(1)
    assert interface.solve(model, Job()).status == "infeasible"


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (lambda m: pyo.Constraint(expr=m.x[0] * m.x[1] <= 0), "extra is not linear"),
        (lambda m: pyo.SOSConstraint(var=m.x, sos=1), "would ignore"),
        (lambda m: pyo.Objective(expr=m.x[0]), "2 active objectives"),
    ],
)
def test_what_cannot_be_solved_is_refused(part, message):
    model = knapsack()
    model.extra = part(model)
    with pytest.raises(InputError, match=message):
        interface.solve(model, Job())


def test_an_unbounded_model_and_an_unknown_solver_are_refused(capfd):
    model = knapsack()
    model.y = pyo.Var()
    model.cost.expr += model.y
    with pytest.raises(InputError, match="no limit"):
        interface.solve(model, Job())
    with pytest.raises(InputError, match="cannot find the solver 'nonesuch'"):
        interface.require("nonesuch")
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("order", [1, -1])
def test_highs_and_ortools_load_in_one_process(order):
    modules = ["highspy", "ortools.sat.python.cp_model_helper"][::order]
    subprocess.run([sys.executable, "-c", f"import {', '.join(modules)}"], check=True)


UNGUARDED = """
import pickle, sys
from paratransit.models.solver import process
from paratransit.plans.job import Job
process.warm_up()
pid = process._idle[-1].process.pid
program = pickle.load(sys.stdin.buffer)
process.solve_program(program, Job(), listener=lambda _: print(pid, flush=True))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_process_is_out_of_reach_of_ctrl_c_and_dies_with_its_parent(tmp_path):
    (tmp_path / "script.py").write_text(UNGUARDED)
    (tmp_path / "highspy.py").write_text("raise ImportError")
    command, pipe = [sys.executable, "script.py"], subprocess.PIPE
    with subprocess.Popen(command, cwd=tmp_path, stdin=pipe, stdout=pipe) as script:
        try:
            script.stdin.write(pickle.dumps(market_split()))
            script.stdin.flush()
            child = int(script.stdout.readline())
            assert os.getpgid(child) != os.getpgid(script.pid)
        finally:
            script.kill()
    for _ in range(600):
        try:
            with open(f"/proc/{child}/stat") as stat:
                if stat.read().split()[2] == "Z":
                    return
        except (FileNotFoundError, ProcessLookupError):
            return
        time.sleep(0.05)
    os.kill(child, signal.SIGKILL)
    pytest.fail("the solver outlived its parent")
