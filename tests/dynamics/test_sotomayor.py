import random

import pytest
import sympy as sp

from cas import Domain, InputError, System, Undecided
from cas.algebra.numbers import exact_sign, real_roots
from cas.dynamics.sotomayor import sotomayor

x, y, m, a = sp.symbols("x y m a")


def disguised(reduced, seed):
    """u' = reduced, w' = -w, seen through a bend, a drift with m and a linear map."""
    draw = random.Random(seed)
    k = [draw.choice([-3, -2, -1, 1, 2, 3]) for _ in range(7)]
    X, Y = x + k[0] * y, k[1] * x + (k[0] * k[1] + 1) * y
    w = Y + k[2] * X**2 + k[3] * m + k[4] * m * X
    u = X + k[5] * m + k[6] * w**2
    new = sp.Matrix([u, w])
    field = new.jacobian([x, y]).adjugate() * sp.Matrix([reduced.subs(x, u), -w])
    return System((x, y), tuple(field))  # the map's determinant is 1


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("reduced", "kind"),
    [
        (m - x**2, "fold"),
        (m * x - x**2, "transcritical"),
        (m**2 - x**2, "transcritical"),
        (m * x - x**3, "pitchfork"),
        (m**2 + x**2, None),
        (m - x**3, None),
        (m * x - x**4, None),
    ],
)
def test_a_planted_normal_form_is_recognised(reduced, kind, seed):
    assert sotomayor(disguised(reduced, seed), (0, 0), m, {m: 0}).kind == kind


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pitchfork_keeps_its_direction(sign):
    point = sotomayor(disguised(m * x + sign * x**3, 4), (0, 0), m, {m: 0})
    assert (point.mixed, sp.sign(point.cubic)) == (1, sign)


def test_the_textbook_quantities_alone_would_be_misled():
    isola = sotomayor(System((x, y), ((x + m) ** 2 + m**2, -y)), (0, 0), m, {m: 0})
    assert (isola.transversality, isola.mixed, isola.quadratic, isola.kind) == (0, 2, 2, None)
    bent = sotomayor(System((x, y), (m * x + x**3 - 2 * x * y, x**2 - y)), (0, 0), m, {m: 0})
    assert (bent.w.dot(bent.form(*[bent.v] * 3)), bent.cubic) == (6, -6)


def test_the_kind_depends_on_a_parameter():
    point = sotomayor(System((x, y), (m * x + a * x**2 - x**3, -y)), (0, 0), m, {m: 0})
    assert point.kind is None
    assert Domain().holds(sp.Equivalent(point.where("pitchfork"), sp.Eq(a, 0))).truth
    assert Domain().holds(sp.Equivalent(point.where("transcritical"), sp.Ne(a, 0))).truth


def test_a_fold_whose_place_is_tied_by_equations():
    u = sp.Symbol("u")
    domain = Domain(u > 0, sp.Eq(3 * u**2, a), sp.Eq(m, u**3 - a * u))
    system = System((x, y), (y - x**3 + a * x, m - y), domain)
    point = sotomayor(system, (u, m), m)
    assert point.kind == "fold"
    assert domain.vanishes(point.quadratic + 6 * u).truth


def test_folds_at_the_roots_of_an_irreducible_cubic():
    curve = x**4 - 8 * x**2 + 4 * x
    system = System((x, y), (y - curve, m - y))
    bends = []
    for root in real_roots(curve.diff(x), x):
        height = curve.subs(x, root)
        point = sotomayor(system, (root, height), m, {m: height})
        bends.append((point.kind, exact_sign(point.quadratic)))
    assert bends == [("fold", -1), ("fold", 1), ("fold", -1)]


def test_wrong_points_and_vectors_are_refused():
    system = System((x, y), (m - x**2, -y))
    with pytest.raises(InputError, match="zero eigenvalue"):
        sotomayor(system, (1, 0), m, {m: 1})
    with pytest.raises(InputError, match="not a parameter"):
        sotomayor(system, (0, 0), a, {m: 0})
    with pytest.raises(InputError, match="null vectors"):
        sotomayor(system, (0, 0), m, {m: 0}, vectors=((1, 1), (1, 0)))
    with pytest.raises(InputError, match="kind"):
        sotomayor(system, (0, 0), m, {m: 0}).where("hopf")
    with pytest.raises(Undecided, match="both eigenvalues"):
        sotomayor(System((x, y), (y, m - x**2)), (0, 0), m, {m: 0})
