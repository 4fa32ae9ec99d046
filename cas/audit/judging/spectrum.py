"""The trials of a characteristic polynomial, and of an eigenvalue."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy as sp

from cas.algebra.calculus import size, tidy
from cas.algebra.rational import coefficient_list, factor, generators_of, is_zero
from cas.audit.judging.sites import Site
from cas.audit.judging.trials import Trial, is_involved
from cas.audit.reading.sides import read_side
from cas.errors import Undecided
from cas.notation.printing import to_latex
from cas.notation.syntax import Node

_LARGEST_DISCRIMINANT = 250
_HALVES = ("half the sum of the pair", "the square of half their difference")
_I = sp.Symbol("unit")


@lru_cache(maxsize=1024)
def invariants(matrix: Any) -> tuple[sp.Expr, sp.Expr]:
    """The trace and the determinant, not multiplied out."""
    a, b, c, d = matrix
    return a + d, a * d - b * c


def polynomial_trials(site: Site, matrix: Any, variable: str, monic: bool) -> Iterator[Trial]:
    """Unless it must be `monic`, the polynomial may have been multiplied by anything."""
    z, printed, free = sp.Symbol(variable), site.printed, (variable,)
    if not printed.has(z) or variable in site.found.symbols:
        return
    trace, determinant = invariants(matrix)
    polynomial = z**2 - trace * z + determinant
    try:
        coefficients = coefficient_list(printed, z)
    except Undecided:
        coefficients = []
    lead = coefficients[2] if len(coefficients) == 3 else None
    trial = site.trial(printed, polynomial, free)
    at_values = trial.has_decimals or polynomial.free_symbols != {z}
    if lead is not None and printed.free_symbols == {z} and at_values:
        values = sp.ImmutableMatrix(coefficients[1::-1]) / lead
        truth = sp.ImmutableMatrix([-trace, determinant])
        yield site.trial(values, truth, tree=None, parts=("the linear term", "the constant term"))
        return
    if printed.free_symbols == {z} and (parameters := polynomial.free_symbols - {z}):
        sets, certain = site.scope.valuations(parameters)
        if certain and len(sets) == 1:
            yield site.trial(printed, polynomial.xreplace(sets[0]), free, sure=False)
    yield replace(trial, sure=trial.sure and lead == 1)
    if lead not in (None, 1) and (not monic or lead == -1):
        yield site.trial(printed, lead * polynomial, free)


def eigenvalue_trials(site: Site, matrix: Any, taken: sp.Expr | None) -> Iterator[Trial]:
    """`taken` is the root that the other eigenvalue of a pair has been found to be."""
    units = [sp.I, *(sp.Symbol(name) for name in "ij" if name not in site.found.symbols)]
    imaginary = site.printed.has(*units)
    printed = site.printed.xreplace(dict.fromkeys(units, _I))
    trace, determinant = invariants(matrix)
    spread = trace**2 / 4 - determinant
    if imaginary and printed.free_symbols == {_I}:
        parts = sp.ImmutableMatrix([printed.xreplace({_I: 0}), abs(printed.diff(_I))])
        truth = sp.ImmutableMatrix([trace / 2, sp.sqrt(-spread)])
        names = ("the real part", "the imaginary part")
        numerical = site.trial(parts, truth, tree=None, final=False, parts=names)
        if numerical.has_decimals:
            yield numerical
            return
    halves = _conjugate_halves(printed, imaginary, site.point)
    if halves is not None:
        tree = Node("list", tuple(read_side(to_latex(part)).tree for part in halves))
        note = rf"{site.note} For eigenvalues $p \pm \sqrt{{s}}$, this compares $(p, s)$."
        truth = sp.ImmutableMatrix([trace / 2, spread])
        yield site.trial(sp.ImmutableMatrix(halves), truth, tree=tree, note=note, parts=_HALVES)
    if imaginary:
        return
    value = printed**2 - trace * printed + determinant
    as_root = replace(site.trial(printed, value), printed=sp.S.Zero, shown=printed, tree=None)
    costly = site.guessed or not site.final or size(spread) > _LARGEST_DISCRIMINANT
    if costly and matrix[1] != 0 and matrix[2] != 0:
        yield replace(as_root, final=False)
        for sign in (1, -1) if printed.is_Rational and spread.free_symbols else ():
            yield site.trial(printed, trace / 2 + sign * sp.sqrt(spread), final=False)
        return
    roots = _roots(matrix, trace, spread)
    if taken is not None and roots and not is_zero(roots[0] - roots[1]):
        roots = [root for root in roots if not is_zero(root - taken)]
    for root in roots:
        final = site.final and (halves is None or matrix[1] * matrix[2] == 0)
        broader = as_root if taken is None else None
        trial = site.trial(printed, root, final=final, broader=broader)
        repeated = taken is not None and is_zero(printed - taken)
        yield replace(trial, sure=True) if repeated else trial
    if taken is None and any(is_involved([root]) for root in roots):
        yield replace(as_root, final=False)


@lru_cache(maxsize=1024)
def _roots(matrix: Any, trace: sp.Expr, spread: sp.Expr) -> list[sp.Expr]:
    a, b, c, d = matrix
    if is_zero(b * c):
        return [a, d]
    outside, inside = sp.S.One, sp.S.One
    for base, power in (part.as_base_exp() for part in sp.Mul.make_args(factor(spread))):
        half = int(power / 2) if power.is_Integer else 0
        outside, inside = outside * base**half, inside * base ** (power - 2 * half)
    if spread.is_number and inside.is_negative:
        return []
    return [tidy(trace / 2) + sign * outside * sp.sqrt(inside) for sign in (1, -1)]


@lru_cache(maxsize=1024)
def _conjugate_halves(
    value: sp.Expr, imaginary: bool, point: tuple[sp.Expr, sp.Expr]
) -> tuple[sp.Expr, sp.Expr] | None:
    """p and s, if the value is p + √s or p - √s; s may be negative."""
    radicals = [g for g in generators_of([value]) if g.is_Pow and g.exp == sp.S.Half]
    radicals = [radical for radical in radicals if radical not in generators_of(point)]
    if not imaginary and not radicals:
        return None
    marker = _I if imaginary else max(radicals, key=sp.count_ops)
    w = sp.Dummy()
    marked = value.xreplace({marker: w})
    half = marked.diff(w)
    if half.has(w) or half == 0 or marked.has(1 / marker):
        return None
    return marked.xreplace({w: 0}), half**2 * (-1 if imaginary else marker.base)
