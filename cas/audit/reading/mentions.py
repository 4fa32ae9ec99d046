"""Points, Jacobians and what is derived from them, as a manuscript writes them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from cas.audit.reading.definitions import branch, sign_count
from cas.audit.reading.document import Statement
from cas.audit.reading.sides import (
    Tokens,
    application,
    bracketed,
    components,
    evaluated,
    latex_of,
    lone_name,
    name_at,
    tokens_of,
)
from cas.notation.names import symbol_latex
from cas.notation.tokens import Token, key_of, split_at

UNSTATED = "unstated"
"""The symbol for an entry that is printed as *, because its value does not matter."""

_STAR = re.compile(
    r"(?<=&)\s*(?:\*|\\ast|\\star)\s*(?=\\\\)|(?<=\\\\)\s*(?:\*|\\ast|\\star)\s*(?=&)"
)
_INDEXED = re.compile(r"[(\[](\w|\\[a-z]+ )_\{i_?j\}[)\]](?:_\{2\\cdot 2\})?")
_OPERATORS = {"tr": "trace", "trace": "trace", "traza": "trace", "det": "determinant"}
_JACOBIAN_NAME = re.compile(r"(J|Jac|Jcal)(tilde|bar|hat)?(_.*)?|(D|Dcal|nabla)[A-Za-z].*")
_NOT_A_POINT = re.compile(r"[JDWfghVFGHLpqT]|phi|varphi|psi|omega|lambda|diag")


@dataclass(frozen=True, eq=False)
class Point:
    """A pair of coordinates, as `text`, in the statement that gives it."""

    name: str
    text: str
    statement: Statement

    @cached_property
    def key(self) -> str:
        return key_of(tokens_of(self.text))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The coordinates that are lone symbols; "" for any other."""
        return tuple(map(lone_name, bracketed(tokens_of(self.text)) or ()))


class Quantity(NamedTuple):
    """The `kind` is a directive's, or "discriminant"; `matrix` is the name, less its point."""

    kind: str
    matrix: str
    point: Tokens = ()
    variable: str = ""
    sign: int = 1


def pair_in(tokens: Sequence[Token]) -> tuple[str, str] | None:
    """The name, if any, and the text of (a, b) or E(a, b)."""
    tokens = tokens[:-1] if key_of(tokens[-1:]) in ("^{T}", r"^{\top }") else tokens
    name, items = application(tokens) or ("", bracketed(tokens) or [])
    if len(items) != 2 or not all(items) or tokens[-1].head != ")":
        return None
    if _NOT_A_POINT.fullmatch(re.split("_|tilde|bar|hat", name)[0] or "?"):
        return None
    return name, f"({latex_of(items[0])}, {latex_of(items[1])})"


def _as_tuples(sides: tuple[str, ...]) -> tuple[str, ...]:
    """Columns as pairs, if the first holds names. Any other column is more often a vector."""
    columns = [components(tokens_of(side)) or [] for side in sides if r"\begin" in side]
    if len(columns) < max(len(sides), 2) or not all(columns) or not all(map(lone_name, columns[0])):
        return sides
    return tuple(f"({', '.join(map(latex_of, column))})" for column in columns)


def as_matrix(text: str) -> str:
    r"""The matrix that diag(a, b) or (a_{ij}) stands for, and one with a name for each *.

    >>> print(as_matrix(r"\mathrm{diag}(r, -d)"))
    \begin{pmatrix}r & 0 \\ 0 & - d\end{pmatrix}
    """
    tokens = tokens_of(text) if "diag" in text or "ij" in text else ()
    start = next((n for n in (1, 4) if key_of(tokens[:n]) in ("diag", r"\diag ")), 0)
    if start and len(items := bracketed(tokens[start:]) or []) == 2:
        entries = [latex_of(items[0]), "0", "0", latex_of(items[1])]
    elif indexed := _INDEXED.fullmatch(key_of(tokens)):
        entries = [f"{indexed[1]}_{{{row}{column}}}" for row in "12" for column in "12"]
    else:
        return _STAR.sub(lambda _: f" {symbol_latex(UNSTATED)} ", text) if "&" in text else text
    return r"\begin{{pmatrix}}{} & {} \\ {} & {}\end{{pmatrix}}".format(*entries)


def points_in(statement: Statement) -> list[Point]:
    """The pairs of a statement such as E = (x_1, y_1) = (1, 2), all under its one name."""
    if set(statement.relations) - {"=", r"\approx"}:
        return []
    points = []
    for sign in range(sign_count(statement.sides)):
        sides = [tokens_of(branch(side, sign)) for side in _as_tuples(statement.sides)]
        pairs = [pair for side in sides if side and (pair := pair_in(side))]
        if len(pairs) + sum(bool(lone_name(side)) for side in sides) == len(sides):
            name = next(filter(None, [*map(lone_name, sides), *(pair[0] for pair in pairs)]), "")
            points += [Point(name, text, statement) for _, text in pairs]
    return points


