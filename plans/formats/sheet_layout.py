"""What the writer and the reader of the drivers' sheets agree on. It is a stored format.

A vehicle's sheet has its name in the first cell, and then a row for each stop, in order. A hidden
sheet holds the plan as it was written, by which the reader tells what a planner has changed.
"""

import re

SUMMARY, RIDERS, UNSERVED, TAXIS = "Summary", "Riders", "Not served", "Taxis"
ORIGINAL = "Plan as written"
OWN_SHEETS = (SUMMARY, RIDERS, UNSERVED, TAXIS, ORIGINAL)

TIME, STOP, REQUEST = "Time", "Stop", "Request"
RUN = "Run"
"""On two-run sheets."""
ROUTE = "Route"
"""On day-ahead sheets. There a route ends whenever the vehicle is empty, whatever this says."""
PICKUP, DROPOFF, VEHICLE = "Pickup", "Drop-off", "Vehicle"
ACTIONS = {
    "start": "Leave depot",
    "pickup": "Pick up",
    "dropoff": "Drop off",
    "end": "Back at depot",
}

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def legible(text: str) -> str:
    """Control characters become their pictures, such as ␀, since XML and HTML cannot hold them."""
    return _UNPRINTABLE.sub(lambda c: chr(0x2400 + ord(c[0])) if c[0] < " " else "\ufffd", text)
