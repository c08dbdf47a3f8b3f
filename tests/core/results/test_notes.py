"""The notes that fits share."""

import numpy as np
import pytest
from scipy import special, stats

from infantcore._core.results.notes import misfit_note, rival_note


def alarms(means, shape, tables):
    """Return the share of Poisson tables in which ``shape``, scaled to the deaths, is faulted."""
    deaths = np.random.default_rng(0).poisson(means, (tables, len(means)))
    expected = deaths.sum(axis=1, keepdims=True) * shape / shape.sum()
    deviances = 2 * special.kl_div(deaths, expected).sum(axis=1)
    pairs = zip(deviances, expected, strict=True)
    return np.mean([bool(misfit_note(each, len(means) - 1, fitted)) for each, fitted in pairs])


@pytest.mark.parametrize("groups", [4, 30, 366])
@pytest.mark.parametrize("per_group", [0.05, 2, 1000])
def test_a_true_model_is_rarely_faulted(groups, per_group):
    means = per_group * np.geomspace(3, 0.3, groups)
    assert alarms(means, means, 4000) <= 1e-3


def test_a_wrong_model_is_usually_faulted_even_with_sparse_counts():
    means = np.append(np.full(10, 4.0), np.full(356, 0.02))
    # The deviance is about 270 on 365 degrees of freedom, which chi-squared would pass.
    assert alarms(means, np.ones(366), 200) > 0.8


@pytest.mark.parametrize("df", [1, 5, 361])
def test_with_many_deaths_the_reference_is_chi_squared(df):
    limit, expected = stats.chi2.isf(1e-4, df), np.full(df + 3, 1e4)
    assert not misfit_note(0.99 * limit, df, expected)
    assert "too narrow" in misfit_note(1.01 * limit, df, expected)[0]


def test_a_saturated_model_and_empty_rows_give_no_alarm():
    assert not misfit_note(1e-9, 0, [5.0, 7.0])
    assert not misfit_note(1e-9, 2, [5.0, 7.0, 0.0, 0.0])


def test_only_a_close_rival_is_named():
    assert "2.5 higher: b = -0.0312" in rival_note(2.5, {"b": -0.03123})[0]
    assert not rival_note(6.1, {"b": 1.0}) and not rival_note(np.nan, {"b": 1.0})
