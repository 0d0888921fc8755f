"""Recognising the layout of a benchmark file by the number of values in its first two rows."""

from pathlib import Path

from paratransit.instances.errors import InputError
from paratransit.instances.formats.benchmarks import cordeau, heterogeneous, li_lim
from paratransit.instances.formats.benchmarks.lines import read_lines
from paratransit.instances.routing import Instance
from paratransit.instances.settings import Settings
from paratransit.instances.settings.ineffective import warn_ineffective

_LAYOUTS = {
    "Cordeau": (cordeau.HEADER, cordeau.COLUMNS, cordeau.read_cordeau),
    "Li & Lim": (li_lim.HEADER, li_lim.COLUMNS, li_lim.read_li_lim),
    "heterogeneous, as in Malheiros et al.": (
        heterogeneous.HEADER,
        heterogeneous.VEHICLE,
        heterogeneous.read_heterogeneous,
    ),
}
"""The values of the first row, those of the second, and the reader."""


def read_benchmark(path: Path, settings: Settings, given: set[str]) -> Instance:
    """The instance in a benchmark file. `given` names the settings that the user has set.

    Raises InputError, listing the known layouts, for a file in another.
    """
    lines = read_lines(path)
    for header, second, read in _LAYOUTS.values():
        if not lines or len(lines[0].words) != len(header) or not lines[0].words[0].isdigit():
            continue
        if len(lines) == 1:
            raise InputError(
                f"{path}: the file ends after its header. Is it cut short? Copy it again."
            )
        if len(lines) == 2 or len(lines[1].words) == len(second):
            instance = read(lines, settings)
            reason = "a benchmark file has its own windows and service times"
            warn_ineffective(given, ["rules.window", "rules.service"], reason)
            warn_ineffective(given, ["trips", "day", "columns"], "a benchmark file is no table")
            if read is not heterogeneous.read_heterogeneous:
                warn_ineffective(given, ["depots"], "this layout has one depot")
            return instance
    known = "".join(
        f"\n  {name}: `{' '.join(header)}`, and then rows of `{' '.join(second)}`"
        for name, (header, second, _) in _LAYOUTS.items()
    )
    raise InputError(
        f"{path}, rows 1 and 2: this is not a benchmark file in a layout that we know. "
        f"Those begin:{known}\n"
        "For your own trips, name their sheet or folder. `paratransit init` writes one."
    )
