"""Time ``read_table`` on CSV files of one row a child, beside a bare ``pandas.read_csv``."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from _timing import machine, seconds

import infantcore as ic

ROWS = 2_000_000


def layouts(n: int) -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(0)
    age = 365 * random.random(n) ** 3
    narrow = pd.DataFrame(
        {
            "age_days": age.astype(int),
            "event": random.integers(2, size=n),
            "sex": pd.Categorical.from_codes(random.integers(2, size=n), ["female", "male"]),
        }
    )
    others = {f"item{i}": random.integers(10 ** (1 + i % 3), size=n) for i in range(19)}
    return {
        "whole days": narrow,
        "ages to 2 decimals": narrow.assign(age_days=age.round(2)),
        "ages to 6 decimals": narrow.assign(age_days=age.round(6)),
        "20 other columns": pd.DataFrame({"id": np.arange(n), **others, **narrow}),
    }


def main() -> None:
    print(f"{machine()}; {ROWS:,} simulated children, by sex")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "children.csv")
        for name, rows in layouts(ROWS).items():
            rows.to_csv(path, index=False)
            read = partial(ic.read_table, path, by="sex")
            infant = rows[rows["age_days"] < 365]
            deaths = infant.groupby(["sex", infant["age_days"] // 1], observed=True)["event"].sum()
            np.testing.assert_array_equal(read().groupby(["sex", "age"])["deaths"].sum(), deaths)
            ours, bare = seconds(read, repeats=2), seconds(partial(pd.read_csv, path), repeats=2)
            print(f"{name}: {ours:.2f} s, {ours / bare:.1f} times read_csv's {bare:.2f} s")


if __name__ == "__main__":
    main()
