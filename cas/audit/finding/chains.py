"""The steps of a chain of equal sides."""

from __future__ import annotations

from collections.abc import Iterator

from cas.audit.finding.context import Context
from cas.audit.judging.checks import Check
from cas.audit.judging.steps import Step
from cas.audit.judging.values import judge_value
from cas.audit.reading import wording
from cas.audit.reading.definitions import branch, head_of, sign_count
from cas.audit.reading.scope import Scope
from cas.audit.reading.sides import is_decorated, is_number, lone_name, partial_as_name, tokens_of
from cas.audit.reading.systems import derivative_of
from cas.notation.tokens import key_of


def step_checks(context: Context, scope: Scope, run: list[int]) -> Iterator[Check]:
    """Each side that has a value, against the first such; twice over if there is a ±."""
    sides, lone = list(map(partial_as_name, scope.statement.sides)), len(run) == 2
    valued = [index for index in run if len(run) > 1 and _has_value(scope, index, lone)]
    if len(run) == 2 == len(sides) and _is_evaluated(scope):
        label = f"the value of ${sides[0]}$"
        yield context.check(scope, sides[1], "value", label, judge_value, 1)
        return
    signs = sign_count(sides[index] for index in valued)
    for sign in range(signs if len(valued) > 1 else 0):
        first, previous = sides[valued[0]], None
        twin = branch(first, 1 - sign) if sign_count([first]) > 1 else ""
        for index in valued[1:]:
            label = "the identity" if lone else f"step {index - run[0]} of the chain"
            method = Step(branch(first, sign), lone, twin)
            text = branch(sides[index], sign)
            previous = context.check(scope, text, "step", label, method, index, previous)
            yield previous


def _is_evaluated(scope: Scope) -> bool:
    """Whether it is the "then R = 2" that follows a list of the parameters' values."""
    statement, document = scope.statement, scope.document
    name = lone_name(tokens_of(statement.sides[0]))
    if not name or name in scope.fixed() or not is_number(statement.sides[1]):
        return False
    if not wording.CONSEQUENCE.search(scope.before) or wording.CONDITION.search(scope.before):
        return False
    if any(is_decorated(name, v) for found in scope.usable[:1] for v in found.variables):
        return False
    start = document.start(document.sentences, statement, back=1)
    earlier = document.between(start, statement.position)[-30:]
    valued = [other for other in earlier if is_number(other.sides[-1]) and "=" in other.relations]
    listed = any(lone_name(tokens_of(other.sides[0])) in scope.fixed() for other in valued)
    return listed and scope.is_explained(name)


def _has_value(scope: Scope, index: int, lone: bool) -> bool:
    """Whether a side is a formula, and not the name that its statement defines."""
    statement = scope.statement
    text, last = partial_as_name(statement.sides[index]), statement.sides[-1]
    if derivative_of(tokens_of(text)):
        return False
    head = head_of(branch(text, 0))
    if head is None:
        return True
    name, parameters = head
    if parameters is None and name in scope.fixed():
        return index > 0
    for earlier in scope.definitions.of(name, statement)[:1]:
        if earlier.statement.position > statement.position or earlier.passing:
            return False
        if is_number(earlier.text) or (earlier.parameters is None) != (parameters is None):
            return False
        repeated = key_of(tokens_of(earlier.text)) == key_of(tokens_of(last))
        restated = lone and not repeated and not is_number(last)
        return index > 0 or parameters != earlier.parameters or restated or earlier.is_derivative
    return False
