"""The LP that covers one scenario's requests with listed routes and taxis, within the fleet."""

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from paratransit.heuristics.day_ahead.day import Day, Records
from paratransit.instances.travel import Floats
from paratransit.plans.job import Job

_ENTERING = 300


def least_cost(
    day: Day, routes: Records, members: NDArray[np.int32], taxis: Floats, job: Job
) -> float | None:
    """By sifting: routes enter as their reduced cost asks. None if the job ended first.

    The value is worked out from the prices, so the solver's tolerances cannot raise it.
    """
    trips, slots = len(taxis), day.available.size
    starts = np.concatenate([[0], routes["end"]])
    riders = sparse.csr_array(
        (np.ones(starts[-1]), members[: starts[-1]], starts), (len(routes), trips)
    )
    fits = np.array([routes["fits_car"], routes["fits_van"]])
    costs = np.where(fits, np.outer([day.prices.car, day.prices.van], routes["distance"]), np.inf)
    master, entered = _master(taxis, day.available.ravel()), np.zeros_like(fits)
    while not job.over:
        master.run()
        duals = np.array(master.getSolution().row_dual)
        worth, rents = np.minimum(duals[:trips], taxis), np.maximum(-duals[trips:], 0.0)
        so_far = np.pad(rents.reshape(2, slots // 2).cumsum(axis=1), ((0, 0), (1, 0)))
        reduced = (
            costs + so_far[:, routes["last"] + 1] - so_far[:, routes["first"]] - riders @ worth
        )
        wanted = np.flatnonzero((reduced < -1e-6) & ~entered)
        if not len(wanted):
            return float(
                worth.sum() - rents @ day.available.ravel() + trips * reduced.min(initial=0)
            )
        if len(wanted) > _ENTERING:
            a_rider = reduced.flat[wanted] / np.diff(starts)[wanted % len(routes)]
            wanted = wanted[np.argpartition(a_rider, _ENTERING)[:_ENTERING]]
        entered.flat[wanted] = True
        for kind, k in zip(*np.divmod(wanted, len(routes)), strict=True):
            taken = trips + kind * slots // 2 + np.arange(routes["first"][k], routes["last"][k] + 1)
            rows = np.concatenate([members[starts[k] : starts[k + 1]], taken]).astype(np.int32)
            master.addCol(costs[kind, k], 0.0, np.inf, len(rows), rows, np.ones(len(rows)))
    return None


def _master(taxis: Floats, available: NDArray[np.int32]) -> highspy.Highs:
    """A row for each request, then for each kind and period. It begins with the taxis."""
    master, each = highspy.Highs(), np.arange(len(taxis), dtype=np.int32)
    master.setOptionValue("output_flag", False)
    master.setOptionValue("simplex_strategy", 4)  # primal, as new columns leave the basis feasible
    ones, none = np.ones(len(taxis)), np.zeros(0, dtype=np.int32)
    lower = np.concatenate([ones, np.full(len(available), -np.inf)])
    master.addRows(len(lower), lower, np.concatenate([ones, available]), 0, none, none, np.zeros(0))
    master.addCols(len(taxis), taxis, 0 * ones, np.inf * ones, len(taxis), each, each, ones)
    return master
