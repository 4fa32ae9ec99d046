"""TeX tokens, and the macros that a manuscript defines for itself."""

from __future__ import annotations

import re
from typing import NamedTuple

from pylatexenc.latexwalker import LatexWalker, LatexWalkerEndOfStream

_PLAIN = re.compile(r"[^\\%{}\[\]#\n]+|[{}\[\]\n]|#+[1-9]?")
_VERBATIM = re.compile(
    r"\\begin\s*\{(verbatim|Verbatim|lstlisting|minted|comment|filecontents)(\*?)\}"
    r"(?s:.*?)(?:\\end\s*\{\1\2\}|\Z)|\\(?:verb\*?|lstinline)([^\sA-Za-z{\[]).*?(?:\3|$)"
    r"|\\(?:url|href)\{[^{}\n]*\}",
    re.MULTILINE,
)
# A macro that is a TeX program cannot be followed. It stays unknown, and so do formulas with it.
_PROGRAM = re.compile(r"\\(?:if(?!f\b)|expandafter|csname|futurelet|loop|[gex]?def\b|let\b)|@")
# Those of plain TeX and of the physics package.
_AS_ENVIRONMENTS = {name: name for name in ("matrix", "pmatrix", "cases")} | {
    "eqalign": "aligned",
    "pmqty": "pmatrix",
    "bmqty": "bmatrix",
    "vmqty": "vmatrix",
}

DEFINERS = frozenset(
    "\\" + name + " "
    for name in (
        *("newcommand", "renewcommand", "providecommand", "DeclareRobustCommand"),
        *("def", "gdef", "edef", "let", "DeclareMathOperator", "DeclarePairedDelimiter"),
        *("NewDocumentCommand", "newenvironment", "renewenvironment"),
    )
)


class Piece(NamedTuple):
    """A token, or a run of plain characters. A command's text ends with a space."""

    text: str
    file: str
    line: int
    depth: int = 0


class Macro(NamedTuple):
    """`default` is that of an optional first argument. A `final` body is not expanded further."""

    body: tuple[str, ...]
    arity: int = 0
    default: tuple[str, ...] | None = None
    final: bool = False


def split(text: str, file: str) -> list[Piece]:
    """The tokens of a file. A comment is one piece, with its %, and verbatim text is dropped."""
    walker = LatexWalker(text, tolerant_parsing=True)
    state = walker.make_parsing_state()
    pieces, position, line = [], 0, 1
    while position < len(text):
        if plain := _PLAIN.match(text, position):
            piece, end = plain[0], plain.end()
        elif verbatim := _VERBATIM.match(text, position):
            piece, end = " ", verbatim.end()
        else:
            try:
                token = walker.get_token(position, environments=False, parsing_state=state)
            except LatexWalkerEndOfStream:
                break
            end = position + token.len
            if token.tok == "comment":
                piece = "%" + token.arg
            else:
                name = token.arg if token.tok == "macro" else token.arg[1:]
                piece = "\\" + name + " " * name[0].isalpha()
        pieces.append(Piece(piece, file, line))
        line += text.count("\n", position, end)
        position = end
    return pieces


class Stream:
    """Pieces still to be read, with TeX's ways of taking an argument from them."""

    def __init__(self, pieces: list[Piece]) -> None:
        self.pending = pieces[::-1]

    def push(self, pieces: list[Piece]) -> None:
        self.pending.extend(reversed(pieces))

    def peek(self) -> str:
        """The next piece that is not a space or a comment, without leading spaces."""
        while self.pending:
            piece = self.pending[-1]
            text = piece.text.lstrip()
            if text and text[0] != "%":
                self.pending[-1] = piece._replace(text=text)
                return text
            self.pending.pop()
        return ""

    def take(self, character: str) -> bool:
        found = self.peek().startswith(character)
        if found:
            self.argument()
        return found

    def argument(self) -> list[Piece]:
        text = self.peek()
        if text in ("", "}"):
            return []
        first = self.pending.pop()
        if text == "{":
            return self.until("}")
        if text[0] in "\\#" or len(text) == 1:
            return [first]
        self.pending.append(first._replace(text=text[1:]))
        return [first._replace(text=text[0])]

    def optional(self) -> list[Piece] | None:
        if self.peek() != "[":
            return None
        self.pending.pop()
        return self.until("]")

    def until(self, closer: str) -> list[Piece]:
        pieces: list[Piece] = []
        level = 0
        while self.pending:
            piece = self.pending.pop()
            if level == 0 and piece.text == closer:
                break
            level += (piece.text == "{") - (piece.text == "}")
            pieces.append(piece)
        return pieces

    def word(self) -> str:
        return "".join(_texts(self.argument())).strip()


