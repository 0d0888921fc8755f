"""A pair of columns for the earliest and the latest time."""

import math

from paratransit.instances.clock import clock, parse_clock
from paratransit.instances.tables.row import Row

Window = tuple[float, float]

LONGEST_SHIFT = 12 * 60


def window_spellings(end: str) -> dict[str, str]:
    """For the window at the pickup or the dropoff."""
    opens = (
        "earliest time",
        "window start",
        "window open",
        "window from",
        "window earliest",
        "open",
    )
    closes = ("latest time", "window end", "window close", "window to", "window latest", "close")
    spellings = {
        f"{end}_earliest": ", ".join(f"{end} {words}" for words in (*opens, "from", "after")),
        f"{end}_latest": ", ".join(f"{end} {words}" for words in (*closes, "to", "by")),
    }
    if end == "pickup":
        spellings["pickup_earliest"] += ", earliest departure; earliest, window start"
        spellings["pickup_latest"] += ", latest departure; latest, window end"
    else:
        spellings["dropoff_earliest"] += ", earliest arrival"
        spellings["dropoff_latest"] += ", latest arrival"
    return spellings


def window(row: Row, prefix: str, longest: float = LONGEST_SHIFT) -> Window:
    """It may run over midnight, as 23:50 to 00:20 does, if it then lasts at most `longest`."""
    opens, closes = prefix + "earliest", prefix + "latest"
    earliest, latest = row.time(opens, 0.0), row.time(closes, math.inf)
    if latest < 0:
        row.refuse(closes, f"{row.text(closes)} is before the day {row.midnight}. Correct it.")
    elif is_next_day(row.text(closes), earliest, latest, longest) or (
        latest == 0 < earliest < 1440 and ":" in row.text(closes)
    ):
        latest += 1440
    elif latest < earliest:
        row.refuse(
            closes,
            f"the window closes at {clock(latest)}, before it opens at {clock(earliest)}. "
            f"Correct it, or for a time past midnight write {clock(latest + 1440)}.",
        )
    return max(earliest, 0.0), latest


def is_next_day(text: str, earlier: float, time: float, longest: float) -> bool:
    """Whether `time`, typed as `text`, is past the midnight that follows `earlier`.

    From 15:00 to 3:00 is more likely a missing PM, and so a whole `longest` is too long by day.
    """
    lapse = time + 1440 - earlier
    fits = 0 <= lapse < longest or (lapse == longest and earlier >= 18 * 60)
    return time < earlier and fits and parse_clock(text) is not None
