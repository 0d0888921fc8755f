"""`hsi`: the heuristic based on sequential insertion."""

from functools import partial

from paratransit.heuristics.multidepot import construction, framework

prepare = framework.prepare
run = partial(framework.run_heuristic, construction.sequential_insertion)
