"""A setting is applied, or a warning names it."""

import pytest

import paratransit
from paratransit.running.arguments import configured

CORDEAU = "1 1 480 3 30\n0 0 0 0 0 0 480\n1 3 0 3 1 0 1440\n2 3 4 3 -1 100 115\n"
LI_LIM = "2 10 1\n0 0 0 0 0 500 0 0 0\n1 6 8 -4 50 90 5 2 0\n2 3 4 4 0 40 7 0 1\n"


@pytest.fixture
def cordeau(tmp_path):
    (tmp_path / "file").write_text(CORDEAU)
    return tmp_path / "file"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("rules.ride_constant", 2), ("rules.ride_factor", 0.5), ("rules.window", 2)],
        *[("rules.service", 50), ("rules.service", 0), ("travel.interval", 5)],
        *[("day", "Tue"), ("trips", "a.csv"), ("columns.id", "Nr"), ("depots", "four")],
    ],
)
def test_what_a_benchmark_file_overrides(cordeau, caplog, name, value):
    paratransit.read(cordeau, settings={name: value})
    assert name in caplog.text and "no effect" in caplog.text


def test_a_setting_given_to_an_instance_that_is_already_read(cordeau, caplog):
    configured(paratransit.read(cordeau), {"rules.ride_constant": 2})
    (warning,) = caplog.messages
    assert "rules.ride_constant has no effect" in warning and "of 30 minutes" in warning


def test_a_file_without_ride_limits_takes_the_setting(tmp_path, caplog):
    (tmp_path / "file").write_text(LI_LIM)
    instance = paratransit.read(tmp_path / "file", settings={"rules.ride_constant": 2})
    assert instance.ride_limit(instance.requests[0]) == 7 and not caplog.text


@pytest.mark.parametrize(
    ("name", "headers", "own", "default"),
    [
        ("rules.service", "service", "2", ""),
        ("rules.ride_factor", "max_ride", "30", ""),
        ("rules.window", "pickup_time,pickup_latest", ",9:00", "8:00,"),
        ("rules.window", "pickup_time", "8:00 - 8:30", "8:00"),
    ],
)
def test_what_every_row_overrides(read, caplog, name, headers, own, default):
    read(headers, own, default, settings=f"{name} = 5")
    assert not caplog.text
    read(headers, own, own, settings=f"{name} = 5")
    assert f"{name} has no effect" in caplog.text


@pytest.mark.parametrize(
    ("problem", "name", "value"),
    [
        ("darp", "two_run.max_holding", 60),
        ("darp", "clustering", False),
        ("darp", "online.tries", 5),
        ("darp", "genetic.population", 5),
        ("soft", "construction.routes", 2),
        ("day-ahead", "genetic.mutation", 0.5),
        ("two-run", "rules.service", 3),
        ("two-run", "rules.ride_constant", 3),
    ],
)
def test_what_a_problem_does_not_use(caplog, problem, name, value):
    configured(f"example:{problem}", {name: value})
    assert name in caplog.text


@pytest.mark.parametrize(
    "problem", ["darp", "soft", "multidepot", "online", "two-run", "day-ahead"]
)
def test_examples_and_generated_days_get_no_warning(tmp_path, caplog, problem):
    configured(f"example:{problem}", None)
    paratransit.generate(problem, tmp_path / "day")
    configured(tmp_path / "day", None)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_a_time_of_day_in_hours(caplog):
    paratransit.read("example:two-run", settings={"two_run.a_from": 6.5})
    assert "two_run.a_from is read as 6.5 minutes after midnight" in caplog.text
