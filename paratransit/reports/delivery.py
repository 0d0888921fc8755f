"""Which files a path stands for, and writing them."""

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import replacing, write_text
from paratransit.instances.formats.tables.workbook import Workbook, is_workbook
from paratransit.plans.formats.sheet_layout import ORIGINAL, UNSERVED
from paratransit.plans.result import Result
from paratransit.reports.cast import cast_of
from paratransit.reports.geojson import geojson
from paratransit.reports.page.document import page
from paratransit.reports.view import view_of

RESULT, REPORT, ROUTES, SHEETS = "result.json", "report.html", "routes.geojson", "sheets.xlsx"
_NOT_FOLDERS = (".csv", ".xls", ".ods", ".htm", ".pdf", ".html", ".xlsx", ".geojson")


def files(out: Path, names: tuple[str, ...]) -> list[Path]:
    """Those `names` in the folder `out`, or `out` alone if it ends as one of them does."""
    suffixes = [Path(name).suffix for name in names]
    suffix = "" if os.path.isdir(out) else out.suffix.lower()
    if suffix in _NOT_FOLDERS and suffix not in suffixes:
        raise InputError(
            f"{out}: cannot write {suffix}. Give a folder, or a {' or '.join(suffixes)} file."
        )
    paths = [out] if suffix in suffixes else [out / name for name in names]
    nearest = next(folder for folder in paths[0].absolute().parents if os.path.exists(folder))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{out}: cannot write in {nearest}. Choose another path.")
    return paths


def result_files(instance: Any, out: Path) -> list[Path]:
    """The result comes first. The sheets come last, since Excel may have the old ones locked."""
    if instance.travel.geographic:
        paths = files(out, (RESULT, REPORT, ROUTES, SHEETS))
    elif out.suffix.lower() == ".geojson" and not os.path.isdir(out):
        raise InputError(f"{out}: GeoJSON needs places with latitude and longitude. Give a folder.")
    else:
        paths = files(out, (RESULT, REPORT, SHEETS))
    if paths[-1].suffix.lower() == ".xlsx" and os.path.isfile(paths[-1]):
        _spare_other_workbooks(paths[-1])
    return paths


def _spare_other_workbooks(path: Path) -> None:
    """A slip of --out must not cost a planner the workbook that holds their trips."""
    if is_workbook(path) and not {ORIGINAL, UNSERVED} & set(Workbook(path).sheets):
        raise InputError(
            f"{path} is there already, and is not a set of drivers' sheets. "
            "Choose another path, or delete it."
        )


def write_files(instance: Any, result: Result, paths: list[Path]) -> Iterator[Path]:
    """Yields each path once its file is in place."""
    view = cache(lambda: view_of(cast_of(instance), result))
    for path in paths:
        match path.suffix.lower():
            case ".json":
                write_text(path, result.to_json() + "\n")
            case ".html":
                write_text(path, page(view()))
            case ".geojson":
                write_text(path, geojson(view()))
            case _:
                from paratransit.reports.sheets.workbook import workbook  # XlsxWriter loads slowly

                with replacing(path) as draft:
                    draft.write_bytes(workbook(view()))
        yield path
