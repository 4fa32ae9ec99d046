import random

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from cas import Domain, root_counts
from cas.algebra.descartes import constant_count, low_degree_counts, most_variations
from cas.algebra.numbers import holds_at_point

x, a, b, c, d, e = sp.symbols("x a b c d e")
INTERVALS = [(0, 2), (-1, sp.oo), (-sp.oo, 1), (-3, -1)]
small = st.integers(-3, 3)


def sympy_count(polynomial, low, high):
    return sum(bool(low < root) and bool(root < high) for root in {*sp.real_roots(polynomial, x)})


def terms_of(polynomial):
    return sp.Poly(polynomial, x).all_coeffs()[::-1]


@settings(derandomize=True, deadline=None, max_examples=120)
@given(st.lists(small, max_size=3), st.lists(small, max_size=2), st.sampled_from(INTERVALS))
def test_descartes_agrees_with_sympy_on_repeated_and_complex_roots(roots, tail, interval):
    rest = x ** len(tail) + sum(k * x**power for power, k in enumerate(tail))
    polynomial = sp.expand(rest * sp.prod(2 * x - root for root in roots))
    low, high = map(sp.S, interval)
    if not polynomial.has(x):
        return
    expected = sympy_count(polynomial, low, high)
    assert constant_count(terms_of(polynomial), low, high, Domain()) in (None, expected)
    if cases := low_degree_counts(terms_of(polynomial), low, high, Domain()):
        assert [count for count, case in cases.items() if case] == [expected]
    assert list(root_counts(polynomial, x, Domain(), low, high)) == [expected]


@pytest.mark.parametrize("last", [1, -1])
def test_the_cases_of_a_cubic_in_five_parameters_partition_the_domain(last):
    cubic = a * x**3 + b * x**2 + c * x + last * d
    domain = Domain.positive(a, d).where(e > 0, last * cubic.subs(x, e) > 0)
    counts = root_counts(cubic, x, domain, low=e)
    assert list(counts) == ([0, 1, 2] if last > 0 else [1, 2, 3])
    draw, seen = random.Random(0), set()
    for _ in range(150):
        planted = terms_of(sp.prod(x - draw.randint(-2, 4) for _ in range(3)) + draw.randint(-1, 1))
        point = {d: last * planted[0], c: planted[1], b: planted[2], a: sp.S.One, e: sp.S.Half}
        if holds_at_point(domain.condition, point):
            found = [count for count, case in counts.items() if holds_at_point(case, point)]
            assert found == [sympy_count(cubic.subs(point), point[e], sp.oo)]
            seen.update(found)
    assert seen == set(counts)


def test_roots_outside_the_interval_settle_the_count_inside():
    cubic = a * (x + b) * (x - c) ** 2 - d * x * (e - x) * (x + 1)
    domain = Domain.positive(a, b, c, d, e).where(c < e)
    counts = [root_counts(cubic, x, domain, *ends) for ends in ((0, c), (c, e), (0, sp.oo))]
    assert counts == [{1: True}, {1: True}, {2: True}]


def test_a_root_at_an_end_is_not_counted():
    assert root_counts(x * (x - a) * (x - 2 * a), x, Domain.positive(a), 0, 2 * a) == {1: True}


def test_sturm_gives_the_cases_of_a_quartic():
    counts = root_counts(x**4 - 2 * x**2 + a, x, Domain(), -2, 2)
    found = {k: [n for n, case in counts.items() if case.subs(a, k)] for k in (-9, -1, 0, 1, 2)}
    assert found == {-9: [0], -1: [2], 0: [3], 1: [2], 2: [0]}


def test_an_unknown_sign_may_go_either_way():
    assert [most_variations(s) for s in ([], [None] * 3, [1, None, None, 1], [1, 0, 1])] == [
        0,
        2,
        2,
        0,
    ]
