"""Time the sum law on the national tables beside a loop of many-start SciPy searches."""

from functools import partial

import numpy as np
import pandas as pd
from _timing import machine, peak_megabytes, seconds
from scipy.optimize import least_squares
from scipy.special import exprel, kl_div

import infantcore as ic

LAW = "power-plus-exponential"
PEER_TABLES, PEER_STARTS = 25, 16


@np.errstate(all="ignore")
def many_starts(table: pd.DataFrame) -> float:
    """Return the least deviance that SciPy finds from random starts."""
    age, width, deaths, exposure = table[["age", "width", "deaths", "exposure"]].to_numpy().T

    def residuals(point: np.ndarray) -> np.ndarray:
        c, p, b, ratio = np.exp(point[0]), np.sinh(point[1]), np.sinh(point[2]) / 365, point[3]
        length = np.log1p(width / (age + c))
        power = (age + c) * (1 + age / c) ** -p * length * exprel((1 - p) * length) / width
        expected = exposure * (power + np.exp(ratio - b * age) * exprel(-b * width))
        expected *= deaths.sum() / expected.sum()
        roots = np.sign(deaths - expected) * np.sqrt(2 * np.abs(kl_div(deaths, expected)))
        return np.nan_to_num(roots, nan=1e6, posinf=1e6, neginf=-1e6)

    bounds = [-23, -np.arcsinh(100), -7, -600], [np.log(365), np.arcsinh(100), 12, 30]
    starts = np.random.default_rng(0).uniform([-8, 0, -2, -10], [5, 3, 6, 1], (PEER_STARTS, 4))
    return min(2 * least_squares(residuals, start, bounds=bounds).cost for start in starts)


def main() -> None:
    tables = ic.datasets.load("under-five").query("sex == 'both' and age < 365")
    number = tables.groupby(["country", "year"], observed=True).ngroup()
    count = number.max() + 1
    print(f"{machine()}; {tables.attrs['source']} data, {count:,} tables")
    fits = ic.fit_hazard(tables, LAW)
    for share in (8, 2, 1):
        some = tables[number % share == 0]
        work, n = partial(ic.fit_hazard, some, LAW), number[some.index].nunique()
        ours = seconds(work, repeats=2) / n
        print(f"infantcore   {1e3 * ours:7.2f} ms a table, {ours * n:.1f} s for {n:,}")
    print(f"peak memory  {peak_megabytes(work):7.0f} MB; {count - len(fits)} tables have no fit")

    chosen, found = np.linspace(0, count - 1, PEER_TABLES).astype(int), []
    theirs = seconds(lambda: found.extend(many_starts(tables[number == i]) for i in chosen), 1)
    gaps = np.array(found) - fits.deviance.to_numpy()[chosen]
    print(f"SciPy        {1e3 * theirs / len(chosen):7.2f} ms a table, with {PEER_STARTS} starts")
    print(f"ratio        {theirs / len(chosen) / ours:7.0f}")
    print(f"SciPy's deviance less ours: {gaps.min():.2g} to {gaps.max():.2g}")
    if gaps.min() < -0.01 or len(fits) < count:
        raise SystemExit("The search missed a peak.")


if __name__ == "__main__":
    main()
