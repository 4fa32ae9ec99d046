"""Following the text: which system, which point and which matrix it is speaking of."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

from cas.audit.judging.checks import Check, Outcome
from cas.audit.judging.sites import Target
from cas.audit.reading import phrases, wording
from cas.audit.reading.definitions import Definitions, branch, sign_count
from cas.audit.reading.directives import LINEAR, Orders
from cas.audit.reading.document import Statement
from cas.audit.reading.mentions import (
    Point,
    Quantity,
    is_jacobian_name,
    pair_in,
    points_in,
    quantity_in,
)
from cas.audit.reading.scope import Scope
from cas.audit.reading.sides import Tokens, bracketed, latex_of, lone_name, tokens_of
from cas.audit.reading.systems import Found
from cas.notation.rational_trees import truth
from cas.notation.syntax import Node
from cas.notation.tokens import split_at

_RECENT_SYSTEMS = 30
_MOST_POINTS = 8
_DIRECTIVES = {"step": "identity", "discriminant": "at POINT", "value": "set a = 1, ..."}
_AT = re.compile(r"(?:polynomial|equation|trace|determinant|values?|matrix|Jacobian)\s+at\s*$")
_CHANGE_OF_SUBJECT = re.compile(
    r"(?i)\b(?:equilibri\w+|points?|origin|states?|others?|respectively|while|whereas|similarly"
    r"|likewise|those|each|both)\b(?!\s+(?:of\s+)?(?:the\s+|its\s+)?eigen)"
)


@dataclass(frozen=True)
class Matrix:
    """A printed matrix. `check` is None if it is not the Jacobian of a planar system."""

    statement: Statement
    name: str
    points: tuple[Point | None, ...]
    check: Check | None


class Context:
    def __init__(self, definitions: Definitions, systems: list[Found]) -> None:
        self.definitions, self.document, self.systems = definitions, definitions.document, systems
        self.named: dict[str, Point] = {}
        self.recent: dict[str, Point] = {}
        self.verdicts: dict[Point, Check] = {}
        self.matrices: list[Matrix] = []
        self.members = {statement: found for found in systems for statement in found.statements}
        same: dict[object, int] = {}
        self.identities = {
            s: same.setdefault((s.variables, s.trees or s), len(same)) for s in systems
        }
        self.ids: Counter[str] = Counter()
        self.unsigned = _unsigned(self.document.statements)
        self.labelled = {label: found for found in systems for label in sorted(found.labels)}

    def scope(self, statement: Statement, orders: Orders) -> Scope:
        end = bisect_right(self.systems, statement.position, key=lambda found: found.position)
        candidates = self.systems[max(end - _RECENT_SYSTEMS, 0) : end][::-1]
        if orders.system is not None:
            chosen = self.labelled.get(orders.system.argument.strip("()"))
            if chosen is None:
                known = ", ".join(list(self.labelled)[:10])
                remedy = f"the labelled ones are {known}" if known else r"give the system a \label"
                raise orders.system.error(
                    f"no system has the label {orders.system.argument}", remedy
                )
            candidates, named = [chosen], True
        else:
            labels = phrases.references(statement.introduction + self.document.before(statement))
            cited = [self.labelled[label] for label in labels if label in self.labelled][:1]
            candidates, named = cited + candidates, bool(cited)
        distinct: dict[int, Found] = {}
        for found in candidates:
            distinct.setdefault(self.identities[found], found)
        systems = tuple(distinct.values())
        unsigned = self.unsigned | {name for tree in orders.assumptions for name in _bounded(tree)}
        points = tuple(reversed(self.recent.values()))
        return Scope(statement, self.definitions, orders, systems, named, points, unsigned)

    def check(
        self,
        scope: Scope,
        text: str,
        subject: str,
        label: str,
        method: Callable[[Check], Outcome],
        index: int = 0,
        previous: Check | None = None,
    ) -> Check:
        """A check of a side. The first formula of a chain is placed where the chain starts."""
        statement = scope.statement
        place = statement.places[index if previous or index > 1 else 0]
        stem = f"{place.file}:{place.line}.{subject}"
        self.ids[stem] += 1
        labels = statement.labels if len(statement.labels) == 1 else ()
        return Check(
            id=stem + (f"-{self.ids[stem]}" if self.ids[stem] > 1 else ""),
            where=f"({labels[0]})" if labels else self.document.title(statement) or str(place),
            label=label,
            printed=re.sub(r"(\\[A-Za-z]+) +(?![ A-Za-z])", r"\1", text),
            file=place.file,
            line=place.line,
            scope=scope,
            subject=subject,
            method=method,
            remedy=f"% cas: {_DIRECTIVES.get(subject, subject)}"
            + " at POINT" * (subject in LINEAR),
            previous=previous,
        )

    def remember(self, point: Point, aliases: list[Point]) -> None:
        for key in filter(None, (point.name, *(alias.key for alias in aliases))):
            self.named[key] = point
        self.recent.pop(point.key, None)
        self.recent[point.key] = point
        if len(self.recent) > _MOST_POINTS:
            del self.recent[next(iter(self.recent))]

    def point(self, tokens: Tokens, scope: Scope) -> Point | str | None:
        """The point that these tokens name; None for the general one; or why it is unknown."""
        tokens = self.without_parameters(tokens)
        items = [list(split_at(item, {"="})) for item in split_at(tokens, {","})]
        if len(items) == 2 and all(len(item) == 2 for item in items):
            given = {lone_name(name): latex_of(value) for name, value in items}
            order = next(
                (f.variables for f in scope.systems if set(f.variables) == set(given)), None
            )
            return (
                Point("", f"({given[order[0]]}, {given[order[1]]})", scope.statement)
                if order
                else ""
            )
        if len(items) == 2:
            tokens = tokens_of(f"({latex_of(tokens)})")
        elif len(items) == 1:
            tokens = tuple(items[0][-1])
        if name := lone_name(tokens):
            return self.named.get(name, "")
        if not tokens or not (pair := pair_in(tokens)):
            return "it is not clear what its argument stands for"
        point = Point(*pair, scope.statement)
        if any(point.names == found.variables for found in scope.systems):
            return None
        return self.named.get(point.key, point)

    def without_parameters(self, tokens: Tokens) -> Tokens:
        """The E of J(E; k) or J(E, k), and the x, y of J(x, y; k)."""
        inner = tokens[1:-1] if bracketed(tokens) else tokens
        first = tuple(next(iter(split_at(inner, {";"})), ()))
        name = tuple(next(iter(split_at(first, {","})), ()))
        if name != inner and lone_name(name) in self.named:
            return name
        return first if name != first != inner else tokens

    def settings(self, tokens: Tokens) -> tuple[str, ...]:
        """What `without_parameters` leaves out."""
        point = self.without_parameters(tokens)
        count = 1 if lone_name(point) else 2
        return tuple(map(latex_of, (bracketed(tokens) or [])[count:])) if point != tokens else ()

    def mentioned(self, scope: Scope, start: int, end: int) -> list[tuple[int, Point]]:
        """The points spoken of in a stretch of the text, the last first."""
        origin = Point("", "(0, 0)", scope.statement)
        origin = self.named.get(origin.key, origin)
        found = [
            (m.end(), origin) for m in wording.ORIGIN.finditer(self.document.prose, start, end)
        ]
        for other in self.document.between(start, end)[-40:]:
            tokens = tokens_of(branch(other.sides[0], 0))
            quantity = quantity_in(other.sides[0])
            if quantity and quantity.point and self.is_jacobian(quantity.matrix):
                tokens = quantity.point
            elif other.relations and not points_in(other):
                continue
            twin = [tokens_of(branch(other.sides[0], 1))] * (sign_count(other.sides[:1]) - 1)
            for own in [tokens, *twin] if tokens and other is not scope.statement else ():
                if isinstance(point := self.point(own, scope), Point):
                    found.append((other.position, point))
        return sorted(found, key=lambda pair: -pair[0])

    def is_jacobian(self, name: str) -> bool:
        last = next((matrix for matrix in self.matrices[:-30:-1] if matrix.name == name), None)
        return last.check is not None if last else is_jacobian_name(name)

    def target(self, scope: Scope, quantity: Quantity | None, derived: bool) -> Target:
        """Where a Jacobian is taken; or, if `derived`, the Jacobian that a quantity belongs to."""
        directive = scope.orders.own
        tokens = tokens_of(directive.point) if directive and directive.point else ()
        if explicit := tokens or (quantity.point if quantity else ()):
            point = self.point(explicit, scope)
            if not isinstance(point, str):
                settings = self.settings(explicit)
                target = Target((point,), certain=True, explicit=True, settings=settings)
                return self.with_matrix(target, derived)
            if directive and tokens:
                raise directive.error(
                    f"no point is called {directive.point}", "give its coordinates"
                )
            return Target(doubt=point, verdicts=self.verdicts)
        statement, document = scope.statement, self.document
        sentence = document.start(document.sentences, statement)
        block = max(document.start(document.blocks, statement), statement.position - 1500)
        mentions = self.mentioned(scope, max(block - 80, 0), statement.position)
        trailing = re.match(r"[\s,]*(?:at|for)\b[^\ufffc]{0,30}\ufffc", document.after(statement))
        if trailing:
            end = statement.position + 1 + trailing.end()
            mentions = self.mentioned(scope, statement.position + 1, end) + mentions
        points = tuple({point.key: point for _, point in mentions}.values())[:3]
        last = self.matrix_for(quantity) if derived else None
        if last is not None and last.statement.position >= block:
            anchor = last.statement.position
            others = {point.key for place, point in mentions if place > anchor}
            if others <= {point.key for point in last.points[:1] if point}:
                steady = self.keeps_subject(
                    max([anchor, *(place for place, _ in mentions[:1])]), statement
                )
                named = quantity is not None and quantity.matrix == last.name != "J"
                if last.check is None:
                    return Target(doubt="it may be about a matrix that is not a Jacobian")
                twins = [m for m in self.matrices[-2:] if m.statement is last.statement]
                if len(twins) == 2:
                    return Target(
                        tuple(m.points[0] for m in twins if m.points), verdicts=self.verdicts
                    )
                return Target((), steady or named, last.check, verdicts=self.verdicts)
        own = {point.key for place, point in mentions if place >= sentence}
        if own and self.is_attached(mentions[0][0], statement):
            own = {p.key for place, p in mentions if place == mentions[0][0]}
        certain = len(own) == 1 and self.keeps_subject(mentions[0][0], statement)
        ordered = points[:1] if certain else points if own or derived else (None, *points)
        if last is not None and not certain and not own:
            later = [point for place, point in mentions[:1] if place > last.statement.position]
            ordered = tuple(dict.fromkeys((*later, *last.points[:1], *ordered)))
        return self.with_matrix(Target(ordered, certain), derived)

    def is_attached(self, place: int, statement: Statement) -> bool:
        """Whether the point at this place is the E of "the trace at E is"."""
        prose = self.document.prose
        follows = re.fullmatch(r"\s*(?:is|are)\s*", prose[place + 1 : statement.position])
        return bool(follows and _AT.search(prose[max(place - 30, 0) : place]))

    def keeps_subject(self, anchor: int, statement: Statement) -> bool:
        between = self.document.prose[anchor : statement.position]
        between = re.sub(
            r"(?i)\b(?:this|that|the same) (?:\w+ )?(?:point|equilibrium|state)", "", between
        )
        last = bisect_right(self.systems, statement.position, key=lambda found: found.position)
        if last and self.systems[last - 1].position > anchor:
            return False
        return len(between) < 400 and not _CHANGE_OF_SUBJECT.search(between)

    def matrix_for(self, quantity: Quantity | None) -> Matrix | None:
        recent = self.matrices[:-30:-1]
        same = [matrix for matrix in recent if quantity and matrix.name == quantity.matrix]
        return next(iter(same + recent), None)

    def with_matrix(self, target: Target, derived: bool) -> Target:
        key = target.points[0] and target.points[0].key if target.points else ""
        at_point = [
            matrix.check
            for matrix in self.matrices[:-30:-1]
            if derived and matrix.points and (matrix.points[0] and matrix.points[0].key) == key
        ]
        return replace(target, matrix=next(iter(at_point), None), verdicts=self.verdicts)


def _unsigned(statements: list[Statement]) -> frozenset[str]:
    """The symbols that the text says are real or negative."""
    names = set()
    for statement in statements:
        if len(statement.sides) == 2:
            left, right = statement.sides
            real = statement.relations == (r"\in",) and re.fullmatch(r"\\math\w+\s*\{?R\}?", right)
            if real or (statement.relations == ("<",) and right == "0" and len(left) < 12):
                names.add(lone_name(tokens_of(left)))
    return frozenset(names)


def _bounded(condition: Node) -> list[str]:
    """The symbols whose range an assumption gives outright, where that reaches below zero."""
    ranges = [node for node in condition.walk() if node.op == "chain" and len(node.names()) == 1]
    probes = [{name: -(Fraction(10) ** k) for name in condition.names()} for k in range(-6, 7)]
    return [
        node.names()[0]
        for node in ranges
        if any(part.op == "neg" or part.value == 0 for part in node.args)
        and any(truth(node, probe) for probe in probes)
    ]
