"""A manuscript as one text, with its files included, its macros expanded and no comments."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from cas.audit.reading.macros import DEFINERS, Macro, Macros, Piece, Stream, expansion, split
from cas.errors import InputError
from cas.notation.files import MAX_FILE_BYTES, read_text

MAX_FILES = 500
MAX_INPUT_DEPTH = 16
MAX_MACRO_DEPTH = 50
MAX_EXPANSION = 1_000_000
"""Tokens that all macros together may produce."""

_DIRECTIVE = re.compile(r"%+\s*cas\s*:(.*)", re.IGNORECASE)
_INPUTS = (r"\input ", r"\include ", r"\subfile ", r"\import ", r"\subimport ")
_CONDITIONAL = re.compile(r"\\if(?!f |thenelse )[A-Za-z]* ")


class Place(NamedTuple):
    """A line of a file, which is named relative to the manuscript's folder."""

    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


class Note(NamedTuple):
    place: Place
    text: str


@dataclass
class Source:
    """`comments` holds the text of each `% cas:` comment, with its offset."""

    text: str = ""
    comments: list[tuple[int, Note]] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    offsets: list[int] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)

    def place(self, offset: int) -> Place:
        return self.places[max(bisect_right(self.offsets, offset) - 1, 0)]


def read_source(path: Path, root: Path | None = None) -> Source:
    """Files are included only from the manuscript's folder and from `root`."""
    return _Expander(path, root).run()


