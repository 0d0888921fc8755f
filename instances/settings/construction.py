"""[construction]: the parameters of hsi, hpi and hcr."""

from paratransit.instances.settings.section import Amount, Count, Section


class ConstructionSettings(Section, frozen=True):
    routes: Count | None = None
    """At each depot, hpi's first routes and hcr's clusters. None: the conflict table decides."""
    passes: Count = 2
    """The most times that step II goes through the routes."""
    min_requests: Count = 4
    """Step III tries to combine each route that has fewer."""
    trip_weight: Amount = 1.0
    time_weight: Amount = 1.0
    depot_weight: Amount = 1.0
    """The three are α, β and γ of hcr's urgency index."""
