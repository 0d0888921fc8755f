"""The reader of the multi-depot heterogeneous benchmark."""

import pytest
from support.routing import plan, route

import paratransit
from paratransit.instances.errors import InputError

TEXT = """2 2
480 1 1 0 1
480 0 1 1 0
0 0 0 0 0 0 0 0 0 0 480
1 5 5 3 30 1 0 0 0 0 1440
2 5 5 3 40 0 0 1 0 0 1440
3 5 9 3 0 -1 0 0 0 0 1440
4 5 9 3 0 0 0 -1 0 0 1440
5 0 0 0 0 0 0 0 0 0 470
"""


def test_riders_move_up_and_vehicles_have_their_own_depots(tmp_path):
    (tmp_path / "file").write_text(TEXT)
    instance = paratransit.read(tmp_path / "file", settings={"depots": "four"})
    assert [request.max_ride for request in instance.requests] == [30, 40]
    assert instance.vehicles[0].latest == 470
    staff_in_a_patient_seat = paratransit.check(instance, plan(route("2#1", "+1 +2 -1 -2")))
    assert (staff_in_a_patient_seat.feasible, staff_in_a_patient_seat.objective) == (True, 8)
    no_stretcher = paratransit.check(instance, plan(route("1#1", "+1 -1 +2 -2")))
    assert {violation.rule for violation in no_stretcher.violations} == {"capacity"}


def test_a_file_that_is_cut_short_is_refused(tmp_path):
    (tmp_path / "file").write_text(TEXT[: TEXT.index("4 5 9")])
    with pytest.raises(InputError, match="cut short"):
        paratransit.read(tmp_path / "file")


def depots(tmp_path, vehicles, at="0 0", **settings):
    stops = TEXT.split("\n", 3)[3].replace("0 0 0", f"0 {at}", 1).replace("5 0 0", f"5 {at}")
    (tmp_path / "file").write_text(f"{vehicles} 2\n" + "480 1 1 1 1\n" * vehicles + stops)
    instance = paratransit.read(tmp_path / "file", settings=settings)
    return [instance.travel.points[vehicle.depot] for vehicle in instance.vehicles]


def test_a_depot_away_from_the_origin_or_a_setting_decides(tmp_path, caplog):
    assert depots(tmp_path, 5, "3 -1") == [(3, -1)] * 5
    assert depots(tmp_path, 5, depots="file") == [(0, 0)] * 5
    assert depots(tmp_path, 1, depots="four") == [(-5, -5)]
    assert not caplog.text


def test_a_guess_of_the_depots_is_named(tmp_path, caplog):
    assert depots(tmp_path, 2) == [(0, 0)] * 2
    assert "based at the file's own depot (0, 0)" in caplog.text
    assert depots(tmp_path, 5) == [(-5, -5), (5, 5), (-5, 5), (5, -5), (-5, -5)]
    assert "based at the four depots (-5, -5), (5, 5)" in caplog.text
