"""The text of a CSV file, in which a user's text cannot pass for a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from paratransit.instances.formats.tables.values import NUMBER


def as_csv(rows: Iterable[Iterable[object]], ending: str = "\n") -> str:
    """CSV text of rows, the first being the header. None is a blank cell."""
    text = io.StringIO()
    csv.writer(text, lineterminator=ending).writerows(map(_guarded, row) for row in rows)
    return text.getvalue()


def records_as_csv(records: Sequence[Mapping[str, object]], ending: str = "\n") -> str:
    """CSV text with a row for each record, and a column for each key that any has."""
    header = list(dict.fromkeys(key for record in records for key in record))
    return as_csv([header, *(map(record.get, header) for record in records)], ending)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV text of a generated table, with floats rounded to three decimals."""
    rounded = ([round(v, 3) if isinstance(v, float) else v for v in row] for row in rows)
    return as_csv([header, *rounded])


def _guarded(value: object) -> object:
    """Prefix text such as =1+1 with an apostrophe, so that no spreadsheet evaluates it."""
    risky = isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{value}" if risky and not NUMBER.fullmatch(str(value)) else value
