"""The built-in oracles, by the names that `--oracle` takes."""

from __future__ import annotations

from exactfr._kernel.errors import InputError
from exactfr._search.context import Context
from exactfr._search.oracles import Oracle

ORACLE_NAMES = ("auto", "simplex", "symbolic", "guided")


def oracle_named(name: str, max_degree: int) -> Oracle | None:
    """None stands for the automatic choice. Each is imported only when it is asked for."""
    if name == "auto":
        return None
    if name == "simplex":
        from exactfr._search.oracles.simplex import SimplexOracle

        return SimplexOracle()
    if name == "symbolic":
        from exactfr._search.oracles.symbolic import SymbolicOracle

        return SymbolicOracle()
    if name == "guided":
        from exactfr._search.oracles.guided import GuidedOracle

        return GuidedOracle(Context(max_degree))
    raise InputError(f"there is no oracle {name!r}: choose from {', '.join(ORACLE_NAMES)}")
