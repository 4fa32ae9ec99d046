"""One whole integration step as a single piece of machine code.

Each scheme is run once on symbols, and SymEngine compiles the resulting graph, so a step costs
one call from Python however many stages it has. That makes high order cheap, and both schemes are
extrapolation methods (Hairer, Nørsett and Wanner, *Solving Ordinary Differential Equations*,
I, II.9 and II, IV.9).

A step maps (X, Y, h, parameters...) to the increments of X, Y and the integral of the
divergence, the error estimates of the first two, and the trace and determinant at its start.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Sequence
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np
import symengine as se

Rates = Callable[[Any, Any], list[Any]]

MIDPOINT_SUBSTEPS = (2, 4, 6, 8, 10)
EULER_SUBSTEPS = (1, 2, 3, 4, 5, 6, 7)
EXPLICIT_ORDER = 2 * len(MIDPOINT_SUBSTEPS)
_NEWTON_STEPS = 2
IMPLICIT_ORDER = len(EULER_SUBSTEPS)


class Compiled:
    """Expressions compiled to a function of floats, which overflows to inf and never raises.

    >>> x, y = se.symbols("x y")
    >>> Compiled([x, y], [x * y, x + y])(2, 3)
    [6.0, 5.0]
    """

    def __init__(self, arguments: Sequence[Any], expressions: Sequence[Any]) -> None:
        backend = {"backend": "llvm", "opt_level": 0} if se.have_llvm else {"backend": "lambda"}
        self._code = se.Lambdify(list(arguments), list(expressions), cse=True, **backend)
        self._arity = len(arguments)
        self.size = len(expressions)
        self.run = self._code.unsafe_real

    def __call__(self, *values: float) -> list[float]:
        if len(values) != self._arity:  # the compiled code would read past the buffer
            raise TypeError(f"expected {self._arity} values, not {len(values)}")
        outputs = array("d", bytes(8 * self.size))
        self.run(array("d", values), outputs)
        return outputs.tolist()

    def on_grid(self, *values: Any) -> Any:
        """The same for arrays, which are broadcast; the first index is that of the expression."""
        grid = np.stack(np.broadcast_arrays(*values), axis=-1).astype(float)
        results = self._code(grid.reshape(-1, self._arity))
        return np.moveaxis(np.reshape(results, (*grid.shape[:-1], self.size)), -1, 0)


def compile_step(
    field: Sequence[Any], state: Sequence[Any], parameters: Sequence[Any], stiff: bool
) -> Compiled:
    """The step of the explicit midpoint rule or, if `stiff`, of the implicit Euler rule."""
    X, Y = state
    h = se.Symbol("_h")
    (a, b), (c, d) = ([component.diff(v) for v in state] for component in field)
    expressions = [*field, a + d, *((a, b, c, d) if stiff else ())]

    def rates(u: Any, v: Any) -> list[Any]:
        at = {X: _held(X + u), Y: _held(Y + v)}
        return [_held(e.xreplace(at)) for e in expressions]

    first = [_held(e) for e in expressions]
    if stiff:
        rows = [_implicit_euler(rates, first, h, n) for n in EULER_SUBSTEPS]
        nodes = [Fraction(1, n) for n in EULER_SUBSTEPS]
    else:
        rows = [_midpoint(rates, first, h, n) for n in MIDPOINT_SUBSTEPS]
        nodes = [Fraction(1, n * n) for n in MIDPOINT_SUBSTEPS]
    best, lower = _weights(nodes), [Fraction(0), *_weights(nodes[1:])]
    errors = [p - q for p, q in zip(best, lower, strict=True)]
    outputs = [*_combine(best, rows), *_combine(errors, rows)[:2], a + d, a * d - b * c]
    return Compiled([X, Y, h, *parameters], outputs)


def _held(expression: Any) -> Any:
    """Keep SymEngine from merging a stage into the next, which would undo the sharing."""
    return se.UnevaluatedExpr(expression)


def _midpoint(rates: Rates, first: list[Any], h: Any, n: int) -> list[Any]:
    k = _held(h / n)
    before, now = [0, 0, 0], [_held(k * rate) for rate in first]
    for _ in range(n - 1):
        after = [_held(z + 2 * k * w) for z, w in zip(before, rates(*now[:2]), strict=True)]
        before, now = now, after
    return now


def _implicit_euler(rates: Rates, first: list[Any], h: Any, n: int) -> list[Any]:
    """A fixed number of Newton steps keeps the result a smooth function of h."""
    k = _held(h / n)
    now, change, values = [0, 0, 0], [0, 0], first
    for substep in range(n):
        for iteration in range(_NEWTON_STEPS + (substep == 0)):
            if substep or iteration:
                values = rates(now[0] + change[0], now[1] + change[1])
            f, g, _, a, b, c, d = values
            p, s = _held(1 - k * a), _held(1 - k * d)
            u, v = _held(k * f - change[0]), _held(k * g - change[1])
            det = _held(p * s - k * k * b * c)
            change = [
                _held(change[0] + (s * u + k * b * v) / det),
                _held(change[1] + (k * c * u + p * v) / det),
            ]
        now = [_held(z + w) for z, w in zip(now, [*change, k * values[2]], strict=True)]
    return now


def _weights(nodes: Sequence[Fraction]) -> list[Fraction]:
    """Lagrange's weights for the value at zero."""
    return [prod((q / (q - p) for q in nodes if q != p), start=Fraction(1)) for p in nodes]


def _combine(weights: Sequence[Fraction], rows: Sequence[list[Any]]) -> list[Any]:
    return [sum(float(w) * row[i] for w, row in zip(weights, rows, strict=True)) for i in range(3)]
