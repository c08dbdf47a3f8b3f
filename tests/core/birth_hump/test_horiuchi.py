import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import infantcore as ic


def infant_mortality(rates):
    return 1 - np.exp(-rates @ [1, 6, 21, 337])


# From the R packages DemoDecomp and DasGuptR, and the closed form of the line integral.
@pytest.mark.parametrize(
    ("function", "before", "after", "steps", "expected", "tolerance"),
    [
        (np.prod, [0.6, 0.5], [0.3, 0.45], 1, [-0.1425, -0.0225], 1e-8),
        (np.prod, [1, 2, 3], [2, 4, 5], 1, [12, 12, 9], 1e-8),
        (np.prod, [1, 2, 3], [2, 4, 5], 20, [12.3325, 12.3325, 9.3325], 1e-8),
        (np.prod, [1, 2, 3], [2, 4, 5], 2000, [37 / 3, 37 / 3, 28 / 3], 1e-6),
        (
            np.prod,
            [51.78746, 0.45919, 0.52638],
            [84.90502, 0.75756, 0.51065],
            2000,
            [10.4340333, 10.5608476, -0.6670084],
            1e-6,
        ),
        (
            infant_mortality,
            [0.002, 0.0002, 0.00004, 0.000006],
            [0.001, 0.0001, 0.00003, 0.000005],
            20,
            [-0.0009950241126, -0.0005970144675, -0.0002089550636, -0.0003353231259],
            1e-8,
        ),
    ],
)
def test_known_answers(function, before, after, steps, expected, tolerance):
    assert_allclose(ic.horiuchi(function, before, after, steps), expected, rtol=0, atol=tolerance)


@pytest.mark.parametrize("seed", range(8))
def test_parts_sum_to_the_difference_and_reverse_with_it(seed):
    before, after, weights = np.random.default_rng(seed).uniform(0.5, 1.5, (3, 2 + seed))

    def function(x):
        return np.log(x @ weights) * x[0] ** x[1]

    parts = ic.horiuchi(function, before, after, 100)
    assert parts.sum() == pytest.approx(function(after) - function(before), abs=1e-4)
    assert_allclose(ic.horiuchi(function, after, before, 100), -parts, atol=1e-12)


def test_series_are_matched_by_label():
    before, after = pd.Series({"a": 1, "b": 2}), pd.Series({"b": 2, "a": 4})
    assert ic.horiuchi(lambda x: x["a"] / x["b"], before, after).to_dict() == pytest.approx(
        {"a": 1.5, "b": 0}
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.sum, [1, 2], [1]), "one length"),
        ((np.sum, [1, np.nan], [1, 2]), "finite numbers"),
        ((np.sum, pd.Series({"a": 1}), pd.Series({"b": 1})), "same labels"),
        ((np.abs, [1, 2], [3, 4]), "one finite number"),
        ((np.sum, [1], [2], 0), "steps must be"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        ic.horiuchi(*arguments)
