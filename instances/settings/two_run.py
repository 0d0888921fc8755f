"""[two_run]: the rules of the two morning runs. The defaults are from Houle (2011)."""

from typing import Annotated

from msgspec import Meta

from paratransit.instances.settings.section import Amount, Positive, Section


class TwoRunSettings(Section, frozen=True):
    a_from: Amount | str = "06:30"
    """The first moment at which a pickup of run A may start."""
    b_from: Amount | str = "08:00"
    """The same for run B. Both are HH:MM, or minutes after midnight."""
    facility_visit: Amount = 5.0
    """Minutes of a stop at a facility, however many riders leave."""
    max_holding: Amount = 90.0
    """Minutes from the start of a rider's pickup to the end of the drop-off."""
    board_ambulatory: Amount = 2.5
    """Minutes for one ambulatory rider to board."""
    board_ambulatory_group: Amount = 3.0
    """Minutes in all for several ambulatory riders of one home."""
    board_assisted: Amount = 4.0
    """Minutes for a group with one rider who needs help."""
    board_assisted_each: Amount = 3.0
    """Minutes for each rider who needs help, in a group with several."""
    oversized_places: Annotated[int, Meta(ge=1, le=1000)] = 2
    """The wheelchair places that an oversized wheelchair takes."""
    moves_per_route: Positive = 10.0
    """In repairing a start, a route is worth moving this many riders to another vehicle."""
