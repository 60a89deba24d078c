"""Every constant that steers search, with its unit and its reason. None can make an answer wrong.

A depth is in bits: about log2 of how far the gap has shrunk. A size is the number of entries of the
rescaled path's rows. Work is in operations on doubles, of which a core does about 10¹⁰ a second.
"""

from flint import fmpq

# Which path

MIDDLING_SIZE = 50_000  # up to it, loading scipy costs more than the sparse path saves
LARGE_SIZE = 150_000  # past it, the sparse path is the quicker even on dense data
AFFORDABLE_SIZE = 3_000_000  # up to it, the rescaled path takes seconds
TINY_SIZE = 3_000  # up to it, a thousand bits of the rescaled path take a fraction of a second
SPARSE_SHARE = 0.1  # of the entries: data with fewer nonzeros gain from being kept sparse
ROWS_OF_OVERHEAD = 4  # the iterate and its scaling cost as much to move as so many constraints
SETBACKS = 2  # reducing steps, after which a side's chain is likely long and its faces hard to see
THIN_BITS = 32  # of depth, before an interior point shows: the interior is then thinner than most tolerances

# Presolve

FEW_ENTRIES = 50  # of matrix blocks: a path on fewer costs less than looking for a shortcut
MOST_FILL = 60  # entries that substituting a free variable may add, which is less than its rows would cost
MOST_REWRITES = 4  # rounds of replacing nearly dependent equations; each cures at least 20 bits
TOLERABLE_SPREAD_BITS = 24  # between the entries of a constraint: a path covers less in a few steps
MOST_BALANCING_ROUNDS = 200  # of conjugate gradients; only whole bits are wanted of them
FEWEST_TO_MERGE = 8  # constraints: with fewer, symmetry saves less than it costs to find
MERGED_SHARE = 0.6  # of the constraints: if more would be left, averaging x costs more than merging saves

# Both paths

STEP_OVERHEAD = 10**7  # work: Python's own share of any step
BITS_A_STEP = 4  # what a step gains, near the end of a healthy path
DEPTH_BITS = 1500  # enough to recognise a face of degree 12 with short numbers
DEPTH_A_BIT_OF_DATA = 8  # long numbers can hide a face for several times their length
EIGENSPACE_DEPTH_A_BIT = 300  # an irrational face of a tiny program shows at so many times the data's length
BITS_OF_DOUBLES = 128  # the longest data for which that is tried: a double's numerator and denominator
FIELD_BITS = 2400  # irrational data are replaced by rationals this close; a path can use half of them
FIRST_FIELD_BITS = 300  # the same at first, since long rows are slow and most values show within 150 bits

# The rescaled path

BITS_TO_LOSE = 34  # of a double's 53, before the rows are made afresh; the rest keep a step accurate
BITS_LOST_WHEN_FRESH = 16  # rows that lose more are nearly dependent, and get exact row operations
NEIGHBOURHOOD = 0.1  # of their mean, below which no product x·s may fall; it keeps the steps long
CLEARANCE = 0.005  # of a step, left before the cone's boundary; so a step gains at most about 8 bits
RESCALED_MARGIN = 0.02  # of the iterate: a projection with eigenvalues above it survives rounding
SLOWEST_STEPS_A_BIT = 8  # a healthy path gains several bits a step
MOST_EXACT_REFINEMENTS = 400  # each gains about 20 bits, so this outlasts any depth in use
MOST_DENSE_ENTRIES = 250_000_000  # doubles in the rows: 2 GB
MOST_TABLE_DIGITS = 2**29  # singles in the exact rows: 2 GB

# The sparse path

LARGEST_DOUBLE = 1e60  # of the data: their squares, and the squares of their ratios, must not overflow
MOST_SLICES = 8  # of 20 bits, beyond a double: the scaling, held in doubles, gives out first
SLICES_ON_A_GUESS = 2  # a right guess leaves a well-conditioned program
MOST_SCHUR_ROWS = 20_000  # in doubles: 3 GB
MOST_WIDE_ROWS = 6_000  # in more precision, with its slices: about the same
FEW_ROWS = 400  # up to them, a dense Schur complement is quicker than sparse factors
LU_SHARE = 0.02  # of the entries: with more nonzeros, sparse factors fill in
STEP_ERROR = 1e-2  # in local coordinates, over the root of μ: the next step corrects so much
MOST_REFINEMENTS = 12  # each must halve the error; if more are needed, more precision is cheaper
SPARSE_MARGIN = 0.1  # as RESCALED_MARGIN; it is wider since the test of a rounding is in doubles
ROUNDING_ROOM = 0.1  # of a point's own eigenvalues: a rounding that moves it less widens the gap little
MOST_GRIDS = 6  # each is chosen from the error of the last, so two nearly always do
MOST_SPARSE_RAY_STEPS = 120  # twice what the hardest public problems take
SPARSE_REACH_BITS = 92  # a scaling in doubles describes no deeper iterate
MOST_IDLE_STEPS = 20  # that halve neither the gap nor the residuals; healthy paths have at most ten
RETREAT_BITS = 10  # between the places that are kept, to go back to after a stall
MOST_CENTRING_STEPS = 3  # each squares the distance from the path
DIGITS_OF_DOUBLES = 7  # a path in doubles alone seldom gives more
DEAR_STEP_WORK = 10**10  # past it, the rest of the path may outlast a time limit, so those digits are kept

