"""`cas analyze`."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cas.commands.options import Options, report_options
from cas.errors import InputError, NotationError

if TYPE_CHECKING:
    from cas.dynamics.system import System


@click.command("analyze")
@click.argument("model", metavar="MODEL.toml")
@click.option(
    "--set",
    "settings",
    multiple=True,
    metavar="NAME=VALUE",
    help='Give a parameter a value, such as 0.1 or 1/3, or free it with "positive" or "real".',
)
@click.option(
    "--range",
    "ranges",
    multiple=True,
    metavar="NAME=LOW:HIGH",
    help="The range of a free parameter in the diagram.  [default: round its bifurcations]",
)
@report_options(timeout=30)
def command(
    model: str, settings: tuple[str, ...], ranges: tuple[str, ...], options: Options
) -> int:
    """Derive the whole analysis of a model file.

    What is done depends on how many parameters are left without a value.

    \b
    any    scaling, equilibria and their types, bifurcation sets, l1
    two    also every cusp, Bogdanov-Takens and Bautin point, and the diagram
    one    also every fold, transcritical, pitchfork and Hopf point, and the branches
    none   every equilibrium with its type, the limit cycles, the phase portrait
    """
    from cas.analysis.plan import analysis_of, subject_of
    from cas.notation.model import load_model

    if other := {".py": "verify", ".tex": "audit"}.get(Path(model).suffix):
        raise InputError("this is not a model file", f"run cas {other} on it", model)
    subject = subject_of(load_model(model, settings))
    subject = replace(subject, ranges=dict(_range(text, subject.system) for text in ranges))
    options.prepare(subject.name)
    analysis = analysis_of(subject, partial(options.run, subject.name), options.figures)
    click.echo(repr(analysis))
    if any(result.out_of_time for result in analysis.report.results):
        click.echo("A larger --timeout, or values for more parameters, may settle the rest.")
    options.write(analysis.report)
    return 0


def _range(text: str, system: System) -> tuple[Any, tuple[Any, Any]]:
    from cas.notation.names import symbol_name
    from cas.notation.plain import read_expression

    name, _, ends = text.partition("=")
    try:
        name = symbol_name(name)
        low, high = (read_expression(end, ()) for end in ends.split(":"))
    except (NotationError, ValueError):
        raise InputError(f"--range {text[:80]} cannot be read", "write it as k=0:2.5") from None
    free = {parameter.name: parameter for parameter in system.parameters}
    if name not in free or len(free) > 2:
        remedy = "a diagram is drawn when one or two parameters have no value"
        raise InputError(f"--range {text[:80]}: {name} is not on an axis of a diagram", remedy)
    if not (low.is_Rational and high.is_Rational and low < high):
        raise InputError(f"--range {text[:80]} is empty", "give two numbers, the lower first")
    if system.domain.exists((free[name] > low) & (free[name] < high), False).truth is False:
        raise InputError(f"--range {text[:80]} lies outside the model's domain", "change either")
    return free[name], (low, high)
