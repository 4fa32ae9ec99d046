"""Changes of variables, time and parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import mpmath
import sympy as sp

from cas.algebra.calculus import differentiate, numerical_derivative, tidy
from cas.algebra.crosscheck import Values, crosscheck
from cas.algebra.numeric import evaluate
from cas.algebra.rational import factor, is_zero, solve_linear
from cas.dynamics.system import System, exact
from cas.errors import InputError, Undecided


def change_variables(
    system: System, new: Sequence[sp.Symbol], old: Sequence[Any], time: Any = 1
) -> System:
    """The system in the variables `new`, given the old ones as expressions in them.

    `time` is dt/dτ, in the new variables. Orbits keep their direction only where it is positive.

    >>> x, y, u, v, K = sp.symbols("x y u v K")
    >>> change_variables(System((x, y), (x * (K - x), -y)), (u, v), (K * u, v), 1 / K).field
    (-u*(u - 1), -v/K)
    """
    u, v = new
    old, time = [exact(value) for value in old], exact(time)
    values = dict(zip(system.variables, old, strict=True))
    f, g = (side.xreplace(values) for side in system.field)
    a, b, c, d = (differentiate(value, symbol) for value in old for symbol in new)
    if is_zero(a * d - b * c):
        raise InputError("the change of variables is not invertible")
    scale = time / (a * d - b * c)
    field = tidy(scale * (d * f - b * g)), tidy(scale * (a * g - c * f))

    def numeric(at: Values) -> list[mpmath.mpf]:
        there = at | {symbol: evaluate(value, at) for symbol, value in values.items()}
        p, q, r, s = (numerical_derivative(value, {w: 1}, at) for value in old for w in new)
        dx, dy = (evaluate(side, there) * evaluate(time, at) for side in system.field)
        return [(s * dx - q * dy) / (p * s - q * r), (p * dy - r * dx) / (p * s - q * r)]

    uses = [*old, *new, time, *system.parameters]
    crosscheck("the chain rule on the original field", field, numeric, uses=uses)
    return System((u, v), field, system.domain.subs(values))


def regroup(
    expression: sp.Expr, groups: Mapping[sp.Symbol, sp.Expr], keep: Sequence[sp.Symbol] = ()
) -> sp.Expr:
    """The expression in terms of new parameters, each defined by an expression in the old ones.

    Every definition is solved for an old parameter, other than those in `keep`. Old parameters
    that the groups do not absorb stay in the result.

    >>> a, K, A, u = sp.symbols("a K A u")
    >>> regroup(u + a / K, {A: a / K})
    A + u
    """
    solved: dict[sp.Symbol, sp.Expr] = {}
    for new, definition in groups.items():
        definition = definition.xreplace(solved)
        for old in sorted(definition.free_symbols - set(groups) - set(keep), key=str):
            try:
                value = solve_linear(definition - new, old)
            except Undecided:
                continue
            solved = {s: e.xreplace({old: value}) for s, e in solved.items()} | {old: value}
            break
        else:
            raise Undecided(f"{new} = {definition} is linear in none of the old parameters")
    return factor(expression.xreplace(solved))
