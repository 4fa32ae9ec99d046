"""The order and the Lyapunov coefficients of a weak focus at an algebraic point."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from flint import arb

from cas.algebra.number_fields import AlgebraicPoint, coordinate, unit
from cas.algebra.polynomials import Polynomial
from cas.dynamics.exact_field import ExactField
from cas.dynamics.lyapunov.arithmetic import Numbers
from cas.dynamics.lyapunov.balls import enclosed_coefficients
from cas.dynamics.lyapunov.exact import expand
from cas.dynamics.lyapunov.jets import companion
from cas.dynamics.lyapunov.recurrence import focus_quantities


def _quantity(field: ExactField, order: int, coordinates: Sequence[Any]) -> Any:
    numbers = Numbers(unit(coordinates))
    turning = companion(numbers, *field.taylor(coordinates, 2 * order + 1))
    return focus_quantities(numbers, turning, order, cut=2 * order + 2)[-1]


def focus_order(field: ExactField, point: AlgebraicPoint, orders: range) -> int | None:
    """The first of these orders whose Lyapunov quantity is not zero; the earlier ones must be."""
    return next((k for k in orders if point.sign(partial(_quantity, field, k))), None)


def leading_coefficient(field: ExactField, point: AlgebraicPoint, order: int) -> arb:
    """Kuznetsov's l_order at a weak focus of that order, to 60 digits."""
    bits = 512
    while point.rough(partial(_quantity, field, order), bits).rel_accuracy_bits() < 400:
        bits *= 2
    while True:
        x, y, *rest = (point.ball(coordinate(i), bits) for i in range(len(field.space.unknowns)))
        values = dict(zip(field.system.parameters, rest, strict=True))
        value = enclosed_coefficients(field.system, (x, y), values, order, digits=60)[-1]
        if value.rel_accuracy_bits() > 200:
            return value
        bits *= 2


def first_quantity_numerator(field: ExactField) -> Polynomial:
    """A polynomial that vanishes at a Hopf point exactly when l_1 does."""
    context, one = field.ring.context, field.ring.one
    sides = [(side, one) for side in field.polynomial_field]
    (quantity,) = expand(sides, [(context.gen(0), one), (context.gen(1), one)], 1).quantities()
    return context.from_dict(quantity.polynomial.to_dict()) if quantity else 0 * one
