"""`mip`: the two-stage model, with counts of cars and vans in each period."""

from paratransit.heuristics.day_ahead.methods.exact import Exact
from paratransit.instances.day_ahead.scenarios import PAPER_SAMPLE
from paratransit.models.day_ahead.assignment import by_counts

_METHOD = Exact("mip", by_counts, PAPER_SAMPLE)
FORMULATION, prepare, run = _METHOD.formulation, _METHOD.prepare, _METHOD.run
