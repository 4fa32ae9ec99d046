"""The model, its scaling to the fewest parameters, and the equivalent polynomial system."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import sympy as sp

from cas.algebra.rational import Ring, factor
from cas.analysis import wording
from cas.analysis.pieces import Piece, headline
from cas.claims.results import Display
from cas.claims.step import Step
from cas.dynamics.rescaling import change_variables
from cas.dynamics.scaling import fewest_parameters
from cas.dynamics.system import System
from cas.notation.printing import to_latex

SECTION = "The model"


def pieces(
    system: System, written: Sequence[sp.Expr], values: Mapping[sp.Symbol, sp.Expr]
) -> Iterator[Piece]:
    """`written` are the right-hand sides before the values were put in."""
    yield Piece(
        SECTION, "model", "Model", "the equations", partial(_model, system, written, values)
    )
    yield Piece(SECTION, "polynomial", "Model", "the polynomial system", partial(_cleared, system))
    if system.parameters:
        yield Piece(SECTION, "scaling", "Scaling", "the scaling", partial(_scaling, system))


def _model(
    system: System, written: Sequence[sp.Expr], values: Mapping[sp.Symbol, sp.Expr], step: Step
) -> None:
    time = to_latex(_times(system)[0])
    for variable, side in zip(system.variables, written, strict=True):
        step.emit(
            Display("", wording.equality(rf"\frac{{d{to_latex(variable)}}}{{d{time}}}", side))
        )
    given = f"The values are {wording.assignments(values, 30)}. " if values else ""
    free = wording.symbols(system.parameters)
    step.say(given + (f"Left free: {free}." if free else "No parameter is left free."))


def _times(system: System) -> list[sp.Symbol]:
    """Names for the model's time, the scaled time and that of the polynomial system."""
    used = {*system.variables, *system.parameters}
    names = sp.symbols("t tau sigma vartheta t_1 t_2 t_3 t__old t__scaled t__new")
    return [name for name in names if name not in used][:3]


def _time_factor(system: System) -> sp.Expr:
    ring = Ring.of(*system.field)
    f, g = (ring.quotient(side).denominator for side in system.field)
    multiple = factor(ring.expression(f * (g / f.gcd(g))))
    return sp.Mul(*(part for part in sp.Mul.make_args(multiple) if part.has(*system.variables)))


def _polynomial_system(
    system: System, step: Step, where: str, old: sp.Symbol, new: sp.Symbol
) -> None:
    multiple = _time_factor(system)
    if multiple == 1:
        return
    regular = system.domain.where(sp.Ne(multiple, 0))
    never = {s: regular.exists(s * multiple < 0, thorough=False).truth is False for s in (1, -1)}
    multiple = -multiple if never[-1] and not never[1] else multiple
    note = (
        "It is positive in the domain, off the poles, so the orbits and their directions are kept."
        if any(never.values())
        else "The orbits are kept; they are reversed wherever this factor is negative."
    )
    label = f"the change of time $d{to_latex(old)}/d{to_latex(new)}$ that clears the denominators"
    step.derived(where, label, multiple, id="time-factor", note=note)
    cleared = change_variables(system, system.variables, system.variables, multiple)
    for variable, side in zip(system.variables, cleared.field, strict=True):
        label = f"the polynomial $d{to_latex(variable)}/d{to_latex(new)}$"
        step.derived(where, label, side, id=f"cleared-{variable}")


def _cleared(system: System, step: Step) -> None:
    t, _, sigma = _times(system)
    _polynomial_system(system, step, "Polynomial system", t, sigma)


def _scaling(system: System, step: Step) -> None:
    scaling, count = fewest_parameters(system), len(system.parameters)
    if not scaling.removed:
        step.say("No scaling of the variables and of time removes a positive parameter.")
        return
    left = wording.counted(len(scaling.groups), "parameter")
    headline(step, f"Scaling leaves {left} of the {count}.")
    step.say(
        f"""Scaling the variables and time leaves {left} of the {count}, and no scaling by positive
        parameters leaves fewer. The later sections keep the model's own symbols; to read them in
        the scaled ones, put {wording.symbols(scaling.removed)} equal to 1."""
    )
    t, tau, sigma = _times(system)
    triples = zip(system.variables, scaling.units, scaling.system.variables, strict=True)
    changes = [*((old, unit * new) for old, unit, new in triples), (t, scaling.time * tau)]
    step.derived("Scaling", "the new variables and time", _equalities(changes), id="variables")
    if scaling.groups:
        groups = _equalities(list(scaling.groups.items()))
        step.derived("Scaling", "the new parameters", groups, id="parameters")
    for variable, side in zip(scaling.system.variables, scaling.system.field, strict=True):
        label = f"the scaled $d {to_latex(variable)}/d {to_latex(tau)}$"
        step.derived("Scaling", label, side, id=f"scaled-{variable}")
    _polynomial_system(scaling.system, step, "Scaling", tau, sigma)


def _equalities(pairs: Sequence[tuple[sp.Expr, sp.Expr]]) -> sp.Tuple:
    return sp.Tuple(*(sp.Eq(*pair, evaluate=False) for pair in pairs))
