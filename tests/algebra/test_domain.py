import random
from itertools import islice, product

import pytest
import sympy as sp

from cas import Domain
from cas.algebra.conditions import simplify_condition
from cas.algebra.numbers import holds_at_point

a, b, c, x, y = sp.symbols("a b c x y")
RELATIONS = [sp.Gt, sp.Ge, sp.Lt, sp.Le, sp.Eq, sp.Ne]


def random_relation(draw):
    terms = draw.sample([a, b, a * b, a**2, b**2, a * b**2, sp.S.One], 3)
    return draw.choice(RELATIONS)(sum(draw.choice([-2, -1, 1, 3]) * term for term in terms), 0)


@pytest.mark.parametrize("seed", range(60))
def test_decisions_agree_with_a_grid_and_witnesses_with_sympy(seed):
    draw = random.Random(seed)
    bounds = draw.sample([a > 0, b >= 0, a < 1, b < 2 * a, a <= b + 1, a * b < 2], 3)
    domain = Domain(*bounds, random_relation(draw))
    question = draw.choice([sp.And, sp.Or])(random_relation(draw), random_relation(draw))
    decision, both = domain.exists(question), domain.condition & question
    if decision.truth:
        at = domain.extended(decision.witness, a, b)
        numbers = {symbol: sp.sympify(str(value)).evalf(60) for symbol, value in at.items()}
        signs = {
            r: r.func(sp.sign((r.lhs - r.rhs).xreplace(numbers).evalf(50, chop=1e-40)), 0)
            for r in both.atoms(sp.Rel)
        }
        assert both.xreplace(signs)
    else:
        assert decision.truth is False
        grid = [sp.Rational(k, 4) for k in range(-6, 10)]
        assert not any(both.xreplace({a: p, b: q}) for p, q in product(grid, grid))


def test_the_branch_of_a_root_matters():
    quadratic = Domain(sp.Eq(x**2 - b * x + c, 0), b**2 > 4 * c)
    larger = (b + sp.sqrt(b**2 - 4 * c)) / 2
    assert quadratic.where(2 * x > b).vanishes(x - larger).truth is True
    assert quadratic.where(2 * x < b).vanishes(x - larger).truth is False
    assert quadratic.vanishes(x - larger).truth is False
    assert Domain().vanishes(sp.sqrt(a**2) - a).witness[a] < 0
    assert Domain(a > 0).vanishes(sp.sqrt(a**2) - a).truth is True


def test_one_radicand_in_two_spellings():
    difference = sp.sqrt(4 * (a - b) ** 2 + 4 * c) - 2 * sp.sqrt(a**2 - 2 * a * b + b**2 + c)
    assert Domain().vanishes(difference).truth is True


def test_an_identity_must_hold_on_every_component():
    cross = Domain(sp.Eq(a * b, 0))
    assert cross.vanishes(a).truth is False
    assert cross.vanishes(b).truth is False
    # Solving for x divides by a, and so loses the plane a = b = 0.
    surface = Domain(sp.Eq(a * x, b), sp.Eq(a * y, b))
    assert surface.vanishes(x - y).witness[a] == 0


def test_two_curves_with_no_linear_equation():
    domain = Domain(sp.Eq(x**2 + y**2, 4), sp.Eq(x**2 * y**2, 1), x > y, y > 0)
    assert domain.vanishes((x + y) ** 2 - 6).truth is True
    (point,) = domain.points()
    assert float(point[x]) == pytest.approx((6**0.5 + 2**0.5) / 2)


def test_a_counterexample_at_a_single_irrational_point():
    decision = Domain(a > 0).holds((a**2 - 2) ** 2 + (b - a) ** 2 > 0)
    assert decision.witness == {a: sp.sqrt(2), b: sp.sqrt(2)}


def test_a_thin_domain_has_points():
    thin = Domain(a > 0, b > a, b < a * (1 + sp.Rational(1, 10**12)), a > 12345)
    points = list(islice(thin.points(), 1))
    assert points
    assert holds_at_point(thin.condition, points[0])


def test_an_empty_domain_is_known_to_be_empty():
    assert Domain(a > 0, -a >= 0).exists().truth is False
    assert Domain(a**2 + b**2 < 2 * a * b).exists().truth is False


def test_a_decision_is_never_taken_for_a_bool():
    with pytest.raises(TypeError, match="three values"):
        bool(Domain().holds(a > 0))


def test_a_simplified_condition_is_equivalent_on_the_domain():
    domain = Domain.positive(a, b).where(a < 1)
    condition = ((a - 1) * (b - 2) / (a + b) > 0) & (b < 5) | sp.Eq(a * b + 1, 0)
    assert simplify_condition(condition, domain) == (b - 2 < 0)


def test_a_union_of_cases_is_minimised():
    spread = b**2 - 4 * c
    cases = [relation(b, 0) & (c < 0) & (spread > 0) for relation in (sp.Gt, sp.Eq, sp.Lt)]
    assert simplify_condition(sp.Or(*cases), Domain()) == (c < 0)


def test_solving_an_equation_keeps_the_sign_that_allowed_it():
    # x > 0 follows only from the conditions on y, which is the variable solved for.
    assert Domain(sp.Eq(x * y, 1), x > y, y > 0).exists(x < 0).truth is False
