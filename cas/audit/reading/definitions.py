"""The names that a manuscript defines, and what a formula means once they are put in."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from cas.audit.reading import wording
from cas.audit.reading.document import Document, Statement
from cas.audit.reading.sides import (
    Side,
    Tokens,
    application,
    bracketed,
    components,
    derivative,
    is_number,
    latex_of,
    lone_name,
    names_in,
    occurrences,
    partial_as_name,
    read_side,
    timeless,
    tokens_of,
)
from cas.errors import NotationError
from cas.notation.limits import check_size
from cas.notation.names import symbol_latex
from cas.notation.syntax import Node
from cas.notation.tokens import key_of

MAX_DEFINITION_DEPTH = 20
MAX_NODES = 10_000

_LONGEST_CLAUSE = 1500
_ENTRY_OF = re.compile(r"[^-+()|]+\([^|]*\)_\{[0-9_]+\}")
_AT = re.compile(r"(?i)\b(?:at|until|once|through|crosses|reaches)\s*$")
_EITHER_SIGN = re.compile(r"\\(?:pm|mp)\b|[±∓]")
_SQUARED_FREQUENCY = re.compile(r"(\\[Oo]mega\s*(?:_\s*(?:\w|\{\w+\}))?)\s*\^\s*(?:2|\{2\})")
_PAIRED = re.compile(r"_\s*\{\s*(\w)\s*[,/]\s*(\w)\s*\}")


@dataclass(frozen=True, eq=False)
class Definition:
    """`parameters` is None unless it is a function. A `passing` one is a case, as in "if D = 0"."""

    name: str
    parameters: tuple[str, ...] | None
    text: str
    statement: Statement
    index: int
    passing: bool = False
    is_derivative: bool = False

    @property
    def latex(self) -> str:
        return self.statement.sides[0] if "(" in self.name else symbol_latex(self.name)


def sign_count(texts: Iterable[str]) -> int:
    """2 if there is a ± in any of them, and otherwise 1."""
    return 1 + any(_EITHER_SIGN.search(text) for text in texts)


def branch(text: str, sign: int) -> str:
    """The text with the upper (0) or the lower (1) sign of each ± and ∓."""
    return _EITHER_SIGN.sub(lambda either: "+-"[sign ^ (either[0] in (r"\mp", "∓"))], text)


def equal_sides(statement: Statement) -> Iterator[list[int]]:
    """The indices of each run of sides that equals signs join."""
    run = [0]
    for index, relation in enumerate(statement.relations, 1):
        if relation == "=" or (relation == r"\approx" and _is_decimal(statement.sides[index])):
            run.append(index)
        else:
            yield run
            run = [index]
    yield run


def _is_decimal(text: str) -> bool:
    return "." in text and not names_in(text) - {"i", "j"}


@lru_cache(maxsize=20_000)
def head_of(text: str) -> tuple[str, tuple[str, ...] | None] | None:
    """The name, and a function's parameters, if this side could be what a statement defines."""
    tokens = tokens_of(timeless(text))
    if name := lone_name(tokens):
        return name, None
    if call := application(tokens):
        parameters = tuple(lone_name(argument) for argument in call[1])
        return (call[0], parameters) if all(parameters) else None
    key = key_of(tokens) if len(tokens) < 30 else ""
    return (key, None) if _ENTRY_OF.fullmatch(key) else None


def _definitions(statement: Statement, passing: bool) -> Iterator[Definition]:
    for run in equal_sides(statement):
        for place in run if len(run) > 1 else ():
            others = [index for index in run if index != place]
            if len(run) > 2 and is_number(statement.sides[run[-1]]):
                # In f = a + b = 0 the zero is a condition on a + b, unless all else is a name.
                formulas = [i for i in others[:-1] if not head_of(statement.sides[i])]
                others = others[:-1] if formulas and place != run[-1] else others
            others.sort(key=lambda index: _is_indirect(statement.sides[index]))
            for index in others[:4]:
                if place == run[0] or not head_of(statement.sides[index]):
                    case = passing and is_number(statement.sides[index])
                    yield from _named(statement, place, index, case)


