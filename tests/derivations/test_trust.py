"""A seeded sample of `make trust`. Every formula gets the second reader, and every correction."""

from collections import Counter

import pytest
import sympy as sp

from cas import Domain
from cas.claims.formula import FormulaClaim
from cas.claims.loading import bundled
from cas.notation.reader import Notation
from tools.survey import survey, trials


@pytest.mark.parametrize("name", bundled())
def test_the_judge_is_not_fooled(name):
    done = survey(name, each=1, one_in=10, numerics=False)
    assert [trial for trial in done if trial.failed] == []
    tried = Counter(trial.test for trial in done)
    assert min(tried[test] for test in ("mutant", "rewriting", "correction", "second reader")) > 15


def test_the_survey_would_catch_a_credulous_judge():
    class Credulous(FormulaClaim):
        def compare(self, printed, derived):
            return super().compare(derived, derived)

    a, b = sp.symbols("a b")
    context = {"notation": Notation([a, b]), "domain": Domain.positive(a, b)}
    claim = Credulous(id="t", where="", label="", printed="a - 2b", derived=a - 2 * b, **context)
    done = [trial for data in trials(claim, claim.judge()) for trial in data.items]
    assert all(trial.failed for trial in done if trial.test == "mutant")
    assert any(trial.failed for trial in done)
