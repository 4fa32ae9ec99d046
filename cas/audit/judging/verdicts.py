"""From the trials of a formula to its verdict. Every benefit of the doubt goes to the author."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any

import sympy as sp

from cas.algebra.calculus import tidy
from cas.algebra.crosscheck import recorded
from cas.algebra.domain import Domain
from cas.algebra.rational import factor
from cas.audit.judging.cases import cases_that_agree, narrowed
from cas.audit.judging.checks import Check, Outcome, Reliance
from cas.audit.judging.doubts import CONSTRAINT, doubt_about, misreading, open_question
from cas.audit.judging.numerical import judge_numbers
from cas.audit.judging.trials import Trial
from cas.audit.reading.definitions import Definition
from cas.audit.reading.scope import Hypothesis
from cas.claims.formula import FormulaClaim
from cas.claims.results import Result, Verdict

_LIKELY_TRIALS, _MOST_TRIALS = 6, 120
_NOT_ZERO = {
    "equilibrium": "The field does not vanish there.",
    "eigenvalues": "It is not a root of the characteristic polynomial.",
    "hopf": "The trace does not vanish there.",
}


def settle(
    check: Check, trials: Iterable[Trial], rescalable: bool = False
) -> tuple[Outcome, Trial | None]:
    """The verdict, with the trial that it rests on."""
    tried: list[Trial] = []
    for trial in islice(trials, _MOST_TRIALS):
        if trial.agrees:
            return _agreed(check, trial, tried, rescalable), trial
        tried.append(trial)
        # A case that is stated on the spot is likelier than any of the remoter readings.
        for first in [t for t in tried if t.final][:1] if len(tried) == _LIKELY_TRIALS else ():
            if first.wrong and not first.doubt and (rescued := _rescued(check, first, False)):
                return rescued, first
    if numerical := judge_numbers(check, tried):
        outcome, trial = numerical
        wrong = outcome.verdict is Verdict.REFUTED
        doubt = wrong and doubt_about(check, trial)
        return _doubtful(check, trial, doubt) if doubt else _traced(outcome, trial), trial
    ranked = _ranked(tried)
    if not ranked:
        reason = "it cannot be compared: the system is undefined there, or it needs too many roots"
        return check.unchecked(reason), None
    best = ranked[0] if ranked[0].doubt else narrowed(ranked[0])
    doubt = misreading(check, best) or open_question(check, best)
    hopeless = doubt.endswith((CONSTRAINT, "not defined"))
    for trial in ranked[: 0 if hopeless else 1 if doubt else 2]:
        if rescued := _rescued(check, trial, thorough=not doubt):
            return rescued, trial
    doubt = doubt or doubt_about(check, best)
    if doubt:
        return _doubtful(check, best, doubt), best
    return _compared(check, best, rescalable), best


def _ranked(tried: list[Trial]) -> list[Trial]:
    """The final trials, those that come closest first."""
    finals = [trial for trial in tried if trial.final and trial.wrong]
    finals.sort(key=lambda trial: (bool(trial.doubt), -trial.matching, len(trial.wrong or ())))
    leading = [t for t in finals if (t.doubt, t.matching) == (finals[0].doubt, finals[0].matching)]
    leading = leading[:8] if leading and not leading[0].doubt else []
    leading.sort(key=lambda trial: trial.slips[0].cost if trial.slips else 9 - trial.sure)
    ordered = leading + [trial for trial in finals if trial not in leading]
    return [trial for trial in ordered[:4] if trial.domain is not None]


def _agreed(check: Check, trial: Trial, tried: list[Trial], rescalable: bool) -> Outcome:
    if trial.excuse:
        return check.unchecked(trial.excuse)
    ranked = _ranked(tried) if trial.follows else []
    if ranked and not ranked[0].doubt:
        outcome = _compared(check, ranked[0], rescalable)
        return replace(outcome, follows_from=(trial.follows,), blamed=None)
    if trial.follows:
        return check.unchecked("it follows from an earlier formula that is refuted")
    return _compared(check, trial, rescalable)


def _compared(check: Check, trial: Trial, rescalable: bool) -> Outcome:
    domain = trial.domain or Domain()
    if trial.agrees:
        result = _confirmed(trial.printed, trial.derived, domain)
    else:
        printed, notation = trial.as_written(inlined=_blamed(trial))
        claim = FormulaClaim(
            id="",
            where="",
            label="",
            printed=printed,
            notation=notation,
            domain=domain,
            rescalable=rescalable,
        )
        result = claim.compare(trial.printed, trial.derived if trial.other_tree else _tidied(trial))
    if trial.shown is not None and trial.agrees:
        result = replace(result, derived=tidy(trial.shown))
    elif trial.shown is not None:
        result = replace(result, diagnosis=_NOT_ZERO.get(check.subject), correction=None)
        result = replace(result, compared=None)
    checks = trial.system.jacobian[1] if trial.system and trial.site else ()
    return _traced(check.adopt(result, checks=(*result.checks, *checks)), trial)


@lru_cache(maxsize=4096)
def _confirmed(printed: Any, derived: Any, domain: Domain) -> Result:
    """With its numerical checks, which a remembered result would otherwise lose."""
    with recorded() as checks:
        result = FormulaClaim(id="", where="", label="", domain=domain).compare(printed, derived)
    return replace(result, derived=tidy(derived), checks=tuple(checks))


def _tidied(trial: Trial) -> sp.Expr:
    """The derived value as a reader would want it: right entries as printed, others factored."""
    wrong = trial.wrong or ()
    shown = [
        min(factor(derived), derived, key=sp.count_ops) if index in wrong else printed
        for index, (printed, derived) in enumerate(trial.pairs)
    ]
    return sp.ImmutableMatrix(*trial.derived.shape, shown) if len(shown) > 1 else shown[0]


def reliance(definition: Definition) -> Reliance:
    statement = definition.statement
    return Reliance(statement.offset, definition.latex, definition.text, statement.place)


def _traced(outcome: Outcome, trial: Trial) -> Outcome:
    used = tuple(dict.fromkeys(map(reliance, trial.reading.resolver.used)))
    blamed = _blamed(trial) if outcome.verdict is Verdict.REFUTED and used else None
    chosen = [
        f"${d.latex}$ as at {d.statement.place}"
        for d in trial.reading.resolver.choices.values()
        if d in trial.reading.resolver.used
    ]
    note = (trial.note + (f" With {', '.join(chosen)}." if chosen else "")).strip() or None
    for place, name in enumerate(trial.parts if outcome.diagnosis else (), 1):
        text = (outcome.diagnosis or "").replace(f"Entry {place}", f"In {name}")
        outcome = replace(outcome, diagnosis=text.replace(f"entry {place}", name))
    return replace(outcome, note=note, rests_on=used, blamed=reliance(blamed) if blamed else None)


def _blamed(trial: Trial) -> Definition | None:
    """The definition that holds the slip, unless the formula's own text could as well."""
    tree = trial.entry_tree(trial.wrong[0]) if trial.wrong else None
    while tree is not None and tree.op == "neg":
        tree = tree.args[0]
    cheapest = [slip.definition for slip in trial.slips if slip.cost == trial.slips[0].cost]
    inside = [definition for definition in cheapest if definition is not None]
    if tree is not None and tree.op == "defined":
        return inside[0] if inside and tree.value not in inside else tree.value
    pending, own_symbols = [tree] if tree else [], set()
    while pending:
        node = pending.pop()
        own_symbols |= {node.value} if node.op == "name" else set()
        pending += node.args if node.op != "defined" else ()
    textbook = tree is not None and own_symbols <= set(trial.free) and trial.other_tree is None
    return inside[0] if inside and (None not in cheapest or textbook) else None


def _rescued(check: Check, trial: Trial, thorough: bool) -> Outcome | None:
    """Confirmed in a case that is stated nearby; undecided if it needs one from further off."""
    dismissed: list[set[Hypothesis]] = []
    for case, special in cases_that_agree(trial.broader or trial, thorough):
        if any(smaller <= set(case) for smaller in dismissed):
            continue
        if all(hypothesis.near for hypothesis in case):
            return _compared(check, special, rescalable=False)
        untouched = all(h.equation.free_symbols <= trial.printed.free_symbols for h in case)
        if not (trial.is_plain_slip or (trial.slips and untouched)):
            words = " and ".join(hypothesis.words for hypothesis in case)
            return _doubtful(check, trial, f"it is right only given {words}")
        dismissed.append(set(case))
    return None


def _doubtful(check: Check, trial: Trial, doubt: str) -> Outcome:
    verdict = Verdict.UNREADABLE if doubt.startswith("it is ambiguous") else Verdict.UNDECIDED
    outcome = check.result(verdict, reason=doubt, derived=trial.derived)
    return _traced(outcome, trial)
