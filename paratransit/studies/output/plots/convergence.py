"""Cost and bound against time."""

from collections.abc import Iterator

from paratransit.studies.output.comparison import BEST_KNOWN, OPTIMUM
from paratransit.studies.output.plots.chart import Chart, Palette, Plot, axis, chart, log_axis
from paratransit.studies.output.rows import Row, grouped

MAX_CASES, MAX_SEEDS = 100, 5
_SOONEST = 0.001
"""Seconds, since the axis is logarithmic."""


def convergence(rows: list[Row], palette: Palette) -> Iterator[Plot]:
    cases = grouped((row for row in rows if row.comparable or row["bound"] is not None), "case")
    note = (
        "Solid lines are the objective of the best plan so far, and dashed lines the bound, "
        f"for up to {MAX_SEEDS} seeds. Each ends in a mark at the run's result."
    )
    if any(row.estimated for row in rows):
        note += " An estimate is of the run's own scenarios until that mark."
    if len(cases) > MAX_CASES:
        note += f" These are the first {MAX_CASES} cases."
    if charts := {case: _case_chart(cases[case], palette) for case in list(cases)[:MAX_CASES]}:
        yield Plot("Cost and bound against time", note, charts)


def _case_chart(rows: list[Row], palette: Palette) -> Chart:
    traces = []
    for name, runs in grouped(rows, "variant").items():
        lines = [
            (found, dash)
            for row in runs[:MAX_SEEDS]
            for of, dash in (("objective", "solid"), ("bound", "dash"))
            if (found := steps(row, of))
        ]
        for k, (found, dash) in enumerate(lines):
            x, y = zip(*found, strict=True)
            trace = palette.trace(name, dash, x=x, y=y, mode="lines+markers", showlegend=k == 0)
            trace["marker"] |= {"size": [0] * (len(x) - 1) + [9], "opacity": 1}
            trace["marker"]["symbol"] += "-open" * (dash == "dash")
            traces.append(trace)
    ends = [pick(pick(trace["x"]) for trace in traces) for pick in (min, max)]
    if known := next((row for row in rows if row["against"] in (OPTIMUM, BEST_KNOWN)), None):
        level = {"x": ends, "y": [known["yardstick"]] * 2, "name": known["against"]}
        traces.append(
            level | {"mode": "lines", "line": {"color": "#222", "dash": "dot", "width": 1}}
        )
    return chart(traces, log_axis("Seconds", ends[1] / ends[0]), axis("Cost and bound"))


def steps(row: Row, of: str) -> list[tuple[float, float]]:
    """The history of the objective or the bound, as (seconds, value), ending in the result."""
    if not row.record or row[of] is None or (of == "objective" and not row.comparable):
        return []
    history = [] if row["task"] == "replay" else row.record.run.history
    if row["problem"] == "online":  # its incumbent is in minutes lost, and its result in refusals
        history = [(at, 0, None if cost is None else n, None) for at, n, cost, _ in history]
    found = [
        (max(seconds, _SOONEST), value)
        for seconds, unserved, cost, bound in history
        if (value := (bound or None) if of == "bound" else None if unserved else cost) is not None
    ]
    return [*found, (max(row["seconds"], *(at for at, _ in found[-1:]), _SOONEST), row[of])]
