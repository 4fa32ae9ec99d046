import pytest
import sympy as sp

from cas import Domain, System
from cas.dynamics.scaling import fewest_parameters

x, y, a, b, c, d, e, k, q, r, s, E, K = sp.symbols("x y a b c d e k q r s E K")


def positive(f, g):
    return System((x, y), (f, g), Domain.positive(*System((x, y), (f, g)).parameters))


@pytest.mark.parametrize(
    ("f", "g", "count"),
    [
        (a * x - b * x * y, c * x * y - d * y, 1),
        (r * x * (1 - x / K) - q * x * y / (x + a), s * y * (1 - y / (b * x)), 3),
        (r * x * (1 - x / K) - q * x * y / (x + a), s * y * (1 - y / (b * x + c)), 4),
        (a * k - (b * c + d) * x + e * x**2 * y, b * c * x - e * x**2 * y, 2),
        (r * x - q * E * x, -y, 2),
        (a - (b + 1) * x + x**2 * y, b * x - x**2 * y, 2),
        (y, -a * x - b * x**3, 0),
    ],
)
def test_the_scaled_system_is_the_model_with_the_known_number_of_parameters(f, g, count):
    system = positive(f, g)
    scaling = fewest_parameters(system)
    assert len(scaling.system.parameters) == len(scaling.groups) == count
    old = {
        v: unit * w
        for v, unit, w in zip((x, y), scaling.units, scaling.system.variables, strict=True)
    }
    at = {
        symbol: (n + 2) ** 2
        for n, symbol in enumerate((*system.parameters, *scaling.system.variables))
    }
    for side, unit, scaled in zip(system.field, scaling.units, scaling.system.field, strict=True):
        assert (side.xreplace(old) * scaling.time / unit - scaled.xreplace(scaling.groups)).subs(
            at
        ) == 0


def test_a_parameter_of_unknown_sign_is_never_divided_by():
    assert fewest_parameters(System((x, y), (a * x, b * y), Domain(b > 0))).removed == (b,)
    assert fewest_parameters(System((x, y), (a * x, b * y))).removed == ()


def test_only_conditions_that_scale_are_carried_over():
    system = positive(x * (K - x) / (x + a), -y).where(a < K, a < 1, x >= 0)
    scaling = fewest_parameters(system)
    back = {c.xreplace(scaling.groups) for c in scaling.system.domain.conditions}
    at = {a: 2, K: 3, scaling.system.variables[0]: 1}
    assert all(c.subs(at) for c in back)
    assert not all(c.subs(at | {a: 4}) for c in back)


def test_new_names_avoid_the_old():
    u, v, p1 = sp.symbols("u v p_1")
    scaling = fewest_parameters(System((u, v), (p1 * u, a * v), Domain.positive(p1, a)))
    assert not {u, v, p1, a} & {*scaling.system.variables, *scaling.groups}
