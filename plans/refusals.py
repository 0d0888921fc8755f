"""The two bounds of the on-line problem, as they stand on a board.

One is on the refusals of any plan. The other is on the minutes lost by any plan with at most so
many refusals. `Board.bound` is that for none.
"""

import math

from paratransit.plans.job import Board, noise

REFUSALS = "refusals_bound"
_LOST = "minutes_lost_with_refusals "


def post_refusals(board: Board, least: float, method: str) -> None:
    """`least` may be a solver's figure, a little above the whole number that it stands for."""
    board.post_least(REFUSALS, max(math.ceil(least - 1e-4), 0))
    board.bound_method = method


def post_minutes_lost(board: Board, refusals: int, least: float, method: str) -> None:
    if refusals:
        board.post_least(f"{_LOST}{refusals}", least)
    else:
        board.post_bound(least, method)


def least_refusals(board: Board) -> int:
    return int(board.details.get(REFUSALS, 0))


def least_minutes_lost(board: Board, refusals: int) -> float:
    """A bound that allows more refusals holds for fewer too."""
    bounds = [0.0 if refusals else board.bound, 0.0]
    for name, least in board.details.copy().items():
        if name.startswith(_LOST) and int(name.removeprefix(_LOST)) >= refusals:
            bounds.append(least)
    return max(bounds)


def proven(board: Board, gap: float) -> bool:
    """Whether no plan refuses fewer than the board's, and its minutes lost are within `gap`."""
    plan, lost = board.plan, board.cost
    if plan is None or board.bound_method is None or len(plan.unserved) > least_refusals(board):
        return False
    return lost - least_minutes_lost(board, len(plan.unserved)) <= gap * lost + noise(lost)


def is_bound(detail: str) -> bool:
    return detail == REFUSALS or detail.startswith(_LOST)
