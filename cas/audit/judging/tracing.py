"""Counting each error once, where it starts, when definitions lie between it and its effects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cas.audit.judging.checks import Outcome
from cas.claims.results import Verdict


def traced(outcomes: Sequence[Outcome], offsets: Mapping[str, int]) -> list[Outcome]:
    """`offsets` gives the statement of each id.

    An error moves to the definition that holds its slip, unless a confirmed formula vouches for
    that definition and only one blames it. A formula that uses a refuted definition is not refuted
    on that account.
    """
    vouched = {use.offset for o in outcomes if o.verdict is Verdict.CONFIRMED for use in o.rests_on}
    blamed = Counter(o.blamed.offset for o in outcomes if o.is_finding and o.blamed)
    vouched -= {offset for offset, count in blamed.items() if count > 1}
    wrong: dict[int, Outcome] = {}
    result = []
    for outcome in outcomes:
        own = offsets[outcome.id]
        sources = [wrong[use.offset] for use in outcome.rests_on if use.offset in wrong]
        if outcome.is_finding and sources:
            outcome = _inherited(outcome, sources[0])
        elif outcome.is_finding and outcome.blamed and outcome.blamed.offset not in vouched:
            own, outcome = outcome.blamed.offset, _moved(outcome)
        if outcome.verdict in (Verdict.REFUTED, Verdict.RESCALED):
            wrong.setdefault(own, outcome)
        if outcome.is_finding and outcome.kind == "equilibrium" and not outcome.blamed:
            # Any of the definitions of its coordinates may be the wrong one.
            wrong |= {u.offset: outcome for u in outcome.rests_on if u.offset not in vouched}
        result.append(outcome)
    kept = {outcome.id: outcome for outcome in result}
    return [_rooted(outcome, kept) for outcome in result]


def _inherited(outcome: Outcome, source: Outcome) -> Outcome:
    state = "off by a factor" if source.verdict is Verdict.RESCALED else "refuted"
    reason = f"it rests on the formula at {source.file}:{source.line}, which is {state}"
    cleared = {"witness": None, "diagnosis": None, "compared": None, "correction": None}
    return replace(
        outcome,
        verdict=Verdict.UNDECIDED,
        evidence=None,
        sign_discrepancy=False,
        reason=reason,
        remedy="",
        **cleared,  # type: ignore[arg-type]
    )


def _moved(outcome: Outcome) -> Outcome:
    assert outcome.blamed is not None
    _, latex, _, place = outcome.blamed
    label = f"${latex}$, in {outcome.label} at {outcome.file}:{outcome.line}"
    return replace(outcome, label=label, file=place.file, line=place.line)


def _rooted(outcome: Outcome, kept: Mapping[str, Outcome]) -> Outcome:
    """`follows_from` names findings, and not other consequences."""
    if not outcome.follows_from:
        return outcome
    source = kept.get(outcome.follows_from[0])
    while source is not None and source.follows_from and source.follows_from[0] in kept:
        source = kept[source.follows_from[0]]
    if source is None or source.verdict is not Verdict.REFUTED:
        return replace(_inherited(outcome, source or outcome), follows_from=())
    return replace(outcome, follows_from=(source.id,))
