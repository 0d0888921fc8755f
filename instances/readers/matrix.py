"""A table of minutes, with node ids in its first row and column."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from paratransit.instances.errors import InputError
from paratransit.instances.limits import MAX_NUMBER
from paratransit.instances.tables.delimited import read_delimited
from paratransit.instances.tables.values import parse_number
from paratransit.instances.travel import Floats


def read_matrix(path: Path) -> tuple[dict[str, int], Floats]:
    """Each node's number, and the minutes from a row's node to a column's."""
    grid = read_delimited(path)
    lines = iter(grid.records)
    line, headers = next(lines, (1, []))
    while headers and not headers[-1]:
        headers.pop()
    nodes = {node: number for number, node in enumerate(headers[1:])}
    if not nodes or "" in nodes or len(nodes) < len(headers) - 1:
        raise InputError(
            f"{path}, row {line}: the first row must name each node once, after a corner cell."
        )
    rows: dict[str, Floats] = {}
    for line, (node, *cells) in lines:
        where = f"{path}, row {line}"
        if node not in nodes or node in rows:
            raise InputError(
                f"{where}: the node {node!r} is repeated, or is not in the first row. "
                "Give each node one row and one column."
            )
        if len(cells) < len(nodes) or any(cells[len(nodes) :]):
            raise InputError(f"{where}: there are {len(cells)} values. Give {len(nodes)}.")
        cells[nodes[node]] = cells[nodes[node]] or "0"
        rows[node] = _minutes(cells[: len(nodes)], headers[1:], where, grid.decimal_comma)
    if missing := [node for node in nodes if node not in rows]:
        raise InputError(f"{path}: the node {missing[0]!r} has a column and no row. Add its row.")
    return nodes, np.array([rows[node] for node in nodes])


def _minutes(cells: list[str], nodes: Sequence[str], where: str, decimal_comma: bool) -> Floats:
    try:
        quick = np.array(cells, dtype=float)
        if ((quick >= 0) & (quick <= MAX_NUMBER)).all():
            return quick
    except ValueError:
        pass
    values = []
    for node, cell in zip(nodes, cells, strict=True):
        try:
            values.append(parse_number(cell, decimal_comma))
        except ValueError as error:
            raise InputError(f"{where}, column {node}: {error}") from None
        if values[-1] < 0:
            raise InputError(f"{where}, column {node}: {cell} is negative. Write 0 or more.")
    return np.array(values)
