"""What the two data sets of the US 2008-2012 cohort share: their file and their size."""

import pandas as pd

from infantcore.datasets._dataset import Original
from infantcore.datasets._formats import read_r

FILE = Original(
    file="lifetab.rds",
    url="https://raw.githubusercontent.com/jschoeley/imort_select/"
    "f1f9a9cc6ebc345b2a5aa334d6b2ac2003aad7bd/out/lifetab.rds",
    sha256="fa95b60c5857dde8eb24470154a718032e1d731889d7c04d32cc3284fb1b98dd",
    size=340_433,
)
BIRTHS = 20_000_000  # of a stand-in


def archived(content: bytes, name: str) -> pd.DataFrame:
    """Return one of the file's tables as the author saved it."""
    return read_r(content, ".rds")[name]
