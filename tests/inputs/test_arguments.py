"""Ages of any kind, and Series matched by label."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import infantcore as ic
from infantcore._inputs.arguments import aligned, as_ages

SPANS = pd.to_timedelta([0, 36, 28 * 24], unit="h")
GOMPERTZ = ic.Law("gompertz", a=0.001, b=0.05)


@pytest.mark.parametrize(
    "ages",
    [
        SPANS,
        list(SPANS),
        SPANS.to_pytimedelta(),
        SPANS.to_numpy().astype("m8[h]"),
        np.array(list(SPANS.to_numpy()), dtype=object),
        pd.Series(SPANS).astype("m8[s]"),
        pd.Series(SPANS, dtype="category"),
    ],
)
def test_timedeltas_of_any_kind(ages):
    assert_allclose(as_ages(ages), [0, 1.5, 28])
    assert_allclose(as_ages(ages, "weeks"), [0, 1.5 / 7, 4])
    exact = np.exp(-0.001 / 0.05 * (1 - np.exp(-0.05 * np.array([0, 1.5, 28]))))
    assert_allclose(GOMPERTZ.survival(ages), exact)


def test_numbers_beside_timedeltas_keep_their_meaning():
    assert as_ages([0, 7, np.timedelta64(4, "W")]).tolist() == [0, 7, 28]
    assert_allclose(as_ages([3, datetime.timedelta(7), pd.NaT, pd.NA]), [3, 7, np.nan, np.nan])


@pytest.mark.parametrize(
    ("ages", "message"),
    [
        (datetime.date(2020, 1, 1), "dates"),
        (np.datetime64("2020-01-01"), "dates"),
        (pd.Series(pd.date_range("2020", periods=2, tz="UTC")), "dates"),
        (np.timedelta64(1, "M"), "no fixed length"),
        ("a week", "numbers of days"),
    ],
)
def test_what_is_no_age_is_refused(ages, message):
    with pytest.raises(ValueError, match=message):
        GOMPERTZ.survival(ages)


@pytest.mark.parametrize(
    "call",
    [
        lambda: ic.kitagawa([1, 1, 1], SPANS, [1, 1, 1], SPANS),
        lambda: ic.horiuchi(np.sum, SPANS, SPANS),
        lambda: ic.taylor_law(SPANS[1:], [1, 2]),
        lambda: ic.mixture_hazard([GOMPERTZ] * 3, SPANS, 1),
        lambda: ic.Law("piecewise-constant", breaks=[0, 1, 2, 3], rates=SPANS),
    ],
)
def test_timedeltas_are_refused_where_there_is_no_unit(call):
    with pytest.raises(ValueError, match="timedeltas have no meaning"):
        call()


def test_a_law_keeps_its_unit_when_stored():
    law = pickle.loads(pickle.dumps(GOMPERTZ._in("weeks")))
    assert law.hazard(pd.Timedelta(days=14)) == GOMPERTZ.hazard(2)
    assert GOMPERTZ.hazard(pd.Timedelta(days=14)) == GOMPERTZ.hazard(14)


def test_rates_labelled_by_age_are_matched_to_the_breaks():
    law = ic.Law("piecewise-constant", breaks=[0, 7, 28, 365], rates=[3, 2, 1])
    again = ic.Law("piecewise-constant", breaks=[0, 7, 28, 365], rates=law.params.sort_values())
    assert again.hazard([0, 7, 28]).tolist() == [3, 2, 1]


@pytest.mark.parametrize("seed", range(10))
def test_each_label_keeps_its_values(seed):
    rng = np.random.default_rng(seed)
    labels = [
        pd.Index([*"abcde", None]),
        pd.CategoricalIndex([*"fedcba"]),
        pd.MultiIndex.from_product([[1, 2], [1, 2, 3]], names=["x", "y"]),
    ][seed % 3]
    one, other = (pd.Series(np.arange(6) * k, labels).iloc[rng.permutation(6)] for k in (1, 10))
    index, given = aligned(one=one, other=other, scalar=3)
    assert index.equals(one.index)
    assert given["other"].tolist() == (10 * one).tolist()
    assert given["scalar"] == 3


def test_an_array_beside_series_in_different_orders_is_warned_of():
    q0 = pd.Series({"a": 0.02, "b": 0.03})
    with pytest.warns(UserWarning, match="sex has no labels") as caught:
        ic.a0("alexander-root", q0=q0, q5=1.3 * q0[::-1], sex=["f", "m"])
    assert caught[0].filename == __file__


def test_data_frames_are_not_paired_by_position():
    lower = pd.DataFrame({"f": [90, 80], "m": [70, 60]})
    assert_allclose(ic.a0_from_triangles(lower, 100 - lower), 1 - lower / 100)
    for upper in ((100 - lower)[["m", "f"]], (100 - lower)[::-1], 100 - lower["f"]):
        with pytest.raises(ValueError, match="labelled unlike"):
            ic.a0_from_triangles(lower, upper)


def test_sorted_ages_keep_their_events():
    life = ic.Law("shifted-power", a=0.008, c=0.05, p=0.8).lifetimes(2000, seed=1)
    ages, events = pd.Series(np.minimum(life, 365)), pd.Series(life < 365)
    nelson_aalen = np.sum(1 / (2000 - np.arange(events.sum())))
    assert ic.fit_biometric(ages.sort_values(), events).total == pytest.approx(nelson_aalen)


def test_weights_are_matched_to_the_levels_of_a_stratified_fit():
    labels = pd.MultiIndex.from_product([[1, 2], [1, 2]], names=["region", "period"])
    table = labels.to_frame(index=False).assign(age=0, width=1, deaths=[1, 2, 3, 4], exposure=10)
    fits, births = ic.fit_hazard(table, "piecewise-constant"), pd.Series([0, 1, 0, 0], labels)
    assert ic.mixture_hazard(fits, births[::-1], 0) == pytest.approx(0.2)
    with pytest.raises(ValueError, match="same index levels"):
        ic.mixture_hazard(fits, births.swaplevel(), 0)
