"""[online]: the dispatcher and its replay."""

from paratransit.instances.settings.section import Count, Section


class OnlineSettings(Section, frozen=True):
    iterations: Count | None = None
    """Of improvement after each call of a replay. None: the method's own."""
    tries: Count = 200
    """The iterations that `lns` spends on rearranging before it refuses a call."""