# A solver's answer

PROJECTION_MARGIN = 0.05  # as SPARSE_MARGIN; an answer is nearer the boundary, so less must do
PROJECTION_BOLDNESS = 0.8  # of the way to the boundary, that a partial projection goes
FAR_OUTSIDE = 10.0  # times its own eigenvalues: a projection that is further out will not come back
EIGENVALUE_FLOORS = (1e-15, 1e-8, 1e-3, 1)  # of the greatest: a double's error, a solver's, a rough one, none
MOST_PROJECTIONS = 25  # about the steps of a whole solve, which is then the better way
PRINTED_ERROR = 1e-2  # the most that rounding to a few digits does to a matrix with a unit diagonal
RAY_REACH = 300  # times the data's scale: a vector that rules out all nearer points is meant as a ray
ROUGH_RAY_REACH = 3  # the same, once that side is known to be infeasible
POINT_ERROR = 1e-3  # of the data: a solver that claims an optimum misses its constraints by less
AGREEMENT = 100  # an optimal pair's objectives agree to one part in so many, at a solver's loosest setting
CHEAP_TEST_ENTRIES = 1000  # up to them, an exact test of a vector is cheap, and so is a solve
NARROW_DIGITS = 4  # bounds this narrow are what most users of a solver in doubles expect
SHORTFALL = 100  # times the answer's own accuracy: search takes over from wider bounds than both
SHARE_OF_DIGITS_KEPT = 2 / 3  # of a multiprecision answer: search takes over if the bounds have fewer

# Guessing faces

FIRST_BOLD_GUESS_BITS = 6.0  # a face with tiny integer vectors shows this soon
FIRST_SPARSE_LOOK_BITS = 10.0  # before it, the levels still show the start and not the limit
FIRST_IRRATIONAL_LOOK_BITS = 50.0  # the first guess comes one growth later, when a quadratic number shows
GUESS_GROWTH = 1.25  # of the depth, between guesses: they then cost a fixed share of the path
IRRATIONAL_GUESS_GROWTH = 1.6  # the same, for guesses that cost a lattice reduction an entry
GUESS_WORK = 1000  # for each squared bit of depth: the lattice reductions that look for a field
LEAST_GUESS_SPACING_BITS = 4.0  # over fewer, a level's move is lost in its distance from the path
LEAST_GAP_BITS = 3.0  # between levels: more than an iterate's distance from the path explains
LEAST_GAP_SHARE = 0.3  # of the widest gap: each further reducing step halves a rate
MOST_GUESSES = 3  # gaps tried at one depth, for as many steps
SPARE_BITS = 16  # the path on a right guess is no deeper than the path that showed it, but for these
STEPS_ON_A_GUESS = 60  # besides some in proportion to those that led to it: one easy path's worth
ACCURACY_SHARES = (0.95, 0.5, 0.25, 0.125)  # of the gap: on the path, off it, and one or two steps deeper
ENTRY_SHARES = (0.95, 0.7, 0.5)  # the same for a point; symmetry keeps it nearer the path than most
SYMMETRY_BITS = 10  # by which the errors between equal entries are below the differences of others
LEAST_EVIDENCE_BITS = 6  # against chance, for a fraction or a short vector; a false one only costs time
LEAST_IRRATIONAL_BITS = 40  # of a gap, below which not even a square root can be recognised
LARGEST_LATTICE = 100  # order: past it, one reduction costs more than the path
GENERATORS_TRIED = 24  # of a field, among the numbers to be recognised; each costs one lattice reduction
MAX_DEGREE = 12  # of a number field, unless the user says otherwise

# Rounding on a face

