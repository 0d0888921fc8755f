"""The dispatcher's answer to a call."""

from paratransit.plans.document import Document


class Answer(Document, frozen=True):
    """Whether a request is accepted, and what is promised. Times are minutes after midnight.

    Attributes:
        request: The id that was offered.
        accepted: Whether a vehicle will serve it. If not, the times and windows are None.
        pickup_time: The start of the pickup in the present plan. It may move within its window.
        dropoff_time: The same for the drop-off.
        pickup_window: The earliest and latest start of the pickup, which are promised. They are
            the request's, narrowed by the other window and the ride limit. An open end is infinite.
        dropoff_window: The same for the drop-off.
        reason: Why it was refused, or "".
    """

    request: str
    accepted: bool
    pickup_time: float | None = None
    dropoff_time: float | None = None
    pickup_window: tuple[float, float] | None = None
    dropoff_window: tuple[float, float] | None = None
    reason: str = ""
