"""Section 3.3: the Hopf and saddle-node bifurcations with alternative food, and Theorem 9."""

import sympy as sp

from cas import Domain, Step, derivative, symbols
from cas.algebra.rational import coefficient_list, factor, solve_linear
from cas.dynamics.sotomayor import Sotomayor, sotomayor

from .interior import by_trace_and_determinant, fixed, realised, second, x1, x_fold
from .model import P, c, paper, r, x, y
from .s10_models import PREDATOR, PREY
from .s40_bifurcations import with_predator_rates
from .s50_food import name_coefficients

double = second.root(x_fold) & sp.Eq(second.slope(x_fold), 0)
ROUND = fixed(K=10, P=0.1, a=1, b=3, d=0.1, n=1, q=1, s=1, E=0.5, xtilde_plus=3)
EXPOSED = r"(\tilde{x}_+ - P)"
TOP_LEFT = rf"\frac{{an(s - qE){EXPOSED}}}{{s[{EXPOSED} + d]}}"


def unfolded() -> Sotomayor:
    """A double root that is not triple, unfolded by c, with U and W scaled as in the paper."""
    system = second.system.where(double, sp.Ne(second.slope(x_fold, 2), 0))
    found = sotomayor(system, second.point(x_fold), c)
    U, W = at_fold(found.v / found.v[1]), at_fold(-found.w / found.w[1])
    return sotomayor(system, second.point(x_fold), c, vectors=(U, W))


def at_fold(value: sp.Expr) -> sp.Expr:
    """The same value at a double root, with r and c eliminated by its two equations."""
    growth = {r: solve_linear(second.cubic.subs(x, x_fold), r)}
    food = {c: solve_linear(second.slope(x_fold).xreplace(growth), c)}
    return factor(factor(value.xreplace(growth)).xreplace(food))


def by_curvature(value: sp.Expr) -> sp.Expr:
    """The same again, as a multiple of the cubic's second derivative."""
    curvature = second.slope(x_fold, 2)
    return at_fold(value / curvature) * curvature


@paper.step("food-hopf", "The Hopf bifurcation with alternative food")
def hopf(step: Step) -> None:
    point = second.classified(x1, second.slope(x1) > 0)
    step.domain = point.system.domain
    rate = with_predator_rates(second, point.trace, x1)
    label = "the rate of change of the trace when $s$ and $E$ grow in proportion"
    step.inequality("Section 3.3", label, r"\neq 0", rate, id="transversal")
    trace = r"\operatorname{tr} D\tilde{X}(\tilde{P})"
    general = by_trace_and_determinant(step, r"D\tilde{X}(\tilde{P})")
    values = fixed(K=2, P=0.5, a=1, b=1, c=1, d=1, n=1, q=1, s=1, E=0.5)
    step.condition(
        "Section 3.3",
        r"there is a Hopf bifurcation at an equilibrium $\tilde P$ that is no saddle",
        f"{trace} < 0",
        general.where("weak focus"),
        logic="if",
        witness_on=realised(point).where(values),
        id="condition",
        cause="""The trace should be zero, as in Theorem 4; where it is negative the point is a
        sink.""",
    )


@paper.step("collision", "Where two equilibria meet")
def collision(step: Step) -> None:
    A, B, x_minus = symbols(r"\tilde{A} \tilde{B} x_-^*")
    step.say(
        r"""The roots $x_1^* \le x_-^* \le x_+^*$ of $\tilde Q$ add up to $-\tilde B/\tilde A$. That
        gives the place of each collision."""
    )
    step.domain = Domain(A > 0, x1 > 0, x_minus >= x1, x_fold >= x_minus)
    step.assume(sp.Eq(coefficient_list(A * (x - x1) * (x - x_minus) * (x - x_fold), x)[2], B))
    printed = r"-\frac{\tilde{B} + \tilde{A}x_1^*}{2\tilde{A}}"
    upper, lower = sp.Eq(x_minus, x_fold), sp.Eq(x_minus, x1)
    label = r"$\tilde x_+$, where $\tilde P_4$ meets $\tilde P_5$"
    step.formula("Section 3.3", label, printed, x_minus, rescalable=False, on=upper, id="upper")
    label = r"$\tilde x_-$, where $\tilde P_4$ meets $\tilde P_3$"
    step.formula("Section 3.3", label, "x_1^*", x_minus, rescalable=False, on=lower, id="lower")
    step.formula(
        "Theorem 9",
        r"$\tilde P_3$ and $\tilde P_4$ meet at $\tilde P_+$: the abscissa",
        printed,
        x_minus,
        rescalable=False,
        on=lower,
        id="names",
        cause=r"The statement has $\tilde P_+$ and $\tilde P_-$ in the wrong order.",
        note="The proof pairs them rightly.",
    )


