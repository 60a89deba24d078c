"""Programs of the kinds that computer-assisted proofs use, whose values have closed forms."""

import random
from collections import Counter, defaultdict
from itertools import combinations, combinations_with_replacement, permutations, product
from math import comb, prod

import sympy
from flint import fmpq, fmpz_mat
from sparse_problems import element, program

from exactfr._kernel.arithmetic.elements import combine, inner
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program


def _canonical(order, edges, fixed=0):
    orders = ((*range(fixed), *rest) for rest in permutations(range(fixed, order)))
    return min(tuple(sorted(tuple(sorted((p[i], p[j]))) for i, j in edges)) for p in orders)


def _induced(edges, vertices):
    return [
        (a, b) for (a, i), (b, j) in combinations(enumerate(vertices), 2) if {(i, j), (j, i)} & set(edges)
    ]


def mantel():
    """Flag algebras on five vertices: the least bound on the edge density of a triangle-free graph, 1/2."""
    pairs, triples = list(combinations(range(5), 2)), list(combinations(range(5), 3))
    chosen = ([pair for pair, has in zip(pairs, mask) if has] for mask in product((0, 1), repeat=10))
    graphs = {_canonical(5, edges) for edges in chosen if all(len(_induced(edges, t)) < 3 for t in triples)}
    flags, equations = defaultdict(dict), []
    for index, edges in enumerate(sorted(graphs)):
        counts = Counter()
        for order, roots in product(permutations(range(5)), (1, 3)):
            root, rest = order[:roots], order[roots:]
            kind = roots, tuple(_induced(edges, root))
            if kind[1] == _canonical(roots, kind[1]):
                halves = (root + rest[: len(rest) // 2], root + rest[len(rest) // 2 :])
                shapes = [_canonical(len(half), _induced(edges, half), roots) for half in halves]
                i, j = sorted(flags[kind].setdefault(shape, len(flags[kind])) for shape in shapes)
                counts[2 + list(flags).index(kind), i, j] += fmpq(1, 120 if i == j else 240)
        terms = [(*key, -q) for key, q in counts.items()]
        equations.append(([(0, 0, 1), (1, index, -1), *terms], fmpq(len(edges), 10)))
    cone = [("nonneg", 1), ("nonneg", len(graphs)), *(("psd", len(found)) for found in flags.values())]
    return program(cone, [(0, 0, 1)], equations)


def chained_bell(settings, level):
    """The hierarchy of Navascués, Pironio and Acín. The dual's value is 2n·cos(π/2n), for n settings."""

    def reduced(word):
        kept = []
        for letter in sorted(word, key=lambda letter: letter[0]):  # the parties commute
            kept.pop() if kept and kept[-1] == letter else kept.append(letter)
        return tuple(kept)

    letters = list(product("AB", range(settings)))
    words = sorted({reduced(word) for n in range(level + 1) for word in product(letters, repeat=n)})
    places = defaultdict(list)
    for (i, u), (j, v) in combinations(enumerate(words), 2):
        places[min(reduced(u[::-1] + v), reduced(v[::-1] + u))].append((0, i, j, -1))
    gains = {(("A", k), ("B", k)): 1 for k in range(settings)}
    gains |= {(("A", (k + 1) % settings), ("B", k)): 1 if k + 1 < settings else -1 for k in range(settings)}
    equations = [(terms, gains.get(moment, 0)) for moment, terms in places.items()]
    return program([("psd", len(words))], [(0, i, 1) for i in range(len(words))], equations)


def least_of_polynomial(polynomial, variables):
    """The primal is a Gram matrix of the polynomial less a constant, and minimises minus that constant."""
    terms = sympy.Poly(polynomial, *variables).as_dict()
    half = max(map(sum, terms)) // 2
    basis = [m for m in product(range(half + 1), repeat=len(variables)) if sum(m) <= half]
    places = defaultdict(list)
    for (i, u), (j, v) in combinations_with_replacement(enumerate(basis), 2):
        places[tuple(map(sum, zip(u, v)))].append((0, i, j, 1))
    places[basis[0]].append((1, 0, 1))
    equations = [(entries, int(terms.get(monomial, 0))) for monomial, entries in places.items()]
    return program([("psd", len(basis)), ("free", 1)], [(1, 0, -1)], equations)


def planted_optimum(order, rank, count, seed=0):
    """Sparse constraints with no symmetry, and complementary integer optima. Returns the value too."""
    rng = random.Random(seed)
    spanning = fmpz_mat(
        [[rng.randint(-1, 1) if i >= rank else int(i == k) for i in range(order)] for k in range(rank)]
    )
    vanishing = fmpz_mat(spanning.nullspace()[0].transpose().tolist()[: order - rank])
    x, slack = (
        element(
            (0, i, j, int(q))
            for i, row in enumerate((m.transpose() * m).tolist())
            for j, q in enumerate(row[i:], i)
        )
        for m in (spanning, vanishing)
    )
    members = [element((0, i, 1) for i in range(order))]
    while len(members) < count:
        members.append(
            element((0, rng.randrange(order), rng.randrange(order), rng.randint(1, 9)) for _ in range(4))
        )
    c = combine([(fmpq(1), slack), *((fmpq(rng.randint(-3, 3)), member) for member in members)])
    return Program((Block("psd", order),), c, members, [inner(member, x) for member in members]), inner(c, x)


def in_binomial_units(given):
    """With each row, column and constraint scaled by a binomial coefficient of up to 70 digits."""

    def scaled(part, factor=1):
        return {key: q * factor * prod(comb(240, 7 * i % 121) for i in key[1:]) for key, q in part.items()}

    factors = [comb(240, 11 * k % 121) for k in range(len(given.A))]
    b = [q * factor for q, factor in zip(given.b, factors)]
    return Program(given.cone, scaled(given.c), list(map(scaled, given.A, factors)), b)
