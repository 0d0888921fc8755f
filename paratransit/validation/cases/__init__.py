"""Small cases, and their optima by brute force: one module for each problem.

Cases include tight and degenerate ones. They are shrunk by dropping rows and columns.

| Name | Is |
|---|---|
| `draw(rng)` | A `Case` |
| `optimum(instance)` | The least objective; infinite if no plan serves everyone |
| `MOST` | The most requests or riders that `optimum` takes |
| `exact_on(instance, method)` | Optional. False where an exact method may miss the optimum |
| `faults(instance, result)` | Optional. Sentences on what else is wrong with a result |
| `PARTIAL_PLANS_COUNT` | Optional. True where the objective prices the unserved |
"""
