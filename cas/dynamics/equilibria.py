"""Where a system rests: in families when parameters are symbols, one by one when they are not."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cmp_to_key
from itertools import product

import mpmath
import sympy as sp
from sympy.logic.boolalg import Boolean

from cas.algebra.crosscheck import Values, crosscheck
from cas.algebra.domain import Domain
from cas.algebra.numbers import exact_sign, holds_at_point, real_roots
from cas.algebra.numeric import enclose, evaluate
from cas.algebra.rational import (
    coefficient_list,
    factors,
    is_zero,
    numerator_denominator,
    reduce_modulo,
    resultant,
    solve_linear,
)
from cas.dynamics.classification import classify
from cas.dynamics.system import Pair, System
from cas.errors import InputError, Undecided


@dataclass(frozen=True)
class Family:
    """The equilibria at `point`, for each root `unknown` of the irreducible `polynomial`.

    A single equilibrium that is rational in the parameters has `polynomial` None.
    """

    point: Pair
    unknown: sp.Symbol
    polynomial: sp.Expr | None

    @property
    def equation(self) -> Boolean:
        return sp.true if self.polynomial is None else sp.Eq(self.polynomial, 0)


@dataclass(frozen=True)
class Equilibrium:
    point: Pair
    type: str


def nullclines(system: System) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """The irreducible factors of each right-hand side that can vanish on the domain."""
    f, g = (
        [
            curve
            for curve, _ in factors(side)
            if curve.has(*system.variables) and not system.domain.holds(sp.Ne(curve, 0)).truth
        ]
        for side in system.field
    )
    return f, g


def equilibrium_curves(system: System) -> list[sp.Expr]:
    """Polynomials on whose whole zero set the system rests."""
    f, g = nullclines(system)
    if is_zero(system.field[0]) or is_zero(system.field[1]):
        return f + g
    return [curve for curve in f if curve in g]


def equilibrium_families(system: System) -> list[Family]:
    """The isolated equilibria for generic parameters, but for those never in the domain.

    >>> x, y, a = sp.symbols("x y a")
    >>> for family in equilibrium_families(System((x, y), (x * (a - x**2), y - x))):
    ...     print(family.point, family.polynomial)
    (0, 0) None
    (x, x) -a + x**2
    """
    curves = equilibrium_curves(system)
    f, g = ([curve for curve in side if curve not in curves] for side in nullclines(system))
    poles = sp.Mul(*(numerator_denominator(side)[1] for side in system.field), *curves)
    found: list[Family] = []
    for one, other in product(f, g):
        for family in _intersections(one, other, *system.variables):
            at = dict(zip(system.variables, family.point, strict=True))
            if family in found or is_zero(_on(family, poles.xreplace(at))):
                continue
            if system.domain.subs(at).exists(family.equation).truth is not False:
                _check(system, family)
                found.append(family)
    return found


def _on(family: Family, expression: sp.Expr) -> sp.Expr:
    if family.polynomial is None:
        return expression
    return reduce_modulo(expression, family.polynomial, family.unknown)


def _intersections(one: sp.Expr, other: sp.Expr, x: sp.Symbol, y: sp.Symbol) -> list[Family]:
    """Solved for y in terms of x if each x belongs to one point, otherwise for x in terms of y."""
    for unknown, dependent in ((x, y), (y, x)):
        try:
            solved = list(_eliminate(one, other, unknown, dependent))
        except Undecided:
            continue
        return [Family((point[x], point[y]), unknown, polynomial) for point, polynomial in solved]
    raise Undecided("neither coordinate of the equilibria is a rational function of the other")


def _eliminate(
    one: sp.Expr, other: sp.Expr, unknown: sp.Symbol, dependent: sp.Symbol
) -> Iterator[tuple[dict[sp.Symbol, sp.Expr], sp.Expr | None]]:
    if not one.has(dependent) and not other.has(dependent):
        return
    for polynomial, _ in factors(resultant(one, other, dependent)):
        if not polynomial.has(unknown):
            continue
        common = _common_factor(one, other, polynomial, unknown, dependent)
        if not common.has(dependent):
            continue
        linear = len(coefficient_list(polynomial, unknown)) == 2
        for part, _ in factors(common) if linear else [(common, 1)]:
            if not part.has(dependent):
                continue
            if linear:
                root = solve_linear(polynomial, unknown)
                yield {unknown: root, dependent: solve_linear(part, dependent)}, None
            else:
                lead = coefficient_list(polynomial, unknown)[-1]
                sign = -1 if lead.could_extract_minus_sign() else 1
                yield (
                    {unknown: unknown, dependent: solve_linear(part, dependent)},
                    sign * polynomial,
                )


def _common_factor(
    one: sp.Expr, other: sp.Expr, polynomial: sp.Expr, unknown: sp.Symbol, dependent: sp.Symbol
) -> sp.Expr:
    """Euclid's algorithm in `dependent`, over the field in which `polynomial` vanishes."""

    def reduced(curve: sp.Expr) -> sp.Expr:
        return numerator_denominator(reduce_modulo(curve, polynomial, unknown))[0]

    def degree(curve: sp.Expr) -> int:
        return len(coefficient_list(curve, dependent)) - 1

    if degree(other) > degree(one) or (
        degree(other) == degree(one) and one.count_ops() < other.count_ops()
    ):
        one, other = other, one
    if (
        degree(other)
        == 1
        == degree(reduced(other))
        < len(coefficient_list(polynomial, unknown)) - 1
    ):
        return other  # as the author would write it, not reduced
    one, other = reduced(one), reduced(other)
    while not is_zero(other):
        if degree(other) == 0:
            return other
        one, other = other, reduced(reduce_modulo(one, other, dependent))
    return one


