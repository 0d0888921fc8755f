from pathlib import Path

import pytest

import paratransit
from paratransit import InputError

STOPS = """\
0 0 0 0 0 0 480
1 1 0 3 1 0 1440
2 2 0 3 2 60 75
3 3 0 3 -1 100 115
4 4 0 3 -2 0 1440
"""
CLOSING = "5 0 0 0 0 0 480\n"
LI_LIM = """\
2 10 1\r
0 0 0 0 0 500 0 0 0\r
1 6 8 -4 50 90 5 2 0\r
2 3 4 4 0 40 7 0 1\r
"""


def read(tmp_path, text):
    (tmp_path / "file").write_bytes(text.encode())
    return paratransit.read(tmp_path / "file")


@pytest.mark.parametrize("count", [2, 4])
@pytest.mark.parametrize("closing", ["", CLOSING])
def test_every_variant_of_cordeau(tmp_path, count, closing):
    instance = read(tmp_path, f"3 {count} 400 6 30\n{STOPS}{closing}")
    second = instance.requests[1]
    assert (len(instance.requests), second.id, second.load, second.max_ride) == (2, "2", (2,), 30)
    assert instance.travel.distance(second.pickup.place, second.dropoff.place) == 2
    third = instance.vehicles[2]
    assert (third.name, third.latest, third.max_duration) == ("3#1", 480, 400)


def test_li_and_lim(tmp_path):
    instance = read(tmp_path, LI_LIM)
    (request,) = instance.requests
    assert (request.id, request.pickup.service, request.dropoff.earliest) == ("2", 7, 50)
    assert instance.vehicles[0].fixed_cost > 2 * (5 + 10)


@pytest.mark.parametrize("text", [f"3 2 400 6 30\n{STOPS}", f"3 4 400 6 30\n{STOPS}", LI_LIM])
def test_a_file_cut_off_at_any_row_is_refused(tmp_path, text):
    lines = text.splitlines(keepends=True)
    for kept in range(3, len(lines)):
        for tail in ("", lines[kept][:5]):
            with pytest.raises(InputError, match="cut short"):
                read(tmp_path, "".join(lines[:kept]) + tail)


@pytest.mark.parametrize("text", ["", "Dear all\n", "a b c\n", "\0\1\2\0\0\0\3"])
def test_an_unknown_file_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"benchmark file|not a text file"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "NAME: tiny-n2-1\nCOMMENT: made up, in the layout of Sartori & Buriol\nSIZE: 3\n",
        "C101\n\nVEHICLE\nNUMBER CAPACITY\n25 200\n",
        "2 4 50 4\n0 80\n0 80\n",
        LI_LIM.replace("2 10 1", "2 10"),
        f"3 2 400\n{STOPS}",
    ],
)
def test_another_layout_is_told_which_are_known(tmp_path, text):
    with pytest.raises(InputError, match=r"(?s)layout that we know.*Cordeau.*Li & Lim.*Malheiros"):
        read(tmp_path, text)


def test_service_at_the_depot_is_not_ignored(tmp_path):
    with pytest.raises(InputError, match="row 2, column service"):
        read(tmp_path, "3 2 400 6 30\n" + STOPS.replace("0 0 0 0 0", "0 0 0 9 0"))


@pytest.mark.parametrize(("name", "size"), [("pr01", (3, 24)), ("b2-16.txt", (2, 16))])
def test_published_files(name, size):
    instance = paratransit.read(Path(__file__).parents[2] / "data" / name)
    assert (len(instance.vehicles), len(instance.requests)) == size


def test_a_last_value_that_may_be_cut_is_warned_of(tmp_path, caplog):
    read(tmp_path, f"3 2 400 6 30\n{STOPS}")
    assert not caplog.text
    read(tmp_path, f"3 2 400 6 30\n{STOPS[:-2]}")
    assert "its last value, 144, is wrong" in caplog.text