class _Expander:
    def __init__(self, path: Path, root: Path | None) -> None:
        self.path, self.folder = path, path.parent.resolve()
        self.roots = [self.folder, *([root.resolve()] if root else [])]
        self.source, self.macros = Source(), Macros()
        self.output: list[str] = []
        self.length = self.produced = self.files = 0
        self.parents: dict[str, tuple[str, ...]] = {path.name: ()}
        text = read_text(path)
        self.size = len(text)
        self.stream = Stream(split(text, path.name))
        self.preamble = any(
            piece.text == r"\begin " and following.text == "document"
            for piece, following in zip(self.stream.pending[2:], self.stream.pending, strict=False)
        )

    def run(self) -> Source:
        pending = self.stream.pending
        self.emit(Piece(" ", self.path.name, 1))
        while pending:
            piece = pending.pop()
            if piece.text[0] == "\\":
                self.command(piece)
            elif piece.text[0] != "%":
                self.emit(piece)
            elif directive := _DIRECTIVE.match(piece.text):
                note = Note(Place(piece.file, piece.line), directive[1].strip())
                self.source.comments.append((self.length, note))
        self.source.text = "".join(self.output)
        return self.source

    def emit(self, piece: Piece) -> None:
        places = self.source.places
        if not places or places[-1] != piece[1:3]:
            self.source.offsets.append(self.length)
            places.append(Place(piece.file, piece.line))
        if not self.preamble:
            self.output.append(piece.text)
            self.length += len(piece.text)

    def error(self, piece: Piece, cause: str, remedy: str = "") -> InputError:
        return InputError(cause, remedy, file=str(self.path.parent / piece.file), line=piece.line)

    def warn(self, piece: Piece, text: str) -> None:
        self.source.warnings.append(Note(Place(piece.file, piece.line), text))

    def command(self, piece: Piece) -> None:
        text, stream = piece.text, self.stream
        if text in DEFINERS:
            self.macros.define(text, stream)
        elif text in (r"\begin ", r"\end "):
            self.environment(piece._replace(text=f"{text.strip()}{{{stream.word()}}}"))
        elif text in _INPUTS:
            self.include(piece, self.file_name(text))
        elif text == r"\usepackage ":
            stream.optional()
            for name in stream.word().split(","):
                self.include(piece, name.strip() + ".sty", optional=True)
        elif text == r"\iffalse ":
            self.skip_branch()
        elif text == r"\endinput ":
            while stream.pending and stream.pending[-1].file == piece.file:
                stream.pending.pop()
        elif text in self.macros.known and not self.preamble:
            self.expand(self.macros.known[text], piece)
        else:
            self.emit(piece)

    def environment(self, piece: Piece) -> None:
        if piece.text == r"\begin{document}":
            self.preamble = False
        elif piece.text == r"\end{document}":
            if piece.file == self.path.name:
                self.stream.pending.clear()
        elif piece.text in self.macros.known:
            # The name is kept too: it may be a theorem's.
            self.expand(self.macros.known[piece.text], piece)
            if re.search("theorem|lemma|proof|prop|corollary", piece.text):
                self.emit(piece)
        else:
            self.emit(piece)

    def expand(self, macro: Macro, use: Piece) -> None:
        name = use.text.strip()
        if use.depth >= MAX_MACRO_DEPTH:
            cause = f"{name} expands through more than {MAX_MACRO_DEPTH} levels of macros"
            raise self.error(use, cause, "check that it does not call itself")
        if macro.arity and self.stream.peek().startswith("*"):
            self.stream.take("*")
        pieces = expansion(macro, use, self.stream)
        self.produced += 1 + sum(1 + len(piece.text) // 16 for piece in pieces)
        if self.produced > MAX_EXPANSION:
            cause = f"at {name}, macros have produced more than the limit of {MAX_EXPANSION} tokens"
            raise self.error(use, cause)
        if macro.final:
            self.emit(use._replace(text="".join(macro.body)))
        else:
            self.stream.push(pieces)

    def skip_branch(self) -> None:
        level, pending = 0, self.stream.pending
        while pending:
            text = pending.pop().text
            if level == 0 and text in (r"\fi ", r"\else "):
                return
            level += bool(_CONDITIONAL.fullmatch(text)) - (text == r"\fi ")

    def file_name(self, command: str) -> str:
        stream = self.stream
        if stream.peek() not in ("{", ""):
            piece = stream.pending.pop()
            name, _, rest = piece.text.partition(" ")
            stream.push([piece._replace(text=" " + rest)])
            return name
        name = os.path.join(stream.word(), stream.word()) if "import" in command else stream.word()

        def body(use: re.Match[str]) -> str:
            macro = self.macros.known.get(use[0])
            return "".join(macro.body) if macro else use[0]

        return re.sub(r"\\[A-Za-z]+ ", body, name + " ").strip().strip('"')

    def include(self, use: Piece, name: str, optional: bool = False) -> None:
        path = self.locate(use, name)
        if isinstance(path, str):
            if not optional:
                self.warn(use, f"{name} {path}, so its formulas are not checked")
            return
        file = os.path.relpath(path, self.folder)
        lineage = (*self.parents[use.file], use.file)
        if file in lineage:
            self.warn(use, f"{name} includes itself, and is read only once")
            return
        self.files += 1
        if self.files > MAX_FILES or len(lineage) > MAX_INPUT_DEPTH:
            cause = f"the limit is {MAX_FILES} included files, nested {MAX_INPUT_DEPTH} deep"
            raise self.error(use, cause)
        text = read_text(path)
        self.size += len(text)
        if self.size > MAX_FILE_BYTES:
            raise self.error(use, f"the files together pass the limit of {MAX_FILE_BYTES} bytes")
        self.parents[file] = lineage
        self.stream.push([*split(text, file), use._replace(text=" ")])

    def locate(self, use: Piece, name: str) -> Path | str:
        """The file, or why it is not read."""
        outside = False
        for folder in (*self.roots, (self.folder / use.file).parent):
            for spelling in (name + ".tex", name):
                try:
                    path = (folder / spelling).resolve()
                    if not any(path.is_relative_to(root) for root in self.roots):
                        outside = True
                    elif path.is_file():
                        return path
                except (OSError, RuntimeError, ValueError):
                    continue
        return "is outside the manuscript's folder (see --root)" if outside else "is missing"
