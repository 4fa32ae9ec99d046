"""One way of understanding a formula: what it would say, and what it should then equal."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import islice
from math import prod
from typing import Any

import mpmath
import sympy as sp

from cas.algebra.calculus import size
from cas.algebra.domain import Domain
from cas.algebra.numeric import evaluate
from cas.algebra.rational import generators_of, is_zero
from cas.audit.judging.slips import Slip, find_slips
from cas.audit.reading import wording
from cas.audit.reading.definitions import Definition
from cas.audit.reading.scope import Hypothesis, Reading, Scope, value_of
from cas.audit.reading.systems import Found, unwrapped
from cas.claims.formula import entries
from cas.errors import Undecided
from cas.notation.building import substitute
from cas.notation.names import is_name, symbol_latex
from cas.notation.printing import to_latex
from cas.notation.reader import Notation
from cas.notation.syntax import Node

_LARGEST_RADICAND = 120
_TELLING_SIZE = 3


@lru_cache(maxsize=4096)
def _generators(value: sp.Expr) -> list[sp.Expr]:
    return generators_of([value])


def _irrational(value: sp.Expr) -> list[sp.Expr]:
    return [g for g in _generators(value) if g.args and g.free_symbols]


def is_involved(values: Sequence[sp.Expr], equations: Sequence[sp.Expr] = ()) -> bool:
    """Whether there are too many roots, or too deep, to decide anything in a reader's time."""
    inner = [g for value in (*values, *equations) for g in _irrational(value)]
    inner = list(dict.fromkeys(inner))
    if not inner:
        return False
    nested = any(_irrational(argument) for g in inner for argument in g.args)
    degree = prod(g.exp.q if g.is_Pow and g.exp.is_Rational else 3 for g in inner)
    tied = any(map(_irrational, equations))
    return nested or tied or degree > 8 or any(size(g) > _LARGEST_RADICAND for g in inner)


@lru_cache(maxsize=8192)
def _unequal(printed: Any, derived: Any, equations: tuple[sp.Expr, ...]) -> list[int] | None:
    """The entries that differ as they stand; None if they cannot be compared."""
    pairs = list(zip(entries(printed), entries(derived), strict=True))
    sides = [side for pair in pairs for side in pair]
    if any(side.has(sp.zoo, sp.nan, sp.oo, -sp.oo, sp.I) for side in sides):
        return None
    if printed != derived and is_involved(sides, equations):
        return None
    try:
        return [index for index, (one, other) in enumerate(pairs) if not is_zero(one - other)]
    except ZeroDivisionError:
        return None


@lru_cache(maxsize=8192)
def _equal_on(domain: Domain, one: sp.Expr, other: sp.Expr) -> bool:
    return bool(domain.vanishes(one - other).truth)


@lru_cache(maxsize=1024)
def _generic_points(domain: Domain, values: tuple[sp.Expr, ...]) -> list[Any]:
    """Two points as unlike as can be: the sampler often changes just one coordinate."""
    points = list(islice(domain.points(*values, generic=True), 40))
    return points and [points[0], max(points, key=lambda p: sum(p[s] != points[0][s] for s in p))]


