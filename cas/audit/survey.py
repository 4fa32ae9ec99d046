"""One pass over the statements, to decide what each of them claims."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from cas.audit import wording
from cas.audit.checks import Check, Outcome
from cas.audit.context import Context, Matrix
from cas.audit.definitions import Definitions, branches, equal_sides, head_of
from cas.audit.directed import (
    judge_hopf,
    judge_lyapunov,
    judge_polynomial,
    judge_rescaling,
    judge_stability,
)
from cas.audit.directives import LINEAR, STABILITY, Directive, Orders
from cas.audit.document import MARK, Statement
from cas.audit.equilibria import judge_equilibrium
from cas.audit.linearisation import Linear
from cas.audit.mentions import Point, Quantity, matrix_shape, points_in, quantity_in
from cas.audit.scope import Scope, is_decorated
from cas.audit.sides import evaluated, is_number, lone_name, occurrences, tokens_of
from cas.audit.steps import Step
from cas.audit.systems import Found, derivative_of
from cas.notation.names import symbol_latex

_SPECTRAL = (
    "lambda",
    "mu",
    "xi",
    "sigma",
    "Lambda",
    "zeta",
    "nu",
    "rho",
    "chi",
    "s",
    "z",
    "r",
    "X",
)
_LABELS = {
    "jacobian": "the Jacobian",
    "trace": "the trace",
    "determinant": "the determinant",
    "characteristic": "the characteristic polynomial",
    "eigenvalues": "an eigenvalue",
}


def survey(
    definitions: Definitions, systems: list[Found], orders: dict[Statement, Orders]
) -> dict[Statement, list[Check]]:
    return _Survey(definitions, systems).run(orders)


def _names(text: str) -> set[str]:
    return {name for name, _ in occurrences(tokens_of(text))}


class _Survey:
    def __init__(self, definitions: Definitions, systems: list[Found]) -> None:
        self.document, self.definitions = definitions.document, definitions
        self.context = Context(definitions, systems)
        self.members = {s: found for found in systems for s in found.statements}
        self.ids: Counter[str] = Counter()
        self.checked_points: dict[object, Check] = {}
        self.eigenvalues: list[Check] = []
        self.directed: set[Directive] = set()

    def run(self, orders: dict[Statement, Orders]) -> dict[Statement, list[Check]]:
        checks = {}
        for statement in self.document.statements:
            if (
                statement.relations
                or len(statement.sides[0]) > 1
                or self.says_eigenvalue(statement)
            ):
                found = list(self.claims(self.context.scope(statement, orders[statement])))
                if found and not orders[statement].skipped:
                    checks[statement] = found
        return checks

    def says_eigenvalue(self, statement: Statement) -> bool:
        return "igen" in self.document.before(statement)

    def check(
        self,
        scope: Scope,
        index: int,
        text: str,
        subject: str,
        label: str,
        method: Callable[[Check], Outcome],
        previous: Check | None = None,
    ) -> Check:
        statement = scope.statement
        place = statement.places[index if previous or index > 1 else 0]
        stem = f"{place.file}:{place.line}.{subject}"
        self.ids[stem] += 1
        labels = statement.labels if len(statement.labels) == 1 else ()
        remedy = {"step": "identity"}.get(subject, subject)
        return Check(
            id=stem + (f"-{self.ids[stem]}" if self.ids[stem] > 1 else ""),
            where=f"({labels[0]})" if labels else self.document.title(statement) or str(place),
            label=label,
            printed=text,
            file=place.file,
            line=place.line,
            scope=scope,
            subject=subject,
            method=method,
            remedy=f"% cas: {remedy}" + " at POINT" * (subject in LINEAR),
            previous=previous,
        )

    def claims(self, scope: Scope) -> Iterator[Check]:
        statement, word = scope.statement, scope.orders.word
        if word in ("equilibrium-polynomial", "hopf", "lyapunov", "rescale", *STABILITY):
            yield from self.as_directed(scope)
            if word != "rescale":
                return
        if statement not in self.members and (points := points_in(statement)):
            yield from self.points(scope, points)
            return
        for run in equal_sides(statement):
            signs = range(max(len(branches(statement.sides[index])) for index in run))
            linear = [
                c for sign in signs if word != "identity" for c in self.linear(scope, run, sign)
            ]
            yield from linear or self.steps(scope, run)
        yield from self.coordinates(scope)

    def points(self, scope: Scope, points: list[Point]) -> Iterator[Check]:
        statement = scope.statement
        before = statement.introduction + " " + scope.before
        after = self.document.after(statement)
        cue = wording.EQUILIBRIUM.search(before + after) is not None
        for name in dict.fromkeys(point.name for point in points):
            own = [point for point in points if point.name == name]
            explicit = [point for point in own if not all(point.names)] or own[-1:]
            usual = re.match(r"E(?![a-z])|E(tilde|bar|hat)", name) is not None
            in_passage = usual and wording.EQUILIBRIUM.search(scope.block) is not None
            variables = {v for found in scope.systems for v in found.variables}
            if statement.relations and any(
                all(
                    n and not any(n == v or is_decorated(n, v) for v in variables)
                    for n in point.names
                )
                for point in own[:-1]
            ):
                continue
            plain = (
                wording.governs(wording.EQUILIBRIUM, before)
                or wording.is_called(wording.EQUILIBRIUM, after)
                or (bool(name) and bool(statement.relations or usual) and (cue or in_passage))
            )
            hedged = wording.NO_EQUILIBRIUM.search(before[-150:] + re.split("[,;]", after)[0][:60])
            asserted = scope.orders.word == "equilibrium" or (plain and not hedged)
            for point in explicit[-2 if len(branches(statement.text)) > 1 else -1 :]:
                if asserted or cue or name:
                    yield from self.point(scope, point, own, asserted)

    def point(
        self, scope: Scope, point: Point, aliases: list[Point], asserted: bool
    ) -> Iterator[Check]:
        variables = [found.variables for found in scope.systems]
        if tuple(point.names) in variables:
            if point.name:
                self.context.remember(point, [])
            return
        known = self.context.named.get(point.key)
        if point.name or known is None:
            self.context.remember(point, [a for a in aliases if tuple(a.names) not in variables])
        symbols = {name for found in scope.systems for name in found.symbols}
        undefined = [
            name for name in _names(point.text) - symbols if not self.is_explained(name, scope)
        ]
        recalled = (
            all(point.names)
            and not any(
                self.is_explained(n, scope, here=True) for n in point.names if n not in symbols
            )
            and set(point.names) - symbols
        )
        if (
            recalled
            or all(name in undefined or (name and not asserted) for name in point.names)
            or (known and undefined)
        ):
            return
        key = (point.key, scope.systems[:1], scope.orders.values, "." in point.text and scope)
        earlier = self.checked_points.get(key)
        if earlier is not None and (earlier.method.keywords["asserted"] or not asserted):  # type: ignore[attr-defined]
            if not _names(point.text) - symbols or not scope.statement.relations:
                self.context.verdicts[point] = earlier
                return
        label = f"the equilibrium ${symbol_latex(point.name)}$" if point.name else "an equilibrium"
        method = partial(judge_equilibrium, asserted=asserted)
        check = self.check(scope, 0, point.text, "equilibrium", label, method)
        self.checked_points[key] = self.context.verdicts[point] = check
        yield check

    def is_explained(self, name: str, scope: Scope, here: bool = False) -> bool:
        """Whether a name has a definition by the end of the statement's "where" clause."""
        start = self.document.start(self.document.sentences, scope.statement, 2) if here else 0
        return any(
            not definition.passing
            and (
                start <= definition.statement.position < scope.statement.position
                or self.definitions.explains(definition.statement, scope.statement)
            )
            for definition in self.definitions.of(name, scope.statement)[:1]
        )

    def coordinates(self, scope: Scope) -> Iterator[Check]:
        """An equilibrium that is given as x^* = ..., y^* = ... in one sentence."""
        statement = scope.statement
        name = lone_name(tokens_of(statement.sides[0])) if "=" in statement.relations[:1] else ""
        if not name or not scope.usable or not is_decorated(name, scope.usable[0].variables[1]):
            return
        start = self.document.start(self.document.sentences, statement)
        earlier = self.document.between(start, statement.position)
        x = scope.usable[0].variables[0]
        firsts = [
            other
            for other in earlier
            if other.relations[:1] == ("=",)
            and is_decorated(lone_name(tokens_of(other.sides[0])), x)
        ]
        previous = self.document.between(
            self.document.start(self.document.sentences, statement, 1), statement.position
        )
        covered = any(
            name in _names(check.text)
            for other in previous
            for point, check in list(self.context.verdicts.items())[-6:]
            if point.statement is other and check.scope.statement is other
        )
        if not firsts or covered or len(branches(statement.text + firsts[-1].text)) > 1:
            return
        partner = lone_name(tokens_of(firsts[-1].sides[0]))
        if (
            partner.removeprefix(x) != name.removeprefix(scope.usable[0].variables[1])
            and "bar" not in name
            and "hat" not in name
        ):
            return
        alias = Point("", f"({symbol_latex(partner)}, {symbol_latex(name)})", statement)
        spoken = wording.EQUILIBRIUM.search(scope.sentence) or scope.orders.word == "equilibrium"
        if spoken or alias.key in self.context.named:
            point = Point("", f"({symbol_latex(partner)}, {statement.sides[1]})", statement)
            asserted = not wording.NO_EQUILIBRIUM.search(scope.before)
            method = partial(judge_equilibrium, asserted=asserted)
            check = self.check(scope, 0, point.text, "equilibrium", "an equilibrium", method)
            named = self.context.named.get(alias.key, alias)
            self.context.remember(named, [alias])
            self.context.verdicts[named] = check
            yield check

    def linear(self, scope: Scope, run: list[int], sign: int) -> Iterator[Check]:
        statement = scope.statement
        sides = [(branches(statement.sides[index]) * 2)[sign] for index in run]
        if statement in self.members:
            return
        shapes = [shape for side in sides if (shape := matrix_shape(side))]
        quantities = [quantity for side in sides if (quantity := quantity_in(side))]
        known = [q for q in quantities if self.context.is_jacobian(q.matrix)]
        derived = [q for q in known if q.kind != "jacobian"]
        quantity = next(iter(derived + known), None)
        kinds, variable = self.kinds(scope, sides, quantity, shapes)
        if kinds == ("jacobian",):
            quantity = quantity or next(iter(quantities), None)
            bars = [bar for side in sides if (bar := evaluated(side)[1])]
            if bars and not (quantity and quantity.point):
                quantity = Quantity("jacobian", quantity.matrix if quantity else "J", bars[0])
        name = quantity.matrix if quantity else next((q.matrix for q in quantities), "")
        if not kinds:
            if shapes and min(shapes[0]) > 1:
                self.context.matrices.append(Matrix(statement, name, (), None))
            return
        target = self.context.target(scope, quantity, derived=kinds != ("jacobian",))
        label = " or ".join(_LABELS[kind] for kind in kinds)
        named = (
            target.points[0].name if target.certain and target.points and target.points[0] else ""
        )
        label += f" at ${symbol_latex(named)}$" if named else ""
        monic = not (sides[-1] == "0" and len(sides) > 1)
        previous = None
        for index, text in zip(run, sides, strict=True):
            if self.is_explicit(scope, text, index == run[0] and len(run) > 1, kinds):
                implicit = not (quantity and quantity.point)
                method = Linear(
                    kinds, target, variable, monic, implicit, self.sibling(scope, kinds)
                )
                previous = self.check(scope, index, text, kinds[0], label, method, previous)
                yield previous
        if kinds == ("eigenvalues",) and previous is not None:
            self.eigenvalues.append(previous)
        if kinds == ("jacobian",) and previous is not None:
            self.context.matrices.append(Matrix(statement, name, target.points, previous))

    def sibling(self, scope: Scope, kinds: tuple[str, ...]) -> Check | None:
        start = self.document.start(self.document.sentences, scope.statement)
        own = [c for c in self.eigenvalues[-3:] if c.scope.statement.position >= start]
        return own[0] if kinds == ("eigenvalues",) and len(own) == 1 else None

    def is_explicit(self, scope: Scope, text: str, first: bool, kinds: tuple[str, ...]) -> bool:
        quantity = quantity_in(text)
        if quantity and self.context.is_jacobian(quantity.matrix):
            return False
        if kinds == ("jacobian",):
            partials = r"\partial" in text or all(
                re.fullmatch(r"\w_[a-z]", n) for n in _names(text) or "1"
            )
            return matrix_shape(text) == (2, 2) and not partials
        if kinds == ("characteristic",) and text == "0":
            return False
        head = head_of(text)
        return not (first and head) and not (
            head and head[0] not in scope.fixed() and not self.is_explained(head[0], scope)
        )

    def kinds(
        self,
        scope: Scope,
        sides: list[str],
        quantity: Quantity | None,
        shapes: list[tuple[int, int]],
    ) -> tuple[tuple[str, ...], str]:
        """What a chain is said to be, with the variable of a characteristic polynomial."""
        word, statement = scope.orders.word, scope.statement
        before = statement.introduction + " " + scope.before
        symbols = scope.fixed()
        written = set().union(*map(_names, sides[1:] if head_of(sides[0]) else sides))
        variable = next((n for n in _SPECTRAL if n in written - symbols), "")
        if word in LINEAR:
            return (word,), (quantity and quantity.variable) or variable
        if quantity and quantity.kind != "jacobian":
            return ((quantity.kind,) if len(sides) > 1 else ()), quantity.variable
        bars = any(
            r"\begin{vmatrix}" in side or side.startswith((r"\det", "|", r"\left |"))
            for side in sides
        )
        if shapes and not (bars and variable):
            cue = list(wording.JACOBIAN.finditer(self.document.before(statement, back=1)))
            rest = self.document.before(statement, back=1)[cue[-1].end() :] if cue else ""
            named = quantity is not None and not wording.OTHER_MATRIX.search(scope.before[-60:])
            said = (
                bool(cue)
                and not wording.OTHER_MATRIX.search(rest)
                and not wording.WHERE.search(rest)
            )
            said = said and all(matrix_shape(side) or quantity_in(side) for side in sides)
            planar = set(shapes) == {(2, 2)} and not bars and variable != "lambda"
            return (("jacobian",) if planar and (named or said) else ()), ""
        closed = len(sides) > 1 and (sides[-1] == "0" or head_of(sides[0]) is not None)
        if (
            variable
            and wording.CHARACTERISTIC.search(before)
            and (closed or wording.governs(wording.CHARACTERISTIC, before))
        ):
            head = head_of(sides[0])
            if not (head and head[0].startswith(variable)) and not lone_name(tokens_of(sides[-1])):
                return ("characteristic",), variable
        if self.is_eigenvalue(scope, sides, before):
            return ("eigenvalues",), ""
        return self.spoken_of(sides, before), ""

    def is_eigenvalue(self, scope: Scope, sides: list[str], before: str) -> bool:
        statement = scope.statement
        if (
            len(sides) == 1
            and not statement.relations
            or len(sides) == 1
            and statement.sides[1:] == ("0",)
        ):
            tokens = tokens_of(sides[0])
            a_name = quantity_in(sides[0]) and lone_name(tokens) not in scope.fixed()
            listed = re.search(rf"(?:\bare|\bis|\bby|values?|:|{MARK}\s*,?\s*(?:and)?)\s*$", before)
            return bool(listed) and not a_name and wording.governs(wording.EIGENVALUE, before)
        name = lone_name(tokens_of(branches(sides[0])[0]))
        if len(sides) < 2 or name.partition("_")[0] not in _SPECTRAL[:9] or name in scope.fixed():
            return False
        recent = self.document.before(statement, back=1)
        roots = wording.ROOTS.search(before) and wording.CHARACTERISTIC.search(recent)
        cue = wording.EIGENVALUE.search(before + self.document.after(statement)) or roots
        follows = name.startswith("lambda") and wording.CHARACTERISTIC.search(before)
        return bool(cue or follows)

    def spoken_of(self, sides: list[str], before: str) -> tuple[str, ...]:
        """A trace or a determinant that only the prose identifies."""
        head = head_of(sides[0]) if len(sides) > 1 else None
        cues = {"trace": wording.TRACE, "determinant": wording.DETERMINANT}
        kinds = tuple(kind for kind, cue in cues.items() if wording.governs(cue, before))
        if (
            not kinds
            or (len(sides) > 1 and head is None)
            or (len(sides) == 1 and quantity_in(sides[0]))
        ):
            return ()
        if len(sides) == 1 and not re.search(
            r"(?:\bis|\bare|\bby|equals?|trace|determinant|:|and)\s*$", before
        ):
            return ()
        if len(kinds) == 2:
            initial = head[0][0].lower() if head else ""
            gap = before[
                max(wording.TRACE.search(before).end(), wording.DETERMINANT.search(before).end()) :
            ]  # type: ignore[union-attr]
            first, second = sorted(kinds, key=lambda kind: before.lower().rfind(kind))
            if initial in ("t", "d"):
                return ("trace",) if initial == "t" else ("determinant",)
            if MARK in before[before.lower().rfind(first) : -len(gap) or None]:
                return (second,)
        return kinds

    def steps(self, scope: Scope, run: list[int]) -> Iterator[Check]:
        statement = scope.statement
        if len(run) < 2:
            return
        usable = [index for index in run if self.has_value(scope, index, len(run) == 2)]
        for sign in range(max(len(branches(statement.sides[index])) for index in run)):
            texts = [(branches(statement.sides[index]) * 2)[sign] for index in usable]
            previous = None
            for count, (index, text) in enumerate(zip(usable[1:], texts[1:], strict=True), 1):
                other = branches(statement.sides[usable[0]])[::-1]
                method = Step(texts[0], len(run) == 2, other[sign] if len(other) > 1 else "")
                label = f"step {index - run[0]} of the chain" if len(run) > 2 else "the identity"
                previous = self.check(scope, index, text, "step", label, method, previous)
                yield previous

    def has_value(self, scope: Scope, index: int, lone: bool) -> bool:
        """Whether a side is a formula, and not the name that its statement defines."""
        statement = scope.statement
        text = statement.sides[index]
        head = head_of(branches(text)[0])
        if derivative_of(tokens_of(text)):
            return False
        if head is None:
            return True
        if head[1] is None and head[0] in scope.fixed():
            return index > 0
        earlier = [
            d
            for d in self.definitions.of(head[0], statement)[:1]
            if d.statement.position < statement.position and not d.passing and not is_number(d.text)
        ]
        earlier = [d for d in earlier if (d.parameters is None) == (head[1] is None)]
        applied = bool(earlier) and head[1] is not None and head[1] != earlier[0].parameters
        return bool(earlier) and (
            applied or index > 0 or (lone and not is_number(statement.sides[-1]))
        )

    def as_directed(self, scope: Scope) -> Iterator[Check]:
        statement, directive = scope.statement, scope.orders.own
        assert directive is not None
        word, sides = directive.word, statement.sides
        if word == "rescale":
            found = self.members.get(statement)
            if found is None or found.reason:
                if directive not in self.directed and found is not None:
                    raise directive.error(f"the system that follows is skipped: {found.reason}")
                return
            if directive not in self.directed:
                self.directed.add(directive)
                for index, text in enumerate(found.texts):
                    method = partial(judge_rescaling, directive=directive, new=found, index=index)
                    own = self.context.scope(
                        found.statements[min(index, len(found.statements) - 1)], scope.orders
                    )
                    label = f"the rescaled equation for ${symbol_latex(found.variables[index])}$"
                    yield self.check(own, 0, text, "rescale", label, method)
            return
        if directive in self.directed or (
            word in STABILITY and not set(statement.relations) - {"="}
        ):
            return
        self.directed.add(directive)
        target = self.context.target(scope, None, derived=False)
        target = type(target)(tuple(filter(None, target.points)), verdicts=target.verdicts)
        explicit = [s for s in sides if not head_of(s) and not quantity_in(s) and s != "0"] or [
            sides[-1]
        ]
        if word in STABILITY:
            logic = directive.argument or ("iff" if wording.IFF.search(scope.sentence) else "if")
            method = partial(judge_stability, word=word, logic=logic, target=target)
            yield self.check(
                scope,
                0,
                self.condition(statement),
                word,
                f"the condition to be {word}".replace("be saddle", "be a saddle"),
                method,
            )
        elif word == "hopf":
            left = sides[0] if head_of(sides[0]) or len(sides) == 2 else sides[-2]
            right = explicit[-1] if head_of(sides[0]) and sides[-1] != "0" else sides[-1]
            left = explicit[-1] if sides[-1] == "0" else left
            method = partial(judge_hopf, left=left, directive=directive, target=target)
            yield self.check(scope, 0, right, word, "the Hopf threshold", method)
        elif word == "lyapunov":
            method = partial(judge_lyapunov, order=int(directive.argument or 1), target=target)
            yield self.check(scope, 0, explicit[-1], word, "the Lyapunov coefficient", method)
        else:
            equation = len(sides) == 2 and len(explicit) == 2
            text = f"{sides[0]} - ({sides[1]})" if equation else explicit[-1]
            method = partial(judge_polynomial, directive=directive)
            yield self.check(scope, 0, text, word, "the equilibrium polynomial", method)

    def condition(self, statement: Statement) -> str:
        """The inequality, with those that only "and", "or" or a comma joins to it."""
        document = self.document
        text, last = _inequality(statement), statement
        for other in document.between(last.position + 1, document.end(document.sentences, last)):
            joint = re.fullmatch(
                r"[\s,;]*(and|or)?[\s,;]*", document.prose[last.position + 1 : other.position]
            )
            if joint is None or not set(other.relations) - {"="}:
                break
            text += rf" \text{{ {joint[1] or 'and'} }} {_inequality(other)}"
            last = other
        return text


def _inequality(statement: Statement) -> str:
    """Of s > s_H = a/b, the part s > a/b."""
    runs = list(equal_sides(statement))
    sides = [
        statement.sides[next((i for i in run[::-1] if not head_of(statement.sides[i])), run[0])]
        for run in runs
    ]
    signs = ["", *(statement.relations[run[0] - 1] for run in runs[1:])]
    return " ".join(f"{sign} {side}" for sign, side in zip(signs, sides, strict=True)).strip()
