"""Births, stillbirths and infant deaths in England and Wales in 2022, by week of gestation."""

import io
import re

import numpy as np
import pandas as pd

from infantcore.datasets._dataset import Dataset, Original

FILE = Original(
    file="ons-2022.xlsx",
    url="https://raw.githubusercontent.com/C-vind/BirthTrends_Visualisation/"
    "cd3993e37cb35489a98635702cd942ca8cefae7c/cim2022deathcohortworkbook.xlsx",
    sha256="1610d162279c12a88f8935533b5fe772da0c1db877c2432b0f510db4ee6380ca",
    size=433_320,
)
HEADINGS = {
    "births": "Live births",
    "stillbirths": "Stillbirths",
    "early": "Early neonatal deaths",
    "late": "Late neonatal deaths",
    "postneonatal": "Postneonatal deaths",
}
# The first stands for "under 22 weeks", and the last for "42 and over".
WEEKS = np.arange(21, 43)


def read(content: bytes) -> pd.DataFrame:
    sheet = pd.read_excel(io.BytesIO(content), "17", header=9, index_col=0, engine="openpyxl")
    rows = sheet[[bool(re.search(r"\d", str(label))) for label in sheet.index]]
    # A loss before week 24 is not registered as a stillbirth, and is marked "[z]".
    counts = rows[list(HEADINGS.values())].map(lambda cell: 0 if cell == "[z]" else cell)
    return _table(counts.to_numpy(float))


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    """Draw from smooth curves, rounded from this project's summaries of the original."""
    weeks = WEEKS - 24
    term = np.exp(-0.5 * ((WEEKS - 39.1) / 1.35) ** 2)
    preterm = (250 + 60 * np.exp(0.45 * weeks)) / (1 + np.exp(2 * (WEEKS - 37.5)))
    births = rng.poisson(520_000 * term / term.sum() + preterm)
    still = 200 * np.exp(-0.11 * weeks) + 100 * np.exp(-0.5 * ((WEEKS - 37.5) / 2.5) ** 2)
    odds = 0.55 * np.exp(-0.38 * weeks) + 4 * np.exp(-1.2 * (weeks + 2))
    deaths = rng.binomial(births, odds / (1 + odds))
    early = np.interp(WEEKS, [21, 24, 34, 40], [0.98, 0.55, 0.5, 0.25])
    bands = rng.multinomial(
        deaths, np.column_stack([early, 0.35 * (1 - early), 0.65 * (1 - early)])
    )
    return _table(np.column_stack([births, rng.poisson(still) * (weeks >= 0), bands]))


def _table(counts: np.ndarray) -> pd.DataFrame:
    table = pd.DataFrame(counts, columns=list(HEADINGS), dtype=float)
    table.insert(0, "week", WEEKS.astype("int64"))
    return table


DATASET = Dataset((FILE,), read, simulate)
