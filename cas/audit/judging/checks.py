"""A formula of the manuscript as a claim, and what comes of judging it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

from cas.audit.reading.scope import Scope
from cas.audit.reading.source import Place
from cas.claims.claim import Claim
from cas.claims.results import Result, Verdict
from cas.errors import InputError, NotationError


class Reliance(NamedTuple):
    """A definition that a result used. `offset` identifies its statement."""

    offset: int
    latex: str
    text: str
    place: Place


@dataclass(frozen=True)
class Outcome(Result):
    """A result, with what is needed to trace errors from one formula to another.

    Unless `asserted`, the formula turned out not to be a claim, or not one that can be checked,
    and `reason` says why. `blamed` is the definition in which the slip seems to be.
    """

    asserted: bool = True
    remedy: str = ""
    rests_on: tuple[Reliance, ...] = ()
    blamed: Reliance | None = None

    @property
    def is_settled(self) -> bool:
        return self.verdict not in (Verdict.UNDECIDED, Verdict.UNREADABLE)

    def plain(self) -> Result:
        return Result(**{field.name: getattr(self, field.name) for field in fields(Result)})

    @staticmethod
    def of(result: Result, **changes: Any) -> Outcome:
        known = {field.name: getattr(result, field.name) for field in fields(result)}
        return Outcome(**(known | changes))


@dataclass(frozen=True, kw_only=True, eq=False)
class Check(Claim):
    """One side of a statement. `method` judges it, and `previous` is the side before it."""

    scope: Scope
    subject: str
    method: Callable[[Check], Outcome]
    remedy: str
    previous: Check | None = None

    @property
    def text(self) -> str:
        return self.printed or ""

    @cached_property
    def outcome(self) -> Outcome:
        return Outcome.of(super().judge())

    def judge(self) -> Result:
        return self.outcome

    def result(self, verdict: Verdict, **findings: Any) -> Outcome:
        own = {"kind": self.subject, "remedy": self.remedy}
        return Outcome.of(super().result(verdict), **(own | findings))

    def adopt(self, result: Result, **changes: Any) -> Outcome:
        """The result of another kind of claim, as this one's."""
        blank = self.result(result.verdict)
        own = ("id", "where", "label", "kind", "printed", "file", "line", "remedy")
        return Outcome.of(result, **({name: getattr(blank, name) for name in own} | changes))

    def unchecked(self, reason: str) -> Outcome:
        return self.result(Verdict.UNDECIDED, reason=reason, asserted=False)

    def unreadable(self, error: NotationError) -> Outcome:
        return replace(self.unchecked(f"it cannot be read: {error.cause}"), remedy=error.remedy)

    def with_step(self, outcome: Outcome, step: Outcome) -> Outcome:
        """The outcome of a side that is not confirmed, given that of the step which leads to it."""
        assert self.previous is not None
        earlier = self.previous.outcome
        if earlier.verdict is not Verdict.REFUTED:
            return step if step.is_settled and not outcome.is_settled else outcome
        if step.verdict is Verdict.CONFIRMED and outcome.is_settled:
            return replace(outcome, follows_from=earlier.follows_from or (earlier.id,))
        return outcome

    def _judge(self) -> Result:
        try:
            return self.method(self)
        except NotationError as error:
            return self.unreadable(error)
        except InputError as error:
            return self.result(Verdict.UNDECIDED, reason=error.cause)
        except ZeroDivisionError:
            return self.unchecked("a denominator vanishes there")
