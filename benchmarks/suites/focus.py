"""The first three quantities of the May-Holling-Tanner model, with three symbolic parameters."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.measure import HERE, Bench, Table

REPEATS = 3


def run(bench: Bench) -> Iterator[Table]:
    model, point = HERE / "models" / "holling_tanner.toml", "L,L+C"
    call = bench.python("-m", "benchmarks.probes", "library", model, point, 3)
    whole = bench.cas("lyapunov", model, "--at", point, "--order", 3)
    rows = [
        ("`lyapunov_quantities`, with its check (CPU)", f"{float(call.errors):.2f}"),
        ("`cas lyapunov`, whole process (wall)", f"{whole.wall:.2f}"),
    ]
    yield Table("η₂, η₃ and η₄ of the May-Holling-Tanner model", ("Route", "Time (s)"), rows)
