"""Kitagawa's decomposition: published answers, identities, labels and absent groups."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import infantcore as ic

# US household headship by age in 1970 and 1985, with shares and rates in percent.
HEADSHIP = (
    np.array([12.9, 10.9, 9.5, 8.0, 7.8, 8.4, 8.6, 7.8, 7.0, 5.9, 4.7, 3.6, 4.9]) / 100,
    [1.9, 25.8, 45.7, 49.6, 51.2, 51.6, 51.8, 54.9, 58.7, 60.4, 62.8, 66.6, 66.8],
    np.array([10.1, 11.2, 11.6, 10.9, 9.4, 7.7, 6.3, 6.0, 6.3, 5.9, 5.1, 4.0, 5.5]) / 100,
    [2.2, 24.3, 45.8, 52.5, 56.1, 55.6, 56.0, 57.4, 57.2, 61.2, 63.9, 68.6, 72.2],
)
AB = pd.Series({"a": 1.0, "b": 2.0})
PAIRS = pd.Series([1.0, 2.0], pd.MultiIndex.from_tuples([(0, 1), (1, 0)], names=["x", "y"]))


@pytest.mark.parametrize(
    ("arguments", "expected", "tolerance"),
    [
        ((0.6, 0.5, 0.3, 0.45), [-0.0225, -0.1425, -0.165], 1e-9),
        ((10930, 0.717892, 16591, 0.825974), [1487.262, 4369.913, 5857.175], 1e-3),
        (HEADSHIP, [1.7403, 1.2269, 2.9672], 1e-4),
    ],
)
def test_the_answers_printed_by_the_r_package_dasguptr(arguments, expected, tolerance):
    parts = ic.kitagawa(*arguments)[["rate", "composition", "total"]]
    assert_allclose(parts.sum(), expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize("seed", range(10))
def test_each_group_sums_to_its_own_change_and_reversing_time_flips_the_signs(seed):
    w0, r0, w1, r1 = np.random.default_rng(seed).lognormal(size=(4, seed + 1))
    parts = ic.kitagawa(w0, r0, w1, r1)
    assert_allclose(parts["rate"] + parts["composition"], w1 * r1 - w0 * r0)
    assert_allclose(ic.kitagawa(w1, r1, w0, r0), -parts)
    assert_allclose(ic.kitagawa(7 * w0, r0, 7 * w1, r1), 7 * parts)
    assert not ic.kitagawa(w0, r0, w0, r1)["composition"].any()
    assert not ic.kitagawa(w0, r0, w1, r0)["rate"].any()


@pytest.mark.parametrize(
    "labels", [pd.CategoricalIndex(list("cabd")), pd.MultiIndex.from_product([["f", "m"], [1, 2]])]
)
def test_series_are_matched_by_label(labels):
    rng = np.random.default_rng(1)
    values = rng.uniform(size=(4, 4))
    first, *rest = (pd.Series(row, labels) for row in values)
    parts = ic.kitagawa(first, *(series.sample(frac=1, random_state=rng) for series in rest))
    assert list(parts.index) == list(labels)
    assert_allclose(parts, ic.kitagawa(*values))


def test_a_group_absent_at_one_end_contributes_composition_only():
    nan = np.nan
    parts = ic.kitagawa([2, 1, 0, 0], [3, 1, nan, nan], [0, 1, 4, 0], [nan, 2, 5, nan])
    assert parts.to_numpy().tolist() == [[0, -6, -6], [1, 0, 1], [0, 20, 20], [0, 0, 0]]
    before = pd.DataFrame({"w": [2, 1], "r": [3, 1]}, ["gone", "stays"])
    after = pd.DataFrame({"w": [4, 1], "r": [5, 2]}, ["new", "stays"], dtype="Int64")
    labelled = ic.kitagawa(before["w"], before["r"], after["w"], after["r"])
    assert_allclose(labelled.loc[["gone", "stays", "new"]], parts[:3])


def test_a_rate_beside_a_weight_of_zero_is_used():
    assert ic.kitagawa(2, 3, 0, 1).iloc[0].tolist() == [-2, -4, -6]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1], [1, 2], [1, 2]), "lengths are 2, 1, 2, 2"),
        (([], [], [], []), "lengths"),
        ((-1, 1, 1, 1), "weights_before"),
        ((1, 1, np.nan, 1), "weights_after"),
        ((1, np.nan, 1, 1), "rates_before"),
        ((1, 1, 0, np.inf), "rates_after"),
        ((1, "high", 1, 1), "must be a number"),
        ((np.ones((2, 2)), 1, 1, 1), "dimensions"),
        ((AB, AB, AB, AB[:1]), "Group b: rates_after"),
        ((AB, AB, AB[:1], AB), "Group b: weights_after"),
        ((AB, AB[::-1], [1, 2], AB), "label the arrays"),
        ((AB, AB, AB, AB.set_axis(["a", "a"])), "repeats a label"),
        ((PAIRS, PAIRS, PAIRS, PAIRS.swaplevel()), "same index levels"),
        ((PAIRS, PAIRS, PAIRS, PAIRS.swaplevel()[::-1]), "same index levels"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        ic.kitagawa(*arguments)
