"""The values that a numerical example gives the parameters."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import islice, pairwise, product
from typing import NamedTuple

import sympy as sp

from cas.audit.reading import wording
from cas.audit.reading.definitions import Definition, Definitions, Resolver
from cas.audit.reading.document import Document, Statement
from cas.audit.reading.sides import is_decorated, is_number, lone_name, names_in, tokens_of
from cas.audit.reading.systems import unwrapped
from cas.errors import NotationError
from cas.notation.plain import to_sympy

_MOST_SETS = 16
_NEXT_IN_LIST = re.compile(r"[\s,;]*(?:(?:and|or|to|then)\s*)*")


class Valuations(NamedTuple):
    """Every set of values that could be meant, and whether one of them `certain`ly is."""

    sets: list[dict[sp.Symbol, sp.Expr]]
    certain: bool


@lru_cache(maxsize=1024)
def valuations(
    definitions: Definitions, use: Statement, symbols: tuple[sp.Symbol, ...]
) -> Valuations:
    """It is certain if the section gives one set only, or if the last was given all at once."""
    document = definitions.document
    start, end = document.start(document.sections, use), document.end(document.paragraphs, use)
    given = [[d for d in definitions.of(s.name, use) if is_number(d.text)] for s in symbols]
    local = [[d for d in own if start <= d.statement.position < end] for own in given]
    stop = document.end(document.sentences, use)
    listed = _last_list(
        document, [[d for d in own if d.statement.position < stop] for own in local], use
    )
    if listed:
        # A special case that was discussed earlier, as in "if a = 0", is no part of the example.
        local = [[d for d in own if d in listed or not d.passing] for own in local]
    try:
        options = [
            _numbers(definitions, use, near or own) for near, own in zip(local, given, strict=True)
        ]
    except NotationError:
        return Valuations([], False)
    sets = [
        dict(zip(symbols, values, strict=True))
        for values in islice(product(*options), _MOST_SETS + 1)
    ]
    certain = all(local) and 0 < len(sets) <= (_MOST_SETS if listed else 1)
    latest = listed or [max(own, key=lambda d: d.statement.position) for own in local if own]
    return Valuations(sets, certain and not _may_have_changed(definitions, latest, use))


def _may_have_changed(definitions: Definitions, values: list[Definition], use: Statement) -> bool:
    """Whether the text has gone on to other values, or units, without writing `a = 2`."""
    if not values:
        return False
    document, names = definitions.document, {value.name for value in values}
    first = min(value.statement.position for value in values)
    if wording.OTHER_VALUES.search(document.prose, first, use.position):
        return True
    end = document.end(document.sentences, use) if first > use.position else use.position
    between = document.between(first, end)[-200:]
    for last, other in pairwise(between):
        words = document.prose[last.position + 1 : other.position]
        lone = not other.relations and is_number(other.sides[0])
        if lone and _name(last) in names and _NEXT_IN_LIST.fullmatch(words):
            return True  # a = 1, 2 or 3
        if is_number(other.sides[-1]) and _marked(_name(other), names, definitions):
            return True  # a_0 = 2
        own = names_in(other.sides[0])
        equated = other.relations in ((), ("=",)) and not (_name(other) and other.relations)
        if own and own <= names and equated and (_name(other) or is_number(other.sides[-1])):
            return True  # "a is raised", or 1/a = 2
    # Whatever is given a second number since then has changed.
    name = _name(use)
    return bool(name) and any(
        _name(other) == name and other.sides[-1] != use.sides[-1] and is_number(other.sides[-1])
        for other in between
        if other is not use and other.relations and is_number(use.sides[-1])
    )


def _marked(name: str, names: set[str], definitions: Definitions) -> bool:
    """Whether it is a parameter's letter with a subscript, and has no formula."""
    given = name not in names and all(is_number(d.text) for d in definitions.by_name.get(name, ()))
    return given and any(is_decorated(name, other) for other in names)


def _name(statement: Statement) -> str:
    return lone_name(tokens_of(statement.sides[0]))


def _numbers(definitions: Definitions, use: Statement, given: list[Definition]) -> list[sp.Expr]:
    trees = (Resolver(definitions, use, frozenset()).resolve(d.text) for d in given)
    numbers = (to_sympy(unwrapped(tree)) for tree in trees)
    return list(dict.fromkeys(number for number in numbers if number.is_Rational))


def _last_list(
    document: Document, given: list[list[Definition]], use: Statement
) -> list[Definition]:
    """The last values, if one sentence gives each symbol just one, and it is not a later one."""
    start = max(
        (document.start(document.sentences, d.statement) for own in given for d in own), default=0
    )
    last = [[d for d in own if d.statement.position >= start] for own in given]
    complete = all(len({d.text for d in own}) == 1 for own in last)
    return [d for own in last for d in own] if complete and start <= use.position else []
