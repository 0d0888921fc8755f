"""Plans as a user types them."""

import pytest

from paratransit import InputError
from paratransit.plans.formats.reading import as_plan
from paratransit.plans.plan import Plan


@pytest.mark.parametrize("routes", [{}, {"routes": []}])
def test_a_taxi_list_of_numbers_is_a_plan(routes):
    assert as_plan({"subcontracted": [1, "2"], **routes}) == Plan(subcontracted=("1", "2"))


def with_time(time):
    return {"routes": [{"vehicle": 1, "stops": [{"request": 7, "kind": "pickup", "time": time}]}]}


def test_ids_may_be_numbers_and_times_may_be_clock_times():
    (route,) = as_plan(with_time("08:30") | {"unserved": [8]}).routes
    assert (route.vehicle, route.stops[0].request, route.stops[0].time) == ("1", "7", 510)
    assert as_plan({"routes": [], "unserved": [8]}).unserved[0].request == "8"


@pytest.mark.parametrize("time", ["soon", True, [480], float("nan"), 10**400], ids=range(5))
def test_what_is_no_time_is_refused_with_its_place(time):
    with pytest.raises(InputError, match=r"routes\[0\].stops\[0\].time: .* is not a time"):
        as_plan(with_time(time))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "nested too deeply"),
        ('{"plan": null}', "there is no plan here"),
        ('{"routes": ["van#1"]}', r"routes\[0\]"),
    ],
    ids=["deep", "empty", "flat"],
)
def test_json_that_is_no_plan(tmp_path, text, message):
    (path := tmp_path / "plan.json").write_text(text)
    with pytest.raises(InputError, match=f"plan.json.*{message}"):
        as_plan(path)
