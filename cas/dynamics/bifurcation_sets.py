"""Families of equilibria with symbolic parameters, and the sets on which they bifurcate."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import comb, prod

import mpmath
import sympy as sp
from sympy.logic.boolalg import Boolean

from cas.algebra.calculus import differentiate, numerical_derivative, size
from cas.algebra.crosscheck import Values, crosscheck
from cas.algebra.domain import Decision, Domain
from cas.algebra.numeric import evaluate
from cas.algebra.polynomials import Polynomial, coefficients, irreducible_factors
from cas.algebra.rational import (
    Ring,
    coefficient_list,
    factor,
    factors,
    is_zero,
    numerator_denominator,
    reduce_modulo,
    solve_linear,
)
from cas.dynamics.equilibria import Family, fresh_symbol
from cas.dynamics.system import Pair, System
from cas.errors import Undecided

_LARGEST_RESULTANT = 200_000


@dataclass(frozen=True)
class Branch:
    """The equilibria at `point` where the `equations` hold and the parameters are as `solved`.

    `unknown` is the symbol x* for a root of the family's polynomial, if it has one.
    """

    system: System
    point: Pair
    unknown: sp.Symbol | None = None
    equations: tuple[sp.Expr, ...] = ()
    solved: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()

    @classmethod
    def of(cls, system: System, family: Family) -> Branch:
        if family.polynomial is None:
            return cls(system, family.point)
        star = fresh_symbol(f"{family.unknown.name}__star", system)
        x, y, polynomial = (
            e.xreplace({family.unknown: star}) for e in (*family.point, family.polynomial)
        )
        return cls(system, (x, y), star, (polynomial,))

    @property
    def at(self) -> dict[sp.Symbol, sp.Expr]:
        return dict(zip(self.system.variables, self.point, strict=True))

    @cached_property
    def region(self) -> Domain:
        """Where the point is in the system's domain, the equations aside."""
        values = self.at | dict(self.solved)
        sides = [(c, c.lhs - c.rhs) for c in self.system.domain.conditions if c.is_Relational]
        placed = [
            _relation(factor(side.xreplace(values)), c.rel_op) if c.has(*values) else c
            for c, side in sides
        ]
        return Domain(
            *placed,
            *(c.xreplace(values) for c in self.system.domain.conditions if not c.is_Relational),
        )

    @cached_property
    def tied(self) -> Domain:
        """The equations, with only those inequalities that give a symbol its sign."""
        signs = [
            c for c in self.region.conditions if c.is_Relational and c.lhs.is_Symbol and c.rhs == 0
        ]
        return Domain(*signs, *(sp.Eq(equation, 0) for equation in self.equations))

    def exists(self, condition: Boolean = sp.true) -> Decision:
        """Whether there are such equilibria in the domain, with the condition as well."""
        every = sp.And(*self.region.where(self.tied, condition).conditions)
        return self.tied.exists(every, thorough=False)

    def place(self, expression: sp.Expr) -> sp.Expr:
        """A function of the variables, the parameters and the unknown, on the branch."""
        placed = expression.xreplace(self.at).xreplace(dict(self.solved))
        if placed.has(sp.zoo, sp.nan):
            raise ZeroDivisionError("a denominator vanishes on the branch")
        return factor(placed)

    def vanishes(self, expression: sp.Expr) -> bool:
        """Whether it is evidently zero all along the branch."""
        rest = numerator_denominator(self.place(expression))[0]
        for equation in self.equations:
            symbol = min(equation.free_symbols, key=lambda s: (s != self.unknown, s.name))
            rest = numerator_denominator(reduce_modulo(rest, equation, symbol))[0]
        return is_zero(rest)

    @cached_property
    def jacobian(self) -> sp.ImmutableMatrix:
        """Without the terms that vanish with a nullcline, as one writes it by hand."""
        rows = []
        for side in self.system.field:
            curve = next((c for c, _ in factors(side) if self.vanishes(c)), side)
            rest = factor(side / curve) if curve != 0 else curve
            top, bottom = numerator_denominator(rest)
            if self.vanishes(top):
                rows.append([sp.S.Zero] * 2)
            else:
                rows.append([self._slope(top / bottom, curve, v) for v in self.system.variables])
        matrix = sp.ImmutableMatrix(rows)

        def numeric(values: Values) -> list[mpmath.mpf]:
            here = values | {s: evaluate(e, values) for s, e in (*self.at.items(), *self.solved)}
            field, variables = self.system.field, self.system.variables
            return [numerical_derivative(side, {v: 1}, here) for side in field for v in variables]

        uses = [self.place(symbol) for symbol in (*self.system.variables, *self.system.parameters)]
        crosscheck("numerical differentiation of the field", list(matrix), numeric, self.tied, uses)
        return matrix

    def _slope(self, rest: sp.Expr, curve: sp.Expr, variable: sp.Symbol) -> sp.Expr:
        slope = differentiate(curve, variable)
        return sp.S.Zero if self.vanishes(slope) else self.place(rest * slope)

    @cached_property
    def trace(self) -> sp.Expr:
        trace = factor(self.jacobian.trace())
        return sp.S.Zero if self.vanishes(trace) else trace

    @cached_property
    def determinant(self) -> sp.Expr:
        a, b, c, d = self.jacobian
        return factor(a * d - b * c)

    @property
    def triangular(self) -> bool:
        return 0 in (self.jacobian[1], self.jacobian[2])

    def open_factors(self, expression: sp.Expr) -> list[sp.Expr]:
        """The factors of the numerator that may vanish."""
        return [p for p, _ in factors(expression) if self.region.evident_sign(p) is None]

    def where_zero(self, *expressions: sp.Expr) -> Iterator[Branch]:
        """The parts on which these vanish too, solved for as many symbols as are linear.

        The cases in which a coefficient of such a symbol vanishes are left out.
        """
        if not expressions:
            yield self
            return
        first, *rest = expressions
        parts = [self] if self.vanishes(first) else self._parts(self.place(first))
        for part in parts:
            yield from part.where_zero(*rest)

    def _parts(self, expression: sp.Expr) -> Iterator[Branch]:
        for equation in self.open_factors(expression):
            yield from replace(self, equations=(*self.equations, equation))._solved()

    def _solved(self) -> Iterator[Branch]:
        options = [
            (self._cost(equation, symbol), symbol.name, index, symbol)
            for index, equation in enumerate(self.equations)
            for symbol in equation.free_symbols
            if len(coefficient_list(equation, symbol)) == 2
        ]
        if not options:
            yield self
            return
        *_, index, symbol = min(options)
        value = {symbol: solve_linear(self.equations[index], symbol)}
        others = self.equations[:index] + self.equations[index + 1 :]
        try:
            x, y, *values = (
                _finite(e.xreplace(value)) for e in (*self.point, *(e for _, e in self.solved))
            )
            solved = (*zip(dict(self.solved), values, strict=True), *value.items())
            smaller = Branch(self.system, (x, y), self.unknown, (), solved)
            poles = [numerator_denominator(side)[1] for side in self.system.field]
            if any(map(smaller.vanishes, poles)) or sp.false in smaller.region.conditions:
                return
        except (ZeroDivisionError, TypeError):  # SymPy will not compare an infinite value
            return
        for part in smaller.where_zero(*others):
            yield from part._solved()

    def _cost(self, equation: sp.Expr, symbol: sp.Symbol) -> tuple[int, ...]:
        lead = coefficient_list(equation, symbol)[1]
        doubtful = len(self.open_factors(lead))
        elsewhere = sum(e.has(symbol) for e in (*self.equations, *self.point))
        return (
            (symbol == self.unknown) != (equation.free_symbols == {symbol}),
            doubtful,
            elsewhere,
            size(lead),
        )

    def lies_on(self, other: Branch) -> bool:
        """Whether these equilibria are among those of a whole family."""
        pairs = list(zip(other.point, self.point, strict=True))
        root = {theirs: mine for theirs, mine in pairs if theirs == other.unknown}
        if other.unknown is not None and not root:
            return False
        gaps = [theirs.xreplace(root) - mine for theirs, mine in pairs]
        try:
            return all(map(self.vanishes, [*gaps, *(e.xreplace(root) for e in other.equations)]))
        except ZeroDivisionError:
            return False

    @property
    def relations(self) -> list[Boolean]:
        solved = (sp.Eq(symbol, value, evaluate=False) for symbol, value in self.solved)
        return [*solved, *(sp.Eq(equation, 0) for equation in self.equations)]

    def eliminated(self, test: sp.Expr, part: Branch) -> sp.Expr:
        """The equation in the parameters alone of the part of this family on which `test` is 0."""
        (polynomial,), unknown = self.equations, self.unknown
        ring = Ring.of(polynomial, test)
        pair, index = [ring.polynomial(polynomial), ring.polynomial(test)], ring.index(unknown)
        if _resultant_size(pair, index) > _LARGEST_RESULTANT:
            raise Undecided("the resultant is too long to be of use; give some parameters values")
        resultant = pair[0].resultant(pair[1], index)
        found = [ring.expression(p) for p, _ in irreducible_factors(resultant)[1]]
        found = [p for p in found if self.region.evident_sign(p) is None]
        point = next(part.tied.points(*dict(part.solved).values(), *found, generic=True), None)
        if point is None:
            raise Undecided("no point of the set was found at which to check its equation")
        return sp.Mul(*(p for p in found if _is_noise(p, point, dict(part.solved))))


