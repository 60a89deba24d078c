"""Work is counted in nominal seconds: about what one core of today takes, reckoned from sizes alone.

The formulas were fitted to timings, and are good to a factor of about three. A share or a handicap is a pure
number, which reflects how often that route was the first to succeed.
"""

from __future__ import annotations

from collections.abc import Sequence

# The agenda.
DEFAULT_LIMIT = 60  # all the work of a search that has no time limit
FIRST_EFFORT = 0.004  # admits linear reasoning and the smallest Gram programs
LAST_EFFORT = 1000  # dearer attempts would not fit in memory
LEAST_TURN = 0.08  # most statements need less, and are then never paused
TURN_GROWTH = 0.5  # a turn adds this share of the work so far, so turns are logarithmically many

# Lemmas and moves.
LINEAR = 0.001  # a linear combination of the facts, which every goal gets
LEMMA_EFFORTS = (LINEAR, FIRST_EFFORT, 0.03)  # for a sign: linear, products of two facts, small squares
LEAST_FOR_MOVE = 0.002  # a move takes about this long, so it waits for as much effort
SIDE_ROAD = 0.2  # share of a single identity while inverses, pieces, roots or a != could still be removed
FREE_CASES = 6  # a move with more cases divides its share among them; three variables have six orders
VANISHING_SHARE = 0.3  # of the case in which a multiplier is 0
VANISHING_EFFORT = 0.03  # its first try, which must not hold up the identity that needs no case
RELEVANCE = 0.3  # the most work on choosing hypotheses, which is enough for about thirty
STRONGER_GOAL = (0.02, 0.1)  # effort, and rivals' work, in the test of a goal that may be false
LEAST_FOR_RANGES = 0.006  # ranges wait for products of two facts, whose proofs are shorter
QUICK_EXPANSION = 0.01  # the most work on expanding one polynomial for a lemma
EXPANSION = 0.1  # and for a contradiction: some thousand terms, which is what Coq checks in seconds
SHARES = {
    "fewer facts": 0.4,  # the plain search copes with a few idle hypotheses
    "inverses": 1,  # the main road
    "signs of inverses": 0.3,  # only better with many denominators
    "Hölder": 0.8,  # the main road for three roots, but the stronger goal may be false
    "roots as variables": 0.7,  # loses nothing, but raises the degree
    "raising": 0.8,  # likewise
    "homogeneous": 0.9,  # likewise, and opens the way to squares of differences
    "pieces": 1,  # the main road
    "both sides": 0.8,  # the main road, unless the equations alone suffice
    "tangents": 0.5,  # applies seldom, and then leaves an easy goal
    "powers": 0.5,  # likewise
    "factors": 0.3,  # the plain search often succeeds too
    "substitution": 0.15,  # raises the degree
    "orders": 0.2,  # lengthens the proof severalfold
}

# Handicaps multiply the costs of all attempts on one form of the facts.
WITHOUT_GOAL = 8  # hypotheses seldom contradict each other
WITH_SLACK = 3  # most small constants are no tiny margins
IN_BOX = 0.7  # a box far from the origin is better centred
IN_CORNER = 1.5  # the polynomials become denser
BALANCED = 6  # it helps only with very uneven coefficients
SYMMETRIC = 0.7  # the programs are better conditioned

# Attempts of a nearly fixed cost, and delays, which put an attempt later than its cost would.
FIRST_GRAMS = 0.003  # delay: after the linear programs
DIFFERENCES_DELAY = 0.005  # after the smallest Gram programs, whose proofs are shorter
LOWER_DEGREE = 0.05  # delay for each degree, of identities too low to hold the goal
SYMMETRY_DELAY = 0.15  # the proof is as many times longer, so the plain search has a start
SYMMETRY_DELAY_EACH = 0.03  # and more for each member of the group
EXACT_LINEAR = 0.02  # the exact simplex on the facts alone
SHORTENING = 0.25  # spent on doing without facts, once there is a proof
GUESSED_SQUARES = 30  # the dearest guess of `sum_of_squares`, before its complete method starts

# The search for solutions.
SOLUTION_SHARE = 0.1  # of the work on a proof: most statements are true
CROWDED_SHARE = 0.7  # likewise with many variables, where a proof comes early or never
IDLE_RIVAL = 0.2  # the most work that is assumed of a search for a proof that had nothing to do
HOPELESS = (0.3, 2)  # effort, and rivals' work, once no proof can come
MATURITY = 0.2  # the effort is at least this share of all work so far
PROJECTION = 1e-3  # all projections together, for each term that one may have; a few variables need less
PROJECTION_EFFORTS = (0.02, 0.3, 3)  # at each, projections may be four times as large
HEAD_START = 0.01  # the work on cells before the first descent in doubles
CROWDED_START = 1  # the reverse, with many variables: some thirty descents
GUESS = 1e-4  # the overhead of one try


