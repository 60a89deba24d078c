"""From a checked proof to a proof assistant's file, by way of rational witnesses."""

from __future__ import annotations

from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.rules import Checked
from exactfr._present import export as _export


def exported(
    checked: Checked, format: str, *, library: bool = False, limits: Limits = DEFAULT_LIMITS
) -> _export.Exported:
    from exactfr._search.driver.rationalise import in_rationals  # loads numpy, which `explain` does not need

    return _export.written(checked, in_rationals(checked, limits), format, library)
