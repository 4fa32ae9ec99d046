"""LaTeX mathematics set again so that it is safe to compile and can break across lines.

Only known commands pass. Whatever else a text holds is never given to TeX as mathematics.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from cas.notation.alphabet import GREEK, UNICODE_GREEK
from cas.report.characters import escape

_WIDEST = 62.0
"""About as many characters of mathematics as fit on a line of the report."""
_DEEPEST = 60
_TOKEN = re.compile(r"\\(?:begin|end)\s*\{[a-zA-Z*]*\}|\\[a-zA-Z]+|\\.|\S", re.DOTALL)
_BINARY = r"+ - = < > \pm \mp \cdot \times \le \leq \ge \geq \ne \neq \approx \equiv \sim \to \in"
_BINARY += r" \notin \subset \subseteq \cap \cup \land \lor \wedge \vee \iff \Rightarrow \Leftarrow"
_BINARY += r" \Leftrightarrow"
_BINARY += r" \implies \rightarrow \mapsto \circ \propto \ll \gg \mid \leqslant \geqslant \setminus"
_NAMES = "sin cos tan cot sinh cosh tanh exp ln log arccos arcsin arctan det max min lim sup inf"
_SIGNS = (
    "infty partial nabla ldots cdots dots prime ast star langle rangle neg emptyset ell int sum"
)
_SIGNS += (
    " varepsilon varphi vartheta varrho varsigma forall exists top perp vert lvert rvert Re Im"
)
_SPACES = (r"\,", r"\;", r"\:", r"\!", r"\ ", r"\quad", r"\qquad", "~")
_PLAIN = {f"\\{name}" for name in (*_NAMES.split(), *_SIGNS.split(), *GREEK)}
_PLAIN |= {r"\{", r"\}", r"\|", *_SPACES, *_BINARY.split()}
_SIZES = re.compile(r"\\(?:left|right|middle|[bB]igg?[lrm]?)$")
_DROPPED = (r"\displaystyle", r"\textstyle", r"\limits", r"\nonumber", r"\notag", "&", "\\\\")
_FRACTIONS = (r"\frac", r"\dfrac", r"\tfrac", r"\nicefrac")
_ACCENTS = "bar tilde hat dot ddot vec overline widetilde widehat check breve mathrm mathbf mathit"
_ACCENTS += " mathcal mathbb mathsf boldsymbol operatorname differs"
_ONE_ARGUMENT = {f"\\{name}" for name in _ACCENTS.split()}
_TEXTS = (r"\text", r"\textrm", r"\mbox", r"\textit")
_ARRAYS = {"pmatrix": "pmatrix", "bmatrix": "bmatrix", "vmatrix": "vmatrix", "cases": "cases"}
_ARRAYS |= {"matrix": "matrix", "array": "matrix"}
_OPENING, _CLOSING = ("(", "[", r"\{"), (")", "]", r"\}")


class Unsafe(ValueError):
    """The text is not mathematics that the report can vouch for."""


@dataclass
class _Node:
    head: str
    parts: list[list[_Node]] = field(default_factory=list)
    text: str = ""


def typeset(latex: str) -> str:
    r"""The same mathematics, for use between dollar signs. Raises `Unsafe`.

    >>> print(typeset(r"\left(\frac a 2\right)^2"))
    \biggl(\frac{a}{2}\biggr)^{2}
    """
    return _set(_Parser(latex).sequence(None), outer=True)


def fits_half_a_line(latex: str) -> bool:
    try:
        return _width(_Parser(latex).sequence(None)) <= 0.5 * _WIDEST
    except Unsafe:
        return False


def inline(latex: str) -> str:
    """The same for running text: brackets keep their size."""
    return re.sub(r"\\bigg[lr]", "", typeset(latex))


class _Parser:
    def __init__(self, latex: str) -> None:
        self._latex, self._position, self._depth = latex, 0, 0

    def _next(self) -> str | None:
        match = _TOKEN.search(self._latex, self._position)
        self._position = match.end() if match else len(self._latex)
        return match and re.sub(r"(?<=[a-z])\s+", "", match.group())

    def _takes(self, token: str) -> bool:
        position = self._position
        if self._next() != token:
            self._position = position
        return self._position != position

    def sequence(self, end: str | None, array: bool = False) -> list[_Node]:
        nodes: list[_Node] = []
        while (token := self._next()) != end:
            if token is None:
                raise Unsafe(f"{end} is missing")
            if _SIZES.match(token):
                self._takes(".")
            elif array or token not in _DROPPED:
                nodes.append(self._node(token))
        return nodes

    def _argument(self) -> list[_Node]:
        node = self._node(self._next() or "}")
        return node.parts[0] if node.head == "{" else [node]

    def _node(self, token: str) -> _Node:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise Unsafe("it is nested too deeply")
        node = self._compound(token) or _Node(_symbol(token))
        self._depth -= 1
        return node

    def _compound(self, token: str) -> _Node | None:
        if token == "{":
            return _Node("{", [self.sequence("}")])
        if token in _FRACTIONS:
            return _Node(r"\frac", [self._argument(), self._argument()])
        if token == r"\sqrt":
            index = self.sequence("]") if self._takes("[") else []
            return _Node(token, [self._argument(), index])
        if token in ("^", "_") or token in _ONE_ARGUMENT:
            return _Node(token, [self._argument()])
        if token in _TEXTS:
            match = re.compile(r"\s*\{([^{}]*)\}").match(self._latex, self._position)
            if match is None:
                raise Unsafe("text with braces in it")
            self._position = match.end()
            return _Node(r"\text", text=match.group(1))
        if token.startswith(r"\begin{") and (name := token[7:-1]) in _ARRAYS:
            if name == "array" and self._takes("{"):
                self.sequence("}")
            return _Node(r"\begin", [self.sequence(rf"\end{{{name}}}", array=True)], _ARRAYS[name])
        return None


def _symbol(token: str) -> str:
    if token in UNICODE_GREEK:
        return "\\" + UNICODE_GREEK[token]
    if token == "−":
        return "-"
    if token in _PLAIN or token in _DROPPED or re.fullmatch(r"[A-Za-z0-9()\[\]|/*.,;:!'?]", token):
        return token
    raise Unsafe(f"{token} is not known")


def _width(nodes: list[_Node]) -> float:
    total = 0.0
    for node in nodes:
        if node.head == r"\frac":
            total += max(map(_width, node.parts)) + 0.5
        elif node.head == r"\begin":
            rows = _cells(node)
            columns = range(max(map(len, rows)))
            total += 3 + sum(max(_width(r[c]) for r in rows if c < len(r)) + 2 for c in columns)
        elif node.parts:
            scale = 0.75 if node.head in "^_" else 1
            total += scale * _width(node.parts[0]) + 2 * (node.head == r"\sqrt")
        else:
            total += len(node.text) or (2.1 if node.head in _BINARY.split() else 1)
    return total


def _cells(node: _Node) -> list[list[list[_Node]]]:
    rows: list[list[list[_Node]]] = [[[]]]
    for item in node.parts[0]:
        if item.head == "\\\\":
            rows.append([[]])
        elif item.head == "&":
            rows[-1].append([])
        elif item.head not in _DROPPED:
            rows[-1][-1].append(item)
    return rows[:-1] if len(rows) > 1 and rows[-1] == [[]] else rows


def _bracketed(nodes: list[_Node], pair: str = "[]") -> list[_Node]:
    return [_Node(pair[0]), *nodes, _Node(pair[1])] if len(nodes) > 1 else nodes


def _unfolded(nodes: list[_Node]) -> Iterator[_Node]:
    """Whatever is too wide for one line, in a form that TeX can break."""
    for node in nodes:
        if not node.parts or _width([node]) <= _WIDEST:
            yield node
        elif node.head in "^_":
            mark = _Node(r"\text", text=node.head)
            yield from _unfolded([mark, *_bracketed(node.parts[0])])
        elif node.head == r"\frac":
            top, bottom = node.parts
            yield from _unfolded([*_bracketed(top), _Node("/"), *_bracketed(bottom)])
        elif node.head == r"\sqrt":
            power = [_Node("1"), _Node("/"), *(node.parts[1] or [_Node("2")])]
            yield from _unfolded([*_bracketed(node.parts[0]), _Node("^", [power])])
        elif node.head == r"\begin":
            rows = _cells(node)
            for i, row in enumerate(rows, start=1):
                for j, cell in enumerate(row, start=1):
                    place = f"{i}" if len(row) == 1 else f"{i},{j}"
                    yield _Node(r"\entry", text=place if i + j == 2 else "\n" + place)
                    yield from _unfolded(cell)
        else:
            yield from _unfolded(node.parts[0])


def _set(nodes: list[_Node], outer: bool = False) -> str:
    nodes = list(_unfolded(nodes)) if outer else nodes
    pieces = [_piece(node) for node in nodes]
    opened: list[int] = []
    scripts: set[str] = set()
    run = 0.0
    for index, node in enumerate(nodes):
        if node.head in _OPENING:
            opened.append(index)
        elif node.head in _CLOSING and opened:
            start = opened.pop()
            if any(inner.head in (r"\frac", r"\begin") for inner in nodes[start:index]):
                size = "bigg" if outer else "Big"
                pieces[start] = pieces[start].replace(
                    nodes[start].head, f"\\{size}l{nodes[start].head}"
                )
                pieces[index] = f"\\{size}r{node.head}"
        if node.head in ("^", "_", "'"):
            if node.head in scripts or (node.head == "'" and "^" in scripts):
                pieces[index], scripts = "{}" + pieces[index], set()
            scripts |= {node.head} - {"'"}
            continue
        scripts = set()
        # TeX breaks after a binary operator by itself; a long product needs to be allowed to.
        run = 0 if node.head in _BINARY.split() else run + _width([node])
        breakable = node.head not in (*_CLOSING, ",", ".") and nodes[index - 1].head not in _OPENING
        if (
            outer
            and index
            and breakable
            and (
                run > 40
                or nodes[index - 1].head in (",", ";")
                or (run > 12 and node.head in _OPENING)
            )
        ):
            pieces[index], run = r"\allowbreak " + pieces[index], _width([node])
    return re.sub(r"\0(?=[A-Za-z])", " ", "".join(pieces)).replace("\0", "")


def _piece(node: _Node) -> str:
    parts = [] if node.head == r"\begin" else [_set(part) for part in node.parts]
    if node.head == r"\text":
        words = escape(node.text).split(" ")
        return r"\allowbreak".join(
            rf"\text{{{w}{' ' * (i < len(words) - 1)}}}" for i, w in enumerate(words)
        )
    if node.head == r"\entry":
        return ("$\\\\$" if node.text[0] == "\n" else "") + rf"\entry{{{node.text.strip()}}}"
    if node.head == r"\begin":
        rows = [" & ".join(_set(cell) for cell in row) for row in _cells(node)]
        if max(row.count(" & ") for row in rows) > (1 if node.text == "cases" else 9):
            raise Unsafe("too many columns")
        body = r" \\[2pt] ".join("{}" + row if row.startswith("[") else row for row in rows)
        return rf"\fit{{\begin{{{node.text}}} {body} \end{{{node.text}}}}}"
    if node.head == r"\sqrt":
        return rf"\sqrt{f'[{{{parts[1]}}}]' if parts[1] else ''}{{{parts[0]}}}"
    if node.head == "{":
        return f"{{{parts[0]}}}"
    if parts:
        whole = node.head + "".join(f"{{{part}}}" for part in parts)
        return (
            rf"\fit{{{whole}}}"
            if _width([node]) > 0.6 * _WIDEST and node.head == r"\frac"
            else whole
        )
    if node.head in _DROPPED:
        return ""
    return node.head + "\0" if node.head[-1].isalpha() and node.head[0] == "\\" else node.head
