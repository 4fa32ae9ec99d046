"""Whether two formulas differ by one slip of the pen.

That is the evidence that a formula was meant to be the other: an equation that states a
constraint, or a formula that was misunderstood, is almost never one sign, coefficient, exponent,
symbol or term away from an identity. For each part of the tree, the value that would repair the
whole is computed at two generic points and recognised there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import mpmath
import numpy as np

from cas.algebra.numeric import evaluate
from cas.audit.reading.definitions import Definition
from cas.audit.reading.systems import unwrapped
from cas.notation.plain import to_sympy
from cas.notation.syntax import Node

_LARGEST_TREE = 800
_MOST_ATOMS = 22
_MOST_BRANCHES = 12
_GRID = 1e-10

Pair = tuple[Any, Any]
"""A value at each of the two points."""


class Slip(NamedTuple):
    """`cost` grows with the size of the repair; `definition` is the one that it is in, if any."""

    cost: int
    definition: Definition | None


def find_slips(tree: Node, target: Pair, points: Sequence[Mapping[str, Any]]) -> list[Slip]:
    """The single edits that give the tree the target's values, the smallest first."""
    if sum(1 for _ in tree.walk()) > _LARGEST_TREE:
        return []
    try:
        search = _Search(tree, points)
        slips = list(search.below(tree, target, None, whole=True))
    except (ValueError, ZeroDivisionError, KeyError):
        return []
    return sorted(slips, key=lambda slip: (slip.cost, slip.definition is not None))


def _growth(pair: Pair) -> float:
    return float(mpmath.log(abs(pair[0] / pair[1])))


def _is_simple(one: Any, other: Any) -> bool:
    """Whether both are the same small fraction."""
    if not 1e-4 < abs(one) < 1e4 or abs(one - other) > 1e-20 * abs(one):
        return False
    near = Fraction(float(one)).limit_denominator(200)
    return bool(abs(one - mpmath.mpf(near.numerator) / near.denominator) < 1e-20)