@paper.step("fold", "Theorem 9: the saddle-node bifurcation")
def fold(step: Step) -> None:
    step.say(
        r"""Let $\tilde x_+$ be a double root of $\tilde Q$. The two equations are solved for $r$
        and $c$, which then drop out of the derived formulas. The same holds at $\tilde x_-$."""
    )
    fold = second.classified(x_fold, double)
    step.domain = fold.system.domain
    printed = rf"""\begin{{bmatrix}} {TOP_LEFT} & -\frac{{a{EXPOSED}}}{{{EXPOSED} + d}} \\
        \frac{{n(s - qE)^2}}{{s}} & -(s - qE) \end{{bmatrix}}"""
    step.formula("(3.9)", r"D\tilde X(\tilde P_+)", printed, at_fold(fold.jacobian), id="jacobian")
    where = "Section 3.3"
    step.formula(
        where, r"\det D\tilde X(\tilde P_+)", "0", at_fold(fold.determinant), id="determinant"
    )
    trace = r"\operatorname{tr} D\tilde X(\tilde P_+)"
    trace_there = at_fold(fold.trace)
    step.formula(where, trace, f"{TOP_LEFT} - (s - qE)", trace_there, defines=True, id="trace")
    step.say("Three equilibria that meet at once make a cusp, which is left out from here on.")
    point = unfolded()
    step.domain = point.domain
    bends = sp.Ne(by_curvature(point.quadratic), 0, evaluate=False)
    for kind, side in (("stable", "<"), ("unstable", ">")):
        holds = sp.Rel(trace_there, 0, side) & bends
        label = rf"$\tilde P_+$ is a saddle-node, and {kind}"
        step.condition(where, label, f"{trace} {side} 0", holds, stability=True, id=kind)
    theorem_9(step, point)


def theorem_9(step: Step, point: Sotomayor) -> None:
    where = "Theorem 9"
    name_coefficients(step)
    step.define(r"\tilde{x}^+", x_fold)
    step.define("x^+", x_fold)
    step.domain = second.system.domain.where(x > P, y > 0)
    printed = r"\left(0, \frac{sy^2}{[n(x-P)+c]^2}\right)^T"
    step.formula(where, r"\tilde X_c", printed, derivative(sp.Matrix(second.field), c), id="Xc")
    step.formula(where, r"\tilde g_1", PREY, second.field[0], id="g1")
    step.formula(
        where,
        r"\tilde g_2",
        PREDATOR,
        second.field[1],
        id="g2",
        note="The denominator lacks the $+c$ of (1.5). The formulas that follow have it.",
    )

    step.domain, U, W = point.domain, point.v, point.w
    step.formula(where, "U", r"\left(\frac{s}{n(s-qE)}, 1\right)^T", U)
    printed = r"\left(\frac{(s-qE)[(\tilde{x}^+-P)+d]}{a(\tilde{x}^+-P)}, -1\right)"
    step.formula(where, "W", printed, W)
    label = r"\tilde X_c(\tilde P_+, c_0)"
    step.formula(
        where, label, r"\left(0, \frac{(s-qE)^2}{s}\right)^T", point.form(mu=1), id="Xc-there"
    )
    step.formula(
        where,
        f"W^T {label}",
        r"\frac{(s-qE)^2}{s}",
        at_fold(point.transversality),
        witness_on=ROUND,
        id="first",
        note="The sign $=$ is missing from the text. Only that the value is not zero matters.",
    )
    label = r"D^2\tilde X(\tilde P_+, c_0)(U, U)"
    printed = r"""\begin{pmatrix} \frac{2s(3\tilde{A}x^+ + \tilde{B})}
        {n^2K[(\tilde{x}_+ - P) + d](s - qE)^2} \\ 0 \end{pmatrix}"""
    across, along = point.form(U, U)
    across = by_curvature(across)
    step.formula(where, label, printed, (across, along), witness_on=ROUND, id="D2X")
    printed = r"\frac{2s(3\tilde{A}\tilde{x}_+ + \tilde{B})}{n^2K[(x^+ - P) + b](s - qE)^2}"
    label, quadratic = f"W^T [{label}]", by_curvature(point.quadratic)
    step.formula(
        where,
        label,
        printed,
        quadratic,
        witness_on=ROUND,
        id="second",
        cause="""The first entry of $W$ is left out and $b$ stands for $d$, on top of the error in
        the vector.""",
    )
    step.inequality(where, label, r"\neq 0", quadratic, id="second-nonzero")
    step.condition(
        where,
        "the theorem itself: both of Sotomayor's quantities are non-zero",
        derived=sp.Ne(at_fold(point.transversality), 0) & sp.Ne(quadratic, 0, evaluate=False),
        id="theorem-9",
        note="""Two equilibria thus meet and vanish as $c$ passes $c_0$. Sotomayor's theorem also
        asks for a trace that is not zero; where it is zero, the point is not a saddle-node.""",
    )
    label = "The other eigenvalue, which must not vanish"
    step.derived(where, label, at_fold(point.eigenvalue), id="eigenvalue")
