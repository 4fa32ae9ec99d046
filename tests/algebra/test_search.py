"""Questions in many variables, on which the solver alone does not finish."""

from itertools import pairwise

import pytest
import sympy as sp

from cas import Domain
from cas.algebra import search, solver
from cas.algebra.numbers import holds_at_point

SYMBOLS = a, b, c, d, e, f, g, h = sp.symbols("a:h")
DOMAIN = Domain.positive(*SYMBOLS)
ONE = sp.expand((a - b + c * d - e + f * g - h) ** 3 - a * b * h)
OTHER = sp.expand((a * c - b + d - e * f + g - h) ** 3 + c - g)


@pytest.fixture
def no_solver(monkeypatch):
    monkeypatch.setattr(search, "solve", lambda *_: None)


def test_a_contradiction_between_long_conditions_needs_no_solver(no_solver):
    assert DOMAIN.exists((ONE > 0) & (OTHER < 0) & ((ONE <= 0) | (OTHER >= 0))).truth is False
    assert DOMAIN.exists((ONE > 0) & (OTHER < 0) & ((ONE <= 0) | (OTHER <= 0))).truth is True


def test_a_questions_own_bounds_help_to_settle_it(no_solver):
    positive = sp.expand((a - b) * (c + d + e + f + g) ** 2 + (c - d) * h)
    assert DOMAIN.exists((a > b) & (c > d) & (positive <= 0)).truth is False
    assert DOMAIN.exists((a > b) & (positive <= 0)).truth is True


def test_a_set_too_thin_for_random_draws_is_walked_into(no_solver):
    steps = [(u - 3 * v > 0) & (u - 4 * v < 0) for u, v in pairwise(SYMBOLS[:6])]
    thin = sp.And(*steps, ONE > 0)
    assert DOMAIN.exists(thin, thorough=False).truth is None
    assert holds_at_point(thin & DOMAIN.condition, DOMAIN.exists(thin).witness)


def test_a_quick_search_gives_the_solver_only_the_short_conditions(monkeypatch):
    texts, written = [], solver._polynomial
    monkeypatch.setattr(solver, "_polynomial", lambda p: texts.append(len(p)) or written(p))
    impossible = (a**2 + b**2 < 1) & (a * b > 1) & (ONE > 0)
    assert DOMAIN.exists(impossible, thorough=False).truth is False
    assert 0 < max(texts) < 20


def test_a_question_in_a_dozen_symbols_is_answered_without_multiplying_out():
    many = sp.symbols("z:12")
    total = sum(many)
    witness = Domain.positive(*many).exists((total + 1) ** 40 > total**40).witness
    assert set(witness) == set(many) and min(witness.values()) > 0
    pole = 1 / (many[0] - many[1])
    on_pole = Domain.positive(*many).where(sp.Eq(many[0], many[1]))
    assert on_pole.exists(sp.Ne(pole + total, 0)).truth is False
