"""Formulas that are numbers, judged at the values that the text gives its parameters."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

import sympy as sp

from cas.algebra.domain import Domain
from cas.algebra.numeric import evaluate
from cas.algebra.rational import factor
from cas.audit.judging.checks import Check, Outcome
from cas.audit.judging.doubts import ANOTHER_MATRIX
from cas.audit.judging.trials import Trial
from cas.claims.decimals import DecimalClaim, PrintedNumber
from cas.claims.results import Result, Verdict
from cas.errors import Undecided
from cas.notation.printing import to_latex

# A value that was computed from rounded ones can be off by this much of the largest entry.
_ROUNDING = 0.02
_ROUNDED_INPUT = 0.1
_MATRIX_PLACES = [f"Entry ({row},{column}): " for row in "12" for column in "12"]


class _Fit(NamedTuple):
    """`misses` are the entries' distances from the truth, in units of their last place."""

    trial: Trial
    at: dict[sp.Symbol, Any]
    units: list[sp.Rational]
    misses: list[float]
    relative: float
    certain: bool


def judge_numbers(check: Check, tried: list[Trial]) -> tuple[Outcome, Trial] | None:
    """None unless the printed side is numbers and the derived one can be made so."""
    fits = [
        fit
        for trial in tried
        if not trial.printed.free_symbols and trial.shown is None
        for fit in _fits(trial)
    ]
    fits = [fit for fit in fits if not (fit.trial.follows or fit.trial.excuse)]
    fits = [fit for fit in fits if fit.trial.has_decimals or (fit.certain and fit.trial.system)]
    right = [fit for fit in fits if max(fit.misses) < 1]
    if not right and not any(fit.trial.has_decimals or fit.at or fit.trial.inputs for fit in fits):
        return None
    fit = right[0] if right else min(fits, key=_distance)
    gaps = [(miss >= 1, miss * unit) for miss, unit in zip(fit.misses, fit.units, strict=True)]
    index = gaps.index(max(gaps))
    printed, derived = fit.trial.pairs[index]
    digits = len(str(abs(int(printed / fit.units[index]))))
    claim = DecimalClaim(id=check.id, where=check.where, label=check.label, at=fit.at)
    unit = fit.units[index] * (1 if right else sp.Rational(999, 1000))
    result = claim.compare(PrintedNumber(printed, unit, min(digits, 15)), derived)
    outcome = check.adopt(result if right else _explained(result, fit, index))
    if right and len(fit.misses) > 1:
        values = [sp.Float(evaluate(value, fit.at), 15) for _, value in fit.trial.pairs]
        outcome = replace(outcome, derived=sp.ImmutableMatrix(*fit.trial.derived.shape, values))
    loose = outcome.verdict is Verdict.IMPRECISE and (
        _is_rounded(check, fit) or not fit.certain or check.subject != "equilibrium"
    )
    if (loose or outcome.verdict is Verdict.REFUTED) and (doubt := _doubt(check, fit)):
        outcome = check.result(Verdict.UNDECIDED, reason=doubt, derived=outcome.derived)
        outcome = replace(outcome, remedy="% cas: set a = 1, ..." if not fit.certain else "")
    given = ", ".join(f"{name} = {value}" for name, value in fit.at.items() if value.is_Rational)
    note = f"{fit.trial.note} With {given}.".strip() if given else fit.trial.note
    return outcome, replace(fit.trial, note=note)


def _explained(result: Result, fit: _Fit, index: int) -> Result:
    """With a diagnosis that gives the true value, exactly if the printed one is exact."""
    printed, derived = fit.trial.pairs[index]
    if fit.trial.has_decimals:
        shown = f"{float(printed):.15g}" if printed.is_Rational else to_latex(printed)
    else:
        shown, true = to_latex(printed), to_latex(factor(derived.xreplace(fit.at)))
        result = replace(result, correction=true, digits=None)
    places = {1: [""], 2: ["Entry 1: ", "Entry 2: "]}.get(len(fit.misses), _MATRIX_PLACES)
    return replace(result, diagnosis=f"{places[index]}${shown}$ should be ${result.correction}$.")


def _distance(fit: _Fit) -> tuple[bool, int, float]:
    """What is compared with a guess comes last, and otherwise the fewest wrong entries first."""
    wrong = sum(miss >= 1 for miss in fit.misses) if fit.relative > _ROUNDED_INPUT else 0
    return bool(fit.trial.doubt), wrong, fit.relative


