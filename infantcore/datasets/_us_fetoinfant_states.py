"""The multistate life table of the 2009 US conception cohort: fetus, neonate, post-neonate."""

from typing import Any

import numpy as np
import pandas as pd

from infantcore.datasets import _fetoinfant
from infantcore.datasets._dataset import Dataset
from infantcore.datasets._fetoinfant import MIDWEEK, WEEKS
from infantcore.datasets._formats import ordered

STATES = {"fetus": "F", "neonate": "N", "post-neonate": "P"}
LAST_BIRTHS = 23  # week 47, the longest gestation on record
# Each state's death rate is a exp(b x) + c exp(d x): this project's fits, rounded.
RATES = [
    (3.0e-4, -0.14, 1.4e-5, 0.22),
    (0.37, -0.43, 1.1e-8, 0.52),
    (0.13, -0.46, 3.2e-4, -0.058),
]


def read(content: bytes) -> pd.DataFrame:
    table = _fetoinfant.archived(content, "total09")
    at_risk, deaths, exposure = (
        table[[f"{measure}_{state}" for state in STATES.values()]].to_numpy(float).T
        for measure in "NDE"
    )
    return _table(at_risk, deaths, exposure, table["B"].to_numpy(float))


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    """Draw the births, and share out the deaths of the pooled stand-in among the states."""
    cohort = _fetoinfant.simulate_2009()["all"]
    delivery, rates = _smooth_model()
    alive, deaths = np.zeros((3, WEEKS + 1), dtype=int), np.zeros((3, WEEKS), dtype=int)
    alive[0, 0], births = cohort["at_risk"][0], np.zeros(WEEKS, dtype=int)
    for week, total in enumerate(cohort["deaths"].astype(int)):
        fetuses, neonates, older = alive[:, week]
        due = fetuses * delivery[week]
        # Time lived as fetus, by this week's births, by last week's, and as post-neonate.
        lived = np.array([fetuses - due / 2, due / 2, neonates / 2, older + neonates / 2])
        expected = lived * rates[[0, 1, 1, 2], week]
        unborn, newborn, week_old, later = rng.multinomial(total, expected / expected.sum())
        births[week] = born = rng.binomial(fetuses - unborn, delivery[week])
        deaths[:, week] = unborn, newborn + week_old, later
        alive[:, week + 1] = (
            fetuses - unborn - born,
            born - newborn,
            older + neonates - week_old - later,
        )
    return _table(alive[:, :-1], deaths, (alive[:, :-1] + alive[:, 1:]) / 2, births)


def _smooth_model() -> tuple[np.ndarray, np.ndarray]:
    """Return the weekly chance of birth and each state's death rate: rounded fits to 2009."""
    x = MIDWEEK
    preterm, term = 6.8e-4 * np.exp(0.27 * x), 0.57 / (1 + np.exp(14.8 - x))
    delivery = np.where(x < LAST_BIRTHS, np.maximum(preterm, term), 1.0)
    return delivery, np.array([a * np.exp(b * x) + c * np.exp(d * x) for a, b, c, d in RATES])


def _table(
    at_risk: np.ndarray, deaths: np.ndarray, exposure: np.ndarray, births: np.ndarray
) -> pd.DataFrame:
    """Complete the flows between states, from arrays of states by weeks."""
    none, censored = np.zeros(WEEKS), np.zeros(WEEKS)
    week_old = at_risk[1] + births - deaths[1] - np.append(at_risk[1, 1:], 0)
    censored[-1] = at_risk[2, -1] - deaths[2, -1]
    entries = [np.append(at_risk[0, 0], none[1:]), births, week_old]
    moves: dict[str, Any] = {
        "to_neonate": [births, none, none],
        "to_post-neonate": [none, week_old, none],
        "to_dead": deaths,
        "to_censored": [none, none, censored],
    }
    counts = {
        "at_risk": at_risk,
        "entries": entries,
        "exits": np.sum(list(moves.values()), axis=0),
        "exposure": exposure,
        **moves,
    }
    weeks = pd.DataFrame({"age": np.arange(WEEKS), "width": 1})
    tables = [
        weeks.assign(**{name: rows[state] for name, rows in counts.items()}).astype(float)
        for state in range(len(STATES))
    ]
    return _fetoinfant.stacked(tables, origin=ordered(STATES, STATES))


DATASET = Dataset((_fetoinfant.FILE_2009,), read, simulate)
