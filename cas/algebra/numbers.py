"""Exact questions about numbers built from rationals, radicals and `RealRoot`s."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeAlias

import sympy as sp
from flint import fmpq

from cas.algebra.encoding import closure, definition, encode, is_algebraic, normalised
from cas.algebra.formulas import ZERO, Atom, conjuncts, holds_at
from cas.algebra.numeric import enclose
from cas.algebra.points import Transcendental, roots_at, sign_at
from cas.algebra.polynomials import number_sign
from cas.algebra.rational import Ring, generators_of
from cas.algebra.roots import RealRoot, in_radicals
from cas.errors import Undecided

Point: TypeAlias = dict[sp.Symbol, sp.Expr]
"""Exact real values of symbols."""


def _coordinates(ring: Ring, at: Mapping[sp.Symbol, sp.Expr]) -> dict[int, Any]:
    """The value of every generator but the symbols that `at` leaves out."""
    point: dict[int, Any] = {}

    def settle(generator: sp.Expr) -> None:
        index = ring.index(generator)
        if index in point:
            return
        if isinstance(generator, RealRoot):
            point[index] = generator
        elif generator.is_Symbol:
            if generator in at:
                point[index] = _algebraic(sp.S(at[generator]))
        elif not is_algebraic(generator):
            point[index] = Transcendental(generator, at)
        else:
            for inner in generators_of(generator.args[:1]):
                settle(inner)
            rule = definition(generator, ring)
            equation = next(a for a in conjuncts(rule) if isinstance(a, Atom) and a.signs == ZERO)
            roots = roots_at(equation.polynomial, index, point)
            branch = [root for root in roots if holds_at(rule, {**point, index: root})]
            if not branch:
                raise ValueError(f"{generator} is not real here")
            point[index] = branch[0]

    for generator in ring.generators:
        settle(generator)
    return point


def _algebraic(number: sp.Expr) -> Any:
    if number.is_Rational:
        return fmpq(number.p, number.q)
    if isinstance(number, RealRoot):
        return number
    unknown = sp.Dummy()
    roots = _roots(unknown - number, unknown)
    if not roots:
        raise ValueError(f"{number} is not a real algebraic number")
    return roots[0]


def _roots(polynomial: sp.Expr, symbol: sp.Symbol) -> list[Any]:
    polynomial = normalised(polynomial)
    ring = Ring(closure([polynomial, symbol]))
    return roots_at(ring.polynomial(polynomial), ring.index(symbol), _coordinates(ring, {}))


def real_roots(polynomial: sp.Expr, symbol: sp.Symbol) -> list[sp.Expr]:
    """The distinct real roots, ascending, of a numerator with real algebraic coefficients.

    >>> x = sp.Symbol("x")
    >>> real_roots((x**2 - 2) * (x**3 - x - 1) * x**2, x)
    [-sqrt(2), 0, CRootOf(z**3 - z - 1, 0), sqrt(2)]
    """
    return [in_radicals(root) for root in _roots(polynomial, symbol)]


def algebraic_number(number: sp.Expr) -> sp.Expr:
    """The number as one rational, quadratic surd or `RealRoot`."""
    return in_radicals(_algebraic(number))


def exact_sign(expression: sp.Expr, at: Mapping[sp.Symbol, sp.Expr] | None = None) -> int:
    """-1, 0 or 1, with certainty. Raises `ValueError` where the value is not a real number.

    >>> exact_sign(sp.sqrt(2) + sp.sqrt(3) - sp.sqrt(5 + 2 * sp.sqrt(6)))
    0
    """
    expression = normalised(sp.S(expression))
    if sign := number_sign(enclose(expression, at)):
        return sign
    ring = Ring(closure([expression]))
    point, quotient = _coordinates(ring, at or {}), ring.quotient(expression)
    top, bottom = sign_at(quotient.numerator, point), sign_at(quotient.denominator, point)
    if bottom == 0:
        raise ValueError("a denominator vanishes here")
    if top is None or bottom is None:
        raise Undecided("a transcendental number could not be told from zero")
    return top * bottom


def holds_at_point(condition: Any, at: Mapping[sp.Symbol, sp.Expr]) -> bool | None:
    """Whether the condition holds at an exact point; None if it has no meaning there."""
    condition = normalised(sp.S(condition))
    ring = Ring(closure([condition]))
    try:
        point = _coordinates(ring, at)
    except ValueError:
        return None
    if holds_at(encode(condition, ring), point):
        return True
    return False if holds_at(encode(condition, ring, truth=False), point) else None
