"""Plans as a user types them."""

import pytest

from paratransit.plans.formats.reading import as_plan
from paratransit.plans.plan import Plan


@pytest.mark.parametrize("routes", [{}, {"routes": []}])
def test_a_taxi_list_of_numbers_is_a_plan(routes):
    assert as_plan({"subcontracted": [1, "2"], **routes}) == Plan(subcontracted=("1", "2"))
