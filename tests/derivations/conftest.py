"""Each bundled paper is run once for the whole test session, and compared with reports/."""

import json
from functools import cache
from pathlib import Path

import pytest

from cas.claims.loading import bundled
from cas.report.stored import dumps
from cas.testing import lazy_run

REPORTS = Path(__file__).resolve().parents[2] / "reports"


@pytest.fixture(scope="session")
def report():
    """A function from a paper's name to its report, fresh and without figures."""
    return lambda name: lazy_run(bundled()[name].resolve(), REPORTS, 300).report()


@pytest.fixture(scope="session")
def results(report):
    """A function from a paper's name to its results.json records, by id."""
    return cache(lambda name: {c["id"]: c for c in json.loads(dumps(report(name)))["claims"]})
