"""Permutations of the variables that permute the facts.

An identity may be averaged over them. So it is enough to find one term for each orbit, with one equation for
each orbit of monomials, and to add the images afterwards.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import terms_of, variables_of
from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.tuning import caps


class Symmetry(NamedTuple):
    images: list[fmpq_mpoly]  # of the variables
    names: dict[str, str]  # of the inequalities' images

    def of(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return polynomial.compose(*self.images)


def symmetries_of(facts: Mapping[str, Fact]) -> list[Symmetry]:
    """The whole group; nothing if it is trivial, or so large that the proof would be."""
    variables = next(iter(facts.values())).polynomial.context().gens()
    used = sorted(set[int]().union(*(variables_of(fact.polynomial) for fact in facts.values())))
    terms = {name: terms_of(fact.polynomial) for name, fact in facts.items()}
    # How two variables occur together is the same for their images.
    kinds: dict[tuple[int, int], list[object]] = {(i, j): [] for i in used for j in used}
    for name, polynomial in terms.items():
        for monomial, q in polynomial.items():
            present = [k for k in used if monomial[k]]
            for i in present:
                for j in present:
                    kinds[i, j].append(
                        hash((facts[name].sign, abs(q), monomial[i], monomial[j], sum(monomial)))
                    )
    kind = {pair: sum(hash(item) for item in items) for pair, items in kinds.items()}
    visits = iter(range(caps.PERMUTATION_VISITS))

    def permutations(chosen: list[int]) -> Iterator[list[int]]:
        if len(chosen) == len(used):
            yield chosen
            return
        for image in used:
            pairs = zip(used, [*chosen, image])
            fits = image not in chosen and all(
                kind[used[len(chosen)], k] == kind[image, to] for k, to in pairs
            )
            if fits and next(visits, None) is not None:
                yield from permutations([*chosen, image])

    def symmetry(chosen: list[int]) -> Symmetry | None:
        moves = dict(zip(used, chosen))
        found = Symmetry([variables[moves.get(k, k)] for k in range(len(variables))], {})
        for name, (polynomial, sign) in facts.items():
            image = found.of(polynomial)
            alike = [Fact(image, sign), *[Fact(-image, sign)] * (">" not in sign)]
            if (other := next((other for other, fact in facts.items() if fact in alike), None)) is None:
                return None
            found.names[name] = other
        return found

    group = list(islice(filter(None, map(symmetry, permutations([]))), caps.SYMMETRIES + 1))
    return group if 1 < len(group) <= caps.SYMMETRIES else []
