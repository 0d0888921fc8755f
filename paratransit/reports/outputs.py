"""The output files of a result: which ones a path means, and writing them together."""

import json
import logging
import os
from functools import cache
from pathlib import Path
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.instances.formats.files import write_files
from paratransit.instances.formats.tables.workbook import Workbook, is_workbook
from paratransit.plans.formats.sheet_layout import ORIGINAL, UNSERVED
from paratransit.plans.result import Result
from paratransit.reports.geojson import geojson
from paratransit.reports.instance_view import instance_view
from paratransit.reports.page.document import page
from paratransit.reports.view import plan_view

log = logging.getLogger(__name__)

RESULT, REPORT, ROUTES, SHEETS = "result.json", "report.html", "routes.geojson", "sheets.xlsx"
_NOT_FOLDERS = (".csv", ".xls", ".ods", ".htm", ".pdf", ".html", ".xlsx", ".geojson")


def output_paths(out: Path, names: tuple[str, ...]) -> list[Path]:
    """The files `names` in the folder `out`, or `out` alone if it has the suffix of one.

    It raises InputError if they cannot be written, so that this is known before a long run.
    """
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


def result_paths(instance: Any, out: Path | None) -> list[Path]:
    """The files that `out` means for a result of this instance."""
    if out is None:
        return []
    if instance.travel.geographic:
        paths = output_paths(out, (RESULT, REPORT, ROUTES, SHEETS))
    elif out.suffix.lower() == ".geojson" and not os.path.isdir(out):
        raise InputError(f"{out}: GeoJSON needs places with latitude and longitude. Give a folder.")
    else:
        paths = output_paths(out, (RESULT, REPORT, SHEETS))
    if paths[-1].suffix.lower() == ".xlsx" and os.path.isfile(paths[-1]):
        _warn_if_locked(paths[-1])
        _refuse_foreign_workbook(paths[-1])
    return paths


def _warn_if_locked(path: Path) -> None:
    try:
        path.open("rb+").close()
    except OSError:
        if os.access(path, os.W_OK):
            log.warning(
                "%s is open in Excel or another program. Close it to have it replaced.", path
            )


def _refuse_foreign_workbook(path: Path) -> None:
    """A mistyped --out must not overwrite the workbook that holds a planner's trips."""
    if is_workbook(path) and not {ORIGINAL, UNSERVED} & set(Workbook(path).sheets):
        raise InputError(
            f"{path} is there already, and is not a set of drivers' sheets. "
            "Choose another path, or delete it."
        )


def write_result(instance: Any, result: Result, paths: list[Path]) -> None:
    """Replace all of `paths` or none, so that a folder never holds parts of two plans."""
    view = cache(lambda: plan_view(instance_view(instance), result))

    def content(path: Path) -> str | bytes:
        match path.suffix.lower():
            case ".json":
                return result.to_json() + "\n"
            case ".html":
                return page(view())
            case ".geojson":
                return geojson(view())
        from paratransit.reports.sheets.workbook import workbook  # XlsxWriter loads slowly

        return workbook(view())

    files: dict[Path, str | bytes | None] = {path: content(path) for path in paths}
    if len(paths) > 1 and _is_own_geojson(routes := paths[0].with_name(ROUTES)):
        files.setdefault(routes, None)  # an earlier plan's, where this one has no coordinates
    write_files(files)


def _is_own_geojson(path: Path) -> bool:
    try:
        features = json.loads(path.read_bytes())["features"]
        return all({"kind", "status"} <= feature["properties"].keys() for feature in features)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return False
