"""The special cases that the text is discussing, in which a formula may be right after all."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations

import sympy as sp

from cas.audit.judging.trials import Trial
from cas.audit.reading.scope import Hypothesis, value_of
from cas.audit.reading.sides import is_decorated, lone_name, tokens_of
from cas.audit.reading.systems import unwrapped
from cas.claims.formula import entries
from cas.errors import NotationError
from cas.notation.syntax import Node

# The sizes of a trial up to which a case is tried, and up to which pairs of cases are.
_LARGE, _SMALL = 2500, 400

Case = tuple[Hypothesis, ...]


def hypotheses(trial: Trial) -> list[Hypothesis]:
    """The equations that the text states and that bear on the wrong entries."""
    values = [side for index in trial.wrong or () for side in trial.pairs[index]]
    symbols = {symbol for value in (*values, *trial.equations) for symbol in value.free_symbols}
    stated = trial.scope.hypotheses(symbols, trial.reading.resolver.fixed)
    placed = [h._replace(equation=h.equation.xreplace(trial.stand_ins)) for h in stated]
    # Whoever had set a to 1 would no longer be writing a.
    kept = trial.stated.free_symbols & trial.derived.free_symbols
    return [
        h._replace(near=False) if _assigns(h) in kept else h
        for h in placed
        if h.equation.free_symbols and (h.near or _assigns(h) not in kept)
    ]


def _assigns(hypothesis: Hypothesis) -> sp.Symbol | None:
    rest = hypothesis.equation.as_coeff_Add()[1]
    return rest if rest.is_Symbol else None


def at_setting(trial: Trial, text: str) -> Trial:
    """The trial of J(E; k_0) or J(E; k = 2) at that value of k."""
    left, _, right = text.partition("=")
    name, known = lone_name(tokens_of(left)), trial.system.symbols if trial.system else ()
    if name in known and not right:
        return trial
    meant = [own for own in known if name == own or is_decorated(name, own)]
    try:
        value = trial.scope.read([right or left], trial.reading.resolver.fixed).values[0]
    except NotationError:
        meant = []
    if len(meant) != 1 or not isinstance(value, sp.Expr) or value.has(sp.Symbol(name)):
        return replace(trial, doubt=trial.doubt or f"it is not clear what value ${text}$ is")
    equation = (sp.Symbol(meant[0]) - value).xreplace(trial.stand_ins)
    return trial.given([Hypothesis(equation, f"${text}$", near=True)]) if trial.wrong else trial


def is_too_large(trial: Trial) -> bool:
    """Whether there are cases that would take too long to rule out."""
    return trial.size > _LARGE and any(h.near for h in (*hypotheses(trial), *trial.implied))


def cases_that_agree(trial: Trial, thorough: bool) -> Iterator[tuple[Case, Trial]]:
    """Unless `thorough`, only the cheap cases that would confirm the formula are tried."""
    for case in _cases(trial, thorough) if trial.size <= (_LARGE if thorough else _SMALL) else ():
        special = trial.given(case)
        costly = special.size > _SMALL / 2 and len(special.equations) > 1
        if (thorough or not costly) and special.agrees and not vanishes_there(trial, special):
            yield case, special


def _cases(trial: Trial, thorough: bool) -> Iterator[Case]:
    every = sorted([*hypotheses(trial), *trial.implied], key=lambda h: not h.near)
    every = [hypothesis for hypothesis in every if hypothesis.near or thorough]
    yield from ((hypothesis,) for hypothesis in every)
    yield from [trial.implied] * (len(trial.implied) > 1)
    if not trial.is_rational or trial.size > _SMALL or (trial.equations and not thorough):
        return
    yield from combinations(every[:6], 2)
    values = {_assigns(h): h for h in reversed(every) if _assigns(h)}
    for together in (list(values.values()), [h for h in every if h.near][:4]) if thorough else ():
        if len(together) > 2:
            yield tuple(together)
        if len(together) > 1 and trial.implied:
            yield (*together, *trial.implied)


def narrowed(trial: Trial) -> Trial:
    """The trial in the case under discussion, if it comes closer there."""
    wrong = len(trial.wrong or ())
    if not trial.is_rational or trial.size > _SMALL or (wrong == 1 and trial.slips):
        return trial
    for hypothesis in [h for h in (*hypotheses(trial), *trial.implied) if h.near][:4]:
        special = trial.given([hypothesis])
        if not special.wrong or special.domain is None or vanishes_there(trial, special):
            continue
        if len(special.wrong) < wrong or (special.slips and not trial.slips):
            return special
    return trial


def vanishes_there(trial: Trial, special: Trial) -> bool:
    """Nobody writes out an expression in a case where it is zero."""
    printed = [trial.pairs[index][0] for index in trial.wrong or ()]
    printed = printed if trial.shown is None else list(entries(trial.shown))
    trees = filter(None, map(trial.entry_tree, trial.wrong or ()))
    printed += [trial.scope.valued(value) for tree in trees for value in _named_parts(tree)]
    return any(value != 0 and special.variety.vanishes(value).truth for value in printed)


def _named_parts(tree: Node) -> list[sp.Expr]:
    """The values of the defined names that a formula itself spells."""
    if tree.op == "defined":
        return [value_of(unwrapped(tree))]
    return [value for arg in tree.args for value in _named_parts(arg)]
