"""A printed table of cases against the derived one: row by row, and as a whole."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import sympy as sp

from cas.algebra.counting import SignPattern, SignTable
from cas.claims.claim import Claim
from cas.claims.results import Evidence, Grid, Result, Verdict, Witness
from cas.errors import NotationError, Undecided
from cas.notation.printing import to_latex
from cas.notation.reader import Notation

_SIGNS = {"+": 1, "0": 0, "-": -1, "−": -1}
_MARKS = {1: "+", 0: "0", -1: "-"}

Row = tuple[int, ...]
"""The signs, then the count."""


def read_row(text: str) -> Row:
    *signs, count = re.findall(r"[^\s,&;]+", text) or [""]
    if not signs or not count.isdecimal() or not set(signs) <= _SIGNS.keys():
        raise NotationError(f"'{text}' is not a row of signs and a count", "write it as +, -, 0, 2")
    return (*(_SIGNS[sign] for sign in signs), int(count))


def _signs(signs: tuple[int, ...]) -> str:
    return ", ".join(_MARKS[sign] for sign in signs)


def _rows(patterns: list[SignPattern] | tuple[SignPattern, ...]) -> list[Row]:
    return [(*pattern.signs, count) for pattern in patterns for count in pattern.counts]


def _text(row: Row) -> str:
    return f"{_signs(row[:-1])}, {row[-1]}"


def grid(table: SignTable, counted: str) -> Grid:
    """The derived table, with a witness for each pattern."""
    rows = [
        (
            *(f"${_MARKS[sign]}$" for sign in pattern.signs),
            " or ".join(map(str, pattern.counts)),
            ", ".join(
                f"${to_latex(s)} = {v if v.is_Rational else to_latex(v)}$"
                for s, v in pattern.witness.items()
            )
            if pattern.witness is not None
            else "none found, but not ruled out",
        )
        for pattern in table.patterns
    ]
    return Grid((*(f"${name}$" for name in table.columns), counted, "witness"), tuple(rows))


@dataclass(frozen=True, kw_only=True, eq=False)
class RowClaim(Claim):
    """These signs occur, and always give this count. `others` are the rest of the printed rows."""

    kind: ClassVar[str] = "table row"
    others: tuple[str, ...] = ()

    def read(self, notation: Notation) -> Row:
        return read_row(self.printed or "")

    def compare(self, printed: Any, derived: Any) -> Result:
        signs, count = printed[:-1], printed[-1]
        if len(signs) != len(derived.columns):
            raise NotationError(
                f"the row has {len(signs)} signs for {len(derived.columns)} columns"
            )
        pattern = next((p for p in derived.patterns if p.signs == signs), None)
        if pattern is not None and pattern.witness is None:
            raise Undecided("no parameters with these signs were found, nor ruled out")
        base = self.result(Verdict.CONFIRMED, evidence=Evidence.EXACT)
        if pattern is not None and list(pattern.counts) == [count]:
            return replace(base, derived=sp.Tuple(*printed))
        meant = self._meant(printed, derived)
        witness, said = _refutation(pattern, meant, count, derived)
        if meant is not None:
            column = next(
                n for n, a, b in zip(derived.columns, signs, meant.signs, strict=True) if a != b
            )
            said += f" The row holds with the sign of ${column}$ changed."
        right = _rows([meant or pattern or derived.patterns[0]])[0]
        return replace(
            base,
            verdict=Verdict.REFUTED,
            derived=sp.Tuple(*right),
            witness=witness,
            diagnosis=said,
            sign_discrepancy=meant is not None
            and any(a * b < 0 for a, b in zip(signs, meant.signs, strict=True)),
            correction=_text(right),
        )

    def _meant(self, printed: Row, table: SignTable) -> SignPattern | None:
        """A true row, not printed elsewhere, that differs from this one in a single sign."""
        taken = {row[:-1] for row in _readable(self.others)}
        near = [
            pattern
            for pattern in table.patterns
            if list(pattern.counts) == [printed[-1]]
            and pattern.signs not in taken
            and sum(a != b for a, b in zip(printed, pattern.signs, strict=False)) == 1
        ]
        return min(near, key=lambda pattern: 0 in pattern.signs, default=None)


def _refutation(
    pattern: SignPattern | None, meant: SignPattern | None, count: int, table: SignTable
) -> tuple[Witness, str]:
    if pattern is None:
        real = meant or table.patterns[0]
        witness = Witness(real.witness or {}, str(count), str(min(real.counts)))
        return witness, "No parameters give these signs; the witness has those of the derived row."
    for other, condition in pattern.counts.items():
        point = table.domain.exists(pattern.condition & condition).witness
        if other != count and point is not None:
            return Witness(point, str(count), str(other)), f"These signs give a count of {other}."
    raise Undecided("no other count was found for these signs, nor ruled out")


def _readable(texts: tuple[str, ...]) -> list[Row]:
    rows = []
    for text in texts:
        try:
            rows.append(read_row(text))
        except NotationError:
            continue  # that row's own claim reports it
    return rows


@dataclass(frozen=True, kw_only=True, eq=False)
class CompletenessClaim(Claim):
    """The printed rows, separated by semicolons, cover every sign pattern that occurs."""

    kind: ClassVar[str] = "table"

    def read(self, notation: Notation) -> list[Row]:
        return [read_row(text) for text in (self.printed or "").split(";")]

    def compare(self, printed: Any, derived: Any) -> Result:
        listed = {row[:-1] for row in printed}
        missing = [pattern for pattern in derived.patterns if pattern.signs not in listed]
        rows = _rows(derived.patterns)
        table = sp.Tuple(*(sp.Tuple(*row) for row in rows))
        base = self.result(Verdict.CONFIRMED, evidence=Evidence.EXACT, derived=table)
        if not missing:
            return base
        occurring = [pattern for pattern in missing if pattern.witness is not None]
        if not occurring:
            raise Undecided("some patterns that the table leaves out were not ruled out")
        names = ", ".join(f"$({_signs(pattern.signs)})$" for pattern in occurring)
        first = occurring[0]
        return replace(
            base,
            verdict=Verdict.REFUTED,
            witness=Witness(first.witness or {}, "no row", _text(_rows([first])[0])),
            diagnosis=f"{len(derived.patterns)} sign patterns occur; there is no row for {names}.",
            correction="; ".join(map(_text, rows)),
        )
