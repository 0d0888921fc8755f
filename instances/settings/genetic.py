"""[genetic]: the parameters of the genetic algorithm."""

from paratransit.instances.settings.section import Section


class GeneticSettings(Section, frozen=True):
    pass
