"""Fit the ratio model or the piecewise model of a0."""

import numpy as np
import pandas as pd

from infantcore._core.average_age.fitted_model import A0Fit
from infantcore._core.average_age.models import MODELS, checked
from infantcore._core.average_age.posterior_draws import draw, find_mode
from infantcore._core.average_age.sums_of_squares import Sums
from infantcore._core.numerics.sampling import check_draws, checked_sample
from infantcore._types import Seed
from infantcore.errors import NotEstimableError, NotIdentifiedError

# In years. Below this, the sums of squares are mostly rounding error.
_MIN_SIGMA = 1e-6


def fit_a0_model(
    table: pd.DataFrame, model: str = "ratio", *, seed: Seed = None, draws: int = 750
) -> A0Fit:
    """Fit a Bayesian regression of a0, the average age at infant death, on mortality.

    Each row's ``a0`` is normal, with standard deviation ``sigma``, around ::

        ratio:      alpha + beta1 imr + beta2 imr / u5mr
        piecewise:  alpha + beta1 imr + beta2 max(imr - theta, 0)

    The priors are the paper's: normal around zero, with standard deviation 1 for ``alpha``,
    ``sigma`` (kept positive) and the ratio model's slopes, 10 for the piecewise model's slopes,
    and 0.1 for the cut point ``theta`` (kept between 0 and 0.1).

    Eight independent chains sample ``sigma`` and ``theta``, and the coefficients are drawn
    exactly given those. A ``RuntimeWarning`` reports any R-hat above 1.01 or effective sample
    size below 400.

    Parameters
    ----------
    table
        ``a0`` in years, ``imr`` and, for the ratio model, ``u5mr``. The last two are the
        probabilities of dying by ages one and five. All rows are pooled, whatever else the
        table holds.
    model
        ``"ratio"`` or ``"piecewise"``.
    seed
        The same seed gives the same draws.
    draws
        How many draws to keep from each chain, after warm-up.

    References
    ----------
    Alexander and Root (2022), *Competing effects on the average age of infant death*,
    equations 1 and 2.

    Examples
    --------
    >>> random = np.random.default_rng(1)
    >>> imr, ratio = random.uniform(0.002, 0.08, 300), random.uniform(0.7, 0.9, 300)
    >>> a0 = random.normal(0.42 + 1.7 * imr - 0.38 * ratio, 0.01)
    >>> table = pd.DataFrame({"a0": a0, "imr": imr, "u5mr": imr / ratio})
    >>> fit = ic.fit_a0_model(table, "ratio", seed=1)
    >>> round(float(fit.params["beta2"]), 1)
    -0.4
    >>> bool(fit.loo().pareto_k.max() < 0.7)
    True
    """
    if not isinstance(model, str) or model not in MODELS:
        raise ValueError(f"model must be 'ratio' or 'piecewise', not {model!r}.")
    check_draws(draws)
    form = MODELS[model]
    table = checked(table, ("a0", *form.predictors))
    if len(table) < len(form.names):
        raise NotIdentifiedError(
            f"Not identified: the {model} model needs at least {len(form.names)} rows, and "
            f"there are {len(table)}. Add populations or years."
        )
    sums = Sums(form, table)
    mode = find_mode(sums)
    if not mode[-1] > _MIN_SIGMA:
        raise NotEstimableError(
            "Not estimable: the model fits every row exactly, so sigma has no estimate. "
            "Give observed values of a0, not ones computed from a rule."
        )
    chains = draw(sums, mode, draws, np.random.default_rng(seed))
    return A0Fit(checked_sample(chains, mode, form.names), table, form)
