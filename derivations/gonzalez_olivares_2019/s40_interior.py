"""Remark 8 to Theorem 17: trace and determinant at the positive equilibria."""

import sympy as sp

from cas import Step, classify, derivative
from cas.algebra.rational import factor

from .model import (
    B1,
    C,
    Delta,
    S,
    equilibrium,
    jacobian,
    paper,
    quadratic,
    root,
    system,
    two_equilibria,
    u,
    u1,
    u2,
)  # fmt: skip

SAME_POINT = "One factor is printed with $u$ for $u_1$, and is read as the same abscissa."


@paper.step("saddle", "The positive equilibria: the saddle")
def saddle(step: Step) -> None:
    at_rest = sp.Eq(quadratic, 0) & (u > 0) & (B1 > 0)
    J = jacobian(u)
    det, trace = factor(J.det()), factor(J.trace())
    printed = r"(C + u) \begin{pmatrix} -u(A + 2u - 1) & -Qu \\ S(A + u) & -S(A + u) \end{pmatrix}"
    step.formula(
        "Section 3.2", "DY(u, u + C)", printed, system.jacobian(equilibrium(u)), on=at_rest
    )
    printed = "S (C + u)^{2} (A + u) u (A + Q + 2u - 1)"
    step.formula("Section 3.2", r"\det DY(u, u + C)", printed, det, on=at_rest)
    printed = "(C + u) (u (1 - 2u - A) - S (A + u))"
    step.formula("Section 3.2", r"\operatorname{tr} DY(u, u + C)", printed, trace, on=at_rest)

    where, point = "Remark 8", classify(system.where(at_rest), equilibrium(u))
    printed = "u(1 - 2u - A) - S(A + u) > 0"
    step.condition(where, "the trace has the sign of $T$", printed, point.trace > 0, on=at_rest)
    half = r"\frac{1-A-Q}{2}"
    step.condition(
        where, "a) the determinant is positive", f"u > {half}", point.determinant > 0, on=at_rest
    )
    step.equilibrium(where, "b) $(u, u + C)$", "saddle", point, when=f"u < {half}")
    step.condition(
        where, "c) the two equilibria coincide", f"u = {half}", sp.Eq(Delta, 0), on=at_rest
    )

    where = "Theorem 9"
    note = "Judged with $1 - A - Q > 0$, the hypothesis of the section."
    on = [B1 > 0, root(u1)]
    step.condition(where, "$P_1$ is outside the quadrant", "CQ - A < 0", u1 < 0, on=on, note=note)
    step.condition(where, "$P_1 = (0, C)$", "CQ - A = 0", sp.Eq(u1, 0), on=on)
    step.assume(two_equilibria, root(u1))
    step.define("u", u1)
    step.define(r"\Delta\eta", Delta)
    printed = "Su_1(C + u_1)^2(A + u)(2u_1 - (1 - A - Q))"
    step.formula(where, r"\det DY(P_1)", printed, det.subs(u, u1), note=SAME_POINT)
    lines = (
        rf"\frac{{1}}{{2}}(1 - A - Q - \sqrt{{\Delta(\eta)}}) - {half}",
        r"-\frac{1}{2}\sqrt{\Delta\eta}",
    )
    for printed in lines:
        step.formula(where, f"u_1 - {half}", printed, u1 - B1 / 2)
    step.equilibrium(
        where, "$P_1$", "saddle", classify(system.where(step.domain), equilibrium(u1)), id="type"
    )


