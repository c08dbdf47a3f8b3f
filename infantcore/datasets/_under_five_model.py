"""The smooth model behind the stand-in for the under-five life tables.

Its parameters are rounded from this project's summaries of the original as a whole. No simulated
country is modelled on a real one.
"""

import numpy as np

from infantcore._core.formulas.log_cube import log_cube

YEAR = 365.25
# Four weeks, then months to the first birthday, quarters to the second and years to the fifth.
BREAKS = np.r_[0:29:7, np.r_[2:12, 12:24:3, 24:61:12] * YEAR / 12]
NEONATAL, INFANT = 4, 15  # the positions of day 28 and of the first birthday in BREAKS


def interval_hazards(country: np.ndarray, year: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the hazard accumulated in each age interval, by country-year and age.

    ``country`` numbers the countries from 0.
    """

    def trait(spread: float) -> np.ndarray:
        """Draw what sets a country apart: a lasting part, and one that swings over decades."""
        lasting, swing, phase = rng.normal(size=(3, country.max() + 1))[:, country]
        return spread * (0.7 * lasting + swing * np.sin(year / 9 + np.pi * phase))[:, None]

    date = year[:, None] + trait(5)  # countries lead or lag
    modern = 1 / (1 + np.exp((1950 - date) / 6))
    infant = 0.075 * np.exp(-0.036 * (date - 1925) + trait(0.12))
    odds = np.exp(-0.5 + 0.75 * modern + 0.004 * (date - 1925) - trait(0.33))
    endogenous, exogenous = infant * odds / (1 + odds), infant / (1 + odds)

    scale = log_cube(BREAKS) / log_cube(YEAR)
    hazards = exogenous * np.diff(scale)
    timing = 0.11 * np.exp(trait(0.4))
    hazards[:, :NEONATAL] += endogenous * np.diff((BREAKS[: NEONATAL + 1] / 28) ** timing)

    # After day 28 deaths leave the log cube: they come earlier as the century passes, and for a
    # few decades they gather in the third month, as sudden infant deaths did.
    late = slice(NEONATAL, INFANT)
    middle = ((scale[:-1] + scale[1:]) / 2)[late]
    tilt = 0.25 + 0.012 * (date - 1925) + trait(0.4)
    hump = np.exp(trait(0.5) - 0.5 * ((date - 1983) / 12) ** 2)
    shape = np.exp(-tilt * middle) * (1 + 0.7 * hump * np.exp(-0.5 * ((middle - 0.47) / 0.12) ** 2))
    hazards[:, late] *= shape / np.average(shape, 1, np.diff(scale)[late], keepdims=True)
    hazards[:, INFANT:] *= 0.47 * np.exp(trait(0.22))
    return hazards
