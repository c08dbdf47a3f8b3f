"""What the three feto-infant data sets share: their files, their weeks and their simulation."""

import numpy as np
import pandas as pd

from infantcore._core.formulas import birth_hump
from infantcore._inputs import WEEKS_SINCE_24
from infantcore.datasets._cohorts import closed_cohort, cohort_table, draw_deaths, surviving
from infantcore.datasets._dataset import Original
from infantcore.datasets._formats import read_r

_URL = "https://raw.githubusercontent.com/jschoeley/bhump/{}/out/30-fetoinfant_lifetables.RData"
FILE_2009 = Original(
    file="fetoinfant-2009.RData",
    url=_URL.format("c58b3bdec612c2e31ae3aec878b32486d47e1b34"),
    sha256="c6b674ed813576b17886bae7c81669813c5f098475d3178e7ed72771559a8c21",
    size=29_708,
)
FILE_2014 = Original(
    file="fetoinfant-2014.RData",
    url=_URL.format("be78779b0199f203e6806a6428e7de39e59db398"),
    sha256="74a5d446c94f0f6f86d7764ee59d0576f03d646f59fc5f9471703c848b5f2d2d",
    size=101_477,
)
WEEKS = 53
BREAKS = np.arange(WEEKS + 1)
MIDWEEK = BREAKS[:-1] + 0.5

# A stand-in population's size, then a1, b, a2, c and sigma: this project's fits, rounded.
Population = tuple[int, float, float, float, float, float]
_SEXES_2009: dict[str, Population] = {
    "female": (1_950_000, 4.5e-4, 0.072, 2.4e-4, 14.4, 2.3),
    "male": (2_050_000, 4.9e-4, 0.067, 2.5e-4, 14.0, 2.4),
}
# The skew of the 2009 hump, and how far its peak lies after that of a symmetric fit.
_SKEW, _PEAK_SHIFT = -0.3, 0.9


def archived(content: bytes, name: str) -> pd.DataFrame:
    """Return one of a file's tables as the authors saved it, in order of age."""
    return read_r(content, ".rda")["filt"][name].sort_values("x")


def measures(table: pd.DataFrame) -> pd.DataFrame:
    """Return one archived population in the standard columns."""
    return cohort_table(BREAKS, *(table[name].to_numpy(float) for name in ("N", "D", "E")))


def stacked(tables: list[pd.DataFrame], **strata: pd.Categorical) -> pd.DataFrame:
    """Stack weekly tables behind their labels, one label for each, and name the unit of age."""
    labels = pd.DataFrame({name: values.repeat(WEEKS) for name, values in strata.items()})
    return labels.join(pd.concat(tables, ignore_index=True)).assign(age_unit=WEEKS_SINCE_24)


def hump(a2: float, c: float, sigma: float) -> np.ndarray:
    """Return the mid-week hazard of a left-skewed hump, given its symmetric parameters."""
    return birth_hump.hump(MIDWEEK, a2, c + _PEAK_SHIFT, sigma, _SKEW)


def simulate_population(population: Population, rng: np.random.Generator) -> pd.DataFrame:
    size, a1, b, *bell = population
    survival = surviving(birth_hump.baseline(MIDWEEK, a1, b) + hump(*bell))
    return closed_cohort(BREAKS, size, draw_deaths(size, survival, rng))


def simulate_2009() -> dict[str, pd.DataFrame]:
    """Draw the 2009 cohort by sex and pool it. Its own seed lets two data sets share the draw."""
    rng = np.random.default_rng(2009)
    tables = {sex: simulate_population(model, rng) for sex, model in _SEXES_2009.items()}
    both = tables["female"] + tables["male"]
    return {"all": closed_cohort(BREAKS, both["at_risk"][0], both["deaths"].to_numpy()), **tables}
