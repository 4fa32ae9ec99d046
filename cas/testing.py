"""Each claim of a derivation as a pytest test of its own."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Container
from functools import cache, partial
from pathlib import Path

from cas.claims.loading import bundled, load, locate, name_of
from cas.claims.results import Report, Result, Section, Verdict
from cas.claims.runner import Settings, claim_ids, run
from cas.report import regression, stored, terminal
from cas.workers import cores

_NOTHING_NEW = "no-new-claims"


def claim_tests(
    derivation: str | Path, reports: str | Path | None = None, timeout: float = 60
) -> Callable[[str], None]:
    """A test function with one case for each claim. Name it `test_...` in a test module.

    Without `reports`, a claim passes if it is confirmed or derived, is skipped if it is undecided,
    and otherwise fails. With `reports`, the folder that `cas verify --out` wrote to, it passes if
    it has not changed since. Relative paths are taken from the calling module's folder.
    """
    import pytest

    here = Path(inspect.stack(0)[1].filename).parent
    named = str(derivation) in bundled() and not (here / derivation).exists()
    path = bundled()[str(derivation)] if named else locate(str(here / derivation))
    lazy = lazy_run(path.resolve(), (here / reports).resolve() if reports else None, timeout)

    @pytest.mark.parametrize("claim", lazy.ids())
    def test(claim: str) -> None:
        if reports:
            if changes := lazy.changes(claim):
                pytest.fail("\n".join(changes), pytrace=False)
            return
        result = lazy.result(claim)
        if result.verdict is Verdict.UNDECIDED:
            pytest.skip(terminal.plain(result.reason or ""))
        if result.verdict not in (Verdict.CONFIRMED, Verdict.DERIVED):
            pytest.fail(terminal.explanation(result), pytrace=False)

    return test


class LazyRun:
    """A derivation whose steps are each run once, when a claim of theirs is first asked for."""

    def __init__(self, path: Path, reports: Path | None, timeout: float) -> None:
        self._name, self._derivation = name_of(path), load(path)
        file = None if reports is None else reports / self._name / "results.json"
        self._stored = None if file is None else stored.stored_claims(file)
        review = partial(regression.review, self._stored or {})
        self._settings = Settings(cores(), timeout, figures=False, after=review)
        self._sections: dict[str, Section] = {}

    def ids(self) -> list[str]:
        if self._stored is not None:
            return [*self._stored, _NOTHING_NEW]
        return claim_ids(self._derivation.scripts, self._settings)

    def report(self, keys: Container[str] | None = None) -> Report:
        """The report of these steps, or of all."""
        scripts = [s for s in self._derivation.scripts if keys is None or s.key in keys]
        if pending := [script for script in scripts if script.key not in self._sections]:
            self._sections |= {section.key: section for section in run(pending, self._settings)}
        return self._derivation.report(self._name, (self._sections[s.key] for s in scripts))

    def result(self, claim: str) -> Result:
        """If the step stopped before the claim, the result that says why."""
        results = self.report([claim.partition(".")[0]]).results
        return next((result for result in results if result.id == claim), results[-1])

    def changes(self, claim: str) -> list[str]:
        known = self._stored or {}
        if claim == _NOTHING_NEW:
            return [f"{r.id}: new, {r.verdict}" for r in self.report().results if r.id not in known]
        lines = regression.changes({claim: known[claim]}, self.report([claim.partition(".")[0]]))
        return [line for line in lines if line.startswith(f"{claim}: ")]


lazy_run = cache(LazyRun)
