"""Jacobians, traces, determinants, characteristic polynomials and eigenvalues."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import sympy as sp

from cas.audit.judging.cases import at_setting
from cas.audit.judging.checks import Check, Outcome
from cas.audit.judging.sites import Site, Target, sites
from cas.audit.judging.spectrum import eigenvalue_trials, invariants, polynomial_trials
from cas.audit.judging.steps import judge_step
from cas.audit.judging.trials import Trial, is_involved
from cas.audit.judging.verdicts import settle
from cas.audit.reading import wording
from cas.audit.reading.mentions import UNSTATED
from cas.audit.reading.sides import evaluated, is_number
from cas.claims.formula import entries
from cas.claims.results import Verdict
from cas.errors import NotationError

_CONDITION = "it states a condition"
_OUT_OF_REACH = "it could not be compared at the point that seems to be meant"


@dataclass(eq=False)
class Linear:
    """The method that judges a side as one of the `kinds`, and remembers the trial that did it.

    `variable` is that of a characteristic polynomial, which is `monic` unless it is set to zero.
    `sibling` is the other eigenvalue of a pair, and `sign` is -1 for minus the trace.
    It is `sure` unless the kind is only inferred from a letter. If it is `unnamed`, and inferred
    from its form alone, it is a claim only where it is right or a near miss.
    """

    kinds: tuple[str, ...]
    target: Target
    variable: str = ""
    monic: bool = True
    sibling: Check | None = None
    sign: int = 1
    sure: bool = True
    unnamed: bool = False
    trial: Trial | None = None

    def __call__(self, check: Check) -> Outcome:
        try:
            outcome = self.against_system(check)
        except NotationError as error:
            outcome = check.unreadable(error)
        previous = check.previous
        if previous is None or outcome.verdict is Verdict.CONFIRMED:
            return outcome
        # A later side of a chain is also a step from the one before it.
        return check.with_step(outcome, judge_step(check, previous.text))

    def against_system(self, check: Check) -> Outcome:
        if not any(found.trees for found in check.scope.systems):
            return check.unchecked("no planar rational system comes before it")
        trials = self.trials(check)
        if check.text == "0":
            # Where the true value can vanish, a zero is a condition.
            first = list(islice(trials, 12))
            plain = all(t.derived.is_number for t in first if t.final and t.site is first[0].site)
            trials = (t for t in first if (plain and t.derived.is_number) or t.agrees)
        rescalable = self.kinds[0] in ("jacobian", "trace", "determinant")
        # A factor that appears between two equal sides is no other convention.
        exact = check.previous is not None and check.previous.outcome.verdict is Verdict.CONFIRMED
        exact = exact or (self.kinds != ("jacobian",) and is_number(check.text))
        outcome, self.trial = settle(check, trials, rescalable and not exact)
        meant = self.trial is not None and (self.trial.agrees or self.trial.is_near_miss)
        if self.unnamed and not meant and outcome.verdict is not Verdict.CONFIRMED:
            return check.unchecked("it is not clear what it stands for")
        if self.trial is None:
            return check.unchecked(_CONDITION) if check.text == "0" else outcome
        printed, derived = self.trial.printed, self.trial.derived
        if outcome.verdict is Verdict.CONFIRMED or printed.is_Matrix or not derived.free_symbols:
            return outcome
        whole = printed.is_Integer and is_number(check.text)
        conditional = wording.CONDITION.search(check.scope.before) or check.previous
        return check.unchecked(_CONDITION) if conditional and whole else outcome

    def trials(self, check: Check) -> Iterator[Trial]:
        text, bar = evaluated(check.text)
        matrix, source = self.target.matrix, _trial_of(self.target.matrix)
        target = replace(self.target, points=(None,), certain=True) if bar else self.inherited()
        free = ("i",) if self.kinds == ("eigenvalues",) else (self.variable,)
        likeliest, at_likeliest = next(iter(target.points), None), list[Trial]()
        for site in sites(check.scope, target, text, free):
            point = target.check_of(likeliest if site.guessed and site.equations else site.source)
            for trial in self.at(site, site.jacobian):
                if site.source is likeliest:
                    at_likeliest.append(trial)
                elif likeliest and site.stand_ins and not any(t.wrong for t in at_likeliest):
                    trial = replace(trial, doubt=trial.doubt or _OUT_OF_REACH)
                if point is not None and point.outcome.verdict is Verdict.REFUTED:
                    if not site.equations:
                        trial = replace(trial, follows=point.id, final=False)
                    elif is_involved([], entries(site.printed)) or not trial.is_rational:
                        trial = replace(trial, doubt="it needs the point, which is refuted")
                for setting in target.settings:
                    trial = at_setting(trial, setting)
                yield replace(trial, sure=trial.sure and self.sure)
        if matrix is not None and source is not None:
            yield from self.from_printed(check, matrix, source.site, text)

    def inherited(self) -> Target:
        """With no point of its own, a quantity has that of the Jacobian that it follows."""
        target, source = self.target, _trial_of(self.target.matrix)
        method = target.matrix and target.matrix.method
        if isinstance(method, Linear) and method.unnamed and not _is_settled(target.matrix):
            target = replace(target, doubt="it may be about a matrix that is not a Jacobian")
        if target.points:
            return target
        if source is None or not _is_settled(target.matrix):
            return replace(target, certain=False)
        point = source.site.source
        general = not source.site.stand_ins and self.kinds != ("eigenvalues",)
        certain = target.certain and (point is not None or general)
        return replace(target, points=(point,), certain=certain, system=source.system)

    def from_printed(self, check: Check, matrix: Check, site: Site, text: str) -> Iterator[Trial]:
        """The same quantity of the matrix as it is printed, where that is not confirmed."""
        if matrix.outcome.verdict is Verdict.CONFIRMED:
            return
        fixed = site.reading.resolver.fixed | {self.variable}
        own = replace(site, scope=check.scope, reading=check.scope.read([text], fixed))
        for trial in self.at(own, site.printed):
            if matrix.outcome.verdict is Verdict.REFUTED:
                yield replace(trial, follows=matrix.id, final=False)
                continue
            known = {*site.printed.free_symbols, *map(sp.Symbol, trial.free)}
            plain = self.target.certain and trial.printed.free_symbols <= known
            doubt = "" if plain else trial.doubt or "the matrix is not confirmed"
            note = f"For the matrix as printed at {matrix.file}:{matrix.line}."
            yield replace(trial, note=note, doubt=doubt, sure=False, excuse="")

    def at(self, site: Site, matrix: Any) -> Iterator[Trial]:
        printed = site.printed
        if not isinstance(printed, sp.Expr | sp.MatrixBase) or matrix.has(sp.zoo, sp.nan):
            return
        if getattr(printed, "shape", ()) != ((2, 2) if self.kinds == ("jacobian",) else ()):
            return
        for kind in self.kinds:
            if kind == "jacobian":
                yield site.trial(_completed(printed, matrix), matrix)
            elif kind == "characteristic":
                yield from polynomial_trials(site, matrix, self.variable, self.monic)
            elif kind == "eigenvalues":
                yield from eigenvalue_trials(site, matrix, self.taken(site))
            else:
                trace, determinant = invariants(matrix)
                values = {"trace": trace, "determinant": determinant}
                derived = values.get(kind, trace**2 - 4 * determinant)
                trial = site.trial(printed, self.sign * derived)
                yield replace(trial, final=False) if site.guessed and site.source else trial

    def taken(self, site: Site) -> sp.Expr | None:
        trial = _trial_of(self.sibling) if self.target.certain else None
        if trial is None or not trial.agrees or trial.tree is None or trial.printed.is_Matrix:
            return None
        return trial.derived if trial.site.point == site.point else None


def _completed(printed: Any, matrix: Any) -> Any:
    """With the true value for each entry that is left unstated."""
    pairs = zip(printed, matrix, strict=True)
    entries = [true if entry == sp.Symbol(UNSTATED) else entry for entry, true in pairs]
    return sp.ImmutableMatrix(2, 2, entries)


def _is_settled(check: Check | None) -> bool:
    return check is not None and check.outcome.is_settled


def _trial_of(check: Check | None) -> Trial | None:
    """The trial that decided another check, which is judged now if it has not been."""
    if check is None or not isinstance(check.method, Linear):
        return None
    check.judge()
    return check.method.trial
