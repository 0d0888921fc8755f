"""Small integer programs for the tests of solvers."""

from itertools import product

import numpy as np
import pyomo.environ as pyo
from scipy.sparse import csr_array

from paratransit.models.solver.program import Program

WORTH, WEIGHT = [10, 13, 7, 8, 4, 9], [5, 7, 4, 5, 3, 6]
BEST = max(np.dot(x, WORTH) for x in product((0, 1), repeat=6) if np.dot(x, WEIGHT) <= 15)


def knapsack(constant=0.0):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(6), domain=pyo.Binary)
    model.room = pyo.Constraint(expr=sum(w * model.x[i] for i, w in enumerate(WEIGHT)) <= 15)
    model.cost = pyo.Objective(expr=constant - sum(w * model.x[i] for i, w in enumerate(WORTH)))
    return model


def market_split(slack=True):
    """No solver ends on it. With slack any point is a solution; without, none is found."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    half, spare = weights.sum(axis=1) // 2, np.inf if slack else 0.0
    return Program(
        cost=np.r_[np.zeros(50), np.ones(12)],
        matrix=csr_array(np.hstack([weights, np.eye(6), -np.eye(6)])),
        row_lower=half,
        row_upper=half,
        lower=np.zeros(62),
        upper=np.r_[np.ones(50), np.full(12, spare)],
        integer=np.arange(62) < 50,
    )
