"""How large things may grow. Past a cap an attempt is cut short or not made, since it would take too long."""

# Templates and Gram programs.
REACHES = [(0, -1), (1, -1), (2, -1), (1, 0), (2, 1), (4, 3)]  # facts in a product: without the goal, with it
GOAL_DEGREE = 300  # above it, even one variable has too large a Gram matrix
EXTRA_DEGREE = 12  # above the goal's; no proof has been seen to need more
LOWER_DEGREE = 4  # of an identity without the goal; hypotheses that contradict each other do so simply
SPARSE_FROM = 4  # variables; with fewer, all monomials are few enough
GRAM_ORDER = 1500  # monomials; listing more takes seconds
GRAM_PRODUCTS = 300  # products of facts in a template, each of which is a block
SPARSE_MONOMIALS = 300  # of one degree; with more, the template is hardly sparse
TENSOR_ENTRIES = 6e7  # doubles: half a gigabyte
GUESSED_ENTRIES = 40_000  # of the Gram matrices that `sum_of_squares` guesses at; pruning more takes seconds
EXACT_ENTRIES = 700  # of the Gram matrices that go to the conic solver, which needs ten seconds for as many
SOLVER_STEPS = 250  # along the conic solver's paths, which reach margins of about 1e-50 with as many
SECOND_LOOKS = 3  # by the conic solver, at programs that doubles have called infeasible
WEIGHT = 6  # of a variable in a grading; degrees rise in steps of 1, so greater ones are reached too late
FACE_ROUNDS = 12  # of facial reduction; accuracy is lost in each
SHORT_WEIGHT_BITS = 60  # above it, rounding a Gram matrix tends to give a shorter proof
ENTRYWISE_ORDERS = (3, 6)  # to round entry by entry: always tried, and tried if no matrix is larger
ROUNDING_BITS = range(-4, 40)  # finer than the least eigenvalue; doubles have no more

# Linear programs.
PRODUCTS = 6000  # columns: a few seconds
SUPPORT_STEPS = 5  # of nonnegative least squares for each row; two or three are usual
PRODUCT_TERMS = 50_000  # before like terms are added; one such product takes a millisecond
PRODUCT_DEGREE = 60  # binomial coefficients then leave the precision of doubles
PRODUCT_EXTRA_DEGREE = 4  # above the goal's; squares do better from there on
DIFFERENCE_VARIABLES = range(2, 6)  # with more there are too many differences, and permutations
DIFFERENCE_ROWS = 400  # orbits of monomials; the weights of a proof are ratios of determinants of this order
TWO_TERM_WORK = 3e7  # columns times rows², for squares of two terms: a shortcut must cost less than a face
VANISHING_TERMS = 20_000  # of a product of strict facts that is reduced by the equations: milliseconds
VANISHING_DEGREE = 16  # of such a product; its remainder may be dense

# Equations and symmetries.
IDEAL_WORDS = 60_000  # over all members of a Gröbner basis that are tried: some 20 ms
IDEAL_STEPS = 10_000  # operations on short polynomials, after which no more pairs are tried: some 50 ms
STEP_TERMS = 20  # terms that count as one more such operation
MEMBER_WORDS = 200  # what the overhead of one member is worth
SHORT_COFACTORS = 25  # terms; shorter ones are not worth improving
COFACTOR_UNKNOWNS = 500  # in the exact linear system that improves them: a tenth of a second
SYMMETRIES = 72  # the proof is as many times longer; this admits two sets of three variables
PERMUTATION_VISITS = 3000  # partial permutations: some 10 ms

