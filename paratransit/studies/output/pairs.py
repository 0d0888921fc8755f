"""Differences between methods, paired by case, with Student's 95% interval."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product
from statistics import fmean, stdev

from scipy.special import stdtrit

from paratransit.studies.output.comparison import percent_above
from paratransit.studies.output.figures import Figure
from paratransit.studies.output.rows import Row, grouped

ALL_PAIRS = 6
"""Past this many methods, each is compared only with the first."""

Pairs = list[tuple[float, float] | None]
"""None stands for a pair of which some run has no figure."""


@dataclass(frozen=True)
class Difference:
    first: str
    second: str
    values: list[float]
    """The first less the second, for each pair that has both."""
    left_out: int
    percent: bool
    """Whether `values` are in % of the second, which they are unless that is ever zero."""
    unit: str

    @property
    def mean(self) -> float:
        return fmean(self.values)


def half_width(values: Sequence[float]) -> float | None:
    if len(values) < 2:
        return None
    return float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))


def paired(figure: Figure, ours: list[Row], others: list[list[Row]], by: str = "case") -> Pairs:
    """For each case that all were asked: our mean over seeds, and the least of the others'."""
    sides = [grouped(rows, by) for rows in (ours, *others)]
    pairs: Pairs = []
    for case in (case for case in sides[0] if all(case in side for side in sides)):
        values = [[figure.of(row) for row in side[case]] for side in sides]
        if all(isinstance(value, int | float) for side in values for value in side):
            pairs.append((fmean(values[0]), min(map(fmean, values[1:]))))
        else:
            pairs.append(None)
    return pairs


def differences(rows: list[Row], name: str) -> list[Difference]:
    """The methods' differences in the figure `name`. A study of one case is paired by seed."""
    methods, figure, found = grouped(rows, "variant"), Figure(name), []
    by = "case" if len(grouped(rows, "case")) > 1 else "seed"
    names = list(methods)
    chosen = combinations(names, 2) if len(names) <= ALL_PAIRS else product(names[:1], names[1:])
    for second, first in chosen:
        pairs = paired(figure, methods[first], [methods[second]], by)
        both = [pair for pair in pairs if pair is not None]
        shares = [share for pair in both if (share := percent_above(*pair)) is not None]
        percent = len(shares) == len(both)
        values = shares if percent else [ours - theirs for ours, theirs in both]
        if pairs:
            found.append(Difference(first, second, values, len(pairs) - len(both), percent, by))
    return found
