"""The observed cumulative hazard, and the two parts with their sampling errors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import exprel, ndtri

from infantcore._core.formulas.log_cube import log_cube
from infantcore._inputs import YEAR
from infantcore._inputs.arguments import tails
from infantcore._types import Floats


@dataclass(frozen=True)
class Curve:
    """A cumulative hazard as independent rises: one for each age at death, or each age group.

    A rise is linear on the log-cube scale from ``start`` to ``end`` (in days), and is a jump
    where the two are equal.
    """

    start: Floats
    end: Floats
    rise: Floats
    variance: Floats
    #: The share of those at risk who die.
    probability: Floats
    #: The derivative of the fitted slope with respect to each rise.
    leverage: Floats
    #: The last age observed. From there to day 365 the fitted slope fills in.
    last: float

    def at(self, ages: Floats) -> Floats:
        heights = np.append(0.0, self.rise.cumsum())
        if np.array_equal(self.start, self.end):
            return heights[np.searchsorted(self.end, ages, side="right")]
        return np.interp(log_cube(ages), log_cube(np.append(0.0, self.end)), heights)

    def total(self, slope: float) -> float:
        return float(self.rise.sum() + slope * (YEAR - log_cube(self.last)))

    def parts(self, slope: float, level: float) -> pd.DataFrame:
        """Return every quantity with a delta-method standard error and limits."""
        z = ndtri(tails(level)[1])
        total, exogenous = self.total(slope), YEAR * slope
        d_total = 1 + (YEAR - log_cube(self.last)) * self.leverage
        d_exogenous = YEAR * self.leverage
        lived, lived_after = self._time_lived(total)
        dying, d_dying = -np.expm1(-total), np.exp(-total) * d_total
        outside, d_outside = slope * lived, self.leverage * lived - slope * lived_after
        share = 1 - exogenous / total
        rows = {
            "slope": (slope, self.leverage),
            "total": (total, d_total),
            "exogenous": (exogenous, d_exogenous),
            "endogenous": (total - exogenous, d_total - d_exogenous),
            "endogenous_share": (share, ((1 - share) * d_total - d_exogenous) / total),
            "total_probability": (dying, d_dying),
            "exogenous_probability": (outside, d_outside),
            "endogenous_probability": (dying - outside, d_dying - d_outside),
        }
        estimate = np.array([value for value, _ in rows.values()])
        error = np.sqrt([gradient**2 @ self.variance for _, gradient in rows.values()])
        limits = estimate + np.outer([-z, z], error)
        # Only the endogenous part can be negative. The rest get limits that keep to their range.
        for row, name in enumerate(rows):
            if name == "endogenous_share":
                limits[:, row] = 1 - _log_limits(1 - share, error[row], z)[::-1]
            elif name.endswith("_probability") and not name.startswith("endogenous"):
                left = 1 - estimate[row]
                limits[:, row] = -np.expm1(-_log_limits(-np.log(left), error[row] / left, z))
            elif not name.startswith("endogenous"):
                limits[:, row] = _log_limits(estimate[row], error[row], z)
        columns = {"estimate": estimate, "standard_error": error}
        return pd.DataFrame(columns | {"lower": limits[0], "upper": limits[1]}, list(rows))

    def _time_lived(self, total: float) -> tuple[float, Floats]:
        """Integrate survival over the log-cube year, and over what follows each rise."""
        start, end = log_cube(self.start), log_cube(self.end)
        height = self.rise.cumsum()
        within = np.exp(self.rise - height) * (end - start) * exprel(-self.rise)
        last = log_cube(self.last)
        between = np.exp(-height) * (np.append(start[1:], last) - end)
        rest = np.exp(-height[-1]) * (YEAR - last) * exprel(height[-1] - total)
        onward = (within + between)[::-1].cumsum()[::-1] + rest
        return float(start[0] + onward[0]), onward - within / 2


def _log_limits(estimate: float, error: float, z: float) -> Floats:
    return estimate * np.exp(np.array([-z, z]) * error / estimate)
