"""The differential equations of a manuscript, and which of them make a planar rational system."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import sympy as sp

from cas.algebra.crosscheck import Check, recorded
from cas.audit.reading import wording
from cas.audit.reading.definitions import Definition, Definitions, Resolver, head_of
from cas.audit.reading.document import MARK, Document, Statement
from cas.audit.reading.sides import (
    Side,
    Tokens,
    application,
    bracketed,
    components,
    is_decorated,
    latex_of,
    lone_name,
    names_in,
    occurrences,
    read_side,
    timeless,
    tokens_of,
)
from cas.dynamics.system import System
from cas.errors import NotationError
from cas.notation.names import symbol_latex
from cas.notation.plain import to_sympy
from cas.notation.printing import to_latex
from cas.notation.rational_trees import rational_function
from cas.notation.syntax import Node
from cas.notation.tokens import Token, key_of, split_at, tokenize

_TIMES = ("t", "tau", "s", "T", "ttilde", "tbar", "that", "tprime", "t_1", "xi", "zeta")
_OTHER_EVOLUTION = re.compile(
    r"\\frac\{\\partial .*\}\{\\partial (t|\\tau )\}|\\partial _\{t\}.*|\w_\{tt?\}|\w_\{\wplus1\}"
    r"|\w\(\w\+1\)|.*D(_\{\w+\})?\^\{(alpha|q)\}.*|d\w(\(t\))?"
)
# Superscripts that make another name of a variable, as in the inflow S^0, and no power of it.
_LABELS = ("star", "0", "circ", "in", "max")
_NO_WORDS = re.compile(r"(?:[\s,;.]|and)*")
_HIGHER_ORDER = re.compile(r"\\ddot\{|[a-z]''(?!\([^t])|\\frac\{d\^\{2\}[^{}]*\}\{dt\^")


class _Equation(NamedTuple):
    """`variable` is empty for a map, or a partial, fractional or stochastic equation."""

    statement: Statement
    variable: str
    time: str
    rights: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Found:
    """Equations that belong together. `reason` says why nothing can be derived from them."""

    statements: tuple[Statement, ...]
    variables: tuple[str, ...]
    time: str
    symbols: frozenset[str]
    reason: str = ""
    trees: tuple[Node, ...] = ()
    texts: tuple[str, ...] = ()
    sides: tuple[Side, ...] = ()

    @property
    def position(self) -> int:
        return self.statements[0].position

    @property
    def labels(self) -> set[str]:
        return {label for statement in self.statements for label in statement.labels}

    @cached_property
    def coordinates(self) -> tuple[sp.Symbol, ...]:
        return tuple(map(sp.Symbol, self.variables))

    @cached_property
    def field(self) -> tuple[sp.Expr, ...]:
        return tuple(map(to_sympy, self.trees))

    @cached_property
    def system(self) -> System:
        return System(self.coordinates[:2], self.field[:2])

    @cached_property
    def jacobian(self) -> tuple[sp.ImmutableMatrix, tuple[Check, ...]]:
        """With its numerical checks, which hold for every result that is built on it."""
        if self.reason:
            return sp.ImmutableMatrix(self.field).jacobian(self.coordinates), ()
        return _checked_jacobian(self.system)


@lru_cache(maxsize=256)
def _checked_jacobian(system: System) -> tuple[sp.ImmutableMatrix, tuple[Check, ...]]:
    with recorded() as checks:
        return system.jacobian(), tuple(checks)


def unwrapped(tree: Node) -> Node:
    """A resolved tree without the nodes that mark its definitions."""
    if tree.op == "defined":
        return unwrapped(tree.args[0])
    return tree._replace(args=tuple(map(unwrapped, tree.args))) if tree.args else tree


def derivative_of(tokens: Sequence[Token]) -> tuple[str, str] | None:
    r"""The variable and the time of \dot x, x', dx/dt or \frac{dx}{dt}, with or without (t)."""
    tokens, time = tuple(tokens), "t"
    if len(tokens) > 3 and tokens[-3].head == "(" and lone_name(tokens[-2:-1]) in _TIMES:
        tokens, time = tokens[:-3], lone_name(tokens[-2:-1])
    halves = [tuple(half) for half in split_at(tokens, {"/"})]
    if tokens and tokens[0].head == r"\frac":
        halves = [tokens[0].parts[0] + tokens[1:], tokens[0].parts[1]]
    if len(halves) == 2:
        top, bottom = halves
        if key_of(top[:1] + bottom[:1]) != "dd":
            return None
        top = top[:-3] if key_of(top[-3:]) == f"({key_of(bottom[1:])})" else top
        variable, time = lone_name(top[1:]), lone_name(bottom[1:])
    elif tokens and tokens[0].head == r"\dot":
        variable = lone_name(tokens[0].parts[0] + tokens[1:])
    else:
        rest = [token for token in tokens if token.head != "'"]
        variable = lone_name(rest) if len(rest) == len(tokens) - 1 else ""
    return (variable, time) if variable and time in _TIMES else None


