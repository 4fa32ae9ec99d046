"""What the formulas of every degree share: roots, cases and the names of intermediate values."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import sympy as sp
from sympy.logic.boolalg import Boolean

from cas.algebra.rational import coefficient_list, factor, solve_linear


@dataclass(frozen=True)
class Root:
    """A real root, or, if `imaginary` is given, the two roots `value` ± i `imaginary`."""

    value: sp.Expr
    multiplicity: int = 1
    imaginary: sp.Expr | None = None

    def divisor(self, x: sp.Expr) -> sp.Expr:
        """The real factor of the polynomial that it accounts for."""
        if self.imaginary is None:
            return (x - self.value) ** self.multiplicity
        return ((x - self.value) ** 2 + self.imaginary**2) ** self.multiplicity


@dataclass(frozen=True)
class Case:
    """All the roots, where a condition holds. A power 1/3 is the real cube root.

    Both may use the names in `definitions`, each of which may use the earlier ones.
    """

    name: str
    condition: Boolean
    roots: tuple[Root, ...]
    definitions: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()

    @property
    def real_roots(self) -> tuple[sp.Expr, ...]:
        """The distinct real ones."""
        return tuple(root.value for root in self.roots if root.imaginary is None)

    def expand(self, value: Any) -> Any:
        """An expression or a condition, with the definitions put in."""
        for symbol, meaning in reversed(self.definitions):
            value = value.xreplace({symbol: meaning})
        return value

    def shifted(self, shift: sp.Expr) -> Case:
        return replace(self, roots=tuple(replace(r, value=r.value + shift) for r in self.roots))


class Names:
    """Gives intermediate values names that no symbol of the problem has."""

    def __init__(self, taken: Iterable[sp.Symbol] = ()) -> None:
        self._taken = {symbol.name for symbol in taken}
        self._values: list[tuple[sp.Symbol, sp.Expr]] = []

    def __call__(self, name: str, value: sp.Expr) -> sp.Expr:
        if value.is_Atom:
            return value
        stem = name.partition("_")[0]
        if name in self._taken:
            name = next(f"{stem}_{k}" for k in count(5) if f"{stem}_{k}" not in self._taken)
        self._values.append((sp.Symbol(name), value))
        return sp.Symbol(name)

    def case(self, name: str, condition: Boolean, *roots: Root) -> Case:
        """A case with the latest definition of each name that it needs."""
        parts = [condition, *(r.value for r in roots), *(r.imaginary or sp.S.Zero for r in roots)]
        needed = {symbol for part in parts for symbol in part.free_symbols}
        found: list[tuple[sp.Symbol, sp.Expr]] = []
        for symbol, value in reversed(self._values):
            if symbol in needed:
                needed = needed - {symbol} | value.free_symbols
                found.insert(0, (symbol, value))
        return Case(name, condition, roots, tuple(found))


def depress(polynomial: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, list[sp.Expr]]:
    """The shift in x = X + shift that removes the second term, and the coefficients after it.

    The polynomial is made monic, and the constant coefficient comes first.

    >>> x, A = sp.symbols("x A")
    >>> depress(x**3 + A * x**2, x)
    (-A/3, [2*A**3/27, -A**2/3, 0, 1])
    """
    unknown = sp.Dummy()
    terms = coefficient_list(polynomial.xreplace({x: x + unknown}), x)
    shift = solve_linear(terms[-2], unknown)
    return shift, [factor(term.xreplace({unknown: shift}) / terms[-1]) for term in terms]


def sign_is(value: sp.Expr, relation: str) -> Boolean:
    """A comparison with 0 that SymPy does not try to settle by floating point."""
    return sp.Rel(value, 0, relation, evaluate=bool(value.is_Rational))
