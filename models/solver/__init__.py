"""The one place that calls a MIP solver: `door` for Pyomo models, `process` for matrices."""
