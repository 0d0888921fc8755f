"""Where a command's answer goes."""

import os
import sys
from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.files import write_text
from paratransit.plans.result import Document


def destination(out: Path | None, name: str) -> Path | None:
    """The file that --out means. It is tried before the work, so that no work is lost."""
    if out is None:
        return None
    if out.suffix.lower() in (".html", ".xlsx", ".csv") and not out.is_dir():
        raise InputError(f"--out {out}: cannot write {out.suffix}. Give a folder or a .json file.")
    path = out if out.suffix.lower() == ".json" and not out.is_dir() else out / name
    nearest = next(folder for folder in path.absolute().parents if os.path.exists(folder))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"--out {out}: cannot write in {nearest}. Choose another path.")
    return path


def deliver(document: Document, summary: str, path: Path | None, as_json: bool) -> None:
    try:
        if path is not None:
            write_text(path, document.to_json() + "\n")
            print(f"Wrote {path}", file=sys.stderr)
    finally:
        if as_json:
            sys.stdout.buffer.write(document.to_json().encode() + b"\n")
        else:
            print(summary)
