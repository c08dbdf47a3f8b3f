import numpy as np
import pandas as pd
import pytest

import infantcore as ic


def test_triangles_and_ages_agree_in_a_simulated_cohort():
    rng = np.random.default_rng(1)
    born, age = rng.uniform(0, 365, 200_000), 365 * rng.beta(0.2, 1.5, 200_000)
    upper = (born + age >= 365).sum()
    assert ic.a0_from_triangles(len(age) - upper, upper) == pytest.approx(0.2 / 1.7, abs=0.003)
    assert ic.a0_from_ages(age) == pytest.approx(0.2 / 1.7, abs=0.002)


def test_triangles_keep_labels_and_give_nan_without_deaths():
    years = ic.a0_from_triangles(pd.Series({1990: 90, 1991: 0}), pd.Series({1991: 0, 1990: 10}))
    pd.testing.assert_series_equal(years, pd.Series({1990: 0.1, 1991: np.nan}, name="a0"))
    with pytest.raises(ValueError, match="upper is -1"):
        ic.a0_from_triangles(5, -1)


def test_every_completed_day_counts_and_weights_repeat():
    assert ic.a0_from_ages([0, 1, 2]) == pytest.approx(1 / 365)
    assert ic.a0_from_ages([0, 1, 2], completed_days=True) == pytest.approx(1.5 / 365)
    assert ic.a0_from_ages([0, 100, 200], weights=[3, 1, 0]) == pytest.approx(25 / 365)


@pytest.mark.parametrize(
    ("ages", "options", "message"),
    [
        (pd.Series({"a": 3, "b": -1}), {}, "-1 in row b"),
        ([1, np.nan], {}, "must be known"),
        ([1, 400], {}, "first year"),
        ([], {}, "no deaths"),
        ([1.5], {"completed_days": True}, "whole numbers"),
        ([1, 2], {"weights": [1, -1]}, "weights is -1"),
        (pd.to_datetime(["2020-01-02"]), {}, "these are dates"),
    ],
)
def test_refuses_bad_ages(ages, options, message):
    with pytest.raises(ValueError, match=message):
        ic.a0_from_ages(ages, **options)
