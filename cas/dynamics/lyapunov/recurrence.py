"""Poincaré's recurrence for a Lyapunov function, with no square root of the determinant.

For X' = -Y + P, Y' = D X + Q let rho² = X² + Y²/D. There is one formal series F = rho²/2 + F_3 +
F_4 + ... whose forms F_n have mean zero on the ellipses rho = const, and for which

    dF/dt = V_1 rho⁴ + V_2 rho⁶ + ...

In degree n this reads L F_n + R_n = V rho^n (0 for odd n). L is the derivative along the linear
part, and R_n that of the lower forms along P and Q. A form is the list of its coefficients of
X^(n-j) Y^j, and L joins only j - 1 and j + 1, so each degree is two chains of substitutions.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import comb, prod
from typing import Generic, TypeVar

from flint import fmpq

from cas.dynamics.lyapunov.arithmetic import Arithmetic
from cas.dynamics.lyapunov.jets import Companion, powers

T = TypeVar("T")


def focus_quantities(ring: Arithmetic[T], field: Companion[T], order: int) -> list[T]:
    """V_1, ..., V_order.

    >>> from cas.dynamics.lyapunov.arithmetic import Numbers
    >>> one, zero = fmpq(1), fmpq(0)
    >>> cubic = Companion(one, P={3: [one, zero, zero, zero]}, Q={3: [zero] * 4})
    >>> focus_quantities(Numbers(one), cubic, 1)  # x' = -y + x³, y' = x
    [3/8]
    """
    last = 2 * order + 2
    steps = _Steps(ring, field, last)
    forms = {2: [ring.dot([(fmpq(1, 2), ring.one, c)]) for c in (ring.one, ring.zero, steps.E[1])]}
    quantities = []
    for n in range(3, last):
        R = [ring.dot(steps.remainder(forms, n, j)) for j in range(n + 1)]
        if n % 2:
            forms[n] = steps.solve_odd(R)
        else:
            quantities.append(steps.mean(R))
            forms[n] = steps.solve_even(R, quantities[-1])
        forms.pop(n + 1 - max(field.P, default=2), None)
    quantities.append(ring.dot(steps.mean_of_remainder(forms, last)))
    return [ring.cancel(V) for V in quantities]


def _moment(n: int, j: int) -> fmpq:
    """The mean of cos^(n-j) sin^j, for even n and j."""
    return fmpq(prod(range(1, n - j, 2)) * prod(range(1, j, 2)), prod(range(2, n + 1, 2)))


class _Steps(Generic[T]):
    """The steps of the recurrence for one field. D[k] and E[k] are det^k and det^-k."""

    def __init__(self, ring: Arithmetic[T], field: Companion[T], last: int) -> None:
        self.ring, self.field = ring, field
        self.D = powers(ring, field.det, last // 2)
        self.E = powers(ring, ring.inverse(field.det), last // 2)

    def coupling(self, n: int, j: int, m: int, i: int) -> T:
        """What the coefficient i of F_m is multiplied by in the coefficient j of R_n."""
        degree, one = n - m + 1, self.ring.one
        parts = ((m - i, self.field.P[degree], j - i), (i, self.field.Q[degree], j - i + 1))
        return self.ring.dot((k, one, row[at]) for k, row, at in parts if 0 <= at <= degree)

    def remainder(self, forms: dict[int, list[T]], n: int, j: int) -> Iterator[tuple[int, T, T]]:
        """The terms of the coefficient j of R_n."""
        for m, form in forms.items():
            if (degree := n - m + 1) in self.field.P:
                for i in range(max(0, j - degree), min(m, j + 1) + 1):
                    yield 1, self.coupling(n, j, m, i), form[i]

    def mean_of_remainder(self, forms: dict[int, list[T]], n: int) -> Iterator[tuple[int, T, T]]:
        """The terms of the mean of R_n, which is all that the last order needs of it."""
        for m, form in forms.items():
            if (degree := n - m + 1) in self.field.P:
                for i, coefficient in enumerate(form):
                    weight = self.ring.dot(
                        (_moment(n, j), self.D[j // 2], self.coupling(n, j, m, i))
                        for j in range(i - i % 2, min(n, i + degree) + 1, 2)
                    )
                    yield 1, weight, coefficient

    def mean(self, form: list[T]) -> T:
        """The mean of a form of even degree on the ellipse rho = 1."""
        n = len(form) - 1
        return self.ring.dot((_moment(n, j), self.D[j // 2], form[j]) for j in range(0, n + 1, 2))

    def solve_odd(self, R: list[T]) -> list[T]:
        """The form with L F + R = 0."""
        F = [self.ring.zero] * len(R)
        self._ascend(F, R, self.ring.zero)
        self._descend(F, R)
        return F

    def solve_even(self, R: list[T], V: T) -> list[T]:
        """The form of mean zero with L F + R = V rho^n."""
        n, ring = len(R) - 1, self.ring
        F = [ring.zero] * len(R)
        self._ascend(F, R, V)
        self._descend(F, R)
        mean = self.mean(F)
        for k in range(n // 2 + 1):
            F[2 * k] = ring.dot([(1, ring.one, F[2 * k]), (-comb(n // 2, k), self.E[k], mean)])
        return F

    # The coefficient j of L F is (j + 1) D F[j + 1] - (n - j + 1) F[j - 1].

    def _ascend(self, F: list[T], R: list[T], V: T) -> None:
        """Fill in the odd coefficients, from the equations with even j."""
        n, E = len(R) - 1, self.E
        for j in range(0, n, 2):
            terms = [
                (fmpq(-1, j + 1), E[1], R[j]),
                (fmpq(n - j + 1, j + 1), E[1], F[j - 1] if j else self.ring.zero),
                (fmpq(comb(n // 2, j // 2), j + 1), E[j // 2 + 1], V),
            ]
            F[j + 1] = self.ring.dot(terms)

    def _descend(self, F: list[T], R: list[T]) -> None:
        """Fill in the even coefficients, from the equations with odd j. F[n] stays as it is."""
        n = len(R) - 1
        for j in reversed(range(1, n + 1, 2)):
            terms = [
                (fmpq(1, n - j + 1), self.ring.one, R[j]),
                (fmpq(j + 1, n - j + 1), self.D[1], F[j + 1] if j < n else self.ring.zero),
            ]
            F[j - 1] = self.ring.dot(terms)
