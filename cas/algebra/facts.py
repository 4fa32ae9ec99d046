"""Signs that follow from a set of inequalities without a solver."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Any

from flint import fmpq_mpoly_ctx

from cas.algebra.formulas import (
    ANY,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    Atom,
    Formula,
    Signs,
    atoms,
    conjuncts,
    join,
    rewritten,
    scaled,
)
from cas.algebra.polynomials import (
    Polynomial,
    coefficients,
    irreducible_factors,
    number_sign,
    variables,
)
from cas.algebra.rational import Quotient

_LARGEST_EXPANSION = 20_000

Slack = tuple[Any, dict[int, Signs], list[tuple[int, Quotient]]]


class _Key:
    """Makes a value hashable by its text, since FLINT's polynomials are not."""

    def __init__(self, value: Any, *text: Any) -> None:
        self.value, self._text = value, tuple(map(str, text))

    def __hash__(self) -> int:
        return hash(self._text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Key) and self._text == other._text


def _factors(polynomial: Polynomial) -> tuple[Any, list[tuple[Polynomial, int]]]:
    """The same few polynomials come up in every question about a domain."""
    return _remembered_factors(_Key(polynomial, polynomial.context().nvars(), polynomial))


@lru_cache(maxsize=1024)
def _remembered_factors(key: _Key) -> tuple[Any, list[tuple[Polynomial, int]]]:
    return irreducible_factors(key.value)


def _termwise(polynomial: Polynomial, signs: dict[int, Signs]) -> Signs:
    """The possible signs of a sum, if all its terms lie on one side of zero."""
    used = [(i, signs.get(i, ANY)) for i in variables(polynomial) if signs.get(i) != POSITIVE]
    found: set[int] = set()
    strict = False
    for powers, value in polynomial.terms():
        term = frozenset({number_sign(value)})
        for index, possible in used:
            if powers[index]:
                term = scaled(term, frozenset(sign ** int(powers[index]) for sign in possible))
        found |= term
        strict = strict or 0 not in term
        if found >= NONZERO:
            return ANY
    return frozenset(found - {0} if strict else found) or ZERO


class Facts:
    """What the atoms of a conjunction say about the signs of other polynomials."""

    def __init__(self, formula: Formula, context: Any) -> None:
        self._context = context
        self._atoms = [part for part in conjuncts(formula) if isinstance(part, Atom)]
        self._known: dict[str, Signs] = {}
        for atom in self._atoms:
            constant, factors = _factors(atom.polynomial)
            if len(factors) == 1 and factors[0][1] == 1:
                self._learn(factors[0][0], scaled(atom.signs, frozenset({number_sign(constant)})))
            elif 0 not in atom.signs:
                for factor, _ in factors:
                    self._learn(factor, NONZERO)
        self.variable_signs = {
            index: self._known.get(str(generator), ANY)
            for index, generator in enumerate(context.gens())
        }
        self._settled: dict[str, Signs] = {}

    def _learn(self, factor: Polynomial, signs: Signs) -> None:
        self._known[str(factor)] = self._known.get(str(factor), ANY) & signs

    def factor_signs(self, factor: Polynomial) -> Signs:
        """The signs that an irreducible factor may have, as far as is known."""
        key = str(factor)
        if key not in self._settled:
            signs = self._known.get(key, ANY) & _termwise(factor, self.variable_signs)
            if len(signs) > 1:
                signs &= self._slack_signs(factor)
            self._settled[key] = signs
        return self._settled[key]

    def signs(self, polynomial: Polynomial) -> Signs:
        if polynomial.is_zero():
            return ZERO
        constant, factors = _factors(polynomial)
        signs = frozenset({number_sign(constant)})
        for factor, power in factors:
            signs = scaled(signs, frozenset(s ** int(power) for s in self.factor_signs(factor)))
        return signs

    def simplified(self, atom: Atom) -> Formula:
        """The same condition where the facts hold, without the factors of known sign."""
        if atom.polynomial.is_zero():
            return 0 in atom.signs
        constant, factors = _factors(atom.polynomial)
        sign, rest, possible = number_sign(constant), self._context.constant(1), POSITIVE
        for factor, power in factors:
            known = frozenset(s ** int(power) for s in self.factor_signs(factor))
            if known in (POSITIVE, NONZERO - POSITIVE):
                sign *= min(known)
            elif known != NONZERO or atom.signs not in (ZERO, NONZERO):
                rest *= factor ** (1 if atom.signs in (ZERO, NONZERO) else 2 - int(power) % 2)
                possible = scaled(possible, known)
        wanted = scaled(atom.signs, frozenset({sign}))
        if possible <= wanted or not possible & wanted:
            return possible <= wanted
        return Atom(rest, wanted)

    def _slack_signs(self, polynomial: Polynomial) -> Signs:
        wider, signs, bounds = self._slack
        if not bounds:
            return ANY
        polynomial = polynomial.compose(*wider.gens()[: self._context.nvars()], ctx=wider)
        for variable, value in bounds:
            if len(polynomial) * len(value.numerator) > _LARGEST_EXPANSION:
                return ANY
            polynomial = _substituted(polynomial, variable, value)
        return _termwise(polynomial, signs)

    @cached_property
    def _slack(self) -> Slack:
        sided = [a for a in self._atoms if len(a.signs & NONZERO) == 1 and len(a.polynomial) > 1]
        sided.sort(key=lambda atom: len(atom.polynomial))
        text = [(str(atom.polynomial), sorted(atom.signs)) for atom in sided]
        signs = [sorted(signs) for signs in self.variable_signs.values()]
        return _slack(_Key((sided, self.variable_signs), text, signs))


