"""[travel]: how places are joined."""

from typing import Annotated

from msgspec import Meta

from paratransit.instances.settings.section import Positive, Section


class TravelSettings(Section, frozen=True):
    speed: Positive | None = None
    speed_kmh: Positive | None = None
    detour: Positive | None = None
    matrix: str | None = None
    network: str | None = None
    max_snap: Positive | None = None
    interval: Annotated[float, Meta(ge=0.1, le=1440)] = 10.0
