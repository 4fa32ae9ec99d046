import pytest
import sympy as sp

from cas import Observed, System, classify, descartes_table

a, b, c, x, y = sp.symbols("a b c x y")


@pytest.mark.parametrize(
    ("printed", "logic", "verdict"),
    [
        (r"\frac{a}{b} > 1", "iff", "confirmed"),
        ("a > 2b", "iff", "refuted"),
        ("a > 2b", "if", "confirmed"),
        ("a > 2b", "only if", "refuted"),
        ("2a > b", "only if", "confirmed"),
        ("2a > b", "if", "refuted"),
        ("a < 0", "if", "undecided"),
        ("a + b", "iff", "unreadable"),
    ],
)
def test_the_direction_of_a_condition(step, printed, logic, verdict):
    assert step.condition("1", "p", printed, a > b, logic).judge().verdict == verdict


def test_a_reversed_inequality_is_a_sign_discrepancy(step):
    result = step.condition("1", "p", "a < b, c > 1", (a > b) & (c > 1)).judge()
    assert result.sign_discrepancy
    assert "$a < b$ is reversed" in result.diagnosis


def test_a_weak_inequality_is_refuted_on_the_boundary(step):
    result = step.condition("1", "p", r"a^2 \ge 2 b", a**2 > 2 * b).judge()
    assert not result.sign_discrepancy
    assert result.witness.at[a] ** 2 == 2 * result.witness.at[b]


def test_an_inequality_gets_its_true_relation(step):
    assert step.inequality("1", "f", "> 0", a**2 - a + 1).judge().verdict == "confirmed"
    result = step.inequality("1", "f", "< 0", (a - b) ** 2).judge()
    assert (result.sign_discrepancy, result.correction) == (True, r"\geq 0")
    touching = step.inequality("1", "f", "> 0", (a - b) ** 2).judge()
    assert (touching.verdict, touching.sign_discrepancy) == ("refuted", False)


def test_the_type_of_an_equilibrium(step):
    origin = classify(System((x, y), ((a - b) * x, -y)), (0, 0))
    assert step.equilibrium("1", "O", "saddle", origin, when="a > b").judge().verdict == "confirmed"
    result = step.equilibrium("1", "O", "sink", origin, when="a > b", logic="if").judge()
    assert (result.witness.derived, result.sign_discrepancy) == ("saddle", True)
    result = step.equilibrium("1", "O", "stable focus", origin, on=a < b).judge()
    assert (result.witness.derived, result.sign_discrepancy) == ("stable node", False)


@pytest.mark.parametrize(
    ("printed", "verdict", "digits"),
    [
        ("1.4142", "confirmed", 5),
        ("1.4143", "confirmed", 5),
        ("1.4144", "refuted", 4),
        ("1.41421360", "imprecise", 8),
        (r"14.14 \times 10^{-1}", "confirmed", 4),
        (r"\frac{1}{100}(141.9)", "refuted", 3),
        ("1.41421356237309504880168872420969808", "confirmed", 36),
        ("-1.4142", "refuted", 0),
    ],
)
def test_a_decimal_is_judged_by_its_last_place(step, printed, verdict, digits):
    result = step.decimal("1", "r", printed, sp.sqrt(2)).judge()
    assert (result.verdict, result.digits, result.evidence) == (verdict, digits, "enclosure")
    assert result.sign_discrepancy == printed.startswith("-")


def test_numerics_accuse_only_beyond_their_own_error(step):
    result = step.decimal("1", "r", "0.123456", 0.1234, error=1e-4).judge()
    assert (result.verdict, result.evidence) == ("confirmed", "numeric")
    assert step.decimal("1", "r", "0.123456", 0.1234, error=1e-8).judge().verdict == "refuted"


def test_a_table_row_by_row_and_as_a_whole(step):
    table = descartes_table(x**2 - (a - b), x, {"d": a - b}, step.domain)
    step.table("Table 1", {"1": "+, 1", "2": "-, 2"}, table)
    first, second, whole = (claim.judge() for claim in step.items[1:])
    assert first.verdict == "confirmed"
    assert (second.witness.printed, second.witness.derived) == ("2", "0")
    assert whole.witness.at[a] == whole.witness.at[b]


def test_an_empty_search_refutes_nothing(step):
    def verdict(observed):
        return step.observation("1", "cycles", "two", observed).judge().verdict

    assert verdict(Observed("two")) == "confirmed"
    assert verdict(Observed("three")) == "refuted"
    assert verdict(Observed("none", conclusive=False)) == "undecided"
