"""The frailty model's posterior, and a search for all its peaks.

Points are rows of log a, b, log theta and logit alpha, the scales that carry the priors.
"""

from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit, logsumexp

from infantcore._core.formulas.frailty import log_frailty_rate
from infantcore._types import Floats

#: Each prior is normal, with standard deviation 1.
PRIOR_MEAN = np.array([-8.0, 0.03, -6.0, 0.5])
#: A change in each parameter that matters.
SCALE = np.array([1.0, 0.01, 1.0, 1.0])
# Peaks differ above all in b: the baseline may fall, or rise slowly, or rise within days.
_RATES = (-3, -1, -0.3, -0.1, -0.03, -0.01, -0.003, 0, 0.003, 0.01, 0.03, 0.1, 0.5)
_LOGITS = (-7.0, -3.0, 0.0, 2.0)
_LOG_OFFSETS = np.arange(-10.0, 7.0, 2.0)
_STEPS = 300


class Model:
    """Poisson deaths in one population, with each rate matched ``at`` its start or interval."""

    def __init__(self, table: pd.DataFrame, at: str) -> None:
        self.at = at
        self.age, self.width, self.deaths, self.exposure = (
            table[name].to_numpy() for name in ("age", "width", "deaths", "exposure")
        )
        # Measured from a perfect fit, the sum stays small, and its differences keep their digits.
        self._log_observed = np.log(np.where(self.deaths > 0, self.deaths / self.exposure, 1.0))

    @np.errstate(all="ignore")
    def log_rates(self, points: Floats) -> Floats:
        """Return points x rows. All is done in logarithms, as a rising baseline overflows."""
        log_a, b, log_theta, logit_alpha = points.T[..., None]
        width = None if self.at == "start" else self.width
        return log_frailty_rate(self.age, width, log_a, b, log_theta, expit(logit_alpha))

    def log_posterior(self, points: Floats) -> Floats:
        return self._height(points, self.log_rates(points))

    @np.errstate(all="ignore")
    def peaks(self) -> tuple[Floats, Floats]:
        """Climb from many starts at once. Return each distinct peak and its height, best first."""
        points = self._starts()
        heights, damping = self.log_posterior(points), np.ones(len(points))
        todo = np.flatnonzero(np.isfinite(heights))
        for _ in range(_STEPS):
            if not todo.size:
                break
            step, promised = self._step(points[todo], damping[todo])
            gain = self.log_posterior(points[todo] + step) - heights[todo]
            better = gain > 0
            points[todo[better]] += step[better]
            heights[todo[better]] += gain[better]
            # Damp more where the quadratic promised far more than it gave.
            damping[todo] *= np.where(gain > promised / 4, 1 / 5, 3)
            damping = damping.clip(1e-12)
            todo = todo[promised > 1e-7]
        # A climb that is still under way has found no rival.
        ended = np.isfinite(heights) & ~np.isin(np.arange(len(points)), todo)
        ended[heights.argmax()] = True
        return self._distinct(points[ended], heights[ended])

    def _starts(self) -> Floats:
        """For each b and alpha of a grid, take the best theta / a, at the observed level."""
        grid = np.array(list(product([0.0], _RATES, _LOGITS, _LOG_OFFSETS)))[:, [0, 1, 3, 2]]
        log_rates = self.log_rates(grid)
        # Multiplying both a and theta multiplies the hazard.
        level = np.log(self.deaths.sum()) - logsumexp(log_rates + np.log(self.exposure), axis=1)
        grid[:, [0, 2]] += level[:, None]
        heights = self._height(grid, log_rates + level[:, None]).reshape(-1, len(_LOG_OFFSETS))
        return grid.reshape(*heights.shape, 4)[np.arange(len(heights)), heights.argmax(axis=1)]

    def _step(self, points: Floats, damping: Floats) -> tuple[Floats, Floats]:
        """Return a Levenberg-Marquardt step by Fisher's information, and the rise it promises."""
        steps, here = 1e-7 * SCALE, self.log_rates(points)
        moved = self.log_rates((points[:, None] + np.diag(steps)).reshape(-1, 4))
        slopes = np.nan_to_num((moved.reshape(len(points), 4, -1) - here[:, None]) / steps[:, None])
        expected = self.exposure * np.exp(here)
        score = np.einsum("pir,pr->pi", slopes, self.deaths - expected) - (points - PRIOR_MEAN)
        weighted = slopes * expected[:, None]
        information = (weighted @ slopes.mT + np.eye(4)) * (1 + damping[:, None, None] * np.eye(4))
        step = np.linalg.solve(information, score[..., None])[..., 0]
        # Ridges bend, so steer back towards the rates at which the straight step aimed.
        miss = self.log_rates(points + step) - here - np.einsum("pir,pi->pr", slopes, step)
        back = np.linalg.solve(information, weighted @ miss[..., None])[..., 0]
        return step - back, (step * score).sum(axis=1)

    def _distinct(self, points: Floats, heights: Floats) -> tuple[Floats, Floats]:
        """Drop each end from which a straight path leads to a higher one without a dip."""
        along = np.linspace(0, 1, 12)[1:-1, None]
        kept: list[int] = []
        for i in np.argsort(-heights, kind="stable"):
            paths = (points[i] + along * (points[j] - points[i]) for j in kept)
            if all(self.log_posterior(path).min() < heights[i] - 0.01 for path in paths):
                kept.append(i)
        return points[kept], heights[kept]

    @np.errstate(all="ignore")
    def _height(self, points: Floats, log_rates: Floats) -> Floats:
        terms = self.deaths * (log_rates - self._log_observed + 1)
        terms -= self.exposure * np.exp(log_rates)
        heights = terms.sum(axis=1) - ((points - PRIOR_MEAN) ** 2).sum(axis=1) / 2
        return np.where(np.isfinite(heights), heights, -np.inf)
