"""The colours, axes and layout that all plots share."""

import html
from typing import Any, NamedTuple

from paratransit.studies.output.rows import Row, grouped

COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #7b3294 #555555 #8c510a".split()
SYMBOLS = "circle square diamond triangle-up triangle-down pentagon star".split()
_LONGEST_LABEL = 76

Chart = dict[str, Any]


class Plot(NamedTuple):
    title: str
    note: str
    charts: dict[str, Chart]
    """If they have names, the reader picks one."""


class Palette:
    """Gives each method one colour and symbol throughout."""

    def __init__(self, rows: list[Row]) -> None:
        self._order = {name: k for k, name in enumerate(grouped(rows, "variant"))}

    def trace(self, name: str, dash: str = "solid", **more: Any) -> Chart:
        k = self._order[name]
        colour, symbol = COLOURS[k % len(COLOURS)], SYMBOLS[k % len(SYMBOLS)]
        return {
            "name": escape_label(name),
            "legendgroup": str(k),
            "marker": {"color": colour, "symbol": symbol, "size": 8},
            "line": {"color": colour, "shape": "hv", "dash": dash},
        } | more


def escape_label(text: str) -> str:
    """plotly.js reads some HTML in text."""
    return html.escape(text, quote=False)


def axis(title: str, **more: Any) -> Chart:
    return {"title": {"text": title}} | more


def log_axis(title: str, span: float) -> Chart:
    """Over a `span` of more than a power of ten, a label for each digit would overlap the next."""
    ticks = {"dtick": "D2"} if span > 10 else {}
    return axis(title, type="log", minorloglabels="complete", **ticks)


def category_axis(labels: list[str]) -> Chart:
    """An axis with the k-th label at k, from the top down."""
    half = _LONGEST_LABEL // 2
    short = (x if len(x) <= _LONGEST_LABEL else f"{x[:half]}…{x[1 - half :]}" for x in labels)
    return {
        "tickvals": list(range(len(labels))),
        "ticktext": list(map(escape_label, short)),
        "range": [len(labels) - 0.5, -0.5],
        "ticklabelstandoff": 10,
        "zeroline": False,
    }


def chart(traces: list[Chart], x_axis: Chart, y_axis: Chart, height: int = 440) -> Chart:
    quiet = {"automargin": True, "gridcolor": "#e8e8e8", "zerolinecolor": "#888"}
    layout = {
        "xaxis": quiet | x_axis,
        "yaxis": quiet | y_axis,
        "height": height,
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "margin": {"t": 30, "r": 20, "b": 50, "l": 60},
    }
    return {"data": traces, "layout": layout}