@paper.step("antisaddle", "The positive equilibria: node or focus")
def antisaddle(step: Step) -> None:
    step.assume(two_equilibria, root(u2))
    where, J = "Theorem 13", jacobian(u2)
    det, trace = factor(J.det()), factor(J.trace())
    point = classify(system.where(two_equilibria, root(u2)), equilibrium(u2))
    printed = r"""(u_2 + C) \begin{pmatrix} -(A + 2u_2 - 1)u_2 & -Qu_2 \\
        S(u_2 + A) & -S(u_2 + A) \end{pmatrix}"""
    step.formula(where, "DY(P_2)", printed, point.jacobian)
    step.unreadable(
        where,
        r"\det DY(P_2)",
        "S (u_2 + C)^2 (u_2 + A) (2u_2 - M) u_2",
        det,
        "$M$ is not defined as a constant. The formula is right if $M$ is $1 - A - Q$.",
    )
    step.formula(where, "2u_2 - (1 - A - Q)", r"\sqrt{\Delta(\eta)}", 2 * u2 - B1)
    step.inequality(where, r"\det DY(P_2)", "> 0", det, id="det-positive")
    printed = "(C + u_2) (u_2 (1 - 2u_2 - A) - S (u_2 + A))"
    step.formula(where, r"\operatorname{tr} DY(P_2)", printed, trace)
    step.formula(where, "T(u_2, A, S)", "u_2(1 - 2u_2 - A) - S(u_2 + A)", factor(trace / (C + u2)))
    hopf = r"\frac{u_2(1-2u_2-A)}{u_2+A}"
    note = "Attractor and repeller are read as hyperbolic, since a3) takes the case of equality."
    step.equilibrium(where, "a1) $P_2$", "sink", point, when=f"S > {hopf}", id="a1", note=note)
    step.equilibrium(where, "a2) $P_2$", "source", point, when=f"S < {hopf}", id="a2")
    step.equilibrium(where, "a3) $P_2$", "weak focus", point, when=f"S = {hopf}", id="a3")
    step.say("$P_2$ does not move with $S$, so the partial derivative is the whole one.")
    speed = derivative(trace, S)
    label = r"\partial \operatorname{tr} DY(P_2) / \partial S"
    step.formula(where, label, "-(u_2 + A)", speed, id="transversality")
    step.inequality(where, "the eigenvalues cross the axis", r"\neq 0", speed)

    where, spread = "Remark 14", trace**2 - 4 * det
    printed = """(A + u_2)^2 S^2 + 2u_2 (A + u_2) (A + 2(1 - A - Q) - 2u_2 - 1) S
        + u_2^2 (A + 2u_2 - 1)^2"""
    step.formula(
        where,
        "$H_1 = H/(C + u_2)^2$",
        printed,
        factor(spread / (C + u2) ** 2),
        defines="H_1",
        id="H1",
    )
    step.equilibrium(where, "$P_2$", "focus", point, when="H_1 < 0", id="focus")
    note = "Where $H_1 = 0$ the eigenvalue is double; that case is left aside."
    step.equilibrium(
        where, "$P_2$", "node", point, when="H_1 > 0", on=sp.Ne(spread, 0), id="node", note=note
    )

    where, between = "Theorem 15", [root(u1), u1 < u, u < u2]
    du, dv = system.at(equilibrium(u))
    printed = "((1-u)(u + A) - Q(u + C))u(u + C)"
    step.formula(where, "$du/dt$ on the segment $P_1 P_2$", printed, du, id="segment-du")
    step.inequality(where, "$du/dt$ on the segment", "> 0", du, on=between, id="segment-sign")
    step.formula(where, "$dv/dt$ on the segment", "0", dv, id="segment-dv")


@paper.step("loop", "The stability of the cycle born from the homoclinic loop")
def loop(step: Step) -> None:
    step.assume(two_equilibria, root(u1))
    where, J = "Remark 16", jacobian(u1)
    step.define("u", u1)
    printed = "Su_1(C + u_1)^2(A + u)(2u_1 - (1 - A - Q))"
    name = r"\det DY_{\eta}(u_1, u_1 + C)"
    det = step.formula(
        where, name, printed, factor(J.det()), defines=True, id="det", note=SAME_POINT
    ).derived
    printed = "(C + u_1)(u_1(1 - 2u_1 - A) - S(A + u_1))"
    tr = r"\operatorname{tr} DY_{\eta}(u_1, u_1 + C)"
    trace = step.formula(where, tr, printed, factor(J.trace()), defines=True, id="trace").derived
    spread = trace**2 - 4 * det
    step.formula(where, r"\Delta(\rho)", rf"\left({tr}\right)^2 - 4 {name}", spread, defines=True)
    falling, rising = ((trace + side * sp.sqrt(spread)) / 2 for side in (-1, 1))
    for sign, value, word in (("-", falling, "minus"), ("+", rising, "plus")):
        printed = rf"\frac{{1}}{{2}} (C + u_1) \left( {tr} {sign} \sqrt{{\Delta(\rho)}} \right)"
        step.formula(where, rf"\lambda^{sign}", printed, value, id=f"lambda-{word}")
    step.inequality(where, r"\lambda^- \lambda^+", "< 0", det, id="opposite")

    step.say(
        r"""The cycle that a homoclinic loop gives rise to is stable if the saddle contracts more
        than it expands, $|\lambda^-| > \lambda^+$, and unstable in the opposite case (Andronov and
        Leontovich). That is the criterion of Remark 16, and it means a negative trace."""
    )
    where = "Theorem 17"
    gap = step.formula(
        where,
        r"\nabla = |\lambda^-| - \lambda^+",
        f"(C + u_1) {tr}",
        factor(-falling - rising),
        id="nabla",
    )
    step.formula(
        where,
        "T(u_1, A, S)",
        "u_1(1 - 2u_1 - A) - S(A + u_1)",
        factor(trace / (C + u1)),
        defines="T",
    )
    for part, label, relation, test in (
        ("a", "the cycle is stable", "><", lambda value: value > 0),
        ("b", "the cycle is unstable", "<>", lambda value: value < 0),
        ("c", "the saddle is neutral", "==", lambda value: sp.Eq(value, 0)),
    ):
        step.condition(where, f"{part}) {label}", f"T {relation[0]} 0", test, uses=[gap], id=part)
        printed = rf"S {relation[1]} \frac{{u_1(1-2u_1-A)}}{{A+u_1}}"
        step.condition(
            where,
            f"{part}) $T {relation[0]} 0$, in terms of $S$",
            printed,
            test(trace),
            id=f"{part}-in-S",
        )
