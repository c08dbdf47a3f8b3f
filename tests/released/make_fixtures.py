"""Store what a user of a release could have stored, with that release first on the path.

    git archive 74d4ac3 | tar -x -C FOLDER
    PYTHONPATH=FOLDER python -P tests/released/make_fixtures.py

Every table is a simulated stand-in.
"""

import lzma
import pickle
import shutil
import subprocess
import sys
import tarfile
import tempfile
import warnings
from pathlib import Path

import numpy as np

import infantcore as ic
from infantcore import replication

STORE = Path(__file__).with_name("fits-0.1.0.pickle.xz")
FILES = Path(__file__).with_name("files-0.1.0.tar.xz")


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


def write_files(folder):
    """Write saved tables, small results, a report and a record, beside a copy of the book."""
    release = Path(ic.__file__).parents[1]
    leftovers = shutil.ignore_patterns("*.png", "__pycache__")
    shutil.copytree(release / "book", folder / "book", ignore=leftovers)
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(release / name, folder)
    tables = {
        "daily": ic.life_table(load("us-daily"), breaks=[0, 1, 3, 7, 14, 28, 91, 182, 365]),
        "weekly": load("us-fetoinfant").query("variable == 'all' and cohort == 2009"),
    }
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
        table.to_parquet(folder / f"{name}.parquet", index=False)
    read = ic.read_table(release / "book" / "example.csv")
    ages = np.minimum(np.arange(1, 200) ** 1.5, 365)
    nested = [ic.fit_hazard(tables["daily"], law) for law in ("pareto", "shifted-power")]
    records = ic.fit_biometric(ages, ages < 365)
    results = {
        "daily": nested[1].params,
        "weekly": ic.fit_birth_hump(tables["weekly"]).params,
        "objects": [
            (value, repr(value))
            for value in (
                read,
                ic.deviance_test(*nested),
                ic.taylor_law([1, 2, 4], [3, 12, 50]),
                records.linearity_test(),
                records.classical(),
                ic.fit_a0_model(load("hmd-a0")[::100], seed=1, draws=200).loo(),
                ic.Law("gompertz", a=1, b=2),
            )
        ],
        "names": {
            f"{module.__name__}.{name}": getattr(module, name)
            for module in (ic, ic.datasets, ic.errors)
            for name in module.__all__
            if callable(getattr(module, name))
        },
        "fits": [(fit, fit.params) for fit in (records, ic.fit_hazard(read, "pareto"))],
    }
    (folder / "results.pickle").write_bytes(pickle.dumps(results))
    command = [sys.executable, "-P", "-m", "infantcore", "analyze", "--example", "--json"]
    (folder / "report.json").write_bytes(subprocess.check_output(command))
    (folder / "record.csv").write_text(replication.to_csv(replication.record()[:3]), "utf-8")
    (folder / "cache.json").write_text(ic.datasets.status()["file"].to_json(orient="values"))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(FILES, "w:xz") as archive:
        write_files(Path(scratch))
        archive.add(scratch, ".")
    stored = {
        name: (pickle.dumps(fit), answers(fit), pickle.dumps(fit)) for name, fit in fits().items()
    }
    STORE.write_bytes(lzma.compress(pickle.dumps(stored)))