@lru_cache(maxsize=256)
def _slack(key: _Key) -> Slack:
    """Substitutions under which inequalities become "this variable is positive".

    A lower bound v > b becomes v = b + t, and 0 < v < b becomes v = b t / (t + s). They cover
    the set, so a polynomial whose new coefficients are all positive is positive on it.
    """
    sided, signs = key.value[0], dict(key.value[1])
    count = len(signs)
    wider = fmpq_mpoly_ctx.get(("z", count + len(sided)), "lex")
    bounds: list[tuple[int, Quotient]] = []
    for spare, atom in enumerate(sided, start=count):
        polynomial = atom.polynomial.compose(*wider.gens()[:count], ctx=wider)
        polynomial *= min(atom.signs - ZERO)
        for variable, value in bounds:
            polynomial = _substituted(polynomial, variable, value)
        if len(polynomial) > 200:
            continue
        signs[spare] = NONNEGATIVE if 0 in atom.signs else POSITIVE
        if bound := _bound(_without_positive_factors(polynomial, signs), signs, spare):
            bounds.append(bound)
    return wider, signs, bounds


def propagated(formula: Formula, known: Formula, context: Any) -> Formula:
    """The same condition where `known` holds, each conjunct simplified by all the others."""
    while True:
        parts = list(conjuncts(formula))
        for index, part in enumerate(parts):
            others = join(True, [known, *parts[:index], *parts[index + 1 :]])
            if others is False:
                return False
            parts[index] = rewritten(part, Facts(others, context).simplified)
        shorter = join(True, parts)
        if isinstance(shorter, bool) or len(list(atoms(shorter))) >= len(list(atoms(formula))):
            return shorter
        formula = shorter


def _without_positive_factors(polynomial: Polynomial, signs: dict[int, Signs]) -> Polynomial:
    for factor, power in _factors(polynomial)[1]:
        if _termwise(factor, signs) == POSITIVE:
            polynomial = polynomial / factor ** int(power)
    return polynomial


def _bound(
    positive: Polynomial, signs: dict[int, Signs], spare: int
) -> tuple[int, Quotient] | None:
    """Read `positive` > 0 as a bound on one variable, and update the signs to match."""
    context = positive.context()
    if _termwise(positive, signs) <= NONNEGATIVE:
        return None
    linear = [(v, coefficients(positive, v)) for v in variables(positive)]
    linear = [(v, terms) for v, terms in linear if len(terms) == 2]
    for v, (rest, slope) in linear:
        unsigned = not signs[v] <= NONNEGATIVE
        if _termwise(slope, signs) == POSITIVE and (
            unsigned or _termwise(-rest, signs) <= NONNEGATIVE
        ):
            return v, Quotient(slope * context.gen(spare) - rest, slope)
    for v, (rest, slope) in linear:
        if signs[v] <= NONNEGATIVE and _termwise(-slope, signs) == POSITIVE:
            t = context.gen(v)
            if _termwise(rest, signs) == POSITIVE:
                return v, Quotient(rest * t, -slope * (t + context.gen(spare)))
    return None


def _substituted(polynomial: Polynomial, variable: int, value: Quotient) -> Polynomial:
    """The numerator after the substitution; the value's denominator is positive."""
    if polynomial.degrees()[variable] < 1:
        return polynomial
    *lower, total = coefficients(polynomial, variable)
    scale = polynomial.context().constant(1)
    for term in reversed(lower):
        scale *= value.denominator
        total = total * value.numerator + term * scale
    return total
