"""The formulas that a directive identifies."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from cas.audit.finding.context import Context
from cas.audit.judging.checks import Check
from cas.audit.judging.directed import (
    judge_hopf,
    judge_lyapunov,
    judge_polynomial,
    judge_stability,
)
from cas.audit.judging.rescaling import judge_rescaling
from cas.audit.judging.sites import Target
from cas.audit.reading import wording
from cas.audit.reading.definitions import equal_sides, head_of
from cas.audit.reading.directives import STABILITY, Directive
from cas.audit.reading.document import Statement
from cas.audit.reading.mentions import quantity_in
from cas.audit.reading.scope import Scope
from cas.notation.names import symbol_latex

_CONDITIONS = {"stable": "stability", "unstable": "instability", "saddle": "a saddle"}


class DirectedFinder:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.done: set[Directive] = set()

    def checks(self, scope: Scope) -> Iterator[Check]:
        """A directive covers a whole display, and is spent on the first statement that suits it."""
        statement, directive = scope.statement, scope.orders.own
        assert directive is not None
        if directive.word == "rescale":
            suits = statement in self.context.members
        else:
            suits = directive.word not in STABILITY or bool(set(statement.relations) - {"="})
        if suits and directive not in self.done:
            self.done.add(directive)
            if directive.word == "rescale":
                yield from self._rescaled(scope, directive)
            else:
                yield self._check(scope, directive)

    def _rescaled(self, scope: Scope, directive: Directive) -> Iterator[Check]:
        found = self.context.members[scope.statement]
        if found.reason:
            raise directive.error(f"the system that follows is skipped: {found.reason}")
        for index, text in enumerate(found.texts):
            own = self.context.scope(found.statements[-index], scope.orders)
            label = f"the rescaled equation for ${symbol_latex(found.variables[index])}$"
            method = partial(judge_rescaling, directive=directive, new=found, index=index)
            yield self.context.check(own, text, "rescale", label, method)

    def _check(self, scope: Scope, directive: Directive) -> Check:
        word, sides = directive.word, scope.statement.sides
        named = self.context.target(scope, None, derived=False)
        target = Target(tuple(filter(None, named.points)), verdicts=named.verdicts)
        explicit = [s for s in sides if not (head_of(s) or quantity_in(s) or s == "0")]
        text = explicit[-1] if explicit else sides[-1]
        if word in STABILITY:
            logic = directive.argument or ("iff" if wording.IFF.search(scope.sentence) else "if")
            text, label = _condition(scope), f"the condition for {_CONDITIONS[word]}"
            method = partial(judge_stability, word=word, logic=logic, target=target)  # type: ignore[arg-type]
        elif word == "hopf":
            left, text = (text, "0") if sides[-1] == "0" else (sides[0], text)
            label = "the Hopf threshold"
            method = partial(judge_hopf, left=left, directive=directive, target=target)
        elif word == "lyapunov":
            label = "the Lyapunov coefficient"
            method = partial(judge_lyapunov, order=int(directive.argument or 1), target=target)
        else:
            text = f"{sides[0]} - ({sides[1]})" if len(sides) == len(explicit) == 2 else text
            label = "the equilibrium polynomial"
            method = partial(judge_polynomial, directive=directive)
        return self.context.check(scope, text, word, label, method)


def _condition(scope: Scope) -> str:
    """The inequality, with those that only "and", "or" or a comma joins to it."""
    document, last = scope.document, scope.statement
    text = _inequality(last)
    for other in document.between(last.position + 1, document.end(document.sentences, last)):
        between = document.prose[last.position + 1 : other.position]
        joint = re.fullmatch(r"[\s,;]*(and|or)?[\s,;]*", between)
        if joint is None or not set(other.relations) - {"="}:
            break
        text += rf" \text{{ {joint[1] or 'and'} }} {_inequality(other)}"
        last = other
    return text


def _inequality(statement: Statement) -> str:
    """Of s > s_H = a/b, the part s > a/b."""
    pieces = []
    for run in equal_sides(statement):
        explicit = [index for index in run if not head_of(statement.sides[index])]
        pieces += [statement.relations[run[0] - 1]] if run[0] else []
        pieces.append(statement.sides[explicit[-1] if explicit else run[0]])
    return " ".join(pieces)
