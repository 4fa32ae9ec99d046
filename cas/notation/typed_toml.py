r"""TOML as people type it: LaTeX in double quotes, Greek keys, curly quotes, no quotes at all.

>>> parse_toml('[p]\nα = 1/3\nb = "\\frac12"\nc = 0.1', "m.toml").data
{'p': {'α': '1/3', 'b': '\\frac12', 'c': '0.1'}}
"""

from __future__ import annotations

import re
import tomllib
from typing import Any, NamedTuple

from cas.errors import InputError

_QUOTES = str.maketrans("“”„‘’", '"""\'\'')
_SPACES = str.maketrans("\u00a0\u202f\u2009\u3000", "    ", "\u200b\u2060")
_STRING = re.compile(
    r'''#[^\n]*|"""[\s\S]*?"""|"(?:[^"\\\n]|\\.)*"|\'{3}[\s\S]*?\'{3}|(?<!\w)'[^'\n]*\''''
)
_ENTRY = re.compile(r"""([ \t]*)("[^"]*"|'[^']*'|[^\s=#"'\[][^=#]*?)[ \t]*=[ \t]*(.*)""")
_HEADER = re.compile(r"""[ \t]*\[[ \t]*["']?([^\]"']*?)["']?[ \t]*\]""")
_TOML_NUMBER = re.compile(
    r"[-+]?(0|[1-9][0-9_]{0,30})(\.[0-9][0-9_]*)?([eE][-+]?[0-9]+)?|true|false"
)
_LONGEST_KEY = 200


class Document(NamedTuple):
    """The data, with floats as their text, and the line of each (table, key)."""

    data: dict[str, Any]
    lines: dict[tuple[str, str], int]
    source: list[str]


def parse_toml(text: str, file: str) -> Document:
    text = re.sub(r"(?m)^```\w*$", "", text)
    source = _STRING.sub(_keep_backslashes, _straight_quotes(text)).split("\n")
    lines: dict[tuple[str, str], int] = {}
    table, inside = "", False
    for index, line in enumerate(source):
        if not inside and (header := _HEADER.match(line[:_LONGEST_KEY])):
            table = header[1]
            lines.setdefault(("", table), index + 1)
        elif not inside and (entry := _ENTRY.match(line[:_LONGEST_KEY])):
            key = entry[2][1:-1] if entry[2][0] in "\"'" else entry[2]
            if (table, key) in lines:
                cause = f"{key} is given twice, first on line {lines[table, key]}"
                raise InputError(cause, "keep one", file=file, line=index + 1)
            lines[table, key] = index + 1
            source[index] = f"{_key(entry[2])} = {_value(line[entry.start(3) :])}"
        inside ^= (line.count('"""') + line.count("'''")) % 2 == 1
    try:
        data = tomllib.loads("\n".join(source), parse_float=lambda digits: digits.replace("_", ""))
    except (ValueError, RecursionError) as error:
        reason, _, place = str(error).partition(" (at ")
        number = re.match(r"line (\d+)", place)
        raise InputError(
            f"this is not valid TOML ({reason[:1].lower()}{reason[1:80]})",
            'write one name = "value" a line, and close every quote and bracket',
            file=file,
            line=int(number[1]) if number else len(text.rstrip().split("\n")),
        ) from None
    return Document(data, lines, source)


def _straight_quotes(text: str) -> str:
    """Curly quotes become straight, except inside a string that has straight ones round it."""
    return "\n".join(
        line if '"' in line and "title" in line else line.translate(_QUOTES)
        for line in text.translate(_SPACES).split("\n")
    )


def _keep_backslashes(string: re.Match[str]) -> str:
    r"""Nobody who types "\frac" or "\beta" means a form feed or a backspace."""
    if not string[0].startswith('"'):
        return string[0]
    escape = r'\\(?:[\\"\n]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|[nt](?![A-Za-z]))|(\\)'
    return re.sub(escape, lambda match: r"\\" if match[1] else match[0], string[0])


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", r"\\").replace('"', r"\"") + '"'


def _key(key: str) -> str:
    return key if key[0] in "\"'" or re.fullmatch(r"[A-Za-z0-9_.-]+", key) else _quoted(key)


def _value(value: str) -> str:
    bare = value.partition("#")[0].strip()
    if not bare or bare[0] in "\"'[{" or _TOML_NUMBER.fullmatch(bare):
        return value
    return _quoted(bare)
