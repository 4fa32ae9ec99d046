"""The statements of a manuscript, in order, each with the prose round it."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field, replace

from cas.audit.reading.source import Note, Place, Source
from cas.audit.reading.splitting import split_math
from cas.audit.reading.tables import Cell, Table
from cas.errors import InputError

MAX_UNCLOSED = 100
MARK = "\ufffc"
"""Stands for a statement in the prose."""

_DISPLAYS = (
    "equation|align|eqnarray|gather|multline|displaymath|flalign|alignat|math|dmath|numcases"
    "|subnumcases|IEEEeqnarray|empheq"
)
_EVENT = re.compile(
    rf"(?P<math>\$\$?|\\[(\[]|\\begin\{{(?P<display>(?:{_DISPLAYS})\*?)\}})"
    r"|\\(?P<level>(?:sub)*section|chapter|paragraph)\s*\*?\s*(?:\[[^\]]*\]\s*)?(?=\{)"
    r"|\\(?P<side>begin|end)\{(?P<name>[^{}]*)\}"
    r"|\\(?:eq|c|C|auto)?ref\s*\{(?P<ref>[^{}]*)\}|\\label\s*\{(?P<label>[^{}]*)\}"
    r"|\\cite[a-z]*\s*(?:\[[^\]]*\])?\{[^{}]*\}|(?P<paragraph>\n[ \t]*\n\s*)"
    r"|\\[A-Za-z]+|\\.|[{}~&]",
    re.DOTALL,
)
_INSIDE = re.compile(r"\\end\{[^{}]*\}|\\.|[{}$]|\n[ \t]*\n", re.DOTALL)
_ARGUMENTS = {"alignat": 1, "numcases": 1, "subnumcases": 1, "IEEEeqnarray": 1, "empheq": 1}
_THEOREM = re.compile(r"(?i)theo|thm|lem|prop|cor|exa|rem|defi|figure|table|exerc|problem|frame")
_TABLES = ("tabular", "tabular*", "tabularx", "longtable")
_LISTS = ("itemize", "enumerate", "description", *_TABLES)
_COLUMNS = re.compile(r"(?:\s*\[[a-z]\])?(?:\{(?:[^{}]|\{[^{}]*\})*\}){0,2}")
_UNREAD = ("tikzpicture", "thebibliography", "picture", "pspicture")
_FULL_STOP = re.compile(
    r"(?<!\b[A-Za-z])(?<!\b[Ee]q)(?<!\b[Ee]qs)(?<!\bFig)(?<!\bresp)(?<!\bcf)(?<!\bviz)[.!?](?=\s)|\f"
    # The stop after a display is often left out.
    rf"|{MARK}(?=\s+(?:At|For|The|This|It|We|Now|Next|Similarly)\s)"
)


@dataclass(frozen=True, eq=False)
class Statement:
    """A chain of relations, or a lone expression.

    `formula` numbers the piece of mathematics that it stands in, and `position` is that of its
    mark in the prose. `introduction` is the sentence that opens its list, if it is in one.
    """

    sides: tuple[str, ...]
    relations: tuple[str, ...]
    places: tuple[Place, ...]
    offset: int
    position: int
    formula: int
    displayed: bool
    labels: tuple[str, ...] = ()
    introduction: str = ""
    doubt: str = ""

    @property
    def place(self) -> Place:
        return self.places[0]

    @property
    def text(self) -> str:
        signs = (f" {relation} " for relation in self.relations)
        return "".join(a + b for a, b in zip(("", *signs), self.sides, strict=True)).strip()


@dataclass
class Document:
    """The lists of numbers are the positions in `prose` at which such a unit begins.

    A block is a theorem with its proof, or the text between two such or two headings.
    """

    prose: str = ""
    statements: list[Statement] = field(default_factory=list)
    sentences: list[int] = field(default_factory=lambda: [0])
    paragraphs: list[int] = field(default_factory=lambda: [0])
    blocks: list[int] = field(default_factory=lambda: [0])
    sections: list[int] = field(default_factory=lambda: [0])
    titles: list[str] = field(default_factory=lambda: [""])
    warnings: list[Note] = field(default_factory=list)

    def start(self, units: list[int], statement: Statement, back: int = 0) -> int:
        return units[max(bisect_right(units, statement.position) - 1 - back, 0)]

    def end(self, units: list[int], statement: Statement) -> int:
        index = bisect_right(units, statement.position)
        return units[index] if index < len(units) else len(self.prose)

    def before(self, statement: Statement, back: int = 0) -> str:
        """The sentence up to the statement, with `back` earlier sentences."""
        start = max(self.start(self.sentences, statement, back), statement.position - 1500)
        return self.prose[start : statement.position]

    def after(self, statement: Statement) -> str:
        end = min(self.end(self.sentences, statement), statement.position + 1500)
        return self.prose[statement.position + 1 : end]

    def block(self, statement: Statement) -> str:
        """The block up to the end of the statement's sentence."""
        start = max(self.start(self.blocks, statement), statement.position - 6000)
        return self.prose[start : statement.position] + self.after(statement)

    def title(self, statement: Statement) -> str:
        return self.titles[bisect_right(self.sections, statement.position) - 1]

    def between(self, start: int, end: int) -> list[Statement]:
        low, high = (
            bisect_left(self.statements, bound, key=lambda s: s.position) for bound in (start, end)
        )
        return self.statements[low:high]


