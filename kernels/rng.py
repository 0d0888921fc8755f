"""Random numbers whose state is passed in, so that threads repeat. The generator is SplitMix64."""

import numpy as np
from numpy.typing import NDArray

from paratransit.kernels.jit import inline

Rng = NDArray[np.uint64]

_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


def new_rng(*seeds: int) -> Rng:
    # The state is the first word. The rest keeps two threads' states off one cache line.
    return np.random.SeedSequence(seeds).generate_state(16, np.uint64).astype(np.uint64)


@inline
def scramble(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * _FIRST
    word = (word ^ (word >> np.uint64(27))) * _SECOND
    return word ^ (word >> np.uint64(31))


@inline
def uniform(rng: Rng) -> float:
    """In [0, 1)."""
    rng[0] += _STEP
    return float(np.int64(scramble(rng[0]) >> np.uint64(11))) * 2.0**-53


@inline
def below(rng: Rng, count: int) -> int:
    return int(uniform(rng) * count)
