"""A planar system, and the operations that every method starts from."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import factorial
from typing import Any, TypeAlias

import mpmath
import sympy as sp

from cas.algebra.calculus import differentiate, numerical_derivative, tidy
from cas.algebra.crosscheck import Values, crosscheck
from cas.algebra.domain import Domain
from cas.algebra.numeric import evaluate
from cas.algebra.rational import generators_of
from cas.errors import InputError

Pair: TypeAlias = tuple[sp.Expr, sp.Expr]
Taylor: TypeAlias = dict[tuple[int, int], sp.Expr]
"""The coefficient of x^i y^j under the key (i, j)."""

_unconstrained = field(default_factory=Domain)


def exact(value: Any) -> sp.Expr:
    """A SymPy expression, with any float read as the decimal that was typed: 0.1 is 1/10."""
    if isinstance(value, str):
        raise InputError(f"{value!r} is text, not an expression", "build it from symbols")
    try:
        value = (
            sp.Rational(str(value)) if isinstance(value, float) else sp.sympify(value, strict=True)
        )
    except (sp.SympifyError, TypeError):
        raise InputError(f"{value!r} is not a number or an expression") from None
    return value.xreplace({number: sp.Rational(str(number)) for number in value.atoms(sp.Float)})


def require_plain(symbols: Iterable[Any]) -> None:
    """SymPy acts on a symbol's assumptions unasked, and the domain would never hear of them."""
    for symbol in sorted(symbols, key=str):
        if type(symbol) is sp.Symbol and symbol != sp.Symbol(symbol.name):
            remedy = f'make it with cas.symbols("{symbol}"), and put its sign in the Domain'
            raise InputError(f"the symbol {symbol} has SymPy assumptions", remedy)


def exact_pair(point: Sequence[Any]) -> Pair:
    if len(point) != 2:
        raise InputError(f"a point has two coordinates, not {len(point)}")
    return exact(point[0]), exact(point[1])


@dataclass(frozen=True)
class System:
    """x' = f(x, y), y' = g(x, y), with f and g rational in x and y, on a domain.

    Each method checks its result against finite differences of f and g themselves.

    >>> x, y, a = sp.symbols("x y a")
    >>> System((x, y), (x * (1 - y), a * y * (x - 1))).jacobian(at=(1, 1))
    Matrix([
    [0, -1],
    [a,  0]])
    """

    variables: tuple[sp.Symbol, sp.Symbol]
    field: Pair
    domain: Domain = _unconstrained

    def __post_init__(self) -> None:
        if len(set(self.variables)) != 2 or len(self.field) != 2:
            raise InputError("the system is not planar", "give two variables and two equations")
        object.__setattr__(self, "variables", tuple(self.variables))
        object.__setattr__(self, "field", tuple(exact(side) for side in self.field))
        require_plain([*self.variables, *self.parameters])
        for generator in generators_of(self.field):
            if not generator.is_Symbol and generator.has(*self.variables):
                raise InputError(f"the system is not rational: it holds {generator}")

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        symbols = self.field[0].free_symbols | self.field[1].free_symbols
        return tuple(sorted(symbols - set(self.variables), key=str))

    def subs(self, values: Mapping[Any, Any]) -> System:
        """The system, and its domain, with values or expressions for some parameters."""
        known = {str(symbol): symbol for symbol in (*self.parameters, *self.domain.symbols)}
        if names := [name for name in values if isinstance(name, str) and name not in known]:
            raise InputError(f"{names[0]} is not a parameter of the system")
        values = {
            (known[key] if isinstance(key, str) else key): exact(value)
            for key, value in values.items()
        }
        f, g = (_finite(side.xreplace(values), "at these parameters") for side in self.field)
        return System(self.variables, (f, g), self.domain.subs(values))

    def where(self, *conditions: Any) -> System:
        """The same system on a smaller domain."""
        return replace(self, domain=self.domain.where(*conditions))

    def at(self, point: Sequence[Any]) -> sp.ImmutableMatrix:
        """The two right-hand sides at a point, as a column."""
        return sp.ImmutableMatrix([self._placed(side, point) for side in self.field])

    def jacobian(self, at: Sequence[Any] | None = None) -> sp.ImmutableMatrix:
        f, g = self._derivatives(at, [(1, 0), (0, 1)])
        return sp.ImmutableMatrix([list(f.values()), list(g.values())])

    def trace(self, at: Sequence[Any] | None = None) -> sp.Expr:
        a, _, _, d = self.jacobian(at)
        return tidy(a + d)

    def determinant(self, at: Sequence[Any] | None = None) -> sp.Expr:
        a, b, c, d = self.jacobian(at)
        return tidy(a * d - b * c)

    def taylor(self, at: Sequence[Any] | None, order: int) -> tuple[Taylor, Taylor]:
        """The Taylor coefficients of f and of g, of every degree from 0 to the order."""
        powers = [(i, n - i) for n in range(order + 1) for i in range(n, -1, -1)]
        return self._derivatives(at, powers)

    def along(self, function: sp.Expr) -> sp.Expr:
        """The derivative of a function of the variables along the orbits."""
        pairs = list(zip(self.variables, self.field, strict=True))
        result = tidy(sum(differentiate(function, v) * side for v, side in pairs))

        def numeric(values: Values) -> list[mpmath.mpf]:
            slopes = [numerical_derivative(function, {v: 1}, values) for v in self.variables]
            return [mpmath.fdot(slopes, [evaluate(side, values) for side in self.field])]

        uses = [function, *self.field, *self.variables]
        crosscheck("numerical differentiation along the field", [result], numeric, uses=uses)
        return result

    def _placed(self, expression: sp.Expr, point: Sequence[Any] | None) -> sp.Expr:
        if point is None:
            return tidy(expression)
        values = dict(zip(self.variables, exact_pair(point), strict=True))
        try:
            return tidy(_finite(expression.xreplace(values), f"at {tuple(point)}"))
        except ZeroDivisionError:
            raise InputError(f"the system is not defined at {tuple(point)}") from None

    def _derivatives(
        self, at: Sequence[Any] | None, powers: list[tuple[int, int]]
    ) -> tuple[Taylor, Taylor]:
        x, y = self.variables
        point = self.variables if at is None else exact_pair(at)
        weights = {(i, j): factorial(i) * factorial(j) for i, j in powers}
        f, g = (
            {
                (i, j): self._placed(differentiate(side, *[x] * i, *[y] * j) / weight, at)
                for (i, j), weight in weights.items()
            }
            for side in self.field
        )

        def numeric(values: Values) -> list[mpmath.mpf]:
            here = values | {x: evaluate(point[0], values), y: evaluate(point[1], values)}
            return [
                numerical_derivative(side, {x: i, y: j}, here) / weight
                for side in self.field
                for (i, j), weight in weights.items()
            ]

        route = "numerical differentiation of the field"
        crosscheck(route, [*f.values(), *g.values()], numeric, uses=[*point, *self.parameters])
        return f, g


def _finite(expression: sp.Expr, where: str) -> sp.Expr:
    if expression.has(sp.zoo, sp.nan):
        raise InputError(f"the system is not defined {where}: a denominator vanishes")
    return expression
