"""The reasons for which a formula that differs from the truth may still not be an error."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations, islice, product

import mpmath
import sympy as sp

from cas.algebra.numeric import evaluate
from cas.audit.judging.cases import hypotheses, is_too_large, vanishes_there
from cas.audit.judging.checks import Check
from cas.audit.judging.trials import Trial
from cas.audit.reading import phrases, wording
from cas.audit.reading.sides import Side
from cas.audit.reading.splitting import JOINED
from cas.claims.results import Verdict
from cas.errors import Undecided
from cas.notation.printing import to_latex

CONSTRAINT = "it is not an identity, so it is taken to define or constrain something"
ANOTHER_MATRIX = "it differs in several entries, so it may be another matrix"

_MOST_FIXED = 3


def doubt_about(check: Check, trial: Trial) -> str:
    """What is not certain about the way in which the formula was read."""
    if doubt := misreading(check, trial):
        return doubt
    if not all(side.second_reading() for side in _sides(trial)):
        return "it is ambiguous: the second reader does not read it as the first does"
    return ""


def _sides(trial: Trial) -> list[Side]:
    sides = [*trial.reading.resolver.sides, *(trial.system.sides if trial.system else ())]
    return list(dict.fromkeys(sides))


def misreading(check: Check, trial: Trial) -> str:
    if trial.doubt == CONSTRAINT:
        return CONSTRAINT
    if ambiguities := [ambiguity for side in _sides(trial) for ambiguity in side.ambiguities]:
        return f"it is ambiguous: {ambiguities[0]}"
    if wording.DISOWNED.search(check.scope.sentence):
        return "the text seems to quote it as a mistake"
    if (
        trial.site
        and not check.scope.orders.word
        and (word := phrases.qualifier(check.scope.before))
    ):
        return f'the text calls it "{word}", so it may not belong to the system as given'
    doubts = [trial.doubt, *trial.reading.resolver.doubts]
    last = check.previous
    if last and r"\\" in last.text and r"\\" not in check.text:
        # A side that is right across the break shows that the rows belong together.
        doubts = [d for d in doubts if d != JOINED or last.outcome.verdict is not Verdict.CONFIRMED]
    return next(filter(None, doubts), "")


def open_question(check: Check, trial: Trial) -> str:
    """Why a formula that was read correctly, and differs, may still not be an error."""
    if check.scope.orders.word not in ("", "at") and trial.sure:
        return ""
    if case := _unspoken_case(trial):
        return f"it is right for {case}, and the text may mean that case"
    if trial.caution and not trial.is_plain_slip:
        return trial.caution
    wrong = [trial.pairs[index] for index in trial.wrong or ()]
    # Which of two true roots it is nearer to says nothing; being either of them does.
    whole = trial.broader or trial
    if not trial.is_rational and _agrees_somewhere(whole, whole.pairs if trial.broader else wrong):
        return "it holds for some values and not for others, by the sign of a root"
    rounded = any(n.q > 999 or abs(n) > 999 for e in trial.equations for n in e.atoms(sp.Rational))
    if (trial.has_decimals or rounded) and _agrees_somewhere(trial, wrong, tolerance=0.01):
        return "it agrees only roughly, and its decimals may be rounded"
    known = {symbol for side in (*trial.sides, *trial.equations) for symbol in side.free_symbols}
    known |= set(map(sp.Symbol, trial.system.symbols if trial.system else ()))
    lost = trial.derived.free_symbols - trial.printed.free_symbols
    for hypothesis in hypotheses(trial) if lost else ():
        symbols = hypothesis.equation.free_symbols
        if hypothesis.near and symbols & lost and symbols - known and len(symbols) == 2:
            return f"it may use {hypothesis.words}, which is not spelt out"
    if is_too_large(trial):
        return "it differs, but is too large to try in the special cases that the text states"
    if check.scope.speaks_of_a_case and not (trial.slips or trial.matching >= 2):
        return "the text speaks of a substitution or a special case"
    if _is_another_matrix(trial):
        return ANOTHER_MATRIX
    if _may_be_a_variant(trial) and not trial.is_plain_slip:
        return "it differs by more than a sign, and may be about a variant of the system"
    nearly = trial.matching >= 2 and not trial.implied and trial.other_tree is None
    if trial.sure or nearly or (trial.slips and (trial.matching or len(trial.pairs) != 4)):
        return ""
    return "it differs by more than a slip, so it may mean something else"


def _may_be_a_variant(trial: Trial) -> bool:
    found = trial.system or next(iter(trial.scope.usable), None)
    depends = trial.system or trial.reading.resolver.used
    return bool(found and depends and trial.scope.is_on_a_variant(found))


def _is_another_matrix(trial: Trial) -> bool:
    """Slips do not explain it, and the words round it say more than that it is the Jacobian."""
    wrong = trial.wrong or ()
    if len(trial.pairs) != 4 or len(wrong) < 2 or trial.other_tree or trial.scope.is_plain:
        return False
    found = [trial.slips_in(index) for index in wrong]
    if trial.matching >= 2 and all(slips and slips[0].cost <= 2 for slips in found):
        return False
    shared = [{slip.definition for slip in slips} for slips in found]
    return not set.intersection(*shared) - {None}


def _unspoken_case(trial: Trial) -> str:
    """The values of the missing symbols that make it right, if the prose hints at such a case."""
    printed = trial.stated
    lost = sorted(trial.derived.free_symbols - printed.free_symbols, key=str)
    if not lost or not trial.scope.hints_at_a_case(set(map(str, lost))):
        return ""
    values = [sp.S.One, sp.S.Zero]
    if wording.ALIKE.search(trial.scope.before):
        values += sorted(printed.free_symbols, key=str)[:6]
    cases = (
        dict(zip(symbols, chosen, strict=True))
        for count in range(1, _MOST_FIXED + 1)
        for symbols in combinations(lost, count)
        for chosen in product(values, repeat=count)
    )
    for case in islice(cases, 100):
        equations = tuple(equation.xreplace(case) for equation in trial.equations)
        special = replace(trial, derived=trial.derived.xreplace(case), equations=equations)
        if any(e.is_number and e != 0 for e in equations) or special.wrong != []:
            continue
        if not vanishes_there(trial, special):
            return ", ".join(f"${to_latex(k)} = {to_latex(v)}$" for k, v in case.items())
    return ""


def _agrees_somewhere(
    trial: Trial, pairs: list[tuple[sp.Expr, sp.Expr]], tolerance: float = 1e-25
) -> bool:
    anywhere = trial.variety
    exact = tolerance < 1e-20
    for domain in (trial.domain or anywhere, anywhere)[: 1 + exact]:
        points = list(islice(domain.points(*trial.sides, generic=True), 40 if exact else 5))
        # Where a symbol is zero, or two are equal, agreement is an accident.
        points = [p for p in points if not exact or len({0, *p.values()}) > len(p)]
        if (any if exact else all)(_close(pairs, point, tolerance) for point in points):
            return True
    return False


def _close(pairs: list[tuple[sp.Expr, sp.Expr]], point: dict, tolerance: float) -> bool:
    with mpmath.workdps(50):
        try:
            values = [(evaluate(one, point), evaluate(two, point)) for one, two in pairs]
        except (ValueError, ZeroDivisionError, Undecided):
            return False
        return all(abs(one - two) <= tolerance * (abs(two) if one else 1) for one, two in values)
