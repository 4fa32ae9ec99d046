import pytest
import sympy as sp

from cas import Domain, Step
from cas.notation.reader import Notation


@pytest.fixture
def step():
    """A step with a, b, c > 0 and a real x, which keeps its items in `items`."""
    items = []
    a, b, c, x = sp.symbols("a b c x")
    made = Step("t", items.append, Notation([a, b, c, x]), Domain.positive(a, b, c))
    made.items = items
    return made
