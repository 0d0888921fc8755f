"""Performance profiles, after Dolan & Moré."""

import math
from collections.abc import Callable, Iterator

from paratransit.studies.output.comparison import percent_above
from paratransit.studies.output.plots.chart import Chart, Palette, Plot, axis, chart, log_axis
from paratransit.studies.output.plots.convergence import steps
from paratransit.studies.output.rows import Row, bound_runs, exclusion_text, grouped, solve_runs

NEAR = 1.0
"""The % above a case's cheapest plan at which a run counts as having got there."""
_DASHES = ("solid", "dash", "dot", "dashdot")

Measure = Callable[[list[Row]], list[float]]
"""A value for each run on one case. Less is better, and a run with infinity never counts."""


def profiles(rows: list[Row], palette: Palette) -> Iterator[Plot]:
    share = "Each line is the share of a method's runs within a factor of the case's best. "
    never = f"A run that {exclusion_text(rows)} never counts."
    failed = "A failed run never counts."
    near = f"A run's time is that of its first plan within {NEAR:g}% of the cheapest. "
    for name, runs, measure, best, note in (
        ("cost", solve_runs(rows), _costs, "the cheapest plan", never),
        ("time", solve_runs(rows), _times, "the quickest run", near + never),
        ("bound", bound_runs(rows), _bound_ratios, "the highest bound", failed),
    ):
        if drawn := _profile(_ratios(runs, measure), f"Factor of {best}", palette):
            yield Plot(f"Performance profile: {name}", share + note, {"": drawn})


def _ratios(rows: list[Row], measure: Measure) -> dict[str, list[float]]:
    ratios: dict[str, list[float]] = {name: [] for name in grouped(rows, "variant")}
    for runs in grouped(rows, "case").values():
        least = min(values := measure(runs))
        for row, value in zip(runs, values, strict=True):
            above = percent_above(value, least) if value < math.inf else None
            ratios[row["variant"]].append(math.inf if above is None else 1 + above / 100)
    return ratios


def _profile(ratios: dict[str, list[float]], title: str, palette: Palette) -> Chart | None:
    finite = [ratio for found in ratios.values() for ratio in found if ratio < math.inf]
    if not finite or (len(ratios) == 1 and max(finite) == 1):
        return None
    end, traces = 1 + max(1.1 * (max(finite) - 1), 0.001), []
    for k, (name, found) in enumerate(ratios.items()):
        reached = enumerate(sorted(ratio for ratio in found if ratio < math.inf), start=1)
        shares = {1.0: 0.0} | {ratio: 100 * count / len(found) for count, ratio in reached}
        x, y = [*shares, end], [*shares.values(), max(shares.values())]
        traces.append(palette.trace(name, _DASHES[k % len(_DASHES)], x=x, y=y, mode="lines"))
    x_axis = log_axis(title, end) if end > 10 else axis(title)
    return chart(traces, x_axis, axis("% of runs", range=[-2, 102], zeroline=False))


def _costs(runs: list[Row]) -> list[float]:
    return [row["objective"] if row.comparable else math.inf for row in runs]


def _bound_ratios(runs: list[Row]) -> list[float]:
    bounds = [max(row["bound"] or 0, 0) for row in runs]
    return [max(bounds) / bound if bound else math.inf for bound in bounds]


def _times(runs: list[Row]) -> list[float]:
    best = min(_costs(runs))
    return [_time(row, best + abs(best) * NEAR / 100) for row in runs]


def _time(row: Row, target: float) -> float:
    if not row.comparable or row["objective"] > target:
        return math.inf
    found = steps(row, "objective")
    if row.estimated:  # the incumbent's costs are of another sample
        return found[-1][0]
    return next(seconds for seconds, cost in found if cost <= target)
