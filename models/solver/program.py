"""A mixed-integer program as arrays, and what came of solving it."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from paratransit.instances.travel.metrics import Floats

Status = Literal["optimal", "feasible", "bounded", "infeasible", "unknown"]


@dataclass(frozen=True)
class Program:
    """Minimise cost·x + offset, with row_lower ≤ matrix x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: Floats
    matrix: Any
    """A scipy sparse array."""
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    offset: float = 0.0
    allowance: Floats | float = 0.0
    """By column, how far a solution may pass its upper bound, as the checker lets a time do."""
    row_allowance: Floats | float = 0.0


@dataclass(frozen=True)
class Outcome:
    """The best solution and bound so far."""

    values: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf
    """Infinite when the program is proven infeasible."""
    finished: bool = False
    """The solver ended by itself, within the gap that was asked for."""

    @property
    def status(self) -> Status:
        """`feasible` is stopped with a solution, and `bounded` is stopped with only a bound."""
        if self.values is not None:
            return "optimal" if self.finished else "feasible"
        if self.bound == math.inf:
            return "infeasible"
        return "bounded" if self.bound > -math.inf else "unknown"
