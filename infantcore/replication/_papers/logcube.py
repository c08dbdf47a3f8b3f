"""Broström and Bengtsson: the slides' worked example, and the paper's neonatal shares."""

import numpy as np

from infantcore import fit_biometric, log_cube
from infantcore.replication._paper import Paper

BIRTHS = 100
AGES_AT_DEATH = (2, 6, 10, 15, 25, 41, 90, 120, 180, 309)
CUTOFF = 28
TOTALS_PER_1000 = (5, 10, 50, 100, 200)


def compute() -> dict[str, float]:
    return {**_worked_example(), **_neonatal_shares()}


def _worked_example() -> dict[str, float]:
    ages = np.r_[AGES_AT_DEATH, np.full(BIRTHS - len(AGES_AT_DEATH), 365)]
    events = np.arange(BIRTHS) < len(AGES_AT_DEATH)
    exposure = log_cube(ages[ages > CUTOFF]) - log_cube(CUTOFF)
    return {
        "toy/exogenous_slope": fit_biometric(ages, events, cutoff=CUTOFF).slope,
        "toy/postneonatal_exposure": np.sum(exposure),
    }


def _neonatal_shares() -> dict[str, float]:
    """Split exogenous mortality at the cut-off, under each model.

    The classical model spreads the deaths evenly over the log-cube scale, and the hazards model
    spreads the cumulative hazard.
    """
    share = float(log_cube(CUTOFF) / log_cube(365))
    values = {
        "text/neonatal_share_pct": 100 * share,
        "text/neonatal_to_postneonatal_pct": 100 * share / (1 - share),
    }
    for total in TOTALS_PER_1000:
        neonatal = 1000 * (1 - (1 - total / 1000) ** share)
        values[f"table2/neonatal_per_1000/{total}"] = neonatal
        values[f"table2/neonatal_share_pct/{total}"] = 100 * neonatal / total
    return values


PAPER = Paper(
    name="logcube",
    title="The log cube",
    reference=(
        "A hazards approach to the biometric analysis of infant mortality (slides, and working "
        "paper of 2023), by G. Broström and T. Bengtsson."
    ),
    method=(
        "We recompute the worked example of 100 births and ten deaths, whose ages the slides "
        "list. Table 2 and the numbers in the text are the working paper's. They follow from the "
        "two models alone, and we allow one unit of their last digit. The authors' empirical "
        "results rest on registers of Västerbotten and Skåne that are not public, so those cannot "
        "be scored."
    ),
    datasets=(),
    compute=compute,
    quantities={
        "toy/exogenous_slope": "Exogenous deaths per unit of the log-cube scale",
        "toy/postneonatal_exposure": "Exposure after day 28 on the log-cube scale",
        "table2/neonatal_per_1000/*": "Hazards model: neonatal exogenous deaths per 1,000",
        "table2/neonatal_share_pct/*": "Hazards model: neonatal share of exogenous deaths, %",
        "text/neonatal_share_pct": "Classical model: neonatal share of exogenous deaths, %",
        "text/neonatal_to_*": "Classical model: neonatal exogenous deaths per 100 later deaths",
    },
    causes={
        "toy/postneonatal_exposure": (
            "The slides' sum, over 90 survivors and five deaths after day 28, comes to 27,448. "
            "Rounding each age on the log-cube scale, as the slides do, gives 27,426, which "
            "differs in one digit from the total in our copy of the slides. That digit may be "
            "our transcription's. The slope is 0.00018 either way."
        ),
    },
    notes={
        "text/neonatal_share_pct": (
            "The classical model's share is 18.5655%, which rounds to one more in the last digit "
            "than the printed 18.56%."
        ),
    },
)