# Moves.
CLEARED_TERMS = 3000  # of a fact without denominators; no identity has been found for more
VANISHINGS = 3  # nested cases in which a multiplier is 0; each lowers the dimension
VANISHING_EQUATIONS = 24  # terms of such a multiplier that are kept, so that the Gröbner basis is small
VANISHING_BITS = 10  # in their coefficients; longer ones come from rounding, and say little
BOUNDED_FACTS = 3  # that mention an abs, min or max; each is doubled, which past this is worse than two cases
ORDERED_VARIABLES = 4  # 24 orders; five have 120
HIGH_EXPONENT = 16  # from here on, doubling is shorter than a sum of squares
EXPONENTS = 5  # of one variable; with more it is a dense polynomial, and not a comparison of powers
POWER_BITS = 20_000  # in the power of a number, which the proof spells out
ROOTS = 6  # in a sum; the new goal has the product of their denominators
ROOT_SUM_TERMS = 60  # of the goal, whose bound is raised to a power
ROOT_INDEX = 6  # the power to which a goal is raised
RAISED_ROOTS = 2  # with more, the cases on signs still hold roots, and are as hard as the goal
RAISED_DEGREE = 40  # of a goal that has been raised, or made homogeneous
WEIGHT_COEFFICIENTS = ((0, 1, 2, 3, 4, 5, 6, 9), (0, 1, 2, 4))  # of linear and quadratic weights, as in print
WEIGHTS = 5000  # candidates of one degree, screened at once in some 30 ms
WEIGHT_TRIES = 3  # of those that pass, tested more closely
SAMPLES = 160  # points at which they are screened
SAMPLE_RATIOS = (0, 0, 0.001, 0.03, 0.2, 0.5, 0.9, 1, 1, 1, 1, 1.1, 2, 5)  # equality is where they are 0 or 1
SAMPLE_SCALES = (1, 1, 1, 1.5, 0.3, 4)  # of all coordinates, against a point on the diagonal
SAMPLE_DENOMINATOR = 3000  # keeps the least ratio apart from 0
QUICK_TRIES = 3  # orders of the variables, before some facts are taken to have no solution
PINNING_TERMS = 8  # of a fact that may leave a variable only one value; longer ones seldom do
PINNING_FACTS = 30  # each is tried on each variable; of more, a few are chosen first
KEPT_SHARE = 0.75  # of the facts; with more, the search would mostly be done twice
CROWDED_FACTS = 6  # from so many on, it pays to look for those that matter
ROOT_SUM_DEGREE = 12  # of the goal, which is at least doubled
HINTS = 12  # polynomials that the user has squared; each multiplies the columns of a linear program

# Ranges.
EXPANDED_DEGREE = 100  # in one variable; the terms of an expansion have as many factors
INLINED_TERMS = 24  # a longer expansion becomes a lemma, which costs Coq about as much as these
SHADOWS = 40  # polynomials in one variable that stand for a fact; each needs its roots
LEAST_NARROWING = 8  # a new bound must cut off one part in so many, to be worth its lemma
NARROWING_PRECISION = 64  # it may miss the best by one part in so many, so that it is a simple number
END_BITS = 8  # a longer bound is rounded outwards, though it be exact
THIN_BITS = 14  # a range that is known to so many bits is not narrowed before the next cut
NARROWING_ROUNDS = 3  # between cuts; later rounds gain little
LONG_RANGE = 16  # its width over its nearer end, from which on it is cut by orders of magnitude
CUTS = 150  # in one proof; each takes Coq some tenths of a second
CUT_VARIABLES = 3  # each further one at least doubles the terms on a box, and so halves the cuts
CUT_DEPTH = 30  # deeper, the facts probably touch, and no box will part them

# Solutions.
BOUNDARIES = 24  # for one variable; their resultants are quadratically many
ROOT_DEGREE = 48  # of a polynomial whose real roots are sought: a tenth of a second
PROJECTED_TERMS = 30  # of a resultant, at the least effort: well under a millisecond
EQUATION_BONUS = 20  # times as many for an equation's, without which no solution is hit at all
FIELD_DEGREES = (8, 50, 32)  # of a solution: at first, more for each nominal second, and at most
FEW_VARIABLES = 8  # with more, projections are too dear to say much
SOLUTION_STEPS = 80  # of one descent; convergence is linear where tight facts touch
FIXED_DENOMINATORS = (1, 4, 32, 1000)  # for a fixed variable; a finer one could fit by chance
DENOMINATORS = (1, 10, 100, 1000, 10**5, 10**8, 10**13)  # for a last rounding, down to what doubles know
SECANT_BITS = (2, 4, 8, 16, 32, 64)  # of a secant's direction; its point has twice as many
STUBBORN = 4  # variables that resist fixing, beyond one for each equation: the solution is then irrational
LAST_LOOKS = 4  # rounds more for a rational counterexample, once no proof can come

# Gram matrices of low rank.
LOW_RANK_STARTS = 12  # for each rank; about one in four converges
LOW_RANK_STEPS = 200  # convergence is linear at a singular solution
LOW_RANK_UNKNOWNS = 600  # a step then takes some 10 ms
LOW_RANK_BITS = 4000  # of the entries that are recognised; Newton's steps gain 30 each
