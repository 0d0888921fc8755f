"""[online]: the dispatcher and its replay."""

from paratransit.instances.settings.section import Section


class OnlineSettings(Section, frozen=True):
    pass
