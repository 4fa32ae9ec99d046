"""The steps of a chain a = b = c, and the telling of an identity from a constraint."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp

from cas.algebra.calculus import size
from cas.algebra.rational import is_zero
from cas.audit.judging.checks import Check, Outcome
from cas.audit.judging.doubts import CONSTRAINT
from cas.audit.judging.sites import equilibrium_equations
from cas.audit.judging.trials import Trial
from cas.audit.judging.verdicts import settle
from cas.audit.reading import wording
from cas.audit.reading.document import MARK
from cas.audit.reading.scope import Hypothesis, Reading, Scope
from cas.audit.reading.sides import (
    application,
    decorated_like,
    is_decorated,
    lone_name,
    names_in,
    read_side,
    tokens_of,
)
from cas.claims.results import Verdict
from cas.errors import NotationError
from cas.notation.names import symbol_latex
from cas.notation.syntax import Node

_LARGEST_CANCELLATION = 500
_ONE_SIDED = "is on one side only, and may have been given a value"


@dataclass(frozen=True)
class Step:
    """The method that compares a side with the first of its chain.

    A `lone` equation has two sides only, and so is more often a constraint than a claim. `twin`
    is the first side with the other sign of ±.
    """

    reference: str
    lone: bool
    twin: str = ""

    def __call__(self, check: Check) -> Outcome:
        outcome = judge_step(check, self.reference, self.lone, self.twin)
        previous = check.previous
        if outcome.verdict is Verdict.CONFIRMED or previous is None:
            return outcome
        step = judge_step(check, previous.text)
        # If the last side differs from the first for a reason out of reach, this step may be right.
        if step.verdict is Verdict.CONFIRMED and not previous.outcome.is_settled:
            return step
        return check.with_step(outcome, step)


def judge_step(check: Check, reference: str, lone: bool = False, twin: str = "") -> Outcome:
    try:
        outcome, trial = settle(check, _trials(check, reference, lone, twin))
    except NotationError as error:
        return check.unreadable(error)
    if outcome.verdict is Verdict.UNDECIDED and trial is not None and not trial.sure:
        constant = any(side.is_Rational or side.is_Symbol for side in trial.sides)
        if lone or (constant and trial.printed.free_symbols | trial.derived.free_symbols):
            return check.unchecked(CONSTRAINT)
    return outcome


def _trials(check: Check, reference: str, lone: bool, twin: str) -> Iterator[Trial]:
    scope, fixed = check.scope, check.scope.fixed()
    shared = names_in(check.text) & names_in(reference)
    for names in dict.fromkeys((fixed | shared, fixed)):
        for count, reading in enumerate(scope.readings([check.text, reference], names)):
            yield from _trial(check, reading, reference, lone, final=count == 0)
            if lone and lone_name(tokens_of(reference)):
                break
    if twin:
        reading = scope.read([check.text, twin], fixed)
        yield from _trial(check, reading, twin, lone, final=False)


def _trial(
    check: Check, reading: Reading, reference: str, lone: bool, final: bool
) -> Iterator[Trial]:
    scope, (printed, derived) = check.scope, reading.values
    shapes = [getattr(value, "shape", ()) for value in reading.values]
    if shapes[0] != shapes[1] or not all(
        isinstance(v, sp.Expr | sp.MatrixBase) for v in reading.values
    ):
        return
    directed = scope.orders.word == "identity"
    doubt = "" if directed else (lone and _lone_doubt(check, reference)) or _doubt(scope, reading)
    caution = doubt if doubt.endswith(_ONE_SIDED) else ""
    trial = Trial(
        scope,
        reading,
        printed,
        derived,
        final=final,
        tree=reading.trees[0],
        other_tree=reading.trees[1],
        sure=directed or (not lone and _is_closed(scope, reading)),
        doubt="" if caution else doubt,
        caution=caution,
    )
    yield (
        trial
        if trial.doubt == CONSTRAINT or not trial.wrong
        else replace(trial, implied=tuple(_implied(scope, reading)))
    )


def _symbols(reading: Reading) -> list[set[str]]:
    """Those of each side, less any that is on that side only and cancels there."""
    one, other = (value.free_symbols for value in reading.values)
    return [
        {symbol.name for symbol in own if symbol in one & other or not _cancels(value, symbol)}
        for value, own in zip(reading.values, (one, other), strict=True)
    ]


@lru_cache(maxsize=4096)
def _cancels(value: Any, symbol: sp.Symbol) -> bool:
    if not isinstance(value, sp.Expr) or value.is_Matrix or size(value) > _LARGEST_CANCELLATION:
        return False
    try:
        return is_zero(value - value.xreplace({symbol: sp.Dummy()}))
    except ZeroDivisionError:
        return False


def _is_closed(scope: Scope, reading: Reading) -> bool:
    """Whether both sides have the same symbols, which nothing is likely to tie together."""
    one, other = _symbols(reading)
    if one != other or wording.CONDITION.search(scope.sentence):
        return False
    if wording.EQUILIBRIUM.search(scope.sentence) or reading.resolver.used:
        return not one
    plain = {name for found in scope.usable[:1] for name in found.symbols}
    return all(name in plain or (name.isalpha() and not name.endswith("bar")) for name in one)


def _doubt(scope: Scope, reading: Reading) -> str:
    one, other = _symbols(reading)
    known = {name for found in scope.systems for name in found.symbols}
    variables = {name for found in scope.systems for name in found.variables}
    written = [set(tree.names()) for tree in reading.trees]
    if not one | other and written[0] ^ written[1] and reading.resolver.used:
        return CONSTRAINT  # A factor that was given the value 0 has hidden the symbols.
    if any(
        value.is_Rational and names
        for value, names in zip(reading.values, (other, one), strict=True)
    ):
        return CONSTRAINT if not any("." in side.text for side in reading.resolver.sides) else ""
    terse = not any(node.op == "add" for tree in reading.trees for node in tree.walk())
    if one and other and (not one & other or (terse and one != other and len(one | other) < 5)):
        return CONSTRAINT  # a = b = c, or ab = cb
    if wording.APPROXIMATION.search(scope.sentence):
        return "the text speaks of an approximation"
    if "i" in (one | other) - known:
        return "it may hold complex numbers"
    for name in sorted((one ^ other) - (written[0] & written[1])):
        if name in variables or any(is_decorated(name, variable) for variable in variables):
            return f"${symbol_latex(name)}$ {_ONE_SIDED}"
        if name not in known:
            return f"${symbol_latex(name)}$ is not defined"
    return ""


def _lone_doubt(check: Check, reference: str) -> str:
    """Only a rearrangement of some length, with no word of a condition, is taken as a claim."""
    scope, tokens = check.scope, tokens_of(reference)
    if any(d.is_derivative for d in scope.definitions.of(lone_name(tokens), scope.statement)[:1]):
        return ""
    words = scope.before + re.split(f"[,;{MARK}]", scope.document.after(scope.statement))[0]
    if wording.CONDITION.search(words) or lone_name(tokens_of(check.text)):
        return CONSTRAINT
    if name := lone_name(tokens):
        earlier = scope.definitions.of(name, scope.statement)[0]
        start = scope.document.start(scope.document.sections, scope.statement)
        if wording.DEFINING.search(scope.before) or earlier.statement.position < start:
            return CONSTRAINT
        reference = earlier.text
    elif (call := application(tokens)) and scope.definitions.of(call[0], scope.statement):
        return ""
    try:
        one, other = (_outline(read_side(text).tree) for text in (check.text, reference))
    except NotationError:
        return CONSTRAINT
    sizes = [sum(op in ("name", "number") for op in outline) for outline in (one, other)]
    defined = any(
        scope.definitions.of(n, scope.statement)
        for n in names_in(reference) ^ names_in(check.text) - scope.fixed()
    )
    long = defined or (min(sizes) >= 3 and sum(sizes) >= 8)
    return "" if long and one != other else CONSTRAINT


def _outline(tree: Node) -> list[str]:
    return [node.op for node in tree.walk() if node.op != "neg"]


def _implied(scope: Scope, reading: Reading) -> Iterator[Hypothesis]:
    """The equilibrium equations, at each point whose coordinates occur."""
    names = set.union(*_symbols(reading))
    at_rest = wording.EQUILIBRIUM.search(scope.block) is not None
    for found in scope.usable[:3]:
        pairs = {}
        for name in sorted(names - found.symbols):
            for variable, partner in (found.variables, found.variables[::-1]):
                if is_decorated(name, variable):
                    match = {variable: name, partner: decorated_like(name, variable, partner)}
                    pairs[tuple(sp.Symbol(match[v]) for v in found.variables)] = True
        if at_rest and names & set(found.variables):
            pairs[found.coordinates] = True
        for point in scope.points:
            if names_in(point.text) & names - found.symbols:
                try:
                    pairs[tuple(scope.read([point.text], reading.resolver.fixed).values[0])] = True
                except NotationError:
                    continue
        for x, y in list(pairs)[:3]:
            for equations in equilibrium_equations(scope, found, (x, y))[:1]:
                yield from (Hypothesis(e, "an equilibrium equation", True) for e in equations)
