"""The `cuts` bound: the assignment, and one whole vehicle on each journey that a request forces."""

import numpy as np

from paratransit.bounds.column_generation.proximal import compile_kernel
from paratransit.bounds.darp import assignment
from paratransit.bounds.darp.arcs import Arcs
from paratransit.bounds.darp.cuts.crossings import Cut, discount, list_crossing
from paratransit.bounds.darp.cuts.journeys import Reach, Times, list_times
from paratransit.bounds.darp.cuts.relaxation import cut_bounds
from paratransit.bounds.darp.cuts.separation import OUT, Flow, graph_of, separate
from paratransit.bounds.darp.preprocessing import Preprocessed, load_tables, preprocess
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance
from paratransit.plans.job import Job

__all__ = [
    "Arcs",
    "Times",
    "climb",
    "compile_kernels",
    "cut_bounds",
    "prepare",
    "run",
]

NAME = "cuts"
MAX_REQUESTS = 3_000
"""The reduced costs are a full table."""


def prepare(instance: Instance) -> None:
    if len(instance.requests) > MAX_REQUESTS:
        raise InputError(f"cuts takes at most {MAX_REQUESTS:,} requests. Use assignment.")
    load_tables(instance)
    compile_kernels()


def compile_kernels() -> None:
    """On one request and no arcs. The table of minutes is read-only, as an instance's is."""
    minutes, zeros, none = np.zeros((1, 1)), np.zeros(2), np.zeros(0, np.int64)
    minutes.flags.writeable = False
    rules = zeros, zeros, zeros, zeros[:1], np.zeros((1, 1), bool)
    times = Times(minutes, True, np.zeros(2, np.int64), *rules)
    graph, cut = graph_of(none, none, 3), Cut(0, OUT, none)
    reach, inside = Reach(*np.zeros((4, 3))), np.zeros(3, bool)
    flow = Flow(*np.zeros((2, 0)), *np.zeros((2, 3), np.int64))
    separate(times, graph, np.zeros(0), 0, reach, flow, OUT)
    list_crossing(times, graph, cut, reach, inside, none)
    discount(times, cut, 0.0, reach, inside, np.zeros((3, 3)))
    compile_kernel()


def run(instance: Instance, job: Job) -> None:
    if problem := preprocess(instance, job, NAME):
        assignment.raise_bound(problem, job, NAME)
        raise_bound(problem, job)


def raise_bound(problem: Preprocessed, job: Job, min_progress: float = 1e-6) -> None:
    if problem.infeasible or job.over:
        return
    for bound in cut_bounds(
        problem.arcs, list_times(problem.data, problem.data.pruned), job, min_progress
    ):
        problem.post_by_arcs(bound, NAME)
        if problem.infeasible:
            return
