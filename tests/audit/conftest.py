import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

PLANTING = SimpleNamespace(**runpy.run_path(str(Path(__file__).parent / "planting.py")))


@pytest.fixture
def planting():
    return PLANTING


@pytest.fixture
def verdicts():
    """The kind and verdict of each claim in a text."""
    return lambda text: [(r.kind, r.verdict) for r in PLANTING.audited(text).report.results]
