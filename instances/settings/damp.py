"""[damp]: the parameters of Houle (2011), with the thesis's values where it gives any."""

from typing import Annotated

from msgspec import Meta

from paratransit.instances.settings.section import Amount, Positive, Section, Share


class DampSettings(Section, frozen=True):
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
