"""US births of 2012 to non-Hispanic Black and White mothers, by gestation."""

import numpy as np
import pandas as pd

from infantcore.datasets import _race_gestation
from infantcore.datasets._dataset import Dataset
from infantcore.datasets._formats import read_r
from infantcore.datasets._race_gestation import BIRTHS, GESTATIONS, RACES, labelled

FILE = _race_gestation.published(
    "data/births.RDS", "8c146dd723ba13393f5d87792ab82e3d1fac865bcdfc63472c358f8212f5b716", 863
)


def read(content: bytes) -> pd.DataFrame:
    table = read_r(content, ".rds")
    return pd.DataFrame(
        {
            "race": labelled(table["race"], RACES),
            "gestation": labelled(table["prematurity"], GESTATIONS),
            "births": table["births"].to_numpy("int64"),
        }
    )


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    births = rng.multinomial(BIRTHS, _race_gestation.birth_shares(2012))
    return _race_gestation.groups().assign(births=births.ravel().astype("int64"))


DATASET = Dataset((FILE,), read, simulate)
