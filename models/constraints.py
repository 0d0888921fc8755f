"""Adds families of constraints to a Pyomo model."""

from collections.abc import Mapping
from typing import Any

import pyomo.environ as pyo

from paratransit.models.stopping import checked

BIG_M_MARGIN = 1e-3
"""Minutes added to a big-M on times, so that an arc not driven binds no time that is a hair late.

It is far above the allowance, since a coefficient near HiGHS's tolerance can make it rule out a
feasible plan.
"""


def rows(model: Any, name: str, relations: Mapping[Any, Any]) -> None:
    """Add an indexed constraint. A relation between empty sums may be plain True or False."""
    family = pyo.Constraint(pyo.Any)
    model.add_component(name, family)
    for index, relation in checked(relations.items()):
        if relation is False:
            if model.component("zero") is None:  # a row needs a variable to be written to a file
                model.zero = pyo.Var(bounds=(0, 0))
            family[index] = model.zero == 1
        elif relation is not True:
            family[index] = relation
