"""Finding a table's header and body among titles, totals and footers."""

import itertools
import logging
import re
from collections import Counter

from paratransit.instances.errors import Faults, InputError
from paratransit.instances.formats.tables.dates import parse_moment
from paratransit.instances.formats.tables.headers import HeaderMatcher
from paratransit.instances.formats.tables.values import Grid, Record, row_list, shown
from paratransit.instances.limits import refuse_past

log = logging.getLogger(__name__)

TITLE_ROWS = 50
_DIVIDER = re.compile(
    r"[-–—=_`* ]*|[(\[]?(min|mins|minutes|hh?:mm|deg|degrees|°|[$€£])[)\]]?", re.IGNORECASE
)
TOTAL = re.compile(r"(grand |sub-? ?)?totals?\s*:?", re.IGNORECASE)
_TOTAL_LIKE = re.compile(
    r"((grand |sub-? ?)?(total|sum|count|average|gesamt)(s|e|me)?)\b", re.IGNORECASE
)


def header_and_body(
    grid: Grid, matcher: HeaderMatcher, limit: int, faults: Faults
) -> tuple[list[str], list[Record]]:
    """The headers, and the rows of data padded to their length."""
    records = iter(grid.records)
    head = list(itertools.islice(records, TITLE_ROWS))
    if not head:
        raise InputError(f"{grid.where}: it is empty: there is no header row. Export it again.")
    at, headers = find_header(head, matcher)
    if above := [line for line, cells in head[:at] if _is_data(cells, headers)]:
        log.warning(
            "%s: the header is taken to be row %d. Rows above it, such as row %d, are not read.",
            *(grid.where, head[at][0], above[0]),
        )
    body = [*head[at + 1 :], *itertools.islice(records, limit + TITLE_ROWS)]
    repeated = [cells for _, cells in head[: at + 1]]  # as on each page of a printed report
    body = [record for record in body if record[1] not in repeated and not is_divider(record[1])]
    if len(body) > limit + TITLE_ROWS // 2 and next(records, None):
        raise InputError(
            f"{grid.where}: there are more rows than the limit of {limit:,}. Split the table."
        )
    body = without_totals(grid.where, body, len(headers))
    refuse_past(limit, len(body), "rows", grid.where)
    body = _whole_rows(grid, body, len(headers), faults)
    if grid.separator:
        _warn_of_uneven_rows(grid, headers, body)
    for _, cells in body:
        cells[len(headers) :] = [""] * (len(headers) - len(cells))
    return headers, body


def find_header(head: list[Record], matcher: HeaderMatcher) -> tuple[int, list[str]]:
    """The first row that names the most columns, alone or with a row of groups above it."""
    rows = [cells for _, cells in head]
    choices = list(enumerate(rows))
    for at, (above, cells) in enumerate(itertools.pairwise(rows), start=1):
        if not any(cell[:1].isdigit() for cell in cells):  # or it is data under its header
            choices.append((at, _grouped(above, cells, matcher)))
    best = max(choices, key=lambda choice: matcher.hits(choice[1]))
    fullest = max(enumerate(rows), key=lambda choice: sum(map(bool, choice[1])))
    return best if matcher.hits(best[1]) else fullest


def is_divider(cells: list[str]) -> bool:
    """Whether a row is only dashes, or units that are our defaults."""
    return not cells[0][:1].isdigit() and all(map(_DIVIDER.fullmatch, cells))


def _is_data(cells: list[str], headers: list[str]) -> bool:
    numbers = sum(cell.lstrip("-")[:1].isdigit() for cell in cells)
    return numbers > 1 and 2 * sum(map(bool, cells)) > sum(map(bool, headers))


def _grouped(above: list[str], cells: list[str], matcher: HeaderMatcher) -> list[str]:
    """Lat and Lon, under a merged Pickup, as Pickup Lat and Pickup Lon."""
    headers, group = [], ""
    for top, cell in itertools.zip_longest(above, cells, fillvalue=""):
        group = top or group
        joined = f"{group} {cell}"
        headers.append(joined if cell and cell != top and matcher.hits([joined]) else cell or top)
    return headers


def without_totals(
    where: str, body: list[Record], width: int, keep_first: bool = True
) -> list[Record]:
    """The rows less totals and footers. With `keep_first`, the first is never a footer."""
    end = len(body)
    while end > keep_first and width > 2 and _is_footer(body[end - 1][1]):
        end -= 1
    kept: list[Record] = []
    dropped: list[Record] = []
    for at, record in enumerate(body):
        label = next(filter(None, record[1]))
        total = _TOTAL_LIKE.match(label) and _is_total(label, record[1], width, at == end - 1)
        (dropped if total or at >= end else kept).append(record)
    if dropped:
        label = shown(next(filter(None, dropped[0][1])))
        rows = row_list(line for line, _ in dropped)
        log.warning("%s, %s: left out as a total or a footer (%s).", where, rows, label)
    return kept


def _is_footer(cells: list[str]) -> bool:
    """Whether a row is a single cell of several words."""
    filled = [cell for cell in cells if cell]
    return len(filled) == 1 and len(filled[0].split()) > 1 and not parse_moment(filled[0])


def _is_total(label: str, cells: list[str], width: int, last: bool) -> bool:
    """Whether a row whose label starts like a total is one. Total Care Clinic is not."""
    filled = [cell for cell in cells if cell]
    sparse = len(filled) <= min(3, width / 2)
    return bool(TOTAL.fullmatch(label)) or sparse or (last and label.endswith(":"))


def _whole_rows(grid: Grid, body: list[Record], width: int, faults: Faults) -> list[Record]:
    """The rows, less those that overflow the header or break off. Each of those is a fault."""
    whole = []
    for line, cells in body:
        if any(cells[width:]) or (grid.unended and len(cells) < width and line == body[-1][0]):
            faults.add(
                f"{grid.where}, row {line}: there are {len(cells)} cells under {width} headers. "
                "Check that the row is whole, and put quotation marks round a cell that holds "
                f"{grid.separator!r}."
            )
        else:
            whole.append((line, cells))
    return whole


def _warn_of_uneven_rows(grid: Grid, headers: list[str], body: list[Record]) -> None:
    """Warn of CSV rows with a separator too few or too many, which shifts the cells after it.

    It is no fault, because some programs leave out the separators of trailing blank cells.
    """
    named = max((at for at, header in enumerate(headers, start=1) if header), default=0)
    lengths = Counter(len(cells) for _, cells in body)
    usual = max(lengths, key=lambda length: (lengths[length], length == len(headers)), default=0)
    if usual < named:
        uneven = [record for record in body if len(record[1]) < named]
    else:
        uneven = [record for record in body if len(record[1]) != usual]
    if uneven:
        line, cells = uneven[0]
        log.warning(
            "%s, row %d: there are %d cells, not %d%s. They are read from the left, and missing "
            "ones as blank. Check that no %r is lost or added, and that the row is not cut short.",
            *(grid.where, line, len(cells), max(usual, named)),
            f" ({row_list(line for line, _ in uneven)} are uneven)" if len(uneven) > 1 else "",
            grid.separator,
        )
