"""One pass over the statements, which hands each to the finder that knows its kind."""

from __future__ import annotations

from collections.abc import Iterator

from cas.audit.finding.chains import step_checks
from cas.audit.finding.context import Context
from cas.audit.finding.directed import DirectedFinder
from cas.audit.finding.linear import LinearFinder, lists_eigenvalues
from cas.audit.finding.points import PointFinder
from cas.audit.judging.checks import Check
from cas.audit.reading.definitions import Definitions, equal_sides
from cas.audit.reading.directives import DIRECTED, Orders
from cas.audit.reading.document import Statement
from cas.audit.reading.mentions import points_in
from cas.audit.reading.scope import Scope
from cas.audit.reading.systems import Found


def survey(
    definitions: Definitions, systems: list[Found], orders: dict[Statement, Orders]
) -> dict[Statement, list[Check]]:
    """The checks of each statement. A skipped one is still read, for what it names."""
    context = Context(definitions, systems)
    points, linear, directed = PointFinder(context), LinearFinder(context), DirectedFinder(context)

    def claims(scope: Scope) -> Iterator[Check]:
        statement, word = scope.statement, scope.orders.word
        in_system = statement in context.members
        if word in DIRECTED:
            yield from directed.checks(scope)
        elif not in_system and (pairs := points_in(statement)) and not lists_eigenvalues(scope):
            yield from points.checks(scope, pairs)
        else:
            for run in equal_sides(statement):
                found = [] if in_system or word == "identity" else list(linear.checks(scope, run))
                yield from found or step_checks(context, scope, run)
            yield from points.by_coordinates(scope)

    checks = {}
    document = definitions.document
    for statement in document.statements:
        # Most mathematics in running text is a lone letter, which claims nothing.
        if (
            statement.relations
            or len(statement.sides[0]) > 1
            or "igen" in document.before(statement)
        ):
            found = list(claims(context.scope(statement, orders[statement])))
            if found and not orders[statement].skipped:
                checks[statement] = found
    return checks