class _Search:
    def __init__(self, tree: Node, points: Sequence[Mapping[str, Any]]) -> None:
        self.points, self.branches = points, 0
        self.known: dict[int, Pair] = {}
        atoms = [(points[0][name], points[1][name]) for name in sorted(points[0])]
        for node in tree.walk():
            if node.op in ("mul", "div", "pow"):
                atoms += [self.value(arg) for arg in node.args if arg.op in ("add", "defined")]
        distinct: dict[float, Pair] = {}
        for atom in atoms:
            if all(atom) and abs(growth := _growth(atom)) > 1e-6:
                distinct.setdefault(round(growth, 9), atom)
        chosen = list(distinct.values())[:_MOST_ATOMS]
        powers = [(1, 1), *((a**k, b**k) for a, b in chosen for k in (1, -1, 2, -2))]
        powers = [(mpmath.mpf(a), mpmath.mpf(b)) for a, b in powers]
        graded = [(_growth(power), power) for power in powers]
        self.products = {
            round((one[0] + other[0]) / _GRID): (one[1], other[1])
            for one, other in combinations_with_replacement(graded, 2)
        }
        self.keys = np.array(sorted(self.products))

    def value(self, node: Node) -> Pair:
        if id(node) not in self.known:
            self.known[id(node)] = self._at(node, 0), self._at(node, 1)
        return self.known[id(node)]

    def _at(self, node: Node, which: int) -> Any:
        if node.op == "number":
            return mpmath.mpf(node.value.numerator) / node.value.denominator
        if node.op == "name":
            return self.points[which][node.value]
        if node.op not in ("add", "mul", "neg", "div", "defined"):
            value = to_sympy(unwrapped(node))
            return evaluate(value, {s: self.points[which][s.name] for s in value.free_symbols})
        parts = [self.value(arg)[which] for arg in node.args]
        if node.op == "div":
            return parts[0] / parts[1]
        return (
            math.prod(parts) if node.op == "mul" else sum(parts) * (-1 if node.op == "neg" else 1)
        )

    def below(
        self, node: Node, needed: Pair, inside: Definition | None, whole: bool = False
    ) -> Iterator[Slip]:
        has = self.value(node)
        vanishes = all(abs(n) < 1e-25 * abs(h) for h, n in zip(has, needed, strict=True))
        if (
            cost := 3 * (not whole)
            if vanishes
            else self.edit(has, needed, whole or node.op == "add")
        ):
            yield Slip(cost, inside)
        inside = node.value if node.op == "defined" else inside
        for index, arg in enumerate(node.args):
            for wanted in self.inverted(node, index, has, needed):
                alone = node.op in ("defined", "pow") or (node.op == "div" and index == 1)
                yield from self.below(arg, wanted, inside, alone)

    def inverted(self, node: Node, index: int, has: Pair, needed: Pair) -> Iterator[Pair]:
        """What one operand would have to be for the node to have the needed value."""
        if node.op not in ("add", "neg", "mul", "div", "pow", "defined"):
            return
        own = self.value(node.args[index])
        both = list(zip(own, has, needed, strict=True))
        if node.op in ("add", "defined", "neg"):
            sign = -1 if node.op == "neg" else 1
            yield _pair(a + sign * (n - h) for a, h, n in both)
        elif not all(has) or (not all(needed) and (index or node.op == "pow")):
            return
        elif node.op != "pow":
            yield _pair(a * (h / n if node.op == "div" and index else n / h) for a, h, n in both)
        elif index == 0:
            yield from self.roots(both, self.value(node.args[1])[0])

    def roots(self, both: list[tuple[Any, Any, Any]], power: Any) -> Iterator[Pair]:
        if not power or (power % 2 != 1 and any(n / h < 0 for _, h, n in both)):
            return
        one, other = (a * mpmath.sign(n / h) * abs(n / h) ** (1 / power) for a, h, n in both)
        yield one, other
        if power % 2 == 0 and self.branches < _MOST_BRANCHES:
            self.branches += 1
            yield from ((-one, -other), (one, -other), (-one, other))

    def edit(self, has: Pair, needed: Pair, is_sum: bool) -> int:
        """1 for a sign or a coefficient, 2 for a symbol or an exponent, 3 for a term, else 0."""
        if all(has) and all(needed):
            ratio = _pair(n / h for h, n in zip(has, needed, strict=True))
            if _is_simple(*ratio):
                return 1
            squared = all(abs(r - h) < 1e-20 * abs(h) for r, h in zip(ratio, has, strict=True))
            if squared or self.is_product(ratio, _growth(ratio), unit=True):
                return 2
        gap = _pair(n - h for h, n in zip(has, needed, strict=True))
        if not is_sum or not all(gap):
            return 0
        growth = _growth(gap)
        # Two factors are tried, and the other two looked up.
        rests = round(growth / _GRID) - self.keys
        nearest = self.keys[np.searchsorted(self.keys, rests - 2).clip(0, len(self.keys) - 1)]
        for key in self.keys[abs(nearest - rests) <= 2][:50]:
            one, other = self.products[key]
            left = _pair(gap[i] / one[i] / other[i] for i in (0, 1))
            if self.is_product(left, _growth(left), unit=False):
                return 3
        return 0

    def is_product(self, pair: Pair, growth: float, unit: bool) -> bool:
        """Whether it is a small fraction (with `unit`, 1) times two of the formula's factors."""
        for step in (0, 1, -1):
            if factors := self.products.get(round(growth / _GRID) + step):
                rest = [pair[i] / factors[0][i] / factors[1][i] for i in (0, 1)]
                if _is_simple(*rest) and (not unit or abs(rest[0] - 1) < 1e-20):
                    return True
        return False


def _pair(values: Iterator[Any]) -> Pair:
    one, other = values
    return one, other
