"""Store fits, and what they answer, with a released infantcore first on the path.

    git archive 74d4ac3 infantcore | tar -x -C FOLDER
    PYTHONPATH=FOLDER python -P tests/released/make_fixtures.py

Every table is a simulated stand-in.
"""

import lzma
import pickle
import warnings
from pathlib import Path

import numpy as np

import infantcore as ic

STORE = Path(__file__).with_name("fits-0.1.0.pickle.xz")


def load(name):
    return ic.datasets.load(name, source="stand-in")


def fits():
    daily, cohorts = load("us-daily"), load("us-fetoinfant").query("variable == 'all'")
    coarse = ic.life_table(daily, breaks=[0, 1, 3, 7, 14, 28, 91, 182, 365])
    causes = load("us-fetoinfant-causes").query("cause in ['Prematurity', 'Sudden infant death']")
    strata = ic.life_table(load("us-neonatal-strata"), by=["gestation"])
    return {
        "daily": ic.fit_hazard(daily[:100], at="start"),
        "sum": ic.fit_hazard(coarse, "power-plus-exponential"),
        "steps": ic.fit_hazard(coarse, "piecewise-constant"),
        "strata": ic.fit_hazard(strata, "shifted-power"),
        "hump": ic.fit_birth_hump(cohorts.query("cohort == 2009"), baseline="bent", hump="skewed"),
        "causes": ic.fit_cause_humps(causes, baseline="gompertz"),
        "multilevel": ic.fit_multilevel(strata, ["gestation"]),
        "frailty": ic.fit_frailty(coarse, seed=1, draws=20),
        "biometric": ic.fit_biometric_table(coarse),
        "a0": ic.fit_a0_model(load("hmd-a0")[::100], seed=1, draws=20),
    }


def answers(fit):
    found = {"params": fit.params, "summary": fit.summary().select_dtypes("number")}
    if hasattr(fit, "survival"):
        found |= {"hazard": fit.hazard([1, 20]), "survival": fit.survival([1, 20])}
    if isinstance(fit, ic.HazardFit):
        found |= {"bootstrap": fit.bootstrap(2, seed=1), "deviance": fit.deviance}
    return {name: np.asarray(values, dtype=float) for name, values in found.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    stored = {
        name: (pickle.dumps(fit), answers(fit), pickle.dumps(fit)) for name, fit in fits().items()
    }
    STORE.write_bytes(lzma.compress(pickle.dumps(stored)))
