"""Standard output and the exit status, beside the user's own code."""

import json
import sys

import pytest
from support.studies import DAYS, write

import paratransit
from paratransit.cli.main import main
from paratransit.problems import registry

CHATTY = """
print("loading")

def chatty(instance):
    print("thinking")
    return 0.0

def stopped(instance):
    raise KeyboardInterrupt

paratransit.register("darp", "chatty", "bound", chatty)
paratransit.register("darp", "stopped", "bound", stopped)
"""


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    write(tmp_path, DAYS + 'methods = ["chatty"]\n', CHATTY)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(registry.PROBLEMS, "darp", registry.PROBLEMS["darp"])

    def run(line):
        monkeypatch.setattr(sys, "argv", ["paratransit", *line.split(), "--json"])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize(
    "line",
    [
        "methods --load mine.py",
        "bound example:darp --method chatty --load mine.py",
        "validate darp --method chatty --cases 1 --load mine.py",
        "study trial.toml --workers 1",
    ],
)
def test_what_a_method_prints_is_not_in_the_json(command, line):
    assert command(line)[0] == 0


def test_what_pyomo_prints_is_not_in_the_json(command, tmp_path):
    paratransit.generate("two-run", "empty", settings={"riders": 5})
    (tmp_path / "empty" / "riders.csv").write_text("id,run,facility,mobility,x,y\n")
    assert command("export empty --out model.mps")[1]["variables"] == 0


def test_a_validation_of_no_case_does_not_exit_as_if_it_passed(command):
    status, found = command("validate darp --method stopped --load mine.py")
    assert (status, found["passed"]) == (130, False)
