"""What the numerical scripts share: surveys of (2.2), and words for what they find."""

from functools import cache

import sympy as sp

from cas import Observed
from cas.dynamics.equilibria import Equilibrium
from cas.flow.cycles import Cycle
from cas.flow.survey import Fate, Survey

from .model import A, C, Q, S, system

PLANE = {A: sp.Rational(1, 5), Q: sp.Rational(1, 2)}
"""The values of Figures 4, 5 and 9, taken for Figure 10 too, whose caption gives none."""

STRIP = ((0.0, 1.0), (0.0, 1.5))
GRID = "25 starting points in $0 < u < 1$, $0 < v < 1.5$ and the saddle's unstable separatrices"


def values(c: object, s: object, a: object = PLANE[A]) -> dict[sp.Symbol, sp.Expr]:
    return {A: sp.Rational(a), C: sp.Rational(c), Q: PLANE[Q], S: sp.Rational(s)}


@cache
def survey(c: object, s: object, a: object = PLANE[A]) -> Survey:
    return Survey(system.subs(values(c, s, a)))


def prey_free(world: Survey) -> Equilibrium:
    return next(e for e in world.equilibria if e.point[0] == 0 and e.point[1] != 0)


def named(world: Survey, fate: Fate) -> str:
    if isinstance(fate, Cycle):
        return f"{'an' if fate.stability == 'unstable' else 'a'} {fate.stability} cycle"
    if not isinstance(fate, Equilibrium):
        return "none found"
    if fate in world.interior:
        return "P2" if fate == world.interior[-1] else "P1"
    return "(0, C)" if fate == prey_free(world) else str(fate.point)


def stabilities(world: Survey) -> str:
    """Of the cycles round P2, from the inside out."""
    return ", ".join(cycle.stability for cycle in world.search.cycles) or "none"


def cycles(world: Survey) -> Observed:
    return Observed(stabilities(world), str(world.search), conclusive=False)


def attractors(world: Survey) -> Observed:
    names = sorted({named(world, fate) for fate in world.fates(STRIP)})
    detail = f"These are the limits of the orbits from {GRID}. {world.search.extent}"
    return Observed(" and ".join(names), detail, conclusive=False)


def height_gap(world: Survey) -> float:
    """A number with the sign of v^u - v^s: positive if W^u(1, 0) passes above W^s(P1)."""
    saddle, centre = world.interior
    gap = world.gap(world.at(1, 0), saddle, centre)
    if gap is not None:
        return gap.size
    # The stable separatrix comes from infinity before it meets the section, over everything.
    escapes = not isinstance(world.fate(world.separatrices(saddle, -1)[1], -1), Equilibrium | Cycle)
    return -float("inf") if escapes else float("nan")
