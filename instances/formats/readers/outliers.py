"""Places that are probably mistyped, as they lie far from all the others."""

import logging
from collections.abc import Callable, Sequence

import numpy as np

from paratransit.instances.errors import Faults
from paratransit.instances.formats.tables.row import CellReference
from paratransit.instances.travel.metrics import Floats, Point, in_space

log = logging.getLogger(__name__)

NEAR_KM = 30.0
IMPOSSIBLE_KM = 1000.0
_TIMES_USUAL = 10
_NAMED = 10


def check_outliers(
    points: Sequence[Point],
    references_to: Callable[[list[int]], list[list[CellReference]]],
    geographic: bool,
    faults: Faults,
) -> None:
    """Add a fault for a distant place that has an evident typo or is past any drive.

    Other lone distant places get a warning.
    """
    if len(points) < (3 if geographic else 8):
        return
    given = np.array(points)
    space = in_space(given) if geographic else given
    # A place itself, and less than the median, so that it holds when half of them are wrong.
    middle = space[np.linalg.norm(space - np.median(space, axis=0), axis=1).argmin()]
    away = np.linalg.norm(space - middle, axis=1)
    reach = _TIMES_USUAL * float(np.quantile(away, 0.4))
    if geographic:
        reach = min(max(reach, NEAR_KM), IMPOSSIBLE_KM)
    far = np.flatnonzero(away > reach)
    causes = _causes(given[far], middle, reach) if geographic else [""] * len(far)
    lone = []
    for place, cause, references in zip(far, causes, references_to(far.tolist()), strict=True):
        how_far = f"{away[place]:,.0f} km" if geographic else f"{away[place]:,.4g} units"
        finding = f"{given[place, 0]:g}, {given[place, 1]:g} is {how_far} from the other places."
        if cause or (geographic and away[place] > IMPOSSIBLE_KM):
            for row, column in references:
                faults.add(row.fault(column, f"{finding} {cause or 'Correct the coordinates.'}"))
        else:
            lone.append((away[place], f"{references[0]}: {finding}"))
    if lone and len(lone) <= max(3, len(points) // 20):  # more are a second town
        lines = [line for _, line in sorted(lone, reverse=True)[:_NAMED]]
        more = f" So are {len(lone) - _NAMED} more." if len(lone) > _NAMED else ""
        log.warning(
            "%s\nEach is far from the rest, and is planned as given.%s", "\n".join(lines), more
        )


def warn_if_degrees(points: Sequence[Point], where: str) -> None:
    """Warn of x and y that look like longitude and latitude."""
    given = np.abs(np.array(points).reshape(-1, 2))
    if len(given) < 4 or not (given % 1).all():
        return
    if (np.ptp(given, axis=0) < 2).all() and 20 < given.max() <= 180:
        log.warning(
            "%s: x and y look like degrees, but are read as a plane. If they are degrees, "
            "name them lon and lat.",
            where,
        )


def _causes(far: Floats, middle: Floats, reach: float) -> list[str]:
    """For each distant place, the typo whose correction would bring it among the others, or ""."""
    swapped = "Its latitude and longitude look swapped, or else all the others' do. Swap them."
    typos = {
        swapped: far[:, ::-1],
        "The sign of its longitude looks wrong. West is negative.": far * (1, -1),
        "The sign of its latitude looks wrong. South is negative.": far * (-1, 1),
    }
    causes = [""] * len(far)
    distant = np.linalg.norm(in_space(far) - middle, axis=1) > 5 * reach
    for cause, undone in typos.items():
        near = np.linalg.norm(in_space(undone) - middle, axis=1) <= reach
        for at in np.flatnonzero(near & distant):
            causes[at] = causes[at] or cause
    return causes
