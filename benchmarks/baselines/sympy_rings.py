"""The recurrence of tuned.gp on SymPy's sparse polynomial rings. Arguments: degree, order."""

from __future__ import annotations

import sys
import time
from math import comb, factorial
from typing import Any

from sympy import QQ, ring


def mean(form: list[Any]) -> Any:
    h = len(form) // 2
    moments = (
        QQ(factorial(2 * h - 2 * k) * factorial(2 * k), factorial(h - k) * factorial(k))
        for k in range(h + 1)
    )
    return sum(c * (m / factorial(h) / 4**h) for c, m in zip(form[::2], moments, strict=True))


def chains(R: list[Any], V: Any) -> list[Any]:
    n = len(R) - 1
    F = [V * 0] * (n + 2)
    for j in range(0, n, 2):
        F[j + 1] = (F[j - 1] * (n - j + 1) - R[j] + V * comb(n // 2, j // 2)) * QQ(1, j + 1)
    for j in reversed(range(1, n + 1, 2)):
        F[j - 1] = (R[j] + F[j + 1] * (j + 1)) * QQ(1, n - j + 1)
    F.pop()
    if n % 2 == 0:
        offset = mean(F)
        F[::2] = [c - offset * comb(n // 2, k) for k, c in enumerate(F[::2])]
    return F


def quantities(degree: int, order: int) -> list[Any]:
    keys = [(c, e, j) for c in "ab" for e in range(2, degree + 1) for j in range(e + 1)]
    polynomials, *symbols = ring([f"{c}{e - j}{j}" for c, e, j in keys], QQ)
    given, zero, last = dict(zip(keys, symbols, strict=True)), polynomials.zero, 2 * order + 2
    forms, found = {2: [zero + QQ(1, 2), zero, zero + QQ(1, 2)]}, []
    for n in range(3, last + 1):
        R = [zero] * (n + 1)
        for e in range(2, min(degree, n - 1) + 1):
            for i, coefficient in enumerate(forms[n - e + 1]):
                for j in range(max(0, i - 1), min(n, i + e) + 1):
                    if n < last or j % 2 == 0:
                        p, q = (
                            given.get(("a", e, j - i), zero),
                            given.get(("b", e, j - i + 1), zero),
                        )
                        R[j] += (p * (n - e + 1 - i) + q * i) * coefficient
        if n % 2 == 0:
            found.append(mean(R))
        if n < last:
            forms[n] = chains(R, zero if n % 2 else found[-1])
    return found


if __name__ == "__main__":
    start = time.process_time()
    results = quantities(int(sys.argv[1]), int(sys.argv[2]))
    print(time.process_time() - start, file=sys.stderr)
    for k, V in enumerate(results, 1):
        # SymPy's own printer takes many times as long as the recurrence.
        names = [str(symbol) for symbol in V.ring.symbols]
        terms = (
            "*".join([f"({c})", *(f"{x}**{e}" for x, e in zip(names, powers, strict=True) if e)])
            for powers, c in V.items()
        )
        print(f"V{k} =", " + ".join(terms))
