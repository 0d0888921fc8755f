"""Subtour elimination: constraints against cycles that miss the depot.

The time constraints forbid them in every plan, but hardly in the relaxation of wide windows.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from paratransit.instances.routing import Instance
from paratransit.models.constraints import rows
from paratransit.models.darp.hard_rules import DepotLeg, stop_names
from paratransit.models.stopping import checked

MAX_FLOWS = 3_000
"""With more variables than this, the flows slow the solver more than they help it."""


def forbid_subtours(
    model: Any, instance: Instance, driven: Mapping[tuple[int, int], Any], out: list[DepotLeg]
) -> None:
    names, n = stop_names(instance), len(instance.requests)
    pairs = [(i, j) for i, j in driven if i < j and (j, i) in driven]
    one_way = {(names[i], names[j]): driven[i, j] + driven[j, i] <= 1 for i, j in checked(pairs)}
    rows(model, "one_way", one_way)
    if len(pairs) >= n and n * len(driven) <= MAX_FLOWS:
        _add_flows(model, instance, driven, out)


def _add_flows(
    model: Any, instance: Instance, driven: Mapping[tuple[int, int], Any], out: list[DepotLeg]
) -> None:
    """For each request, a unit flows from a depot to its pickup, and not by way of its drop-off."""
    names, n = stop_names(instance), len(instance.requests)
    model.approach = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
    on_arcs, reached = {}, {}
    for r, request in enumerate(instance.requests):
        gains = defaultdict(list)
        for leg in out:
            gains[leg.stop].append(leg.driven)
        for (i, j), used in driven.items():
            if i != r and n + r not in (i, j):
                flow = model.approach[request.id, names[i], names[j]]
                on_arcs[request.id, names[i], names[j]] = flow <= used
                gains[i].append(-flow)
                gains[j].append(flow)
        for i, flows in gains.items():
            reached[request.id, names[i]] = sum(flows) >= int(i == r)
    rows(model, "approach_on_arcs", on_arcs)
    rows(model, "approached", reached)
