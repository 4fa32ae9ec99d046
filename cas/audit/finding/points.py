"""The points that the text calls equilibria."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from functools import partial

from cas.audit.finding.context import Context
from cas.audit.judging.checks import Check
from cas.audit.judging.equilibria import judge_equilibrium
from cas.audit.reading import phrases, wording
from cas.audit.reading.definitions import branch, sign_count
from cas.audit.reading.document import MARK
from cas.audit.reading.mentions import Point, points_in
from cas.audit.reading.scope import Scope
from cas.audit.reading.sides import (
    decorated_like,
    is_decorated,
    is_number,
    lone_name,
    names_in,
    tokens_of,
)
from cas.notation.names import symbol_latex

_SPECIAL = (wording.TRACE_ZERO, wording.DETERMINANT_ZERO, wording.CASE_IN_WORDS)


class PointFinder:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.checked: dict[Hashable, Check] = {}
        self.last: Check | None = None
        self.equilibria: set[str] = set()
        """The names, and pairs of names, that the text has given to equilibria."""
        self.declared: set[str] = set()
        """The pairs of names, such as (x^*, y^*), whose coordinates are still to be given."""

    def checks(self, scope: Scope, pairs: list[Point]) -> Iterator[Check]:
        """`pairs` are those of one statement, such as E = (x_1, y_1) = (1, 2)."""
        for name in dict.fromkeys(point.name for point in pairs):
            own = [point for point in pairs if point.name == name]
            signs = sign_count(scope.statement.sides)
            labels = {name, *(point.key for point in own if all(point.names))} - {""}
            labels -= {f"({','.join(found.variables)})" for found in scope.systems}
            if not labels & self.context.named.keys() and any(
                _names_parameters(p, scope) for p in own[:-1]
            ):
                continue
            asserted = _is_asserted(scope, name, again=bool(labels & self.equilibria))
            if asserted or phrases.ends_by_calling(scope.document.after(scope.statement)):
                self.equilibria |= labels
            words = scope.statement.introduction + scope.sentence
            if asserted or name or wording.EQUILIBRIUM.search(words):
                explicit = [point for point in own if not all(point.names)] or own[-1:]
                for point in explicit[-signs:]:
                    # With a ±, the other sign gives another point, not another name for this one.
                    aliases = [alias for alias in own if signs == 1 or alias not in explicit]
                    yield from self._point(scope, point, [point, *aliases], asserted)

    def _point(
        self, scope: Scope, point: Point, aliases: list[Point], asserted: bool
    ) -> Iterator[Check]:
        context = self.context
        general = [found.variables for found in scope.systems]
        symbols = {name for found in scope.systems for name in found.symbols}
        known = context.named.get(point.key)
        if point.name or (known is None and point.names not in general):
            context.remember(point, [alias for alias in aliases if alias.names not in general])
        defined = sorted(names_in(point.text) - symbols)
        if point.names in general or (known and not all(map(scope.is_explained, defined))):
            return
        if asserted and all(name.endswith("_i") for name in point.names):
            members = (re.sub(r"_\s*\{i\}", f"_{{{index}}}", point.text) for index in "12")
            self.declared |= {Point("", text, point.statement).key for text in members}
        just_defined = any(scope.is_explained(name, recently=True) for name in defined)
        if all(point.names) and not (asserted and (just_defined or not defined)):
            if asserted or phrases.governs(wording.EQUILIBRIUM, scope.before):
                self.declared.add(point.key)
            return
        meanings = [tuple(scope.definitions.of(name, scope.statement)[:1]) for name in defined]
        numerical = scope if "." in point.text else None
        key = (point.key, scope.systems[:1], scope.orders, numerical, *meanings)
        check = self.checked.get((key, True)) or self.checked.get((key, asserted))
        if check is None:
            self.last = check = self.checked[key, asserted] = self._check(scope, point, asserted)
            yield check
        context.verdicts[point] = check

    def _check(self, scope: Scope, point: Point, asserted: bool) -> Check:
        label = f"the equilibrium ${symbol_latex(point.name)}$" if point.name else "an equilibrium"
        denied = wording.NO_EQUILIBRIUM.search(scope.sentence) or _is_something_else(scope)
        plausible = not denied and (not point.name or wording.EQUILIBRIUM.search(scope.block))
        method = partial(judge_equilibrium, asserted=asserted, plausible=bool(plausible))
        return self.context.check(scope, point.text, "equilibrium", label, method)

    def by_coordinates(self, scope: Scope) -> Iterator[Check]:
        """An equilibrium given as x^* = ..., y^* = ..., in either order, in one sentence."""
        statement, context = scope.statement, self.context
        signs = range(sign_count(statement.sides[:1]))
        for sign in signs if signs[1:] or sign_count(statement.sides) == 1 else ():
            sides = [branch(side, sign) for side in statement.sides]
            found = _coordinate(scope, sides, sign)
            if found is None or self._is_covered(scope, lone_name(tokens_of(sides[0]))):
                continue
            alias, given = (Point("", text, statement) for text in found[:2])
            if not found[2]:
                special = any(cue.search(scope.sentence) for cue in _SPECIAL)
                if alias.key in self.declared and not special and not is_number(sides[1]):
                    yield self._check(scope, given, asserted=False)
                continue
            spoken = wording.EQUILIBRIUM.search(scope.sentence) or _is_a_state(scope.before)
            called = bool(spoken) or alias.key in context.named
            asserted = called and not wording.NO_EQUILIBRIUM.search(scope.before)
            point = context.named.get(alias.key, alias)
            context.remember(point, [alias])
            self.declared.discard(alias.key)
            self.equilibria |= {alias.key} if asserted else set()
            check = self._check(scope, given, asserted or scope.orders.word == "equilibrium")
            context.verdicts[point] = check
            yield check

    def _is_covered(self, scope: Scope, name: str) -> bool:
        """Whether this is the "where" clause of a point that is being checked already."""
        last = self.last
        if last is None or name not in names_in(last.text):
            return False
        return scope.definitions.explains(scope.statement, last.scope.statement)


def _coordinate(scope: Scope, sides: list[str], sign: int) -> tuple[str, str, bool] | None:
    """If this gives a coordinate: the pair of names, and that pair with this one's value put in.

    The third item says whether the sentence has given the other coordinate too.
    """
    statement, document = scope.statement, scope.document
    name = lone_name(tokens_of(sides[0])) if statement.relations[:1] == ("=",) else ""
    if not name or not scope.usable or name in scope.fixed():
        return None
    earlier = document.between(document.start(document.sentences, statement), statement.position)
    heads = [other.sides[0] for other in earlier[-10:] if other.relations[:1] == ("=",)]
    defined = {lone_name(tokens_of(branch(head, sign))) for head in heads}
    later = document.between(statement.position + 1, document.end(document.sentences, statement))
    coming = {lone_name(tokens_of(branch(o.sides[0], sign))) for o in later[:10] if o.relations}
    own = scope.usable[0].variables
    # Engineers write V_0 for the steady value of v.
    for variables in (own, tuple(variable.capitalize() for variable in own)):
        for place, variable in enumerate(variables):
            partner = decorated_like(name, variable, variables[1 - place])
            shared = len(sides) > 2 and lone_name(tokens_of(sides[1])) == partner
            complete = shared or partner in defined
            if is_decorated(name, variable) and (complete or partner not in coming):
                mine, other = symbol_latex(name), symbol_latex(partner)
                pairs = [(mine, other), (sides[2], sides[2]) if shared else (sides[1], other)]
                names, values = ("({}, {})".format(*pair[:: 1 - 2 * place]) for pair in pairs)
                return names, values, complete
    return None


def _is_a_state(before: str) -> bool:
    """As in "the washout state is", which seldom means anything but an equilibrium."""
    return phrases.governs(wording.STATE, before)


def _names_parameters(point: Point, scope: Scope) -> bool:
    """Whether it is the (a, b) of (a, b) = (1, 2)."""
    variables = {variable for found in scope.systems for variable in found.variables}
    return all(
        name and not any(name == v or is_decorated(name, v) for v in variables)
        for name in point.names
    )


def _is_something_else(scope: Scope) -> bool:
    """Whether it is the critical point of a function, or only has to do with an equilibrium."""
    recent = scope.document.before(scope.statement, back=1)
    if wording.OPTIMUM.search(recent) and re.search("(?i)critical|stationary", scope.sentence):
        return True
    if wording.OF_A_FUNCTION.search(scope.before):
        return True
    return phrases.is_an_object(wording.EQUILIBRIUM, scope.before)


def _is_asserted(scope: Scope, name: str, again: bool) -> bool:
    """Whether the text says in so many words that it is an equilibrium, or does so `again`."""
    if scope.orders.word == "equilibrium":
        return True
    statement = scope.statement
    before, after = f"{statement.introduction} {scope.before}", scope.document.after(statement)
    around = before[-150:] + re.split("[,;]", after)[0][:60]
    if wording.NO_EQUILIBRIUM.search(around) or wording.TENTATIVE.search(around):
        return False
    if re.search(rf"{MARK}\s*(?:to|from|towards?)\s*$", before):
        return False
    if _is_something_else(scope):
        return False
    if phrases.governs(wording.EQUILIBRIUM, before) or phrases.is_called(
        wording.EQUILIBRIUM, after
    ):
        return True
    if again or _is_a_state(before) or (name and phrases.lists(wording.EQUILIBRIUM, before)):
        return True
    heading = scope.document.before(statement, back=1).removesuffix(scope.before)
    titled = len(heading.split()) <= 3 and wording.EQUILIBRIUM.search(heading)
    if name and titled and scope.is_plain:
        return True
    if re.match(r"E(?:$|_|tilde|bar|hat|cal)", name):
        return wording.EQUILIBRIUM.search(statement.introduction + scope.block) is not None
    labelled = "_" in name or all("_" in coordinate for coordinate in points_in(statement)[0].names)
    return bool(labelled and (name or statement.relations) and wording.EQUILIBRIUM.search(before))
