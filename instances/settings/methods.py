"""The sections of settings that tune a method, and leave the problem as it is."""

from typing import Annotated

from msgspec import Meta

from paratransit.instances.settings.section import Amount, Count, Positive, Section, Share


class SolverSettings(Section, frozen=True):
    """[solver]: how models are solved."""

    name: str = "highs"
    """The MIP solver that exact models and bounds use."""


class GeneticSettings(Section, frozen=True):
    """[genetic]: the parameters of the genetic algorithms. The defaults are their papers'."""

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


class ConstructionSettings(Section, frozen=True):
    """[construction]: the parameters of hsi, hpi and hcr."""

    routes: Count | None = None
    """At each depot, hpi's first routes and hcr's clusters. None: the conflict table decides."""
    passes: Count = 2
    """The most times that step II goes through the routes."""
    min_requests: Count = 4
    """Step III tries to combine each route that has fewer."""
    trip_weight: Amount = 1.0
    time_weight: Amount = 1.0
    depot_weight: Amount = 1.0
    """The three are α, β and γ of hcr's urgency index."""


class OnlineSettings(Section, frozen=True):
    """[online]: the dispatcher and its replay."""

    iterations: Count | None = None
    """Of improvement after each call of a replay. None: the method's own."""
    tries: Count = 200
    """The iterations that `lns` spends on rearranging before it refuses a call."""


class DampSettings(Section, frozen=True):
    """[damp]: the parameters of Houle (2011), with the thesis's values where it gives any."""

    theta: Amount = 6.0
    """θ of 4.6.3: the minutes of slack that a wheelchair place in use is worth."""
    kappa: Amount = 0.09
    """κ of (4.4), as a share of the mean peripherality."""
    exponent: Annotated[float, Meta(ge=0, le=100)] = 0.2
    """Of the probability (4.3)."""
    alpha_a: Amount = 0.25
    alpha_b: Amount = 2.0
    """The factors on α of (4.1), the seats that a wheelchair place is worth, in runs A and B."""
    first_routes: Positive = 1.4
    """The routes that a run starts with, as a multiple of the estimate of 4.6.1."""
    preset: Share = 0.9
    preset_drop: Share = 0.025
    """The share of routes that the memory presets, and its fall for each rider unserved."""
