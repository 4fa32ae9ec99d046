"""`cas verify`."""

from __future__ import annotations

from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cas.commands.options import Options, report_options
from cas.errors import InputError

if TYPE_CHECKING:
    from cas.claims.derivation import Derivation
    from cas.claims.results import Report


@click.command("verify")
@click.argument("derivations", nargs=-1, metavar="[NAME or PATH]...")
@click.option(
    "--check",
    is_flag=True,
    help="Write nothing: compare with the stored results.json, and exit with 1 on a change.",
)
@report_options()
def command(derivations: tuple[str, ...], check: bool, options: Options) -> int:
    """Re-derive papers from their models, and judge each printed result.

    Give a bundled paper's name, or the path of your own script or folder of scripts. With no
    argument, all the bundled papers are verified.
    """
    from cas.claims.loading import bundled, load, locate, name_of
    from cas.report.stored import stored_claims

    paths: dict[str, Path] = {}
    for path in map(locate, derivations) if derivations else bundled().values():
        if paths.setdefault(name_of(path), path).resolve() != path.resolve():
            raise InputError(f"two derivations are called {name_of(path)}", "rename one of them")
    loaded = {name: load(path) for name, path in paths.items()}
    if check:
        stored = {name: stored_claims(options.out / name / "results.json") for name in loaded}
        return int(sum(_check(name, loaded[name], stored[name], options) for name in loaded) > 0)
    for name in loaded:
        options.prepare(name)
    for name, derivation in loaded.items():
        _verify(name, derivation, options)
    return 0


def _report(name: str, derivation: Derivation, options: Options, **changes: Any) -> Report:
    return derivation.report(name, options.run(name, derivation.scripts, **changes))


def _load_numerics() -> None:
    from cas.report.figures.canvas import load_fonts

    import_module("scipy.integrate")
    load_fonts()


def _verify(name: str, derivation: Derivation, options: Options) -> None:
    from cas.report.terminal import summary

    many = options.figures and len(derivation.scripts) > 2 * options.jobs
    report = _report(name, derivation, options, **({"prepare": _load_numerics} if many else {}))
    click.echo("\n".join(summary(report)))
    options.write(report)


def _check(name: str, derivation: Derivation, stored: dict[str, Any], options: Options) -> int:
    from cas.report.regression import changes, review

    report = _report(name, derivation, options, figures=False, after=partial(review, stored))
    lines = changes(stored, report)
    outcome = f"{len(lines)} change{'s' * (len(lines) > 1)}" if lines else "no change"
    click.echo("\n  ".join([f"{name}: {outcome} in {len(report.results)} claims", *lines]))
    return len(lines)
