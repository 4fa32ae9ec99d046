"""Cardano's and Ferrari's formulas against planted roots, exact substitution and mpmath."""

import mpmath
import pytest
import sympy as sp
from hypothesis import example, given, settings
from hypothesis import strategies as st

from cas.algebra.domain import Domain
from cas.algebra.numbers import holds_at_point
from cas.algebra.numeric import decimal
from cas.algebra.radicals.cardano import Cardano
from cas.algebra.radicals.cases import Case, Names, Root
from cas.algebra.radicals.ferrari import Ferrari
from cas.algebra.radicals.solve import Solution, roots_in_radicals
from cas.algebra.rational import coefficient_list
from cas.errors import CheckFailed, InputError, Undecided

x, u, P, Q, R, a, b = sp.symbols("x u P Q R a b")
COEFFICIENTS = sp.symbols("k_0:4")
GENERAL = {
    n: roots_in_radicals(x**n + sum(k * x**i for i, k in enumerate(COEFFICIENTS[:n])), x)
    for n in (2, 3, 4)
}
quick = settings(derandomize=True, deadline=None, max_examples=25, database=None)
fractions = st.fractions(-5, 5, max_denominator=7).map(sp.Rational)


def solved(polynomial):
    """Through the formulas for general coefficients, specialised afterwards."""
    *terms, _ = coefficient_list(polynomial, x)
    solution, point = GENERAL[len(terms)], dict(zip(COEFFICIENTS, terms, strict=False))
    holding = [c for c in solution.cases if holds_at_point(c.expand(c.condition), point)]
    assert len(holding) == 1
    return solution.at(point)


def assert_real_roots(case, planted):
    found = [r for r in case.roots if r.imaginary is None]
    values = sorted(
        sp.Rational(decimal(r.value, digits=120)) for r in found for _ in range(r.multiplicity)
    )
    assert len(values) == len(planted)
    for value, root in zip(values, sorted(planted), strict=True):
        assert abs(value - root) < sp.Rational(1, 10**110)


EXAMPLES = {
    3: {
        "a pure cube": (x - 1) ** 3 + 2,
        "a triple root": (x + 2) ** 3,
        "one real root": x**3 + x**2 + 5 * x + 3,
        "a double root": (x - 3) ** 2 * (x + 1),
        "three real roots": x**3 - 2 * x**2 - 5 * x + 1,
    },
    4: {
        "two real roots, of the first factor, pure resolvent": x**4 + 6 * x**2 + x - 3,
        "two real roots, of the second factor, pure resolvent": x**4 + 6 * x**2 - x - 3,
        "a triple root": (x - 1) ** 3 * (x + 2),
        "two real roots, of the first factor": x**4 + x - 1,
        "two real roots, of the second factor": x**4 - x - 1,
        "a double and two simple real roots": (x - 1) ** 2 * (x**2 - 3),
        "a double root, the only real one": (x - 1) ** 2 * (x**2 + 3),
        "four real roots": x**4 + x**3 - 7 * x**2 + x + 1,
        "no real root": x**4 + x + 1,
        "biquadratic, two real roots": (x - 1) ** 4 + (x - 1) ** 2 - 1,
        "biquadratic, four real roots": x**4 - 10 * x**2 + 1,
        "biquadratic, imaginary roots": x**4 + 10 * x**2 + 1,
        "biquadratic, two double roots": (x**2 - x - 1) ** 2,
        "biquadratic, a double imaginary pair": (x**2 + x + 1) ** 2,
        "biquadratic, a double and two simple real roots": x**4 - 2 * x**2,
        "biquadratic, a double root, the only real one": x**4 + 2 * x**2,
        "biquadratic, a fourfold root": (x - 3) ** 4,
        "biquadratic, no real root": x**4 - x**2 + 1,
    },
}


@pytest.mark.parametrize("degree", [3, 4])
def test_every_case_has_an_example(degree):
    assert {case.name for case in GENERAL[degree].cases} == set(EXAMPLES[degree])


@pytest.mark.parametrize(("name", "polynomial"), [p for d in EXAMPLES.values() for p in d.items()])
def test_each_case_agrees_with_sympys_own_isolation(name, polynomial):
    case = solved(polynomial)
    assert case.name == name
    assert_real_roots(case, [sp.Rational(str(r.evalf(125))) for r in sp.real_roots(polynomial)])
    # Plain SymPy takes principal roots, and must get the same numbers.
    for root in case.roots:
        z = root.value + sp.I * (root.imaginary or 0)
        assert abs(polynomial.xreplace({x: z.evalf(60)}).evalf(60)) < 1e-50


@pytest.mark.parametrize("case", list(Cardano(P, Q).cases(Names())), ids=lambda case: case.name)
def test_the_cubic_factors_exactly(case):
    cubic, domain = Cardano(P, Q), Domain(case.expand(case.condition))
    if case.name == "three real roots":
        cosine, phi = sp.symbols("cosine phi")
        root = cubic.trigonometric(phi, 0).xreplace({sp.cos(phi / 3): cosine})
        tripled = sp.Eq(sp.chebyshevt(3, cosine), cubic.cosine)
        assert domain.where(tripled).vanishes(cubic.polynomial(root)).truth
        assert domain.holds(cubic.cosine**2 < 1).truth
    else:
        product = case.expand(sp.Mul(*(root.divisor(x) for root in case.roots)))
        for term in coefficient_list(sp.expand(product - cubic.polynomial(x)), x):
            assert domain.vanishes(term).truth


