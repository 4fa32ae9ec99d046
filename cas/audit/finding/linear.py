"""The chains that give a Jacobian, or a trace, determinant, polynomial or eigenvalue of one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from cas.audit.finding.chains import step_checks
from cas.audit.finding.context import Context, Matrix
from cas.audit.judging.checks import Check
from cas.audit.judging.linearisation import Linear
from cas.audit.reading import phrases, wording
from cas.audit.reading.definitions import branch, head_of, sign_count
from cas.audit.reading.directives import LINEAR
from cas.audit.reading.document import MARK, Statement
from cas.audit.reading.mentions import Point, Quantity, as_matrix, matrix_shape, quantity_in
from cas.audit.reading.scope import Scope
from cas.audit.reading.sides import bracketed, evaluated, latex_of, lone_name, names_in, tokens_of
from cas.notation.names import symbol_latex
from cas.notation.tokens import key_of

_EIGENVALUE_LETTERS = ("lambda", "mu", "xi", "sigma", "Lambda", "zeta", "nu", "rho", "chi")
_POLYNOMIAL_LETTERS = (*_EIGENVALUE_LETTERS, "s", "z", "r", "X")
_ROOT_LABELS = ("1", "2", "1_2", "plus", "minus")
_LABELS = {
    "jacobian": "the Jacobian",
    "trace": "the trace",
    "determinant": "the determinant",
    "discriminant": "the discriminant",
    "characteristic": "the characteristic polynomial",
    "eigenvalues": "an eigenvalue",
}
_LISTS = re.compile(r"(?i)\b(?:are|has (?:the )?eigenvalues)\s*$")
_INTRODUCES = re.compile(
    rf"(?:\b(?:is|are|be|by|equals?|equal to|(?:reduces?|simplifies) to|and"
    rf"|trace|determinant)|entries|elements|roots|values?,?|:|{MARK}\s*,)\s*$"
)


class LinearFinder:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.eigenvalues: list[Check] = []

    def checks(self, scope: Scope, run: list[int]) -> Iterator[Check]:
        sides = [as_matrix(scope.statement.sides[index]) for index in run]
        if letter := self._last_entry(scope, sides[0]) if run[:2] == [0, 1] else "":
            yield from step_checks(self.context, scope, run)
            yield from self._from_entries(scope, letter, run)
            return
        for sign in range(sign_count(sides)):
            signed = [branch(side, sign) for side in sides]
            for own in _each_eigenvalue(scope, signed) or [signed]:
                yield from self._checks(_Chain(self.context, scope, own), run)

    def _checks(self, chain: _Chain, run: list[int]) -> Iterator[Check]:
        context, scope, kinds = self.context, chain.scope, chain.kinds
        quantity = chain.matrix_name if kinds in ((), ("jacobian",)) else chain.quantity
        name = quantity.matrix if quantity else ""
        if not kinds:
            if chain.shapes and min(chain.shapes[0]) > 1:
                context.matrices.append(Matrix(scope.statement, name, (), None))
            return
        target = context.target(scope, quantity, derived=kinds != ("jacobian",))
        sure = kinds != ("eigenvalues",) or bool(chain.is_governed or scope.orders.word or quantity)
        unnamed = chain.is_unnamed
        label = " or ".join(_LABELS[kind] for kind in kinds)
        label = "minus " * (quantity is not None and quantity.sign < 0) + label
        if target.certain and target.points and (point := target.points[0]) and point.name:
            label += f" at ${symbol_latex(point.name)}$"
        variable = chain.variable if kinds == ("characteristic",) else ""
        monic, last = chain.sides[-1] != "0", None
        for index, text in zip(run, chain.sides, strict=True):
            if chain.is_explicit(text, first=index == run[0] and len(run) > 1):
                sibling = self._sibling(scope) if kinds == ("eigenvalues",) else None
                sign = quantity.sign if quantity else 1
                method = Linear(kinds, target, variable, monic, sibling, sign, sure, unnamed)
                last = context.check(scope, text, kinds[0], label, method, index, last)
                yield last
        if last is not None and kinds == ("eigenvalues",):
            self.eigenvalues.append(last)
        if last is not None and kinds == ("jacobian",):
            context.matrices.append(Matrix(scope.statement, name, target.points, last))

    def _last_entry(self, scope: Scope, name: str) -> str:
        """The J of J_{22}, if that ends a list of a Jacobian's entries that no matrix shows."""
        letter, _, index = lone_name(tokens_of(name)).partition("_")
        if index != "22" or not wording.JACOBIAN.search(scope.before):
            return ""
        document, statement = scope.document, scope.statement
        start = document.start(document.sentences, statement, back=1)
        earlier = document.between(start, statement.position)[-20:]
        names = {lone_name(tokens_of(other.sides[0])) for other in earlier}
        shown = any(matrix_shape(as_matrix(side)) for other in earlier for side in other.sides)
        listed = {f"{letter}_{index}" for index in (11, 12, 21)} <= names
        return (
            letter if listed and not shown and not wording.OTHER_MATRIX.search(scope.before) else ""
        )

    def _from_entries(self, scope: Scope, letter: str, run: list[int]) -> Iterator[Check]:
        context, statement = self.context, scope.statement
        text = as_matrix(f"({symbol_latex(letter)}_{{ij}})")
        text = text.replace(f"{symbol_latex(letter)}_{{22}}", statement.sides[run[-1]])
        target = context.target(scope, None, derived=False)
        check = context.check(
            scope, text, "jacobian", "the Jacobian", Linear(("jacobian",), target)
        )
        context.matrices.append(Matrix(statement, letter, target.points, check))
        yield check

    def _sibling(self, scope: Scope) -> Check | None:
        start = scope.document.start(scope.document.sentences, scope.statement)
        own = [check for check in self.eigenvalues[-3:] if check.scope.statement.position >= start]
        return own[0] if len(own) == 1 else None


