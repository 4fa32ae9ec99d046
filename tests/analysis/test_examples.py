"""The bundled examples, and a few other published models, against textbook results."""

from functools import cache
from pathlib import Path

import pytest
import sympy as sp

import cas
from cas.algebra.numeric import decimal

EXAMPLES = Path(__file__).parents[2] / "examples"
a, b, c, d, e, h, m, n, q, r, s, x, y, K, root = sp.symbols("a b c d e h m n q r s x y K x__star")
R = sp.Rational


@cache
def example(name, **values):
    analysis = cas.analyze(EXAMPLES / f"{name}.toml", timeout=300, **values)
    assert not [result.id for result in analysis.report.results if result.verdict != "derived"]
    return analysis


def same(one, other):
    return sp.simplify(one - other) == 0


def test_brusselator_has_kuznetsovs_hopf_point():
    formulas = example("brusselator").formulas
    assert formulas["E1-place.point"] == (a, b / a)
    assert formulas["E1-hopf.hopf-set"] == sp.Eq(b, a**2 + 1)
    assert formulas["E1-hopf.omega2"] == a**2
    # The textbook's value, for an eigenvector scaled to unit length.
    assert same(formulas["E1-l1.l1"], -(2 + a**2) / (2 * a * (1 + 2 * a**2)))
    assert example("brusselator").bifurcations == ()


def test_brusselator_cycle():
    analysis = example("brusselator", a=1, b=3)
    assert [(e.point, e.type) for e in analysis.equilibria] == [((1, 3), "unstable focus")]
    (cycle,) = analysis.cycles
    assert (cycle.stability, float(cycle.period)) == ("stable", pytest.approx(7.156920, abs=1e-5))


def test_selkov_has_strogatzs_two_hopf_points():
    found = example("selkov", a=0.08).bifurcations
    assert [(point.kind, point.criticality, point.side) for point in found] == [
        ("hopf", "supercritical", 1),
        ("hopf", "supercritical", -1),
    ]
    # b² = (1 - 2a ± sqrt(1 - 8a))/2
    assert [point.parameters[b] ** 2 for point in found] == [R(12, 100), R(72, 100)]


def test_rosenzweig_macarthur_in_general():
    analysis = example("rosenzweig_macarthur")
    formulas, prey = analysis.formulas, h * m / (e * a - m)
    assert len(formulas["scaling.parameters"]) == 3
    assert same(formulas["E3-place.point"][0], prey)
    assert same(formulas["E3-hopf.hopf-set"].rhs, h + 2 * prey)
    crossing = formulas["E2-singular.transcritical-set"]
    assert same(prey.subs(crossing.lhs, crossing.rhs), K)
    assert formulas["E1-type.saddle"] is formulas["E2-degenerate.stable-saddle-node"] is sp.true
    assert "The Hopf bifurcation of $E_{3}$ is always supercritical." in analysis.summary


def test_the_paradox_of_enrichment():
    found = example("rosenzweig_macarthur", r=1, a=1, h=1, e=1, m="1/2").bifurcations
    assert [(point.kind, point.parameters) for point in found] == [
        ("transcritical", {K: 1}),
        ("hopf", {K: 3}),
    ]


def test_gonzalez_olivares_has_thirteen_sign_patterns_and_a_sign_change_of_l1():
    analysis = example("gonzalez_olivares_2019")
    (table,) = (entry for entry in analysis.report.entries() if hasattr(entry, "rows"))
    assert len(table.rows) == 13
    assert len(analysis.formulas["scaling.parameters"]) == 4
    l1 = analysis.formulas["E4-l1.sign"].subs({K: 1, n: 1, r: 1, c: 0, a: R(1, 10)})
    assert [l1.subs(root, value) > 0 for value in (R(740, 10**4), R(741, 10**4))] == [True, False]


def test_gonzalez_olivares_has_the_two_cycles_of_its_figure_5():
    values = {"r": 1, "K": 1, "n": 1, "a": 0.2, "c": 0.425, "q": 0.5, "s": 0.167}
    analysis = example("gonzalez_olivares_2019", **values)
    kinds = ["unstable node", "stable node", "saddle", "stable focus", "saddle"]
    assert [e.type for e in analysis.equilibria] == kinds
    assert [cycle.stability for cycle in analysis.cycles] == ["unstable", "stable"]


