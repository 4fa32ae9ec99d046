"""The limit cycles at one parameter set, and one two-parameter diagram."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.measure import HERE, Bench, Table

REPEATS = 1


def run(bench: Bench) -> Iterator[Table]:
    rows = []
    for probe in ("cycles", "diagram"):
        result = bench.python("-m", "benchmarks.probes", probe, HERE / "models" / "two_cycles.toml")
        found, seconds = result.output.read_text().strip(), float(result.errors)
        rows.append((found, f"{seconds:.2f}", f"{result.wall:.2f}", f"{result.megabytes:.0f}"))
    columns = ("Found", "Computing (s)", "Whole process (s)", "Peak (MB)")
    yield Table("Cycles and a diagram of the May-Holling-Tanner model", columns, rows)
