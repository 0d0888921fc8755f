"""[travel]: how places are joined."""

from paratransit.instances.settings.section import Positive, Section


class TravelSettings(Section, frozen=True):
    speed: Positive | None = None
    speed_kmh: Positive | None = None
    detour: Positive | None = None
    matrix: str | None = None
