"""What the data sets of Alexander and Root share: their files, labels and stand-in model."""

import io
from collections.abc import Iterable

import numpy as np
import pandas as pd

from infantcore.datasets._dataset import Original
from infantcore.datasets._formats import ordered

_REPOSITORY = (
    "https://raw.githubusercontent.com/MJAlexander/a0-competing-effects/"
    "dc2358021525988ba89ea4f396320224ddf79ab8"
)
RACES = {"NHB": "Non-Hispanic Black", "NHW": "Non-Hispanic White"}
SEXES = {"F": "female", "M": "male"}
GESTATIONS = {
    "extremely preterm": "Extremely preterm",  # under 28 weeks
    "very preterm": "Very preterm",  # 28-31 weeks
    "later preterm": "Later preterm",  # 32-36 weeks
    "full-term": "Full term",  # 37 weeks or more
}
DAYS = np.arange(365)

BIRTHS = np.array([580_000, 2_130_000])
# The paper's Tables 9, 10 and 3, by race and gestation. Births and deaths are per 1,000.
_BIRTHS_2008 = np.array([[17.19, 21.24, 137.00, 824.57], [5.41, 10.58, 95.39, 888.62]])
_BIRTHS_2012 = np.array([[16.79, 20.32, 128.15, 834.75], [5.36, 10.14, 87.42, 897.09]])
_DEATHS_2008 = np.array([[398.48, 46.62, 10.46, 3.72], [387.33, 40.26, 8.84, 2.29]])
_DEATHS_2012 = np.array([[363.18, 38.86, 9.01, 3.54], [365.32, 38.90, 8.65, 2.09]])
_MEAN_AGE = np.array([[14.21, 41.73, 68.26, 84.97], [9.93, 31.53, 51.05, 82.85]])
# Chosen to resemble the original: the Weibull scale and shape of early deaths, by gestation,
# and the gamma scale and shape of late ones.
_EARLY = np.array([[0.3, 0.33], [2.2, 0.5], [2.2, 0.5], [3.5, 0.55]])
_LATE_SCALE, _LATE_SHAPE = 75, 1.55


def published(path: str, sha256: str, size: int) -> Original:
    """Return a file of the paper's repository."""
    return Original(path.split("/")[-1], f"{_REPOSITORY}/{path}", sha256, size)


def read_csv(content: bytes) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), encoding="utf-8-sig")


def labelled(codes: Iterable[object], labels: dict[str, str]) -> pd.Categorical:
    """Return the file's codes under our labels. An unlisted code is a ``KeyError``."""
    return ordered((labels[str(code)] for code in codes), labels.values())


def groups() -> pd.DataFrame:
    """Return the eight groups, in the order of the flattened arrays below."""
    return pd.DataFrame(
        {
            "race": labelled(np.repeat(list(RACES), len(GESTATIONS)), RACES),
            "gestation": labelled(list(GESTATIONS) * len(RACES), GESTATIONS),
        }
    )


def birth_shares(year: int) -> np.ndarray:
    """Return the share of each race's births in each gestation group."""
    shares = _trend(_BIRTHS_2008, _BIRTHS_2012, year)
    return shares / shares.sum(axis=1, keepdims=True)


def risks(year: int) -> np.ndarray:
    """Return the probability of dying in infancy, by race and gestation."""
    return _trend(_DEATHS_2008, _DEATHS_2012, year) / 1000


def days_of_death() -> tuple[np.ndarray, np.ndarray]:
    """Return the shares of each of the eight groups' deaths that are early and late, by day.

    The two kinds are mixed so that each group's mean age is the printed one.
    """
    scale, shape = np.tile(_EARLY, (len(RACES), 1)).T[:, :, None]
    early = -np.diff(np.exp(-((np.r_[DAYS, 365] / scale) ** shape)))
    early /= early.sum(axis=1, keepdims=True)
    late = (DAYS + 0.5) ** (_LATE_SHAPE - 1) * np.exp(-DAYS / _LATE_SCALE)
    late /= late.sum()
    share = ((_MEAN_AGE.ravel() - early @ DAYS) / (late @ DAYS - early @ DAYS))[:, None]
    return (1 - share) * early, share * late


def _trend(in_2008: np.ndarray, in_2012: np.ndarray, year: int) -> np.ndarray:
    return in_2012 * (in_2008 / in_2012) ** ((2012 - year) / 4)
