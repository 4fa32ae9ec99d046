"""The general quadratic and cubic systems, against PARI/GP and SymPy's polynomial rings."""

from __future__ import annotations

import shutil
from collections.abc import Iterator

from benchmarks.measure import HERE, Bench, BenchmarkFailed, Run, Table

REPEATS = 5
_COLUMNS = ("Program", "Computing (s)", "× cas", "Whole process (s)", "× cas", "Peak (MB)")


def run(bench: Bench) -> Iterator[Table]:
    if shutil.which("gp") is None:
        raise BenchmarkFailed("gp is not on PATH; install PARI/GP (Debian: pari-gp)")
    yield _family(bench, "quadratic", degree=2, order=8)
    yield _family(bench, "cubic", degree=3, order=6)


def _family(bench: Bench, name: str, degree: int, order: int) -> Table:
    model = HERE / "models" / f"{name}.toml"
    computing = float(bench.python("-m", "benchmarks.probes", "recurrence", model, order).errors)
    ours = bench.cas("lyapunov", model, "--order", order)
    slow = bench.once()
    baselines = {
        "PARI/GP, textbook": _gp(slow, "textbook", degree, order),
        "PARI/GP, tuned": _gp(bench, "tuned", degree, order),
        "SymPy rings": slow.python("-m", "benchmarks.baselines.sympy_rings", degree, order),
    }
    outputs = [result.output for result in (ours, *baselines.values())]
    slow.python("-m", "benchmarks.probes", "compare", *outputs)

    def row(program: str, seconds: float, whole: Run) -> list[str]:
        times = [f"{seconds:.3f}", f"{seconds / computing:.1f}"]
        times += [f"{whole.wall:.3f}", f"{whole.wall / ours.wall:.1f}"]
        return [program, *times, f"{whole.megabytes:.0f}"]

    rows = [row("cas", computing, ours)]
    rows += [row(program, float(whole.errors), whole) for program, whole in baselines.items()]
    return Table(
        f"Lyapunov quantities of the general {name} system, to order {order}", _COLUMNS, rows
    )


def _gp(bench: Bench, script: str, degree: int, order: int) -> Run:
    def forms(letter: str) -> str:
        rows = [[f"{letter}{n - j}{j}" for j in range(n + 1)] for n in range(2, degree + 1)]
        return "[[0], " + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"

    driver = bench.scratch / "driver.gp"
    driver.write_text(
        f"start = getabstime(); V = quantities({forms('a')}, {forms('b')}, {order});\n"
        'write("/dev/stderr", (getabstime() - start) / 1000.);\n'
        'for(k = 1, #V, print("V", k, " = ", V[k]));\n'
    )
    # A stack that never has to grow or be swept is GP's fastest.
    return bench.process("gp", "-q", "-f", "-s", "2G", HERE / "baselines" / f"{script}.gp", driver)
