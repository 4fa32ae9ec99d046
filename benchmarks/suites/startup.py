"""How long the command takes to answer at all."""

from __future__ import annotations

from collections.abc import Iterator

from benchmarks.measure import COST_COLUMNS, Bench, Table

REPEATS = 10


def run(bench: Bench) -> Iterator[Table]:
    rows = [
        ("`python -c pass`", *bench.python("-c", "pass").cost),
        ("`cas --help`", *bench.cas("--help").cost),
    ]
    yield Table("Start-up", ("Command", *COST_COLUMNS), rows)
