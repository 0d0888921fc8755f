"""The page's plots, as plotly.js takes them."""

from paratransit.studies.output.plots.chart import Palette, Plot
from paratransit.studies.output.plots.courses import courses
from paratransit.studies.output.plots.gaps import bounds_by_case, gaps_by_case, intervals
from paratransit.studies.output.plots.profiles import profiles
from paratransit.studies.output.rows import Row, bounders, planners


def plots(rows: list[Row]) -> list[Plot]:
    """Those that the runs have figures for."""
    palette = Palette(rows)
    return [
        *gaps_by_case(planners(rows), palette),
        *bounds_by_case(rows, palette),
        *courses(rows, palette),
        *profiles(rows, palette),
        *intervals(planners(rows), "objective"),
        *intervals(bounders(rows), "bound"),
    ]
