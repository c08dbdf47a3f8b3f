"""The time lived in an age interval, when only its counts are known."""

from typing import Any

import numpy as np

from infantcore._types import Floats


def mid_interval_exposure(width: Any, at_risk: Any, leaving: Any) -> Any:
    r"""The time lived if those who die or leave do so, on average, halfway through.

    .. math:: E = n\,(N - D / 2)

    ``leaving`` is the deaths plus the censored, less any late entries. Preston, Heuveline and
    Guillot (2001), chapter 3.
    """
    return width * np.maximum(at_risk - leaving / 2, 0)


def share_lived(hazard: Floats) -> Floats:
    r"""The part of an interval lived by those who die in it, under a constant hazard.

    .. math:: \frac{a}{n} = \frac{1}{H} - \frac{1}{e^H - 1}

    :math:`H` is the hazard integrated over the interval. Preston, Heuveline and Guillot (2001),
    chapter 3.
    """
    with np.errstate(all="ignore"):  # The exact form cancels near zero, where the series is used.
        return np.where(abs(hazard) < 1e-3, 0.5 - hazard / 12, 1 / hazard - 1 / np.expm1(hazard))
