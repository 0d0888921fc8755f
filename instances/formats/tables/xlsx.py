"""Patching the XML of an .xlsx for what calamine would miss.

It gives a blank for an error and for a formula with no stored value, and 7 for a cell that shows
00007. It also allocates the whole rectangle up to the last cell, and aborts if that fails.
"""

import functools
import re
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree

from paratransit.instances.formats.tables.values import UNCALCULATED
from paratransit.instances.limits import MAX_CELLS, MAX_ROWS, refuse_cells, refuse_past

_SHEET = re.compile(rb"<(\w+:)?sheetData>")
_PREFIX = re.compile(rb"<(/?)\w+:(?=(?:sheetData|row|c|v|f|is|t)[ />])")
_FILLED = rb"(?:[^>]*[^/>])?>(?!</c>)"
_FORMULA_ALONE = re.compile(
    rb"<c\b([^>/]*)>\s*<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)\s*(<v ?/>|<v></v>)?\s*</c>"
)
_THAI_DATE = re.compile(rb'numFmtId="(7[1-9]|8[01])"')
"""Built-in date and time formats that calamine takes for plain numbers. 22 is m/d/yy h:mm."""
_CHUNK = 2**18
_TYPE = re.compile(rb' t="\w+"')


def patch(parts: dict[str, bytes], where: str) -> int:
    """Rewrite `parts` in place, refuse an oversized sheet, and count the hidden rows."""
    styles = parts.get("xl/styles.xml")
    widths = _padded_styles(styles)
    if styles and not re.search(rb'numFmt [^>]*numFmtId="(7[1-9]|8[01])"', styles):
        parts["xl/styles.xml"] = _THAI_DATE.sub(b'numFmtId="22"', styles)
    cells = hidden = 0
    for name, xml in parts.items():
        if not (found := _SHEET.search(xml)):
            continue
        prefixed = bool(found[1])
        _refuse_long(xml, found[1] or b"", where)
        xml = _PREFIX.sub(rb"<\1", xml) if prefixed else xml
        cells += _rectangle(xml)
        refuse_cells(cells, where)
        xml = xml.replace(b' t="e"', b' t="str"')
        if b"<f>" in xml or b"<f " in xml:
            xml = _FORMULA_ALONE.sub(_uncalculated, xml)
        parts[name] = _padded(xml, widths) if widths else xml
        if b' hidden="' in xml:
            hidden += len(re.findall(rb'<row [^>]*hidden="(?:1|true)"[^>/]*>', xml))
    return hidden


def without_empty_rows(part: IO[bytes]) -> Iterator[bytes]:
    """A zipped part in chunks, less those chunks of a sheet that hold only formatted blanks.

    Colouring whole columns can store a million such rows. Each row states its number, so the
    others keep theirs.
    """
    pending = b""
    while chunk := part.read(_CHUNK):
        data = pending + chunk
        cut = data.rfind(b"<row ", 1)
        rows, pending = (data[:cut], data[cut:]) if cut > 0 else (data, b"")
        whole_rows = cut > 0 and rows.startswith(b'<row r="')
        if not whole_rows or any(tag in rows for tag in (b"<v", b"<is", b"<f")):
            yield rows
    yield pending


def zeros(number_format: str) -> int:
    """The width to which a format such as 00000 pads whole numbers, or 0."""
    return len(number_format) if re.fullmatch("00+", number_format) else 0


def _refuse_long(xml: bytes, prefix: bytes, where: str) -> None:
    """Refuse a sheet of too many rows, not counting those that hold only formats."""
    if xml.count(b"</%srow>" % prefix) > MAX_ROWS + 1:
        rows = xml.count(b"</%sc></%srow>" % (prefix, prefix))
        if rows <= MAX_ROWS + 1:
            rows = len(re.findall(rb"</c>(?:<c [^>]*/>)*</row>", xml))
        refuse_past(MAX_ROWS, rows - 1, "rows", where)


def _rectangle(xml: bytes) -> int:
    """Rows times columns, up to the last that hold anything."""
    end = xml.rfind(b"</c>")
    start = xml.rfind(b"<row", 0, max(end, 0))
    if start < 0:
        return 0
    last = re.match(rb'<row[^>]* r="(\d+)"', xml[start : start + 300])
    rows = max(int(last[1]) if last else 0, xml.count(b"<row", 0, end))
    # Most sheets end before the column AA, and are too short for the rest to matter.
    pattern = rb"[A-Z]{2,}" if rows * 26 <= MAX_CELLS // 4 else rb"[A-Z]+"
    found = set(re.findall(rb' r="(%s)\d+"%s' % (pattern, _FILLED), xml))
    widest = max(map(_column_number, found), default=0)
    return max(rows * widest, xml.count(b"</c>"))


def _column_number(letters: bytes) -> int:
    return functools.reduce(lambda number, letter: 26 * number + letter - ord("@"), letters, 0)


def _uncalculated(cell: re.Match[bytes]) -> bytes:
    if cell[2] and b't="str"' in cell[1]:  # its value is the empty text
        return cell[0]
    return _as_text(cell[1], UNCALCULATED.encode())


def _as_text(attributes: bytes, text: bytes) -> bytes:
    return b'<c%s t="str"><v>%s</v></c>' % (_TYPE.sub(b"", attributes), text)


def _padded_styles(styles: bytes | None) -> dict[bytes, int]:
    if styles is None:
        return {}
    root = ElementTree.fromstring(styles)
    formats = root.iterfind("{*}numFmts/{*}numFmt")
    widths = {f.get("numFmtId"): zeros(f.get("formatCode", "")) for f in formats}
    used = (widths.get(style.get("numFmtId")) for style in root.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number: width for number, width in enumerate(used) if width}


def _padded(xml: bytes, widths: dict[bytes, int]) -> bytes:
    def pad(cell: re.Match[bytes]) -> bytes:
        if b' t="' in cell[1] and b' t="n"' not in cell[1]:
            return cell[0]
        return _as_text(cell[1], cell[3].zfill(widths[cell[2]]))

    styled = rb'<c\b([^>]* s="(%s)"[^>/]*)>' % b"|".join(widths)
    return re.sub(styled + rb"(?:<f[^<]*(?:</f>)?)?<v>(\d+)(?:\.0)?</v></c>", pad, xml)
