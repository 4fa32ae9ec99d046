"""`cas analyze` on each example: with figures, without the PDF."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.measure import COST_COLUMNS, ROOT, Bench, Table

REPEATS = 1


def run(bench: Bench) -> Iterator[Table]:
    rows = []
    for model in sorted((ROOT / "examples").glob("*.toml")):
        cost = bench.report("analyze", model).cost
        rows.append((model.name, *bench.tally(), *cost))
    yield Table("`cas analyze`", ("Model", "Claims", "Undecided", *COST_COLUMNS), rows)
