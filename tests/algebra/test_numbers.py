import pickle

import mpmath
import pytest
import sympy as sp

from cas.algebra.crosscheck import crosscheck, recorded
from cas.algebra.numbers import algebraic_number, exact_sign, holds_at_point, real_roots
from cas.algebra.numeric import decimal, truth_value
from cas.errors import CheckFailed

x, y = sp.symbols("x y")


def test_roots_are_sympys_in_the_same_order():
    polynomial = (x**5 - 4 * x + 2) * (x**3 - 3 * x + 1) * (3 * x - 1) ** 2
    theirs = sorted(set(sp.Poly(polynomial).real_roots()), key=float)
    ours = real_roots(polynomial, x)
    assert [sp.sympify(str(root)).evalf(30) for root in ours] == [r.evalf(30) for r in theirs]
    assert pickle.loads(pickle.dumps(ours)) == ours


def test_roots_closer_than_any_double():
    low, high = real_roots((x**3 - 2) * (x**3 - 2 - sp.Rational(1, 10**200)), x)
    assert exact_sign(high - low) == 1
    assert exact_sign(low**3 - 2) == 0


def test_algebraic_coefficients_exclude_the_conjugates_roots():
    expected = [(-1 + side * (1 + 0.4 * 2**0.5) ** 0.5) / 2 for side in (-1, 1)]
    found = real_roots(x**2 + x - sp.sqrt(2) / 10, x)
    assert [float(root) for root in found] == pytest.approx(expected)


def test_cardanos_sum_of_real_cube_roots_is_one():
    total = sp.cbrt(2 + sp.sqrt(5)) + sp.Pow(2 - sp.sqrt(5), sp.Rational(1, 3), evaluate=False)
    assert algebraic_number(total) == 1


def test_a_condition_has_no_meaning_at_a_pole_or_under_a_negative_root():
    zero = {x: sp.S.Zero}
    assert holds_at_point(1 / x > 0, zero) is None
    assert holds_at_point(sp.Eq(x, 0) | (1 / x > 0), zero) is True
    assert holds_at_point(sp.sqrt(x - 1) > 0, zero) is None


def test_a_root_of_a_cancelling_zero_has_a_value():
    root = real_roots(x**3 - x - 1, x)[0]
    assert decimal(1 + sp.sqrt(x**3 - x - 1), {x: root}) == "1"
    with mpmath.workdps(50):
        assert truth_value(sp.Eq(x**3 - x - 1, 0), {x: root}) is True
        assert truth_value(x**3 - x - 1 + sp.Rational(1, 10**30) > 0, {x: root}) is True


def test_the_crosscheck_sees_an_error_in_the_fortieth_digit():
    with pytest.raises(CheckFailed, match="squaring"):
        crosscheck("squaring", [x**2 * (1 + sp.Rational(1, 10**40))], lambda at: [at[x] ** 2])
    with pytest.raises(CheckFailed):
        crosscheck("nothing", [0], lambda at: [at[x] / 10**200], uses=[x])


def test_the_crosscheck_survives_cancellation():
    with recorded() as checks:
        crosscheck("a", [x], lambda at: [(at[x] + mpmath.mpf(10) ** 90) - mpmath.mpf(10) ** 90])
        crosscheck("b", [0], lambda at: [(at[x] / 3 + 1) * 3 - at[x] - 3], uses=[x])
    assert [check.route for check in checks] == ["a", "b"]
