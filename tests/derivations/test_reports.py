"""Every claim of the bundled papers is as committed, and so are the pages made from them."""

import re
import shutil
from pathlib import Path

import pytest

from cas import claim_tests
from cas.claims.loading import bundled
from tools import findings

pytestmark = pytest.mark.xdist_group("papers")
ROOT = Path(__file__).resolve().parents[2]

test_avila_vales = claim_tests("avila_vales_2017", "../../reports", timeout=300)
test_cortes_garcia = claim_tests("cortes_garcia_2023", "../../reports", timeout=300)
test_gonzalez_olivares = claim_tests("gonzalez_olivares_2019", "../../reports", timeout=300)


@pytest.mark.parametrize("name", bundled())
def test_each_verdict_carries_what_it_promises(name, results):
    claims = results(name)
    for claim in claims.values():
        assert not claim["id"].endswith(".unfinished")
        assert all(claims[origin]["verdict"] != "confirmed" for origin in claim["follows_from"])
        if claim["verdict"] == "refuted":
            assert claim["witness"] and claim["diagnosis"] and claim["derived"], claim["id"]
        if claim["verdict"] in ("undecided", "unreadable"):
            assert claim["reason"], claim["id"]
        if claim["evidence"] == "exact" and claim["kind"] == "formula":
            assert claim["checked_digits"] == 50, claim["id"]


@pytest.mark.parametrize("name", bundled())
def test_the_committed_report_compiles_and_stays_on_the_page(name, tmp_path, overfull):
    folder = shutil.copytree(ROOT / "reports" / name, tmp_path / name)
    assert not re.search(r"\\texttt\{\\texttt\{\\char92", (folder / "report.tex").read_text())
    assert overfull(folder) == []


def test_the_page_of_findings_is_up_to_date():
    assert (ROOT / "docs/findings.md").read_text(encoding="utf-8") == findings.page()
