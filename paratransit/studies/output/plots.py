"""The page's plots, as plotly.js takes them."""

import html
import math
from collections.abc import Callable, Iterator
from statistics import fmean
from typing import Any, NamedTuple

from paratransit.studies.output.pairs import differences, half_width
from paratransit.studies.output.rows import Row, grouped
from paratransit.studies.output.standard import bounders, planners
from paratransit.studies.output.table import against
from paratransit.studies.output.yardsticks import percent_above

COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #7b3294 #555555 #8c510a".split()
SYMBOLS = "circle square diamond triangle-up triangle-down pentagon star".split()
MAX_LABELS = 60
MAX_COURSES, MAX_SEEDS = 100, 5
"""The cases, and the seeds of each, whose course is drawn."""
NEAR = 1.0
"""The % above a case's best plan at which a run counts as having got there."""
_SOONEST = 0.001

Chart = dict[str, Any]


class Plot(NamedTuple):
    title: str
    note: str
    charts: dict[str, Chart]
    """If there are several, the reader picks one by name."""


class Painter:
    """Gives each method one colour and symbol throughout."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows, self._order = rows, {n: k for k, n in enumerate(grouped(rows, "variant"))}

    def plots(self) -> Iterator[Plot]:
        plans, bounds = planners(self._rows), bounders(self._rows)
        yield from self._by_case("Gaps by case and method", plans, "above", "against")
        yield from self._by_case(
            "Bounds by case and method", self._rows, "bound_share", "bound_against"
        )
        yield from self._courses()
        share = (
            "Each line is the share of a method's runs within a factor of the best on the case. "
        )
        never = "A run that failed, or left requests out, never counts."
        yield from self._profile("cost", share + never, plans, _cost, "the cheapest plan")
        near = f"A run's time is that of its first full plan within {NEAR:g}% of the cheapest. "
        yield from self._profile("time", share + near + never, plans, _time, "the quickest run")
        yield from self._profile("bound", share, bounds, _weakness, "the highest bound")
        yield from self._paired(plans, "objective")
        yield from self._paired(bounds, "bound")

    def _trace(self, name: str, **more: Any) -> Chart:
        k = self._order[name]
        colour, symbol = COLOURS[k % len(COLOURS)], SYMBOLS[k % len(SYMBOLS)]
        marker = {"color": colour, "symbol": symbol, "size": 8}
        line = {"color": colour, "shape": "hv"} | more.pop("line", {})
        return {"name": _text(name), "legendgroup": str(k), "marker": marker, "line": line} | more

    def _by_case(self, title: str, rows: list[Row], figure: str, base: str) -> Iterator[Plot]:
        shown = [row for row in rows if row[figure] is not None]
        if not shown:
            return
        methods = grouped(shown, "variant")
        cases = {case: k for k, case in enumerate(grouped(rows, "case"))}
        kinds = {row["case"]: row[base] for row in shown}
        traces = []
        for k, (name, runs) in enumerate(methods.items()):
            values = {c: [r[figure] for r in rs] for c, rs in grouped(runs, "case").items()}
            means = [fmean(seeds) for seeds in values.values()]
            shift = 0.6 * ((k + 0.5) / len(methods) - 0.5)
            trace = self._trace(name, mode="markers", y=means, x=[cases[c] + shift for c in values])
            trace["hovertext"] = [
                _text(f"{case}: {mean:.3f}%, against {kinds[case]}; runs: {len(seeds)}")
                for (case, seeds), mean in zip(values.items(), means, strict=True)
            ]
            trace["error_y"] = {
                "array": [max(seeds) - fmean(seeds) for seeds in values.values()],
                "arrayminus": [fmean(seeds) - min(seeds) for seeds in values.values()],
                **{"symmetric": False, "width": 0, "thickness": 1, "color": trace["line"]["color"]},
            }
            traces.append(trace | {"hoverinfo": "text+name", "cliponaxis": False})
        mixed = len(set(kinds.values())) > 1
        labels = [_text(f"{c} ({kinds[c]})" if mixed and c in kinds else c) for c in cases]
        across: Chart = {"range": [-0.5, len(cases) - 0.5], "zeroline": False}
        if len(cases) <= MAX_LABELS:
            across |= {"tickvals": list(cases.values()), "ticktext": labels}
        else:
            across |= {"title": {"text": "Case, in the study's order"}}
        word = "above" if figure == "above" else "of"
        axis = f"% {word} {'its yardstick' if mixed else against(shown, base)}"
        expected = (row for row in rows if figure == "above" or row["variant"] in methods)
        missing = sum(row[figure] is None for row in expected)
        note = f"In % {word} {against(shown, base)}. "
        note += "A mark is the mean of the seeds, and a line their range."
        note += f" Runs that have no such figure, and are not drawn: {missing}." if missing else ""
        up = _axis(axis, rangemode="tozero" if figure == "above" else "normal")
        yield Plot(title, note, {"": _chart(traces, across, up)})

    def _courses(self) -> Iterator[Plot]:
        cases = grouped((row for row in self._rows if row["seconds"] is not None), "case")
        charts = {case: self._course(runs) for case, runs in list(cases.items())[:MAX_COURSES]}
        note = (
            "Solid lines are the objective of the best plan so far, and dashed lines "
            f"the bound, for up to {MAX_SEEDS} seeds. Each ends in a mark at the run's result."
        )
        note += f" These are the first {MAX_COURSES} cases." if len(cases) > MAX_COURSES else ""
        if charts := {case: chart for case, chart in charts.items() if chart["data"]}:
            yield Plot("Cost and bound against time", note, charts)

    def _course(self, rows: list[Row]) -> Chart:
        traces = []
        for name, runs in grouped(rows, "variant").items():
            lines = [
                (_steps(row, of), of) for row in runs[:MAX_SEEDS] for of in ("objective", "bound")
            ]
            for k, (steps, of) in enumerate((steps, of) for steps, of in lines if steps):
                x, y = zip(*steps, strict=True)
                line = {"dash": "dash" if of == "bound" else "solid", "width": 1.5}
                trace = self._trace(
                    name, x=x, y=y, mode="lines+markers", line=line, showlegend=k == 0
                )
                trace["marker"] |= {"size": [0] * (len(x) - 1) + [8], "opacity": 1}
                traces.append(trace)
        known = next((row for row in rows if row["against"] in ("optimum", "best known")), None)
        if traces and known:
            ends = [pick(pick(trace["x"]) for trace in traces) for pick in (min, max)]
            line = {"color": "#222", "dash": "dot", "width": 1}
            level = {"x": ends, "y": [known["yardstick"]] * 2, "mode": "lines", "line": line}
            traces.append(level | {"name": known["against"]})
        return _chart(traces, _axis("Seconds", type="log"), _axis("Cost and bound"))

    def _profile(
        self, of: str, note: str, rows: list[Row], measure: "Measure", best: str
    ) -> Iterator[Plot]:
        """After Dolan & Moré."""
        ratios: dict[str, list[float]] = {name: [] for name in grouped(rows, "variant")}
        for runs in grouped(rows, lambda row: (row["case"], row.entry.question)).values():
            values = [measure(row, runs) for row in runs]
            for row, value in zip(runs, values, strict=True):
                above = percent_above(value, min(values)) if value < math.inf else None
                ratios[row["variant"]].append(math.inf if above is None else 1 + above / 100)
        finite = [ratio for found in ratios.values() for ratio in found if ratio < math.inf]
        if not finite:
            return
        end, traces = 1 + max(1.1 * (max(finite) - 1), 0.001), []
        for k, (name, found) in enumerate(ratios.items()):
            steps = {1.0: 0.0} | {
                r: 100 * (n + 1) / len(found) for n, r in enumerate(sorted(found)) if r < math.inf
            }
            x, y = [*steps, end], [*steps.values(), max(steps.values())]
            dash = ("solid", "dash", "dot", "dashdot")[k % 4]
            traces.append(self._trace(name, x=x, y=y, mode="lines", line={"dash": dash}))
        across = _axis(f"Factor of {best}", type="log" if end > 10 else "linear")
        chart = _chart(traces, across, _axis("% of runs", range=[-2, 102]))
        yield Plot(f"Performance profile: {of}", note, {"": chart})

    def _paired(self, rows: list[Row], figure: str) -> Iterator[Plot]:
        found = [pair for pair in differences(rows, figure) if pair.values]
        for percent in dict.fromkeys(pair.percent for pair in found):
            pairs = [pair for pair in found if pair.percent == percent]
            labels = [_text(f"{p.first} − {p.second} ({len(p.values)})") for p in pairs]
            trace = {
                **{"x": [pair.mean for pair in pairs], "y": list(range(len(pairs)))},
                **{"mode": "markers", "marker": {"color": COLOURS[0], "size": 9}},
                **{"hovertext": labels, "hoverinfo": "text+x", "showlegend": False},
                "error_x": {"array": [half_width(p.values) for p in pairs], "color": COLOURS[0]},
            }
            unit = "in % of the second" if percent else "in its own unit"
            across = _axis(f"Difference in the {figure}, {unit}", rangemode="tozero")
            down = {"tickvals": trace["y"], "ticktext": labels, "zeroline": False}
            chart = _chart([trace], across | {"zerolinecolor": "#222"}, down)
            chart["layout"]["yaxis"]["range"] = [len(pairs) - 0.5, -0.5]
            chart["layout"]["height"] = 110 + 34 * len(pairs)
            note = (
                f"The mean and its 95% interval, over the {pairs[0].unit}s counted in brackets. "
                "An interval that spans zero shows no difference. One pair gives no interval."
            )
            yield Plot(f"Paired intervals: {figure}", note, {"": chart})


Measure = Callable[[Row, list[Row]], float]
"""Of a run among those of its case. Less is better, and infinity is never."""


def _cost(row: Row, runs: list[Row]) -> float:
    return row["objective"] if row.whole else math.inf


def _weakness(row: Row, runs: list[Row]) -> float:
    if row["bound"] is None or row["bound"] <= 0:
        return math.inf
    return max(other["bound"] or 0 for other in runs) / row["bound"]


def _time(row: Row, runs: list[Row]) -> float:
    best = min(_cost(other, runs) for other in runs)
    target = best + abs(best) * NEAR / 100
    if not row.whole or row["objective"] > target:
        return math.inf
    steps = _steps(row, "objective")
    if row.estimated:  # the board's costs are of another sample
        return steps[-1][0]
    return next(seconds for seconds, cost in steps if cost <= target)


def _steps(row: Row, of: str) -> list[tuple[float, float]]:
    """What the board held of the objective or the bound, and last what the result says."""
    if not row.record or row[of] is None or (of == "objective" and not row.whole):
        return []
    history = [] if row["task"] == "replay" else row.record.run.history
    if row["problem"] == "online":  # its board is in minutes lost, and its result in refusals
        history = [(at, 0, None if cost is None else n, None) for at, n, cost, _ in history]
    steps = [
        (max(seconds, _SOONEST), value)
        for seconds, unserved, cost, bound in history
        if (value := bound if of == "bound" else None if unserved else cost) is not None
    ]
    return [*steps, (max(row["seconds"], *(at for at, _ in steps[-1:]), _SOONEST), row[of])]


def _text(text: str) -> str:
    """plotly.js reads some HTML in labels."""
    return html.escape(text, quote=False)


def _axis(title: str, **more: Any) -> Chart:
    return {"title": {"text": title}} | more


def _chart(traces: list[Chart], across: Chart, up: Chart) -> Chart:
    plain = {"automargin": True, "gridcolor": "#e8e8e8", "zerolinecolor": "#bbb"}
    layout = {"xaxis": plain | across, "yaxis": plain | up, "height": 440, "showlegend": True}
    return {"data": traces, "layout": layout | {"margin": {"t": 25, "r": 20, "b": 50, "l": 60}}}
