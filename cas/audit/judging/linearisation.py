"""Jacobians, traces, determinants, characteristic polynomials and eigenvalues."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import sympy as sp

from cas.algebra.calculus import size, tidy
from cas.algebra.rational import coefficient_list, factor, generators_of, is_zero
from cas.audit.judging.checks import Check, Outcome
from cas.audit.judging.numerical import has_decimals
from cas.audit.judging.sites import Site, Target, sites
from cas.audit.judging.steps import judge_step
from cas.audit.judging.trials import Trial
from cas.audit.judging.verdicts import settle
from cas.audit.reading import wording
from cas.audit.reading.sides import evaluated, read_side
from cas.claims.results import Verdict
from cas.errors import NotationError, Undecided
from cas.notation.printing import to_latex
from cas.notation.syntax import Node

_LARGEST_DISCRIMINANT = 250
_I = sp.Symbol("i")
_DECISIVE = (Verdict.CONFIRMED, Verdict.REFUTED, Verdict.RESCALED, Verdict.IMPRECISE)


@dataclass(eq=False)
class Linear:
    """The method that judges a side as one of the `kinds`, and remembers the trial that did it.

    `variable` is that of a characteristic polynomial, which is `monic` unless it is set to zero.
    `sibling` is the other eigenvalue of a pair.
    """

    kinds: tuple[str, ...]
    target: Target
    variable: str = ""
    monic: bool = True
    spoken: bool = False
    """Whether only the prose says what the formula is."""
    sibling: Check | None = None
    trial: Trial | None = None

    def __call__(self, check: Check) -> Outcome:
        if not any(found.trees for found in check.scope.systems):
            outcome = check.unchecked("no planar rational system comes before it")
        else:
            try:
                rescalable = self.kinds[0] in ("jacobian", "trace", "determinant")
                trials = self.trials(check)
                if check.text == "0":
                    trials = (t for t in islice(trials, 12) if t.agrees or t.derived.is_number)
                outcome, self.trial = settle(check, trials, rescalable)
            except NotationError:
                if check.previous is None:
                    raise
                outcome = check.unchecked("it cannot be read")
        return self.as_step(check, self.unless_condition(check, outcome))

    def unless_condition(self, check: Check, outcome: Outcome) -> Outcome:
        """tr J = 0, or det J = w^2 with a new w, says something about the parameters."""
        trial = self.trial
        if trial is None and check.text == "0":
            return check.unchecked("it states a condition")
        if trial is None or outcome.verdict is Verdict.CONFIRMED or trial.printed.is_Matrix:
            return outcome
        conditional = wording.CONDITION.search(check.scope.before) or check.previous
        if trial.printed == 0 or (conditional and trial.printed.is_Integer):
            return (
                check.unchecked("it states a condition") if trial.derived.free_symbols else outcome
            )
        if self.spoken and is_zero(trial.printed + trial.derived):
            if not wording.governs(wording.TRACE, check.scope.before) and "trace" in self.kinds:
                return check.unchecked("it may be minus the trace on purpose")
        return outcome

    def as_step(self, check: Check, outcome: Outcome) -> Outcome:
        """A later side of a chain is also a step from the one before it."""
        previous = check.previous
        if previous is None or outcome.verdict is Verdict.CONFIRMED:
            return outcome
        step = judge_step(check, previous.text)
        if outcome.verdict not in _DECISIVE:
            return (
                step
                if step.verdict in _DECISIVE and previous.outcome.verdict is not Verdict.REFUTED
                else outcome
            )
        if step.verdict is Verdict.CONFIRMED and previous.outcome.verdict is Verdict.REFUTED:
            return replace(outcome, follows_from=previous.outcome.follows_from or (previous.id,))
        return outcome

    def trials(self, check: Check) -> Iterator[Trial]:
        text, bar = evaluated(check.text)
        target, scope = self.target, check.scope
        matrix = target.matrix
        source = (
            matrix.method.trial
            if matrix and matrix.outcome and isinstance(matrix.method, Linear)
            else None
        )
        if (
            source is not None
            and not target.points
            and matrix
            and matrix.outcome.verdict in _DECISIVE
        ):
            point = source.site.source
            fixed_point = point is not None or not source.site.stand_ins
            general = point is None and self.kinds == ("eigenvalues",)
            certain = target.certain and fixed_point and not general
            target = replace(target, points=(point,), certain=certain, system=source.system)
        elif not target.points:
            target = replace(target, certain=False)
        if bar:
            target = replace(target, points=(None,), certain=True)
        for site in sites(
            scope, target, text, (self.variable, "i")[: 1 + ("eigenvalues" in self.kinds)]
        ):
            for trial in self.at(site, site.jacobian):
                own = site.source in target.points[:1] and not site.equations
                wrong = own and site.source and target.verdicts.get(site.source)
                inherited = wrong and wrong.outcome.verdict is Verdict.REFUTED
                yield (
                    replace(trial, follows=wrong.id, final=False) if wrong and inherited else trial
                )
        if matrix and source is not None:
            yield from self.from_printed(check, matrix, source.site, text)

    def from_printed(self, check: Check, matrix: Check, site: Site, text: str) -> Iterator[Trial]:
        """The same quantity of the matrix as it is printed, whether that is right or not."""
        fixed = site.reading.resolver.fixed | {self.variable}
        own = replace(site, scope=check.scope, reading=check.scope.read([text], fixed))
        verdict = matrix.outcome.verdict
        for trial in self.at(own, site.printed):
            if verdict is Verdict.REFUTED:
                yield replace(trial, follows=matrix.id, final=False)
            elif verdict is not Verdict.CONFIRMED:
                note = f"For the matrix as printed at {matrix.file}:{matrix.line}."
                same = trial.printed.free_symbols <= {
                    *site.printed.free_symbols,
                    *map(sp.Symbol, trial.free),
                }
                doubt = (
                    ""
                    if same and self.target.certain
                    else trial.doubt or "the matrix is not confirmed"
                )
                yield replace(trial, note=note, doubt=doubt, sure=False, site=own, excuse="")

    def at(self, site: Site, matrix: Any) -> Iterator[Trial]:
        printed = site.printed
        if not isinstance(printed, sp.Expr | sp.MatrixBase) or matrix.shape != (2, 2):
            return
        if printed.is_Matrix != (self.kinds == ("jacobian",)) or matrix.has(sp.zoo, sp.nan):
            return
        a, b, c, d = matrix
        trace, determinant = a + d, a * d - b * c
        for kind in self.kinds:
            if kind == "jacobian" and printed.shape == (2, 2):
                yield site.trial(printed, matrix)
            elif kind in ("trace", "determinant"):
                value = trace if kind == "trace" else determinant
                yield site.trial(
                    printed, value, **({"final": False} if site.guessed and site.source else {})
                )
            elif kind == "characteristic":
                yield from self.characteristic(site, trace, determinant)
            elif kind == "eigenvalues":
                yield from self.eigenvalue(site, matrix, trace, determinant)

    def characteristic(self, site: Site, trace: sp.Expr, determinant: sp.Expr) -> Iterator[Trial]:
        z, printed, free = sp.Symbol(self.variable), site.printed, (self.variable,)
        if not printed.has(z) or self.variable in site.found.symbols:
            return
        polynomial = z**2 - trace * z + determinant
        try:
            coefficients = coefficient_list(printed, z)
        except Undecided:
            coefficients = []
        lead = coefficients[2] if len(coefficients) == 3 else sp.S.One
        trial = site.trial(printed, polynomial, free)
        if len(coefficients) == 3 and printed.free_symbols == {z} and has_decimals(trial):
            values = sp.ImmutableMatrix(coefficients[1::-1]) / lead
            yield site.trial(values, sp.ImmutableMatrix([-trace, determinant]), tree=None)
            return
        yield replace(trial, sure=trial.sure and lead == 1 and len(coefficients) == 3)
        if lead != 1 and (not self.monic or lead == -1):
            yield site.trial(printed, lead * polynomial, free)

    def eigenvalue(self, site: Site, matrix: Any, trace: Any, determinant: Any) -> Iterator[Trial]:
        printed = site.printed.xreplace({sp.I: _I})
        imaginary = printed.has(_I) and "i" not in site.found.symbols
        spread = trace**2 / 4 - determinant
        if imaginary and printed.free_symbols == {_I}:
            parts = [printed.xreplace({_I: 0}), abs(printed.diff(_I))]
            truth = sp.ImmutableMatrix([trace / 2, sp.sqrt(-spread)])
            numerical = site.trial(sp.ImmutableMatrix(parts), truth, tree=None, final=False)
            if has_decimals(numerical):
                yield numerical
                return
        halves = _conjugate_halves(printed, imaginary, set(generators_of(site.point)))
        if halves is not None:
            yield from _conjugate_trials(site, halves, (trace / 2, spread))
        if imaginary:
            return
        value = printed**2 - trace * printed + determinant
        costly = site.guessed or not site.final or size(spread) > _LARGEST_DISCRIMINANT
        if costly and matrix[1] != 0 and matrix[2] != 0:
            doubt = site.trial(printed, value).doubt
            final = site.final and not site.guessed and halves is None
            yield site.trial(
                sp.S.Zero, value, final=final, shown=printed, doubt=doubt, tree=None, sure=False
            )
            return
        roots = _roots(matrix, trace, spread)
        taken = self.taken(site)
        broader = (
            None if taken is not None else site.trial(sp.S.Zero, value, shown=printed, tree=None)
        )
        for root in roots:
            if taken is None or not is_zero(root - taken) or is_zero(roots[0] - roots[1]):
                yield site.trial(
                    printed, root, final=site.final and halves is None, broader=broader
                )

    def taken(self, site: Site) -> sp.Expr | None:
        """The root that the other eigenvalue of the pair has been confirmed to be."""
        sibling = self.sibling
        if sibling is None or not self.target.certain or not isinstance(sibling.method, Linear):
            return None
        trial = sibling.method.trial if sibling.outcome.verdict is Verdict.CONFIRMED else None
        same = trial is not None and trial.site.point == site.point and trial.tree is not None
        return trial.derived if trial is not None and same else None


def _roots(matrix: Any, trace: sp.Expr, spread: sp.Expr) -> list[sp.Expr]:
    a, b, c, d = matrix
    if is_zero(b * c):
        return [a, d]
    outside, inside = sp.S.One, sp.S.One
    for base, power in (part.as_base_exp() for part in sp.Mul.make_args(factor(spread))):
        half = int(power / 2) if power.is_Integer else 0
        outside, inside = outside * base**half, inside * base ** (power - 2 * half)
    if spread.is_number and inside.is_negative:
        return []
    return [tidy(trace / 2) + sign * outside * sp.sqrt(inside) for sign in (1, -1)]


def _conjugate_halves(
    value: sp.Expr, imaginary: bool, of_point: set[sp.Expr]
) -> tuple[sp.Expr, sp.Expr] | None:
    """p and s, if the value is p + √s or p - √s; s may be negative."""
    radicals = [g for g in generators_of([value]) if g.is_Pow and g.exp == sp.S.Half]
    radicals = [radical for radical in radicals if radical not in of_point]
    if not imaginary and not radicals:
        return None
    marker = _I if imaginary else max(radicals, key=sp.count_ops)
    w = sp.Dummy()
    marked = value.xreplace({marker: w})
    half = marked.diff(w)
    if half.has(w) or half == 0 or marked.has(1 / marker):
        return None
    return marked.xreplace({w: 0}), half**2 * (-1 if imaginary else marker.base)


def _conjugate_trials(
    site: Site, printed: tuple[Any, Any], true: tuple[Any, Any]
) -> Iterator[Trial]:
    """A pair p ± √s is right if p is half the trace and s a quarter of the discriminant."""
    written = [read_side(to_latex(part)).tree for part in printed]
    note = rf"{site.note} For eigenvalues $p \pm \sqrt{{s}}$, this compares $(p, s)$."
    sides = sp.ImmutableMatrix(printed), sp.ImmutableMatrix(true)
    yield site.trial(*sides, tree=Node("list", tuple(written)), note=note)