def _equations(statement: Statement) -> Iterator[_Equation]:
    if not statement.relations or set(statement.relations) != {"="}:
        return
    left, rights = tokens_of(statement.sides[0]), statement.sides[1:]
    if found := derivative_of(left):
        yield _Equation(statement, *found, rights)
    elif left and _is_scale(left[0]) and (found := derivative_of(left[1:])):
        scale = latex_of(left[:1])
        yield _Equation(statement, *found, tuple(rf"\frac{{{side}}}{{{scale}}}" for side in rights))
    elif _OTHER_EVOLUTION.fullmatch(key_of(left)[:100]) or _HIGHER_ORDER.search(key_of(left)):
        yield _Equation(statement, "", "", rights)
    else:
        yield from _components(statement, left)


def _is_scale(token: Token) -> bool:
    """The ε of ε dx/dt, or the 1/x of (1/x) dx/dt."""
    if token.head == r"\frac":
        return key_of(token.parts[0]) == "1"
    return token.head != "d" and bool(lone_name([token]))


def _multiplied_out(text: str) -> list[str]:
    """The rows of a column that is written with products or sums of matrices."""
    try:
        side = read_side(timeless(text))
        value = to_sympy(side.tree)
    except NotationError:
        return []
    return (
        list(map(to_latex, value))
        if getattr(value, "cols", 0) == 1 and not side.ambiguities
        else []
    )


def _components(statement: Statement, left: Tokens) -> Iterator[_Equation]:
    """The rows of an equation between columns."""
    if key_of(left[:1]) == r"\frac{d}{dt}" and (names := components(left[1:])):
        rows = [derivative_of(tokenize(rf"\frac{{d {latex_of(name)}}}{{dt}}")) for name in names]
    else:
        rows = [derivative_of(row) for row in components(left) or ()]
    if not rows or not all(rows):
        return
    columns = [
        list(map(latex_of, components(tokens_of(side)) or ())) or _multiplied_out(side)
        for side in statement.sides[1:]
    ]
    for index, row in enumerate(rows):
        assert row is not None
        yield _Equation(statement, *row, tuple(c[index] for c in columns if len(c) == len(rows)))


def find_systems(document: Document, definitions: Definitions) -> list[Found]:
    groups: list[list[_Equation]] = []
    equations = [
        equation for statement in document.statements for equation in _equations(statement)
    ]
    counts = Counter(equation.statement.formula for equation in equations)
    for equation in equations:
        if groups and _continues(groups[-1], equation, document, counts):
            groups[-1].append(equation)
        else:
            groups.append([equation])
    at_rest = [all(eq.variable and eq.rights == ("0",) for eq in group) for group in groups]
    found = [_read(g, definitions) for g, rest in zip(groups, at_rest, strict=True) if not rest]
    return [system for system in found if system is not None]


