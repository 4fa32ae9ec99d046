"""Each bundled paper is run once for the whole test session."""

import json
from functools import cache

import pytest

from cas.claims.loading import bundled, load
from cas.claims.runner import Settings, run
from cas.report.stored import dumps


@cache
def _report(name):
    derivation = load(bundled()[name])
    return derivation.report(name, run(derivation.scripts, Settings(2, 300, figures=False)))


@pytest.fixture(scope="session")
def results():
    """A function from a paper's name to its results.json records, by id."""
    return cache(lambda name: {c["id"]: c for c in json.loads(dumps(_report(name)))["claims"]})
