"""A table of plain text, and the cells that stand for several runs."""

import statistics
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from paratransit.studies.file import value_text
from paratransit.studies.output.comparison import MEANINGS
from paratransit.studies.output.figures import Figure
from paratransit.studies.output.pairs import half_width
from paratransit.studies.output.rows import FAILURES, Row, grouped

NOTHING = "–"
_INCOMPLETE = "(k of n): only k of n count. The rest failed, were partial or lack it."
_STATISTICS: dict[str, Any] = {
    **{"mean": statistics.fmean, "best": statistics.fmean, "median": statistics.median},
    **{"min": min, "max": max, "sum": sum},
}


@dataclass(frozen=True)
class Cell:
    value: Any = None
    """A number, text, or None."""
    used: int = 1
    of: int = 1
    """How many runs have the figure, and how many there are."""
    spread: float | None = None

    def text(self, digits: int | None = None) -> str:
        if not isinstance(self.value, int | float):
            return NOTHING if self.value is None else str(self.value)
        if digits is None:
            digits = 0 if isinstance(self.value, int) else 2
        text = f"{self.value:z,.{digits}f}"
        text += "" if self.spread is None else f" ± {self.spread:,.{digits}f}"
        return text if self.used == self.of else f"{text} ({self.used} of {self.of})"


@dataclass(frozen=True)
class Table:
    title: str
    header: list[str]
    body: list[list[str]]
    notes: list[str] = field(default_factory=list)
    total: bool = False
    """Whether the last row sums up the others."""

    def numeric(self) -> list[bool]:
        """By column: whether it holds numbers, and so is aligned on the right."""
        columns = list(zip(*self.body, strict=True)) or [()] * len(self.header)
        return [k > 0 and any(map(_is_number, cells)) for k, cells in enumerate(columns)]

    def all_notes(self) -> list[str]:
        cells = (cell for line in self.body for cell in line[1:])
        if any(_is_number(cell) and " of " in cell for cell in cells):
            return [*self.notes, _INCOMPLETE]
        return self.notes


def aggregate_runs(
    figure: Figure, rows: list[Row], statistic: str = "mean", interval: bool = False
) -> Cell:
    """A statistic of the figure over the runs. If no run has it, the cell gives their status."""
    known = [(row, value) for row in rows if (value := figure.of(row)) is not None]
    if not known:
        reasons = (*FAILURES, "partial", "infeasible")
        statuses = (row["status"] for row in rows if not row.comparable)
        return Cell(word_counts(status for status in statuses if status in reasons), 0, len(rows))
    if any(isinstance(value, str) for _, value in known):
        return Cell(word_counts(value_text(figure.of(row)) or row["status"] for row in rows))
    values = [value for _, value in known]
    if statistic == "best":
        cases = grouped((row for row, _ in known), "case").values()
        values = [figure.of(min(case, key=_rank)) for case in cases]
    return aggregate(values, statistic, len(known), len(rows), interval)


def aggregate(
    values: Sequence[Any], statistic: str, used: int, of: int, interval: bool = False
) -> Cell:
    if not values:
        return Cell(None, 0, of)
    value = values[0] + 0 if len(values) == 1 else _STATISTICS[statistic](values) + 0
    return Cell(value, used, of, half_width(values) if interval else None)


def word_counts(words: Iterable[str]) -> str | None:
    counts = Counter(words)
    if len(counts) < 2:
        return next(iter(counts), None)
    return ", ".join(f"{word} ({count})" for word, count in counts.items())


def describe_baseline(rows: Iterable[Row], column: str) -> str:
    """What the gaps of these runs are measured against, in words."""
    cases = {(row["case"], row[column]): None for row in rows if row[column]}
    counts = Counter(kind for _, kind in cases)
    if len(counts) == 1:
        return MEANINGS[next(iter(counts))]
    parts = (f"{MEANINGS[kind]} ({n} case{'s' * (n > 1)})" for kind, n in counts.items())
    return " or ".join(parts) or "nothing yet"


def gap_notes(names: Iterable[str], rows: list[Row]) -> list[str]:
    notes = {
        "above": f"Plans are measured in % above {describe_baseline(rows, 'against')}.",
        "bound_share": f"Bounds are measured in % of {describe_baseline(rows, 'bound_against')}.",
        "gap": "A run's gap is against its own bound, as a share of its objective.",
    }
    return [notes[name] for name in dict.fromkeys(names) if name in notes]


def _rank(row: Row) -> tuple[float, float]:
    return (0, row["objective"]) if row.comparable else (1, -(row["bound"] or 0))


def _is_number(text: str) -> bool:
    return text.split(" ")[0].lstrip("-").replace(",", "").replace(".", "").isdecimal()
