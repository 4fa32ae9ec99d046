"""Everything that the manuscript has said by the time it reaches one statement."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import takewhile
from typing import Any, NamedTuple

import sympy as sp

from cas.algebra.domain import Domain
from cas.algebra.rational import generators_of
from cas.audit.reading import phrases, wording
from cas.audit.reading.definitions import MAX_NODES, Definition, Definitions, Resolver, equal_sides
from cas.audit.reading.directives import Orders
from cas.audit.reading.document import Document, Statement
from cas.audit.reading.mentions import Point, quantity_in
from cas.audit.reading.sides import is_number, lone_name, names_in, tokens_of
from cas.audit.reading.systems import Found, derivative_of, unwrapped
from cas.audit.reading.values import Valuations, valuations
from cas.errors import NotationError, Undecided
from cas.notation.building import substitute
from cas.notation.plain import to_sympy
from cas.notation.syntax import Node

_MOST_READINGS = 8
_MOST_SYSTEMS = 5
_MOST_HYPOTHESES = 8
_LARGEST_HYPOTHESIS = 300
_IFF = re.compile(r"[\s,]*(?:and only if[\s,]*)?")
_DECAY = re.compile(r"e\s*\^\s*\{\s*-\s*\\lambda")
_NEW_VARIABLE = re.compile(r"[uvwxyzUVXY]|xi|eta")


class Reading(NamedTuple):
    """Some sides, under one choice of definitions."""

    trees: tuple[Node, ...]
    values: tuple[Any, ...]
    resolver: Resolver


class Hypothesis(NamedTuple):
    """An equation that the author may have used. A `near` one is stated in the same block."""

    equation: sp.Expr
    words: str
    near: bool


@lru_cache(maxsize=4096)
def value_of(tree: Node) -> Any:
    return to_sympy(tree)


@lru_cache(maxsize=4096)
def _equations(definitions: Definitions, other: Statement, fixed: frozenset[str]) -> list[sp.Expr]:
    """What a statement would say if it were a hypothesis, as expressions that vanish."""
    conditional = wording.CONDITION.search(definitions.document.before(other)[-60:])
    equations = []
    for run in equal_sides(other):
        sides = [other.sides[index] for index in run]
        for left in sides[:-1] if is_number(sides[-1]) else sides[:-1][:1]:
            name = lone_name(tokens_of(left))
            defines = name and name not in fixed and not is_number(sides[-1])
            if derivative_of(tokens_of(left)) or (defines and not conditional):
                continue
            if (quantity := quantity_in(left)) and quantity.kind != "jacobian":
                continue
            resolver = Resolver(definitions, other, fixed, limit=_LARGEST_HYPOTHESIS)
            try:
                trees = [unwrapped(resolver.resolve(side)) for side in (left, sides[-1])]
                if not any(node.op == "matrix" for tree in trees for node in tree.walk()):
                    equations.append(value_of(Node("add", (trees[0], Node("neg", (trees[1],))))))
            except NotationError:
                continue
    return [equation for equation in equations if not equation.is_Matrix and _is_plain(equation)]


def _is_plain(equation: sp.Expr) -> bool:
    return all(g.is_Symbol or not g.free_symbols for g in generators_of([equation]))


@lru_cache(maxsize=4096)
def _domain(
    values: tuple[sp.Expr, ...],
    equations: tuple[sp.Expr, ...],
    assumed: tuple[Any, ...],
    unsigned: frozenset[str],
) -> Domain | None:
    base = Domain(*assumed, *(sp.Eq(equation, 0, evaluate=False) for equation in equations))
    symbols = {symbol for value in (*values, *equations) for symbol in value.free_symbols}
    signed = sorted((symbol for symbol in symbols if symbol.name not in unsigned), key=str)
    for conditions in ([s > 0 for s in signed], [sp.Ne(s, 0) for s in signed], []):
        domain = base.where(*conditions)
        try:
            if equations and not domain.exists(thorough=False).truth:
                continue
            if next(domain.points(*values, *equations, sp.S.One), None) is not None:
                return domain
        except (ZeroDivisionError, Undecided):
            return None
    return None


@dataclass(frozen=True, eq=False)
class Scope:
    """`systems` are those that could be meant, the likeliest first; `named` if the text says so."""

    statement: Statement
    definitions: Definitions
    orders: Orders
    systems: tuple[Found, ...]
    named: bool
    points: tuple[Point, ...]
    unsigned: frozenset[str]
    _fixed: dict[Found | None, frozenset[str]] = field(default_factory=dict, init=False)

    @property
    def document(self) -> Document:
        return self.definitions.document

    @cached_property
    def before(self) -> str:
        return self.document.before(self.statement)

    @cached_property
    def sentence(self) -> str:
        return self.before + " " + self.document.after(self.statement)

    @cached_property
    def speaks_of_a_case(self) -> bool:
        """Whether its sentence substitutes, or sets a condition that is more than an inequality."""
        document, start = self.document, self.statement.position - len(self.before)
        for cue in wording.SUBSTITUTION.finditer(self.sentence):
            place = start + cue.end()
            following = document.between(place, place + 20)[:1]
            bound = following and following[0].relations and "=" not in following[0].relations
            direct = bound and _IFF.fullmatch(document.prose, place, following[0].position)
            if not direct or cue[0].lower() not in ("if", "when", "for", "case"):
                return True
        return False

    @cached_property
    def is_plain(self) -> bool:
        """Whether a directive, or else only routine words, lead up to it."""
        return bool(self.orders.word) or phrases.is_routine(self.before)

    def hints_at_a_case(self, names: set[str]) -> bool:
        """Whether this sentence or the last may give these symbols values in words."""
        document, statement = self.document, self.statement
        given = self.systems[0].statements[-1].position if self.systems else 0
        start = max(document.start(document.sentences, statement, back=1), given + 1)
        mentions = document.between(start, statement.position)[-20:]
        if any(not m.relations and lone_name(tokens_of(m.sides[0])) in names for m in mentions):
            return (
                wording.VALUE_IN_WORDS.search(document.prose, start, statement.position) is not None
            )
        last = document.prose[start : statement.position]
        if wording.RESCALED.search(self.since(self.systems[0]) if self.systems else ""):
            return True
        return bool(wording.CASE_IN_WORDS.search(self.sentence) or wording.NORMALISED.search(last))

    @cached_property
    def block(self) -> str:
        return self.document.block(self.statement)

    @cached_property
    def usable(self) -> list[Found]:
        return [found for found in self.systems if not found.reason]

    @cached_property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        return {sp.Symbol(name): value_of(tree) for name, tree in self.orders.values}

    def valued(self, value: Any) -> Any:
        return substitute(value, self.values.get) if self.values else value

    def fixed(self, found: Found | None = None) -> frozenset[str]:
        """The symbols of a system, which stand for themselves whatever is said of them."""
        found = found or next(iter(self.usable), None)
        if found not in self._fixed:
            self._fixed[found] = self._fixed_for(found)
        return self._fixed[found]

    def _fixed_for(self, found: Found | None) -> frozenset[str]:
        own = found.symbols if found else frozenset()
        others = {name for system in self.usable[:_MOST_SYSTEMS] for name in system.symbols} - own
        numbers = {
            name
            for name in others & self.definitions.valued
            if any(is_number(d.text) for d in self.definitions.of(name, self.statement)[:1])
        }
        return own | numbers | {name for name, _ in self.orders.values}

    def is_explained(self, name: str, recently: bool = False) -> bool:
        """Whether a name has a definition by the end of the statement's "where" clause."""
        statement, document = self.statement, self.document
        start = document.start(document.sentences, statement, back=2) if recently else 0
        for likeliest in self.definitions.of(name, statement)[:1]:
            own = likeliest.statement
            if own.position > statement.position:
                return self.definitions.explains(own, statement)
            return own.position >= start and not likeliest.passing
        return False

    def read(
        self,
        texts: Sequence[str],
        fixed: frozenset[str],
        choices: Mapping[str, Definition] | None = None,
        limit: int = MAX_NODES,
    ) -> Reading:
        resolver = Resolver(self.definitions, self.statement, fixed, choices or {}, limit)
        trees = tuple(map(resolver.resolve, texts))
        return Reading(trees, tuple(self.valued(value_of(unwrapped(t))) for t in trees), resolver)

    def readings(
        self, texts: Sequence[str], fixed: frozenset[str], limit: int = MAX_NODES
    ) -> Iterator[Reading]:
        """The likeliest reading; then others, with one name, or one display's names, redefined."""
        first = self.read(texts, fixed, limit=limit)
        yield first
        others = list(dict.fromkeys(first.resolver.others))
        formulas = dict.fromkeys(d.statement.formula for d in others)
        choices = [{d.name: d for d in others[::-1] if d.statement.formula == f} for f in formulas]
        choices = [choice for choice in choices if len(choice) > 1] + [{d.name: d} for d in others]
        for choice in choices[:_MOST_READINGS]:
            try:
                yield self.read(texts, fixed, choice, min(limit, 2 * first.resolver.nodes + 400))
            except (NotationError, ZeroDivisionError):
                continue

    def domain(
        self, values: Sequence[sp.Expr], equations: Sequence[sp.Expr], free: Iterable[str] = ()
    ) -> Domain | None:
        """Where a claim is judged: with its symbols positive, if that leaves any point."""
        assumed = tuple(self.valued(value_of(tree)) for tree in self.orders.assumptions)
        return _domain(tuple(values), tuple(equations), assumed, self.unsigned.union(free))

    def hypotheses(self, symbols: set[sp.Symbol], fixed: frozenset[str]) -> list[Hypothesis]:
        """The stated equations that bear on these symbols, the nearest first."""
        document, statement = self.document, self.statement
        end = document.end(document.sentences, statement)
        block = document.start(document.blocks, statement)
        recent = document.start(document.sentences, statement, back=1)
        variables = {name for found in self.systems for name in found.variables}
        stated = document.between(max(statement.position - 30_000, 0), end)[-200:]
        found: dict[sp.Expr, Hypothesis] = {}
        names = {symbol.name for symbol in symbols}
        # A solution is not right because the equation that it should solve can be imposed on it.
        fixed |= {name for side in statement.sides[:1] if (name := lone_name(tokens_of(side)))}
        for other in sorted(
            (s for s in stated if "=" in s.relations),
            key=lambda s: abs(s.position - statement.position),
        ):
            written = frozenset().union(*map(names_in, other.sides))
            idle = other is self.statement or not (written & names or written - fixed)
            for equation in () if idle else _equations(self.definitions, other, fixed):
                equation = self.valued(equation)
                local = any(symbol.name in variables for symbol in equation.free_symbols)
                if equation.free_symbols & symbols and not (local and other.position < recent):
                    words = f"${other.text}$ ({other.place})"
                    found.setdefault(equation, Hypothesis(equation, words, other.position >= block))
            if len(found) >= _MOST_HYPOTHESES:
                break
        return list(found.values())

    def valuations(self, symbols: Iterable[sp.Symbol]) -> Valuations:
        return valuations(self.definitions, self.statement, tuple(sorted(symbols, key=str)))

    def covering(
        self, text: str, free: Iterable[str] = (), first: Found | None = None
    ) -> list[Found]:
        """The readable systems that have most of a side's symbols, the likeliest first."""
        systems = [
            found for found in dict.fromkeys((first, *self.systems)) if found and found.trees
        ]
        common = frozenset(name for found in systems for name in found.symbols)
        names = names_in(text) - set(free)
        likeliest = [d for name in names for d in self.definitions.of(name, self.statement)[:1]]
        bodies = {
            definition.name: definition.text
            for definition in likeliest
            if not (self.definitions.is_distant(definition, self.statement) or definition.passing)
        }
        hidden = [names_in(bodies[name]) for name in bodies.keys() - common]
        names = names.union(*hidden) & common
        defined = {name for name, body in bodies.items() if not is_number(body)}
        lacking = {found: len(names - defined - found.symbols) for found in systems}
        fewest = min(lacking.values(), default=0)
        chosen = [found for found in systems if lacking[found] == fewest]
        chosen.sort(
            key=lambda found: (bool(found.reason), found is not first, len(names - found.symbols))
        )
        return chosen[:_MOST_SYSTEMS]

    def rivals(self, found: Found, symbols: set[str], since: int) -> list[Found]:
        """The systems that cannot be analysed, but that a formula in these symbols could be about.

        `since` is where the formula's point was given: a later change of variables leaves it alone.
        """
        return [
            rival
            for rival in takewhile(lambda system: system is not found, self.systems)
            if rival.reason
            and (self.named or symbols <= rival.symbols or "function" in rival.reason)
            and (self.named or rival.position < since or rival.variables[:2] == found.variables)
        ]

    def seems_changed(self, found: Found) -> bool:
        """Whether the text has just changed the system or its variables, and printed no new one."""
        document, statement = self.document, self.statement
        given = found.statements[-1].position
        since = self.before[given - statement.position :]
        if wording.CHANGED_SYSTEM.search(since):
            return True
        if phrases.sets_a_scene(since) or self.has_left(found):
            return True
        if wording.OTHER_SYSTEM.search(since + document.after(statement)):
            return True
        start = max(document.start(document.sentences, statement, back=1), given + 1)
        for other in document.between(start, statement.position)[-10:]:
            if _DECAY.search(other.text):
                return True
            sides = [names_in(side) for side in other.sides]
            if other.relations == ("=",) and lone_name(tokens_of(other.sides[0])):
                for old, new in (sides, sides[::-1]):
                    fresh = any(map(_NEW_VARIABLE.fullmatch, new - found.symbols))
                    if fresh and len(old & set(found.variables)) == 1 and len(old | new) <= 4:
                        return True
        return False

    def since(self, found: Found, start: int = 0) -> str:
        """The prose between the system, or a later start, and the statement."""
        end = self.statement.position
        return self.document.prose[max(found.statements[-1].position, start, end - 6000) : end]

    def has_moved_origin(self, found: Found) -> bool:
        return bool(wording.TO_ORIGIN.search(self.since(found, self.statement.position - 1500)))

    def is_on_a_variant(self, found: Found) -> bool:
        """Whether the section may have gone on to a variant of the system without printing it."""
        document = self.document
        explained = document.end(document.paragraphs, found.statements[-1])
        start = max(document.start(document.sections, self.statement), explained)
        return bool(wording.VARIANT.search(self.since(found, start)))

    def has_left(self, found: Found) -> bool:
        """Whether the section has replaced one of the system's symbols, or turned to a map."""
        document, end = self.document, self.statement.position
        prose = self.since(found, document.start(document.sections, self.statement))
        places = [end - len(prose) + cue.end() for cue in wording.REPLACED.finditer(prose)]
        replaced = [other for place in places for other in document.between(place, place + 1)]
        if any(lone_name(tokens_of(other.text)) in found.symbols for other in replaced):
            return True
        maps = [end - len(prose) + cue.end() for cue in wording.OTHER_DYNAMICS.finditer(prose)]
        following = [other for place in maps for other in document.between(place, place + 20)]
        return any(other.displayed for other in following)

    def is_beside(self, found: Found) -> bool:
        """Whether no other example can have begun since the system was given."""
        between = self.document.prose[found.statements[-1].position : self.statement.position]
        parameters = [sp.Symbol(name) for name in found.symbols - {*found.variables}]
        own_values = bool(parameters) and self.valuations(parameters).certain
        fresh = wording.NEW_EXAMPLE.search(between) and not own_values
        return (self.named and found is self.systems[0]) or (found is self.systems[0] and not fresh)
