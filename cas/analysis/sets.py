"""The fold, transcritical, Hopf and Bogdanov-Takens sets of a family, for symbolic parameters."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from sympy.logic.boolalg import Boolean

from cas.algebra.conditions import simplify_condition
from cas.algebra.rational import factor
from cas.analysis import wording
from cas.analysis.families import Named
from cas.analysis.pieces import Piece, headline
from cas.claims.step import Step
from cas.dynamics.bifurcation_sets import Branch
from cas.dynamics.bogdanov_takens.point import double_zero
from cas.dynamics.lyapunov.quantities import lyapunov_coefficients
from cas.dynamics.sotomayor import sotomayor
from cas.dynamics.system import System
from cas.errors import Undecided
from cas.notation.printing import to_latex

SECTION = "Bifurcation sets"
_OPEN = "No point of it was found in the domain, nor was one ruled out."


def pieces(family: Named) -> Iterator[Piece]:
    yield family.piece(SECTION, "steady", "the sets with a zero eigenvalue", _steady_state)
    yield family.piece(SECTION, "hopf", "the Hopf set", _hopf)
    yield family.piece(SECTION, "l1", "the first Lyapunov coefficient", _first_lyapunov)
    if len(family.branch.system.parameters) > 1:
        yield family.piece(SECTION, "bt", "the Bogdanov-Takens set", _bogdanov_takens)
    if family.branch.unknown is not None:
        label = "the sets in the parameters alone"
        yield family.piece(SECTION, "eliminated", label, _eliminated)


def _relations(part: Branch) -> Boolean | sp.Tuple:
    relations = part.relations
    return relations[0] if len(relations) == 1 else sp.Tuple(*relations)


def _state(
    step: Step, family: Named, name: str, part: Branch, certain: bool, note: str = ""
) -> None:
    note = " ".join(filter(None, [note, "" if certain else _OPEN]))
    label = f"the {name} set of {family.name}"
    step.derived(family.where, label, _relations(part), **({"note": note} if note else {}))
    if len(part.system.parameters) > (2 if name == "Bogdanov-Takens" else 1):
        short = wording.brief(_relations(part))
        lead = f"{name[0].upper()}{name[1:]} set of {family.name}"
        doubt = "" if certain else " (it may miss the domain)"
        headline(step, f"{lead}{': ' + short if short else ', given in the report'}{doubt}.")


def _singular_parts(family: Named) -> Iterator[tuple[sp.Expr, Branch, bool]]:
    """Where two families meet, the set is listed with the first of them."""
    branch = family.branch
    for test in branch.open_factors(branch.determinant):
        for part in branch.where_zero(test):
            if any(map(part.lies_on, family.earlier)):
                continue
            if (truth := part.exists().truth) is not False:
                yield test, part, bool(truth)


def _steady_state(family: Named, step: Step) -> None:
    for _, part, certain in _singular_parts(family):
        kind, quantity = _kind(part)
        _state(step, family, kind, part, certain)
        if quantity is not None:
            step.derived(family.where, *quantity)


def _kind(part: Branch) -> tuple[str, tuple[str, sp.Expr] | None]:
    """What happens at a generic point of the set, with the coefficient that must not vanish."""
    system = System(part.system.variables, part.system.field, part.tied)
    critical = {s: value for s, value in part.solved if s in system.parameters}
    if part.trace == 0:
        return "double-zero", None
    a, b, c, d = part.jacobian
    columns = [(v, w) for v in ((d, -c), (-b, a)) for w in ((d, -b), (-c, a))]
    v, w = next((v, w) for v, w in columns if v != (0, 0) and w != (0, 0))
    lead = next(entry for entry in v if entry != 0)
    v = [factor(entry / lead) for entry in v]
    w = [factor(entry / (v[0] * w[0] + v[1] * w[1])) for entry in w]
    movers = [*critical, *(s for e in part.equations for s in sorted(e.free_symbols, key=str))]
    mu = next((symbol for symbol in movers if symbol in system.parameters), None)
    if mu is None:
        return "zero-eigenvalue", None
    point = sotomayor(system, part.point, mu, critical, (v, w))
    along = f"in the flow along ${to_latex(sp.Tuple(*v))}$" if wording.brief(sp.Tuple(*v)) else ""
    along = along or "in the flow along the null vector with first entry 1"
    if not part.vanishes(point.quadratic):
        kind = "fold" if not part.vanishes(point.transversality) else "transcritical"
        if kind == "transcritical" and part.vanishes(
            point.mixed**2 - point.quadratic * point.curvature
        ):
            kind = "zero-eigenvalue"
        return kind, (f"the quadratic coefficient {along}", factor(point.quadratic / 2))
    if part.vanishes(point.transversality) and not any(
        map(part.vanishes, (point.mixed, point.cubic))
    ):
        return "pitchfork", (f"the cubic coefficient {along}", factor(point.cubic / 6))
    return "zero-eigenvalue", None


def _hopf_parts(branch: Branch) -> Iterator[tuple[sp.Expr, Branch, sp.Expr, bool | None]]:
    """Each part on which the trace vanishes, with its determinant and whether that can be > 0."""
    if branch.triangular or branch.trace == 0:
        return
    for test in branch.open_factors(branch.trace):
        for part in branch.where_zero(test):
            determinant = part.place(branch.determinant)
            yield test, part, determinant, part.exists(sp.Gt(determinant, 0)).truth


def _hopf(family: Named, step: Step) -> None:
    for _, part, determinant, truth in _hopf_parts(family.branch):
        if truth is False:
            if part.exists(sp.Lt(determinant, 0)).truth:
                note = "The determinant is not positive there, so these are not Hopf points."
                label = f"{family.name} is a neutral saddle on"
                step.derived(family.where, label, _relations(part), note=note)
            continue
        _state(step, family, "Hopf", part, bool(truth))
        step.derived(family.where, r"$\omega^2 = \det J$ on it", determinant)
        inside = [c for c in part.region.conditions if c not in part.tied.conditions]
        condition = simplify_condition(sp.And(determinant > 0, *inside), _signs(part))
        step.derived(family.where, "its points are Hopf points in the domain when", condition)


def _signs(part: Branch) -> object:
    return type(part.tied)(*(c for c in part.tied.conditions if not c.is_Equality))


def _first_lyapunov(family: Named, step: Step) -> None:
    for _, part, determinant, truth in _hopf_parts(family.branch):
        if truth is False:
            continue
        field = [side.xreplace(dict(part.solved)) for side in part.system.field]
        system = System(part.system.variables, (field[0], field[1]), part.tied)
        (l1,) = lyapunov_coefficients(system, part.point)
        label = f"the first Lyapunov coefficient $l_1$ on the Hopf set of {family.name}"
        step.derived(family.where, label, l1)
        if l1.free_symbols or l1 == 0:
            _criticality(family, part, l1, determinant, step)


def _criticality(
    family: Named, part: Branch, l1: sp.Expr, determinant: sp.Expr, step: Step
) -> None:
    if l1 == 0:
        headline(step, f"$l_1$ vanishes on all the Hopf set of {family.name}.")
        return
    hopf = part.region.where(determinant > 0)
    deciding = sp.S.One
    for term in sp.Mul.make_args(l1):
        base, power = term.as_base_exp()
        if power.is_Integer and power % 2:
            deciding *= hopf.evident_sign(base) or _sign(part, base, determinant) or base
    if deciding.free_symbols:
        label = "on the Hopf set $l_1$ has the sign of"
        step.derived(family.where, label, deciding)
    words = {-1: "supercritical", 1: "subcritical"}
    seen = {s: part.exists((determinant > 0) & (s * deciding > 0)) for s in words}
    if not deciding.free_symbols:
        outcome = f"is always {words[int(deciding)]}"
    elif all(decision.truth for decision in seen.values()):
        outcome = "is supercritical for some parameters and subcritical for others"
        for sign, decision in seen.items():
            at = {s: part.place(s).xreplace(decision.witness or {}) for s in part.system.parameters}
            if all(value.is_number for value in at.values()):
                step.say(f"It is {words[sign]} at {wording.assignments(at, 8)}.")
    else:
        return
    step.say(f"The Hopf bifurcation of {family.name} {outcome}.")
    if len(part.system.parameters) > 1:
        headline(step, f"The Hopf bifurcation of {family.name} {outcome}.")


def _sign(part: Branch, value: sp.Expr, determinant: sp.Expr) -> int | None:
    """The sign that it is proved to have on the Hopf set, if there is one."""
    for sign in (1, -1):
        if part.exists((determinant > 0) & (sign * value <= 0)).truth is False:
            return sign
    return None


def _bogdanov_takens(family: Named, step: Step) -> None:
    branch = family.branch
    if family.boundary and branch.triangular:
        return
    for _, singular, _ in _singular_parts(family):
        for part in singular.where_zero(branch.trace):
            if part.jacobian.is_zero_matrix or (truth := part.exists().truth) is False:
                continue
            _state(step, family, "Bogdanov-Takens", part, bool(truth))
            system = System(part.system.variables, part.system.field, part.tied)
            critical = {s: value for s, value in part.solved if s in system.parameters}
            a, b = double_zero(system, part.point, critical).coefficients
            note = (
                "The null vector has first entry 1; dividing by its length gives MatCont's value."
            )
            step.derived(family.where, "its coefficient $a$", a, note=note)
            step.derived(family.where, "its coefficient $b$", b)


def _eliminated(family: Named, step: Step) -> None:
    branch = family.branch
    found = [("zero-eigenvalue", test, part) for test, part, _ in _singular_parts(family)]
    found += [
        ("Hopf", test, part) for test, part, _, truth in _hopf_parts(branch) if truth is not False
    ]
    for name, test, part in found:
        if not any(relation.has(branch.unknown) for relation in part.relations):
            continue
        label = f"the {name} set of {family.name}, with ${to_latex(branch.unknown)}$ eliminated"
        try:
            equation = branch.eliminated(test, part) if test.has(branch.unknown) else test
        except Undecided as reason:
            step.undecided(family.where, label, str(reason))
            continue
        note = "It also holds at neutral saddles, and" if name == "Hopf" else "It also holds"
        step.derived(
            family.where, label, sp.Eq(equation, 0), note=f"{note} at roots outside the domain."
        )
