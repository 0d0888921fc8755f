"""CSV, with any common separator."""

import csv
import io
from collections.abc import Iterator
from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.files import read_text
from paratransit.instances.tables.grid import Grid, Record

SEPARATORS = ",;\t|"


def read_delimited(path: Path) -> Grid:
    text = read_text(path)
    head = text.split("\n", 20)[:20]
    separator = max(
        SEPARATORS, key=lambda s: sum(s in line for line in head) * 1000 + head[0].count(s)
    )
    return Grid(str(path), _records(path, text, separator), separator == ";")


def _records(path: Path, text: str, separator: str) -> Iterator[Record]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            trimmed = [cell.strip().strip("\u200b\ufeff") for cell in cells]
            if any("\n" in cell and separator in cell for cell in cells) and text.count('"') % 2:
                raise csv.Error("a quotation mark is never closed")
            if any(trimmed):
                yield reader.line_num, trimmed
    except csv.Error as error:
        raise InputError(
            f"{path}, by row {reader.line_num}: {error}. Check the quotation marks."
        ) from None
