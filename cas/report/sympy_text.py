"""Reading the expressions of a results.json without evaluating anything as Python."""

from __future__ import annotations

import ast
import operator
from typing import Any

import sympy as sp

from cas.algebra.numbers import real_roots
from cas.errors import NotationError
from cas.notation.building import real_power

_LARGEST_EXPONENT = 1000
_LARGEST_NUMBER_BITS = 100_000
_COMPARISONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}
_OPERATORS = {
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.BitAnd: sp.And,
    ast.BitOr: sp.Or,
}
_NAMED = "sqrt Abs sign Max Min exp log sin cos tan asin acos atan sinh cosh tanh Eq Ne And Or Not"
_FUNCTIONS = {name: getattr(sp, name) for name in _NAMED.split()} | {
    "Symbol": sp.Symbol,
    "Rational": lambda p, q=1: p / q,
    "Matrix": lambda rows: sp.ImmutableMatrix([list(row) for row in rows]),
    "real_root": lambda base, degree: real_power(base, 1 / degree),
    "CRootOf": lambda polynomial, index: real_roots(polynomial, *polynomial.free_symbols)[index],
}


def read_sympy_text(text: str) -> Any:
    """Every name that is not called is a symbol, but for pi.

    >>> read_sympy_text("Eq(E*S**2, 1/2)")
    Eq(E*S**2, 1/2)
    """
    try:
        return _value(ast.parse(text.strip(), mode="eval").body, text.strip())
    except (
        SyntaxError,
        TypeError,
        ValueError,
        LookupError,
        AttributeError,
        RecursionError,
        MemoryError,
    ):
        raise NotationError("this is not an expression that cas writes") from None


def _value(node: ast.expr, text: str) -> Any:
    if isinstance(node, ast.Constant):
        if isinstance(node.value, float):
            literal = text.encode()[node.col_offset : node.end_col_offset].decode()
            return sp.Float(literal, max(len(literal), 40))
        return node.value if isinstance(node.value, str) else _constant(node.value)
    if isinstance(node, ast.Name):
        return sp.pi if node.id == "pi" else sp.Symbol(node.id)
    if isinstance(node, ast.Tuple | ast.List):
        return sp.Tuple(*(_value(item, text) for item in node.elts), sympify=False)
    if isinstance(node, ast.UnaryOp):
        operation = {ast.USub: operator.neg, ast.UAdd: operator.pos, ast.Invert: sp.Not}
        return operation[type(node.op)](_operand(node.operand, text))
    if isinstance(node, ast.Compare) and len(node.ops) == 1:
        sides = _operand(node.left, text), _operand(node.comparators[0], text)
        return sp.Rel(*sides, _COMPARISONS[type(node.ops[0])], evaluate=False)
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name):
        read = _value if node.func.id == "Symbol" else _operand
        return _FUNCTIONS[node.func.id](*(read(argument, text) for argument in node.args))
    if isinstance(node, ast.BinOp):
        return _binary(node, text)
    raise ValueError


def _operand(node: ast.expr, text: str) -> Any:
    """Words are a value by themselves only: SymPy would parse them if they were computed with."""
    value = _value(node, text)
    if isinstance(value, str) or (isinstance(value, sp.Tuple) and _has_words(value)):
        raise ValueError
    return value


def _has_words(items: sp.Tuple) -> bool:
    return any(isinstance(i, str) or (isinstance(i, sp.Tuple) and _has_words(i)) for i in items)


def _binary(node: ast.BinOp, text: str) -> Any:
    if isinstance(node.op, ast.Add | ast.Sub):
        terms = []  # a long sum is a deep tree, so it is walked in a loop
        rest: ast.expr = node
        while isinstance(rest, ast.BinOp) and isinstance(rest.op, ast.Add | ast.Sub):
            term = _operand(rest.right, text)
            terms.append(-term if isinstance(rest.op, ast.Sub) else term)
            rest = rest.left
        return sp.Add(_operand(rest, text), *terms)
    left, right = _operand(node.left, text), _operand(node.right, text)
    if isinstance(left, sp.Tuple) or isinstance(right, sp.Tuple):
        raise ValueError
    if not isinstance(node.op, ast.Pow):
        return _OPERATORS[type(node.op)](left, right)
    numbers = left.atoms(sp.Rational) if left.is_Atom or left.is_Mul else ()
    bits = max((max(abs(n.p), n.q).bit_length() for n in numbers), default=1)
    if right.is_number and not abs(right) <= min(_LARGEST_EXPONENT, _LARGEST_NUMBER_BITS / bits):
        raise ValueError
    return real_power(left, right)


def _constant(value: Any) -> Any:
    if isinstance(value, bool):
        return sp.true if value else sp.false
    return sp.Integer(operator.index(value))
