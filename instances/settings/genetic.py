"""[genetic]: the parameters of the genetic algorithms. The defaults are their papers'."""

from typing import Annotated

from msgspec import Meta

from paratransit.instances.settings.section import Count, Section, Share


class GeneticSettings(Section, frozen=True):
    population: Annotated[int, Meta(ge=2, le=1000)] | None = None
    iterations: Count | None = None
    """Members, and offspring bred. None: the problem's own."""
    mutated_bits: Count = 2
    """Day-ahead: the bits that are flipped in each child."""
    mutation: Share = 0.01
    """The probability that an offspring is mutated."""
    replaced: Share = 0.10
    """An offspring replaces a member of this share of the population, the costliest."""
    derive_windows: bool = True
    """Route by all that windows and ride limits imply. If not, by the latest pickup alone."""
