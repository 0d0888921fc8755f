"""Where a command's answer goes. Paths are tried before the work, so that no work is lost."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from paratransit.cli.summary import describe_result
from paratransit.instances.formats.files import write_text
from paratransit.plans.document import Document
from paratransit.plans.result import Result
from paratransit.reports.delivery import files, result_files, write_files


def destination(out: Path | None, name: str) -> Path | None:
    """The file that --out means, for a command whose answer is one JSON document."""
    return None if out is None else files(out, (name,))[0]


def destinations(instance: Any, out: Path | None) -> list[Path]:
    """The files that --out means, for a command whose answer is a plan."""
    return [] if out is None else result_files(instance, out)


def deliver(document: Document, summary: str, path: Path | None, as_json: bool) -> None:
    with _shown(document, summary, as_json):
        if path is not None:
            write_text(path, document.to_json() + "\n")
            print(f"Wrote {path}", file=sys.stderr)


def deliver_result(instance: Any, result: Result, paths: list[Path], as_json: bool) -> None:
    with _shown(result, describe_result(result), as_json):
        for path in write_files(instance, result, paths):
            print(f"Wrote {path}", file=sys.stderr)


@contextmanager
def _shown(document: Document, summary: str, as_json: bool) -> Iterator[None]:
    """The answer reaches standard output even if its files cannot be written."""
    try:
        yield
    finally:
        if as_json:
            sys.stdout.buffer.write(document.to_json().encode() + b"\n")
        else:
            print(summary)