@lru_cache(maxsize=20_000)
def matrix_shape(text: str) -> tuple[int, int] | None:
    """The rows and columns of the one matrix that a side holds, outside any fraction."""
    matrices = [token for token in tokens_of(text) if token.head == r"\matrix"]
    if len(matrices) != 1:
        return None
    rows = [row for row in split_at(matrices[0].parts[0], {r"\\"}) if row]
    return len(rows), max((len(list(split_at(row, {"&"}))) for row in rows), default=0)


def is_jacobian_name(name: str) -> bool:
    return _JACOBIAN_NAME.fullmatch(name) is not None


@lru_cache(maxsize=20_000)
def quantity_in(text: str) -> Quantity | None:
    """What a side stands for, if it has the form of J(E), tr J(E) or det(J - λI)."""
    text, point = evaluated(text)
    tokens = tokens_of(text)
    if not tokens or len(tokens) > 200:
        return None
    if discriminant := _discriminant(tokens):
        return discriminant._replace(point=discriminant.point or point)
    if tokens[0].head == "-":
        opposite = quantity_in(latex_of(tokens[1:]))
        if opposite is None or opposite.kind not in ("trace", "determinant"):
            return None
        return opposite._replace(point=opposite.point or point, sign=-opposite.sign)
    kind, tokens = _operator(tokens)
    while kind != "jacobian" and len(inner := bracketed(tokens) or ()) == 1:
        tokens = next(iter(inner))
    if kind == "determinant" and (shifted := _shifted(tokens)):
        matrix = _matrix(shifted[0], point)
        return matrix and Quantity("characteristic", *matrix, shifted[1])
    if kind != "jacobian" and (not tokens or bracketed(tokens) or key_of(tokens[:1]) == "E"):
        return Quantity(kind, "J", tokens or point)
    matrix = _matrix(tokens, point)
    return matrix and Quantity(kind, *matrix)


def _discriminant(tokens: Tokens) -> Quantity | None:
    """(tr J)^2 - 4 det J, wherever the exponent stands."""
    halves = [tuple(half) for half in split_at(tokens, {"-"})]
    if len(halves) != 2 or key_of(halves[1][:1]) != "4":
        return None
    base = tuple(token for token in halves[0] if key_of([token]) != "^{2}")
    parts = (_argument(base), _argument(halves[1][1:]))
    trace, determinant = (quantity_in(latex_of(part)) for part in parts)
    if len(base) != len(halves[0]) - 1 or trace is None or determinant is None:
        return None
    same = trace.matrix == determinant.matrix and key_of(trace.point) == key_of(determinant.point)
    if same and (trace.kind, determinant.kind, determinant.sign) == ("trace", "determinant", 1):
        return trace._replace(kind="discriminant", sign=1)
    return None


def _operator(tokens: Tokens) -> tuple[str, Tokens]:
    for length in (5, 3, 2, 1):
        if kind := _OPERATORS.get(key_of(tokens[:length]).lower()):
            return kind, tokens[length:]
    if len(tokens) > 2 and tokens[0].head == tokens[-1].head == "|":
        return "determinant", tokens[1:-1]
    return "jacobian", tokens


def _shifted(tokens: Tokens) -> tuple[Tokens, str] | None:
    """The matrix and the variable of J - λI or λI - J."""
    halves = [tuple(half) for half in split_at(tokens, {"-"})]
    for matrix, shift in (halves, halves[::-1]) if len(halves) == 2 else ():
        end, variable = name_at(shift, 0)
        identity = re.fullmatch(r"(\\mathbb |\\cdot )?([IE1]|Id)(_.*)?", key_of(shift[end:]))
        if variable and identity:
            return matrix, variable
    return None


def _argument(tokens: Tokens) -> Tokens:
    items = bracketed(tokens) or []
    return items[0] if len(items) == 1 else tokens


def _matrix(tokens: Tokens, point: Tokens) -> tuple[str, Tokens] | None:
    """The name of J, Df or J_1, and the point of J(E), J_{E} or J|_{E}."""
    if len(tokens) > 2 and tokens[-1].head == "_" and tokens[-2].head == "|":
        tokens, point = tokens[:-2], tokens[-1].parts[0]
    prefix = ""
    if tokens and tokens[0].head in ("D", r"\nabla") and name_at(tokens, 1)[1]:
        prefix, tokens = "D", tokens[1:]
    end, name = name_at(tokens, 0)
    if len(tokens) > 1 and tokens[1].head == "_":
        script = tokens[1].parts[0]
        if pair_in(script) or re.fullmatch(r"[A-Z](tilde|bar|hat)?(_.*)?", lone_name(script)):
            name, end, point = name_at(tokens[:1], 0)[1], 2, point or script
    if numbered := re.fullmatch(r"\^\{[(\[]([0-9]+)[)\]]\}", key_of(tokens[end : end + 1])):
        name, end = f"{name}_{numbered[1]}", end + 1
    rest = tokens[end:]
    if not name or (rest and bracketed(rest) is None):
        return None
    return prefix + name, _argument(rest) if rest else point
