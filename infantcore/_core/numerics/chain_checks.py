"""Whether chains agree, and how many independent draws they are worth.

The measures and limits are those of Vehtari et al. (2021), Bayesian Analysis 16(2).
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from infantcore._types import Floats

MAX_R_HAT = 1.01
MIN_ESS = 400


def diagnose(chains: Floats, names: Sequence[str]) -> pd.DataFrame:
    """Return R-hat and the bulk and tail effective sizes of chains x draws x parameters."""
    # The array interface is the same in every release, unlike ArviZ's own.
    from arviz_stats.base import array_stats

    by_parameter = np.moveaxis(chains, -1, 0)
    with np.errstate(all="ignore"):
        measures = {
            "r_hat": array_stats.rhat(by_parameter, method="rank"),
            "ess": array_stats.ess(by_parameter, method="bulk"),
            "ess_tail": array_stats.ess(by_parameter, method="tail", prob=(0.05, 0.95)),
        }
    return pd.DataFrame(measures, index=list(names))


def complaints(diagnostics: pd.DataFrame) -> list[str]:
    """Say which checks failed, and what to do. A measure that is NaN fails."""
    passed = {
        f"R-hat is above {MAX_R_HAT}": diagnostics["r_hat"] <= MAX_R_HAT,
        f"the effective sample size is below {MIN_ESS}": (
            diagnostics[["ess", "ess_tail"]] >= MIN_ESS
        ).all(axis=1),
    }
    faults = [
        f"{fault} for {', '.join(good.index[~good])}"
        for fault, good in passed.items()
        if not good.all()
    ]
    fix = "Raise draws; if that does not help, pool more data or use a simpler model."
    return [f"The chains have not converged: {'; '.join(faults)}. {fix}"] if faults else []
