"""A predictor-corrector path follower in Nesterov–Todd coordinates, where X = S = V is diagonal."""

from __future__ import annotations

import numpy as np

from exactfr._search import tuning
from exactfr._search.paths.protocol import Stall
from exactfr._search.paths.rescaled.frame import Frame
from exactfr._search.paths.rescaled.layout import Array


class Stepper:
    """The iterate, and what it lacks to be feasible.

    With L the span of the constraints, `primal_gap` lies in L and `dual_gap` in L⊥. The true X carries
    the factor 2^exponent, which keeps V near the identity.
    """

    def __init__(self, frame: Frame, homogeneous: bool, exponent: int = 0) -> None:
        self.frame, self.layout = frame, frame.layout
        self._homogeneous, self.exponent = homogeneous, exponent
        self._values = [np.ones((len(group.cells), group.order)) for group in self.layout.groups]
        self.primal_gap = self.dual_gap = np.zeros(self.layout.width)
        self._set_iterate()

    def _set_iterate(self) -> None:
        self._diagonal = np.concatenate([values.ravel() for values in self._values])
        self.iterate = np.zeros(self.layout.width)
        self.iterate[self.layout.diagonal] = self._diagonal
        self.product = float(self._diagonal @ self._diagonal)  # <X, S>, without the factor
        self._mean = self.product / len(self._diagonal)
        join = self.layout.join
        self._geometric = np.sqrt(join([v[:, :, None] * v[:, None, :] for v in self._values]))
        self._arithmetic = join([v[:, :, None] + v[:, None, :] for v in self._values]) / 2

    def aim_at_origin(self) -> Array:
        """Take X ∈ L⊥ and S ∈ L for feasibility. Returns the part of V in L."""
        inside = self.frame.project(self.iterate)
        self.primal_gap, self.dual_gap = -inside, inside - self.iterate
        return inside

    def spectrum(self, flat: Array) -> tuple[float, float]:
        """The least and greatest eigenvalue of a local matrix, relative to V."""
        stacks = self.layout.split(flat / self._geometric)
        values = np.concatenate([(m if m.shape[-1] == 1 else np.linalg.eigvalsh(m)).ravel() for m in stacks])
        return float(values.min()), float(values.max())

    def step(self) -> None:
        """Mehrotra's step. A homogeneous problem's gaps close at the rate of the product; others at once."""
        dx, ds = self._newton(-self.iterate, 1.0)
        low, high = self.spectrum(ds)
        reach = 1 / max(1.0, -low, 1 + high)  # since dX = -V - dS
        cross = self.layout.join([a @ b for a, b in zip(self.layout.split(dx), self.layout.split(ds))])
        cross = self.layout.join([m + m.mT for m in self.layout.split(cross)]) / (2 * self._arithmetic)
        centring = max((1 - reach) ** 2, 1e-3)
        closing = 1 - centring if self._homogeneous else 1.0
        if not self._try(self._target(centring) - reach * cross, closing, 0.2):
            self.centre(0.0 if self._homogeneous else 1.0)

    def centre(self, closing: float) -> float:
        """Step towards the path at the same product, closing a share of the gaps. Returns the length."""
        length = self._try(self._target(1.0), closing, 1e-3) or self._try(self._target(1.0), 0.0, 1e-3) * 1e-3
        if not length:
            raise Stall("the path could not be followed any further")
        return length

    def _target(self, centring: float) -> Array:
        target = -self.iterate
        target[self.layout.diagonal] += centring * self._mean / self._diagonal
        return target

    def _newton(self, total: Array, closing: float) -> tuple[Array, Array]:
        """dX and dS with that sum, which close a share of the gaps."""
        ds = self.frame.project(total) + closing * (self.dual_gap - self.primal_gap)
        return total - ds, ds

    def _try(self, total: Array, closing: float, shortest: float) -> float:
        """Go as far as the neighbourhood allows, unless that is less than `shortest` of the way."""
        dx, ds = self._newton(total, closing)
        length = 1 / max(1.0, -self.spectrum(np.stack([dx, ds]))[0] * (1 + tuning.CLEARANCE))
        while length > shortest:
            if self._accept(self.iterate + length * dx, self.iterate + length * ds, 1 - length * closing):
                return length
            length *= 0.8
        return 0.0

    def _accept(self, x: Array, s: Array, gap_left: float) -> bool:
        """Move to the coordinates in which the new X and S are equal, if they are near enough to the path."""
        mean = float(x @ s) / len(self._diagonal)
        slacks = self.layout.split(s)
        try:
            roots = [np.linalg.cholesky(m) for m in self.layout.split(x)]
        except np.linalg.LinAlgError:
            return False
        spectra = [np.linalg.eigh(root.mT @ m @ root) for root, m in zip(roots, slacks)]
        if not min(squares.min() for squares, _ in spectra) > tuning.NEIGHBOURHOOD * mean > 0:
            return False
        shift = round(np.log2(mean) / 4)
        values = [np.sqrt(squares) for squares, _ in spectra]
        factors = [(root @ w).mT / np.sqrt(v)[..., None] for root, (_, w), v in zip(roots, spectra, values)]
        inverses = [m @ f.mT / v[:, None, :] for m, f, v in zip(slacks, factors, values)]
        self._values = [v / 4.0**shift for v in values]
        if self._homogeneous:  # it has no scale to keep, and its gaps follow from the iterate
            self.frame.move(factors, inverses)
        else:
            self.exponent += 4 * shift
            self.frame.move([f / 2.0**shift for f in factors], [f * 2.0**shift for f in inverses])
            left = gap_left / 4.0**shift
            dual = self.layout.congruence(factors, left * self.dual_gap)
            self.dual_gap = dual - self.frame.project(dual)
            self.primal_gap = self.frame.project(
                self.layout.congruence([f.mT for f in inverses], left * self.primal_gap)
            )
        self._set_iterate()
        return True