def test_avila_vales_has_the_bogdanov_takens_point_of_its_example():
    found = example("avila_vales_2017").bifurcations
    (point,) = (point for point in found if point.kind == "bogdanov-takens")
    assert [decimal(v, digits=17) for v in (point.point[x], *point.parameters.values())] == [
        "0.21879944310807476",
        "0.030701492171582353",
        "0.17155981839102543",
    ]


def test_avila_vales_has_a_hopf_point_just_before_a_fold():
    hopf, fold = example("avila_vales_2017", h="0.1915598183").bifurcations[:2]
    assert (hopf.kind, hopf.criticality, fold.kind) == ("hopf", "subcritical", "fold")
    found = [float(*point.parameters.values()) for point in (hopf, fold)]
    assert found == pytest.approx([0.017858204196779, 0.017864143294974], abs=1e-15)


def test_cortes_garcia_loses_its_predators_when_the_harvest_exceeds_their_growth():
    found = example("cortes_garcia_2023", P=0.3).bifurcations
    assert [point.kind for point in found].count("fold") == 2
    assert (found[-1].kind, *found[-1].parameters.values()) == ("transcritical", R(1, 10))


def test_lotka_volterra_has_a_centre_for_all_parameters():
    domain = cas.Domain.positive(a, b, c, d).where(x >= 0, y >= 0)
    analysis = cas.analyze(cas.System((x, y), (x * (a - b * y), y * (d * x - c)), domain))
    assert analysis.formulas["E2-type.centre"] is sp.true
    assert not any("hopf" in name for name in analysis.formulas)


def test_the_four_cycles_of_shi_songling():
    delta, epsilon, lam = (-R(1, 10**k) for k in (13, 52, 200))
    f = lam * x - y - 10 * x**2 + (5 + delta) * x * y + y**2
    g = x + x**2 + (8 * epsilon - 9 * delta - 25) * x * y
    lists = cas.analyze(cas.System((x, y), (f, g)), timeout=300).lists()
    assert [e["type"] for e in lists["equilibria"]] == ["stable focus", "unstable focus"]
    assert [(cycle["around"][0]["y"], cycle["stability"]) for cycle in lists["cycles"]] == [
        ("0", "unstable"),
        ("0", "stable"),
        ("0", "unstable"),
        ("1", "stable"),
    ]


def test_an_epidemic_is_put_in_terms_of_its_infected_and_bifurcates_backward():
    field = (1 - x - b * x * y, b * x * y - y - r * y / (1 + a * y))
    system = cas.System((x, y), field, cas.Domain.positive(a, b, r).where(x >= 0, y >= 0))
    formulas = cas.analyze(system, timeout=300).formulas
    assert formulas["E2-place.point"][1] == sp.Symbol("y__star")
    assert formulas["E1-singular.transcritical-set"] == sp.Eq(b, r + 1)
    quadratic = sp.Poly(formulas["E2-place.polynomial"], sp.Symbol("y__star"))
    assert sp.cancel(formulas["E2-fold-equation.equation"].lhs / quadratic.discriminant()).is_number


def test_fitzhugh_nagumo_roots_in_radicals_are_roots():
    system = cas.System((x, y), (x - x**3 / 3 - y + c, e * (x - b * y)), cas.Domain.positive(b, e))
    formulas, at = cas.analyze(system, timeout=300).formulas, {b: 2, c: R(1, 10)}
    for name in ("B_3", "B_1", "B_0"):
        at[sp.Symbol(name)] = formulas[f"E1-place.{name}"].subs(at)
    for name in ("P", "Q", "phi"):
        at[sp.Symbol(name)] = formulas[f"E1-radicals.{name}"].subs(at).evalf(30)
    roots = formulas["E1-radicals.x-in-the-case-of-three-real-roots"].subs(at)
    expected = sp.Poly(x / 2 - x**3 / 3 + R(1, 10)).nroots()
    assert sorted(map(float, roots)) == pytest.approx([float(value) for value in expected])
