"""The value that a numerical example gives a defined name, as in "then R = 2.4"."""

from __future__ import annotations

from collections.abc import Iterator

from cas.audit.judging.checks import Check, Outcome
from cas.audit.judging.trials import Trial
from cas.audit.judging.verdicts import settle


def judge_value(check: Check) -> Outcome:
    outcome, trial = settle(check, _trials(check))
    if trial is None:
        return check.unchecked("its definition is not a number at the values given")
    return outcome


def _trials(check: Check) -> Iterator[Trial]:
    scope = check.scope
    for found in scope.usable[:1]:
        for reading in scope.readings([check.text, scope.statement.sides[0]], scope.fixed()):
            printed, derived = reading.values
            names = {symbol.name for symbol in derived.free_symbols}
            if names and names <= found.symbols - set(found.variables) and not derived.is_Matrix:
                yield Trial(scope, reading, printed, derived, final=False, system=found)
