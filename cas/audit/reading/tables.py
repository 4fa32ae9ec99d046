"""What the cells of a table say, given their rows and columns."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from cas.audit.reading.sides import is_number, lone_name, tokens_of

_NUMBER = re.compile(r"-?[0-9]*\.?[0-9]+")
_VALUE = re.compile(r"(?i)\b(?:values?|baseline|default)\b")


class Cell(NamedTuple):
    """`formula` is its mathematics, if that is one expression and there are no words."""

    words: str
    formula: str = ""

    @property
    def is_name(self) -> bool:
        return bool(lone_name(tokens_of(self.formula)))

    @property
    def number(self) -> str:
        if _NUMBER.fullmatch(self.words):
            return self.words
        return self.formula if is_number(self.formula) and "," not in self.formula else ""


@dataclass
class Table:
    headings: list[Cell] = field(default_factory=list)
    row: list[Cell] = field(default_factory=list)

    @property
    def heading(self) -> Cell:
        """That of the next cell."""
        return next(iter(self.headings[len(self.row) :]), Cell(""))

    @property
    def opening(self) -> str:
        """The words with which the next cell begins, when it is read as part of a sentence."""
        if lone_name(tokens_of(self.heading.formula)) in ("lambda_1", "lambda_2"):
            return "eigenvalues are "
        return self.heading.words and f"{self.heading.words[:100]} are "

    def symbol_of(self, cell: Cell) -> Cell | None:
        """The cell that names what the next cell is the value of, if there is one."""
        if not cell.number:
            return None
        if self.heading.is_name and all(cell.is_name for cell in self.headings[1:]):
            return self.heading
        valued = _VALUE.search(self.heading.words) or (
            len(self.row) == 1 and len(self.headings) < 3
        )
        return self.row[0] if self.row and self.row[0].is_name and valued else None

    def add(self, cell: Cell, ends_row: bool) -> None:
        self.row.append(cell)
        if ends_row:
            self.headings, self.row = self.headings or self.row, []
