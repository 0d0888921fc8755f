"""From a linear Pyomo model to arrays."""

import math
from array import array
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from paratransit.instances.errors import InputError
from paratransit.instances.rounding import ALLOWANCE
from paratransit.models.solver.program import Program
from paratransit.models.stopping import checked

_UNDERSTOOD = {
    *(pyo.Block, pyo.Constraint, pyo.Objective, pyo.Var, pyo.Param, pyo.Expression),
    *(pyo.Set, pyo.RangeSet, pyo.SetOf, pyo.Suffix, pyo.BooleanVar),
    *(pyo.BuildAction, pyo.BuildCheck),
}


def mark_time_limits(model: Any, *names: str) -> None:
    """Name the variables and constraints whose upper bounds may be passed by `ALLOWANCE`."""
    model._time_limits = names


def the_objective(model: Any) -> Any:
    """The model's one active objective."""
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) != 1:
        raise InputError(
            f"The model has {len(objectives)} active objectives. Keep one: deactivate the rest."
        )
    return objectives[0]


def linear(expression: Any, owner: Any) -> Any:
    """The constant, variables and coefficients. Fixed variables count as constants."""
    terms = generate_standard_repn(expression, quadratic=False)
    if not terms.is_linear():
        raise InputError(f"{owner.name} is not linear. Write it with linear terms and binaries.")
    return terms


def same_terms(one: Any, other: Any) -> bool:
    """Whether two objectives or named expressions are the same function."""
    rest = linear(one.expr - other.expr, one)
    return all(abs(number) <= 1e-9 for number in (rest.constant, *rest.linear_coefs))


def translate(model: Any) -> tuple[Program, list[Any]]:
    """The program, and the variable of each column. A maximum becomes the minimum of minus it."""
    for part in model.component_objects(active=True):
        if part.ctype not in _UNDERSTOOD:
            raise InputError(
                f"{part.name} is a {part.ctype.__name__}, which the solver would ignore. "
                "Turn it into linear constraints first, as with a Pyomo transformation."
            )
    variables: list[Any] = []
    columns: dict[int, int] = {}

    def column(variable: Any) -> int:
        if (number := columns.setdefault(id(variable), len(variables))) == len(variables):
            variables.append(variable)
        return number

    time_limits = {id(model.component(name)) for name in getattr(model, "_time_limits", ())}

    def allowance(part: Any) -> float:
        return ALLOWANCE if id(part.parent_component()) in time_limits else 0.0

    for variable in checked(model.component_data_objects(pyo.Var)):
        if not variable.fixed:
            column(variable)
    starts, row_lower, row_upper, row_allowance = [0], [], [], []
    indices, data = array("q"), array("d")  # converting long lists would hold the GIL for seconds
    for row in checked(model.component_data_objects(pyo.Constraint, active=True)):
        row_allowance.append(allowance(row))
        least, body, most = row.to_bounded_expression(evaluate_bounds=True)
        terms = linear(body, row)
        indices.extend(map(column, terms.linear_vars))
        data.extend(terms.linear_coefs)
        starts.append(len(data))
        row_lower.append(-math.inf if least is None else least - terms.constant)
        row_upper.append(math.inf if most is None else most - terms.constant)
    objective = the_objective(model)
    terms, sign = linear(objective.expr, objective), int(objective.sense)
    priced = [column(variable) for variable in terms.linear_vars]
    cost = np.zeros(len(variables))
    cost[priced] = terms.linear_coefs
    bounds = np.array([x.bounds for x in checked(variables)], dtype=float).reshape(-1, 2)
    program = Program(
        cost=sign * cost,
        matrix=csr_array((data, indices, starts), (len(row_lower), len(variables)), dtype=float),
        row_lower=np.array(row_lower, dtype=float),
        row_upper=np.array(row_upper, dtype=float),
        lower=np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0]),
        upper=np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1]),
        integer=np.array([_is_integer(variable) for variable in checked(variables)], dtype=bool),
        offset=sign * float(terms.constant),
        allowance=np.array([allowance(variable) for variable in checked(variables)]),
        row_allowance=np.array(row_allowance),
    )
    return program, variables


def _is_integer(variable: Any) -> bool:
    if variable.is_integer():
        return True
    if not variable.is_continuous():
        raise InputError(f"{variable.name} is neither real nor integer. Model it with binaries.")
    return False
