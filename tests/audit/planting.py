"""Errors planted in the test manuscripts. Run this file for the full figures.

In a manuscript, « and » enclose each formula into which an error may be planted.
"""

import random
import re
import sys
import tempfile
from collections import Counter
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

from cas.audit.manuscript import audit
from cas.claims.results import Section, Verdict

MANUSCRIPTS = sorted((Path(__file__).parent / "manuscripts").glob("*.tex"))
_LETTER = r"(?<![\\A-Za-z_{])[abcdhmrsK](?![_A-Za-z])|\\(?:alpha|beta|gamma|mu)\b"


# Edits that give another true statement: the other root, a mirror image, or -p = 0 for p = 0.
_STILL_RIGHT = {
    ("brusselator", 26, "-a"),
    ("competition", 21, "1"),
    ("harvest", 12, r"\frac{1+\sqrt\Delta}{2}"),
    ("harvest", 13, r"\frac{1-\sqrt\Delta}{2}"),
    ("duffing", 5, "-1"),
    ("duffing", 5, "-0"),
    ("competition", 24, "-1.392"),
    ("lengyel", 31, "-2.827"),
    ("fear", 55, r"-(\lambda+r-d)\left(\lambda+m-\frac{c(r-d)}{a}\right)"),
    ("sis", 19, r"-(\lambda+\mu)\bigl(\lambda-(\mu+\gamma)(\Ro-1)\bigr)"),
}


class Mutant(NamedTuple):
    name: str
    line: int
    kind: str
    formula: str
    text: str


def clean(text):
    return text.replace("«", "").replace("»", "")


def in_process(scripts):
    claims = []
    for script in scripts:
        script.run(claims.append)
    return [Section("all", "", tuple(claim.judge() for claim in claims))]


def audited(text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "paper.tex"
        path.write_text(text, encoding="utf-8")
        return audit(path, in_process)


def _edits(formula, letters):
    def each(kind, pattern, new):
        for match in re.finditer(pattern, formula):
            yield kind, formula[: match.start()] + new(match) + formula[match.end() :]

    yield from each("sign", r"(?<!^)[-+]", lambda m: "+" if m[0] == "-" else "-")
    if r"\pm" not in formula and not re.search(r".[-+]", re.sub(r"\{.*\}|\(.*\)", "", formula)):
        yield "sign", formula[1:] if formula[0] == "-" else "-" + formula
    digit = r"(?<![\^_\d.])(?<![\^_]\{)(?<!frac)(?<!frac1)(?<!geq )(?<!>)\d|(?<=\d\.)\d"
    yield from each("coefficient", digit, lambda m: str((int(m[0]) + 2) % 10))
    yield from each("exponent", r"\^2", lambda m: "^3")
    yield from each("exponent", r"(?<=\))\^2", lambda m: "")
    yield from each("symbol", _LETTER, lambda m: f" {min(letters - {m[0]}, default=m[0])} ")
    term = r"(?<=[\w)}*])[-+](?:\w|\\(?:alpha|beta|gamma|mu|us) ?|\^[2*]|_\*)+(?=$|[-+)}])"
    yield from each("term", term, lambda m: "")


def mutants(path):
    text = path.read_text(encoding="utf-8")
    spans = list(re.finditer("«(.*?)»", text))
    letters = {letter for span in spans for letter in re.findall(_LETTER, span[1])}
    for span in spans:
        line = text.count("\n", 0, span.start()) + 1
        for kind, formula in _edits(span[1], letters):
            same = formula.replace(" ", "") == span[1].replace(" ", "")
            if not same and (path.stem, line, formula) not in _STILL_RIGHT:
                changed = clean(text[: span.start()] + formula + text[span.end() :])
                yield Mutant(path.stem, line, kind, formula, changed)


def sample(count, seed=0):
    every = [mutant for path in MANUSCRIPTS for mutant in mutants(path)]
    return random.Random(seed).sample(every, min(count, len(every)))


def outcome(mutant):
    """The verdict, if the error is found where it was planted and nothing else is accused."""
    flagged = (Verdict.REFUTED, Verdict.RESCALED)
    results = audited(mutant.text).report.results
    findings = [r for r in results if r.verdict in flagged and not r.follows_from]
    if not findings:
        return "missed"
    if len({finding.line for finding in findings}) > 1:
        return "accused twice"
    # A finding names the line on which its formula, or the wrong step of a chain, starts.
    latest = 1 if findings[0].kind == "step" else 0
    in_place = -3 <= findings[0].line - mutant.line <= latest
    return str(findings[0].verdict) if in_place else "found elsewhere"


if __name__ == "__main__":
    tally = Counter()
    # In their order, the mutants of one manuscript share what a process remembers.
    chosen = sorted(sample(*map(int, sys.argv[1:] or [10**6])))
    with Pool() as pool:
        for mutant, result in zip(chosen, pool.imap(outcome, chosen, 50), strict=True):
            tally[result] += 1
            if result not in ("refuted", "rescaled"):
                print(f"{result}: {mutant.name}:{mutant.line} {mutant.formula}", flush=True)
    print(dict(tally))
