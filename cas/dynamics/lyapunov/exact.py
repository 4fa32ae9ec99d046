"""Lyapunov quantities of a field of FLINT rational functions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import fmpq_mpoly

from cas.dynamics.lyapunov.arithmetic import Factored, FactoredRing
from cas.dynamics.lyapunov.jets import Series, companion, linear_part, quotient, shifted
from cas.dynamics.lyapunov.recurrence import focus_quantities
from cas.errors import InputError

Fraction = tuple[fmpq_mpoly, fmpq_mpoly]


@dataclass(frozen=True)
class Expansion:
    """The Taylor series of (f, g) about a point, far enough for `order` quantities."""

    ring: FactoredRing
    f: Series[Factored]
    g: Series[Factored]
    order: int

    @property
    def velocity(self) -> list[Factored]:
        return [series.get((0, 0), self.ring.zero) for series in (self.f, self.g)]

    @property
    def trace(self) -> Factored:
        a, _, _, d = linear_part(self.ring, self.f, self.g)
        return self.ring.cancel(self.ring.dot((1, self.ring.one, entry) for entry in (a, d)))

    @property
    def det(self) -> Factored:
        a, b, c, d = linear_part(self.ring, self.f, self.g)
        return self.ring.cancel(self.ring.dot([(1, a, d), (-1, b, c)]))

    def quantities(self) -> list[Factored]:
        """They mean something where the velocity and the trace vanish and det is positive."""
        return focus_quantities(self.ring, companion(self.ring, self.f, self.g), self.order)


def expand(field: Sequence[Fraction], at: Sequence[Fraction], order: int) -> Expansion:
    """Expand the field about the point.

    All share one context, whose first two generators are the variables. The result's ring has the
    same generators, and the point may be written in any of them.
    """
    ring = FactoredRing(field[0][0].context().names())
    x, y = (
        ring.dot([(1, ring.inverse(ring.element(bottom.to_dict())), ring.element(top.to_dict()))])
        for top, bottom in at
    )
    degree = 2 * order + 1
    series = []
    for fraction in field:
        top, bottom = (shifted(ring, _by_variables(ring, p), (x, y), degree) for p in fraction)
        if not bottom.get((0, 0)):
            raise InputError("a right-hand side has a pole at the point", "choose an equilibrium")
        series.append(quotient(ring, top, bottom, degree))
    return Expansion(ring, series[0], series[1], order)


def _by_variables(ring: FactoredRing, polynomial: fmpq_mpoly) -> Series[Factored]:
    groups: dict[tuple[int, int], dict[tuple[int, ...], Any]] = {}
    for (i, j, *rest), coefficient in polynomial.terms():
        groups.setdefault((int(i), int(j)), {})[0, 0, *rest] = coefficient
    return {key: ring.element(terms) for key, terms in groups.items()}
