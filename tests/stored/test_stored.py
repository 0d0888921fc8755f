"""What a release has stored opens whole. Never change the folders: they stand for users' files."""

import json
from pathlib import Path

import pytest

import paratransit

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("format-*/*/plan"))


def contains(now, then):
    if isinstance(then, dict):
        return all(key in now and contains(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(contains, now, then))
    return now == then


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_instances_results_and_sheets(folder, tmp_path):
    instance, result = paratransit.read(folder), folder / "plan" / "result.json"
    stored = json.loads(result.read_text("utf-8"))
    assert instance.problem == folder.name
    low, high = stored["interval"] or [stored["objective"]] * 2
    for plan in (result, folder / "plan" / "sheets.xlsx"):
        verdict = paratransit.check(instance, plan)
        assert verdict.feasible and low - 1e-6 <= verdict.objective <= high + 1e-6
    (again,) = paratransit.write(instance, result, tmp_path / "again.json")
    del stored["format"]
    assert contains(json.loads(again.read_text("utf-8")), stored)


def test_a_dispatcher():
    folder = Path(__file__).parent / "format-1" / "online"
    dispatcher = paratransit.Dispatcher.restore(folder, folder / "plan" / "dispatcher.json")
    plan = dispatcher.plan()
    assert json.loads(plan.to_json())["routes"][0]["vehicle"] == "van#1"
    assert dispatcher.clock == 455 and [entry.request for entry in plan.unserved] == ["c"]
    assert [stop.request for route in plan.routes for stop in route.stops] == list("aabb")
    with pytest.raises(paratransit.InputError, match="was cancelled"):
        dispatcher.cancel("d")
