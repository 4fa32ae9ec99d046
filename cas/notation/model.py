"""Model files. Loading one does not import SymPy; `field`, `symbols` and `assumptions` do."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, TypeVar
from unicodedata import normalize

from cas.errors import InputError, NotationError
from cas.notation.files import read_text
from cas.notation.limits import constant_value
from cas.notation.names import symbol_name
from cas.notation.plain import parse_expression, to_sympy
from cas.notation.rational_trees import rational_function, truth
from cas.notation.syntax import Node, number
from cas.notation.typed_toml import Document, parse_toml

MAX_MODEL_BYTES = 1_000_000
MAX_PARAMETERS = 200

_KINDS = {"positive": ">", "nonnegative": ">=", "real": None}
_SECTIONS = ("title", "assume", "equations", "parameters")
_DERIVATIVE = r"(.+)'|d(.+)/dt|\\dot\s*\{(.+)\}|\\dot\s*(.+)|\\frac\{d\s*(.+)\}\{dt\}"
_VALUE_OR_KIND = 'give a number such as 0.1 or "1/3", or "positive", "nonnegative" or "real"'

T = TypeVar("T")


class Model:
    """A planar rational system with its parameters.

    `values` holds the parameters that have one. `trees` are the right-hand sides with those
    parameters still named and every exponent a whole number. `conditions` are the trees of the
    assumptions that the values do not settle.
    """

    def __init__(
        self,
        name: str,
        title: str,
        variables: tuple[str, str],
        parameters: tuple[str, ...],
        values: dict[str, Fraction],
        trees: tuple[Node, Node],
        conditions: tuple[Node, ...],
    ) -> None:
        self.name, self.title = name, title
        self.variables, self.parameters, self.values = variables, parameters, values
        self.trees, self.conditions = trees, conditions

    @cached_property
    def symbols(self) -> tuple[Any, Any]:
        """The two variables."""
        x, y = (to_sympy(Node("name", value=name)) for name in self.variables)
        return x, y

    @cached_property
    def field(self) -> tuple[Any, Any]:
        """The right-hand sides, with the values put in."""
        f, g = (to_sympy(tree, self.values) for tree in self.trees)
        return f, g

    @cached_property
    def assumptions(self) -> tuple[Any, ...]:
        """The conditions on the variables and the free parameters, with the values put in."""
        return tuple(to_sympy(condition, self.values) for condition in self.conditions)


def load_model(path: str | os.PathLike[str], settings: Sequence[str] = ()) -> Model:
    """Read a model file. Each setting, such as "k=1/3" or "k=positive", overrides a parameter."""
    file = os.fspath(path)
    return _Loader(parse_toml(read_text(file, MAX_MODEL_BYTES), file), file).model(settings)


class _Entry(NamedTuple):
    """A piece of the user's text and where it stands: a line of the file, or a setting."""

    text: str
    line: int | None
    setting: str = ""

    @property
    def kind(self) -> str | None:
        word = re.sub(r"[-.\s]", "", normalize("NFKC", self.text).lower())
        return word if word in _KINDS else None


