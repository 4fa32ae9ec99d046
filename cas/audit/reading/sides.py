"""Reading one side of a statement, when nobody has declared the symbols.

Any letter is a symbol, with its accent and subscript. A superscript is part of the name if it is
a mark, a 0 or 1, or letters (x^*, S^0, a^H), and otherwise a power.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import sympy as sp

from cas.errors import NotationError
from cas.notation.alphabet import GREEK, MARKS
from cas.notation.names import names_at
from cas.notation.plain import to_sympy
from cas.notation.printing import to_latex
from cas.notation.reader import Notation
from cas.notation.scanner import FUNCTIONS, Vocabulary
from cas.notation.second_reader import second_reading_agrees
from cas.notation.syntax import Node
from cas.notation.tokens import BRACKETS, SEPARATORS, Token, closing, key_of, split_at, tokenize

Tokens = tuple[Token, ...]

_TIME = re.compile(r"(?<=[\w}'*])\s*(?:\\left\s*)?\(\s*(?:t|\\tau)\s*(?:\\right\s*)?\)")
_DECORATION = r"(?:tilde|bar|hat)?(?:_.+)?"
_NUMBERED = re.compile(r"\^\s*\{\s*(?:\\left\s*)?[(\[]\s*[0-9]+\s*(?:\\right\s*)?[)\]]\s*\}")
_REMAINDER = re.compile(r"(?<![A-Za-z\\_^])(?:[Oo]|\\mathcal\s*\{?O\}?)\s*(?:\\left\s*)?\(")


@lru_cache(maxsize=20_000)
def tokens_of(text: str) -> Tokens:
    """The tokens of a side, or none if it is not well formed."""
    try:
        return tuple(token for token in tokenize(text) if token.head not in SEPARATORS)
    except NotationError:
        return ()


def latex_of(tokens: Sequence[Token]) -> str:
    """Text that has these tokens."""
    pieces = []
    for token in tokens:
        head, parts = token.head, [latex_of(part) for part in token.parts]
        if head in (r"\matrix", r"\vmatrix"):
            name = "pmatrix" if head == r"\matrix" else "vmatrix"
            pieces.append(rf"\begin{{{name}}}{parts[0]}\end{{{name}}}")
        elif head == r"\sqrt":
            pieces.append(rf"\sqrt[{parts[1] or 2}]{{{parts[0]}}}")
        elif len(head) > 1 and head[0].isalpha():
            pieces.append(rf"\mathrm{{{head}}}")
        else:
            pieces.append(head + "".join(f"{{{part}}}" for part in parts))
    return " ".join(pieces)


def _is_label(superscript: Token) -> bool:
    heads = [token.head for token in superscript.parts[0]]
    if heads in (["0"], ["1"]) or all(head in MARKS for head in heads):
        return True
    letters = [head.isalpha() or head[1:] in GREEK for head in heads]
    return letters[0] and all(a or b.isdigit() for a, b in zip(letters, heads, strict=True))


def name_at(tokens: Sequence[Token], start: int) -> tuple[int, str]:
    """The symbol that begins at a token, and the index just past it; (start, "") if none."""
    if start < len(tokens) and tokens[start].head not in (*FUNCTIONS, "and", "or"):
        for end, name in names_at(tokens, start):
            if all(_is_label(token) for token in tokens[start:end] if token.head == "^"):
                return end, name
    return start, ""


def lone_name(tokens: Sequence[Token]) -> str:
    end, name = name_at(tokens, 0)
    return name if end == len(tokens) else ""


def is_decorated(name: str, variable: str) -> bool:
    """Whether a name is a variable's with a mark, as x^*, x_1 or x with a bar."""
    base, _, script = variable.partition("_")
    tail = rf"(?:tilde|bar|hat)?_{script}.*" if script else _DECORATION
    return name != variable and re.fullmatch(re.escape(base) + tail, name) is not None


def decorated_like(name: str, variable: str, partner: str) -> str:
    """The name that is to the partner as this one is to its variable: y^* for x^*."""
    if name.startswith(variable):
        return partner + name.removeprefix(variable)
    accent = name.partition("_")[0].removeprefix(variable.partition("_")[0])
    base, mark, script = partner.partition("_")
    return base + accent + mark + script


def bracketed(tokens: Sequence[Token]) -> list[Tokens] | None:
    """The items between commas, if one pair of brackets encloses all the tokens."""
    if not tokens or tokens[0].head not in BRACKETS or closing(tokens, 0) != len(tokens) - 1:
        return None
    if BRACKETS[tokens[0].head] != tokens[-1].head:
        return None
    return [tuple(item) for item in split_at(tokens[1:-1], {",", ";"})]


def components(tokens: Sequence[Token]) -> list[Tokens] | None:
    """The entries of a tuple or a column, transposed or not, if it has more than one."""
    tokens = tokens[:-1] if key_of(tokens[-1:]) in ("^{T}", r"^{\top }") else tokens
    items = bracketed(tokens) or [tuple(tokens)]
    if len(items) == 1 and len(items[0]) == 1 and items[0][0].head == r"\matrix":
        body = items[0][0].parts[0]
        flat = any(token.head == "&" for token in body)
        items = [] if flat else [tuple(row) for row in split_at(body, {r"\\"})]
    return items if len(items) > 1 else None


