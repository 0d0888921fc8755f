"""A figure of a run: a column of runs.csv, or arithmetic on several."""

import ast
import math
import operator
from typing import Any

from paratransit.instances.errors import InputError
from paratransit.studies.output.rows import Row

_OPERATORS: dict[type, Any] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul},
    **{ast.Div: operator.truediv, ast.Eq: operator.eq, ast.NotEq: operator.ne},
    **{ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
}
_OF_THE_PLAN = ("objective", "interval_low", "interval_high", "above", "gap")
_MAX_LENGTH = 500


class Figure:
    def __init__(self, text: str) -> None:
        try:
            if len(text) > _MAX_LENGTH:
                raise ValueError
            self._tree = ast.parse(text.strip(), mode="eval").body
            self.names = _names(self._tree)
        except (SyntaxError, ValueError):
            raise InputError(
                f"{text!r:.80} is not a figure. Use columns of runs.csv, numbers, + - * / and "
                "comparisons."
            ) from None
        # A plan that leaves requests out is cheaper for it, unless that is what is asked about.
        self._of_whole_plans = "unserved" not in self.names and any(
            name in _OF_THE_PLAN or name.startswith(("terms.", "details.")) for name in self.names
        )

    def of(self, row: Row) -> Any:
        """None where the run has no such figure, or none that compares with other runs'."""
        if self._of_whole_plans and row["objective"] is not None and not row.comparable:
            return None
        try:
            value = _value(self._tree, row)
        except (TypeError, ArithmeticError):
            return None
        if isinstance(value, float):
            return value if math.isfinite(value) else None
        return value if isinstance(value, int | str | None) else str(value)


def _operation(node: ast.expr) -> tuple[Any, ast.expr, ast.expr]:
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)], node.left, node.right
    if isinstance(node, ast.Compare) and len(node.ops) == 1 and type(node.ops[0]) in _OPERATORS:
        return _OPERATORS[type(node.ops[0])], node.left, node.comparators[0]
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return operator.sub, ast.Constant(0), node.operand
    raise ValueError


def _dotted(node: ast.expr) -> str:
    if isinstance(node, ast.Attribute):
        return f"{_dotted(node.value)}.{node.attr}"
    if isinstance(node, ast.Name):
        return node.id
    raise ValueError


def _names(node: ast.expr) -> list[str]:
    if isinstance(node, ast.Constant):
        return []
    if isinstance(node, ast.Name | ast.Attribute):
        return [_dotted(node)]
    return [name for side in _operation(node)[1:] for name in _names(side)]


def _value(node: ast.expr, row: Row) -> Any:
    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.Name | ast.Attribute):
        return row.get(_dotted(node))
    function, *sides = _operation(node)
    values = [_value(side, row) for side in sides]
    if None in values or (isinstance(node, ast.BinOp) and str in map(type, values)):
        return None
    return function(*values)
