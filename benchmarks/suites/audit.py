"""How `cas audit` grows with ten times the manuscript, on a generated one."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.measure import COST_COLUMNS, Bench, BenchmarkFailed, Table

REPEATS = 1
_PLANTED_EVERY = 10
_PROSE = (
    "The prey grows logistically, and the predator has no other food. We look at how the "
    "equilibria respond to the predator's threshold, which is fixed throughout this section.\n"
)
# Every section has its own system, so no cache helps. @N stands for its number.
_SECTION = r"""
\section{The threshold @N}
@PROSE
Consider the system
\begin{equation}\label{eq:model@N}
\begin{cases}
\dot x = x\left(1 - \frac{x}{K}\right) - xy,\\
\dot y = ay(x - @N).
\end{cases}
\end{equation}
@PROSE
The point $E_1 = (K, 0)$ is an equilibrium. The Jacobian matrix of \eqref{eq:model@N} is
\[ J(x, y) = \begin{pmatrix} 1 - \frac{2x}{K} - y & -x \\ ay & a(x - @N) \end{pmatrix}. \]
@PROSE
Hence
\[ \det J(E_1) = -a(K - @N) = @Na @SIGN aK. \]
"""


def manuscript(size: int) -> tuple[str, int]:
    """LaTeX of about that many bytes, and the number of wrong signs planted in it."""
    template = _SECTION.replace("@PROSE", _PROSE * 3)
    count = size // len(template)
    sections = (
        template.replace("@N", str(n + 1)).replace("@SIGN", "-" if n % _PLANTED_EVERY else "+")
        for n in range(1, count + 1)
    )
    head = "\\documentclass{article}\n\\usepackage{amsmath}\n\\begin{document}\n"
    return head + "".join(sections) + "\\end{document}\n", count // _PLANTED_EVERY


def run(bench: Bench) -> Iterator[Table]:
    rows = []
    for label, size in (("100 kB", 100_000), ("1 MB", 1_000_000)):
        text, planted = manuscript(size)
        path = bench.scratch / "generated.tex"
        path.write_text(text)
        cost = bench.report("audit", path, "--no-figures", exits=(1,)).cost
        if (refuted := bench.verdicts()["refuted"]) != planted:
            raise BenchmarkFailed(f"{planted} errors were planted, and {refuted} reported")
        rows.append((label, *bench.tally(), *cost))
    columns = ("Source", "Claims", "Undecided", *COST_COLUMNS)
    yield Table("`cas audit` with ten times the manuscript", columns, rows)
