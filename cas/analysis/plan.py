"""Which pieces a model gets, and the report that their outcomes make."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import sympy as sp

from cas.algebra.domain import Domain
from cas.algebra.rational import is_zero
from cas.analysis import equations, families, figures, phase_plane, points, sets
from cas.analysis.pieces import Outcome, Piece, Runner, requested, run_pieces, spliced
from cas.analysis.result import Analysis, Listing
from cas.claims.results import Figure, Prose, Report, Section
from cas.dynamics.system import System
from cas.errors import InputError
from cas.notation.model import Model
from cas.notation.plain import to_sympy

TIMEOUT = 30.0
_ORDER = (
    equations.SECTION,
    families.SECTION,
    phase_plane.CYCLES,
    sets.SECTION,
    points.SECTION,
    *figures.SECTIONS,
)
_CONVENTIONS = r"""Lyapunov coefficients $l_k$ are Kuznetsov's, for an eigenvector of unit length; a
negative one means a stable cycle. At a simple zero eigenvalue, $a$ and $c$ are the coefficients of
$s^2$ and $s^3$ in the flow along the unit null vector. At a double one, $a$ and $b$ belong to
$w_0' = w_1$, $w_1' = a w_0^2 + b w_0 w_1$. The null vector's first non-zero entry is positive."""


@dataclass(frozen=True)
class Subject:
    """A system, with the right-hand sides as they were `written` before `values` were put in."""

    name: str
    title: str
    system: System
    written: tuple[sp.Expr, sp.Expr]
    values: Mapping[sp.Symbol, sp.Expr]
    ranges: Mapping[sp.Symbol, figures.Range] = field(default_factory=dict)


def subject_of(model: Model) -> Subject:
    system = System(model.symbols, model.field, Domain(*model.assumptions))
    f, g = (to_sympy(tree) for tree in model.trees)
    values = {sp.Symbol(name): sp.Rational(value) for name, value in model.values.items()}
    return Subject(model.name, model.title, system, (f, g), values)


def analysis_of(subject: Subject, runner: Runner, drawn: bool) -> Analysis:
    """Three rounds: the equilibria; what needs them; and what needs the bifurcations."""
    system = _relevant(subject.system)
    first = [*equations.pieces(system, subject.written, subject.values)]
    first += [families.search(system)] if system.parameters else phase_plane.pieces(system)
    outcomes = run_pieces(first, runner)
    named = _kept(outcomes, "families") or ()
    second = [piece for each in named for piece in (*families.pieces(each), *sets.pieces(each))]
    outcomes += run_pieces([*second, *points.pieces(system)], runner)
    pictures = list(_figures(system, subject, outcomes)) if drawn else []
    last = run_pieces([*pictures[:1], *requested(outcomes)], runner)
    outcomes = [*spliced(outcomes, last), *last[: len(pictures[:1])]]
    if pictures and last[0].undecided and not _has_figure(last[0]):
        outcomes += run_pieces(pictures[1:], runner)
    outcomes.sort(key=lambda outcome: _ORDER.index(outcome.piece.section))
    return _assembled(replace(subject, system=system), outcomes)


def _relevant(system: System) -> System:
    """Without the conditions on parameters that the equations do not hold."""
    if system.domain.exists(thorough=False).truth is False:
        raise InputError("no point satisfies all the assumptions", "remove those that contradict")
    if all(map(is_zero, system.field)):
        raise InputError("both right-hand sides are zero, so every point is an equilibrium")
    used = {*system.variables, *system.parameters}
    return replace(
        system, domain=Domain(*(c for c in system.domain.conditions if c.free_symbols <= used))
    )


def _has_figure(outcome: Outcome) -> bool:
    return any(isinstance(entry, Figure) for entry in outcome.entries)


def _kept(outcomes: Sequence[Outcome], name: str) -> Any:
    return next((o.kept(name) for o in outcomes if o.kept(name) is not None), None)


def _points(outcomes: Sequence[Outcome]) -> list[Any]:
    found = [outcome.kept("found") for outcome in outcomes]
    return points.in_order([point for each in found if each for point in each.points])


def _figures(system: System, subject: Subject, outcomes: Sequence[Outcome]) -> Iterator[Piece]:
    if len(system.parameters) in (1, 2):
        yield from figures.diagrams(system, _points(outcomes), subject.ranges)
    elif (states := _kept(outcomes, "equilibria")) is not None:
        yield figures.portrait(system, states, _kept(outcomes, "cycles"))


def _status(system: System, outcomes: Sequence[Outcome]) -> dict[str, str]:
    status = dict.fromkeys(("equilibria", "bifurcations", "cycles"), "not sought")
    if not system.parameters:
        search = _kept(outcomes, "cycles")
        searched = search is not None and all(ray.complete for ray in search.searched)
        status["equilibria"] = "incomplete" if _kept(outcomes, "equilibria") is None else "complete"
        status["cycles"] = "searched" if searched else "incomplete"
    if found := [o.kept("found") for o in outcomes if o.piece.section == points.SECTION]:
        whole = all(each and all(locus.certain for locus in each.loci) for each in found)
        status["bifurcations"] = "complete" if whole else "incomplete"
    return status


def _summary(outcomes: Sequence[Outcome]) -> list[str]:
    lines: list[str] = []
    ranked = sorted(outcomes, key=lambda outcome: outcome.piece.section != points.SECTION)
    for line in (line for outcome in ranked for line in outcome.all("headline")):
        lines.append(
            f"{lines.pop()} {line}" if lines and line.startswith(("It ", "Its ")) else line
        )
    for result in (result for outcome in outcomes for result in outcome.undecided):
        lines.append(f"{'Out of time' if result.out_of_time else 'Not settled'}: {result.label}.")
    return list(dict.fromkeys(lines))


def _assembled(subject: Subject, outcomes: Sequence[Outcome]) -> Analysis:
    system, summary, every = subject.system, _summary(outcomes), _points(outcomes)
    sections = [Section("summary", "Main results", tuple(map(Prose, summary)))]
    for number, title in enumerate(_ORDER):
        entries = [entry for o in outcomes if o.piece.section == title for entry in o.shown]
        sections.append(Section(f"section-{number}", title, tuple(entries)))
    about = ("Everything here was derived from the two equations.", " ".join(_CONVENTIONS.split()))
    report = Report(subject.name, subject.title, tuple(sections), about, system.domain.conditions)
    search = _kept(outcomes, "cycles")
    analysis = Analysis(
        system,
        equilibria=Listing(_kept(outcomes, "equilibria") or ()),
        bifurcations=Listing(point for point in every if point.kind != "degenerate"),
        degenerate_points=Listing(point for point in every if point.kind == "degenerate"),
        cycles=Listing(search.cycles if search else ()),
        curves=tuple(_kept(outcomes, "curves") or ()),
        status=_status(system, outcomes),
        summary=tuple(summary),
        report=report,
    )
    return replace(analysis, report=replace(report, extras=analysis.lists(), compares=False))
