"""Conditions rewritten to be read: the same on the domain, without what the domain implies."""

from __future__ import annotations

import sympy as sp
from sympy.logic.boolalg import Boolean

from cas.algebra.domain import Domain
from cas.algebra.rational import factor

_MOST_RELATIONS_TO_PRUNE = 40


def simplify_condition(condition: Boolean, domain: Domain) -> Boolean:
    """Drops factors of known sign, cases that never occur and conjuncts that the rest implies.

    >>> a, b = sp.symbols("a b")
    >>> simplify_condition((-a * (b - 1) < 0) | (a**2 + b**2 < 0), Domain.positive(a))
    b - 1 > 0
    """
    condition = sp.S(condition).to_nnf(simplify=False)
    relations = condition.atoms(sp.core.relational.Relational)
    condition = condition.xreplace({r: _relation(r, domain) for r in relations})
    if len(relations) > _MOST_RELATIONS_TO_PRUNE:
        return condition
    return _pruned(condition, domain)


def _relation(relation: Boolean, domain: Domain) -> Boolean:
    sign, kept = 1, []
    for part in sp.Mul.make_args(factor(relation.lhs - relation.rhs)):
        known = domain.evident_sign(part)
        if known is None:
            kept.append(part)
        else:
            sign *= known
    operator = relation.rel_op if sign > 0 else relation.reversed.rel_op
    return sp.Rel(sp.Mul(*kept), 0, operator, evaluate=sp.Mul(*kept).is_Rational)


def _pruned(condition: Boolean, domain: Domain) -> Boolean:
    if isinstance(condition, sp.Or):
        possible = [
            c for c in condition.args if domain.exists(c, thorough=False).truth is not False
        ]
        return sp.Or(*(_pruned(case, domain) for case in possible))
    if not isinstance(condition, sp.And):
        return condition
    parts = sorted(condition.args, key=lambda part: (-sp.count_ops(part), str(part)))
    for part in list(parts):
        others = [other for other in parts if other is not part]
        if domain.exists(sp.And(*others, sp.Not(part)), thorough=False).truth is False:
            parts = others
    plain = domain.where(*(part for part in parts if part.is_Relational))
    return sp.And(*(part if part.is_Relational else _pruned(part, plain) for part in parts))
