import numpy as np
import pandas as pd
import pytest

import infantcore as ic


@pytest.fixture(scope="session")
def table_of():
    """Make a law's table: the expected deaths, or with a seed, Poisson draws around them."""

    def make(law, breaks=None, births=1e6, at="interval", seed=None):
        breaks = np.asarray([0, 1 / 24, *range(1, 366)] if breaks is None else breaks, dtype=float)
        age, width = breaks[:-1], np.diff(breaks)
        rate = law.hazard(age) if at == "start" else np.diff(law.cumulative_hazard(breaks)) / width
        deaths = births * width * rate
        if seed is not None:
            deaths = np.random.default_rng(seed).poisson(deaths)
        return pd.DataFrame(
            {"age": age, "width": width, "deaths": deaths, "exposure": births * width}
        )

    return make


@pytest.fixture(scope="session")
def infant_law():
    return ic.Law("power-exponential", a=4e-4, b=0.003, c=0.002, p=0.8)


@pytest.fixture
def daily(table_of, infant_law):
    return table_of(infant_law, seed=1)
