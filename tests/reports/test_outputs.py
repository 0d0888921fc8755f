"""Which files are written, what a stored result may claim, and GeoJSON."""

import json

import openpyxl
import pytest
from msgspec.structs import replace
from support.reports import ROUTES, day, example, plan_of, planned

import paratransit
from paratransit import InputError, Result
from paratransit.reports import outputs
from paratransit.reports.api import checked_result


def names(paths):
    return [path.name for path in paths]


def test_a_folder_gets_them_all_and_a_suffix_gets_one(tmp_path):
    instance, result = planned(tmp_path / "day")
    written = paratransit.write(instance, result, tmp_path / "all")
    assert names(written) == ["result.json", "report.html", "sheets.xlsx"]
    assert sorted((tmp_path / "all").iterdir()) == sorted(written)
    for name in ("a.json", "a.HTML", "a.xlsx"):
        paratransit.write(instance, result, tmp_path / name[2:] / name)
        assert names((tmp_path / name[2:]).iterdir()) == [name]


@pytest.mark.parametrize(
    ("name", "message"),
    [("a.geojson", "latitude"), ("a.pdf", "cannot write .pdf"), ("trips.xlsx", "is there already")],
)
def test_paths_that_are_refused(name, message, tmp_path):
    openpyxl.Workbook().save(tmp_path / "trips.xlsx")
    with pytest.raises(InputError, match=message):
        paratransit.write(*planned(tmp_path / "day"), tmp_path / name)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_an_interrupt_leaves_the_earlier_plan_whole(tmp_path, monkeypatch):
    instance, result = planned(tmp_path / "day")
    paratransit.write(instance, result, tmp_path / "out")
    before = contents(tmp_path / "out")

    def interrupted(view):
        raise KeyboardInterrupt

    monkeypatch.setattr(outputs, "page", interrupted)
    with pytest.raises(KeyboardInterrupt):
        paratransit.write(instance, replace(result, seed=5), tmp_path / "out")
    assert contents(tmp_path / "out") == before


def test_an_earlier_plans_geojson_goes_and_a_users_own_stays(tmp_path):
    paratransit.write(*example("darp"), out := tmp_path / "out")
    assert "routes.geojson" in contents(out)
    paratransit.write(*planned(tmp_path / "day"), out)
    assert "routes.geojson" not in contents(out)
    (out / "routes.geojson").write_text('{"features": [{"properties": {"line": 7}}]}')
    paratransit.write(*planned(tmp_path / "day"), out)
    assert "routes.geojson" in contents(out)


@pytest.mark.parametrize(
    ("status", "words"), [("infeasible", "None serves everyone"), ("unknown", "None was found")]
)
def test_no_plan_replaces_the_old_sheets(status, words, tmp_path):
    instance, result = planned(tmp_path / "day")
    paratransit.write(instance, result, tmp_path)
    none = Result(problem="darp", method="event", seed=0, seconds=1.0, status=status)
    paratransit.write(instance, none, tmp_path)
    assert words in (tmp_path / "report.html").read_text("utf-8")
    assert "van#1" not in openpyxl.load_workbook(tmp_path / "sheets.xlsx").sheetnames


def test_a_day_with_no_requests(tmp_path):
    instance = day(tmp_path / "day", trips=())
    *_, report, sheets = paratransit.write(instance, {"routes": []}, tmp_path)
    assert "No requests" in report.read_text("utf-8")
    assert paratransit.check(instance, sheets).feasible


def test_a_stored_result_keeps_its_bound_only_while_it_holds(tmp_path, caplog):
    instance = day(tmp_path / "day")
    result = checked_result(instance, plan_of(instance, ROUTES | {"van#3": "+E -E"}))
    stored = json.loads(replace(result, bound=50.0, gap=0.5, method="lns").to_json())
    assert checked_result(instance, stored).bound == 50
    changed = checked_result(instance, stored | {"objective": 51.0})
    assert (changed.bound, changed.objective) == (None, result.objective)
    assert "the bound is dropped" in caplog.text
    with pytest.raises(InputError, match="of the problem soft"):
        checked_result(instance, stored | {"problem": "soft"})


def test_geojson(tmp_path):
    instance, result = example("darp")
    first, *rest = result.plan.routes
    left = tuple(paratransit.Unserved(s.request) for s in first.stops if s.kind == "pickup")
    (path,) = paratransit.write(
        instance, paratransit.Plan(tuple(rest), left), tmp_path / "a.geojson"
    )
    features = json.loads(path.read_text("utf-8"))["features"]
    lines = [each for each in features if each["geometry"]["type"] == "LineString"]
    assert [line["properties"]["vehicle"] for line in lines] == [route.vehicle for route in rest]
    distance = paratransit.check(
        instance, {"routes": json.loads(result.to_json())["plan"]["routes"][1:]}
    )
    assert sum(line["properties"]["km"] for line in lines) == pytest.approx(
        distance.terms["distance"], abs=0.01
    )
    pickups = {
        f["properties"]["request"]: f for f in features if f["properties"]["kind"] == "pickup"
    }
    assert len(pickups) == len(instance.requests)
    assert pickups["T01"]["geometry"]["coordinates"] == [-84.0778, 40.7387]
    assert pickups[left[0].request]["properties"]["status"] == "unserved"