def _continues(
    group: list[_Equation], equation: _Equation, document: Document, counts: Counter[int]
) -> bool:
    """`counts` has the number of equations in each piece of mathematics."""
    last = group[-1]
    if equation.variable and equation.variable in [earlier.variable for earlier in group]:
        return False
    if equation.statement.formula == last.statement.formula:
        return True
    between = document.prose[last.statement.position + 1 : equation.statement.position]
    complete = len(group) > 1 and group[-2].statement.formula == last.statement.formula
    if complete or "\f\f" in between or len(between) > (400 if len(group) == 1 else 40):
        return False
    if counts[equation.statement.formula] > 1:
        # A display of several equations is a system by itself, unless it needs the earlier one.
        needed = any(last.variable in names_in(side) for side in equation.rights)
        return equation.time == last.time and (needed or bool(_NO_WORDS.fullmatch(between)))
    if len(group) > 1:
        # The derivative of a Lyapunov function holds both variables, but is no third equation.
        used = any(equation.variable in names_in(side) for one in group for side in one.rights)
        return equation.time == last.time and (used or bool(_NO_WORDS.fullmatch(between)))
    pairs = ((last, equation), (equation, last))
    coupled = any(one.variable in names_in(side) for one, other in pairs for side in other.rights)
    return equation.time == last.time and (coupled or (len(between) < 20 and MARK not in between))


def _is_vectorial(equation: _Equation, definitions: Definitions) -> bool:
    """Whether it is x' = Ax, or x' = F(x) with F a column."""
    names = sorted(name for side in equation.rights for name in names_in(side))
    bodies = [d.text for name in names for d in definitions.of(name, equation.statement)[:1]]
    return any(
        r"\begin" in text or components(tokens_of(text)) for text in (*equation.rights, *bodies)
    )


def _in_order(group: list[_Equation], document: Document) -> list[_Equation]:
    """The equations in the order of the coordinates, which the text shows by writing (x, y)."""
    if len(group) != 2 or not all(equation.variable for equation in group):
        return group
    first, second = (equation.variable for equation in group)

    def spelt(tokens: Tokens) -> str:
        name = lone_name(tokens)
        return next((v for v in (first, second) if name == v or is_decorated(name, v)), "")

    position = group[0].statement.position
    for statement in document.between(position - 200, position + 3000)[:100]:
        # "In the order (I, S)" is said of one matrix.
        local = re.search(r"\border\s*$", document.before(statement)[-12:])
        for tokens in () if local else map(tokens_of, statement.sides):
            items = (application(tokens) or ("", bracketed(tokens) or []))[1]
            if len(items) == 2 and set(order := tuple(map(spelt, items))) == {first, second}:
                return group if order[0] == first else group[::-1]
    indexed = first.removesuffix("_2") + "_1" == second
    return group[::-1] if indexed or first + second in ("yx", "vu") else group


def _read(group: list[_Equation], definitions: Definitions) -> Found | None:
    statements = tuple(dict.fromkeys(equation.statement for equation in group))
    group = _in_order(group, definitions.document)
    variables = tuple(equation.variable for equation in group)
    names = frozenset(variables).union(*(names_in(side) for s in statements for side in s.sides))

    def unusable(reason: str) -> Found:
        return Found(statements, variables, group[0].time, names, reason)

    if len(group) == 1 and group[0].variable and _is_vectorial(group[0], definitions):
        return unusable("it is written as one vector, and does not name its components")
    if len(group) == 1 and not _HIGHER_ORDER.search(key_of(tokens_of(statements[0].sides[0]))):
        return None
    if not all(variables):
        return unusable("they are not first-order ordinary differential equations")
    if len(group) > 2:
        return unusable(f"it is not planar: it has {len(group)} equations")
    try:
        read = [_right_side(equation, variables, definitions) for equation in group]
    except NotationError as error:
        return unusable(error.cause)
    trees, texts, sides = zip(*read, strict=True)
    symbols = frozenset(name for tree in trees for name in tree.names()) | frozenset(variables)
    if group[0].time in symbols and group[0].time not in variables and _timed(group):
        return unusable("it depends on time")
    reason = "" if all(_is_rational(tree, variables) for tree in trees) else "it is not rational"
    return Found(
        statements, variables, group[0].time, symbols, reason, trees, texts, sum(sides, ())
    )


