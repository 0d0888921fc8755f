"""Both masters and the loop, against scipy on small linear programs."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog

from paratransit.bounds.column_generation.loop import ColumnGeneration, Priced, Stage
from paratransit.bounds.column_generation.master import Column, reduced_cost
from paratransit.bounds.column_generation.proximal import ProximalMaster
from paratransit.bounds.column_generation.simplex import SimplexMaster
from paratransit.plans.job import Job

ROWS = 6
both = pytest.mark.parametrize("new", [SimplexMaster, lambda: ProximalMaster(40, max_idle=999)])


def random_columns(seed):
    """The first six cover one row each. Rows may repeat, and `route` is a signed weight."""
    rng = np.random.default_rng(seed)
    columns = [Column([row], 9.0, route=0.0) for row in range(ROWS)]
    for number in range(25):
        rows, weight = rng.choice(ROWS, 3), float(rng.integers(-2, 3))
        columns.append(Column(rows, rng.uniform(2, 9), route=weight, upper=0.5, key=number))
    return columns


def optimum(columns, balanced=False):
    matrix = [np.bincount(column.rows, minlength=ROWS) for column in columns]
    balance = {"A_eq": [[c.route for c in columns]], "b_eq": [1.0]} if balanced else {}
    costs, limits = [c.cost for c in columns], [(0, c.upper) for c in columns]
    return linprog(costs, -np.transpose(matrix), -np.ones(ROWS), bounds=limits, **balance).fun


def solved_cost(master):
    simplex = isinstance(master, SimplexMaster)
    for _ in range(1 if simplex else 300):
        master.solve(math.inf if simplex else 2.0, Job())
    return master.primal @ [column.cost for column in master.columns]


@both
@pytest.mark.parametrize("seed", range(3))
def test_rows_can_be_added_and_changed_and_columns_dropped_between_solves(new, seed):
    master, columns = new(), random_columns(seed)
    cover = master.add_rows(">=", np.full(ROWS, 2.0))
    assert all(map(master.add, columns))
    solved_cost(master)
    master.rhs[cover] = 1.0
    assert solved_cost(master) == pytest.approx(optimum(columns), abs=1e-3)
    master.add_rows("=", 1.0, coefficients=lambda column: column.route)
    assert solved_cost(master) == pytest.approx(optimum(columns, True), abs=1e-3)
    dropped = np.isin(np.arange(len(columns)), [7, 12, 20])
    master.drop(dropped)
    kept = [column for column, gone in zip(columns, dropped, strict=True) if not gone]
    assert solved_cost(master) == pytest.approx(optimum(kept, True), abs=1e-3)


@both
def test_of_columns_with_the_same_entries_the_cheapest_stays(new):
    master = new()
    master.add_rows("=", [1, 1])
    added = [master.add(Column(rows, cost)) for rows, cost in [([0, 1], 5), ([1, 0], 6)]]
    assert added == [True, False] and solved_cost(master) == pytest.approx(5)
    assert master.add(Column([1, 0], 4, [1, 1])) and solved_cost(master) == pytest.approx(4)


def test_the_simplex_master_gives_no_duals_when_infeasible_or_out_of_time():
    master = SimplexMaster()
    master.add_rows("=", [1, 1])
    master.add(Column([0], 1.0))
    assert master.solve(math.inf, Job()) is None
    master.add(Column([1], 1.0))
    assert master.solve(math.inf, Job(deadline=0.0)) is None
    assert master.solve(math.inf, Job()).tolist() == [1, 1]


@both
@pytest.mark.parametrize("exact", [True, False])
def test_the_bound_is_always_valid_and_comes_only_from_exact_pricing(new, exact):
    columns = [column._replace(upper=math.inf, key=None) for column in random_columns(5)]
    master, least = new(), optimum(columns)
    master.add_rows(">=", np.ones(ROWS))

    def pricing(duals, job):
        best = min(columns, key=lambda column: reduced_cost(column, duals))
        return Priced([best], duals.sum() + ROWS * min(reduced_cost(best, duals), 0), exact)

    generation = ColumnGeneration(master)
    for _ in generation.run(Stage(pricing, (1.0, 0.5), 300), Job()):
        assert generation.bound <= least + 1e-9
    assert generation.converged
    assert generation.bound == (pytest.approx(least, rel=1e-3) if exact else -math.inf)
