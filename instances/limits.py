"""The largest input that is read. Travel tables grow with the square of the places."""

from paratransit.instances.errors import InputError

MAX_REQUESTS = 50_000
MAX_ROWS = 500_000
MAX_VEHICLES = 5_000
MAX_FILE_BYTES = 200_000_000
MAX_NUMBER = 1e9
"""Past this, a double no longer holds a time to the checker's tolerance."""


def refuse_past(limit: int, count: int, what: str, where: str) -> None:
    if count > limit:
        raise InputError(
            f"{where}: {count:,} {what} are more than the limit of {limit:,}. "
            "Split the work by day, by time of day or by area."
        )
