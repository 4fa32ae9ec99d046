"""A system against the change of variables that is said to lead to it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp

from cas.algebra.rational import solve_linear
from cas.audit.judging.checks import Check, Outcome
from cas.audit.judging.trials import Trial
from cas.audit.judging.verdicts import settle
from cas.audit.reading.directives import Directive
from cas.audit.reading.scope import Scope
from cas.audit.reading.sides import lone_name, tokens_of
from cas.audit.reading.systems import Found
from cas.dynamics.rescaling import change_variables
from cas.errors import Undecided
from cas.notation.names import symbol_latex

_DIFFERENTIAL = re.compile(r"(?<![\\A-Za-z])d\s*(?=(?:t|\\tau|s|T)\b)")


class _Change(NamedTuple):
    """The old variables in the new, dt/dτ, and the new parameters in the old."""

    variables: dict[sp.Symbol, sp.Expr]
    time: sp.Expr
    parameters: dict[sp.Symbol, sp.Expr]


def judge_rescaling(check: Check, directive: Directive, new: Found, index: int) -> Outcome:
    """One equation of the new system. The old one is the last before it."""
    scope = check.scope
    old = next((found for found in scope.usable if found.position < new.position), None)
    if old is None:
        raise Undecided("no planar rational system comes before it")
    names = old.symbols | {*new.variables, old.time, new.time}
    variables, time, parameters = _change(scope, directive, old, new, names)
    before = [variables.get(v, v).xreplace(parameters) for v in old.coordinates]
    system = old.system.subs(scope.values)
    field = change_variables(system, new.coordinates, before, time.xreplace(parameters)).field
    fixed = names | {symbol.name for symbol in parameters}
    reused = {n for n in new.symbols & old.symbols if scope.is_explained(n, recently=True)}

    def trials() -> Iterator[Trial]:
        for kept in dict.fromkeys((fixed, fixed - (reused - set(new.variables)))):
            for count, reading in enumerate(scope.readings([check.text], kept)):
                printed = reading.values[0].xreplace(parameters)
                unknown = sorted({symbol.name for symbol in printed.free_symbols} - names)
                yield Trial(
                    scope,
                    reading,
                    printed,
                    field[index],
                    final=not count,
                    sure=True,
                    doubt=f"${symbol_latex(unknown[0])}$ is not defined" if unknown else "",
                    note=f"From the system at {old.statements[0].place}, in its parameters.",
                    system=old,
                    tree=reading.trees[0],
                    stand_ins=parameters,
                )

    return settle(check, trials())[0]


def _change(
    scope: Scope, directive: Directive, old: Found, new: Found, names: frozenset[str]
) -> _Change:
    variables, parameters, time = {}, {}, sp.S.One
    for sides in directive.equations():
        left, right = (_DIFFERENTIAL.sub(" ", side) for side in sides)
        name, value = lone_name(tokens_of(left)), scope.read([right], names).values[0]
        symbol = sp.Symbol(name)
        if name == old.time:
            time = value / sp.Symbol(new.time)
        elif name == new.time:
            time = sp.Symbol(old.time) / value
        elif name in old.variables:
            variables[symbol] = value
        elif name in new.variables:
            source = next((v for v in old.coordinates if value.has(v) and v not in variables), None)
            if source is None:
                raise Undecided(f"${symbol_latex(name)}$ is not given in the old variables")
            variables[source] = solve_linear(value - symbol, source)
        else:
            parameters[symbol] = value
    if time.has(sp.Symbol(old.time), sp.Symbol(new.time)):
        raise Undecided("one time must be given as a multiple of the other")
    if old.variables == new.variables:
        return _Change(variables, time, parameters)
    # With u = x/K and v = y/x, the second rule holds an old variable.
    variables = {symbol: value.xreplace(variables) for symbol, value in variables.items()}
    return _Change(variables, time.xreplace(variables), parameters)
