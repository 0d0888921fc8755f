"""A table of minutes, with node ids in its first row and column."""

import itertools
from collections.abc import Iterator

import numpy as np

from paratransit.instances.errors import Faults, InputError
from paratransit.instances.formats.tables import layout
from paratransit.instances.formats.tables.conventions import has_decimal_comma, whole_ids
from paratransit.instances.formats.tables.row import EMPTY, Row, Style
from paratransit.instances.formats.tables.values import Grid, Record, shown
from paratransit.instances.limits import MAX_NODES, MAX_NUMBER, refuse_past
from paratransit.instances.travel.metrics import Floats

_SWAP = str.maketrans(".,", ",.")


def read_matrix(grid: Grid, faults: Faults) -> tuple[dict[str, int], Floats]:
    """Each node's number, and the minutes from a row's node to a column's."""
    (line, headers), body = _header_and_body(grid)
    totals = int(len(headers) > 1 and bool(layout.TOTAL.fullmatch(headers[-1])))
    labels = [_label(header) for header in headers[1 : len(headers) - totals]]
    nodes = {node: number for number, node in enumerate(labels)}
    if not nodes or "" in nodes or len(nodes) < len(labels):
        raise InputError(
            f"{grid.where}, row {line}: the header must name each node once, after a corner cell."
        )
    refuse_past(MAX_NODES, len(nodes), "nodes", grid.where, "Keep only the nodes that are used.")
    first = list(itertools.islice(body, layout.TITLE_ROWS))
    sample = (cell for _, cells in first for cell in cells[1:200])
    style = Style(decimal_comma=has_decimal_comma(sample, grid.separator))
    size, blank_diagonal = len(nodes), True
    minutes, seen, others = np.zeros((size, size)), set(), []
    for line, (label, *cells) in itertools.chain(first, body):
        if (node := _label(label)) not in nodes or node in seen:
            others.append((line, [label, *cells]))
            if len(others) > layout.TITLE_ROWS:
                break
            continue
        seen.add(node)
        # Where the diagonal is left blank, the last node's row may end before it.
        least = size - (blank_diagonal and nodes[node] == size - 1)
        if len(cells) < least or any(cells[size + totals :]):
            faults.add(f"{grid.where}, row {line}: there are {len(cells)} values. Give {size}.")
            continue
        cells, at = [*cells, ""][:size], nodes[node]
        blank_diagonal = blank_diagonal and not cells[at]
        cells[at] = "0" if cells[at] in ("", "-") else cells[at]
        minutes[at] = _minutes(Row(grid.where, line, {}, (), style, faults=faults), labels, cells)
    for line, cells in layout.without_totals(grid.where, others, len(headers), keep_first=False):
        faults.add(
            f"{grid.where}, row {line}: the node {shown(cells[0])} is repeated, or is not in "
            "the first row. Give each node one row and one column."
        )
    if missing := [node for node in nodes if node not in seen]:
        node = shown(missing[0])
        faults.add(f"{grid.where}: the node {node} has a column and no row. Add its row.")
    return nodes, minutes


def _header_and_body(grid: Grid) -> tuple[Record, Iterator[Record]]:
    """The header, which is the first row as full as the data, and the rows below it."""
    records = iter(grid.records)
    head = list(itertools.islice(records, layout.TITLE_ROWS))
    if not head:
        raise InputError(f"{grid.where}: it is empty. Export it again.")
    filled = [sum(map(bool, cells)) for _, cells in head]
    at = next(at for at, count in enumerate(filled) if count >= max(filled) - 1)
    left = min(cells.index(next(filter(None, cells))) for _, cells in head[at:])
    line, headers = head[at][0], head[at][1][left:]
    while not headers[-1]:
        headers.pop()
    below = head[at + 1][1][left:] if at + 1 < len(head) else []
    labels = (cells[left] for _, cells in head[at + 1 :])
    if headers[0] and any(below[len(headers) :]) and headers[0] in labels:
        headers.insert(0, "")  # R writes no corner cell
    rest = itertools.chain(head[at + 1 :], records)
    body = (
        (number, cells[left:] or [""]) for number, cells in rest if not layout.is_divider(cells)
    )
    return (line, headers), body


def _label(text: str) -> str:
    return whole_ids({text}).get(text, text)


def _minutes(row: Row, nodes: list[str], cells: list[str]) -> Floats:
    try:
        plain = [cell.translate(_SWAP) for cell in cells] if row.style.decimal_comma else cells
        quick = np.array(plain, dtype=float)
        if ((quick >= 0) & (quick <= MAX_NUMBER)).all():
            return quick
    except ValueError:
        pass
    row.cells = dict(zip(nodes, cells, strict=True))
    return np.array([row.minutes(n, 0) if row.text(n) else row.refuse(n, EMPTY) for n in nodes])
