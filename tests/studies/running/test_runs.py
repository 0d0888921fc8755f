"""Runs on the local cluster: how each can end, what is stored, and what is made again."""

import json
import os
import subprocess
import sys

import psutil
import pytest
from support.studies import ALONE, DAYS, csv_rows, started, stored, until, write

import paratransit
from paratransit import study

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

FAULTS = """
import ctypes, signal, threading
LOCK = threading.Lock()

def refuses(instance):
    raise paratransit.InputError("no ride limits")

def raises(instance):
    print("about to divide")
    return 1 / 0

def cheats(instance):
    return Plan()

def spins(instance):
    ctypes.PyDLL(None).sleep(600)  # with the GIL

def sleeps(instance, time_limit):
    time.sleep(600)

def lingers(instance, time_limit):
    yield timed(instance)
    time.sleep(600)

def swells(instance):
    held = b"x" * 400_000_000
    time.sleep(600)

def is_shot_once(instance):
    if not os.path.exists(os.environ["MARK"]):
        open(os.environ["MARK"], "w").close()
        os.kill(os.getpid(), signal.SIGKILL)
    return timed(instance)

def locks(instance):
    with LOCK:
        return timed(instance)

for function in (refuses, raises, cheats, spins, sleeps, lingers, swells, is_shot_once, locks):
    paratransit.register("darp", function.__name__, "heuristic", function)
paratransit.register("darp", "faults", "heuristic", lambda instance: ctypes.string_at(0))
paratransit.register("darp", "exits", "heuristic", lambda instance: os._exit(0))
paratransit.register("darp", "is_shot", "heuristic", lambda day: os.kill(os.getpid(), 9))
paratransit.register("darp", "partial", "heuristic", lambda instance: timed(instance, 1))
"""
SLOW = """
def slow(instance, seed):
    while seed > 1 and os.path.exists(os.environ["GATE"]):
        time.sleep(0.02)
    return timed(instance)
paratransit.register("darp", "slow", "heuristic", slow)
"""


def test_each_way_of_ending_is_recorded_and_the_rest_go_on(tmp_path, monkeypatch):
    monkeypatch.setenv("MARK", str(tmp_path / "mark"))
    text = """
    instances = [{ generate = "darp", recipe = { requests = 3, vehicles = 3 } }]
    methods = [
      { name = "spins", timeout = 0.5 }, { name = "sleeps", time_limit = 0.1 },
      { name = "lingers", time_limit = 0.5 }, { name = "swells", max_megabytes = 350 },
      "refuses", "raises", "cheats", "faults", "exits", "is_shot", "is_shot_once", "locks",
      "partial", "alone", "longest",
    ]
    """
    before = set(psutil.Process().children())
    made = study(write(tmp_path, text, FAULTS))
    rows = {row["method"]: row for row in made.runs}
    assert {name: row["status"] for name, row in rows.items()} == {
        **dict.fromkeys(("spins", "sleeps"), "hung"),
        **dict.fromkeys(("swells", "faults", "exits", "is_shot"), "crashed"),
        **dict.fromkeys(("raises", "cheats"), "failed"),
        **dict.fromkeys(("lingers", "is_shot_once", "locks", "alone"), "feasible"),
        **{"refuses": "refused", "partial": "partial", "longest": "bounded"},
    }
    assert made.finished
    assert [name for name, row in rows.items() if row["attempts"] > 1] == [
        "is_shot",
        "is_shot_once",
    ]
    assert rows["lingers"]["overran"] and not rows["alone"]["overran"]
    assert "SIGSEGV" in rows["faults"]["message"] and "350" in rows["swells"]["message"]
    assert rows["refuses"]["message"] == "no ride limits"
    assert (rows["alone"]["against"], rows["alone"]["yardstick"]) == (
        "bound",
        rows["longest"]["bound"],
    )
    assert rows["partial"]["above"] is None
    folder = tmp_path / "trial-results"
    output = json.loads((folder / rows["raises"]["file"]).read_text())["run"]["output"]
    assert "about to divide" in output and "ZeroDivisionError" in output
    assert set(psutil.Process().children()) <= before
    with pytest.raises(paratransit.InputError, match="no method 'alone'"):
        paratransit.solve("example:darp", "alone")


