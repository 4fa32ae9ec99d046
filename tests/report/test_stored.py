import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from cas.algebra.numbers import real_roots
from cas.errors import NotationError
from cas.report.stored import sympy_text
from cas.report.sympy_text import read_sympy_text

x, S, E, lam = sp.symbols("x S E lambda")


@pytest.mark.parametrize(
    "value",
    [
        S * E**2 / (lam - 1) - sp.Rational(1, 3),
        sp.ImmutableMatrix([[x, 1], [sp.sqrt(x), -S]]),
        (x > 0) & (sp.Eq(S, 1) | sp.Ne(E, x)),
        sp.cbrt(x) ** 2 / sp.cbrt(S),
        real_roots(x**3 - 3 * x + 1, x)[1] + 1,
        sp.Tuple(1, x),
        sp.expand((1 + x + S + E) ** 14),
        "unstable, stable",
        sp.false,
    ],
    ids=lambda value: type(value).__name__,
)
def test_what_is_written_is_read_back(value):
    assert read_sympy_text(sympy_text(value)) == value


def test_sympy_reads_a_cube_root_as_the_real_one():
    assert sp.sympify(sympy_text(sp.cbrt(x))).subs(x, -8) == -2


@pytest.mark.parametrize(
    "text", ["__import__('os')", "sqrt('x')", "x.y", "9**9**9**9", "(x,)*10**12", "Matrix([['x']])"]
)
def test_nothing_is_run(text):
    with pytest.raises(NotationError):
        read_sympy_text(text)


PIECES = r"""x 1 2.5 0 + - * ** / ( ) [ ] , < & ~ 'a' None
    sqrt( Eq( Matrix( CRootOf( Symbol( Max("""


@given(st.lists(st.sampled_from(PIECES.split()), max_size=9))
@settings(derandomize=True, deadline=None, max_examples=500)
def test_any_text_is_read_or_refused(pieces):
    try:
        value = read_sympy_text(" ".join(pieces))
    except NotationError as error:
        assert "not an expression" in str(error)
    else:
        assert isinstance(value, sp.Basic | str)
