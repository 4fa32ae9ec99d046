"""Root counts in an interval from the signs of coefficients, with no division.

A Sturm sequence grows too fast when there are many parameters. Descartes' rule needs only the
coefficients of the polynomial that has the interval mapped onto (0, oo). Basu, Pollack and Roy,
Algorithms in Real Algebraic Geometry, sections 2.2.1 and 10.2.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from math import comb

import sympy as sp
from sympy.logic.boolalg import Boolean

from cas.algebra.domain import Domain
from cas.algebra.rational import discriminant, factor, is_zero

Terms = Sequence[sp.Expr]
"""A polynomial's coefficients, the constant one first."""


def _shifted(terms: Terms, origin: sp.Expr, unit: sp.Expr) -> list[sp.Expr]:
    """The coefficients of p(origin + unit t)."""
    return [
        unit**j * sum(comb(k, j) * terms[k] * origin ** (k - j) for k in range(j, len(terms)))
        for j in range(len(terms))
    ]


def on_half_line(terms: Terms, low: sp.Expr, high: sp.Expr) -> list[sp.Expr]:
    """A polynomial whose positive roots answer to those between the bounds, one of them finite.

    >>> on_half_line([sp.S(-2), sp.S(0), sp.S(1)], sp.S(1), sp.S(2))
    [-1, 0, 2]
    """
    one = sp.S.One
    if high.is_infinite:
        return _shifted(terms, low, one)
    if low.is_infinite:
        return _shifted(terms, high, -one)
    return _shifted(_shifted(terms, high, low - high)[::-1], one, one)


def _sign(value: sp.Expr, domain: Domain) -> int | None:
    return 0 if is_zero(value) else domain.evident_sign(value)


def most_variations(signs: Sequence[int | None]) -> int:
    """The most changes of sign that the sequence can have; None stands for any sign.

    >>> most_variations([1, None, -1]), most_variations([1, 0, None, 1])
    (1, 2)
    """
    best = {0: 0}
    for sign in signs:
        if sign != 0:
            best = {
                new: max(count + (last == -new) for last, count in best.items())
                for new in ((1, -1) if sign is None else (sign,))
            }
    return max(best.values())


def _roots_outside(terms: Terms, low: sp.Expr, high: sp.Expr, domain: Domain) -> int:
    """A lower bound, from the signs at the ends of the interval, at 0 and at infinity."""
    total = 0
    for end, outward in ((low, -1), (high, 1)):
        if end.is_infinite:
            continue
        values = [_shifted(terms, end, sp.S.One)[0], terms[-1] * outward ** (len(terms) - 1)]
        if _sign(end, domain) == -outward:
            values.insert(1, terms[0])
        signs = [sign for value in values if (sign := _sign(value, domain))]
        total += sum(one != other for one, other in pairwise(signs))
    return total


def constant_count(terms: Terms, low: sp.Expr, high: sp.Expr, domain: Domain) -> int | None:
    """0 or 1, if signs that hold on all the domain show that there are just so many roots.

    The signs at the ends give the count's parity, which settles it if a bound is below 2 more.
    """
    if low.is_infinite and high.is_infinite:
        return None
    signs = [_sign(term, domain) for term in on_half_line(terms, low, high)]
    nonzero = [sign for sign in signs if sign != 0]
    if not nonzero or nonzero[0] is None or nonzero[-1] is None:
        return None
    parity = int(nonzero[0] != nonzero[-1])
    if most_variations(signs) == parity:
        return parity
    spare = len(terms) - 1 - _roots_outside(terms, low, high, domain)
    return parity if spare < parity + 2 else None


def split_count(terms: Terms, low: sp.Expr, high: sp.Expr, domain: Domain) -> int | None:
    """The same for an interval that is cut in two at 0, or at one of the parameters."""
    for cut in (sp.S.Zero, *sorted({s for term in terms for s in term.free_symbols}, key=str)):
        gaps = [gap for gap in (cut - low, high - cut) if not gap.has(sp.oo)]
        inside = all(_sign(gap, domain) == 1 for gap in gaps)
        if inside and _sign(_shifted(terms, cut, sp.S.One)[0], domain):
            left = constant_count(terms, low, cut, domain)
            right = constant_count(terms, cut, high, domain)
            if left is not None and right is not None:
                return left + right
    return None


def low_degree_counts(
    terms: Terms, low: sp.Expr, high: sp.Expr, domain: Domain
) -> dict[int, Boolean] | None:
    """The cases for a quadratic or cubic whose signs at the two ends are known, or else None.

    Descartes' rule is exact when all roots are real, which the discriminant tells. Otherwise at
    most one is real, and the parity decides.
    """
    if len(terms) not in (3, 4) or (low.is_infinite and high.is_infinite):
        return None
    moved = [factor(term) for term in on_half_line(terms, low, high)]
    first, last = (domain.sign(term) for term in (moved[0], moved[-1]))
    if not first or not last:
        return None
    inner = [first * term for term in moved[1:-1]]
    spread = _discriminant(terms)
    if first == last:
        full = sp.Or(*(term < 0 for term in inner))
        cases = {0: ~full | (spread < 0), 1: full & sp.Eq(spread, 0), 2: full & (spread > 0)}
    elif len(terms) == 3:
        cases = {1: sp.true}
    else:
        full = (inner[0] < 0) & (inner[1] > 0)
        triple = sp.Eq(moved[2] ** 2 - 3 * moved[1] * moved[3], 0)
        cases = {
            1: ~full | (spread < 0) | triple,
            2: full & sp.Eq(spread, 0) & ~triple,
            3: full & (spread > 0),
        }
    return {count: case.to_nnf(simplify=False) for count, case in cases.items()}


def _discriminant(terms: Terms) -> sp.Expr:
    """In terms of the coefficients as they stand, since multiplied out it can fill pages."""
    t, *generic = sp.symbols(f"t c:{len(terms)}")
    general = discriminant(sum(c * t**power for power, c in enumerate(generic)), t)
    return general.xreplace(dict(zip(generic, terms, strict=True)))