def _is_rounded(check: Check, fit: _Fit) -> bool:
    """Whether a parameter has so many digits that it was itself computed."""
    inputs = [*fit.at.values(), *check.scope.values.values(), *fit.trial.inputs.values()]
    inputs += (
        [n for side in fit.trial.system.field for n in side.atoms(sp.Rational)]
        if fit.trial.system
        else []
    )
    return any(v.is_Rational and 1e-12 < _unit(v) < 1 and abs(v / _unit(v)) > 999 for v in inputs)


def _doubt(check: Check, fit: _Fit) -> str:
    if not fit.certain:
        return "it differs, but it is not clear which values the parameters have"
    scope, rounded = check.scope, _is_rounded(check, fit)
    inputs = fit.at or scope.values or fit.trial.inputs
    direct = check.subject == "equilibrium" and not rounded and max(fit.misses) > 3
    zeros = all(
        one == 0 for (one, _), miss in zip(fit.trial.pairs, fit.misses, strict=True) if miss >= 1
    )
    if rounded and zeros and max(fit.misses) * max(fit.units) < _ROUNDING:
        return "it is zero to the accuracy of the parameters' rounded values"
    exact = not (fit.trial.has_decimals or rounded) and any(
        not printed.is_Integer for printed, _ in fit.trial.pairs
    )
    if not (direct or exact) and fit.relative < (_ROUNDED_INPUT if rounded else _ROUNDING):
        return "it is close to the true value, and may have been computed from rounded ones"
    if r"\approx" in scope.statement.relations and max(fit.misses) > 1e6 and fit.relative < 0.5:
        return "it may have been rounded to a whole number"
    if len(fit.misses) == 4 and sum(miss >= 1 for miss in fit.misses) > 1 and not scope.is_plain:
        return ANOTHER_MATRIX
    if fit.trial.system and not (inputs or scope.is_beside(fit.trial.system)):
        return "it differs, but it is not clear which system is meant"
    return ""


def _unit(value: sp.Expr) -> sp.Rational:
    """One in the last place of a decimal. Any other number is exact."""
    if value.is_Rational and 10**30 % value.q == 0:
        exponent = (Decimal(value.p) / value.q).normalize().as_tuple().exponent
        return sp.Rational(1, 10 ** -min(int(exponent), 0))
    return sp.Rational(1, 10**12)


def _fits(trial: Trial) -> Iterator[_Fit]:
    if any(side.has(sp.zoo, sp.nan, sp.I) for side in trial.sides):
        return
    symbols = {s for value in (trial.derived, *trial.equations) for s in value.free_symbols}
    system = trial.system
    parameters = {
        s for s in symbols if not system or s.name in system.symbols - {*system.variables}
    }
    valuations, certain = trial.scope.valuations(parameters)
    if system and trial.stand_ins and parameters:
        # The point may have been worked out at other values of the parameters that cancel here.
        valued = (system.symbols & trial.scope.definitions.valued) - {*system.variables}
        certain = certain and trial.scope.valuations(map(sp.Symbol, valued)).certain
    units = [_unit(printed) for printed, _ in trial.pairs]
    finest = min(*units, sp.Rational(1, 10)) if trial.has_decimals else sp.Rational(1, 10**12)
    units = [unit if unit < 1 and trial.has_decimals else finest for unit in units]
    for values in valuations:
        for at in _solutions(trial, values, symbols - parameters):
            try:
                pairs = [(evaluate(one), evaluate(two, at)) for one, two in trial.pairs]
            except (ValueError, ZeroDivisionError, Undecided):
                continue
            gaps = [abs(one - two) for one, two in pairs]
            scale = max(abs(value) for pair in pairs for value in pair) or 1
            misses = [float(gap / float(u)) * 1.001 for gap, u in zip(gaps, units, strict=True)]
            yield _Fit(trial, at, units, misses, float(max(gaps) / scale), certain)


def _solutions(
    trial: Trial, values: dict[sp.Symbol, Any], unknowns: set[sp.Symbol]
) -> list[dict[sp.Symbol, Any]]:
    """The values, with those of the coordinates that the equations then determine."""
    if not unknowns:
        return [values]
    if len(trial.equations) < len(unknowns):
        return []
    equations = [equation.xreplace(values) for equation in trial.equations]
    domain = Domain(*(sp.Eq(equation, 0, evaluate=False) for equation in equations))
    try:
        return [values | point for point in islice(domain.points(*sorted(unknowns, key=str)), 9)]
    except (ZeroDivisionError, Undecided):
        return []
