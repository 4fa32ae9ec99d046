"""Ways of writing things, and ways of seeming wrong, a few lines each."""

import re
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent
SYSTEM, *PASSAGES = (FOLDER / "passages.tex").read_text("utf-8").split("\n%%\n")
LOOKALIKES = (FOLDER / "lookalikes.tex").read_text("utf-8").split("\n%%\n")
CHOICE = re.compile("«(.*?)¦(.*?)»")


def accused(planting, version):
    results = planting.audited(CHOICE.sub(r"\1", version)).report.results
    flagged = [r for r in results if r.verdict in ("refuted", "imprecise", "rescaled")]
    return {(r.line, str(r.verdict)) for r in flagged if not r.follows_from}


@pytest.mark.parametrize("passage", PASSAGES, ids=range(1, len(PASSAGES) + 1))
def test_only_the_wrong_version_is_refuted(planting, passage):
    text = passage[1:] if passage.startswith("!") else f"{SYSTEM}\n\n{passage}"
    assert accused(planting, text) == set()
    for choice in CHOICE.finditer(text):
        found = accused(planting, text[: choice.start()] + choice[2] + text[choice.end() :])
        assert [verdict for _, verdict in found] == ["refuted"], choice[0]


@pytest.mark.parametrize("passage", LOOKALIKES, ids=range(1, len(LOOKALIKES) + 1))
def test_what_only_looks_wrong_is_not_accused(planting, passage):
    assert accused(planting, passage) == set()
