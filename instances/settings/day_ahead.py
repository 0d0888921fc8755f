"""[late] and [scenarios]: the requests of the day-ahead problem that are not known yet."""

from typing import Annotated

from msgspec import Meta

from paratransit.instances.settings.section import Amount, Count, Section, Share

MAX_SCENARIOS = 100_000


class LateSettings(Section, frozen=True):
    """The distribution of Cremers et al. (2008), section 5.1."""

    requests: Count | str | None = None
    """How many a day: a number, or a range such as "20-25"."""
    earliest: Amount | str = "07:00"
    latest: Amount | str = "10:00"
    """The earliest time of each pickup lies between the two."""
    wheelchair: Share = 0.125
    special: Share = 0.05
    """The chance that an end of a trip is at one given special place."""
    special_places: tuple[tuple[float, float] | int | str, ...] = ()
    """Points or nodes."""


class ScenarioSettings(Section, frozen=True):
    training: Annotated[int, Meta(ge=1, le=MAX_SCENARIOS)] | None = None
    """Those that choose the decision. None: each method's own number."""
    fresh: Annotated[int, Meta(ge=0, le=MAX_SCENARIOS)] | None = None
    """Those that price it. With 0, the training sample also prices and bounds."""
    seed: Count = 0
