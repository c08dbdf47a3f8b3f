"""Life tables to age five for 1,219 country-years, from the Under-5 Mortality Database."""

import tempfile
import warnings
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd

from infantcore.datasets._dataset import Dataset, Original
from infantcore.datasets._formats import ordered
from infantcore.datasets._under_five_model import BREAKS, YEAR, interval_hazards

FILE = Original(
    file="u5md.mat",
    url="https://raw.githubusercontent.com/Romero-Prieto/1a0/"
    "28767b6e5ecf3710725bc5feb10a296301fc7bca/data.mat",
    sha256="55405ba68f638676acdac0d294b4b51185f09b2cef1f9a85b6347beaff0d2f6b",
    size=599_135,
)
SEXES = {"female": "mx_f", "male": "mx_m", "both": "mx_t"}
RADIX = 100_000

# The stand-in's countries, and how many years each has: 1,219 in all, like the original.
COUNTRIES = np.array([f"SIM{number:02}" for number in range(1, 26)])
SPANS = np.r_[13:83:3, 79]


def read(content: bytes) -> pd.DataFrame:
    table = _archived(content).astype({"country": str}).sort_values(["country", "year", "age_d"])
    ages = len(BREAKS) - 1
    rates = table[list(SEXES.values())].to_numpy(float).reshape(-1, ages, len(SEXES)) / YEAR
    first = table[::ages]
    return _life_tables(first["country"].to_numpy(), first["year"].to_numpy(), rates.swapaxes(1, 2))


def simulate(rng: np.random.Generator) -> pd.DataFrame:
    spans = rng.permutation(SPANS)
    last = np.maximum(2016 - rng.integers(0, 18, len(spans)), 1919 + spans)
    country = np.repeat(np.arange(len(spans)), spans)
    year = last[country] - (spans.cumsum()[country] - 1 - np.arange(spans.sum()))
    births = rng.lognormal(np.log(80_000), 0.9, len(spans))[country, None, None]  # of each sex
    hazards = interval_hazards(country, year, rng)[:, None] * np.array([[0.88], [1.12]])
    exposure = births * np.diff(BREAKS) * np.exp(hazards / 2 - hazards.cumsum(axis=-1))
    deaths = rng.poisson(hazards / np.diff(BREAKS) * exposure)
    both = deaths.sum(axis=1, keepdims=True) / exposure.sum(axis=1, keepdims=True)
    return _life_tables(COUNTRIES[country], year, np.hstack([deaths / exposure, both]))


def _archived(content: bytes) -> pd.DataFrame:
    """Return the file's table of death rates as its authors saved it."""
    with ExitStack() as stack:
        # mat-io turns on pandas 3's text type for the whole process, by a deprecated option.
        stack.enter_context(warnings.catch_warnings())
        warnings.filterwarnings("ignore", ".*future.infer_string")
        if pd.__version__.startswith("2."):
            option = "future.infer_string"
            stack.enter_context(pd.option_context(option, pd.get_option(option)))
        from matio import load_from_mat  # which reads only from a path

        path = Path(stack.enter_context(tempfile.TemporaryDirectory())) / FILE.file
        path.write_bytes(content)
        return load_from_mat(path, variable_names=["WS"])["WS"]


def _life_tables(country: np.ndarray, year: np.ndarray, rates: np.ndarray) -> pd.DataFrame:
    """Turn daily rates, by country-year, sex and age, into tables of ``RADIX`` births.

    The hazard is constant within an interval, so deaths over exposure gives back the rate.
    """
    width = np.diff(BREAKS)
    hazard = rates * width
    at_risk = RADIX * np.exp(hazard - hazard.cumsum(axis=-1))
    deaths = -at_risk * np.expm1(-hazard)
    censored = np.zeros(rates.shape)
    censored[..., -1] = (at_risk - deaths)[..., -1]
    table, sex, age = np.indices(rates.shape).reshape(3, -1)
    return pd.DataFrame(
        {
            "country": ordered(country, sorted(set(country)))[table],
            "year": year.astype("int64")[table],
            "sex": ordered(SEXES, SEXES)[sex],
            "age": BREAKS[age],
            "width": width[age],
            "deaths": deaths.ravel(),
            "exposure": np.divide(deaths, rates, out=at_risk * width, where=rates > 0).ravel(),
            "at_risk": at_risk.ravel(),
            "censored": censored.ravel(),
        }
    )


DATASET = Dataset((FILE,), read, simulate)