def _is_indirect(text: str) -> bool:
    """Of T = tr J = a + b, the last side is the one to put in for T."""
    return head_of(text) is not None or bool(
        re.match("(?i)-?(?:tr|det)", key_of(tokens_of(text)[:4]))
    )


def _named(statement: Statement, place: int, index: int, passing: bool) -> Iterator[Definition]:
    name, value = statement.sides[place], statement.sides[index]
    signs = range(sign_count([name, value]))
    names, values = ([branch(side, sign) for sign in signs] for side in (name, value))
    if len(values) == 2 and (paired := _PAIRED.search(name)):
        names = [_PAIRED.sub(f"_{{{label}}}", name) for label in paired.groups()]
        # Which root takes which sign is a matter of habit.
        names, values = names * 2, values + values[::-1]
    for left, right in zip(names, values, strict=True):
        lefts, rights = components(tokens_of(left)), components(tokens_of(right))
        pairs = [(left, right)]
        if lefts and rights and len(lefts) == len(rights) and all(map(lone_name, lefts)):
            pairs = [(latex_of(a), latex_of(b)) for a, b in zip(lefts, rights, strict=True)]
        if frequency := _SQUARED_FREQUENCY.fullmatch(left):
            pairs = [(frequency[1], rf"\sqrt{{{right}}}")]
        for one, other in pairs:
            if head := head_of(one):
                yield Definition(*head, other, statement, index, passing)


@lru_cache(maxsize=20_000)
def _before_brackets(text: str) -> list[tuple[str, Tokens]]:
    return [pair for pair in occurrences(tokens_of(text)) if pair[1]]


