"""The equilibria of a model with free parameters: where they are, and of what type."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import sympy as sp
from sympy.logic.boolalg import Boolean

from cas.algebra.conditions import simplify_condition
from cas.algebra.rational import factor, numerator_denominator
from cas.analysis import roots, wording
from cas.analysis.pieces import Piece, headline, keep
from cas.claims.step import Step
from cas.dynamics.bifurcation_sets import Branch
from cas.dynamics.centres import centre_proof
from cas.dynamics.classification import FAMILIES, classify
from cas.dynamics.equilibria import equilibrium_curves, equilibrium_families
from cas.dynamics.exact_field import ExactField
from cas.dynamics.system import System
from cas.notation.printing import to_latex

SECTION = "Equilibria"


@dataclass(frozen=True)
class Named:
    """A family with its number, and those that come before it."""

    number: int
    branch: Branch
    boundary: bool
    earlier: tuple[Branch, ...]

    @property
    def name(self) -> str:
        return f"$E_{{{self.number}}}$"

    @property
    def where(self) -> str:
        return f"E{self.number}"

    def piece(self, section: str, topic: str, label: str, function: object) -> Piece:
        work = partial(function, self)  # type: ignore[arg-type, var-annotated]
        return Piece(section, f"{self.where}-{topic}", self.where, label, work)


def search(system: System) -> Piece:
    return Piece(SECTION, "families", "Equilibria", "the equilibria", partial(_search, system))


def _search(system: System, step: Step) -> None:
    branches = [Branch.of(system, family) for family in equilibrium_families(system)]
    edges = [c.lhs - c.rhs for c in system.domain.conditions if c.is_Relational]
    edges = [edge for edge in edges if edge.has(*system.variables)]
    boundary = {branch: any(map(branch.vanishes, edges)) for branch in branches}
    branches.sort(
        key=lambda b: (not boundary[b], len(b.equations), -b.point.count(0), b.point[1] != 0)
    )
    families = [Named(k + 1, b, boundary[b], tuple(branches[:k])) for k, b in enumerate(branches)]
    keep(step, "families", families)
    count = wording.counted(len(families), "family", "families")
    step.say(
        f"""For generic values of the parameters there {"are" if len(families) > 1 else "is"} {count}
        of isolated equilibria in the domain. A formula holds wherever its denominators are not
        zero. Points at which the right-hand sides are not defined are left out."""
    )
    curves = [
        curve
        for curve in equilibrium_curves(system)
        if system.domain.exists(sp.Eq(curve, 0), thorough=False).truth is not False
    ]
    keep(step, "curves", curves)
    for curve in curves:
        step.derived("Equilibria", "every point of this curve is an equilibrium", sp.Eq(curve, 0))
        headline(step, f"A curve of equilibria: {wording.brief(sp.Eq(curve, 0), 'see below')}.")


def pieces(family: Named) -> Iterator[Piece]:
    yield family.piece(SECTION, "place", "its coordinates", _place)
    if family.branch.unknown is not None:
        yield family.piece(SECTION, "signs", "the table of signs", _signs)
        yield family.piece(SECTION, "radicals", "the roots in radicals", _radicals)
    yield family.piece(SECTION, "linear", "the Jacobian", _linear_part)
    yield family.piece(SECTION, "type", "its types", _types)
    if family.branch.unknown is None:
        yield family.piece(SECTION, "degenerate", "its types with a zero eigenvalue", _degenerate)


def _signs(family: Named, step: Step) -> None:
    roots.sign_table(family.branch, family.where, step)


def _radicals(family: Named, step: Step) -> None:
    roots.radicals(family.branch, family.where, step)


def _existence(branch: Branch) -> Boolean:
    """What the point needs, beyond the conditions on the parameters, to lie in the domain."""
    system = branch.system
    given = type(system.domain)(
        *(c for c in system.domain.conditions if not c.has(*system.variables))
    )
    needed = [c for c in branch.region.conditions if c not in given.conditions]
    return simplify_condition(sp.And(*needed), given)


def _place(family: Named, step: Step) -> None:
    branch, where = family.branch, family.where
    noun = "boundary equilibri" if family.boundary else "equilibri"
    point = wording.brief(sp.Tuple(*branch.point))
    title = f"{family.name}{' = ' + point if point else ''}"
    if branch.unknown is None:
        step.derived(where, f"the {noun}um {family.name}", branch.point, id="point")
    else:
        root = f"${to_latex(branch.unknown)}$"
        label = f"the {noun}a {family.name}, one for each root {root} of the polynomial below"
        step.derived(where, label, branch.point, id="point")
        title += f", where {root} is a root of a {roots.polynomial(branch, where, step)}"
    condition = _existence(branch)
    step.derived(where, "it lies in the domain when", condition, id="exists")
    short = wording.brief(condition) if condition.free_symbols else ""
    headline(step, f"{title}{', if ' + short if short and branch.unknown is None else ''}.")


def _linear_part(family: Named, step: Step) -> None:
    branch, where = family.branch, family.where
    step.derived(where, "the Jacobian $J$ there", branch.jacobian, id="jacobian")
    if branch.triangular:
        eigenvalues = (branch.jacobian[0], branch.jacobian[3])
        step.derived(where, "its eigenvalues", eigenvalues, id="eigenvalues")
    step.derived(where, r"$\operatorname{tr} J$", branch.trace, id="trace")
    step.derived(where, r"$\det J$", branch.determinant, id="determinant")


def _signed(value: sp.Expr, relation: str) -> Boolean:
    return sp.Rel(value, 0, relation, evaluate=bool(value.is_Rational))


def _hyperbolic(branch: Branch) -> dict[str, Boolean]:
    trace, determinant = branch.trace, branch.determinant
    cases = {"a saddle": _signed(determinant, "<")}
    for stability, side in (("a stable", "<"), ("an unstable", ">")):
        if branch.triangular:
            one, other = (_signed(branch.jacobian[k], side) for k in (0, 3))
            cases[f"{stability} node"] = one & other
        else:
            cases[f"{stability} node or focus"] = _signed(determinant, ">") & _signed(trace, side)
    return cases


def _types(family: Named, step: Step) -> None:
    branch, found = family.branch, []
    cases = _hyperbolic(branch)
    if branch.trace == 0:
        cases["a weak focus or centre"] = _signed(branch.determinant, ">")
    for kind, condition in cases.items():
        occurs = branch.exists(condition).truth
        if occurs is False:
            continue
        note = "" if occurs else "No such parameters were found, nor ruled out."
        if kind.endswith("centre"):
            kind, note = _centre(branch)
        condition = simplify_condition(condition, branch.region)
        name = kind.split(maxsplit=1)[1].replace(" ", "-")
        step.derived(family.where, f"it is {kind} when", condition, id=name, **_note(note))
        short = wording.brief(condition) if condition.free_symbols else ""
        found.append((kind, f"{kind} if {short}" if short else kind, condition is sp.true))
    if any("or focus" in kind for kind, _, _ in found):
        spread = factor(branch.trace**2 - 4 * branch.determinant)
        label = r"$(\operatorname{tr} J)^2 - 4 \det J$, which is negative at a focus"
        if branch.unknown is None:
            step.derived(family.where, label, spread, id="discriminant")
    if found:
        verb = (
            "is always" if found[0][2] else "is" if all(a != b for a, b, _ in found) else "may be"
        )
        headline(step, f"{family.name} {verb} {'; '.join(text for _, text, _ in found)}.")


def _note(text: str) -> dict[str, str]:
    return {"note": text} if text else {}


def _centre(branch: Branch) -> tuple[str, str]:
    field = ExactField(branch.system)

    def nonzero(curve: object) -> bool:
        return not branch.vanishes(field.ring.expression(curve))

    proof = centre_proof(field, branch.point, nonzero)
    if proof is None:
        return "a weak focus or centre", "The trace is zero for all parameters."
    return "a centre", f"The trace is always zero, and {wording.centre_reason(proof)}."


def _degenerate(family: Named, step: Step) -> None:
    """The centre manifold decides; of a family with a parameter, only where that is on the edge."""
    branch = family.branch
    always = numerator_denominator(branch.determinant)[0] == 0
    if not (always or (family.boundary and branch.open_factors(branch.determinant))):
        return
    kinds = classify(
        System(branch.system.variables, branch.system.field, branch.region), branch.point
    )
    for kind in FAMILIES["non-hyperbolic"][1:]:
        condition = kinds.where(kind)
        if branch.exists(condition).truth is False:
            continue
        condition = simplify_condition(condition, branch.region)
        label = f"it is {_DEGENERATE.get(kind, 'a ' + kind)} when"
        step.derived(family.where, label, condition, id=kind.replace(" ", "-"))
        if always:
            short = f" if {wording.brief(condition)}" if wording.brief(condition) else " at times"
            text = _DEGENERATE.get(kind, f"a {kind}")
            headline(step, f"{family.name} is {text}{'' if condition is sp.true else short}.")


_DEGENERATE = {
    "stable saddle-node": "a saddle-node whose nodal sector attracts",
    "unstable saddle-node": "a saddle-node whose nodal sector repels",
    "flat semi-hyperbolic": "semi-hyperbolic, with no flow on the centre manifold up to order 7,",
    "nilpotent": "nilpotent, and not a simple cusp,",
    "degenerate": "a point with zero Jacobian",
}
