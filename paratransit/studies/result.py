"""What `paratransit.study` returns."""

from typing import Any

from paratransit.plans.document import Document


class Study(Document, frozen=True, kw_only=True):
    """The state of a study's folder. `to_json` gives it as `study --json` prints it.

    Attributes:
        format: The version of the folder's format.
        title: The study's title.
        folder: The folder that holds its runs, tables and page.
        finished: Whether every run has been made, however it ended.
        counts: The number of runs, by status.
        runs: The rows of runs.csv, by column. `pandas.DataFrame` takes them as they are.
    """

    format: int
    title: str
    folder: str
    finished: bool
    counts: dict[str, int]
    runs: list[dict[str, Any]]
