"""Figures 2 and 3: the regions of the model without alternative food above the refuge."""

import sympy as sp

from cas import Observed, Step
from cas.flow.diagram import KINDS, two_parameter_diagram
from cas.flow.reference import ROUTE, confirm_cycle
from cas.report.figures.diagrams import Panel, bifurcation_diagram
from cas.report.figures.portraits import phase_portraits

from ._regions import FIGURE_2, first_model, judge_region
from .model import Z0, E, P, paper

REGIONS = {
    "I": (first_model("0.2", "0.105"), ("none", "none", "P1")),
    "IIa": (first_model("0.2", "0.097"), ("stable node", "none", "P3")),
    "IIb": (first_model("0.45", "0.03"), ("stable focus", "none", "P3")),
    "III": (
        first_model("0.2", "0.06"),
        ("unstable focus", "stable cycle round P3", "stable cycle round P3"),
    ),
}
"""A point chosen in each region, and the caption's equilibrium, cycles and attractor."""

TWO_CYCLES, NODE = first_model("0.02", "0.09035"), first_model("0.02", "0.077")


@paper.step("first-regions", "The regions of the first model")
def first_regions(step: Step) -> None:
    where = "Figure 2, Figure 3"
    for name, (sample, printed) in REGIONS.items():
        judge_region(step, where, name, sample, printed)

    def clearance() -> Observed:
        sample = REGIONS["III"][0]
        least = min(cycle.orbit[:, 0].min() for cycle in sample.world.search.cycles)
        detail = f"At {sample} the least $x$ on the cycle is {least:.5f}."
        return Observed("clear" if least > sample.place[0] else "meets it", detail)

    step.observation(where, r"the cycle and the line $\Sigma$", "clear", clearance, id="clear")

    def bistable() -> Observed:
        world = TWO_CYCLES.world
        for cycle in world.search.cycles:
            confirm_cycle(world.system, cycle)
        detail = f"Here $P_3$ is a {TWO_CYCLES.types}. {world.search} {ROUTE}"
        return Observed(TWO_CYCLES.attractors, detail, TWO_CYCLES.values)

    note = """This concerns only a thin strip beside the two subcritical parts of the Hopf curve,
        at $P < 0.042$. There the border of the oscillations is a fold of cycles."""
    label = "the attractors wherever $P_3$ is a stable focus"
    step.observation(where, label, "P3", bistable, id="IIb-global", note=note)
    seen = Observed(NODE.types, "The type is certified.", NODE.values, "exact")
    note = r"The curve $\Delta = 0$ has a second branch, inside region III, for $P < 0.066$."
    step.observation(
        "Figure 2", "$P_3$ in region III", "unstable focus", seen, id="III-type", note=note
    )
    (prey_free,) = (
        rest
        for rest in REGIONS["III"][0].system.equilibria()
        if rest.status == "real" and rest.point[0] == 0 and rest.point[1] != 0
    )
    side = Observed(
        f"x {'>' if prey_free.side == 'above' else '<'} P", "It has $x = 0$.", evidence="exact"
    )
    step.observation(
        "Figure 2", r"where $P_2$ lies, said to be in $\Sigma^+$", "x > P", side, id="P2-side"
    )

    heights = {"I": 0.3, "IIa": 0.3, "IIb": 0.6, "III": 0.6}
    step.figure(
        "portraits",
        """A phase portrait for each region of Figure 2, at the points marked in the next figure.
        The field has a pole on $x = P$; orbits are continued from just beyond that line.""",
        lambda: phase_portraits(
            {
                f"region {name}": sample.portrait(((0, 2.1), (0, heights[name])))
                for name, (sample, _) in REGIONS.items()
            }
        ),
    )


@paper.step("first-diagram", "The bifurcation diagram of the first model")
def first_diagram(step: Step) -> None:
    field = Z0.subs(FIGURE_2).zone("above")
    ranges = {P: (0, sp.Rational("0.7")), E: (0, sp.Rational("0.11"))}
    found = two_parameter_diagram(field, ranges, ["transcritical", "fold", "hopf", "node-focus"])
    for index, (label, printed, low, high) in enumerate(
        (
            ("I and IIa", "transcritical", 0.097, 0.105),
            ("IIa and IIb", "node-focus", 0.09, 0.097),
            ("IIb and III", "Hopf", 0.06, 0.09),
        ),
        1,
    ):
        met = {
            kind.replace("hopf", "Hopf"): effort
            for kind in (*KINDS, "node-focus")
            for effort in found.crossings(kind, P, 0.2)
            if low < effort < high
        }
        detail = (
            "On the line $P = 0.2$, at " + ", ".join(f"$E = {e:.4f}$" for e in met.values()) + "."
        )
        seen = Observed(", ".join(met), detail, conclusive=False)
        step.observation(
            "Figure 2", f"the curve between regions {label}", printed, seen, id=f"border-{index}"
        )
    points = ", ".join(
        "({:.6f}, {:.6f})".format(*mark.parameters) for mark in found.marks if mark.kind == "bautin"
    )
    seen = Observed(
        points, "The first Lyapunov coefficient changes sign there, along the Hopf curve."
    )
    step.derived("Figure 2", "the Bautin points $(P, E)$", seen, id="bautin")
    labels = {name: sample.place for name, (sample, _) in REGIONS.items()}
    step.figure(
        "diagram",
        "The plane of Figure 2, without the folds of cycles that start at its Bautin points.",
        lambda: bifurcation_diagram(Panel(found, labels=labels)),
    )
