"""Recognising the layout of a benchmark file by the number of values in its first two rows."""

from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.formats.benchmarks import cordeau, heterogeneous, li_lim
from paratransit.instances.formats.benchmarks.lines import read_lines
from paratransit.instances.ineffective_settings import warn_ineffective
from paratransit.instances.routing import Instance
from paratransit.instances.settings import Settings

_LAYOUTS = {
    "Cordeau": cordeau,
    "Li & Lim": li_lim,
    "heterogeneous, as in Malheiros et al.": heterogeneous,
}
"""Each has a `read`, and names the values of its first two rows in HEADER and COLUMNS."""


def read_benchmark(path: Path, settings: Settings, given: set[str]) -> Instance:
    """The instance in a benchmark file. `given` names the settings that the user has set.

    Raises InputError, listing the known layouts, for a file in another.
    """
    lines = read_lines(path)
    first = lines[0].words if lines else []
    for layout in _LAYOUTS.values():
        if len(first) != len(layout.HEADER) or not first[0].isdigit():
            continue
        if len(lines) == 1:
            raise InputError(
                f"{path}: the file ends after its header. Is it cut short? Copy it again."
            )
        if len(lines) == 2 or len(lines[1].words) == len(layout.COLUMNS):
            instance = layout.read(lines, settings)
            reason = "a benchmark file has its own windows and service times"
            warn_ineffective(given, ["rules.window", "rules.service"], reason)
            warn_ineffective(given, ["trips", "day", "columns"], "a benchmark file is no table")
            if layout is not heterogeneous:
                warn_ineffective(given, ["depots"], "this layout has one depot")
            return instance
    known = "".join(
        f"\n  {name}: `{' '.join(layout.HEADER)}`, and then rows of `{' '.join(layout.COLUMNS)}`"
        for name, layout in _LAYOUTS.items()
    )
    raise InputError(
        f"{path}, rows 1 and 2: this is not a benchmark file in a layout that we know. "
        f"Those begin:{known}\n"
        "For your own trips, name their sheet or folder. `paratransit init` writes one."
    )
