"""Work that a suite runs in a process of its own: `python -m benchmarks.probes NAME ARGUMENT...`.

A child's peak memory starts from its parent's, so the runner itself imports nothing large.
A probe that measures prints its CPU seconds on standard error.
"""

from __future__ import annotations

import re
import sys
import time
from pathlib import Path


def recurrence(path: str, order: str) -> None:
    """From a model's right-hand sides to its quantities at the origin, as FLINT polynomials."""
    from cas.dynamics.lyapunov.trees import expand_trees
    from cas.notation.model import load_model
    from cas.notation.syntax import number

    model = load_model(path)
    names = (*model.variables, *model.parameters)
    start = time.process_time()
    expand_trees(model.trees, [number(0)] * 2, names, int(order)).quantities()
    print(time.process_time() - start, file=sys.stderr)


def library(path: str, point: str, order: str) -> None:
    """`lyapunov_quantities`, from SymPy to SymPy, with its mpmath check."""
    from cas.algebra.domain import Domain
    from cas.dynamics.lyapunov.quantities import lyapunov_quantities
    from cas.dynamics.system import System
    from cas.notation.model import load_model
    from cas.notation.plain import parse_point, to_sympy

    model = load_model(path)
    system = System(model.symbols, model.field, Domain(*model.assumptions))
    at = [to_sympy(coordinate) for coordinate in parse_point(point, model.parameters)]
    start = time.process_time()
    lyapunov_quantities(system, at, int(order))
    print(time.process_time() - start, file=sys.stderr)


def compare(*paths: str) -> None:
    """Exit with a message unless the files list exactly the same polynomials."""
    from flint import fmpq_mpoly, fmpq_mpoly_ctx

    texts = [Path(path).read_text().replace("**", "^") for path in paths]
    context = fmpq_mpoly_ctx.get(sorted(set(re.findall(r"[a-z]\w*", texts[0]))), "lex")
    first, *others = (
        [fmpq_mpoly(line.partition("=")[2].strip(), context) for line in text.splitlines()]
        for text in texts
    )
    if not first or any(other != first for other in others):
        sys.exit("the programs' quantities differ")


if __name__ == "__main__":
    {probe.__name__: probe for probe in (recurrence, library, compare)}[sys.argv[1]](*sys.argv[2:])