def test_the_quartic_factors_exactly_at_a_root_of_the_resolvent():
    quartic = Ferrari(P, Q, R)
    one, other = quartic.quadratics(x, u)
    assert sp.expand(one * other - quartic.polynomial(x) - quartic.resolvent(u) / (8 * u)) == 0
    parts = zip((one, other), quartic.centres(u), quartic.discriminants(u), strict=True)
    for factor, centre, spread in parts:
        assert sp.expand(factor.subs(x, centre + sp.sqrt(spread) / 2)) == 0


@pytest.mark.parametrize(
    "case",
    [c for c in Ferrari(P, Q, R).cases(Names()) if sp.Symbol("u") not in dict(c.definitions)],
    ids=lambda case: case.name,
)
def test_the_degenerate_quartics_factor_exactly(case):
    product = case.expand(sp.Mul(*(root.divisor(x) for root in case.roots)))
    domain = Domain(case.expand(case.condition))
    assert domain.exists().truth
    for term in coefficient_list(sp.expand(product - Ferrari(P, Q, R).polynomial(x)), x):
        assert domain.vanishes(term).truth


@quick
@given(st.lists(fractions, min_size=2, max_size=4))
def test_planted_real_roots(roots):
    assert_real_roots(solved(sp.Mul(*(x - root for root in roots))), roots)


@quick
@given(fractions, st.lists(fractions, min_size=1, max_size=2), st.integers(3, 60), st.booleans())
@example(0, [1], 4, True)
def test_nearly_repeated_roots(centre, others, exponent, real):
    gap = sp.Rational(1, 10**exponent)
    close = (x - centre) ** 2 + (-1 if real else 1) * gap**2
    case = solved(close * sp.Mul(*(x - root for root in others)))
    assert_real_roots(case, others + ([centre - gap, centre + gap] if real else []))


@pytest.mark.parametrize("exponent", [5, 40])
def test_clusters_and_nearly_biquadratic_quartics(exponent):
    e = sp.Rational(1, 10**exponent)
    for roots in ([1, 1 + e, 1 + 3 * e], [2, 2 + e, 2 + 3 * e, 2 + 7 * e], [-2, -1, 1, 2 + e]):
        assert_real_roots(solved(sp.Mul(*(x - root for root in roots))), roots)
    assert solved(x**4 + e * x - 1).name == "two real roots, of the first factor"


@quick
@given(st.lists(st.integers(-4, 4), min_size=3, max_size=4))
def test_small_integer_coefficients_meet_many_degenerate_cases(terms):
    polynomial = x ** len(terms) + sum(term * x**k for k, term in enumerate(terms))
    expected = [sp.Rational(str(root.evalf(125))) for root in sp.real_roots(polynomial)]
    assert_real_roots(solved(polynomial), expected)
    assert_real_roots(roots_in_radicals(polynomial, x).at(), expected)


def test_a_leading_coefficient_may_vanish():
    solution = roots_in_radicals(a * x**3 + b * x**2 - 4, x)
    assert solution.at({a: 0, b: 1}).real_roots == (-2, 2)
    assert solution.at({a: 0, b: 0}).roots == ()
    assert solution.at({a: 4, b: 0}).real_roots == (1,)


def test_a_domain_leaves_cases_out():
    cases = roots_in_radicals(x**3 + a * x - b, x, Domain.positive(a, b)).cases
    assert [case.name for case in cases] == ["one real root"]


def test_names_avoid_the_problems_own_symbols():
    solution = roots_in_radicals(x**3 + P * x**2 + Q, x)
    assert not {P, Q} & {name for case in solution.cases for name, _ in case.definitions}
    assert_real_roots(solution.at({P: -3, Q: 4}), [-1, 2, 2])


def test_algebraic_coefficients():
    case = roots_in_radicals(x**3 - a * x - 1, x).at({a: sp.sqrt(2)})
    with mpmath.workdps(40):
        expected = mpmath.findroot(lambda t: t**3 - mpmath.sqrt(2) * t - 1, 1.5)
        assert decimal(case.real_roots[0], digits=25) == mpmath.nstr(expected, 25)


@pytest.mark.parametrize("constant", [2, sp.sqrt(2)])
@pytest.mark.parametrize("error", [sp.Rational(1, 10**45), None])
def test_a_wrong_or_missing_root_fails_the_check(constant, error):
    roots = [Root(sp.sqrt(constant)), *([Root(error - sp.sqrt(constant))] if error else [])]
    with pytest.raises(CheckFailed):
        Solution(x**2 - constant, x, (Case("wrong", sp.true, tuple(roots)),)).at()


def test_what_is_refused():
    with pytest.raises(Undecided, match="degree of 5"):
        roots_in_radicals(x**5 - a, x)
    with pytest.raises(Undecided, match="not a polynomial"):
        roots_in_radicals(1 / x - a, x)
    with pytest.raises(InputError, match="a has no value"):
        roots_in_radicals(x**2 - a, x).at()
    with pytest.raises(Undecided, match="zero or undefined"):
        roots_in_radicals(a * x**2 - a, x).at({a: 0})
