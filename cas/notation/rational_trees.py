"""Questions about a syntax tree that are answered without SymPy."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from fractions import Fraction
from math import prod
from zlib import crc32

from cas.errors import NotationError
from cas.notation.limits import check_size, constant_value
from cas.notation.syntax import Node, number

_PRIME = 2**127 - 1
_COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_ONLY_RATIONAL = "only quotients of polynomials with rational coefficients can be analysed"


def rational_function(tree: Node, values: Mapping[str, Fraction]) -> Node:
    """The tree with each exponent as a whole number, or the reason why it is not rational."""
    result = _whole_exponents(tree, values)
    check_size(result)
    try:
        _residue(result, values)
    except ValueError:
        raise NotationError("a denominator is zero", "check the parameters' values") from None
    return result


def _whole_exponents(node: Node, values: Mapping[str, Fraction]) -> Node:
    if node.op in ("number", "name"):
        return node
    if node.op == "call":
        raise NotationError(f"the model is not rational, as it uses {node.value}", _ONLY_RATIONAL)
    if node.op not in ("add", "neg", "mul", "div", "pow"):
        raise NotationError(
            "one expression is needed, with no comma, equals sign or inequality",
            "give the right-hand side alone, and write decimals with a point",
        )
    if node.op != "pow":
        return Node(node.op, tuple(_whole_exponents(arg, values) for arg in node.args))
    exponent = constant_value(node.args[1], values)
    if exponent is None:
        names = [name for name in node.args[1].names() if name not in values]
        cause = f"the model is not rational, as {names[0] if names else 'a root'} is in an exponent"
        raise NotationError(cause, "an exponent must be a whole number or a parameter set to one")
    if exponent.denominator != 1:
        raise NotationError(
            f"the model is not rational, as it has a power {exponent}", _ONLY_RATIONAL
        )
    return Node("pow", (_whole_exponents(node.args[0], values), number(exponent)))


def _residue(node: Node, values: Mapping[str, Fraction]) -> int:
    """The value modulo a large prime at an arbitrary point: a test for division by zero."""
    if node.op == "name" and node.value not in values:
        return pow(3, crc32(node.value.encode()), _PRIME)
    if node.op in ("number", "name"):
        value = values[node.value] if node.op == "name" else node.value
        return value.numerator * pow(value.denominator, -1, _PRIME) % _PRIME
    if node.op == "pow":
        return pow(_residue(node.args[0], values), int(constant_value(node.args[1]) or 0), _PRIME)
    parts = [_residue(arg, values) for arg in node.args]
    if node.op == "div":
        return parts[0] * pow(parts[1], -1, _PRIME) % _PRIME
    return (
        prod(parts) if node.op == "mul" else -parts[0] if node.op == "neg" else sum(parts)
    ) % _PRIME


def truth(condition: Node, values: Mapping[str, Fraction]) -> bool | None:
    """Whether a condition holds at these values; None if that depends on other symbols."""
    if condition.op == "chain":
        sides = [_constant(side, values) for side in condition.args]
        parts = [
            None if left is None or right is None else _COMPARISONS[sign](left, right)
            for sign, left, right in zip(condition.value, sides, sides[1:], strict=False)
        ]
    elif condition.op in ("and", "or"):
        parts = [truth(part, values) for part in condition.args]
    else:
        raise NotationError("this is not a condition", 'write an inequality such as "a < K"')
    decisive = condition.op == "or"
    return decisive if decisive in parts else None if None in parts else not decisive


def _constant(side: Node, values: Mapping[str, Fraction]) -> Fraction | None:
    """A side's value if it is rational. It may hold roots, but no other function."""

    def without_roots(node: Node) -> Node:
        parts = tuple(map(without_roots, node.args))
        if node.op == "call" and node.value in ("sqrt", "abs") and len(parts) == 1:
            return parts[0]
        if node.op == "pow" and constant_value(node.args[1], values) is not None:
            whole = getattr(constant_value(node.args[1], values), "denominator", 0) == 1
            return Node("pow", (parts[0], node.args[1] if whole else number(1)))
        return node._replace(args=parts)

    _whole_exponents(without_roots(side), values)
    value = constant_value(side, values)
    if value is None and without_roots(side) == side:
        rational_function(side, values)
    return value
