"""Two expressions term by term, with the factors that they share taken out."""

from __future__ import annotations

from dataclasses import dataclass

import sympy as sp

from cas.algebra.polynomials import Polynomial
from cas.algebra.rational import Quotient, Ring
from cas.notation.printing import ordered_terms


@dataclass(frozen=True)
class Terms:
    """Each side is `common` times the sum of its terms; a term is flagged if the other lacks it."""

    common: sp.Expr
    printed: list[tuple[sp.Expr, bool]]
    derived: list[tuple[sp.Expr, bool]]


def _cofactors(printed: sp.Expr, derived: sp.Expr) -> tuple[Ring, Quotient, list[Polynomial]]:
    ring = Ring.of(printed, derived)
    one, other = ring.quotient(printed), ring.quotient(derived)
    denominator = one.denominator * other.denominator / one.denominator.gcd(other.denominator)
    tops = [side.numerator * (denominator / side.denominator) for side in (one, other)]
    shared = tops[0].gcd(tops[1])
    if not shared.is_constant() and all((top / shared).leading_coefficient() < 0 for top in tops):
        shared = -shared
    return ring, Quotient.of(shared, denominator), [top / shared for top in tops]


def count_wrong_terms(printed: sp.Expr, derived: sp.Expr) -> tuple[int, int]:
    """How many of the printed terms the derived side lacks, and how many there are."""
    mine, theirs = (top.to_dict() for top in _cofactors(printed, derived)[2])
    return sum(theirs.get(monomial) != value for monomial, value in mine.items()), len(mine)


def compare_terms(printed: sp.Expr, derived: sp.Expr, most: int) -> Terms | None:
    """None if a side has more than `most` terms.

    >>> x, y = sp.symbols("x y")
    >>> compare_terms(y * (x + 1), x * y - y, most=2)
    Terms(common=y, printed=[(x, False), (1, True)], derived=[(x, False), (-1, True)])
    """
    ring, common, tops = _cofactors(printed, derived)
    if max(map(len, tops)) > most:
        return None
    mine, theirs = (ordered_terms(ring.expression(top)) for top in tops)
    both = set(mine) & set(theirs)
    return Terms(
        ring.factored(common),
        [(term, term not in both) for term in mine],
        [(term, term not in both) for term in theirs],
    )