def _check(system: System, family: Family) -> None:
    def residuals(values: Values) -> list[mpmath.mpf]:
        point = [evaluate(coordinate, values) for coordinate in family.point]
        here = values | dict(zip(system.variables, point, strict=True))
        return [evaluate(side, here) for side in system.field]

    domain = Domain(family.equation)
    if domain.exists().truth:
        uses = [*family.point, *system.parameters]
        crosscheck("residuals in the original field", [0, 0], residuals, domain, uses)


def equilibria(system: System) -> list[Equilibrium]:
    """Every isolated equilibrium in the domain, exactly, with its certified type.

    The parameters must all have values. The order is by x, then y.

    >>> x, y = sp.symbols("x y")
    >>> [(e.point, e.type) for e in equilibria(System((x, y), (y, 2 - x**2 - y)))]
    [((-sqrt(2), 0), 'saddle'), ((sqrt(2), 0), 'stable focus')]
    """
    return [Equilibrium(p, classify(system, p).type_at({})) for p in equilibrium_points(system)]


def equilibrium_points(system: System) -> list[Pair]:
    """The same points, without their types."""
    if system.parameters:
        raise InputError(f"{system.parameters[0]} has no value", "give every parameter one")
    x, y = system.variables
    curves = equilibrium_curves(system)
    f, g = ([curve for curve in side if curve not in curves] for side in nullclines(system))
    poles = [sp.Ne(numerator_denominator(side)[1], 0) for side in system.field]
    inside = sp.And(system.domain.about((x, y)).condition, *poles, *(sp.Ne(c, 0) for c in curves))
    points: list[Pair] = []
    for one, other in product(f, g):
        both = sp.Eq(one, 0) & sp.Eq(other, 0)
        abscissae, ordinates = (_coordinates(one, other, *order) for order in ((x, y), (y, x)))
        for point in product(abscissae, ordinates):
            at = {x: point[0], y: point[1]}
            if (
                point not in points
                and _near_zero(at, one, other)
                and holds_at_point(both & inside, at)
            ):
                points.append(point)
    return sorted(points, key=cmp_to_key(_order))


def _order(one: Pair, other: Pair) -> int:
    return exact_sign(one[0] - other[0]) or exact_sign(one[1] - other[1])


def _coordinates(one: sp.Expr, other: sp.Expr, keep: sp.Symbol, drop: sp.Symbol) -> list[sp.Expr]:
    return real_roots(resultant(one, other, drop), keep) if (one * other).has(drop) else []


def _near_zero(at: dict[sp.Symbol, sp.Expr], *curves: sp.Expr) -> bool:
    return all(enclose(curve, at).contains(0) for curve in curves)
