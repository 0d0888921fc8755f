"""`hpi`: the heuristic based on parallel insertion."""

from functools import partial

from paratransit.heuristics.multidepot import construction, framework

prepare = framework.prepare
run = partial(framework.run_heuristic, construction.parallel_insertion)
