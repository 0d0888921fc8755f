"""Door-to-door transport plans, each checked, with a lower bound and the gap.

The names in `__all__` are the public API. Every module below this one may change.
"""

from paratransit.api.extension import register
from paratransit.api.modelling import build_model, solve_model
from paratransit.api.solving import bound, check, generate, read, solve
from paratransit.dispatch.answer import Answer
from paratransit.dispatch.dispatcher import Dispatcher
from paratransit.dispatch.replay import replay
from paratransit.instances.errors import InputError
from paratransit.instances.routing import Instance
from paratransit.plans.checker.verdict import Verdict, Violation
from paratransit.plans.plan import Plan, Route, Stop, Unserved
from paratransit.plans.result import Call, Result, SolverError
from paratransit.reports.api import write
from paratransit.studies.api import Study, study
from paratransit.validation.run import validate

__all__ = [
    "Answer",
    "Call",
    "Dispatcher",
    "InputError",
    "Instance",
    "Plan",
    "Result",
    "Route",
    "SolverError",
    "Stop",
    "Study",
    "Unserved",
    "Verdict",
    "Violation",
    "bound",
    "build_model",
    "check",
    "generate",
    "read",
    "register",
    "replay",
    "solve",
    "solve_model",
    "study",
    "validate",
    "write",
]