def _timed(group: list[_Equation]) -> bool:
    return group[0].time in ("t", "tau") or "frac" in group[0].statement.sides[0]


def _is_rational(tree: Node, variables: tuple[str, ...]) -> bool:
    def constants_masked(node: Node) -> Node:
        if node.op in ("call", "pow") and not set(node.names()) & set(variables):
            return Node("name", value=repr(node))
        return node._replace(args=tuple(map(constants_masked, node.args)))

    raised = [name.split("__") for name in tree.names() if "__" in name]
    if any(base in (*variables, "e") and power not in _LABELS for base, power, *_ in raised):
        return False
    try:
        rational_function(constants_masked(tree), {})
    except NotationError:
        return False
    return True


def _right_side(
    equation: _Equation, variables: tuple[str, ...], definitions: Definitions
) -> tuple[Node, str, tuple[Side, ...]]:
    """The first side that is explicit, once the names that hide a variable are put in."""
    refusal = NotationError("its right-hand side cannot be read")
    for text in sorted(equation.rights, key=lambda side: head_of(side) is not None):
        if text == "0" and len(equation.rights) > 1:
            continue
        try:
            fixed = _parameters(text, equation.statement, variables, definitions)
            resolver = Resolver(definitions, equation.statement, fixed)
            tree = unwrapped(resolver.resolve(text))
            _require_explicit(resolver, text, tree, variables)
            return tree, text, tuple(resolver.sides)
        except NotationError as error:
            refusal = error
    raise refusal


def _parameters(
    text: str, statement: Statement, variables: tuple[str, ...], definitions: Definitions
) -> frozenset[str]:
    """The names to leave alone: all but those whose definition holds a variable."""
    fixed, seen, pending = set(variables), set(variables), [text]
    while pending:
        for name in sorted(names_in(pending.pop()) - seen):
            seen.add(name)
            likeliest = definitions.of(name, statement)[:1]
            bodies = [d.text for d in likeliest if _abbreviates(d, statement, definitions)]
            if any(names_in(body) & set(variables) for body in bodies):
                pending += bodies
            else:
                fixed.add(name)
                pending += [definition.text for definition in likeliest if definition.parameters]
    return frozenset(fixed)


def _abbreviates(definition: Definition, system: Statement, definitions: Definitions) -> bool:
    """Whether it is given with the system. Near one, d = cx is more often a nullcline."""
    document, own = definitions.document, definition.statement
    words = document.before(own)
    if (
        definition.index == 0
        or wording.EQUILIBRIUM.search(words)
        or wording.CONDITION.search(words)
    ):
        return False
    just_before = document.start(document.paragraphs, system, 1) <= own.position < system.position
    return just_before or (own.position > system.position and definitions.explains(own, system))


def _require_explicit(
    resolver: Resolver, text: str, tree: Node, variables: tuple[str, ...]
) -> None:
    expanded = {definition.name for definition in resolver.used}
    for side in (text, *(definition.text for definition in resolver.used)):
        for name, parenthesis in occurrences(tokens_of(side)):
            arguments = [lone_name(argument) for argument in bracketed(parenthesis) or ()]
            timed = arguments in (["t"], ["tau"])
            # The t of p(x(t)) belongs to x, and is dealt with there.
            inside = {"t"} if arguments == ["t"] else names_in(timeless(latex_of(parenthesis)))
            if "t" in inside and not (timed and name in (*variables, *expanded)):
                raise NotationError("it depends on time, or has a delay")
            if name.endswith(("dot", "prime")):
                raise NotationError("a derivative stands on its right-hand side")
            if arguments and all(arguments) and not timed and name not in (*expanded, *variables):
                raise NotationError(f"the function ${symbol_latex(name)}$ is not given")
    if any(node.op in ("list", "matrix") or node.is_condition for node in tree.walk()):
        raise NotationError("its right-hand side is not one explicit expression")
    doubts = [*resolver.doubts, *(doubt for side in resolver.sides for doubt in side.ambiguities)]
    if doubts:
        raise NotationError(f"it is ambiguous: {doubts[0]}")
