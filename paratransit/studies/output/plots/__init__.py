"""The page's plots, as plotly.js takes them."""

from paratransit.studies.output.plots.chart import Palette, Plot
from paratransit.studies.output.plots.convergence import convergence
from paratransit.studies.output.plots.gaps import bounds_by_case, gaps_by_case, intervals
from paratransit.studies.output.plots.profiles import profiles
from paratransit.studies.output.rows import Row, bound_runs, solve_runs


def plots(rows: list[Row]) -> list[Plot]:
    """The plots for which the runs have figures."""
    palette = Palette(rows)
    return [
        *gaps_by_case(solve_runs(rows), palette),
        *bounds_by_case(rows, palette),
        *convergence(rows, palette),
        *profiles(rows, palette),
        *intervals(solve_runs(rows), "objective"),
        *intervals(bound_runs(rows), "bound"),
    ]