def read_document(source: Source) -> Document:
    return _Reader(source).run()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source, self.text = source, source.text
        self.document = Document(warnings=list(source.warnings))
        self.words: list[str] = []
        self.length = self.formulas = self.last_math_end = self.unclosed = 0
        self.introductions: list[str] = []
        self.table: Table | None = None
        self.cell = (0, 0)
        """The counts of words and statements at which the table's current cell began."""
        self.group_labels: tuple[str, ...] = ()
        self.previous: tuple[int, str, int] | None = None

    def run(self) -> Document:
        position = 0
        while event := _EVENT.search(self.text, position):
            self.say(self.text[position : event.start()])
            position = self.math(event) if event["math"] else self.structure(event)
        self.say(self.text[position:])
        document = self.document
        document.prose = "".join(self.words)
        document.sentences += [stop.end() for stop in _FULL_STOP.finditer(document.prose)]
        return document

    def say(self, words: str) -> None:
        if words:
            self.words.append(words if words == MARK else words.replace(MARK, " "))
            self.length += len(words)

    def divide(self, *units: list[int]) -> None:
        self.say("\f")
        for unit in (self.document.paragraphs, *units):
            unit.append(self.length)

    def structure(self, event: re.Match[str]) -> int:
        document, name, begins = self.document, event["name"], event["side"] == "begin"
        if event["level"]:
            self.divide(document.blocks)
            if event["level"] in ("section", "chapter"):
                title = re.match(r"\{((?:[^{}]|\{[^{}]*\})*)", self.text[event.end() :][:200])
                document.sections.append(self.length)
                document.titles.append(_plain(title[1] if title else ""))
        elif event["ref"]:
            self.say(f"⟦{event['ref'].strip()}⟧")
        elif event["label"]:
            self.group_labels += (event["label"].strip(),) * bool(self.group_labels)
        elif event["paragraph"]:
            self.say(" ")
            document.paragraphs.append(self.length)
        elif name in _UNREAD and begins:
            return max(self.text.find(rf"\end{{{name}}}", event.end()), event.end())
        elif name == "subequations":
            self.group_labels = ("",) * begins
        elif name in _LISTS:
            recent = "".join(self.words[-60:])
            opening = [_FULL_STOP.split(recent.rstrip(". \n"))[-1]] * begins
            self.introductions = self.introductions + opening if begins else self.introductions[:-1]
            if name in _TABLES:
                self.end_cell(event, ends_row=True)
                self.table = Table() if begins else None
                self.cell = len(self.words), len(document.statements)
                return (
                    (_COLUMNS.match(self.text, event.end()) or event).end()
                    if begins
                    else event.end()
                )
        elif self.table and event[0] in ("&", r"\\"):
            self.end_cell(event, ends_row=event[0] != "&")
        elif name and ((begins and _THEOREM.match(name)) or (name == "proof" and not begins)):
            self.divide(document.blocks)
        elif name and (_THEOREM.match(name) or name == "proof"):
            self.divide()
        else:
            self.say("" if event[0] in "{}" else "\f" if event[0] == r"\item" else " ")
        return event.end()

    def end_cell(self, event: re.Match[str], ends_row: bool) -> None:
        """A row is a sentence, in which each cell follows its heading and a value is `a = 1`."""
        table, statements = self.table, self.document.statements
        if table is None:
            return
        words, own = "".join(self.words[self.cell[0] :]).strip(), statements[self.cell[1] :]
        cell = Cell(words, own[0].text if words == MARK and own and not own[0].relations else "")
        if symbol := table.symbol_of(cell):
            recent = [s for s in statements[-5:] if s.text != symbol.formula and s not in own]
            place, self.formulas = self.source.place(event.start()), self.formulas + 1
            sides, start = (symbol.formula, cell.number), event.start()
            value = Statement(
                sides, ("=",), (place, place), start, self.length, self.formulas, False
            )
            statements[-5:], self.previous = [*recent, value], None
            self.say(MARK)
        table.add(cell, ends_row)
        self.say("\f" if ends_row else " ; ")
        self.say("" if event["name"] or MARK in table.opening else table.opening)
        self.cell = len(self.words), len(statements)

    def math(self, event: re.Match[str]) -> int:
        opener, name, start = event["math"], event["display"], event.end()
        closer = rf"\end{{{name}}}" if name else {r"\(": r"\)", r"\[": r"\]"}.get(opener, opener)
        end = self.closing(start, closer)
        if end is None:
            note = Note(self.source.place(event.start()), f"this {opener} is never closed")
            self.document.warnings.append(note)
            self.unclosed += 1
            if self.unclosed > MAX_UNCLOSED:
                cause = f"more than {MAX_UNCLOSED} formulas are never closed"
                raise InputError(cause, "check that this is LaTeX source", *note.place)
            return start
        if (name or "").rstrip("*") in _ARGUMENTS:
            argument = re.match(r"\s*(?:\[.*?\])?\s*\{[^{}]*\}", self.text[start:end][:200])
            start += argument.end() if argument else 0
        self.formula(start, end, event.start(), opener not in ("$", r"\("))
        self.last_math_end = end + len(closer)
        return self.last_math_end

    def closing(self, start: int, closer: str) -> int | None:
        level = 0
        for token in _INSIDE.finditer(self.text, start, start + 400_000):
            level += (token[0] == "{") - (token[0] == "}")
            if self.text.startswith(closer, token.start()) and (level <= 0 or "$" not in closer):
                return token.start()
            if token[0][0] == "\n" and closer in ("$", r"\)"):
                break
            if token[0] in (r"\[", r"\(") and closer[1:] in ("]", ")") and level == 0:
                break
        return None

    def formula(self, start: int, end: int, opened: int, displayed: bool) -> None:
        body, statements = self.text[start:end], self.document.statements
        adjacent = not self.text[self.last_math_end : opened].strip(" \n\\")
        if adjacent and self.previous and re.match(r"[\s&]*(?:[-+=]|\\times|\\approx)", body):
            # A formula that runs on from the last one is read with it.
            start, earlier, count = self.previous
            if len(earlier) < 20_000:
                gap = end - len(body) - start - len(earlier)
                body = earlier + r"\\".center(gap)[:gap] + body
                del statements[count:]
            else:
                start = end - len(body)
        self.formulas += 1
        self.previous = (start, body, len(statements))
        named = re.findall(r"\\(?:label|tag)\s*\{([^{}]*)\}", body)
        labels = tuple(filter(None, (*map(str.strip, named), *self.group_labels)))
        for chain in split_math(body):
            self.say(chain.lead + " " * chain.lead.endswith("."))
            if chain.sides:
                statement = Statement(
                    chain.sides,
                    chain.relations,
                    tuple(self.source.place(start + offset) for offset in chain.offsets),
                    start + chain.offsets[0],
                    self.length,
                    self.formulas,
                    displayed,
                    labels,
                    self.introductions[-1] if self.introductions else "",
                    chain.doubt,
                )
                statements.append(_without_empty_ends(statement))
                self.say(MARK)


def _without_empty_ends(statement: Statement) -> Statement:
    """A chain may begin with its sign, when the prose names the first side."""
    if statement.sides[0] or len(statement.sides) < 2:
        return statement
    return replace(
        statement,
        sides=statement.sides[1:],
        relations=statement.relations[1:],
        places=statement.places[1:],
    )


def _plain(title: str) -> str:
    return " ".join(re.sub(r"\\label\s*\{[^{}]*\}|\\[A-Za-z]+|[{}$\\]", " ", title).split())
