"""[two_run]: the rules of the two morning runs. The defaults are the thesis's."""

from typing import Annotated

from msgspec import Meta

from paratransit.instances.settings.section import Amount, Positive, Section


class TwoRunSettings(Section, frozen=True):
    a_from: Amount | str = "06:30"
    """The first moment at which a pickup of run A may start."""
    b_from: Amount | str = "08:00"
    facility_visit: Amount = 5.0
    max_holding: Amount = 90.0
    """From the start of a rider's pickup to the end of the drop-off."""
    board_ambulatory: Amount = 2.5
    board_ambulatory_group: Amount = 3.0
    board_assisted: Amount = 4.0
    board_assisted_each: Amount = 3.0
    oversized_places: Annotated[int, Meta(ge=1, le=1000)] = 2
    moves_per_route: Positive = 10.0
    """In repairing a start, a route is worth moving this many riders to another vehicle."""
