"""Adjoining a root to a number field, so that one number again generates it.

The new generator is the old one plus a multiple of the root: Trager, Algebraic factoring and
rational function integration (1976).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

from flint import fmpq_poly

from cas.algebra.number_fields import Assignment, Conjugates, value_of
from cas.algebra.polynomials import Polynomial, coefficients, univariate
from cas.algebra.rational import Quotient
from cas.algebra.subresultants import subresultants


def extensions(base: Conjugates, variable: int, pivot: Polynomial) -> Iterator[Conjugates]:
    """The points above these at which the pivot vanishes. Its leading coefficient must not."""
    context = pivot.context()
    spare = context.nvars() - 1
    one, v, theta = context.constant(1), context.gen(variable), context.gen(spare)

    def at(polynomial: fmpq_poly, value: Polynomial) -> Polynomial:
        return sum((c * value**k for k, c in enumerate(polynomial.coeffs())), 0 * one)

    terms = [value_of(term, base.exact).value for term in coefficients(pivot, variable)]
    if base.minimal.degree() == 1:
        old = Quotient(one * (-base.minimal[0] / base.minimal[1]), one)
        steps = (Assignment(variable, Quotient(theta, one)), Assignment(spare, old), *base.steps)
        for factor, _ in fmpq_poly([term[0] for term in terms]).factor()[1]:
            yield replace(base, minimal=factor, steps=steps)
        return
    for shift in count(1):
        old = theta - shift * v
        moved = sum((at(term, old) * v**k for k, term in enumerate(terms)), 0 * one)
        low, high = sorted([at(base.minimal, old), moved], key=lambda p: p.degrees()[variable])
        norm, divisor, *_ = subresultants(low, high, variable)
        tail, *leads = coefficients(divisor, variable)
        if len(leads) == 1 and norm.gcd(leads[0]).is_constant():
            break
    values = Assignment(variable, Quotient(-tail, leads[0])), Assignment(spare, Quotient(old, one))
    for factor, _ in univariate(norm, spare).factor()[1]:
        yield replace(base, minimal=factor, steps=(*values, *base.steps))
