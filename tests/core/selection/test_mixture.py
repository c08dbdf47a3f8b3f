"""A mixed population's hazard, against its survival and its limits."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import infantcore as ic

LAWS = [
    ic.Law("gompertz", a=0.5, b=0.1),
    ic.Law("power-exponential", a=0.02, b=0.01, c=0.001, p=0.6),
    ic.Law("pareto", a=1, c=1),
]


def test_the_hazard_integrates_to_the_mixed_survival():
    shares = [0.2, 0.8, 0]
    total = quad(lambda x: ic.mixture_hazard(LAWS, shares, x), 0, 40, points=[0.01, 1])[0]
    assert np.exp(-total) == pytest.approx(np.dot(shares, [law.survival(40) for law in LAWS]))


def test_it_tends_to_the_safest_group_even_when_survival_underflows():
    laws = [ic.Law("gompertz", a=a, b=0) for a in (5, 3)]
    assert ic.mixture_hazard(laws, [0.9, 0.1], 1000) == pytest.approx(3)


def test_births_are_matched_to_laws_by_label():
    laws, births = pd.Series(LAWS, ["a", "b", "c"]), pd.Series({"c": 10, "a": 30, "b": 60})
    by_hand = np.dot([0.3, 0.6, 0.1], [law.hazard(0) for law in LAWS])
    assert ic.mixture_hazard(laws, births, 0) == pytest.approx(by_hand)


@pytest.mark.parametrize(
    ("weights", "ages", "message"),
    [([1], 1, "one weight for each"), ([1, -1, 1], 1, "none negative"), ([1, 1, 1], -1, "zero or")],
)
def test_bad_input_is_named(weights, ages, message):
    with pytest.raises(ValueError, match=message):
        ic.mixture_hazard(LAWS, weights, ages)
