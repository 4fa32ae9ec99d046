"""The subresultants of two polynomials in one of their variables."""

from __future__ import annotations

from typing import Any

from cas.algebra.polynomials import Polynomial, coefficients, univariate, variables


def subresultants(low: Polynomial, high: Polynomial, variable: int) -> list[Polynomial]:
    """The regular subresultants up to constant factors, lowest degree first, and last `low`.

    `low` has the lower degree. Wherever its leading coefficient is not zero, the greatest common
    divisor of the two is the first in the list whose leading coefficient is not zero. The
    recurrence is that of Ducos, Optimizations of the subresultant algorithm (2000), section 2.

    >>> from flint import fmpq_mpoly_ctx
    >>> x, a = fmpq_mpoly_ctx.get(("x", "a")).gens()
    >>> subresultants(x**2 - a, x**3 - 1, 0)
    [a^3 - 1, x*a - 1, x^2 - a]
    """
    context = low.context()
    A, B = coefficients(_integral(low), variable), coefficients(_integral(high), variable)
    others = sorted({*variables(low), *variables(high)} - {variable})
    # FLINT multiplies and divides dense polynomials in one variable much faster.
    dense = len(others) == 1
    if dense:
        A, B = ([univariate(term, others[0]).numer() for term in terms] for terms in (A, B))

    def assembled(terms: list[Any]) -> Polynomial:
        if not dense:
            return sum(term * context.gen(variable) ** k for k, term in enumerate(terms))
        entries = {}
        for k, term in enumerate(terms):
            for power, value in enumerate(term.coeffs()):
                powers = [0] * context.nvars()
                powers[variable], powers[others[0]] = k, power
                entries[tuple(powers)] = value
        return context.from_dict(entries)

    return [*(_integral(assembled(terms)) for terms in reversed(_regular(A, B))), low]


def _regular(A: list[Any], B: list[Any]) -> list[list[Any]]:
    chain = []
    s = A[-1] ** (len(B) - len(A))
    B = _remainder(B, A)
    while B:
        gap = len(A) - len(B)
        above, below = B[-1] ** (gap - 1), s ** (gap - 1)
        C = [term * above / below for term in B] if gap > 1 else B
        chain.append(C)
        if len(B) == 1:
            break
        divisor = s**gap * A[-1]
        A, B, s = C, [term / divisor for term in _remainder(A, B)], C[-1]
    return chain


def _remainder(dividend: list[Any], divisor: list[Any]) -> list[Any]:
    """The pseudo-remainder with the full power of the leading coefficient."""
    *tail, lead = divisor
    rest, scale = list(dividend), lead**0
    for low in range(len(dividend) - len(divisor), -1, -1):
        top = rest.pop()
        if tail:
            rest[low] = rest[low] * scale  # the terms below have waited for their factors
        for index, term in enumerate(tail, start=low):
            rest[index] = rest[index] * lead - top * term
        scale = scale * lead
    while rest and rest[-1].is_zero():
        rest.pop()
    return rest


def _integral(polynomial: Polynomial) -> Polynomial:
    """The multiple with coprime integer coefficients and a positive leading one."""
    values = polynomial.coeffs()
    content = values[0]
    for value in values:
        content = content.gcd(value)
    return polynomial / (abs(content) if values[0] > 0 else -abs(content))
