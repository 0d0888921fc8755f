"""`hcr`: the heuristic based on clustering first and routing second."""

from functools import partial

from paratransit.heuristics.multidepot import construction, framework

prepare = framework.prepare
run = partial(framework.run_heuristic, construction.cluster_then_route)
