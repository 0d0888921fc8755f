"""Refusals of instances that are too large for an exact model."""

from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance

MAX_REQUESTS = 600
"""Past this, the arcs from drop-offs to pickups alone are too many for any of the models."""


class TooLarge(InputError):
    def __init__(self, method: str, size: str, instead: str = "") -> None:
        super().__init__(
            f"The {method} model is too large to build: {size}. "
            f"Use {instead}the method auto, which gives a plan and a bound."
        )


def refuse_unfit(instance: Instance, method: str) -> None:
    """Raises TooLarge past `MAX_REQUESTS`, before any arc is listed."""
    if (n := len(instance.requests)) > MAX_REQUESTS:
        size = f"{n:,} requests make up to {4 * n * n:,} arcs, and it takes {MAX_REQUESTS} requests"
        raise TooLarge(method, size)


def refuse_past(
    method: str, size: int, limit: int, unit: str = "arc variables", instead: str = ""
) -> None:
    """Raises TooLarge if the model's `size` is above its `limit`."""
    if size > limit:
        raise TooLarge(method, f"it has {size:,} {unit}, and the limit is {limit:,}", instead)