class Definitions:
    """Every equation that could define a name."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.by_name: dict[str, list[Definition]] = defaultdict(list)
        for statement in document.statements:
            if "=" in statement.relations or r"\approx" in statement.relations:
                before = document.before(statement)
                threshold = statement.sides[1:] in (("0",), ("1",)) and _AT.search(before[-20:])
                passing = bool(threshold or wording.CONDITION.search(before))
                for definition in _definitions(statement, passing):
                    self.by_name[definition.name].append(definition)
        self._differentiate()
        self.valued = {n for n, own in self.by_name.items() if any(is_number(d.text) for d in own)}
        self.of = lru_cache(maxsize=50_000)(self._of)
        self.long_names = [name for name in self.by_name if "(" in name][:200]

    def _differentiate(self) -> None:
        """A definition of p(x) gives p'(x) and p''(x), and one of f(x, y) gives f_x and f_y."""
        sides = (partial_as_name(side) for s in self.document.statements for side in s.sides)
        used = {n for side in sides if re.search("['_]|prime", side) for n in names_in(side)}
        for name in sorted(used, key=lambda name: (len(name), name)):
            found = [
                replace(parent, name=name, parameters=kept, text=text, is_derivative=True)
                for parent, variable, kept in self._primitives(name)
                if self._is_explicit(parent) and (text := derivative(parent.text, variable))
            ]
            if found:
                found += self.by_name[name]
                self.by_name[name] = sorted(found, key=lambda d: d.statement.position)

    def _primitives(self, name: str) -> Iterator[tuple[Definition, str, tuple[str, ...] | None]]:
        """Each function that this could be a derivative of, by which variable, and its own."""
        if "prime" in name:
            for parent in self.by_name.get(name.replace("prime", "", 1), []):
                if parent.parameters and len(parent.parameters) == 1:
                    yield parent, parent.parameters[0], parent.parameters
        base, _, variable = name.partition("_")
        for parent in self.by_name.get(base, []) if variable else ():
            if len(parent.parameters or ()) == 2 and variable in (parent.parameters or ()):
                yield parent, variable, None

    def _is_explicit(self, function: Definition) -> bool:
        """Whether no other name in its body can hide its parameter."""
        own = set(function.parameters or ())
        inner = [d for name in names_in(function.text) - own for d in self.by_name.get(name, [])]
        return not any(d.parameters or names_in(d.text) & own for d in inner)

    def _of(self, name: str, use: Statement) -> list[Definition]:
        """The definitions that a use could mean, the likeliest first."""
        found = self.by_name.get(name, [])
        index = bisect_left(found, use.position, key=lambda d: d.statement.position)
        nearby = [d for d in found[max(index - 8, 0) : index + 6] if d.statement is not use]
        nearby.sort(key=lambda definition: self._rank(definition, use))
        return sorted(nearby, key=lambda d: d.passing or self._is_past_value(d, nearby, use))[:6]

    def _is_past_value(self, value: Definition, others: list[Definition], use: Statement) -> bool:
        """Whether it is the number that a formula came to, in an earlier paragraph."""
        document, place = self.document, value.statement.position
        if place >= document.start(document.paragraphs, use) or not is_number(value.text):
            return False
        start = document.start(document.sections, value.statement)
        return any(start <= d.statement.position < place and not is_number(d.text) for d in others)

    def explains(self, later: Statement, use: Statement) -> bool:
        """Whether a later statement is in the "where" clause of an earlier one."""
        document = self.document
        if document.start(document.sentences, later, back=1) > use.position:
            return False
        if later.formula == use.formula:
            return True
        start = document.start(document.sentences, later)
        if start <= use.position:
            return wording.WHERE.search(document.prose, use.position, later.position) is not None
        return wording.WHERE.match(document.prose[start : later.position].lstrip()) is not None

    def is_distant(self, definition: Definition, use: Statement) -> bool:
        """Whether it comes so long after the use that the letter may have another meaning there."""
        later, document = definition.statement, self.document
        beyond = later.position >= document.end(document.paragraphs, use)
        return beyond and not self.explains(later, use)

    def _rank(self, definition: Definition, use: Statement) -> tuple[int, int]:
        distance = definition.statement.position - use.position
        where = 0 <= distance < _LONGEST_CLAUSE and self.explains(definition.statement, use)
        order = 0 if where else 1 if distance < 0 else 2
        return order, abs(distance)


