from dataclasses import replace

import pytest
from support.routing import plan, route

import paratransit

SMALL = {"start": 540, "intervals": 15, "interval": 6, "window": 12}


@pytest.mark.parametrize("params", [{}, {"roads": False, "max_delay": 0}, SMALL])
def test_every_request_can_be_served_alone(tmp_path, params):
    day = paratransit.generate("multidepot", tmp_path, settings={"requests": 20, **params})
    assert day.travel.varies and len({vehicle.depot for vehicle in day.vehicles}) == 2
    ends = day.vehicles[0], day.vehicles[-1]
    for request in day.requests:
        alone, text = replace(day, requests=(request,)), f"+{request.id} -{request.id}"
        assert any(paratransit.check(alone, plan(route(v.name, text))).feasible for v in ends)


def test_the_roads_are_of_three_classes_and_two_have_rush_hours(tmp_path):
    paratransit.generate("multidepot", tmp_path, settings={"requests": 1})

    def classes(file, column):
        return {row.split(",")[column] for row in (tmp_path / file).read_text().splitlines()[1:]}

    assert classes("roads/link.csv", -1) == {"highway", "major", "minor"}
    assert classes("speeds.csv", 0) == {"highway", "major"}


def test_a_day_too_short_for_any_trip_is_refused(tmp_path):
    with pytest.raises(paratransit.InputError, match="more intervals"):
        paratransit.generate("multidepot", tmp_path, settings={"intervals": 1, "interval": 1})
