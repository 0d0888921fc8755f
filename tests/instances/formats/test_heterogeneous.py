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
    instance = paratransit.read(tmp_path / "file")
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


def test_the_published_files_are_read(data):
    files = sorted((data / "multidepot-heterogeneous").glob("a*"))
    assert files
    for file in files:
        instance = paratransit.read(file)
        assert file.name.startswith(f"a{len(instance.vehicles)}-{len(instance.requests)}het")
        assert len({vehicle.depot for vehicle in instance.vehicles}) == 4
