"""A master solved by HiGHS's simplex method, with its duals held in a box (the boxstep method).

Each row is an equation with a shortage and a surplus variable. Their costs are the limits of its
dual, so they express both the row's sense and the box around the stability centre.
"""

from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from paratransit.bounds.column_generation.master import RestrictedMaster, entries
from paratransit.instances.travel.metrics import Floats
from paratransit.plans.job import Job

_SLICE_SECONDS = 0.5
"""HiGHS runs for no longer than this before the job is looked at. It releases the GIL."""
_WIDENING = 1.5


class SimplexMaster(RestrictedMaster):
    """Keeps its basis between solves. `step` is half the width of the box, and may be infinite.

    The centre moves to duals that raise the Lagrangian value. The box widens when it alone keeps
    pricing from finding columns. `highs` takes options.
    """

    def __init__(self) -> None:
        super().__init__()
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_strategy", 4)  # primal, as new columns keep it feasible
        self._widened = 1.0
        self._variables = np.zeros(0, np.int32)
        """By column that HiGHS has: its number there."""
        self._slacks = np.zeros((2, 0), np.int32)
        """By row that HiGHS has: the numbers of its shortage and its surplus."""
        self._rhs = np.zeros(0)
        """As HiGHS has them."""

    def drop(self, dropped: NDArray[np.bool_]) -> None:
        super().drop(dropped)
        loaded = dropped[: len(self._variables)]
        gone, kept = self._variables[loaded], self._variables[~loaded]
        self.highs.deleteCols(len(gone), gone)
        self._variables = kept - np.searchsorted(gone, kept).astype(np.int32)
        self._slacks -= np.searchsorted(gone, self._slacks).astype(np.int32)

    def solve(self, step: float, job: Job) -> Floats | None:
        self._load_rows()
        if new := self.columns[len(self._variables) :]:
            self._variables = np.append(self._variables, self._append(*entries(new)))
        width = step * self._widened * self.step_scale
        centre = np.clip(self.centre, self.dual_lower, self.dual_upper)
        limits = np.array([self.dual_upper, -self.dual_lower])
        box = np.minimum(limits, [centre + width, width - centre])
        self._update(box)
        self.optimal = False
        if not self._run(job):
            return None
        solution = self.highs.getSolution()
        values = np.array(solution.col_value)
        self.primal, self.objective = values[self._variables], self.highs.getObjectiveValue()
        self.optimal = not (values[self._slacks][box < limits] > 1e-7).any()
        return np.clip(solution.row_dual, self.dual_lower, self.dual_upper)

    def stabilise(self, duals: Floats, improved: bool, added: bool) -> None:
        if improved:
            self.centre = duals.copy()
        if not added and not self.optimal:
            self._widened *= _WIDENING

    def _run(self, job: Job) -> bool:
        while not job.over:
            # HiGHS counts its time limit over all the runs of one model.
            seconds = min(job.seconds_left, _SLICE_SECONDS)
            self.highs.setOptionValue("time_limit", self.highs.getRunTime() + seconds)
            self.highs.run()
            if (status := self.highs.getModelStatus()) != highspy.HighsModelStatus.kTimeLimit:
                return bool(status == highspy.HighsModelStatus.kOptimal)
        return False

    def _load_rows(self) -> None:
        first = self._slacks.shape[1]
        if not (count := len(self.rhs) - first):
            return
        counts, rows, values = entries(self.columns[: len(self._variables)])
        new, variables = rows >= first, np.repeat(self._variables, counts)
        matrix = _compressed(count, rows[new] - first, variables[new], values[new])
        self.highs.addRows(count, self.rhs[first:], self.rhs[first:], *matrix)
        self._rhs = np.append(self._rhs, self.rhs[first:])
        rows, signs = np.tile(np.arange(first, first + count), 2), np.repeat([1.0, -1.0], count)
        slacks = self._append(np.ones(2 * count, int), rows, signs)
        self._slacks = np.hstack([self._slacks, slacks.reshape(2, count)])

    def _append(self, counts: Any, rows: Any, values: Floats) -> NDArray[np.int32]:
        """Give HiGHS columns with these `entries`. Returns their numbers there."""
        first, count, zeros = self.highs.getNumCol(), len(counts), np.zeros(len(counts))
        matrix = _compressed(count, np.repeat(np.arange(count), counts), rows, values)
        self.highs.addCols(count, zeros, zeros, zeros + np.inf, *matrix)
        return np.arange(first, first + count, dtype=np.int32)

    def _update(self, box: Floats) -> None:
        """Pass on all costs, bounds and right-hand sides, since any may have changed."""
        count, usable = self.highs.getNumCol(), np.isfinite(box)
        cost, upper = np.zeros(count), np.zeros(count)
        cost[self._variables] = [column.cost for column in self.columns]
        upper[self._variables] = [column.upper for column in self.columns]
        cost[self._slacks[usable]], upper[self._slacks[usable]] = box[usable], np.inf
        each = np.arange(count, dtype=np.int32)
        self.highs.changeColsCost(count, each, cost)
        self.highs.changeColsBounds(count, each, np.zeros(count), upper)
        for row in np.flatnonzero(self.rhs != self._rhs).tolist():
            self.highs.changeRowBounds(row, self.rhs[row], self.rhs[row])
        self._rhs = self.rhs.copy()


def _compressed(count: int, major: Any, minor: Any, values: Floats) -> tuple[Any, ...]:
    """So many rows or columns as HiGHS takes them. Entries at the same place are added up."""
    places, which = np.unique(major.astype(np.int64) << 32 | minor, return_inverse=True)
    starts = np.searchsorted(places >> 32, np.arange(count)).astype(np.int32)
    return len(places), starts, places.astype(np.int32), np.bincount(which, values).astype(float)
