"""The one allowance for rounding, on which the checker and every proof agree.

A route is valid if it has a timetable in which

- drives and services take their full time, and nothing starts before its earliest time;
- no upper limit is passed by more than `ALLOWANCE`. The upper limits are the end of a window or of
  a shift, and the longest ride, route, holding time, wait or delay.

So the allowance does not add up along a route's legs: each upper limit gets it once. The setting
`tolerance` is another matter. It excuses rounded times in a plan that a user gives, and no solver
or proof reads it.
"""

ALLOWANCE = 1e-6
"""Minutes by which a time may pass an upper limit. A search may be stricter."""

FLOAT_ERROR = 1e-9
"""Minutes. Times that differ by no more are equal: a sum of floats is no more exact."""

PROOF_ALLOWANCE = 2 * ALLOWANCE
"""What a proof or a pruning rule adds to each upper limit that it uses.

It is above `ALLOWANCE`, so that float error never makes a proof stricter than the checker.
"""
