"""Descartes' rule of signs as a table, for degrees at which exact counts by Sturm cost too much."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise

import sympy as sp

from cas.algebra.counting import SignPattern, SignTable, has_sign
from cas.algebra.domain import Domain


def rule_of_signs(columns: Mapping[str, sp.Expr], degree: int, domain: Domain) -> SignTable:
    """The counts of positive roots that each pattern of strict signs allows.

    The columns are the coefficients from the leading one down and, for a cubic, then its
    discriminant, which makes the count exact.

    >>> a = sp.Symbol("a")
    >>> table = rule_of_signs({"A": sp.S.One, "B": -a, "C": a}, 2, Domain())
    >>> [(pattern.signs, list(pattern.counts)) for pattern in table.patterns]
    [((1, 1, -1), [1]), ((1, -1, 1), [0, 2])]
    """
    patterns = [SignPattern((), sp.true, {}, {})]
    for column in columns.values():
        longer = []
        for pattern in patterns:
            for sign in (1, -1) if column != 0 else (0,):
                condition = pattern.condition & has_sign(column, sign)
                if _counts((*pattern.signs, sign), degree):
                    found = domain.exists(condition, thorough=False)
                    if found.truth is not False:
                        longer.append(
                            SignPattern((*pattern.signs, sign), condition, found.witness, {})
                        )
        patterns = longer
    rows = (
        SignPattern(
            p.signs, p.condition, p.witness, dict.fromkeys(_counts(p.signs, degree), sp.true)
        )
        for p in patterns
    )
    return SignTable(dict(columns), tuple(rows), domain)


def _counts(signs: tuple[int, ...], degree: int) -> list[int]:
    terms, discriminant = signs[: degree + 1], signs[degree + 1 :]
    changes = _changes(terms)
    if discriminant == (1,):  # every root is real, so the rule is exact on both sides of 0
        mirrored = tuple(sign * (-1) ** k for k, sign in enumerate(terms))
        return [changes] if changes + _changes(mirrored) == degree else []
    return [changes % 2] if discriminant else list(range(changes % 2, changes + 1, 2))


def _changes(signs: tuple[int, ...]) -> int:
    return sum(a != b for a, b in pairwise(filter(None, signs)))
