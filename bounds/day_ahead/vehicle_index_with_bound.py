"""`vehicle-index`: the two-stage model as printed, on a small sample, and then a bound."""

from paratransit.bounds.day_ahead.mip_with_bound import WithBound
from paratransit.heuristics.day_ahead.pool_model import PoolModel
from paratransit.models.day_ahead.assignment import by_vehicle

_METHOD = WithBound(PoolModel("vehicle-index", by_vehicle, 5))
FORMULATION, prepare, run = _METHOD.model.formulation, _METHOD.prepare, _METHOD.run
