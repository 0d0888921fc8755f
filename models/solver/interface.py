"""Solves a Pyomo model.

Pyomo's own interfaces to HiGHS are not used: one takes no warm start and raises on a time-out,
and the other sends unset variables as zero and passes off a stopped LP's objective as a bound.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from paratransit.models.solver.process import Listener, installed_name, solve_program, warm_up
from paratransit.models.solver.program import Outcome
from paratransit.models.solver.translation import translate
from paratransit.models.stopping import stoppable
from paratransit.plans.job import Job

SLOW_TO_PRESOLVE = 50_000
"""Entries of the matrix."""


def require(solver: str) -> None:
    """Refuse a solver that is not installed, and start the process that will run one that is."""
    installed_name(solver)
    warm_up(wait=True)


def solve(
    model: Any,
    job: Job,
    *,
    solver: str = "highs",
    on_solution: Listener | None = None,
    listener: Listener | None = None,
    options: Mapping[str, Any] | None = None,
    relax: bool = False,
) -> Outcome:
    """Solve within the job's time, gap and threads, and leave the best solution in the model.

    The integer variables that have a value are the warm start. `on_solution` is called once each
    better solution is in the model, and then `listener`, which also hears of each better bound.
    The outcome is that of a minimum: where the model maximises, its objective and bound have the
    opposite sign. With `relax`, integers may take fractions. `solve_program` lists the errors.
    """
    with stoppable(job):
        program, variables = translate(model)
        if relax:
            program = replace(program, integer=np.zeros_like(program.integer))
        start = np.array([variable.value for variable in variables], dtype=float)
        loaded = None

        def on_progress(outcome: Outcome) -> None:
            nonlocal loaded
            if outcome.values is not None and outcome.values is not loaded:
                loaded = outcome.values
                for variable, value in zip(variables, loaded.tolist(), strict=True):
                    variable.set_value(value, skip_validation=True)
                if on_solution:
                    on_solution(outcome)
            if listener:
                listener(outcome)

        given = None if np.isnan(start[program.integer]).all() else start
        large = program.matrix.nnz > SLOW_TO_PRESOLVE
        return solve_program(
            program,
            job,
            start=given,
            listener=on_progress,
            options=options,
            solver=solver,
            relax_first=large,
        )
    return Outcome()
