"""Linear expressions and constraints, written with Python's operators."""

from __future__ import annotations

import math
from numbers import Real
from typing import NamedTuple, NoReturn

from ._native import InputError


class Atom(NamedTuple):
    """A column of a model, or one of its costs, by the method that gives it and its arguments."""

    method: str
    arguments: tuple[object, ...] = ()


Terms = list[tuple[Atom, float]]


class Expression:
    """A sum of a model's columns, each times a number, and a constant."""

    # A sum refers to its parts and copies none, so that `sum` takes linear time.
    __slots__ = ("_constant", "_model", "_parts")
    # NumPy's numbers then leave the arithmetic to this class.
    __array_ufunc__ = None

    def __init__(
        self,
        model: object,
        parts: tuple[tuple[Expression | Atom, float], ...],
        constant: float = 0.0,
    ) -> None:
        self._model = model
        self._parts = parts
        self._constant = constant

    def __add__(self, other: Expression | float) -> Expression:
        return self._plus(other, 1.0)

    __radd__ = __add__

    def __sub__(self, other: Expression | float) -> Expression:
        return self._plus(other, -1.0)

    def __rsub__(self, other: float) -> Expression:
        return -self + other

    def __mul__(self, factor: float) -> Expression:
        factor = _number(factor)
        return Expression(self._model, ((self, factor),), self._constant * factor)

    __rmul__ = __mul__

    def __truediv__(self, divisor: float) -> Expression:
        return self * (1 / _number(divisor))

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __le__(self, other: Expression | float) -> Constraint:
        return Constraint(self - other, at_least=False, at_most=True)

    def __ge__(self, other: Expression | float) -> Constraint:
        return Constraint(self - other, at_least=True, at_most=False)

    def __eq__(self, other: Expression | float) -> Constraint:  # type: ignore[override]
        return Constraint(self - other, at_least=True, at_most=True)

    def __lt__(self, other: object) -> NoReturn:
        raise TypeError("a row is written with <=, >= or ==, and cannot have <, > or !=")

    __gt__ = __ne__ = __lt__
    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise TypeError("an expression has no truth value; read the answer from the plan")

    def __repr__(self) -> str:
        return f"<Expression of {len(self._terms(self._model)):,} terms>"

    def _plus(self, other: Expression | float, sign: float) -> Expression:
        if not isinstance(other, Expression):
            return Expression(self._model, self._parts, self._constant + sign * _number(other))
        other._check_is_of(self._model)
        constant = self._constant + sign * other._constant
        return Expression(self._model, ((self, 1.0), (other, sign)), constant)

    def _terms(self, model: object) -> Terms:
        self._check_is_of(model)
        terms, pending = [], list(reversed(self._parts))
        while pending:
            part, factor = pending.pop()
            if isinstance(part, Expression):
                pending += [(inner, factor * own) for inner, own in reversed(part._parts)]
            else:
                terms.append((part, factor))
        return terms

    def _check_is_of(self, model: object) -> None:
        if self._model != model:
            raise InputError("this expression has the columns of another model")


class Constraint:
    """A comparison of two expressions, for `Model.add`."""

    def __init__(self, difference: Expression, *, at_least: bool, at_most: bool) -> None:
        self._difference = difference
        self._lower = -difference._constant if at_least else -math.inf
        self._upper = -difference._constant if at_most else math.inf

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "a constraint has no truth value: give it to Model.add, and write a <= x <= b as two"
        )

    def __repr__(self) -> str:
        return f"<Constraint {self._lower + 0:g} <= {self._difference!r} <= {self._upper + 0:g}>"


def _number(value: object) -> float:
    if isinstance(value, Expression):
        raise TypeError("a product or a quotient of two expressions is not linear")
    if not isinstance(value, Real):
        raise TypeError(f"expected a number or an expression, not {type(value).__name__}")
    return float(value)
