"""Normal regression from sums of squares, at any number of cut points at once.

Given the cut point and sigma, the coefficients are normal, so they can be integrated out or
drawn exactly. After one sort of the rows, no step's cost grows with their number.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from infantcore._core.average_age.models import CUT_PRIOR_SD, Model
from infantcore._types import Floats

_MAX_ROUNDS = 200


@dataclass(frozen=True, eq=False)
class Regression:
    """One regression a cut point, rotated so that prior and posterior are both diagonal."""

    rows: int
    total: float
    cuts: Floats
    information: Floats
    scores: Floats
    to_coefficients: Floats

    def _centre(self, sigma: Floats) -> Floats:
        return self.scores / (self.information + sigma[:, None] ** 2)

    def coefficients(self, sigma: Floats, noise: Floats | float = 0.0) -> Floats:
        """Return the coefficients' conditional means or, given standard normal noise, draws."""
        spread = sigma[:, None] / np.sqrt(self.information + sigma[:, None] ** 2)
        rotated = self._centre(sigma) + spread * noise
        return (self.to_coefficients @ rotated[..., None])[..., 0]

    def log_peak(self, sigma: Floats) -> Floats:
        """Return the log posterior where the coefficients are at their best."""
        misfit = self.total - (self.scores * self._centre(sigma)).sum(axis=1)
        log_prior = -(sigma**2 + (self.cuts / CUT_PRIOR_SD) ** 2) / 2
        return log_prior - self.rows * np.log(sigma) - misfit / (2 * sigma**2)

    def log_marginal(self, sigma: Floats) -> Floats:
        """Return the log posterior of the cut point and sigma, whatever the coefficients."""
        narrowing = np.log1p(self.information / sigma[:, None] ** 2).sum(axis=1)
        return self.log_peak(sigma) - narrowing / 2

    def best_sigma(self) -> Floats:
        """Return sigma at each cut point's peak, by turns with the coefficients."""
        sigma = np.full(len(self.cuts), 1e-4)
        for _ in range(_MAX_ROUNDS):
            centre = self._centre(sigma)
            explained = (centre * (2 * self.scores - self.information * centre)).sum(axis=1)
            squares = np.maximum(self.total - explained, 1e-15 * self.total + 1e-30)
            # The root of sigma^4 + rows sigma^2 = squares, in a form that keeps its digits.
            variance = 2 * squares / (self.rows + np.sqrt(self.rows**2 + 4 * squares))
            previous, sigma = sigma, np.sqrt(variance)
            if np.abs(sigma / previous - 1).max() < 1e-9:
                break
        return sigma


class Sums:
    """The sufficient statistics of one model on one table."""

    def __init__(self, model: Model, table: pd.DataFrame) -> None:
        self.model, self.rows = model, len(table)
        order = np.argsort(table["imr"].to_numpy(), kind="stable")
        self._imr, a0 = (table[name].to_numpy()[order] for name in ("imr", "a0"))
        second = self._imr if model.has_cut else self._imr / table["u5mr"].to_numpy()[order]
        columns = np.column_stack([np.ones(self.rows), self._imr, second, a0])
        products = columns[:, :, None] * columns[:, None, :]
        # Entry i sums the rows from i on; the last, for a cut above every row, is zero.
        self._from = np.concatenate([products[::-1].cumsum(axis=0)[::-1], np.zeros((1, 4, 4))])
        self._prior_sd = np.array(model.prior_sd)

    def at(self, cuts: Floats) -> Regression:
        """Return the regressions at ``cuts``, which are zero for a model without one."""
        products = np.repeat(self._from[:1], len(cuts), axis=0)
        if self.model.has_cut:
            above = self._from[np.searchsorted(self._imr, cuts)]
            hinge = above[:, 1] - cuts[:, None] * above[:, 0]
            hinge[:, 2] -= cuts * hinge[:, 0]
            products[:, 2, :] = products[:, :, 2] = hinge
        sd = self._prior_sd
        information, axes = np.linalg.eigh(products[:, :3, :3] * sd * sd[:, None])
        axes = sd[:, None] * axes
        scores = (products[:, 3:, :3] @ axes)[:, 0]
        total = self._from[0, 3, 3]
        return Regression(self.rows, total, cuts, np.maximum(information, 0), scores, axes)
