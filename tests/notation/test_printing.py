import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cas.notation.building import real_power
from cas.notation.printing import to_latex
from cas.notation.reader import Notation, symbols

NAMES = symbols(r"x y m u \mu e x^* x_1^+ \tilde{A} Kmax \delta^{BT} a_{20} x'")
x, y = NAMES[:2]
NOTATION = Notation(NAMES)
EXPONENTS = [2, 3, 12, -1, -2, "1/2", "-1/2", "1/3", "2/3", "-3/2"]

leaves = st.sampled_from([*NAMES, sympy.pi]) | st.builds(
    sympy.Rational, st.integers(-30, 30).filter(bool), st.integers(1, 4)
)
expressions = st.recursive(
    leaves,
    lambda parts: st.one_of(
        st.lists(parts, min_size=2, max_size=3).map(lambda terms: sympy.Add(*terms)),
        st.lists(parts, min_size=2, max_size=3).map(lambda factors: sympy.Mul(*factors)),
        st.builds(real_power, parts, st.sampled_from(EXPONENTS).map(sympy.Rational)),
        st.builds(lambda f, part: f(part + x), st.sampled_from([sympy.cos, sympy.atan]), parts),
    ),
    max_leaves=8,
)


def size(expression):
    point = {name: sympy.Rational(3 + i, 17) for i, name in enumerate(NAMES)}
    return sympy.N(expression.xreplace(point), 30)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(expressions)
def test_printed_expressions_read_back(expression):
    assume(not expression.has(sympy.zoo, sympy.nan))
    again = NOTATION.read(to_latex(expression))
    # SymPy keeps 2*(x + 1) or multiplies it out, depending on how it was built.
    assert again == expression or abs(size(again) / size(expression) - 1) < 1e-20


@pytest.mark.parametrize(
    "value",
    [
        sympy.ImmutableMatrix([[x, -y / 2], [0, 1]]),
        sympy.ImmutableMatrix([x, y]),
        sympy.Or(sympy.And(x > 0, sympy.Ne(y, 1)), x <= y),
        sympy.Not(sympy.And(x > 0, y > 0)),
        sympy.Abs(x * sympy.Abs(y - 1) - 1) + sympy.Max(x, y) * sympy.sign(x),
        2 * 3**x + sympy.I * sympy.E + sympy.exp(-x / 2),
        sympy.expand((x + y + NAMES[6] - 2) ** 12),
        sympy.true,
    ],
    ids=lambda value: str(value)[:20],
)
def test_other_values_read_back(value):
    assert NOTATION.read(to_latex(value)) == value


def test_order_and_signs():
    assert to_latex(1 - x) == "1 - x"
    assert to_latex(sympy.expand((x - y) ** 2 + 1)) == "x^{2} - 2 x y + y^{2} + 1"
    assert to_latex(-x * (y + 1) / 3) == r"-\frac{x \left(y + 1\right)}{3}"