def _is_noise(
    polynomial: sp.Expr, point: Mapping[sp.Symbol, sp.Expr], solved: Mapping[sp.Symbol, sp.Expr]
) -> bool:
    """Whether the value at a generic point of a part shrinks with the rounding error."""
    sizes = []
    for digits in (100, 300):
        with mpmath.workdps(digits):
            values = {symbol: evaluate(value) for symbol, value in point.items()}
            values |= {symbol: evaluate(value, values) for symbol, value in solved.items()}
            sizes.append(abs(evaluate(polynomial, values)))
    return bool(sizes[0] == 0 or sizes[1] < sizes[0] * 1e-100)


def _resultant_size(pair: Sequence[Polynomial], index: int) -> int:
    """A bound for the number of terms, by the degrees or by the products of coefficients."""
    one, other = ([int(k) for k in p.degrees()] for p in pair)
    m, n = one[index], other[index]
    box = prod(
        n * a + m * b + 1 for k, (a, b) in enumerate(zip(one, other, strict=True)) if k != index
    )
    widths = [max(map(len, coefficients(p, index))) for p in pair]
    return min(box, comb(widths[0] + n, n) * comb(widths[1] + m, m) * (m + 1) * (n + 1))


def _relation(side: sp.Expr, operator: str) -> Boolean:
    return sp.Rel(side, 0, operator, evaluate=bool(side.is_Rational))


def _finite(expression: sp.Expr) -> sp.Expr:
    if expression.has(sp.zoo, sp.nan):
        raise ZeroDivisionError("a denominator vanishes on the branch")
    return factor(expression)
