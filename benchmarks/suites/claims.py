"""How `cas verify` grows with ten times the claims, on a generated derivation."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.measure import COST_COLUMNS, Bench, BenchmarkFailed, Table

REPEATS = 1
_PER_STEP = 10
_HEAD = """from cas import Derivation, Domain, System, symbols

x, y, a, K = symbols("x y a K")
paper = Derivation("Generated", symbols=[x, y], domain=Domain.positive(a, K))
"""
# Every step has its own system, so no cache helps. Its last claim has the wrong sign.
_STEP = """

@paper.step("s{n}", "Harvest {n}")
def step_{n}(step):
    system = System((x, y), (x * (1 - x / K) - x * y, a * y * (x - {n})), paper.domain)
    inside = ({n}, 1 - {n} / K)
    J = system.jacobian(inside)
    step.formula("({n})", "J_{{11}}", printed=r"-\\frac{{{n}}}{{K}}", derived=J[0, 0])
    step.formula("({n})", "J_{{12}}", printed="-{n}", derived=J[0, 1])
    step.formula("({n})", "J_{{21}}", printed=r"a(1-\\frac{{{n}}}{{K}})", derived=J[1, 0])
    step.formula("({n})", "D", printed=r"\\frac{{{n}a(K-{n})}}{{K}}", derived=J.det())
    step.inequality("({n})", "T", printed="< 0", derived=J.trace())
    step.condition("({n})", "a saddle", printed="K < {n}", derived=J.det() < 0)
    axis = system.jacobian((K, 0))
    step.formula("({n})", "T_K", printed="a(K-{n})-1", derived=axis.trace())
    step.condition("({n})", "a node", printed="K < {n}", derived=axis.det() > 0)
    step.formula("({n})", "D_0", printed="-{n}a", derived=system.determinant((0, 0)))
    step.formula("({n})", "D_K", printed="a(K+{n})", derived=axis.det())
"""


def run(bench: Bench) -> Iterator[Table]:
    rows = []
    for steps in (10, 100):
        script = bench.scratch / "generated.py"
        script.write_text(_HEAD + "".join(_STEP.format(n=n + 1) for n in range(steps)))
        cost = bench.report("verify", script, "--no-figures").cost
        verdicts = bench.verdicts()
        if (verdicts["confirmed"], verdicts["refuted"]) != ((_PER_STEP - 1) * steps, steps):
            raise BenchmarkFailed(f"the generated claims got the wrong verdicts: {verdicts}")
        rows.append((str(verdicts.total()), *cost))
    yield Table("`cas verify` with ten times the claims", ("Claims", *COST_COLUMNS), rows)
