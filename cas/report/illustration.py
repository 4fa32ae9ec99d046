"""The plot that goes with a sign discrepancy in a formula."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from cas.claims.claim import Claim
from cas.claims.results import Result
from cas.claims.step import Drawing


def sign_plots(claim: Claim, result: Result) -> Iterator[Drawing]:
    """Printed against true through the witness, at the place where the error starts."""
    if not (result.is_finding and result.sign_discrepancy and result.compared and result.witness):
        return
    (printed, derived), at = result.compared, result.witness.at
    # The other entries of a matrix may have brought symbols that the witness does not need.
    inside = sp.And(*(bound for bound in result.domain if bound.free_symbols <= at.keys()))
    if not at:
        return

    def draw() -> bytes:
        from cas.report.figures.signs import sign_plot

        return sign_plot(printed, derived, inside, at, result.label)

    caption = (
        f"{result.where}, {result.label}: the printed and the true value, through the witness."
    )
    yield Drawing(f"{result.id}-signs", caption, draw)