NOISE = 1e-14  # of a sum's terms: what is smaller may be a double's rounding of zero
SURE_ROOM = 1e-10  # with a unit diagonal: an eigenvalue that is larger in doubles is not zero
TINY_ORDER = 4  # up to it, an exact test of definiteness is as quick as one in doubles
FINER_GRID_BITS = (0, 3, 7, 14, 28)  # than the eigenvalues suggest: pivots magnify a rounding
PIVOT_SHARE = 2.0**-4  # of the longest column: a shorter pivot would magnify a rounding too much
MOST_IMAGE_ENTRIES = 60_000_000  # doubles, for one block: 0.5 GB
CHUNK_ENTRIES = 2**20  # doubles in a temporary array, so that it stays in the cache
SHORT_WITNESS_BITS = 10  # a witness this short is left alone
MOST_SHORTENED_ENTRIES = 80  # with more, or with longer data, LLL costs more than the whole solve
MOST_SHORTENED_DATA_BITS = 32

# Trying for an exact value

FIRST_LOOK_BITS = 12.0  # as FIRST_SPARSE_LOOK_BITS
ATTEMPT_GROWTH = 1.5  # as GUESS_GROWTH, on the rescaled path, whose steps are cheap beside an attempt
ATTEMPT_SPACING_BITS = 8  # at least: about one step
SMALL_ORDER = 16  # up to it, facial reduction on a guessed face costs no more than a few steps
OVERDUE_GROWTH = 2  # of the depth since the first sign: rounding would have worked by then if it could
DEEP_BITS = 300  # by then a face of small degree would have shown, so dearer means are worth a try
SHORT_DATA_BITS = 16  # longer data seldom have a value of small height
ROUNDED_DATA_BITS = 48  # longer data are likely to be doubles
HOPEFUL_BITS = 130  # enough to recognise a short number of degree 4
HOPEFUL_WORK = 2 * 10**9  # spent on that with no sign: about what starting the program takes
WORK_ON_SIGNS = 3 * 10**10  # spent at least, once the value or a side is recognised
SHARE_ON_SIGNS = 2  # of the work up to the enclosure, that is spent then if it is more
BITS_A_DEGREE = 100  # what a number needs to be recognised, for each power
BITS_A_DEGREE_AND_BIT = 25  # more, for each bit of the data, if the degree is sure to be small
BITS_A_LUCKY_DEGREE = 24  # if it is not, only a very short number is worth a try
BITS_A_DEGREE_ON_SIGNS = 125  # optimisers are longer than their value

# Bounds, attainment and sizes

STEPS_ON_EASY_FACES = 200  # a few reducing steps of each side; past them, a bound is sought by itself
WORK_ON_ATTAINMENT = 10**11  # besides as much as the solve has taken, which is all that a large program gets
VALUE_DIGITS_FOR_A_SIZE = (1.25, 2.5, 5, 10)  # times the size's: a point misses by its size to a small power
FAR_BITS = 48  # of an iterate's size over its weight: no healthy problem in doubles has only such points
FAR_DIGITS = 30  # of the size that is refuted: past any use, and a few more steps of the rescaled path
FAR_DIGITS_IF_LARGE = 20  # what the sparse path can reach
THIN_INTERIOR_BITS = 200  # the refutation of such a size shows before this depth, unless it is on a face
STEPS_ON_A_SIZE = 300  # enough for a path of a few hundred bits
WORK_AFTER_A_SIZE = 10**10  # on an exact refutation: enough for a face with short numbers
WORK_ON_AN_EIGENSPACE = 2 * 10**11  # the same up to TINY_ORDER, where even one of doubles has a small degree

# Linear and quadratic programs

