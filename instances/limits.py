"""Limits on the size of input."""

from paratransit.instances.errors import InputError

MAX_ROWS = 200_000
MAX_REQUESTS = MAX_ROWS
"""Equal to MAX_ROWS, so that counting a file's rows is enough to refuse it."""
MAX_VEHICLES = 5_000
MAX_NODES = 7_000
"""Nodes of a matrix."""
MAX_FILE_BYTES = 200_000_000
MAX_LINES = 2_000_000
"""Lines of a text file, blank ones included. A spreadsheet may save a million of those."""
MAX_CELLS = 10_000_000
MAX_PARTS = 20_000
"""The files that are zipped in a workbook."""
MAX_NUMBER = 1e9
"""Past this, a double no longer holds a time to the checker's tolerance."""

_SPLIT = "Split the work by day, by time of day or by area."


def refuse_past(limit: int, count: int, what: str, where: str, remedy: str = _SPLIT) -> None:
    if count > limit:
        raise InputError(
            f"{where}: {count:,} {what} are more than the limit of {limit:,}. {remedy}"
        )


def refuse_cells(count: int, where: str) -> None:
    remedy = "Empty ones count, up to the last that is filled. Delete stray cells and other sheets."
    refuse_past(MAX_CELLS, count, "cells", where, remedy)