@dataclass
class Resolver:
    """Puts definitions into the sides of one statement, and notes what that relied on.

    A name in `fixed` is left alone, and `choices` overrides the likeliest definition. Each body
    that is put in is wrapped in a "defined" node whose value is the `Definition`.
    """

    definitions: Definitions
    statement: Statement
    fixed: frozenset[str]
    choices: Mapping[str, Definition] = field(default_factory=dict)
    limit: int = MAX_NODES
    sides: list[Side] = field(default_factory=list)
    used: list[Definition] = field(default_factory=list)
    others: list[Definition] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    nodes: int = 0
    _bodies: dict[str, tuple[Node, int]] = field(default_factory=dict)

    def resolve(self, text: str) -> Node:
        tree = self._text(text, self.statement, {}, ())
        if self.nodes > self.limit:
            raise self._too_large()
        if len(self.sides) > 1:  # each side was measured when it was read
            check_size(tree)
        return tree

    def _too_large(self) -> NotationError:
        return NotationError(f"with its definitions it has more than {self.limit} parts")

    def _text(
        self, text: str, use: Statement, bound: Mapping[str, Node], open_: tuple[str, ...]
    ) -> Node:
        if len(open_) > MAX_DEFINITION_DEPTH:
            raise NotationError(f"its definitions are nested over {MAX_DEFINITION_DEPTH} deep")
        text = timeless(text)
        side = read_side(text, frozenset(self._callable(text, use, open_)))
        self.sides.append(side)
        self.doubts += [use.doubt] if use.doubt else []
        return self._node(side.tree, use, bound, open_)

    def _callable(
        self, text: str, use: Statement, open_: tuple[str, ...]
    ) -> Iterator[tuple[str, bool]]:
        tokens = tokens_of(text)
        for name, parenthesis in _before_brackets(text):
            known = self.definitions.of(name, use) if name not in open_ else []
            functions = [d for d in known if d.parameters is not None]
            if not functions:
                continue
            arguments = tuple(map(lone_name, bracketed(parenthesis) or ()))
            if arguments == functions[0].parameters or len(arguments) > 1:
                yield name, True
            elif name not in self.fixed:
                if known[0] is functions[0]:
                    yield name, True
                if len(functions) < len(known) or {"+", "-"} & {t.head for t in parenthesis}:
                    self.doubts.append(f"${symbol_latex(name)}$ may be a function or a factor")
        if self.definitions.long_names:
            key = key_of(tokens)
            yield from ((name, False) for name in self.definitions.long_names if name in key)

    def _node(
        self, node: Node, use: Statement, bound: Mapping[str, Node], open_: tuple[str, ...]
    ) -> Node:
        self.nodes += 1
        if self.nodes > self.limit:
            raise self._too_large()
        args = tuple(self._node(arg, use, bound, open_) for arg in node.args)
        if node.op not in ("name", "defined"):
            return node._replace(args=args) if args else node
        name = node.value
        if node.op == "name" and (name in bound or name in self.fixed or name in open_):
            return bound.get(name, node)
        if not args and not bound and name in self._bodies:
            self.nodes += self._bodies[name][1]
            return self._bodies[name][0]
        start = self.nodes
        for definition in self._candidates(name, use, len(args)):
            if (body := self._body(definition, args, bound, (*open_, name))) is not None:
                scalar = not any(part.op in ("matrix", "list") for part in body.walk())
                body = Node("defined", (body,), definition) if scalar else body
                if not args and not bound:
                    self._bodies[name] = (body, self.nodes - start)
                return body
        if node.op == "defined":
            raise NotationError(f"the definition of {name} cannot be read")
        return node

    def _candidates(self, name: str, use: Statement, arity: int) -> list[Definition]:
        found = [
            definition
            for definition in self.definitions.of(name, use)
            if definition.statement is not self.statement
            and (not arity or len(definition.parameters or ()) == arity)
        ]
        distant = bool(found) and self.definitions.is_distant(found[0], use)
        # A name that has a formula is 0 or 1 at a threshold, where wrong terms tend to vanish.
        formula = bool(found) and not is_number(found[0].text)
        others = [d for d in found[not distant :] if not (formula and d.text in ("0", "1"))]
        self.others += [d for d in others if not d.passing]
        if self.choices.get(name) in found:
            return [self.choices[name]]
        if distant and not arity:
            return []
        if found and found[0].passing:
            self.doubts.append(f"${found[0].latex}$ has a value, but no definition")
        return [definition for definition in found if definition.statement is found[0].statement]

    def _body(
        self,
        definition: Definition,
        args: tuple[Node, ...],
        bound: Mapping[str, Node],
        open_: tuple[str, ...],
    ) -> Node | None:
        given = dict(zip(definition.parameters or (), args, strict=False))
        own = {name: Node("name", value=name) for name in definition.parameters or ()}
        before = len(self.sides), len(self.used), len(self.doubts)
        try:
            body = self._text(
                definition.text, definition.statement, own | dict(bound) | given, open_
            )
        except NotationError:
            if self.nodes > self.limit:
                raise
            self._bodies.clear()
            del self.sides[before[0] :], self.used[before[1] :], self.doubts[before[2] :]
            return None
        mentioned = names_in(definition.text)
        if any(name not in mentioned and arg != own[name] for name, arg in given.items()):
            self.doubts.append(f"it is not clear how ${definition.latex}$ depends on its argument")
        self.used.append(definition)
        return body
