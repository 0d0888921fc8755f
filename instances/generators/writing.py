"""The numbers of a generated table, kept short."""

from collections.abc import Iterable, Sequence

from paratransit.instances.formats.csv_writing import as_csv


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Floats are rounded to three places."""
    rounded = ([round(v, 3) if isinstance(v, float) else v for v in row] for row in rows)
    return as_csv([header, *rounded])
