import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from paratransit.instances.travel.roads.graph import ARC, Roads
from paratransit.instances.travel.roads.open import OpenNetwork


def ring_with_chords(seed, size=30):
    """Bends, one-way stretches, loops and parallel arcs. With no chords it has no junction."""
    rng = np.random.default_rng(seed)
    links = [(k, (k + 1) % size) for k in range(size)]
    links += [(b, a) for a, b in links if rng.random() < 0.8]
    links += [tuple(rng.integers(0, size, 2)) for _ in range(seed)]
    arcs = np.array([(a, b, 1.0, rng.uniform(0.1, 3), rng.integers(2)) for a, b in links], ARC)
    return Roads(np.arange(size).astype(str), rng.random((size, 2)), arcs, ("main", "side"), False)


@pytest.mark.parametrize("seed", range(12))
def test_both_ways_match_all_pairs(seed):
    roads, factors = ring_with_chords(seed), [(1.0,), (0.5, 1.25)][seed % 2]
    arcs, dense = roads.arcs, np.full((30, 30), np.inf)
    minutes = arcs["minutes"] / np.resize(factors, 2)[arcs["road_class"]]
    np.minimum.at(dense, (arcs["tail"], arcs["head"]), minutes)
    quickest, network, nodes = shortest_path(dense), OpenNetwork(roads, factors), np.arange(30)
    searched = [network.minutes(3, node) for node in range(30)]
    for node in range(30):
        out, back = network.both_ways(node, nodes)
        assert out == pytest.approx(quickest[node]) and back == pytest.approx(quickest[:, node])
    assert searched == [network.minutes(3, node) for node in range(30)]  # to the last bit
