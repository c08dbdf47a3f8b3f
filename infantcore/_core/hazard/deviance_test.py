"""Test a law against a wider one that contains it."""

import numpy as np
from scipy.special import chdtrc

from infantcore._core.hazard.estimates import Estimate, PiecewiseEstimate
from infantcore._core.hazard.fitted_law import HazardFit
from infantcore._core.laws.catalogue import LAWS
from infantcore._core.results.counted import DevianceTest
from infantcore._inputs import CORE


def deviance_test(simpler: HazardFit, fuller: HazardFit) -> DevianceTest:
    """Test whether a wider law fits the same table better than chance would allow.

    This is the deviance-ratio, or likelihood-ratio, test: the fall in deviance is referred
    to a chi-squared distribution. The p-value is only a guide where the simpler law leaves
    a parameter without effect, as the Gompertz law does ``c``.

    Parameters
    ----------
    simpler, fuller
        Fits to one table, the first a special case of the second.
    """
    if not (isinstance(simpler, HazardFit) and isinstance(fuller, HazardFit)):
        raise ValueError("Give two fits to one population; for strata, pass fits[label].")
    if not np.array_equal(simpler.table[list(CORE)], fuller.table[list(CORE)]):
        raise ValueError("The two fits are to different tables or ages. Fit both to the same.")
    if simpler.at != fuller.at and not isinstance(fuller._estimate, PiecewiseEstimate):
        raise ValueError("The two fits differ in at=. Use the same for both.")
    df = fuller._estimate.n_free - simpler._estimate.n_free
    statistic = simpler.deviance - fuller.deviance
    if df < 1 or statistic < -1e-6 or not _nested(simpler._estimate, fuller._estimate):
        raise ValueError(
            "The first fit is not a special case of the second. Give the simpler one first, "
            "or compare laws that are not nested by their aic."
        )
    statistic = max(statistic, 0.0)
    reduction = statistic / simpler.deviance if simpler.deviance > 0 else 0.0
    return DevianceTest(statistic, df, float(chdtrc(df, statistic)), reduction)


def _nested(simpler: Estimate, fuller: Estimate) -> bool:
    if isinstance(fuller, PiecewiseEstimate):
        if isinstance(simpler, PiecewiseEstimate):
            return bool(np.isin(simpler.first_rows, fuller.first_rows).all())
        return fuller.n_free == len(fuller.deaths)
    if simpler.name != fuller.name and simpler.name not in LAWS[fuller.name].contains:
        return False
    # The Gompertz law is the same for every c.
    binding = {k: v for k, v in fuller.fixed.items() if (simpler.name, k) != ("gompertz", "c")}
    return all(
        np.isclose(simpler.fixed.get(name, np.nan), value, rtol=1e-9, atol=0)
        for name, value in binding.items()
    )
