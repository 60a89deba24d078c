"""A use of each of CVXPY's atoms. `v` makes an argument near the given value: a variable or a constant."""

from fractions import Fraction

import cvxpy as cp
import numpy as np
import scipy.sparse
from cvxpy.atoms.affine import wraps
from cvxpy.transforms.partial_optimize import partial_optimize

AT = np.array([[1.0, -2, 2], [4, 0, -3]])
WIDE = np.array([[2.0, 1], [0, -1], [3, 5]])
DEFINITE = np.array([[4.0, 1], [1, 3]])
INDEFINITE = np.array([[1.0, 3], [3, -2]])
CUBE = np.arange(-3.0, 5).reshape(2, 2, 2)
POSITIVE = np.array([4.0, 0.25, 2])
MIXED = np.array([-2.0, 0.5])
WAVE = np.array([[1 + 2j, -1], [3j, 2 - 1j]])
PAULI = np.array([[0, -1j], [1j, 0]])
WRAPS = [wraps.psd_wrap, wraps.nsd_wrap, wraps.symmetric_wrap, wraps.hermitian_wrap]
WRAPS += [wraps.skew_symmetric_wrap, wraps.nonneg_wrap, wraps.nonpos_wrap]


def on(value, function):
    return lambda v: function(v(np.array(value)))


def symmetric(X):
    return wraps.symmetric_wrap((X + X.T) / 2)


def support_of_a_lens(Y):
    X = cp.Variable((2, 2))
    return cp.suppfunc(X, [X >> 0, cp.norm(X[0] - 1) <= 2, cp.sum_squares(X[1]) <= 4, X[1, 0] == 1])(Y)


def perspective(v, function):
    s = cp.Variable(nonneg=True)
    f = function(v(MIXED))
    return cp.perspective(f, s) + (1 if f.is_convex() else -1) * 5 * cp.square(s - 2)


def distance_to_a_ray(x, sense, sign):
    t = cp.Variable(nonneg=True)
    inner = cp.Problem(sense(sign * cp.norm1(x - t * np.array([-1, 2]))), [t <= x[1] + 1])
    return partial_optimize(inner, opt_vars=[t], solver="CLARABEL")


