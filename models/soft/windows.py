"""The fifth term: minutes outside windows and shifts.

Windows are charged on each leg's own copy of the time, so that a fractional solution cannot be
early and late in equal parts. A stop is as far outside as its legs in say, and as its legs out say.

An end of a trip that has no window is held to the other end's, moved by the direct trip. To one
side of that, the other end must miss its window. To the other side, it must, or the ride is longer.
"""

import math
from typing import Any

import pyomo.environ as pyo

from paratransit.models.constraints import rows
from paratransit.models.soft.network import Leg, Network
from paratransit.models.stopping import checkpoint

Legs = dict[Any, list[Leg]]


def add_windows(model: Any, network: Network, leaving: Legs, entering: Legs, horizon: float) -> Any:
    model.outside = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    model.outside_on = pyo.Var(pyo.Any, dense=False, domain=pyo.NonNegativeReals)
    names, ends, n = network.names, network.ends, network.requests
    by_leg, totals = {}, {}

    def charge(moment: Any, rule: str, opens: float, closes: float, covered: Any) -> None:
        """`covered` is at least how far the moment lies outside the range."""
        if opens <= 0 and closes >= horizon:
            return
        for side in {"start": ["begins"], "end": ["ends"]}.get(rule, ["begins", "ends"]):
            legs = leaving if side == "begins" else entering
            parts = [model.outside_on[*leg.key, side, rule] for leg in legs[moment]]
            for leg, part in zip(legs[moment], parts, strict=True):
                checkpoint()
                key, time = (*leg.key, side, rule), getattr(leg, side)
                if opens > 0:
                    by_leg[*key, "early"] = part >= opens * leg.driven - time
                if closes < horizon:
                    by_leg[*key, "late"] = part >= time - closes * leg.driven
            totals[moment, side, rule] = covered >= sum(parts)

    for name, end in zip(names, ends, strict=False):
        charge(name, "window", end.earliest, end.latest, model.outside[name])
    for vehicle in network.fleet:
        for rule in ("start", "end"):
            outside = model.outside[f"{rule}_{vehicle.name}"]
            charge((vehicle.name,), rule, vehicle.earliest, vehicle.latest, outside)
    for r in range(n):
        least = (
            network.step(r, n + r) if network.instance.travel.metric_minutes else ends[r].service
        )
        longer = model.time[names[n + r]] - model.time[names[r]] - least
        for stop, mate, shift in ((r, n + r, -least), (n + r, r, least)):
            if ends[stop].earliest <= 0 < ends[mate].earliest:
                opens, closes = ends[mate].earliest + shift, ends[mate].latest + shift
                missed = model.outside[names[mate]]
                forced = (0.0, closes) if stop == r else (opens, math.inf)
                charge(names[stop], "missed", *forced, missed)
                charge(names[stop], "stretched", opens, closes, missed + longer)
    rows(model, "window_on_leg", by_leg)
    rows(model, "window", totals)
    return sum(model.outside.values())