@dataclass(frozen=True, eq=False)
class Trial:
    """`printed` should equal `derived` wherever the `equations` hold.

    A formula is confirmed if any of its trials agrees, and can be refuted only by a `final` one
    that has no `doubt`. Unless that trial is `sure`, the two must also be a slip apart.
    """

    scope: Scope
    reading: Reading
    printed: Any
    derived: Any
    equations: tuple[sp.Expr, ...] = ()
    final: bool = True
    sure: bool = False
    doubt: str = ""
    note: str = ""
    system: Found | None = None
    site: Any = None
    tree: Node | None = None
    """The printed side as written, and below, the side that it is compared with."""
    other_tree: Node | None = None
    stand_ins: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """The values that symbols of the trees have taken."""
    implied: tuple[Hypothesis, ...] = ()
    free: tuple[str, ...] = ()
    """Symbols that take either sign."""
    positive: tuple[sp.Expr, ...] = ()
    """Expressions that must be positive for the claim to mean anything."""
    follows: str = ""
    """The id of the wrong result that `derived` is computed from."""
    broader: Trial | None = None
    """The same claim against all the true values at once, where `derived` is just one of them."""
    shown: Any = None
    """The point, where it is the field there that is compared with zero."""
    inputs: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    """Values from the text that `derived` was computed with."""
    excuse: str = ""
    """Why agreement confirms nothing."""
    parts: tuple[str, ...] = ()
    """What the two entries are, where one printed formula was taken apart into them."""
    caution: str = ""
    """A doubt that a single wrong sign or coefficient overrules."""

    @cached_property
    def pairs(self) -> list[tuple[sp.Expr, sp.Expr]]:
        return list(zip(entries(self.printed), entries(self.derived), strict=True))

    @cached_property
    def sides(self) -> list[sp.Expr]:
        return [side for pair in self.pairs for side in pair]

    @cached_property
    def domain(self) -> Domain | None:
        domain = self.scope.domain([*self.sides, *self.positive], self.equations, self.free)
        return domain and domain.where(*(value > 0 for value in self.positive))

    @cached_property
    def has_decimals(self) -> bool:
        return any(re.search(r"\.[0-9]", side.text) for side in self.reading.resolver.sides)

    @cached_property
    def size(self) -> int:
        return sum(map(size, (*self.sides, *self.equations)))

    @cached_property
    def variety(self) -> Domain:
        return Domain(*(sp.Eq(equation, 0, evaluate=False) for equation in self.equations))

    @cached_property
    def is_rational(self) -> bool:
        return all(g.is_Symbol for side in self.sides for g in _generators(side))

    @cached_property
    def wrong(self) -> list[int] | None:
        """The entries that differ; None if the comparison means nothing."""
        unequal = _unequal(self.printed, self.derived, self.equations)
        tied = self.equations or self.scope.orders.assumptions
        guess = self.site is not None and self.site.guessed and not self.final
        constant = not self.printed.free_symbols and self.derived.free_symbols and guess
        if not unequal or ((self.is_rational or constant) and not tied):
            return unequal
        # An identity does not depend on signs, and a domain without them is quicker to search.
        quick = self.is_rational and not self.scope.orders.assumptions
        domain = self.variety if quick else self.domain
        try:
            return (
                None
                if domain is None
                else [i for i in unequal if not _equal_on(domain, *self.pairs[i])]
            )
        except (ZeroDivisionError, Undecided):
            return None

    @property
    def agrees(self) -> bool:
        if self.wrong != [] or self.domain is None:
            return False
        return not (self.equations and (self.doubt.endswith("not defined") or self.is_vacuous))

    @property
    def is_vacuous(self) -> bool:
        """Whether the equations help only by making both sides zero, in a general formula."""
        general = self.site is not None and not self.site.stand_ins and self.shown is None
        if not general or wording.EQUILIBRIUM.search(self.scope.sentence):
            return False
        differing = [one for one, two in self.pairs if one != 0 and not is_zero(one - two)]
        return any(self.variety.vanishes(one).truth for one in differing)

    @property
    def matching(self) -> int:
        """How many entries are right, other than zeros."""
        wrong = self.wrong or ()
        return sum(i not in wrong and one != 0 for i, (one, _) in enumerate(self.pairs))

    @property
    def stated(self) -> Any:
        """What the text gives, even where something computed from it is compared."""
        return self.printed if self.shown is None else self.shown

    @property
    def is_plain_slip(self) -> bool:
        """Whether a sign or a coefficient explains it."""
        return bool(self.slips) and self.slips[0].cost == 1

    @property
    def is_near_miss(self) -> bool:
        """Whether it is so like the truth that no words are needed to say what it was meant to be.

        One entry is wrong, by a slip, and enough is right that this is no coincidence.
        """
        if not self.wrong or not self.slips:
            return False
        if len(self.pairs) == 4:
            return len(self.wrong) == 1 and self.matching >= 2 and self.pairs[self.wrong[0]][0] != 0
        leaves = [sum(not node.args for node in tree.walk()) for tree in self._wrong_trees()]
        return self.slips[0].cost <= 2 and min(leaves, default=0) >= _TELLING_SIZE

    def _wrong_trees(self) -> list[Node]:
        return [tree for index in self.wrong or () if (tree := self.entry_tree(index)) is not None]

    def given(self, hypotheses: Sequence[Hypothesis]) -> Trial:
        words = " and ".join(hypothesis.words for hypothesis in hypotheses)
        equations = (*self.equations, *(hypothesis.equation for hypothesis in hypotheses))
        return replace(self, equations=equations, note=f"{self.note} It uses {words}.".strip())

    @cached_property
    def slips(self) -> list[Slip]:
        """The single edits that repair the first wrong entry, if every wrong entry has one."""
        found = [self.slips_in(index) for index in self.wrong or ()]
        if len(found) == len(self.pairs) == 2:
            for index in (0, 1):
                if found[index] and self._only_passes_on(index):
                    return found[index]
            # With nothing right in a pair, the slip must be in a definition that both entries use.
            # Unless that is a coordinate, only a small slip is evidence.
            trees = [self.entry_tree(index) for index in (0, 1)]
            own = {tree.value for tree in trees if tree is not None and tree.op == "defined"}
            small = {slip.definition for slip in found[0] if slip.cost == 1} - {None}
            shared = {slip.definition for slip in found[1]} & (own | small)
            return [slip for slip in found[0] if slip.definition in shared]
        return found[0] if found and all(found) else []

    def _only_passes_on(self, index: int) -> bool:
        """Whether the other entry of a pair is written in terms of this one, and is right so."""
        own, other = self.entry_tree(index), self.entry_tree(1 - index)
        if own is None or other is None or own.op != "defined":
            return False

        def named(node: Node) -> Node:
            if node.op == "defined" and node.value is own.value:
                return Node("name", value=own.value.name)
            return node._replace(args=tuple(map(named, node.args)))

        known = {**self.scope.values, sp.Symbol(own.value.name): self.pairs[index][1]}
        repaired = substitute(value_of(unwrapped(named(other))), known.get)
        return _unequal(repaired, self.pairs[1 - index][1], ()) == []

    def as_written(self, inlined: Definition | None) -> tuple[str, Notation]:
        """The printed side with its defined names left in, and the notation that expands them."""
        symbols = {symbol for side in self.sides for symbol in side.free_symbols}
        notation, values = Notation(sorted(symbols, key=str)), dict[str, sp.Expr]()
        known, taken = {**self.scope.values, **self.stand_ins}, set(map(str, symbols))

        def named(node: Node) -> Node:
            if node.op != "defined":
                return node._replace(args=tuple(map(named, node.args)))
            name = node.value.name
            holds_slip = inlined is not None and any(part.value is inlined for part in node.walk())
            if holds_slip or node.value.parameters or name in taken or not is_name(name):
                return named(node.args[0])
            values[name] = substitute(value_of(unwrapped(node)), known.get)
            return Node("name", value=name)

        if self.tree is None:
            return to_latex(self.printed), notation
        written = substitute(value_of(named(self.tree)), known.get)
        for name, value in values.items():
            notation = notation.define(symbol_latex(name), value)
        expanded = substitute(
            written, lambda part: values.get(part.name) if part.is_Symbol else None
        )
        # A symbol that cancels once the names are put in has no value in the comparison.
        complete = expanded == self.printed and all(
            values.get(symbol.name, symbol).free_symbols <= one.free_symbols | other.free_symbols
            for entry, (one, other) in zip(entries(written), self.pairs, strict=True)
            for symbol in entry.free_symbols
        )
        return to_latex(written if complete else self.printed), notation

    def entry_tree(self, index: int) -> Node | None:
        return _entry(self.tree, index) if len(self.pairs) > 1 else self.tree

    def slips_in(self, index: int) -> list[Slip]:
        printed, derived = self.pairs[index]
        other = _entry(self.other_tree, index) if len(self.pairs) > 1 else self.other_tree
        found = []
        for tree, target in ((self.entry_tree(index), derived), (other, printed)):
            if tree is not None and (samples := self._samples(tree, target)):
                with mpmath.workdps(60):
                    found += find_slips(tree, *samples)
        return sorted(found, key=lambda slip: slip.cost)

    def _samples(self, tree: Node, target: sp.Expr) -> tuple[Any, list[dict[str, Any]]] | None:
        known = {**self.scope.values, **self.stand_ins}
        symbols = sorted({*map(sp.Symbol, tree.names()), *target.free_symbols}, key=str)
        values = [known.get(symbol, symbol) for symbol in symbols]
        domain = self.scope.domain([*values, *self.sides], self.equations, self.free)
        if domain is None or not (chosen := _generic_points(domain, (*values, *self.sides))):
            return None
        with mpmath.workdps(60):
            try:
                at = [
                    {s.name: evaluate(v, point) for s, v in zip(symbols, values, strict=True)}
                    for point in chosen
                ]
                return tuple(evaluate(target, point) for point in chosen), at
            except (ValueError, ZeroDivisionError, Undecided):
                return None


def _entry(tree: Node | None, index: int) -> Node | None:
    """The tree of one entry of a matrix or a pair, with any factor that stands before it."""
    if tree is None or tree.op == "list":
        return tree and tree.args[index]
    if tree.op == "matrix":
        return [entry for row in tree.args for entry in row.args][index]
    inner = [(place, _entry(arg, index)) for place, arg in enumerate(tree.args)]
    found = [(place, entry) for place, entry in inner if entry is not None]
    if tree.op not in ("mul", "neg", "div") or len(found) != 1:
        return None
    place, entry = found[0]
    return tree._replace(args=(*tree.args[:place], entry, *tree.args[place + 1 :]))
