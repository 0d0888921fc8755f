"""Gaps by case and method, and the intervals of paired differences."""

from collections.abc import Iterator
from statistics import fmean

from paratransit.studies.output.pairs import Difference, differences, half_width
from paratransit.studies.output.plots.chart import (
    COLOURS,
    Chart,
    Palette,
    Plot,
    axis,
    category_axis,
    chart,
    escape_label,
)
from paratransit.studies.output.rows import Row, grouped
from paratransit.studies.output.table import describe_baseline

MAX_LABELS = 60


def gaps_by_case(rows: list[Row], palette: Palette) -> Iterator[Plot]:
    return _by_case("Gaps by case and method", rows, "above", "against", palette)


def bounds_by_case(rows: list[Row], palette: Palette) -> Iterator[Plot]:
    asked = [row for row in rows if row["task"] == "bound" or row["bound"] is not None]
    return _by_case("Bounds by case and method", asked, "bound_share", "bound_against", palette)


def _by_case(
    title: str, rows: list[Row], figure: str, base: str, palette: Palette
) -> Iterator[Plot]:
    if not (shown := [row for row in rows if row[figure] is not None]):
        return
    methods, kinds = grouped(shown, "variant"), {row["case"]: row[base] for row in shown}
    cases = {case: k for k, case in enumerate(grouped(rows, "case"))}
    traces = []
    for k, (name, runs) in enumerate(methods.items()):
        values = {case: [run[figure] for run in own] for case, own in grouped(runs, "case").items()}
        shift = 0.6 * ((k + 0.5) / len(methods) - 0.5)
        trace = palette.trace(name, y=[cases[case] + shift for case in values])
        traces.append(trace | _marks(values, kinds, trace["line"]["color"]))
    mixed, word = len(set(kinds.values())) > 1, "above" if figure == "above" else "of"
    y_axis = category_axis(
        [f"{case} ({kinds[case]})" if mixed and case in kinds else case for case in cases]
    )
    height = 130 + len(cases) * min(14 + 4 * len(methods), 40)
    if len(cases) > MAX_LABELS:
        y_axis = axis("Case, in the study's order", range=y_axis["range"], zeroline=False)
        height = 700
    x_axis = axis(f"% {word} {'the yardstick' if mixed else describe_baseline(shown, base)}")
    x_axis["rangemode"] = "tozero" if figure == "above" else "normal"
    note = f"In % {word} {describe_baseline(shown, base)}. "
    note += "A mark is the mean of the seeds, and a line their range."
    if missing := len(rows) - len(shown):
        note += f" Runs that have no such figure, and are not drawn: {missing}."
    yield Plot(title, note, {"": chart(traces, x_axis, y_axis, height)})


def _marks(values: dict[str, list[float]], kinds: dict[str, str], colour: str) -> Chart:
    ranges = {
        "array": [max(seeds) - fmean(seeds) for seeds in values.values()],
        "arrayminus": [fmean(seeds) - min(seeds) for seeds in values.values()],
    }
    return {
        "mode": "markers",
        "x": list(map(fmean, values.values())),
        "error_x": ranges | {"symmetric": False, "width": 0, "thickness": 1, "color": colour},
        "hovertext": [
            escape_label(f"{case}: {fmean(seeds):.3f}%, against {kinds[case]}; runs: {len(seeds)}")
            for case, seeds in values.items()
        ],
        "hoverinfo": "text+name",
        "cliponaxis": False,
    }


def intervals(rows: list[Row], figure: str) -> Iterator[Plot]:
    found = [pair for pair in differences(rows, figure) if pair.values]
    for percent in dict.fromkeys(pair.percent for pair in found):
        pairs = [pair for pair in found if pair.percent == percent]
        labels = [f"{pair.first} − {pair.second} ({_counted(pair)})" for pair in pairs]
        trace = {
            "mode": "markers",
            "x": [pair.mean for pair in pairs],
            "y": list(range(len(pairs))),
            "error_x": {"array": [half_width(pair.values) for pair in pairs], "color": COLOURS[0]},
            "marker": {"color": COLOURS[0], "size": 9},
            "hovertext": list(map(escape_label, labels)),
            "hoverinfo": "text+x",
            "showlegend": False,
        }
        unit = "in % of the second" if percent else "in its own unit"
        x_axis = axis(f"Difference in the {figure}, {unit}", rangemode="tozero")
        note = (
            f"The mean and its 95% interval, over the {pairs[0].unit}s counted in brackets. "
            "An interval that spans zero leaves it open which is lower. One pair gives no interval."
        )
        drawn = chart([trace], x_axis, category_axis(labels), 110 + 34 * len(pairs))
        yield Plot(f"Paired intervals: {figure}", note, {"": drawn})


def _counted(pair: Difference) -> str:
    used = len(pair.values)
    return f"{used} of {used + pair.left_out}" if pair.left_out else str(used)
