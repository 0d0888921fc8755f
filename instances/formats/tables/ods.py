"""Patching the XML of an .ods for what calamine would miss, as `xlsx` does."""

import re

from paratransit.instances.formats.tables.values import UNCALCULATED
from paratransit.instances.limits import MAX_ROWS, refuse_cells, refuse_past

_ERROR = re.compile(rb' office:string-value=""(?=[^>]*calcext:value-type="error")')
_PADDED = re.compile(rb' office:value-type="float" office:value="\d+"([^>]*><text:p>0\d+</text:p>)')
_FORMULA_ALONE = re.compile(rb"<table:table-cell(?=[^>]* table:formula=)(?![^>]*value-type=)")
_HIDDEN = re.compile(rb'<table:table-row [^>]*table:visibility="(?:collapse|filter)"')
_ROWS = re.compile(rb'[^>]*number-rows-repeated="(\d+)"')
_COLUMNS = re.compile(rb'number-columns-repeated="(\d+)"')


def patch(parts: dict[str, bytes], where: str) -> int:
    """Rewrite `parts` in place, refuse an oversized sheet, and count the hidden rows."""
    xml = parts["content.xml"]
    cells = sum(_rectangle(table, where) for table in xml.split(b"<table:table "))
    refuse_cells(cells, where)
    xml = _ERROR.sub(b"", xml).replace(b' calcext:value-type="error"', b"")
    xml = _PADDED.sub(rb' office:value-type="string"\1', xml)
    if b" table:formula=" in xml:
        valued = b' office:value-type="string" office:string-value="%s"' % UNCALCULATED.encode()
        xml = _FORMULA_ALONE.sub(rb"\g<0>" + valued, xml)
    parts["content.xml"] = xml
    return len(_HIDDEN.findall(xml)) if b"table:visibility=" in xml else 0


def _rectangle(table: bytes, where: str) -> int:
    """Rows times columns, up to the last that hold anything. A row or cell may stand for many."""
    refuse_past(MAX_ROWS, table.count(b"</table:table-cell></table:table-row>") - 1, "rows", where)
    rows = height = width = 0
    for row in table.split(b"<table:table-row")[1:]:
        rows += int(found[1]) if (found := _ROWS.match(row)) else 1
        if (last := max(row.rfind(b"value-type="), row.rfind(b"table:formula="))) >= 0:
            end = row.find(b">", last)
            repeats = sum(int(count) - 1 for count in _COLUMNS.findall(row, 0, end))
            cells = row.count(b"<table:table-cell", 0, end) + row.count(b"<table:covered", 0, end)
            height, width = rows, max(width, cells + repeats)
    return height * width
