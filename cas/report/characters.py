"""Any text as LaTeX that prints it, with the fonts of a minimal TeX installation."""

from __future__ import annotations

import unicodedata

from cas.notation.alphabet import UNICODE_GREEK

_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0307\u0308\u030a\u030c\u0327", "`'^~=.\"rvc", strict=True)
)
_CHARACTERS = {character: "\\" + character for character in "#%&"}
_CHARACTERS |= {c: rf"\texttt{{\char{ord(c)}}}" for c in '\\{}^~_$"'}
_CHARACTERS |= {c: rf"\ensuremath{{{c}}}" for c in "<>|"}
_CHARACTERS |= {letter: rf"\ensuremath{{\{name}}}" for letter, name in UNICODE_GREEK.items()}
_CHARACTERS |= {
    sign: rf"\ensuremath{{{latex}}}"
    for sign, latex in {
        "−": "-", "×": r"\times", "·": r"\cdot", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq",
        "±": r"\pm", "≈": r"\approx", "∞": r"\infty", "→": r"\to", "²": "^2", "³": "^3",
    }.items()
}  # fmt: skip
_CHARACTERS |= {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\dots{}"}
_CHARACTERS |= {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "ł": r"\l{}"}
_LONGEST_WORD = 24


def escape(text: str) -> str:
    r"""
    >>> print(escape("Ávila: 5% & α"))
    \'{A}vila: 5\% \& \ensuremath{\alpha}
    """
    pieces, run = [], 0
    for character in unicodedata.normalize("NFC", text):
        run = 0 if character.isspace() else run + 1
        if run > _LONGEST_WORD and run % 4 == 0:
            pieces.append(r"\allowbreak{}")
        if character == "-" and pieces[-1:] == ["-"]:
            pieces.append("{}")  # or TeX joins the two into a dash
        pieces.append(_character(character))
    return "".join(pieces)


def _character(character: str) -> str:
    if character in _CHARACTERS:
        return _CHARACTERS[character]
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    base, *marks = list(unicodedata.normalize("NFKD", character))
    if not (base.isascii() and base.isalnum() and all(mark in _ACCENTS for mark in marks)):
        return f"[U+{ord(character):04X}]"
    for mark in marks:
        base = rf"\{_ACCENTS[mark]}{{{base}}}"
    return base