def setting_up(facts: int, terms: int, variables: int) -> float:
    """One pass of Python over some facts."""
    return 2e-4 + facts * (5e-5 + 3e-6 * variables) + terms * (4e-6 + 5e-7 * variables)


def ideal(words: int, steps: int) -> float:
    return 3e-7 * words + 5e-6 * steps


def other_forms(ideal_words: int) -> float:
    """A delay: each form needs a Gröbner basis of its own."""
    return 0.002 + 5e-6 * ideal_words


def pairs(facts: int, rows: int) -> float:
    """The linear program in products of two facts, which is sparse and ends early."""
    count = facts**2 // 2
    return 0.003 + 4e-5 * count + rows * count * (2e-8 + 1e-10 * min(rows, count))


def linear_program(rows: int, columns: int) -> float:
    steps = min(rows, columns)
    return 0.002 + 8e-5 * columns + steps * (1e-4 + 1e-9 * rows * columns + 1e-10 * steps**3)


def tabulating(count: int, rows: int, divisors: int) -> float:
    """Reducing polynomials by a Gröbner basis, and scaling their matrix, whose rows were not known."""
    return count * (4e-8 * rows + 4e-6 * divisors)


def differences(rows: int, columns: int, symmetries: int) -> float:
    """The columns are counted before those of one orbit are merged. Many rows make a long proof."""
    return 0.003 + 7e-7 * columns + rows * (5e-5 + 6e-10 * rows * columns / symmetries + 3e-10 * rows**3)


def long_expansion(terms: int) -> float:
    """A delay, since the proof is longer than the polynomial."""
    return 0.002 + 2e-5 * terms + 8e-7 * terms**2


def next_degree(above_least: int, order: int) -> float:
    """A delay, which doubles with each degree."""
    return 0.003 * 2.0**above_least + 2e-6 * order**2


def template(blocks: int, monomials: int) -> float:
    return 3e-5 + 1e-5 * blocks + 2e-6 * monomials


def pruning(blocks: int, entries: int) -> float:
    return 0.002 + 1e-4 * blocks + entries * (6e-6 + 1e-9 * entries)


def gram_face(orders: Sequence[int], rows: int, symmetries: int) -> float:
    """Symmetries merge the rows in orbits, of which some are short."""
    entries, independent = sum(order**2 for order in orders), rows / max(symmetries * 2 // 3, 1)
    overhead = 0.006 + 0.001 * len(set(orders)) + 1e-4 * len(orders)
    return overhead + entries * (6e-7 * independent + 4e-9 * independent**2 + 3e-10 * rows**2)


def exact_gram(entries: int) -> float:
    return 0.1 + 0.0015 * entries + 2e-6 * entries**2


# Delays of an exact Gram program, in multiples of its cost. A higher degree in doubles usually comes first.
PROMISING = 3  # doubles have found no face
UNPROMISING = 11  # doubles have called it infeasible


def resultant(size: int) -> float:
    """`size` is the expected number of terms, times the order of Sylvester's matrix."""
    return 1e-4 + 4e-6 * size


def restriction(terms: int, variables: int) -> float:
    """Of a polynomial to a line."""
    return 4e-5 + 4e-6 * variables + 3e-6 * terms


def real_roots(degree: int) -> float:
    return 1e-4 + 3e-5 * degree**2


def field_extension(degree: int) -> float:
    """One more root, on top of a field of this degree."""
    return 0.002 * degree**2


def newton_step(factors: int, facts: int, unknowns: int) -> float:
    return 1e-4 + 5e-8 * factors + unknowns * (3e-9 * facts + 5e-11 * unknowns * (facts + unknowns))


def expansion(degree: int, terms: int, variables: int) -> float:
    return 6e-5 + 2e-6 * variables + degree * (3e-5 + 1.5e-6 * degree + 1e-7 * terms) + 3e-6 * terms


def screening(values: int) -> float:
    return 1e-3 + 3e-8 * values


def checking(terms: Sequence[tuple[int, int]]) -> float:
    """Of one identity in Coq. Each term has the bits of its weight, and of its product's coefficients."""
    products = sum((weight + product) * product for weight, product in terms)
    return 0.03 + sum(0.004 + 3e-5 * weight for weight, _ in terms) + 2e-8 * len(terms) * products


def patience(checking_cost: float) -> float:
    """The effort up to which a shorter proof is sought. A second of checking is not worth any search."""
    return min(0.02 * (checking_cost - 1), 0.5)


def ranges_share(variables: int) -> float:
    """Of the work on one identity for the same facts. Each variable multiplies the cuts that are needed."""
    return {1: 3, 2: 1.5, 3: 0.3}.get(variables, 0.15)