class _Loader:
    def __init__(self, document: Document, file: str) -> None:
        self.document, self.data, self.file = document, document.data, file

    def model(self, settings: Sequence[str]) -> Model:
        self.check_sections()
        equations = self.table("equations", _variable_name)
        declared = self.table("parameters", symbol_name)
        self.check_names(equations, declared)
        parameters = declared | self.settings(settings, equations, declared)
        values = self.values(parameters)
        names = [*equations, *parameters]
        f, g = (self.right_hand_side(entry, names, values) for entry in equations.values())
        conditions = [
            *self.kinds(declared, parameters, values),
            *self.assumed(names, values),
        ]
        stem = os.path.splitext(os.path.basename(self.file))[0]
        x, y = equations
        title = " ".join(str(self.data.get("title", "")).split()) or stem
        return Model(stem, title, (x, y), tuple(parameters), values, (f, g), tuple(conditions))

    def error(self, entry: _Entry, cause: str, remedy: str = "") -> InputError:
        if entry.setting:
            return InputError(f"--set {entry.setting[:80]}: {cause}", remedy)
        return InputError(cause, remedy, file=self.file, line=entry.line)

    def entry(self, table: str, key: str, text: str = "") -> _Entry:
        lines = self.document.lines
        return _Entry(text, lines.get((table, key)) or lines.get(("", table or key)))

    def located(self, entry: _Entry, step: Callable[..., T], *arguments: Any) -> T:
        """Run a step that reads an entry, and give its errors the entry's place."""
        try:
            return step(*arguments)
        except NotationError as error:
            cause, remedy, name = error.cause, error.remedy, getattr(error, "name", "")
            if name in ("t", "tau"):
                cause = f"{name} is not declared, and if it is time the model is not autonomous"
            if name:
                remedy = "add it to [parameters], or write a product with *"
            place = f" (character {error.column} of the formula)" if error.column else ""
            raise self.error(entry, cause + place, remedy) from None

    def check_sections(self) -> None:
        for key, value in self.data.items():
            if key not in _SECTIONS:
                remedy = _nearest(key, _SECTIONS) or (
                    "a model has title, assume, [equations] and [parameters]"
                )
                raise self.error(self.entry("", key), f"{key} is not part of a model file", remedy)
            if isinstance(value, dict) != (key in ("equations", "parameters")):
                shape = f"{key} = ..." if isinstance(value, dict) else f"a [{key}] table"
                raise self.error(self.entry("", key), f"{key} has the wrong form", f"write {shape}")
        if "equations" not in self.data:
            remedy = 'add [equations] and two lines such as x = "x*(1 - x) - x*y"'
            raise InputError("the file has no equations", remedy, file=self.file)

    def table(self, section: str, name_of: Callable[[str], str]) -> dict[str, _Entry]:
        entries: dict[str, _Entry] = {}
        for key, value in self.data.get(section, {}).items():
            entry = self.entry(section, key, str(value))
            if key in ("assume", "title"):
                raise self.error(entry, f"{key} is inside [{section}]", "move it to the top")
            if isinstance(value, bool) or not isinstance(value, str | int):
                remedy = _VALUE_OR_KIND if section == "parameters" else "put a formula in quotes"
                raise self.error(entry, f"{key} is neither a number nor text", remedy)
            name = self.located(entry, name_of, key)
            if name in entries:
                raise self.error(entry, f"{name} is given twice, in two spellings", "keep one")
            entries[name] = entry
        return entries

    def check_names(self, equations: dict[str, _Entry], parameters: dict[str, _Entry]) -> None:
        if len(equations) != 2:
            count = f"{len(equations)} equation{'s' * (len(equations) != 1)}"
            cause = f"the model is not planar: it has {count}"
            raise self.error(self.entry("", "equations"), cause, "give exactly two")
        if len(parameters) > MAX_PARAMETERS:
            cause = f"the model has more than the limit of {MAX_PARAMETERS} parameters"
            raise self.error(self.entry("", "parameters"), cause)
        for name in equations:
            if name in parameters:
                remedy = f'remove it from [parameters]; a range goes in assume = ["{name} > 0"]'
                raise self.error(parameters[name], f"{name} is a variable", remedy)

    def settings(
        self, settings: Sequence[str], equations: dict[str, _Entry], declared: dict[str, _Entry]
    ) -> dict[str, _Entry]:
        entries = {}
        for setting in settings:
            key, _, text = setting.partition("=")
            entry = _Entry(text.strip().strip("\"'"), None, setting or '""')
            if not entry.text:
                raise self.error(entry, "a setting needs a name and a value", "write it as k=1/3")
            name = self.located(entry, symbol_name, key)
            if name not in declared:
                kind = "a variable" if name in equations else f"not a parameter of {self.file}"
                remedy = f"its parameters are {', '.join(declared)}" if declared else ""
                raise self.error(entry, f"{name} is {kind}", remedy)
            entries[name] = entry
        return entries

    def values(self, parameters: dict[str, _Entry]) -> dict[str, Fraction]:
        """A value may be written in terms of other parameters that have values."""
        trees = {
            name: self.value_tree(name, entry, parameters)
            for name, entry in parameters.items()
            if entry.kind is None
        }
        values: dict[str, Fraction] = {}
        needs = {name: set(tree.names()) for name, tree in trees.items()}
        while needs:
            name = next((name for name in needs if needs[name] <= values.keys()), next(iter(needs)))
            entry = parameters[name]
            value = self.located(entry, constant_value, trees[name], values)
            if value is None:
                cause = f"the value of {name} is not a rational number"
                raise self.error(entry, cause, _VALUE_OR_KIND)
            values[name] = value
            del needs[name]
        return {name: values[name] for name in trees}

    def value_tree(self, name: str, entry: _Entry, names: Iterable[str]) -> Node:
        try:
            return parse_expression(entry.text, names)
        except NotationError as error:
            reason = "" if hasattr(error, "name") else f" ({error.cause})"
            cause = f"the value of {name} cannot be read{reason}"
            remedy = _nearest(entry.text, _KINDS) or _VALUE_OR_KIND
            if entry.text.lower() in ("negative", "nonpositive", "nonzero"):
                remedy = f'declare it "real", and add a condition such as assume = ["{name} < 0"]'
            raise self.error(entry, cause, remedy) from None

    def right_hand_side(self, entry: _Entry, names: list[str], values: dict[str, Fraction]) -> Node:
        tree = self.located(entry, parse_expression, entry.text, names)
        return self.located(entry, rational_function, tree, values)

    def kinds(
        self, declared: dict[str, _Entry], current: dict[str, _Entry], values: dict[str, Fraction]
    ) -> Iterable[Node]:
        for name, entry in current.items():
            kind = entry.kind or declared[name].kind
            if sign := _KINDS[kind or "real"]:
                condition = Node("chain", (Node("name", value=name), number(0)), (sign,))
                if name not in values:
                    yield condition
                elif not truth(condition, values):
                    cause = f"{name} is declared {kind} at {self.file}:{declared[name].line}"
                    raise self.error(entry, cause, 'change the value, or declare it "real"')

    def assumed(self, names: list[str], values: dict[str, Fraction]) -> Iterable[Node]:
        texts = self.data.get("assume", [])
        for text in texts if isinstance(texts, list) else [texts]:
            entry = self.entry("", "assume", str(text))
            later = enumerate(self.document.source[(entry.line or 1) - 1 :][:200], entry.line or 1)
            line = next((number for number, row in later if entry.text in row), entry.line)
            yield from self.assumption(entry._replace(line=line), names, values)

    def assumption(
        self, entry: _Entry, names: list[str], values: dict[str, Fraction]
    ) -> Iterable[Node]:
        condition = self.located(entry, parse_expression, entry.text, names)
        holds = self.located(entry, truth, condition, values)
        if holds is False:
            given = ", ".join(f"{n} = {values[n]}" for n in condition.names() if n in values)
            cause = f"the assumption {entry.text} is false" + (f" at {given}" if given else "")
            raise self.error(entry, cause, "change the values or the assumption")
        if holds is None:
            yield condition


def _variable_name(key: str) -> str:
    """An equation may be headed x, x' or dx/dt."""
    match = re.fullmatch(_DERIVATIVE, key.strip())
    return symbol_name(match[match.lastindex or 0] if match else key)


def _nearest(word: str, choices: Iterable[str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(word.lower()[:40], list(choices), 1)
    return f"did you mean {close[0]}?" if close else ""
