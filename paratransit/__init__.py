"""Door-to-door transport plans, each checked, with a lower bound and the gap.

The names in `__all__` are the public API. Every module below this one may change. Each name is
imported on first use, so that the command line can handle Ctrl-C before anything slow loads.
"""

TYPE_CHECKING = False  # type checkers take it for True, and `typing` itself is slow to import
if TYPE_CHECKING:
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
else:

    def __getattr__(name: str) -> object:
        from importlib import import_module

        for module, names in _MODULES.items():
            if name in names:
                globals()[name] = value = getattr(import_module(module), name)
                return value
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


_MODULES = {
    "paratransit.api.extension": ("register",),
    "paratransit.api.modelling": ("build_model", "solve_model"),
    "paratransit.api.solving": ("bound", "check", "generate", "read", "solve"),
    "paratransit.dispatch.answer": ("Answer",),
    "paratransit.dispatch.dispatcher": ("Dispatcher",),
    "paratransit.dispatch.replay": ("replay",),
    "paratransit.instances.errors": ("InputError",),
    "paratransit.instances.routing": ("Instance",),
    "paratransit.plans.checker.verdict": ("Verdict", "Violation"),
    "paratransit.plans.plan": ("Plan", "Route", "Stop", "Unserved"),
    "paratransit.plans.result": ("Call", "Result", "SolverError"),
    "paratransit.reports.api": ("write",),
    "paratransit.studies.api": ("Study", "study"),
    "paratransit.validation.run": ("validate",),
}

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
