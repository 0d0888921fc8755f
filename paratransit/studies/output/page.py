"""The study as one HTML file, which loads nothing from anywhere."""

import json
from html import escape
from pathlib import Path
from string import Template

from plotly.offline import get_plotlyjs

from paratransit.studies.output.formats import as_html
from paratransit.studies.output.plots import plots
from paratransit.studies.output.plots.chart import Plot
from paratransit.studies.output.rows import Row, grouped
from paratransit.studies.output.table import Table


def page(title: str, first: list[Table], last: list[Table], rows: list[Row]) -> str:
    """The plots come between the `first` tables and the `last`."""
    drawn = plots(rows)
    sections = (_section(number, plot) for number, plot in enumerate(drawn))
    charts = json.dumps([list(plot.charts.values()) for plot in drawn], separators=(",", ":"))
    return Template(Path(__file__).with_name("page.html").read_text("utf-8")).substitute(
        title=escape(title),
        about=escape(_subtitle(rows)),
        content="".join([*map(as_html, first), *sections, *map(as_html, last)]),
        plotly=get_plotlyjs(),
        charts=charts.replace("<", r"\u003c"),
    )


def _section(number: int, plot: Plot) -> str:
    options = "".join(f"<option>{escape(name)}</option>" for name in plot.charts if name)
    choice = f"<label>Case <select>{options}</select></label>" if options else ""
    return (
        f'<section><h2>{escape(plot.title)}</h2>{choice}<div id="plot-{number}"></div>'
        f'<p class="note">{escape(plot.note)}</p></section>\n'
    )


def _subtitle(rows: list[Row]) -> str:
    counts = {"Runs": rows, "Cases": grouped(rows, "case"), "Methods": grouped(rows, "variant")}
    facts = [f"{name}: {len(found):,}." for name, found in counts.items()]
    for name, column in (("Made by paratransit", "version"), ("Processor:", "processor")):
        if kinds := sorted({row[column] for row in rows if row[column]}):
            facts.append(f"{name} {', '.join(kinds)}.")
    return " ".join(facts)
