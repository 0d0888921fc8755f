"""The one place that calls a MIP solver: `interface` for Pyomo models, `process` for matrices."""