# A larger quadratic program has an optimum too long to write down, and gets bounds from the central path.
QUADRATIC_MOST_NONZEROS = 500_000
QUADRATIC_MOST_EQUATIONS = 5_000
# Pivoting is counted, not timed, so the outcome is the same on any machine. This is about a minute's worth.
LEMKE_MOST_WORK = 5 * 10**10
LEMKE_MOST_ENTRIES = 3_000_000  # of the dense matrix in which the first basis is sought
CLARABEL_TOLERANCE = 1e-13  # relative: as tight as it gets, so that fewer inequalities are in doubt
# Past this, a product of two doubles may overflow.
CLARABEL_LARGEST = 1e150
# For short witnesses, a guess is rounded to integers, and then to ever more bits after the point.
FIRST_GRID, FINEST_GRID = 5, 2000
# Nobody reads a longer vector, and each try costs a repair, so it starts with a grid that mostly serves.
MOST_ROUNDED_COARSELY, FINE_GRID = 100, 30
# The margin sought of an inequality, in units of its largest coefficient. It is far above what HiGHS takes
# for zero, and small enough that most inequalities can have it at once.
POLYHEDRON_MARGIN = fmpq(1, 2**10)
# A point with that margin is sought to so many places.
POLYHEDRON_ROOMY_BITS = 24
# Telling a small margin from none takes more. What shows only in their last quarter is taken for zero.
POLYHEDRON_PARTITION_BITS = (55, 160)
# Rows that share the room of a thin polyhedron each ask for this many times less than an equal part.
POLYHEDRON_SHARE_KEPT_BACK = 256
MOST_SECOND_DERIVATIVES = 2_000_000  # entries of an exact Hessian: about 200 MB
# With so few nonzeros, exact pivots end before HiGHS is imported.
LINEAR_MOST_NONZEROS_UNAIDED = 120
# Most bases that are optimal to so many places are optimal. If not, refinement goes on to the second.
LINEAR_START_BITS = (55, 200)
# The barrier method's matrix is dense. One of this size takes it about a minute.
LINEAR_MOST_BARRIER_ENTRIES = 1_000_000
# A round gains some 30 bits, unless it finds a better vertex.
HIGHS_MOST_ROUNDS = 12
# Effort is counted. The simplex method seldom needs more than three pivots for each row and unknown.
HIGHS_PIVOTS_PER_LINE = 10
# HiGHS works to 1e-7, so a round can be trusted to gain about this many bits, but not many more.
HIGHS_MOST_GAIN = 30
# Each correction is rounded to this many bits after the point.
HIGHS_CORRECTION_BITS = 50
# In a correction, a bound further off than this is left out, and a larger cost holds its variable fixed.
HIGHS_FAR = 2.0**22
# HiGHS scales by itself, by factors of up to 2^20, and its tolerances are absolute.
SCALING_LEAST, SCALING_MOST = 2.0**-24, 2.0**36
# Each pass halves how far the largest entry of a row or column is from 1, in bits (Ruiz's method).
SCALING_PASSES = 12
# On a dense matrix whose entries differ so much in length, HiGHS spends long and finds little.
SCALING_DENSE_SHARE, SCALING_MOST_SPREAD_BITS = 0.1, 24
# The solution's entries are taken to span twice the bits that the data do, within what doubles can square.
BARRIER_LEAST_SPAN, BARRIER_MOST_SPAN = 50, 400
# A step goes this share of the way to the boundary, and so gains at most 7 bits.
BARRIER_STEP_SHARE = 0.99
BARRIER_MOST_STEPS = 500  # several times what the widest span takes
# A condition number past this is mended, so that a step keeps six digits.
BARRIER_WORST_CONDITION = 1e9
# A change of unknowns stretches by at most this, which doubles still get right.
BARRIER_MOST_STRETCH = 1e14
# The end is near after so many steps in a row that went nearly all the way. A vertex is then tried now and
# again, since data of many scales have false ends.
BARRIER_FULL_STEPS_AT_THE_END, BARRIER_STEPS_PER_TRY = 6, 25
# HiGHS sees no more of an orthonormal matrix than this.
BARRIER_SCALED_BITS = 40

# The sparse path: its arithmetic

LANCZOS_STEPS = 25  # enough for the two digits of an extreme eigenvalue that a step length needs
# A longer second-order cone gets two more unknowns instead of a dense block.
SHORT_CONE = 6
FEW_FREE = 50  # free variables: with more, pivoting off the diagonal fills the factors in
# Columns are multiplied so many at a time, which bounds the memory for their slices.
CHOLESKY_PANEL = 192
# Temporary arrays have about this many entries, so that they stay in the cache.
SCHUR_CHUNK = 2**17
# Up to so many entries in all its constraints, looking for a block's sparsity costs more than it saves.
SCHUR_SMALL_BLOCK = 8000

# Fragile verdicts

# Any two parallel planes meet far away, once one is tilted. Points count only within this multiple of the
# size that the data suggest.
OVERTURN_FAR = 2**12
OVERTURN_FIRST_SHARE = fmpq(1, 2**8)  # of the errors. It is tried first, for a margin near the true one
OVERTURN_MOST_ROWS = 1500  # that move both ways; each is a further unknown

# The symbolic oracle, whose work grows exponentially: each limit is about where it passes seconds

SYMBOLIC_MOST_COORDINATES = 150  # entries of the blocks
SYMBOLIC_MOST_BASES = 512  # of the polyhedral blocks, each of which leaves a problem to solve
SYMBOLIC_MOST_UNKNOWNS = 24  # of one system of polynomial equations
SYMBOLIC_MOST_SOLUTIONS = 64  # complex ones, which is the degree of the polynomial to be factored
SYMBOLIC_MOST_WORK = 10_000_000  # in the units of its own budget
SYMBOLIC_MOST_BITS = 100_000  # of an operand, since one call of FLINT cannot be interrupted
