"""Bounds on the model's value that were asked about, and what a claim says of them."""

from __future__ import annotations

from typing import Literal, NamedTuple, TypeAlias

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.proof import Claim
from exactfr._present.report.number_text import DIGITS, order, show
from exactfr._present.report.terms import Sense, enclosure, is_feasible

BoundVerdict: TypeAlias = Literal["proved", "refuted", "undecided"]


class AskedBounds(NamedTuple):
    """At least one is given. Each method takes a claim about the user's objective, and its sense."""

    at_least: Scalar | None
    at_most: Scalar | None

    def verdict(self, claim: Claim, sense: Sense) -> BoundVerdict:
        holding = self._holding(claim, sense).values()
        return "refuted" if False in holding else "undecided" if None in holding else "proved"

    def sentence(self, claim: Claim, sense: Sense, digits: int = DIGITS) -> str:
        """What is proved, or else what is still open."""
        holding, ends = self._holding(claim, sense), {-1: self.at_least, 1: self.at_most}
        shown = {way: show(end, digits) for way, end in ends.items() if end is not None}
        for way, holds in holding.items():
            if holds is False:
                return f"the value is {'above' if way > 0 else 'below'} {shown[way]}"
        still_open = [way for way, holds in holding.items() if holds is None]
        parts = [f"at {'most' if way > 0 else 'least'} {shown[way]}" for way in still_open or holding]
        return f"{'it is not known whether ' if still_open else ''}the value is {' and '.join(parts)}"

    def _holding(self, claim: Claim, sense: Sense) -> dict[int, bool | None]:
        """For each bound, whether way·value ≤ way·bound. The way is 1 for "at most", and else -1."""
        worse = 1 if sense == "minimise" else -1
        # The sign of the value, where that is infinite.
        infinity = worse if is_feasible(claim) is False else -worse if claim.unbounded else 0
        low, high = enclosure(claim)

        def holds(way: int, bound: Scalar) -> bool | None:
            if infinity:
                return way * infinity < 0
            inner, outer = (low, high) if way > 0 else (high, low)
            if outer is not None and way * order(outer, bound) <= 0:
                return True
            return False if inner is not None and way * order(inner, bound) > 0 else None

        ends = {-1: self.at_least, 1: self.at_most}
        return {way: holds(way, end) for way, end in ends.items() if end is not None}


def asked_bounds(at_least: Scalar | None, at_most: Scalar | None) -> AskedBounds | None:
    return None if at_least is None and at_most is None else AskedBounds(at_least, at_most)
