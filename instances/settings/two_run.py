"""[two_run]: the rules of the two morning runs."""

from paratransit.instances.settings.section import Section


class TwoRunSettings(Section, frozen=True):
    pass
