"""[solver]: how models are solved."""

from paratransit.instances.settings.section import Section


class SolverSettings(Section, frozen=True):
    name: str = "highs"
    """The MIP solver that exact models and bounds use."""
