"""Points that the manuscript calls equilibria."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import sympy as sp

from cas.algebra.rational import factor, is_zero
from cas.audit.judging.checks import Check, Outcome
from cas.audit.judging.sites import (
    LARGEST_POINT,
    Site,
    as_pair,
    equilibrium_equations,
    explicit_equilibria,
    is_worth_trying,
    residuals,
)
from cas.audit.judging.trials import Trial, is_involved
from cas.audit.judging.verdicts import settle
from cas.audit.reading import wording
from cas.audit.reading.scope import Scope
from cas.claims.results import Verdict
from cas.dynamics.equilibria import equilibrium_points
from cas.errors import InputError, Undecided

_NOT_CLAIMED = "the text does not plainly claim that it is an equilibrium of the system as given"
_ZERO = sp.ImmutableMatrix([0, 0])


def judge_equilibrium(check: Check, asserted: bool, plausible: bool = False) -> Outcome:
    """Unless the text has `asserted` it in so many words, a point can only be confirmed.

    The exception is one that is `plausible` from its surroundings, and a near miss.
    """
    scope = check.scope
    if not scope.usable:
        return check.unchecked("no planar rational system comes before it")
    outcome, trial = settle(check, _trials(check, asserted or plausible))
    if outcome.verdict is Verdict.CONFIRMED or (asserted and trial is None):
        return outcome
    if not asserted and not (plausible and trial is not None and trial.is_near_miss):
        return check.unchecked(_NOT_CLAIMED)
    named = wording.EQUILIBRIUM.search(scope.statement.introduction + scope.before)
    inferred = (
        not (named or scope.is_plain or scope.orders.word) and scope.before[-4:].strip() == "is"
    )
    if inferred and trial is not None and not (trial.slips or trial.matching):
        return check.unchecked(_NOT_CLAIMED)
    cues = (wording.DETERMINANT_ZERO, wording.TRACE_ZERO)
    special = any(cue.search(scope.sentence) for cue in cues) and not scope.orders.word
    plain_slip = trial is not None and trial.is_plain_slip
    if outcome.verdict is Verdict.REFUTED and special and not plain_slip:
        reason = "it is no equilibrium in general, but the text speaks of a special case"
        return check.result(Verdict.UNDECIDED, reason=reason)
    return outcome


def _trials(check: Check, asserted: bool) -> Iterator[Trial]:
    scope = check.scope
    first: list[Site] = []
    for found in scope.covering(check.text):
        for count, reading in enumerate(
            scope.readings([check.text], scope.fixed(found), LARGEST_POINT)
        ):
            if not is_worth_trying(sp.S.One, reading.values[0], certain=True):
                continue
            site = Site(scope, found, reading, as_pair(reading.values[0]), certain=True)
            yield from _at_rest(site)
            first += [site] * (count == 0 and not found.reason)
    for site in first:
        if asserted or not site.reading.values[0].free_symbols:
            yield from _against_true_ones(site)


def _unknowns(site: Site) -> list[sp.Symbol]:
    """The coordinates, such as x^*, that are left as symbols."""
    taken = {name for found in site.scope.systems if found.trees for name in found.symbols}
    return [
        symbol
        for symbol in sorted(site.reading.values[0].free_symbols, key=str)
        if symbol in site.found.coordinates
        or (symbol.name not in taken and (symbol in site.point or site.is_coordinate(symbol.name)))
    ]


def _as_point(site: Site, derived: sp.ImmutableMatrix, **changes: Any) -> Trial:
    """A trial of the point itself, in which its unknown coordinates count as defined."""
    x, y = site.found.coordinates
    unknowns = [symbol.name for symbol in _unknowns(site)]
    trial = replace(site, point=(x, y)).trial(sp.ImmutableMatrix(site.point), derived, unknowns)
    note = f"For the system at {site.found.statements[0].place}."
    return replace(replace(trial, note=note, free=(), implied=(), site=None), **changes)


def _at_rest(site: Site) -> Iterator[Trial]:
    """The point is right if the field vanishes there, for some value of any unknown coordinate."""
    scope, found, unknowns = site.scope, site.found, _unknowns(site)
    field = sp.ImmutableMatrix(residuals(scope, found, site.point))
    choices: list[tuple[sp.Expr, ...]] = [()]
    if len(unknowns) == 1:
        choices += [(e[0],) for e in equilibrium_equations(scope, found, site.point)]
    note = f"Both right-hand sides of the system at {found.statements[0].place} vanish there."
    for equations in choices:
        trial = _as_point(site, field, equations=equations, tree=None, final=False)
        at_rest = replace(trial, printed=_ZERO, note=note, shown=trial.printed)
        if at_rest.agrees:
            yield at_rest


def _against_true_ones(site: Site) -> Iterator[Trial]:
    scope, found, unknowns = site.scope, site.found, _unknowns(site)
    field = sp.ImmutableMatrix(residuals(scope, found, site.point))
    if unknowns:
        yield from _one_coordinate(site, unknowns)
        yield from _on_a_curve(site, unknowns)
        return
    if field.has(sp.zoo, sp.nan):
        raise Undecided("the system is not defined there")
    trials = [_as_point(site, sp.ImmutableMatrix(p)) for p in explicit_equilibria(scope, found)]
    note = f"This compares the field of the system at {found.statements[0].place} there with zero."
    residual = _as_point(site, factor(field), printed=_ZERO, tree=None, note=note)
    if not site.reading.values[0].free_symbols and (residual.has_decimals or not scope.values):
        yield from (replace(t, final=False) for t in _numerical(site, residual.has_decimals))
    # A true equilibrium is the better answer, if one has a coordinate in common.
    close = [trial for trial in trials if trial.wrong and (len(trial.wrong) == 1 or trial.slips)]
    residual = replace(residual, shown=sp.ImmutableMatrix(site.point))
    yield from (replace(t, broader=residual, sure=t.sure and t.wrong != [0, 1]) for t in close)
    if not residual.has_decimals or site.reading.values[0].free_symbols:
        yield replace(residual, final=not close)


def _numerical(site: Site, decimals: bool) -> Iterator[Trial]:
    scope: Scope = site.scope
    system = site.found.system.subs(scope.values)
    field = residuals(scope, site.found, site.point)
    valuations, certain = scope.valuations(system.parameters)
    for values in valuations if decimals or certain else ():
        try:
            # On a curve of equilibria the point is at rest, and is none of the isolated ones.
            at_rest = certain and all(is_zero(side.xreplace(values)) for side in field)
            points = [site.point] if at_rest else equilibrium_points(system.subs(values))
        except (Undecided, InputError, ZeroDivisionError):
            continue
        given = ", ".join(f"{name} = {value}" for name, value in values.items())
        doubt = (
            "" if certain else "it differs, but it is not clear which values the parameters have"
        )
        for point in points:
            trial = _as_point(site, sp.ImmutableMatrix(point))
            note = f"{trial.note} With {given}." if given else trial.note
            yield replace(trial, doubt=trial.doubt or doubt, note=note, inputs=values)


def _one_coordinate(site: Site, unknowns: list[sp.Symbol]) -> Iterator[Trial]:
    """(x_1, y^*), where x_1 needs a root and y^* is left open, against each true equilibrium."""
    for place in (0, 1):
        given = site.point[1 - place]
        if (
            unknowns == [site.point[place]]
            and is_involved([], [given])
            and not given.has(*unknowns)
        ):
            for true in explicit_equilibria(site.scope, site.found):
                pair = [true[1 - place] if i != place else unknowns[0] for i in (0, 1)]
                yield _as_point(site, sp.ImmutableMatrix(pair), sure=False)


def _on_a_curve(site: Site, unknowns: list[sp.Symbol]) -> Iterator[Trial]:
    """(x^*, h(x^*)) against (x^*, y) at an interior equilibrium."""
    scope, found = site.scope, site.found
    if len(unknowns) > 1 or unknowns[0] not in site.point or is_involved([], site.point):
        return
    given = site.point.index(unknowns[0])
    other = found.coordinates[1 - given]
    pair = (unknowns[0], other) if given == 0 else (other, unknowns[0])
    if site.point[1 - given] == 0:
        return
    for equations in equilibrium_equations(scope, found, pair):
        linear = [e for e in equations if e.has(other) and not e.diff(other).has(other)]
        for equation in sorted(linear, key=sp.count_ops):
            solved = factor(-equation.xreplace({other: 0}) / equation.diff(other))
            derived = sp.ImmutableMatrix(pair).xreplace({other: solved})
            rest = tuple(e.xreplace({other: solved}) for e in equations if e is not equation)
            yield _as_point(site, derived, equations=rest, sure=False)