def lists_eigenvalues(scope: Scope) -> bool:
    """Whether a pair is the two eigenvalues, and so no point."""
    return bool(_each_eigenvalue(scope, list(scope.statement.sides)))


def _each_eigenvalue(scope: Scope, sides: list[str]) -> list[list[str]]:
    """(λ₁, λ₂) = (a, b), or "the eigenvalues are {a, b}", as one chain for each."""
    lists = [bracketed(tokens_of(side)) or [] for side in sides]
    if any(len(items) != 2 for items in lists):
        return []
    if len(sides) == 1:
        spoken = phrases.governs(wording.EIGENVALUE, scope.before)
        listed = spoken and _LISTS.search(scope.before) is not None
    else:
        names = [lone_name(item) for item in lists[0]]
        listed = all(name.startswith("lambda_") and name not in scope.fixed() for name in names)
    return [[latex_of(items[place]) for items in lists] for place in (0, 1)] if listed else []


@dataclass
class _Chain:
    """Equal sides, and what their names and the words before them say that they are."""

    context: Context
    scope: Scope
    sides: list[str]

    @cached_property
    def before(self) -> str:
        statement, own = self.scope.statement, self.scope.before
        earlier = self.scope.document.before(statement, back=1).removesuffix(own)
        return f"{statement.introduction} {phrases.with_nouns(own, earlier)}"

    @cached_property
    def shapes(self) -> list[tuple[int, int]]:
        return [shape for side in self.sides if (shape := matrix_shape(side))]

    @cached_property
    def quantity(self) -> Quantity | None:
        """The side that names a Jacobian or something derived from one."""
        named = [quantity for side in self.sides if (quantity := self.of_jacobian(side))]
        return min(named, key=lambda quantity: quantity.kind == "jacobian", default=None)

    @cached_property
    def matrix_name(self) -> Quantity | None:
        """The name of a matrix, with the point at which any bar evaluates it."""
        name = self.quantity or next(filter(None, map(quantity_in, self.sides)), None)
        bars = [bar for side in self.sides if self.shapes and (bar := evaluated(side)[1])]
        if bars and not (name and name.point):
            return Quantity("jacobian", name.matrix if name else "J", bars[0])
        return name

    def of_jacobian(self, text: str) -> Quantity | None:
        quantity = quantity_in(text)
        if quantity and quantity.kind == "jacobian" and quantity.matrix.startswith("lambda_"):
            at_point = isinstance(self.context.point(quantity.point, self.scope), Point)
            return Quantity("eigenvalues", "J", quantity.point) if at_point else None
        return quantity if quantity and self.context.is_jacobian(quantity.matrix) else None

    @cached_property
    def variable(self) -> str:
        """That of a characteristic polynomial, if this is one."""
        if self.quantity and self.quantity.variable:
            return self.quantity.variable
        written = {n for side in self.sides[bool(head_of(self.sides[0])) :] for n in names_in(side)}
        letters = [letter for letter in _POLYNOMIAL_LETTERS if letter in written]
        letters = [letter for letter in letters if letter not in self.scope.fixed()]
        head = head_of(self.sides[0])
        own = [letter for letter in letters if head and (letter,) == head[1]]
        free = [
            letter
            for letter in letters
            if letter == "lambda" or not self.scope.is_explained(letter)
        ]
        return next(iter(own + free + letters), "")

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        """One kind; both trace and determinant if the words leave that open; or none."""
        if self.scope.orders.word in LINEAR:
            return (self.scope.orders.word,)
        if self.quantity and self.quantity.kind != "jacobian":
            return (self.quantity.kind,) * (len(self.sides) > 1)
        barred = any(re.match(r"\\det|(\\left\s*)?\||\\begin\{vmatrix", s) for s in self.sides)
        if self.shapes and not barred:
            return ("jacobian",) * (self.is_jacobian or self.could_be_jacobian)
        if self.is_of_another_matrix:
            return ()
        if self.is_characteristic or self.could_be_characteristic:
            return ("characteristic",)
        return ("eigenvalues",) if self.is_eigenvalue else self.spoken_of

    @cached_property
    def earlier(self) -> list[Statement]:
        """The formulas before it in its sentence."""
        document, statement = self.scope.document, self.scope.statement
        start = document.start(document.sentences, statement)
        return document.between(start, statement.position)[-10:]

    @property
    def is_of_another_matrix(self) -> bool:
        """As in "the eigenvalues of -J", or of its inverse."""
        return any(
            not (other.relations or quantity_in(other.text) or matrix_shape(other.text))
            and any(map(self.context.is_jacobian, names_in(other.text)))
            for other in self.earlier
            if re.search(r"\bof\s+(?:the matrix\s+)?$", self.scope.document.before(other)[-30:])
        )

    @property
    def is_unnamed(self) -> bool:
        """Whether only its form suggests its kind."""
        if self.scope.orders.word in LINEAR or (self.quantity and self.quantity.kind != "jacobian"):
            return False
        if self.kinds == ("characteristic",):
            return not self.is_characteristic
        return self.kinds == ("jacobian",) and not self.is_jacobian

    @property
    def is_derivative(self) -> bool:
        """Whether it is DF_k or J_k, for a parameter k."""
        index = self.quantity.matrix.partition("_")[2] if self.quantity else ""
        return any(index in found.symbols for found in self.scope.usable[:1])

    @property
    def could_be_jacobian(self) -> bool:
        plain = all(matrix_shape(s) or quantity_in(s) or r"\partial" in s for s in self.sides)
        other = wording.OTHER_MATRIX.search(self.before) or wording.OPERATION.search(self.before)
        square = set(self.shapes) == {(2, 2)} and self.variable != "lambda"
        return plain and square and not other and bool(self.scope.usable)

    @property
    def could_be_characteristic(self) -> bool:
        if self.variable != "lambda" or not self.scope.usable:
            return False
        if head := head_of(self.sides[0]):
            return head[1] == ("lambda",) and len(self.sides) > 1 and self.follows_jacobian
        if len(self.sides) == 1:
            return bool(wording.CHARACTERISTIC.search(self.before))
        quadratic = r"\lambda ^{2}" in key_of(tokens_of(self.sides[0]))
        return self.sides[1:] == ["0"] and quadratic and bool(self.context.matrices)

    @property
    def is_jacobian(self) -> bool:
        if set(self.shapes) != {(2, 2)} or self.variable == "lambda":
            return False
        if self.is_derivative:
            return False
        if self.quantity is not None:
            return not wording.OTHER_MATRIX.search(self.scope.before[-60:])
        if not all(matrix_shape(s) or quantity_in(s) or r"\partial" in s for s in self.sides):
            return False
        recent = self.scope.document.before(self.scope.statement, back=1)
        cues = list(wording.JACOBIAN.finditer(recent))
        # "At (1, 0) this is" carries on from the last Jacobian.
        last = self.context.matrices[-1] if self.context.matrices else None
        carried = (
            last and last.check and last.statement.position > self.scope.statement.position - 600
        )
        at_point = len(self.sides) == 1 and re.search(
            rf"(?i)\bat\b.*(?:{MARK}|origin)", self.scope.before
        )
        if not cues and not (carried and at_point):
            after = self.scope.document.after(self.scope.statement)
            return phrases.is_called(wording.JACOBIAN, after)
        since = recent[cues[-1].end() :] if cues else self.scope.before
        if phrases.is_an_object(wording.JACOBIAN, self.scope.before):
            return False
        if cues and wording.OPERATION.search(recent[: cues[-1].start()][-25:]):
            return False
        return not wording.OTHER_MATRIX.search(since) and not re.search(r"\bwhere\b", since)

    @property
    def is_characteristic(self) -> bool:
        sides, head = self.sides, head_of(self.sides[0])
        if not wording.CHARACTERISTIC.search(self.before) or not self.variable:
            return False
        if (head and head[0].startswith(self.variable)) or lone_name(tokens_of(sides[-1])):
            return False
        closed = len(sides) > 1 and (sides[-1] == "0" or head is not None)
        return closed or (len(sides) == 1 and phrases.governs(wording.CHARACTERISTIC, self.before))

    @property
    def is_eigenvalue(self) -> bool:
        scope, name = self.scope, lone_name(tokens_of(self.sides[0]))
        if len(self.sides) == 1:
            if not self.is_governed or not self.is_introduced:
                return False
            return not self.of_jacobian(self.sides[0]) and (not name or name in scope.fixed())
        letter, _, index = name.partition("_")
        letters = _POLYNOMIAL_LETTERS if index in _ROOT_LABELS else _EIGENVALUE_LETTERS
        if letter not in letters or name in scope.fixed():
            return False
        if any(other.text[0] == "-" and names_in(other.text) == {name} for other in self.earlier):
            return False  # "the eigenvalues are λ and -μ, with μ = ..."
        if not name.startswith("lambda"):
            # In "the eigenvalues are μ ± iω, where μ = ...", μ is not one of them.
            numbered = index in _ROOT_LABELS and not wording.WHERE.search(self.before[-40:])
            solved = wording.CHARACTERISTIC.search(self.before) and any(
                letter in names_in(other.text) for other in self.earlier
            )
            return self.is_governed or bool(
                numbered and (wording.EIGENVALUE.search(self.before) or solved)
            )
        recent = scope.document.before(scope.statement, back=1)
        said = wording.EIGENVALUE.search(self.before + scope.document.after(scope.statement))
        root = self.context.matrices and phrases.governs(wording.ROOTS, self.before)
        return bool(said or root or wording.CHARACTERISTIC.search(recent) or self.follows_jacobian)

    @property
    def follows_jacobian(self) -> bool:
        """Whether it simply carries on from a Jacobian, or from det(J - λI)."""
        document, statement = self.scope.document, self.scope.statement
        if not phrases.merely_continues(self.scope.before.rpartition(MARK)[2]):
            return False
        start = document.start(document.sentences, statement, back=1)
        block = max(document.start(document.blocks, statement), statement.position - 1000)
        if any(m.check and m.statement.position >= block for m in self.context.matrices[-1:]):
            return True
        earlier = document.between(start, statement.position)[-10:]
        quantities = filter(None, (self.of_jacobian(other.sides[0]) for other in earlier))
        return any(quantity.kind == "characteristic" for quantity in quantities)

    @property
    def is_governed(self) -> bool:
        """Whether the words say outright that it is an eigenvalue."""
        recent = self.scope.document.before(self.scope.statement, back=1)
        root = wording.CHARACTERISTIC.search(recent) and phrases.governs(wording.ROOTS, self.before)
        return bool(root) or phrases.governs(wording.EIGENVALUE, self.before)

    @property
    def is_introduced(self) -> bool:
        """Whether a lone expression follows "is", and is at most compared with zero."""
        statement = self.scope.statement
        alone = statement.sides[0] == self.sides[0] or not statement.relations
        return (
            alone and statement.sides[1:] in ((), ("0",)) and bool(_INTRODUCES.search(self.before))
        )

    @property
    def spoken_of(self) -> tuple[str, ...]:
        """A trace or a determinant that only the prose identifies."""
        cues = {"trace": wording.TRACE, "determinant": wording.DETERMINANT}
        kinds = tuple(kind for kind, cue in cues.items() if phrases.governs(cue, self.before))
        head = head_of(self.sides[0])
        if len(self.sides) == 1:
            if head or self.of_jacobian(self.sides[0]) or not self.is_introduced:
                return ()
        elif head is None or head[0] in self.scope.fixed():
            return ()
        if len(kinds) < 2:
            return kinds
        if head and head[0][0] in "TtDd":
            return ("trace",) if head[0][0] in "Tt" else ("determinant",)
        (start, _), (end, last) = sorted((self.before.lower().rfind(kind), kind) for kind in kinds)
        return (last,) if MARK in self.before[start:end] else kinds

    def is_explicit(self, text: str, first: bool) -> bool:
        """Whether a side gives the value, and does not just name it."""
        if self.of_jacobian(text) or (self.kinds == ("characteristic",) and text == "0"):
            return False
        if self.kinds == ("jacobian",):
            names = names_in(text)
            partials = names and all(
                re.fullmatch(r"\w_[a-z]", name) and not self.scope.is_explained(name)
                for name in names
            )
            return matrix_shape(text) == (2, 2) and not partials and r"\partial" not in text
        head = head_of(text)
        if head is None:
            return True
        return not first and (head[0] in self.scope.fixed() or self.scope.is_explained(head[0]))
