"""[travel]: the source of distances and travel times."""

from typing import Annotated

from msgspec import Meta

from paratransit.instances.settings.section import Positive, Section


class TravelSettings(Section, frozen=True):
    speed: Positive | None = None
    """For places given by x and y: units a minute. None: 1."""
    speed_kmh: Positive | None = None
    """For places given by lat and lon (None: 30), and for GMNS links that have no speed."""
    detour: Positive | None = None
    """For places given by lat and lon: road distance over the great circle. None: 1.3."""
    matrix: str | None = None
    """The file or sheet of minutes between nodes."""
    network: str | None = None
    """An OpenStreetMap file or a GMNS folder."""
    max_snap: Positive | None = None
    """Metres that a place may lie from a road. None: 100 km in a table, and 1 km in a call."""
    interval: Annotated[float, Meta(ge=0.1, le=1440)] = 10.0
    """Minutes between the departures whose travel times are exact, where speeds vary."""