def _texts(pieces: list[Piece]) -> tuple[str, ...]:
    return tuple(piece.text for piece in pieces if not piece.text.startswith("%"))


def _macro(body: str, arity: int = 0) -> Macro:
    return Macro(_texts(split(body, "")), arity)


class Macros:
    """The definitions in force. Those of a few common packages are there from the start."""

    def __init__(self) -> None:
        derivative = _macro(r"\frac{d#1}{d#2}", 2)
        partial = _macro(r"\frac{\partial #1}{\partial #2}", 2)
        self.known = {
            **dict.fromkeys((r"\dv ", r"\od ", r"\odv ", r"\derivative "), derivative),
            **dict.fromkeys((r"\pdv ", r"\pd "), partial),
            **dict.fromkeys((r"\dd ", r"\dif ", r"\ud "), _macro("d")),
            **{
                f"\\{command} ": _macro(rf"\begin{{{name}}}#1\end{{{name}}}", 1)
                for command, name in _AS_ENVIRONMENTS.items()
            },
            r"\cr ": _macro(r"\\"),
            r"\abs ": _macro("|#1|", 1),
            r"\num ": _macro("#1", 1),
            r"\xspace ": _macro(""),
        }

    def define(self, command: str, stream: Stream) -> None:
        """Read the definition that follows one of the `DEFINERS`."""
        stream.take("*")
        name, kind = stream.word(), command.strip("\\ ")
        key = name + " " * name[-1:].isalpha()
        if kind == "let":
            stream.take("=")
            other = "".join(_texts(stream.argument()))
            self.known[key] = self.known.get(other) or Macro((other,), final=True)
        elif kind == "DeclareMathOperator":
            self.known[key] = Macro((r"\operatorname ", "{", *_texts(stream.argument()), "}"))
        elif kind == "DeclarePairedDelimiter":
            left, right = _texts(stream.argument()), _texts(stream.argument())
            self.known[key] = Macro((*left, "#1", *right), 1)
        elif kind.endswith("def"):
            self._primitive(key, stream)
        elif kind == "NewDocumentCommand":
            signature = stream.word().replace(" ", "")
            self._store(key, stream, len(signature), None, set(signature) <= {"m"})
        else:
            count = "".join(_texts(stream.optional() or [])).strip()
            arity = int(count) if re.fullmatch("[0-9]", count) else 0
            default = stream.optional() if arity else None
            if kind.endswith("environment"):
                self._store(rf"\begin{{{name}}}", stream, arity, default)
                self._store(rf"\end{{{name}}}", stream, 0, None)
            elif kind == "providecommand" and key in self.known:
                stream.argument()
            else:
                self._store(key, stream, arity, default)

    def _primitive(self, key: str, stream: Stream) -> None:
        parameters = []
        while stream.peek() not in ("{", ""):
            parameters.append(stream.pending.pop().text)
        undelimited = all(re.fullmatch("#[1-9]", parameter) for parameter in parameters)
        self._store(key, stream, len(parameters), None, undelimited)

    def _store(
        self, key: str, stream: Stream, arity: int, default: list[Piece] | None, usable: bool = True
    ) -> None:
        body = _texts(stream.argument())
        if usable and not _PROGRAM.search("".join(body)):
            self.known[key] = Macro(body, arity, None if default is None else _texts(default))
        else:
            self.known.pop(key, None)


def expansion(macro: Macro, use: Piece, stream: Stream) -> list[Piece]:
    """The body with its arguments. The body takes the line of the use; arguments keep theirs."""

    def here(text: str) -> Piece:
        return Piece(text, use.file, use.line, use.depth + 1)

    arguments = []
    if macro.default is not None:
        given = stream.optional()
        arguments.append(list(map(here, macro.default)) if given is None else given)
    while len(arguments) < macro.arity:
        arguments.append(stream.argument())
    pieces = []
    for text in macro.body:
        if len(text) == 2 and text[0] == "#" and text[1].isdigit() and int(text[1]) <= macro.arity:
            pieces += arguments[int(text[1]) - 1]
        else:
            pieces.append(here(text[1:] if text.startswith("##") else text))
    return pieces
