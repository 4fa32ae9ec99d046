"""A workbench that derives, checks and reports the algebra of planar systems.

The names below are the public API; everything else is private. Each is imported on first use, so
that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cas.algebra.calculus import derivative as derivative
    from cas.algebra.counting import descartes_table as descartes_table
    from cas.algebra.counting import root_counts as root_counts
    from cas.algebra.domain import Domain as Domain
    from cas.analysis.api import analyze as analyze
    from cas.analysis.api import load_system as load_system
    from cas.claims.derivation import Derivation as Derivation
    from cas.claims.statement import Observed as Observed
    from cas.claims.step import Step as Step
    from cas.dynamics.centre_manifold import centre_manifold as centre_manifold
    from cas.dynamics.classification import classify as classify
    from cas.dynamics.equilibria import equilibria as equilibria
    from cas.dynamics.equilibria import equilibrium_families as equilibrium_families
    from cas.dynamics.lyapunov.quantities import lyapunov_coefficients as lyapunov_coefficients
    from cas.dynamics.lyapunov.quantities import lyapunov_quantities as lyapunov_quantities
    from cas.dynamics.rescaling import change_variables as change_variables
    from cas.dynamics.system import System as System
    from cas.errors import CasError as CasError
    from cas.errors import InputError as InputError
    from cas.errors import Undecided as Undecided
    from cas.notation.reader import symbols as symbols
    from cas.testing import claim_tests as claim_tests

_HOMES = {
    "CasError": "errors",
    "Derivation": "claims.derivation",
    "Domain": "algebra.domain",
    "InputError": "errors",
    "Observed": "claims.statement",
    "Step": "claims.step",
    "System": "dynamics.system",
    "Undecided": "errors",
    "analyze": "analysis.api",
    "centre_manifold": "dynamics.centre_manifold",
    "change_variables": "dynamics.rescaling",
    "classify": "dynamics.classification",
    "claim_tests": "testing",
    "derivative": "algebra.calculus",
    "descartes_table": "algebra.counting",
    "equilibria": "dynamics.equilibria",
    "equilibrium_families": "dynamics.equilibria",
    "load_system": "analysis.api",
    "lyapunov_coefficients": "dynamics.lyapunov.quantities",
    "lyapunov_quantities": "dynamics.lyapunov.quantities",
    "root_counts": "algebra.counting",
    "symbols": "notation.reader",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'cas' has no attribute {name!r}")
    return getattr(import_module(f"cas.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