def test_only_what_changed_is_run_again(tmp_path):
    for name, seed in (("monday", 1), ("tuesday", 2)):
        paratransit.generate(
            "darp", tmp_path / name, seed=seed, settings={"requests": 3, "vehicles": 3}
        )
    folder, known = tmp_path / "trial-results", {}

    def new_runs(text, code="", **options):
        made = study(write(tmp_path, 'instances = "*day"\n' + text, code), **options)
        new = {f"runs/{name}" for name, _ in stored(folder).items() - known.items()}
        known.update(stored(folder))
        return [(row["instance"], row["method"]) for row in made.runs if row["file"] in new]

    assert len(new_runs('methods = ["alone", "longest"]')) == 4
    assert new_runs('methods = ["longest", {name = "alone", label = "A", timeout = 99}]') == []
    assert len(csv_rows(folder)) == 4
    fleet = tmp_path / "tuesday" / "vehicles.csv"
    fleet.write_text(fleet.read_text().replace("van,3", "van,4"))
    text = 'methods = ["alone", {name = "longest", settings = {rules.service = 1}}]'
    assert new_runs(text) == [("monday", "longest"), ("tuesday", "alone"), ("tuesday", "longest")]
    broken = 'paratransit.register("darp", "alone", "heuristic", lambda instance: 1 / 0)'
    assert len(new_runs('methods = "alone"', broken)) == 2
    assert new_runs('methods = "alone"', broken) == []
    assert len(new_runs('methods = "alone"', broken, retry=True)) == 2
    assert new_runs('methods = "alone"') == []
    record = folder / csv_rows(folder)[0]["file"]
    run = json.loads(record.read_text())["run"]
    assert run["versions"]["paratransit"] and run["machine"]["cores"] and run["history"]
    assert paratransit.check(tmp_path / "monday", record).feasible


def test_a_killed_or_interrupted_client_resumes(tmp_path, monkeypatch):
    path, folder = write(tmp_path, DAYS + 'methods = "slow"\nseeds = 4', SLOW), tmp_path / "out"
    (gate := tmp_path / "gate").touch()
    monkeypatch.setenv("GATE", str(gate))

    def run_processes(client):
        return psutil.Process(client.pid).children()

    client = started("-m", "paratransit", "study", path, "--out", folder, stderr=subprocess.DEVNULL)
    until(lambda: len(stored(folder)) == 4)
    children = run_processes(client)
    assert not [c for c in psutil.Process(client.pid).net_connections() if c.status == "LISTEN"]
    client.kill()
    client.wait()
    until(lambda: not any(map(_is_running, children)))
    first = stored(folder)

    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    client = started("-m", "paratransit", "study", path, "--out", folder, "--json", **pipes)
    children = until(lambda: run_processes(client))
    client.terminate()  # which is handled as Ctrl-C is
    printed, logged = client.communicate(timeout=60)
    assert client.returncode == 130 and "Traceback" not in logged
    assert json.loads(printed)["counts"] == {"feasible": 4, "not run": 4}
    assert "(4 of 8)" in (folder / "tables.md").read_text("utf-8")
    assert not any(map(_is_running, children))

    gate.unlink()
    assert study(path, folder).counts == {"feasible": 8}
    assert len(stored(folder)) == 8 and first.items() <= stored(folder).items()


def _is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_script_needs_no_guard_and_its_methods_are_used(tmp_path):
    (tmp_path / "trial.toml").write_text(DAYS + 'methods = "scaled"')
    (tmp_path / "script.py").write_text(
        ALONE
        + """
import sys
from random import shuffle
from paratransit import study

def scaled(share):
    def bound(instance):
        shuffle([])
        assert os.environ["OPENBLAS_NUM_THREADS"] == "1"
        return share * direct(instance)
    return bound

for share in map(float, sys.argv[1:]):
    paratransit.register("darp", "scaled", "bound", scaled(share))
    print(study("trial.toml").runs[0]["bound"])
"""
    )

    def bounds(*shares):
        words = [sys.executable, "script.py", *shares]
        return list(map(float, subprocess.check_output(words, cwd=tmp_path, timeout=120).split()))

    whole, half = bounds("1", "0.5")
    assert half == whole / 2 > 0
    before = stored(tmp_path / "trial-results")
    assert bounds("0.5") == [half] and stored(tmp_path / "trial-results") == before


def test_our_own_methods_with_a_start_and_a_solver_process(tmp_path):
    text = """
    instances = [{ generate = "darp", recipe = { requests = 3, vehicles = 3 } }]
    methods = ["alone", { name = "three-index", start = { name = "alone" } }]
    """
    alone, exact = study(write(tmp_path, text)).runs
    assert (exact["status"], exact["above"], alone["against"]) == ("optimal", 0, "optimum")
    assert alone["above"] == pytest.approx(100 * (alone["objective"] / exact["objective"] - 1))


def test_a_replay_is_a_run_with_the_figures_of_its_calls(tmp_path):
    text = """
    instances = [{ generate = "online", recipe = { requests = 6 } }]
    methods = [{ name = "insertion", task = "replay" }]
    """
    (row,) = study(write(tmp_path, text)).runs
    assert row["details.refused_share"] == row["objective"] / 6 == row["unserved"] / 6
    assert row["details.answer_ms_max"] > 0


def test_more_threads_than_cores_are_refused(tmp_path):
    text = DAYS + f'methods = "alone"\nthreads = {min(os.cpu_count() + 1, 256)}'
    with pytest.raises(paratransit.InputError, match="Lower threads"):
        study(write(tmp_path, text))
    assert not (tmp_path / "trial-results").exists()
