"""The requests of an on-line day that some vehicle might serve."""

from dataclasses import replace

from paratransit.instances.arrays.pruning import prune
from paratransit.instances.booking import all_booked
from paratransit.instances.routing import Instance


def servable(instance: Instance) -> Instance:
    """Without those that every plan refuses. Dropping one can take away another's shortcut."""
    while instance.requests and instance.vehicles:
        if (kept := prune(all_booked(instance)).serves.any(axis=0)).all():
            return instance
        pairs = zip(instance.requests, kept, strict=True)  # type: ignore[arg-type]
        instance = replace(instance, requests=tuple(request for request, fits in pairs if fits))
    return replace(instance, requests=())
