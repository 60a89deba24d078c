"""Certificates to export whose data, witnesses and faces are irrational."""

from dataclasses import replace

from export_cases import VALID, checked, frozen, interior, planted, stored, with_model
from flint import fmpq

from exactfr._algebra.congruence import Congruence
from exactfr._algebra.radicals import cosine, raised
from exactfr._formats.json_write import proof_to_json
from exactfr._kernel.arithmetic.elements import parts
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Chain, Claim, Proof, SideProof, Unattained, Weighted, Witness

# All are above 1. The polynomials of the first two are not monic over the integers.
QUADRATIC = raised(fmpq(5, 3), fmpq(1, 2))
CUBIC = raised(fmpq(3, 2), fmpq(1, 3))
OF_DEGREE_12 = 2 * cosine(fmpq(1, 35))


def scaled(document, factor):
    """With b and c times the factor, so are the vectors. Values are times its square; sizes only grow."""
    proof = checked(document).proof

    def times(item):
        if isinstance(item, dict):
            return {key: q * factor for key, q in item.items()}
        if isinstance(item, Weighted):
            return Weighted(item.weight, times(item.vector))
        if isinstance(item, Chain):
            return Chain(list(map(times, item.steps)))
        if isinstance(item, Unattained):
            return Unattained(*map(times, item))
        return item and [q * factor for q in item]

    def value(number):
        return number and number * factor * factor

    sides = {}
    for name, (claim, witness) in proof.sides.items():
        bounds = claim.bounds and tuple(map(value, claim.bounds))
        claim = replace(claim, value=value(claim.value), bounds=bounds, singularity_degree=None)
        witness = replace(witness, maximal=None, samples=None)
        witness = replace(witness, **{key: times(item) for key, item in vars(witness).items()})
        sides[name] = SideProof(claim, replace(witness, samples=()))
    model = proof.program.model and proof.program.model._replace(offset=factor)
    program = replace(proof.program, c=times(proof.program.c), b=times(proof.program.b), model=model)
    return proof_to_json(Proof(program, sides, factor.field))


def sheared(document, factor):
    """Matrices under an irrational congruence, and vectors times the factor. Dual vectors are as before."""
    proof = checked(document).proof
    cone = proof.program.cone

    def moved(element):
        found = {}
        for k, part in parts(element).items():
            columns = [{i: fmpq(1), 0: factor} for i in range(cone[k].size)]
            if cone[k].type == "psd":
                part = Congruence(columns, cone[k].size, on_matrices=True)(part)
            found |= {(k, *place): q * factor for place, q in part.items()}
        return found

    program = Program(cone, moved(proof.program.c), list(map(moved, proof.program.A)), proof.program.b)
    return proof_to_json(Proof(program, proof.sides, factor.field))


def with_value(number):
    """Maximise y with y ≤ number."""
    one = {(0, 0, 0): fmpq(1)}
    program = Program((Block("nonneg", 1),), {(0, 0, 0): number}, [one], [fmpq(1)])
    side = SideProof(Claim(value=number), Witness(point=[number], bound=one))
    return proof_to_json(Proof(program, {"dual": side}, number.field))


def irrational():
    rational = [name for name in VALID if checked(stored(name)).proof.field is None]
    cases = {f"scaled_{name}": scaled(stored(name), QUADRATIC) for name in rational}
    cases |= {f"sheared_{seed}": sheared(planted(seed), (QUADRATIC, CUBIC)[seed % 2]) for seed in range(4)}
    return cases | {
        "irrational-face": frozen("irrational-face"),
        "irrational-value": frozen("irrational-value"),
        "interior": scaled(interior(0, order=4, digits=6), CUBIC),
        "degree_12": scaled(with_model(stored("gap-both-unattained"), "dual", -1, "0"), OF_DEGREE_12),
    }