def application(tokens: Sequence[Token]) -> tuple[str, list[Tokens]] | None:
    """The name and the arguments of f(a, b)."""
    end, name = name_at(tokens, 0)
    arguments = bracketed(tokens[end:]) if name and tokens[end:] else None
    return (name, arguments) if arguments and tokens[end].head == "(" else None


def occurrences(tokens: Sequence[Token]) -> Iterator[tuple[str, Tokens]]:
    """Each symbol, with the parenthesis that follows it, if one does."""
    position = 0
    while position < len(tokens):
        end, name = name_at(tokens, position)
        if name:
            opens = end < len(tokens) and tokens[end].head == "("
            yield name, tuple(tokens[end : closing(tokens, end) + 1]) if opens else ()
        elif tokens[position].head != "_":
            for part in tokens[position].parts:
                yield from occurrences(part)
        position = max(end, position + 1)


@lru_cache(maxsize=20_000)
def names_in(text: str) -> frozenset[str]:
    return frozenset(name for name, _ in occurrences(tokens_of(text)))


@lru_cache(maxsize=20_000)
def evaluated(text: str) -> tuple[str, Tokens]:
    r"""The expression and the subscript of \left. ... \right|_{...}."""
    tokens = tokens_of(text)
    if len(tokens) > 1 and tokens[-1].head == "_":
        bar = tokens[-2].head == "|" and sum(token.head == "|" for token in tokens) % 2
        where = tokens[-1].parts[0]
        after_matrix = any(token.head == r"\matrix" for token in tokens[-3:])
        if bar or after_matrix:
            return latex_of(tokens[: -2 if bar else -1]), where
    return text, ()


def is_number(text: str) -> bool:
    return bool(tokens_of(text)) and not names_in(text)


@lru_cache(maxsize=20_000)
def timeless(text: str) -> str:
    """x for x(t)."""
    return _TIME.sub(" ", text)


class _OpenVocabulary(Vocabulary):
    """A function is named by its symbol; other definitions, by their keys."""

    def symbol_at(self, tokens: Sequence[Token], start: int) -> tuple[int, str]:
        return name_at(tokens, start)

    def definition_at(self, tokens: Sequence[Token], start: int) -> tuple[int, str]:
        end, key = super().definition_at(tokens, start)
        if key and not self.definitions[key]:
            return end, key
        end, name = name_at(tokens, start)
        heads = [token.head for token in tokens[end : end + 2]]
        called = self.definitions.get(name) and (heads[:1] == ["("] or heads == ["^", "("])
        return (end, name) if called else (start, "")


@dataclass(frozen=True, eq=False)
class Side:
    text: str
    tree: Node
    ambiguities: tuple[str, ...]
    notation: Notation

    def second_reading(self) -> bool | None:
        return second_reading_agrees(self.notation, self.text)


@lru_cache(maxsize=20_000)
def read_side(text: str, defined: frozenset[tuple[str, bool]] = frozenset()) -> Side:
    """`defined` holds the functions (True) and the long defined names (False) that it may use."""
    if _REMAINDER.search(text):
        raise NotationError("it has a remainder term")
    if _has_derivative(tokens_of(text)):
        raise NotationError("it holds a derivative")
    notation = Notation()
    notation.vocabulary = _OpenVocabulary(frozenset({"e"}), dict(sorted(defined)))
    tree, ambiguities = notation.parse(text)
    if _NUMBERED.search(text):
        ambiguities += ("a superscript in brackets may be a label or a power",)
    return Side(text, tree, ambiguities, notation)


def partial_as_name(text: str) -> str:
    """f_x for a side that is just ∂f/∂x."""
    tokens = tokens_of(text) if "partial" in text else ()
    if len(tokens) == 1 and tokens[0].head == r"\frac":
        top, bottom = tokens[0].parts
        if key_of(top[:1] + bottom[:1]) == r"\partial \partial " and len(top) == 2:
            return f"{latex_of(top[1:])}_{{{latex_of(bottom[1:])}}}"
    return text


def derivative(text: str, variable: str) -> str:
    """The LaTeX of a side's derivative; "" if it has an unknown function, or is in any doubt."""
    if any(lone_name(after[1:-1]) == variable for _, after in occurrences(tokens_of(text))):
        return ""
    try:
        side = read_side(text)
        value = to_sympy(side.tree)
    except NotationError:
        return ""
    if side.ambiguities or not isinstance(value, sp.Expr) or value.is_Matrix:
        return ""
    return to_latex(value.diff(sp.Symbol(variable)))


def _has_derivative(tokens: Sequence[Token]) -> bool:
    for token in tokens:
        fraction = token.head == r"\frac" and all(p and p[0].head == "d" for p in token.parts)
        if fraction and lone_name([part for part in token.parts[1][1:] if part.head != "^"]):
            return True
        if any(_has_derivative(part) for part in token.parts):
            return True
    slashed = any(a.head == "/" and b.head == "d" for a, b in pairwise(tokens[:-1]))
    return slashed and key_of(tokens).startswith("d")
