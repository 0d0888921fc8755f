"""What a caller is told."""

from paratransit.plans.document import Document


class Answer(Document, frozen=True):
    """The windows are promised. The times are those of the present plan, and may move in them."""

    request: str
    accepted: bool
    pickup_time: float | None = None
    dropoff_time: float | None = None
    pickup_window: tuple[float, float] | None = None
    dropoff_window: tuple[float, float] | None = None
    reason: str = ""
    """Why it was refused."""
