"""The smallest case that still shows a fault."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from paratransit.validation.case import Case

MAX_SECONDS = 30.0


def shrink(case: Case, fails: Callable[[Case], bool]) -> Case:
    """Drop rows, then columns, and round numbers, for as long as the case `fails`."""
    give_up, shrunk = time.monotonic() + MAX_SECONDS, True
    while shrunk:
        shrunk = False
        for simplify in (_without_a_row, _without_a_column, _rounded):
            tried = 0
            while tried < len(simpler := list(simplify(case))) and time.monotonic() < give_up:
                if fails(simpler[tried]):
                    case, shrunk = simpler[tried], True
                else:
                    tried += 1
    return case


def _without_a_row(case: Case) -> Iterator[Case]:
    for name, rows in case.tables.items():
        for k in range(len(rows) if len(rows) > 1 else 0):
            yield replace(case, tables=case.tables | {name: rows[:k] + rows[k + 1 :]})


def _without_a_column(case: Case) -> Iterator[Case]:
    for name, rows in case.tables.items():
        for column in dict.fromkeys(key for row in rows for key in row if key != "id"):
            narrower = [{key: row[key] for key in row if key != column} for row in rows]
            yield replace(case, tables=case.tables | {name: narrower})


def _rounded(case: Case) -> Iterator[Case]:
    for name, rows in case.tables.items():
        whole = [{k: round(v) if isinstance(v, float) else v for k, v in r.items()} for r in rows]
        if whole != rows:
            yield replace(case, tables=case.tables | {name: whole})
