"""A command's answer, written to the files of --out and then printed."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from paratransit.cli.interrupts import interrupts
from paratransit.cli.summary import describe_result
from paratransit.cli.terminal import show, show_json, show_message
from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import write_text
from paratransit.plans.document import Document
from paratransit.plans.result import Result
from paratransit.reports.outputs import RESULT, output_paths, write_result


def document_path(out: Path | None, name: str) -> Path | None:
    """The file that --out means, for a command whose answer is one JSON document."""
    return None if out is None else output_paths(out, (name,))[0]


def output_document(document: Document, summary: str, path: Path | None, as_json: bool) -> None:
    with _printed_afterwards(document, summary, as_json):
        if path is not None:
            write_text(path, document.to_json() + "\n")
            show_message(f"Wrote {path}")


def output_result(instance: Any, result: Result, paths: list[Path], as_json: bool) -> None:
    with _printed_afterwards(result, describe_result(result), as_json):
        write_result(instance, result, paths)
        for path in paths:
            show_message(f"Wrote {path}")


@contextmanager
def kept_on_failure(result: Result) -> Iterator[None]:
    """If the block fails, save the result in a temporary folder, so that the run is not lost."""
    try:
        yield
    except BaseException:
        with suppress(OSError, InputError):
            path = Path(tempfile.mkdtemp(prefix="paratransit-"), RESULT)
            write_text(path, result.to_json() + "\n")
            show_message(f"The result is kept in {path}. `paratransit write` makes its files.")
        raise


@contextmanager
def _printed_afterwards(document: Document, summary: str, as_json: bool) -> Iterator[None]:
    """The answer is printed even if its files cannot be written."""
    interrupts.finishing = lambda: True
    try:
        yield
    finally:
        if as_json:
            show_json(document.to_json())
        else:
            show(summary)
