"""The assignment bound, against scipy."""

import math

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from paratransit.bounds.darp import assignment
from paratransit.bounds.darp.arcs import Arcs
from paratransit.plans.job import Job


def test_the_assignment_is_scipys_and_the_hub_only_lowers_it(monkeypatch):
    table = np.random.default_rng(0).uniform(1, 9, (41, 41))
    np.fill_diagonal(table, math.inf)
    exact = table[linear_sum_assignment(table)].sum()
    arcs = Arcs(table, np.arange(40), ~np.eye(40, dtype=bool), table[40, :40], table[:40, 40], 1, 1)
    assert max(assignment.assignment_bounds(arcs, Job())) == pytest.approx(exact)
    monkeypatch.setattr(assignment, "MAX_ARCS", 80)
    assert 0.8 * exact < max(assignment.assignment_bounds(arcs, Job())) < exact
