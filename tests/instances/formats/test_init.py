import json
import tomllib

import pytest
from typer.testing import CliRunner

import paratransit
from paratransit import InputError
from paratransit.cli.main import app
from paratransit.instances.formats.init.start import initialise
from paratransit.problems.registry import PROBLEMS

EXPORT = (
    'Trip #,Service Date,"Rider ""name""",Origin Lat,Origin Lng,Dest Lat,Dest Lng,'
    "Requested Pickup Time,Scheduled Pickup Time,Space Type\n"
    "001,3/9/2027,Ann,40.74,-84.08,40.74,-84.12,8:00 AM,8:10 AM,AM9\n"
    "002,3/9/2027,Bob,40.70,-84.15,40.76,-84.10,8:00 AM,8:05 AM,WH3\n"
    "003,3/9/2027,Cy,40.78,-84.11,40.71,-84.09,8:00 AM,8:00 AM,AM1\n"
    "001,3/10/2027,Ann,40.74,-84.08,40.74,-84.12,9:00 AM,9:10 AM,AM1\n"
)


@pytest.fixture
def export(tmp_path):
    (tmp_path / "other.csv").write_text("a,b\n")
    (path := tmp_path / "Zoë's export.csv").write_text(EXPORT)
    return path


@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_new_folder_and_a_new_workbook_hold_one_instance(tmp_path, problem, caplog):
    changes = {"problem": problem, "travel.speed_kmh": "25"}
    folder = paratransit.read(initialise(tmp_path / "day", changes).instance)
    book = paratransit.read(initialise(tmp_path / "day.xlsx", changes).instance)
    assert (folder.problem, folder.settings.travel.speed_kmh) == (problem, 25)
    assert (folder.settings, folder.vehicles, folder.travel) == (
        book.settings,
        book.vehicles,
        book.travel,
    )
    assert not caplog.text


def test_a_sheet_alone_points_to_init(export):
    with pytest.raises(InputError, match=r"fleet is missing.*`paratransit init "):
        paratransit.read(export)


def test_a_sheet_gets_a_fleet_that_serves_it(export, caplog):
    done = CliRunner().invoke(app, ["init", str(export), "--json"])
    assert json.loads(done.stdout)["instance"] == str(export.parent)
    settings = tomllib.loads((export.parent / "settings.toml").read_text(encoding="utf-8"))
    assert (settings["trips"], settings["day"]) == (export.name, "3/9/2027")
    assert settings["columns"]["pickup_time"] == "Requested Pickup Time"
    plan = paratransit.solve(export.parent, "lns", iterations=50, bound=False).plan
    assert {stop.request for route in plan.routes for stop in route.stops} == {"001", "002", "003"}
    assert export.read_text() == EXPORT


@pytest.mark.parametrize("problem", sorted(PROBLEMS.keys() - {"two-run"}))
def test_a_sheet_serves_every_problem_that_has_requests(export, problem, caplog):
    instance = paratransit.read(initialise(export, {"problem": problem}).instance)
    assert (instance.problem, len(instance.requests)) == (problem, 3)
    assert "and not Scheduled Pickup Time" in caplog.text


def test_riders_get_their_facilities_to_fill_in(tmp_path):
    riders = "Client ID,Run,Facility,Mobility,Home Lat,Home Lon\n7,a,=1+1,WC,40.7,-84.1\n"
    (tmp_path / "clients.csv").write_text(riders)
    assert initialise(tmp_path / "clients.csv", {}).problem == "two-run"
    facilities = tmp_path / "facilities.csv"
    assert facilities.read_text().endswith("\n'=1+1,A,,,,\n")
    facilities.write_text(facilities.read_text().replace(",,,,", ",40.8,-84.1,,"))
    assert paratransit.read(tmp_path).riders[0].facility.id == "=1+1"


def test_a_users_text_stays_text(tmp_path):
    header = '=cmd|"x"\\ \x7f# y'
    for name in ("day", "day.xlsx"):
        path = initialise(tmp_path / name, {"columns.history.id": header}).instance
        assert paratransit.read(path).settings.columns == (("history.id", header),)


def test_faulty_rows_are_listed_but_do_not_stop_it(export, caplog):
    export.write_text(EXPORT.replace("40.70,-84.15", "0,0"))
    assert len(initialise(export, {}).files) == 2
    assert "row 3, column Origin Lat: 0, 0" in caplog.text


def test_nothing_is_overwritten(export, tmp_path):
    (fleet := tmp_path / "Fleet.csv").write_text("lat,lon,seats\n40.7,-84.1,9\n")
    assert [file.name for file in initialise(export, {}).files] == ["settings.toml"]
    initialise(tmp_path / "new" / "day.xlsx", {})
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    for path in (export, tmp_path, tmp_path / "new" / "day.xlsx"):
        with pytest.raises(InputError, match="there already"):
            initialise(path, {})
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before
    assert fleet in before


def test_a_sheet_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match="no such trip sheet"):
        initialise(tmp_path / "trips.csv", {})


def test_a_footer_is_mentioned_once(export, caplog):
    export.write_text(EXPORT + "Total trips: 4\n")
    initialise(export, {})
    assert caplog.text.count("left out as a total") == 1


def test_a_workbook_that_cannot_be_written_leaves_nothing(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(paratransit.InputError, match="cannot write: No space left"):
        initialise(tmp_path / "a.xlsx", {})
    assert not list(tmp_path.iterdir())
