"""The value that a numerical example gives a defined name, as in "then R = 2.4"."""

from __future__ import annotations

from collections.abc import Iterator

from cas.audit.judging.checks import Check, Outcome
from cas.audit.judging.trials import Trial
from cas.audit.judging.verdicts import settle
from cas.audit.reading.scope import Reading
from cas.audit.reading.sides import is_number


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
            doubt = "it has more than one definition" if _is_redefined(reading) else ""
            if names and names <= found.symbols - set(found.variables) and not derived.is_Matrix:
                yield Trial(
                    scope, reading, printed, derived, final=False, system=found, doubt=doubt
                )


def _is_redefined(reading: Reading) -> bool:
    used = {definition.name: definition.statement for definition in reading.resolver.used}
    others = (other for other in reading.resolver.others if not is_number(other.text))
    return any(
        used.get(other.name, other.statement) is not other.statement for other in others
    ) or bool(reading.resolver.choices)
