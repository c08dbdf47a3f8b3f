"""The DHS Program's model birth history, which describes no real country."""

import numpy as np
import pandas as pd

from infantcore._core.laws.law import Law
from infantcore._core.life_tables.simulate_survey import simulate_survey
from infantcore.datasets._dataset import Dataset, Original
from infantcore.datasets._formats import ordered, read_r

FILE = Original(
    file="dhs-model-births.rda",
    url="https://raw.githubusercontent.com/mrc-ide/demogsurv/"
    "0389352e6cdd366f9b1324a0ffe837081c587d86/data/zzbr.rda",
    sha256="f82a4ffbbd7cd151252cd889659875df9a1607dceffe7197e24e3dd14c8a40d3",
    size=370_701,
)
SEXES, RESIDENCES = ("female", "male"), ("rural", "urban")

# The stand-in: this project's rounded estimates for the last five years, and a multiple before.
LAW = {"p": 2.0, "c": 1.0, "b": 0.0018}
EARLY, LATE, EARLIER = 0.033, 0.00022, 1.55
CLUSTERS, BIRTHS, HEAPING = 217, 109, 0.25


def read(content: bytes) -> pd.DataFrame:
    survey = read_r(content, ".rda")["zzbr"]
    return pd.DataFrame(
        {
            "birth": survey["b3"].to_numpy(np.int64),
            "interview": survey["v008"].to_numpy(np.int64),
            "death_age": survey["b7"].to_numpy(float, na_value=np.nan),
            "weight": survey["v005"].to_numpy(float) / 1e6,
            "cluster": survey["v021"].to_numpy(np.int64),
            "sex": ordered(survey["b4"], SEXES),
            "residence": ordered(survey["v025"], RESIDENCES),
        }
    )


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    seed, twins = int(rng.integers(2**32)), []
    # One seed gives the same children under both levels of mortality.
    for level in 1, EARLIER:
        law = Law("power-plus-exponential", a1=level * EARLY, a2=level * LATE, **LAW)
        twins.append(simulate_survey(law, CLUSTERS, BIRTHS, heaping=HEAPING, seed=seed))
    births, earlier = twins
    recent = births["interview"] - births["birth"] <= 60
    return births.assign(
        death_age=births["death_age"].where(recent, earlier["death_age"]),
        sex=ordered(rng.choice(SEXES, len(births)), SEXES),
        residence=ordered(np.where(births["cluster"] % 3, *RESIDENCES), RESIDENCES),
    )


DATASET = Dataset((FILE,), read, simulate)
