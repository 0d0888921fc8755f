from itertools import pairwise, permutations

import numpy as np
import pytest

from paratransit.kernels.shortest_paths import take_shortcuts

pytestmark = pytest.mark.plain_python


@pytest.mark.parametrize("stay", [None, np.array([0, 2, np.inf, 1, 5])])
def test_each_entry_is_the_shortest_of_all_paths(stay):
    legs = np.random.default_rng(1).integers(1, 40, (5, 5)).astype(float)
    legs[0, 1] = np.inf
    least = np.where(np.eye(5), 0.0, np.inf)
    for path in (p for length in range(2, 6) for p in permutations(range(5), length)):
        stays = 0 if stay is None else stay[list(path[1:-1])].sum()
        length = stays + sum(legs[leg] for leg in pairwise(path))
        least[path[0], path[-1]] = min(least[path[0], path[-1]], length)
    take_shortcuts(legs, stay=stay)
    assert (legs == least).all()
