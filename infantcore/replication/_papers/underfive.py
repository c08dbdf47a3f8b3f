"""Romero-Prieto, Verhulst and Guillot: the errors of 13 ways to estimate a0."""

import warnings

import numpy as np
import pandas as pd

from infantcore import a0, fit_under_five_model
from infantcore.replication._paper import Paper

YEAR = 365.25


def compute(tables: pd.DataFrame) -> dict[str, float]:
    values = {}
    for sex in ("female", "male", "both"):
        for row, error in _errors(tables[tables["sex"] == sex], sex).items():
            values[f"table2/bias/{row}/{sex}"] = error.mean(skipna=False)
            values[f"table2/rmse/{row}/{sex}"] = np.sqrt((error**2).mean(skipna=False))
    return values


def _errors(tables: pd.DataFrame, sex: str) -> dict[str, pd.Series]:
    """Return ln(estimate / observed) for each table, by the letter of the paper's row."""
    wide = tables.pivot(index=["country", "year"], columns="age")
    deaths, years, alive = wide["deaths"], wide["exposure"] / YEAR, wide["at_risk"]
    hazard = -np.log(alive.div(alive[0], axis=0))
    q0, q5 = 1 - alive[YEAR] / alive[0], deaths.sum(axis=1) / alive[0]
    m0, m1, m5 = (
        deaths.loc[:, start:end].sum(axis=1) / years.loc[:, start:end].sum(axis=1)
        for start, end in [(0, 365), (365, None), (0, None)]
    )
    observed = 1 + 1 / m0 - 1 / q0
    predict = fit_under_five_model(tables).predict
    with warnings.catch_warnings():
        # The paper scores every method on every table, whatever its range.
        warnings.simplefilter("ignore", UserWarning)
        estimates = {
            "a": predict(m={YEAR: m0}, z={YEAR / 4: hazard[YEAR / 4] / hazard[YEAR]})["a0"],
            "b": predict(m={YEAR: m0}, z={28: hazard[28] / hazard[YEAR]})["a0"],
            "c": predict(q={YEAR: q0, 5 * YEAR: q5})["a0"],
            "d": predict(m={YEAR: m0, (YEAR, 5 * YEAR): m1})["a0"],
            "e": a0("alexander-root", q0=q0, q5=q5, sex=sex),
            "h": predict(q={YEAR: q0})["a0"],
            "i": predict(m={YEAR: m0})["a0"],
            "j": predict(m={5 * YEAR: m5})["a0"],
            "k": a0("andreev-kingkade", m0=m0, sex=sex),
            "l": a0("preston", m0=m0, sex=sex),
            "m": a0("keyfitz", m0=m0),
            "n": a0("coale-demeny", q0=q0, sex=sex),
            "o": a0("coale-demeny", q0=q0, sex=sex, region="east"),
        }
    return {row: np.log(estimate / observed) for row, estimate in estimates.items()}


PAPER = Paper(
    name="underfive",
    title="The under-five model",
    reference=(
        "Estimating 1a0 and 4a1 in a life table: a model approach based on newly collected data, "
        "by J. Romero-Prieto, A. Verhulst and M. Guillot (2024)."
    ),
    method=(
        "We estimate the model from the authors' 1,219 tables, and score each method on the same "
        "tables, as they do. The error is the logarithm of the estimate over the observed a0, "
        "with a constant hazard in each age group. The paper prints the medians and intervals of "
        "posterior draws; ours are the plain mean and root mean square, so the last digits can "
        "differ. The printed numbers are a machine transcription of the image of Table 2 in the "
        "authors' repository. We leave out its column of precisions, and its rows F and G, two "
        "regressions whose form the table does not give."
    ),
    datasets=("under-five",),
    compute=compute,
    quantities={
        "table2/bias/*": "Mean log error of a0",
        "table2/rmse/*": "Root mean square log error of a0",
    },
)
