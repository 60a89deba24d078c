"""What inexact numbers are taken to show. Unless a unit is named, data have been scaled to size 1."""

# Sums and ranks in doubles, whose rounding error is 1e-16.
NEGLIGIBLE = 1e-14  # a norm that a hundred roundings explain
CANCELLED = 1e-13  # a sum, over the sum of its terms' sizes
SINGULAR = 1e-11  # a singular value of a Gram program's equations
ABSENT = 1e-12  # an entry of its tensor, after changes of basis
DEPENDENT = 1e-10  # a row's distance from the span of others, after two projections
PIVOT_THRESHOLD = 1e-4  # a pivot's squared distance from the span, over the best: corrections stay stable
PIVOT_PENALTY = 1e-3  # on the merit of an entry that should not move, or that hardly counts
SAFELY_DEFINITE = 1e-3  # a rounded matrix's least eigenvalue, over what it was
DIAGONAL_SHARE = 0.9  # of the least eigenvalue, set aside to absorb the rounding of a Cholesky factor

# Nonnegative least squares.
SOLVED = 1e-12  # a residual at which to stop
NEARLY_SOLVED = 1e-8  # a residual whose support is worth an exact solve
REFINE_BELOW = 1e-3  # a residual at which the normal equations need a second pass
LEAST_GAIN = 1e-7  # of a column, over the residual: about the root of the rounding error
RIDGE = 1e-15  # keeps the normal equations regular
LAST_PREFERENCE = 0.7  # for the last column against the first, which is simpler
VISIBLE_BITS = 24  # coefficients up to this length leave no margin that NEARLY_SOLVED hides

# The interior-point method.
MOST_STEPS = 60  # thrice the usual number
LEAST_GAP = 1e-13  # steps are noise from there on
NORMAL_GAP = 1e-5  # the normal equations square the condition number, which only larger gaps can afford
NEGATIVE_MARGIN = 1e-9  # an eigenvalue below minus this is negative beyond doubt
POSITIVE_MARGIN = 1e-11  # one above this leaves five digits for rounding
ERROR_FACTOR = 30  # and it must exceed the equations' residual so many times
WIDE_MARGIN = 0.2  # of a starting point that needs no steps; the best possible is 1
NEAR_BEST = 1.5  # a margin within this factor of the best costs under one bit in the proof
STALLED_STEP = 0.05  # a step length that shows the end of accuracy
TO_BOUNDARY = 0.93  # of the longest step; cautious, so that eigenvectors stay accurate
LEAST_CENTRING = 0.02  # of the gap, as the next target; likewise

# Faces. Eigenvalues that vanish in the limit are about the gap, or a root of it.
LEAST_EIGENVALUE = 1e-17  # smaller and negative ones are rounding error, and are raised to this
SURELY_ZERO = 0.6  # power of the gap: just above the square root
MAYBE_ZERO = 0.3  # power of the gap: just above the fourth root, as in two steps of degeneracy
KERNEL_WEIGHTS = (0.5, 0.75, 0.33)  # powers of a spectral gap that eigenvectors may be accurate to
CLEAR_JUMP = 12  # ratio of lengths in a reduced basis; chance seldom gives as much
LATTICE_SCALE = 64  # six bits after the point survive rounding to a lattice

# Charts and slack.
DOUBLE_BITS = 400  # a coefficient whose square is still a double
BALANCE_RANK = 1e-6  # a singular value, below which a scaling changes nothing
SIMPLE_DENOMINATOR = 10**4  # of a constant that a person would write
TINY_SLACK = 10**8  # a margin this many times below the coefficients is lost in rounding
LARGE_INTEGER = 100  # beside such a coefficient, a constant 1 may only encode strictness

# Solutions.
ROOT_BITS = 256  # working precision of irrational coordinates
ROOT_ACCURACY = 220  # bits of a root; the rest is for its condition
ZERO_BITS = 170  # a value below 2 to minus this, at such a root, is taken as 0
MARGINS = (0.1, 0, 1, 1e-2, 1e-4)  # asked of inequalities at first; how thick the solutions are is unknown
MARGIN_KEPT = 0.01  # the share of it that is asked for afterwards, which leaves room to move
START_SIZES = (0.3, 1, 1, 3, 30)  # of a random start; people mostly write numbers near 1
FEASIBLE = 1e-10  # the norm of the violations, at what is taken for a solution
NEARLY_FEASIBLE = 1e-5  # one at which a very thin set of solutions may be close by
TIGHT = 1e-7  # an inequality's value, or a distance from an integer, that is taken for 0
SAMPLED = 1e-10  # by how much a goal may fail at a sample point, where it is tight
INSIDE = 1024  # a sample keeps one part in this from its interval's ends, so that it is not a boundary

# Nonlinear least squares.
FIRST_DAMPING = 0.1  # of Levenberg–Marquardt, times the residual
DAMPING_FALL = 3  # after a step that gains
DAMPING_RISE = 8  # after one that does not; steeper, so that failures are few
LEAST_DAMPING = 1e-12  # keeps the normal equations regular
STALL = (8, 0.95)  # so many steps that leave this share of the residual show a local minimum
CONVERGED = 1e-13  # a residual that rounding explains

# Gram matrices of low rank.
NEWTON_RANK = 1e-9  # a singular value of the Jacobian; rotations of the factor make true zeros
GUARD_BITS = 48  # beyond what recognition needs, so that a chance fit is unlikely
