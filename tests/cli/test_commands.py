import errno
import json
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from support.reports import HEADERS, day

from paratransit.cli.main import main

QUICK = ("--iterations", 300, "--no-bound")


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)

    def command(*words):
        monkeypatch.setattr(sys, "argv", ["paratransit", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return command


def test_generate_solve_check_and_start_again(run):
    assert run("generate", "darp", "--out", "day", "--set", "requests=12")[0] == 0
    status, out, _ = run("solve", "day", *QUICK, "--out", "plans", "--json")
    result = json.loads(out)
    assert status == 0 and result == json.loads(Path("plans/result.json").read_text())
    assert (result["format"], result["status"], result["bound"]) == (1, "feasible", None)
    assert set(result["plan"]["routes"][0]) == {"vehicle", "start", "end", "stops"}
    status, out, _ = run("check", "day", "plans/result.json", "--json")
    assert (status, json.loads(out)["objective"]) == (0, result["objective"])
    status, out, _ = run("solve", "day", *QUICK, "--start", "plans/result.json")
    assert status == 0 and "12 of 12 requests" in out


def test_the_version_is_the_projects(run):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    assert run("--version") == (0, f"paratransit {project['version']}\n", "")


def test_check_exits_with_1_and_lists_the_faults(run):
    stops = [{"request": "T01", "kind": kind, "time": "09:00"} for kind in ("pickup", "dropoff")]
    Path("plan.json").write_text(json.dumps({"routes": [{"vehicle": "van#1", "stops": stops}]}))
    status, out, _ = run("check", "example:darp", "plan.json")
    assert status == 1
    assert "the drop-off of T01 comes after its window closes at 06:00" in out
    assert "T02 is in no route" in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve nowhere", "nowhere: No such file"),
        ("solve .", "requests.csv is missing"),
        ("solve example:drap", "Did you mean darp?"),
        ("solve example:darp --method lsn", "has no method 'lsn'"),
        ("solve example:darp --method cuts", "Choose from: lns"),
        ("solve example:darp --set rules.windw=5", "Did you mean rules.window?"),
        ("solve example:darp --set rules.window", "KEY=VALUE"),
        ("solve example:darp --set rules.window=wide", "Expected a number"),
        ("solve example:darp --time-limit -1", "time limit"),
        ("solve example:darp --threads 0", "threads"),
        ("solve example:darp --out cut.json/x", "cannot write"),
        ("check example:darp cut.json", "cut.json, row 1, column 13"),
        ("check example:darp typo.json", "Did you mean time?"),
        ("check example:darp future.json", "Upgrade"),
        ("generate darp --out x --set requests=9999999", "requests cannot be"),
    ],
)
def test_bad_input_exits_with_2_and_says_what_to_do(run, words, message):
    Path("cut.json").write_text('{"routes": [')
    Path("typo.json").write_text('{"routes": [{"vehicle": "a", "stops": [{"tmie": 1}]}]}')
    Path("future.json").write_text('{"format": 99, "plan": {"routes": []}}')
    status, out, err = run(*words.split(), "--json")
    assert (status, out) == (2, "")
    assert message in err


def test_methods(run):
    assert "lns" in run("methods")[1]
    assert json.loads(run("methods", "--json")[1])["darp"][0]["name"] == "lns"


def test_help_imports_no_solver():
    words = [sys.executable, "-P", "-X", "importtime", "-m", "paratransit", "--help"]
    done = subprocess.run(words, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert "solve" in done.stdout and "typer" in imported
    assert not imported & {"numba", "scipy", "pyomo", "highspy", "ortools", "osmium", "pyproj"}


def test_a_locked_workbook_keeps_the_old_files_and_saves_the_result(run, monkeypatch, tmp_path):
    words = "solve", "example:darp", *QUICK, "--out", "plans"
    run(*words)
    before = {path: path.read_bytes() for path in Path("plans").iterdir()}
    rename = Path.replace

    def replace(source, target):
        if target.name == "sheets.xlsx":
            raise PermissionError(13, "Access is denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    status, out, err = run(*words, "--seed", 7)
    assert status == 2 and "feasible" in out and "open in Excel" in err
    assert {path: path.read_bytes() for path in Path("plans").iterdir()} == before
    (kept,) = tmp_path.glob("paratransit-*/result.json")
    assert str(kept) in err and json.loads(kept.read_text())["seed"] == 7


@pytest.mark.parametrize("words", ["validate darp", "study study.toml"])
def test_a_full_temporary_folder_is_one_line_and_status_2(run, monkeypatch, words):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("study.toml").write_text('instances = "example:darp"\nmethods = "lns"')
    monkeypatch.setattr("tempfile.mkdtemp", full)
    status, _, err = run(*words.split())
    assert status == 2 and err.count("\n") == 1 and "TMPDIR" in err


@pytest.mark.parametrize("code", ["\x1b[31m", "\x9b2J", "\u202e", "\u2066", "\x07", "\x08"])
def test_control_codes_never_reach_the_terminal(run, code):
    name = f"A{code}[bold]B"
    rows = [(name, 1, 1, 2, 2, "08:00", 1, "")]
    day(Path("day"), trips=rows, headers=(*HEADERS[:7], f"Extra{code}"))
    stops = [{"request": name, "kind": kind, "time": 900} for kind in ("pickup", "dropoff")]
    Path("plan.json").write_text(json.dumps({"routes": [{"vehicle": "van#1", "stops": stops}]}))
    for words in ("write --out plans", "check", "check --json"):
        command, *rest = words.split()
        _, out, err = run(command, "day", "plan.json", *rest)
        assert code[0] not in out + err and "[bold]B" in out + err
    assert json.loads(out)["violations"][0]["request"] == name
