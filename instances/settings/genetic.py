"""[genetic]: the parameters of the genetic algorithm. The defaults are its paper's Table 3."""

from typing import Annotated

from msgspec import Meta

from paratransit.instances.settings.section import Count, Section, Share


class GeneticSettings(Section, frozen=True):
    population: Annotated[int, Meta(ge=2, le=1000)] = 50
    iterations: Count = 15_000
    mutation: Share = 0.01
    """The chance that an offspring is mutated."""
    replaced: Share = 0.10
    """An offspring replaces a member of this share of the population, the dearest."""
    derive_windows: bool = True
    """Route by all that windows and ride limits imply. If not, by the latest pickup alone."""
