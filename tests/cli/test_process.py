"""Signals and standard streams, which need a process of their own. No kernel is compiled."""

import json
import os
import signal
import subprocess
import sys

import pytest
from support.reports import day

pytestmark = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and terminals")

COMMAND = [sys.executable, "-P", "-m", "paratransit"]
SOLVE = "solve . --load mine.py --method mine --no-bound --time-limit 600 --out plans".split()
SIGNALLING = """
import os, time, paratransit
from paratransit.reports import outputs

class Method:
    def prepare(instance): pass
    def run(instance, job):
        left_out = tuple(paratransit.Unserved(r.id, "no") for r in instance.requests)
        job.incumbent.post_plan(paratransit.Plan((), left_out), 0.0)
        print("searching")
        os.kill(os.getpid(), {number})
        while not job.over:
            time.sleep(0.01)

def page(view, real=outputs.page):
    os.kill(os.getpid(), {number})
    return real(view)

outputs.page = page
paratransit.register("darp", "mine", "heuristic", lambda day: None)
from paratransit.problems.problem import Method as Entry
Entry.load = lambda self: Method
"""
PYOMO = """
import os, paratransit, pyomo.environ as pyo

def own_lp(day):
    print("from Python \\x1b[31m")
    os.write(1, b"from C\\n")
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(1, 2))
    model.cost = pyo.Objective(expr=model.x)
    pyo.SolverFactory("appsi_highs").solve(model)
    return pyo.value(model.cost)

paratransit.register("darp", "mine", "bound", own_lp)
"""
CTRL_C_AT_IMPORT = """
import os, runpy, signal, sys

class Finder:
    def find_spec(name, path, target=None):
        if name == "{module}":
            os.kill(os.getpid(), signal.SIGINT)

sys.meta_path.insert(0, Finder)
runpy.run_module("paratransit", run_name="__main__")
"""


@pytest.fixture
def run(tmp_path):
    day(tmp_path)

    def default_signals():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    def command(words, methods="", **streams):
        (tmp_path / "mine.py").write_text(methods)
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
        options = {"cwd": tmp_path, "text": True, "timeout": 120, "preexec_fn": default_signals}
        return subprocess.run(words, **options, **streams)

    return command


def interrupted_result(folder):
    assert sorted(os.listdir(folder)) == ["report.html", "result.json", "sheets.xlsx"]
    return json.loads((folder / "result.json").read_text())["details"]["interrupted"]


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_gives_the_best_plan_and_a_second_spoils_no_file(run, name, tmp_path):
    done = run([*COMMAND, *SOLVE], SIGNALLING.format(number=int(getattr(signal, name))))
    assert done.returncode == 0 and "Interrupted" in done.stderr and "partial" in done.stdout
    assert interrupted_result(tmp_path / "plans")


def test_files_are_written_after_the_terminal_has_closed(run, tmp_path):
    controller, terminal = os.openpty()
    os.close(controller)
    methods = SIGNALLING.format(number=int(signal.SIGHUP))
    run([*COMMAND, *SOLVE], methods, stdout=terminal, stderr=terminal)
    os.close(terminal)
    assert interrupted_result(tmp_path / "plans")


@pytest.mark.parametrize("module", ["paratransit.cli", "numpy"])
def test_ctrl_c_during_start_up_gives_no_traceback(run, module):
    done = run([sys.executable, "-P", "-c", CTRL_C_AT_IMPORT.format(module=module), "methods"])
    assert (done.returncode, done.stderr) == (130, "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
@pytest.mark.parametrize("words", ["--help", "methods --json"])
def test_a_full_standard_output_is_one_line_and_status_2(run, words):
    with open("/dev/full", "w") as full:
        done = run([*COMMAND, *words.split()], stdout=full)
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and "No space" in done.stderr


def test_a_closed_pipe_is_no_error(run):
    reader, writer = os.pipe()
    os.close(reader)
    done = run([*COMMAND, "methods"], stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "")


def test_a_users_method_may_print_and_call_pyomo(run):
    words = "bound . --load mine.py --method mine --time-limit 100 --json".split()
    done = run([*COMMAND, *words], PYOMO)
    assert json.loads(done.stdout)["bound"] == 1
    assert "from C" in done.stderr and "from Python" in done.stderr and "\x1b" not in done.stderr
