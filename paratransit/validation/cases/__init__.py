"""Small cases, and their optima by brute force: one module for each problem.

Cases include tight and degenerate ones. They are shrunk by dropping rows and columns.

| Name | Is |
|---|---|
| `draw(rng)` | A `Case` |
| `with_tight_limit(rng, case)` | The case, with a limit that some route meets to the last digit |
| `with_unlike_depots(rng, case)` | Optional. The case, with several depots whose vehicles differ |
| `optimum(instance)` | The least objective; infinite if no plan serves everyone |
| `MOST` | The most requests or riders that `optimum` takes |
| `servers(instance, id, alone)` | Where plans have unserved requests: who could serve one |
| `exact_on(instance, method)` | Optional. False where an exact method may miss the optimum |
| `faults(instance, result)` | Optional. Sentences on what else is wrong with a result |
| `PARTIAL_PLANS_COUNT` | Optional. True where the objective prices the unserved |
"""
