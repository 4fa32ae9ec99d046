"""The scaling of variables, time and parameters that leaves the fewest parameters.

The scalings that leave a system as it is are the integer null vectors of its exponent matrix. Each
independent one can set a positive parameter to 1. Hubert and Labahn, Scaling invariants and
symmetry reduction of dynamical systems (2013).
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import mpmath
import sympy as sp
from flint import fmpq_mat, fmpz_mat

from cas.algebra.crosscheck import Values, crosscheck
from cas.algebra.domain import Domain
from cas.algebra.numeric import evaluate
from cas.algebra.rational import Ring, generators_of, rational
from cas.dynamics.system import Pair, System

_MOST_CHOICES = 3000


@dataclass(frozen=True)
class Scaling:
    """The old variables are `units` times the new, and t is `time` times the new time.

    `groups` gives each new parameter in the old ones. The new system is the old one with the
    parameters in `removed` set to 1 and the others renamed by `names`.
    """

    system: System
    units: Pair
    time: sp.Expr
    groups: Mapping[sp.Symbol, sp.Expr]
    removed: tuple[sp.Symbol, ...]
    names: Mapping[sp.Symbol, sp.Symbol]


def fewest_parameters(system: System) -> Scaling:
    """Whole powers are preferred to roots, and small exponents to large ones.

    >>> x, y, r, K, m = sp.symbols("x y r K m")
    >>> logistic = System((x, y), (r * x * (1 - x / K), m * (x - y)), Domain.positive(r, K, m))
    >>> scaled = fewest_parameters(logistic)
    >>> scaled.units, scaled.time, scaled.groups
    ((K, K), 1/m, {p_1: r/m})
    """
    parameters = system.parameters
    weights = _symmetries(system)
    positive = [3 + k for k, p in enumerate(parameters) if system.domain.evident_sign(p) == 1]
    moved = [k for k in positive if any(row[k] for row in weights)]
    subsets = combinations(moved, fmpz_mat([[row[k] for k in moved] for row in weights]).rank())
    choices = islice(filter(None, (_reduced(weights, c) for c in subsets)), _MOST_CHOICES)
    chosen, rows = min(choices, key=lambda choice: _untidiness(choice[1]))
    removed = tuple(parameters[k - 3] for k in chosen)
    sx, sy, time, *sizes = (
        sp.Mul(*(p ** row[column] for p, row in zip(removed, rows, strict=True)))
        for column in range(3 + len(parameters))
    )
    ratios = {p: p / size for p, size in zip(parameters, sizes, strict=True) if p not in removed}
    names = _names(system, [p for p, ratio in ratios.items() if ratio != p])
    values = dict.fromkeys(removed, sp.S.One) | names
    f, g = (side.xreplace(values) for side in system.field)
    u, v = (names[variable] for variable in system.variables)
    units = dict(zip([*system.variables, *parameters], [sx, sy, *sizes], strict=True))
    domain = Domain(
        *(c.xreplace(values) for c in system.domain.conditions if _is_kept(c, units, removed))
    )
    groups = {names.get(p, p): ratio for p, ratio in ratios.items()}
    scaling = Scaling(System((u, v), (f, g), domain), (sx, sy), time, groups, removed, names)
    _check(system, scaling)
    return scaling


def _symmetries(system: System) -> list[list[int]]:
    """A basis of the weights of (x, y, t, parameters) that make both equations homogeneous."""
    symbols = [*system.variables, sp.Dummy(), *system.parameters]
    ring = Ring([*symbols, *(g for g in generators_of(system.field) if g not in symbols)])
    size = len(symbols)
    rows = [
        [int(k == symbols.index(s)) for k in range(size)]
        for g in ring.generators[size:]
        for s in g.free_symbols
    ]
    for variable, side in zip(system.variables, system.field, strict=True):
        rate = ring.quotient(side * symbols[2] / variable)
        if not rate.numerator.is_zero():
            base, *others = rate.denominator.monoms() + rate.numerator.monoms()
            rows += [[int(powers[k] - base[k]) for k in range(size)] for powers in others]
    basis, nullity = fmpz_mat(rows or [[0] * size]).nullspace()
    return [[int(basis[k, j]) for k in range(size)] for j in range(nullity)]


def _reduced(
    weights: list[list[int]], chosen: tuple[int, ...]
) -> tuple[tuple[int, ...], list[list[sp.Rational]]] | None:
    """Scalings of which each moves just one of the chosen parameters; None if there are none."""
    if not chosen:
        return chosen, []
    echelon, _ = fmpq_mat([[*(row[k] for k in chosen), *row] for row in weights]).rref()
    if any(echelon[k, k] != 1 for k in range(len(chosen))):
        return None
    rows = echelon.tolist()[: len(chosen)]
    return chosen, [[rational(entry) for entry in row[len(chosen) :]] for row in rows]


def _untidiness(rows: list[list[sp.Rational]]) -> tuple[bool, sp.Rational, sp.Rational]:
    entries = [entry for row in rows for entry in row]
    units = sum(abs(entry) for row in rows for entry in row[:3])
    return any(entry.q != 1 for entry in entries), sum(map(abs, entries)) + units, units


def _names(system: System, changed: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Symbol]:
    taken = {s.name for s in (*system.variables, *system.parameters, *system.domain.symbols)}

    def free(*options: list[str]) -> list[sp.Symbol]:
        names = next((names for names in options if taken.isdisjoint(names)), None)
        return [sp.Symbol(name) for name in names or (f"{n}__new" for n in options[0])]

    variables = free(["u", "v"], ["X", "Y"], ["xi", "zeta"])
    parameters = free(*([f"{s}_{k + 1}" for k in range(len(changed))] for s in ("p", "q", "kappa")))
    return dict(zip([*system.variables, *changed], [*variables, *parameters], strict=True))


def _is_kept(
    condition: sp.Basic, units: Mapping[sp.Symbol, sp.Expr], removed: Sequence[sp.Symbol]
) -> bool:
    """Whether the condition says the same in the new symbols: it must be homogeneous."""
    if not condition.is_Relational or not condition.free_symbols <= units.keys():
        return False
    scales = {p: sp.Dummy(positive=True) for p in removed}
    moved = {s: s * unit.xreplace(scales) for s, unit in units.items()}
    side = condition.lhs - condition.rhs
    return not sp.factor(side.xreplace(moved) / side).has(*units)


def _check(system: System, scaling: Scaling) -> None:
    def numeric(values: Values) -> list[mpmath.mpf]:
        units = [evaluate(unit, values) for unit in scaling.units]
        new = [values[variable] for variable in scaling.system.variables]
        old = {v: k * w for v, k, w in zip(system.variables, units, new, strict=True)}
        time = evaluate(scaling.time, values)
        return [
            evaluate(s, values | old) * time / k for s, k in zip(system.field, units, strict=True)
        ]

    exact = [side.xreplace(scaling.groups) for side in scaling.system.field]
    uses = [*system.parameters, *scaling.system.variables]
    domain = Domain.positive(*scaling.removed)
    crosscheck("the chain rule on the original field", exact, numeric, domain, uses)