AFFINE = {
    "arithmetic": on(AT, lambda X: 2 * X - X / 4 + 1 - cp.multiply(AT, X) + X[0] + X[:, :1]),
    "products": on(AT, lambda X: WIDE @ X @ WIDE),
    "vectors": on(AT, lambda X: AT[0] @ X.T + X @ AT[1] + X[0] @ AT[0]),
    "sparse": on(AT, lambda X: scipy.sparse.csc_array(WIDE) @ X),
    "indices": on(AT, lambda X: cp.hstack([X[::-1, 1], X[[0, 1], [2, 0]], X[AT > 0]])),
    "reshape": on(AT, lambda X: cp.reshape(X, (3, 2), order="F") + 2 * cp.reshape(X, (3, 2), order="C")),
    "blocks": on(AT, lambda X: cp.bmat([[X, np.eye(2)], [np.eye(3), X.T]])),
    "concatenate": on(AT, lambda X: cp.concatenate([X, cp.broadcast_to(X[0], (2, 3))], axis=1)),
    "diagonals": on(AT, lambda X: cp.diag(X[0], 1)[:3, 1:] + cp.diag(cp.diag(WIDE @ X))),
    "triangle": on(AT, lambda X: cp.vec(cp.upper_tri(WIDE @ X), order="F")),
    "sums": on(AT, lambda X: cp.sum(X, axis=0) + cp.sum(X, axis=1, keepdims=True) + cp.mean(X[:, 0])),
    "running": on(AT, lambda X: cp.cumsum(X, axis=1)[:, 1:] + cp.diff(X, axis=1)),
    "trace": on(AT, lambda X: cp.trace(X[:, 1:]) + cp.trace(X @ WIDE)),
    "kron": on(AT, lambda X: cp.kron(WIDE, X) + 3 * cp.kron(X, WIDE)),
    "convolve": on(AT, lambda X: cp.convolve(WIDE[:, 0], X[1]) + 2 * cp.conv(WIDE[:, 1], X[0])),
    "batch": on(CUBE, lambda X: cp.sum(X @ AT, axis=(1, 2)) + cp.transpose(X, (2, 0, 1))[0, 1]),
    "wraps": on(DEFINITE, lambda X: sum(wrap(X) for wrap in WRAPS) + cp.conj(X)),
    "empty": on(AT, lambda X: cp.sum(X[:0]) + cp.hstack([X[0, :0], X[1]]) + X[:, :0] @ np.ones((0, 3))),
    "einsum": on(CUBE, lambda X: cp.einsum("ijk,kl->il", X, AT)),
    "complex products": on(WAVE, lambda Z: cp.imag(PAULI @ Z.H @ WAVE + cp.kron(PAULI[:1], Z[:, :1]))),
    "complex quotient": on(WAVE, lambda Z: cp.real(Z / (1 - 2j) + 1j * cp.conj(Z) + cp.trace(Z))),
    "partial trace": on(np.kron(WAVE, PAULI), lambda Z: cp.imag(cp.partial_trace(Z, (2, 2), 0) @ WAVE)),
    "partial transpose": on(np.kron(WAVE, PAULI), lambda Z: cp.imag(cp.partial_transpose(Z, (2, 2), 1))),
    "callback": on(MIXED, lambda x: cp.CallbackParam(lambda: AT.T, (3, 2)) @ x),
}
CURVED = {
    "abs": on(AT, cp.abs),
    "maximum": on(AT, lambda X: cp.maximum(X, 1, -X[0]) + cp.pos(X) + cp.neg(X)),
    "minimum": on(AT, lambda X: cp.minimum(X, 1)),
    "max": on(CUBE, lambda X: cp.max(X, axis=(0, 2)) - cp.min(X, axis=1)),
    "norm1": on(AT, lambda X: cp.norm1(X, axis=1) + cp.norm_inf(X, axis=1) + cp.norm(X, 1)),
    "norm2": on(AT, lambda X: cp.norm(X, 2, axis=1, keepdims=True)),
    "squares": on(MIXED, lambda x: cp.square(x) + cp.sum_squares(x)),
    "quad_over_lin": lambda v: cp.quad_over_lin(v(AT), v(np.array([[0.5]])), axis=1),
    "composed": on(MIXED, lambda x: cp.square(cp.abs(x) + 1) + cp.square(cp.minimum(x, 0))),
    "sqrt": on(POSITIVE, lambda x: cp.sqrt(x) - cp.inv_pos(cp.sqrt(x[1]))),
    "huber": on([-4, 0.5], lambda x: cp.huber(x, 2)),
    "quad_form": on(MIXED[:, None], lambda x: cp.quad_form(x, DEFINITE)),
    "concave form": on(MIXED, lambda x: cp.quad_form(x, -np.ones((2, 2)))),
    "lambda_max": on(INDEFINITE, cp.lambda_max),
    "lambda_min": on([[-2.0]], cp.lambda_min),
    "lambda_sum_largest": on(INDEFINITE, lambda X: cp.lambda_sum_largest(X, 1.5)),
    "sigma_max": on(AT, cp.sigma_max),
    "nuclear": on(AT[:1], cp.normNuc),
    "tr_inv": on(DEFINITE, lambda X: cp.tr_inv(symmetric(X))),
    "matrix_frac": lambda v: cp.matrix_frac(v(MIXED), v(DEFINITE)),
    "matrix_frac of a matrix": on(AT[:, :2], lambda X: cp.matrix_frac(X, cp.Constant(DEFINITE))),
    "even powers": on(MIXED, lambda x: x[0] ** 4 + cp.power(x[0], 6, approx=False) / 64 + x[1] ** 0),
    "odd power": on([-0.5, 2], lambda x: x**3),
    "negative power": on([-0.5, 2], lambda x: x[0] ** -2 + cp.inv_pos(x[1])),
    "power": on(POSITIVE[:2], lambda x: x**1.5),
    "roots": on(POSITIVE, lambda x: cp.power(x[0], Fraction(2, 3)) + x[1] ** 0.3),
    "geo_mean": on(POSITIVE, lambda x: cp.geo_mean(x, [1, 1, 3]) + cp.geo_mean(x[:2], approx=False)),
    "geo_mean of one": on([-0.5], cp.geo_mean),
    "pnorm": on(MIXED, lambda x: cp.pnorm(x, 3) + cp.pnorm(x, 1.5, approx=False)),
    "sum_largest": on(AT, lambda X: cp.sum_largest(X, 2, axis=1) - cp.sum_smallest(X, 3)),
    "cvar": on(AT[0], lambda x: cp.cvar(x, 0.5) + cp.ptp(x) + cp.tv(x) + cp.var(x)),
    "cummax": on(AT, lambda X: cp.cummax(X, axis=1) + cp.cummax(X)),
    "dotsort": on(AT, lambda X: cp.dotsort(X, np.array([2, -1, 2, 5]))),
    "dotsort, composed": on(MIXED, lambda x: cp.dotsort(cp.abs(x), [1, 3]) + cp.dotsort(-cp.pos(x), [-2])),
    "sums of squares": on(AT, lambda X: cp.sum(X**2) + cp.norm(X[0]) ** 2 + cp.sum(X[:, :2] ** 2, axis=0)),
    "quad_form in doubles": on(
        AT[0], lambda x: cp.quad_form(x, np.cov(np.sin(np.arange(12) ** 2).reshape(3, 4)))
    ),
    "matrix_frac by an array": on(MIXED, lambda x: cp.matrix_frac(x, DEFINITE)),
    "batched eigenvalues": on(CUBE + CUBE.swapaxes(1, 2), lambda X: cp.lambda_max(X)),
    "nuclear, symmetric": on(INDEFINITE, lambda X: cp.normNuc(X + X.T)),
    "decimal power cone": on(POSITIVE[:2], lambda x: cp.power(x, 0.3, approx=False)),
    "geo_mean along an axis": on(abs(AT) + 1, lambda X: cp.geo_mean(X, [0.2, 0, 0.6], axis=1)),
    "geo_mean of a matrix": on(DEFINITE, lambda X: cp.geo_mean(X, [1, 4, 2, 1])),
    "inv_prod": on(POSITIVE[:2], cp.inv_prod),
    "concave norm": on(POSITIVE, lambda x: cp.pnorm(x, 0.5)),
    "negative norm": on(POSITIVE + 1, lambda x: cp.harmonic_mean(x) + cp.pnorm(x[:2], -0.5, approx=False)),
    "mixed_norm": on(AT, lambda X: cp.mixed_norm(X, 2, "inf")),
    "complex abs": on(WAVE[0], cp.abs),
    "complex norms": on(WAVE[:, 0], lambda z: cp.norm1(z) + cp.norm_inf(z) + cp.pnorm(z, 4)),
    "complex squares": on(WAVE, lambda Z: cp.norm(Z, 2, axis=0) + cp.sum_squares(Z[0])),
    "complex quad_form": on(WAVE[:, 0], lambda z: cp.real(cp.quad_form(z, DEFINITE + 2 * PAULI))),
    "complex matrix_frac": lambda v: cp.matrix_frac(v(WAVE[:, 0]), v(DEFINITE + PAULI)),
    "complex lambda_max": on(INDEFINITE + PAULI, cp.lambda_max),
    "complex lambda_sum_largest": on(INDEFINITE + PAULI, lambda Z: cp.lambda_sum_largest(Z, 1.5)),
    "complex sigma_max": on(WAVE[:1], cp.sigma_max),
    "complex nuclear": on(WAVE[:1], cp.normNuc),
    "trace norm": on(INDEFINITE + PAULI, lambda Z: cp.normNuc(Z + Z.H)),
}
# These take variables only.
TRANSFORMS = {
    "entropy": on(DEFINITE, lambda X: cp.von_neumann_entr(symmetric(X), (3, 3))),
    "relative entropy": on(DEFINITE, lambda X: cp.quantum_rel_entr(symmetric(X), np.diag([4, 3]), (2, 2))),
    "suppfunc": on(AT[:, :2], support_of_a_lens),
    "perspective": lambda v: perspective(v, lambda x: cp.sum_squares(x - 1) + cp.norm1(x + 3) + 2),
    "concave perspective": lambda v: perspective(v, lambda x: cp.sqrt(x[1] + 4) + cp.min(x) - 1),
    "indicator": on(MIXED, lambda x: cp.transforms.indicator([cp.norm(x) <= 2, x[1] == 0.25])),
    "partial minimum": on(MIXED, lambda x: distance_to_a_ray(x, cp.Minimize, 1)),
    "partial maximum": on(MIXED, lambda x: distance_to_a_ray(x, cp.Maximize, -1)),
}
# These take constants only, and most are not rational.
OF_CONSTANTS = {
    "prod": on(AT, lambda X: cp.prod(X, axis=0) + cp.cumprod(X)),
    "transcendental": on(POSITIVE, lambda x: cp.exp(x) * cp.log(x[0]) + cp.log_sum_exp(x)),
    "product of roots": on(POSITIVE, lambda x: cp.sqrt(x[2]) * cp.norm(x)),
    "inverse of a negative root": on(POSITIVE, lambda x: cp.inv_pos(cp.sqrt(x[2]) - 2)),
}
# Where CVXPY evaluates an atom of constants, though its conic form would have no feasible point.
OUTSIDE_THE_DOMAIN = {
    "quad_over_lin by a negative": lambda v: cp.quad_over_lin(v(MIXED), v(np.array(-2.0))),
    "matrix_frac, indefinite": lambda v: cp.matrix_frac(v(MIXED), v(INDEFINITE)),
    "matrix_frac, unsymmetric": lambda v: cp.matrix_frac(v(AT), v(AT[:, :2])),
}

NOT_CONIC = {
    "entr", "exp", "kl_div", "log", "log1p", "log_det", "log_sum_exp", "logistic", "rel_entr", "xexp",
}  # fmt: skip
NOT_CONVEX = {
    "And", "Not", "Or", "Xor", "Prod", "asinh", "atanh", "ceil", "condition_number", "cos", "cumprod",
    "dist_ratio", "eye_minus_inv", "floor", "gen_lambda_max", "gmatmul", "length", "normcdf", "one_minus_pos",
    "pf_eigenvalue", "sign", "sin", "sinh", "tan", "tanh",
}  # fmt: skip
REFUSED = NOT_CONIC | NOT_CONVEX
# Base classes, and what only CVXPY's own reductions make.
NEVER_WRITTEN = {
    "AffAtom", "Atom", "AxisAtom", "BinaryOperator", "Elementwise", "Leaf", "LogicExpression",
    "SymbolicQuadForm", "UnaryOperator", "Wrap", "_NaryLogicExpression",
}  # fmt: skip
