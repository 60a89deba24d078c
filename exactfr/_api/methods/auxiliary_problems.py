"""The problems that the papers build, and their bounds on the number of steps."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

from exactfr._algebra.faces import longest_chain
from exactfr._api.arguments import ProblemLike, program_of
from exactfr._api.convert import require_items
from exactfr._api.methods.job import side_of
from exactfr._api.methods.runs import with_a_block
from exactfr._api.problem import Problem, problem_from
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.program import ModelSide, SideName
from exactfr._papers.dual_form import flipped
from exactfr._papers.partial_polyhedrality import algorithms as polyhedrality
from exactfr._papers.self_dual_embedding import algorithms as self_dual
from exactfr._search.oracles import auxiliary


def auxiliary_pair(problem: ProblemLike, *, side: SideName | None = None) -> Problem:
    """Lemma 10's (P_K) and (D_K). Both are strongly feasible; their value is positive only if the side is.

    The cone ends with a block (t, w), and y is (y1, y2, y3). A primal side is first written as a dual one,
    whose variables are the entries of x.
    """
    own = side_of(problem, side)
    program = own.program if own.name == "dual" else flipped(own.program).program
    return with_a_block(auxiliary.auxiliary_pair(program, "dual"))


class StepBounds(NamedTuple):
    """A row of Table 1: the most directions that are needed, counting one that shows infeasibility."""

    classical: int
    fra_poly: int


def distance_to_polyhedrality(cone: Iterable[tuple[str, int]]) -> int:
    """The sum of ℓ_poly over the blocks: n - 1 for psd n, and 1 for a second-order cone past size 2."""
    return polyhedrality.distance_to_polyhedrality(_blocks(cone))


def step_bounds(cone: Iterable[tuple[str, int]]) -> StepBounds:
    """Table 1, for a product of the six cones and of ("dnn", n), the doubly nonnegative matrices."""
    pairs = [require_items(block, "a pair (type, size)", 2) for block in require_items(cone, "a list")]
    blocks = _blocks([("psd" if kind == "dnn" else kind, size) for kind, size in pairs])
    # Proposition 21: a chain of doubly nonnegative faces can drop one entry at a time, not just one rank.
    longer = sum(n * (n - 1) // 2 for (kind, _), (_, n) in zip(pairs, blocks) if kind == "dnn")
    return StepBounds(longest_chain(blocks) + longer, 1 + polyhedrality.distance_to_polyhedrality(blocks))


def _blocks(cone: Iterable[tuple[str, int]]) -> tuple[Block, ...]:
    return program_of(Problem(cone)).cone


def doubly_nonnegative(
    problem: ProblemLike, blocks: Iterable[int] | None = None, *, side: SideName | None = None
) -> Problem:
    """The problem with these psd blocks (by default all) of the side made entrywise nonnegative too.

    Each gets a new nonneg block at the end, which repeats its upper triangle row by row.
    """
    own = side_of(problem, side)
    matrices = [k for k, block in enumerate(own.blocks) if block.type == "psd"]
    chosen = matrices if blocks is None else _integers(blocks, "blocks")
    for k in chosen:
        if k not in matrices:
            raise InputError(f"there is no psd block {k}")
    return problem_from(polyhedrality.duplicated(own.program, own.name, list(dict.fromkeys(chosen))))


def proposition_24_problem(soc: Iterable[int] = (), psd: Iterable[int] = ()) -> Problem:
    """A problem over second-order and psd blocks of these sizes whose singularity degree is their ℓ_poly.

    Its model is the primal side, {x in K : x ⊥ A_i}, where the A_i are the paper's basis of L⊥.
    """
    vectors, matrices = _integers(soc, "soc"), _integers(psd, "psd")
    if min([*vectors, *matrices], default=0) < 3:
        raise InputError("Proposition 24 needs at least one block, and every size 3 or more")
    _blocks([*(("soc", n) for n in vectors), *(("psd", n) for n in matrices)])  # enforces the size limits
    return problem_from(
        replace(polyhedrality.worst_case(vectors, matrices), model=ModelSide("primal", 1, ZERO))
    )


def _integers(values: Iterable[int], name: str) -> list[int]:
    with located(name):
        items = require_items(values, "a list of integers")
        for item in items:
            if isinstance(item, bool) or not isinstance(item, Integral):
                raise InputError(f"expected an integer, not {type(item).__name__}")
    return list(map(int, items))


def homogeneous_model(problem: ProblemLike) -> Problem:
    """H(K), as a dual side. Its variables are the entries of x (upper triangles, row by row), y and τ.

    Its slack has the blocks of x, those of s, then (τ, κ), and last the equations.
    """
    model = self_dual.homogeneous_model(program_of(problem))
    return problem_from(replace(model, model=ModelSide("dual", 1, ZERO)))


def extended_embedding(problem: ProblemLike) -> Problem:
    """Equation (9), about x = s = e, y = 0, τ = κ = 1: strongly feasible on both sides, with the value 0.

    It is laid out as `homogeneous_model`, with one more variable, θ. Its model minimises α·θ.
    """
    embedding = self_dual.extended_embedding(program_of(problem))
    return problem_from(replace(embedding, model=ModelSide("dual", -1, ZERO)))
