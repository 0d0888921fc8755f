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
    """The earliest time of each pickup lies between the two: HH:MM, or minutes after midnight."""
    wheelchair: Share = 0.125
    """The probability that a late request has a wheelchair."""
    special: Share = 0.05
    """The probability that an end of a trip is at one given special place."""
    special_places: tuple[tuple[float, float] | int | str, ...] = ()
    """Points or nodes."""


class ScenarioSettings(Section, frozen=True):
    training: Annotated[int, Meta(ge=1, le=MAX_SCENARIOS)] | None = None
    """How many scenarios the decision is chosen on. None: each method's own number."""
    fresh: Annotated[int, Meta(ge=0, le=MAX_SCENARIOS)] | None = None
    """How many it is evaluated on. With 0, the training sample also evaluates and bounds."""
    seed: Count = 0
    """Of the sampling, apart from the seed of the search."""
