"""The claims and witnesses of one side of a certificate, from JSON values."""

from collections.abc import Callable, Collection
from typing import Any, get_args

from exactfr._kernel import proof
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.cones import Column
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._kernel.proof import Chain, Claim, Step, Weighted
from exactfr._kernel.reading.element_reader import ElementReader
from exactfr._kernel.reading.json_values import (
    choice,
    each,
    fail,
    json_index,
    json_integer,
    json_list,
    json_object,
    keyed,
)


class SideReader(ElementReader):
    """Reads claims and witnesses."""

    def __init__(self, program: Program, limits: Limits, version: int) -> None:
        super().__init__(program.cone, limits)
        self.constraints = len(program.b)
        self.version = version

    def side(self, value: Any, path: str, name: SideName) -> proof.SideProof:
        data = json_object(value, path, ("claim", "witness"), None)
        claim = self._claim(data["claim"], f"{path}.claim")
        witness = self._witness(data["witness"], f"{path}.witness", name)
        sizes = [size for size in (claim.no_point_below, claim.no_optimum_below) if size is not None]
        if (sizes or witness.far is not None) and self.version < 2:
            fail(path, "far, no_point_below and no_optimum_below need version 2")
        if len(sizes) != (0 if witness.far is None else 1):
            fail(path, "the witness far goes with exactly one of no_point_below and no_optimum_below")
        return proof.SideProof(claim, witness)

    def _claim(self, value: Any, path: str) -> Claim:
        readers: dict[str, Callable[[Any, str], Any]] = {
            "status": lambda item, at: choice(item, at, get_args(proof.Status)),
            "bounds": self._bounds,
            "value": self.number,
            "unbounded": lambda item, at: choice(item, at, [True]),
            "attained": lambda item, at: choice(item, at, [True, False]),
            "face": lambda item, at: each(item, at, json_integer, len(self.cone)),
            "singularity_degree": json_integer,
            "no_point_below": self.rational,
            "no_optimum_below": self.rational,
        }
        return Claim(**keyed(value, path, readers))

    def _bounds(self, value: Any, path: str) -> tuple[Scalar | None, Scalar | None]:
        read = self.rational if self.version < 2 else self.number
        low, high = each(value, path, lambda end, at: None if end is None else read(end, at), 2)
        if low is None and high is None:
            fail(path, "at least one end must be given")
        return low, high

    def _witness(self, value: Any, path: str, name: SideName) -> proof.Witness:
        """Each key takes vectors of the side `name` (own), or of the opposite one (other)."""
        own = self._vector(name)
        other = self._vector(OTHER[name])

        def unattained(item: Any, at: str) -> proof.Unattained:
            chain = self._chain(item, at, self._weighted(other), ("steps", "farkas"))
            farkas = self._weighted(other)(item["farkas"], f"{at}.farkas")
            return proof.Unattained(chain, farkas)

        def maximal(item: Any, at: str) -> Chain[Weighted]:
            return self._chain(item, at, self._weighted(own))

        def sample(item: Any, at: str) -> proof.Sample:
            data = json_object(item, at, ("epsilon", "point"), ())
            self.count(sum(size for _, size in self.cone), at)  # its test may fill every diagonal
            epsilon = self.number(data["epsilon"], f"{at}.epsilon")
            point = own(data["point"], f"{at}.point")
            return proof.Sample(epsilon, point)

        readers: dict[str, Callable[[Any, str], Any]] = {
            "reduction": lambda item, at: self._chain(item, at, other),
            "farkas": other,
            "bound": other,
            "point": own,
            "solution": own,
            "recession": lambda item, at: self._chain(item, at, own),
            "limit": own,
            "ray": own,
            "unattained": unattained,
            "maximal": lambda item, at: each(item, at, maximal),
            "samples": lambda item, at: each(item, at, sample),
            "far": self._weighted(other),
        }
        return proof.Witness(**keyed(value, path, readers))

    def _vector(self, name: SideName) -> Callable[[Any, str], Vector]:
        """The reader of that side's vectors: an element x, or a list y."""
        if name == "primal":
            return self.element
        return lambda item, at: self.numbers(item, at, self.constraints)

    def _weighted(self, vector: Callable[[Any, str], Vector]) -> Callable[[Any, str], Weighted]:
        def read(item: Any, at: str) -> Weighted:
            data = json_object(item, at, ("weight", "vector"), ())
            weight = self.number(data["weight"], f"{at}.weight")
            return Weighted(weight, vector(data["vector"], f"{at}.vector"))

        return read

    def _chain(
        self, value: Any, path: str, step: Callable[[Any, str], Step], required: Collection[str] = ("steps",)
    ) -> Chain[Step]:
        data = json_object(value, path, required, ["basis"])
        steps = each(data["steps"], f"{path}.steps", step)
        try:
            basis = dict(each(data.get("basis", []), path, self._staircase))
        except InputError:
            basis = {}  # a hint never changes a verdict, and other writers shape it differently
        return Chain(steps, basis)

    def _staircase(self, value: Any, path: str) -> tuple[int, proof.Staircase]:
        """A block's number, and its hint. Nothing in it is trusted but its indices, which are tested here."""
        data = json_object(value, path, ("block", "ranks", "columns"), None)
        block = json_index(data["block"], path, len(self.cone))
        size = self.cone[block].size

        def column(item: Any, at: str) -> Column:
            pairs = (json_list(pair, at, 2) for pair in json_list(item, at))
            entries = {json_index(i, at, size): self.number(q, at) for i, q in pairs}
            return {i: q for i, q in entries.items() if q}

        columns = each(data["columns"], path, column, size)
        ranks = each(data["ranks"], path, json_integer)
        return block, proof.Staircase(columns, ranks)
