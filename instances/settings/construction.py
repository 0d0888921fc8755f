"""[construction]: the parameters of hsi, hpi and hcr."""

from paratransit.instances.settings.section import Section


class ConstructionSettings(Section, frozen=True):
    pass
