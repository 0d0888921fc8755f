"""`vehicle-index`: the two-stage model as printed. It is large, so its sample is small."""

from paratransit.heuristics.day_ahead.methods.exact import Exact
from paratransit.models.day_ahead.assignment import by_vehicle

_METHOD = Exact("vehicle-index", by_vehicle, 5)
FORMULATION, prepare, run = _METHOD.formulation, _METHOD.prepare, _METHOD.run
