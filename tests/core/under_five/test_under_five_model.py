"""The under-five model, against statsmodels, brute force and its authors' worked examples."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar

import infantcore as ic
from infantcore.errors import NotIdentifiedError, TableError

YEAR, FIVE = 365.25, 1826.25


@pytest.fixture(scope="module")
def tables():
    return ic.datasets.load("under-five", source="stand-in").query("sex == 'both'")


@pytest.fixture(scope="module")
def model(tables):
    return ic.fit_under_five_model(tables)


def dying(tables):
    return tables["deaths"].to_numpy().reshape(-1, 22).cumsum(axis=1) / 1e5


def test_the_coefficients_are_regressions_and_a_singular_vector(tables, model):
    log_q = np.log(dying(tables))
    design = sm.add_constant(np.column_stack([log_q[:, -1], log_q[:, -1] ** 2]))
    fits = [sm.OLS(column, design).fit() for column in log_q.T]
    assert_allclose(model.coefficients[[*"abc"]], [fit.params for fit in fits], atol=1e-9)
    v = np.linalg.svd([fit.resid for fit in fits], full_matrices=False)[0][:, 0]
    assert_allclose(model.coefficients["v"], -np.sign(v[0]) * v, atol=1e-9)


# What the R package logquad5q0 0.2.0 gives: k, a0, and q at 7 days, one year and five years.
EXAMPLES = {
    "Jordan": ("both", {"q": {(28, FIVE): 0.00804138}}),
    "Jordan, later": ("both", {"q": {(28, FIVE): 0.00804138}, "k": 0.5}),
    "Belgium": ("male", {"q": {YEAR: 0.00996356, (YEAR, FIVE): 0.00207788}}),
    "Australia": ("both", {"m": {YEAR: 0.04196866}, "z": {28: 0.68614291}}),
    "Finland": ("both", None),
}
ANSWERS = {
    "Jordan": (0, 0.1357, 0.00831332, 0.01494281, 0.01788194),
    "Jordan, later": (0.5, 0.1669, 0.00553912, 0.0120036, 0.01497156),
    "Belgium": (0.0791863, 0.1317, 0.00544833, 0.00996356, 0.01202074),
    "Australia": (-0.5991889, 0.1348, 0.02359459, 0.04049817, 0.04741566),
    "Finland": (0.9481474, 0.2838, 0.01729824, 0.076963, 0.1086515),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_worked_examples(name, load_original):
    (sex, inputs), (k, a0, *q) = EXAMPLES[name], ANSWERS[name]
    tables = load_original("under-five").query(f"sex == {sex!r}")
    model = ic.fit_under_five_model(tables)
    if inputs is None:
        observed = dying(tables.query("country == 'FIN' and year == 1933"))[0]
        inputs = {"q": dict(zip(model.coefficients.index[::-1], observed[::-1], strict=True))}
    found = model.predict(**inputs).iloc[0]
    assert found["k"] == pytest.approx(k, abs=1e-5)
    assert found["a0"] == pytest.approx(a0, abs=5e-5)
    curve = model.probabilities(found["q5"], found["k"]).iloc[0]
    assert_allclose(curve[[7, YEAR, FIVE]], q, rtol=1e-5)


def test_every_kind_of_input_finds_its_curve_again(model):
    q = model.probabilities(0.04, 0.3).iloc[0]
    ages = np.linspace(0, YEAR, 100_001)
    alive = np.exp(np.interp(ages, [0, *q.index], [0, *np.log1p(-q)]))
    lived = np.trapezoid(alive, ages) / YEAR
    a0 = (lived - alive[-1]) / q[YEAR]
    for inputs in [
        {"q": {365: q[YEAR]}, "k": 0.3},
        {"q": {pd.Timedelta(days=28): q[28], (28, FIVE): 1 - 0.96 / (1 - q[28])}},
        {"m": {YEAR: q[YEAR] / lived}, "z": {28: np.log1p(-q[28]) / np.log1p(-q[YEAR])}},
        {"q": {YEAR: q[YEAR]}, "z": {FIVE: np.log(0.96) / np.log1p(-q[YEAR])}},
        {"q": q.to_dict()},
    ]:
        assert_allclose(model.predict(**inputs).iloc[0], [0.04, 0.3, a0], rtol=1e-5)


def test_many_inputs_match_the_first_and_weigh_the_rest(model):
    def loss(k):
        q5 = model.predict(q={YEAR: 0.02}, k=k)["q5"]
        errors = np.log(model.probabilities(q5, k).iloc[0][[7, FIVE]] / [0.008, 0.024])
        return errors**2 @ [7, YEAR]

    best = minimize_scalar(loss, bounds=(-0.5, 0.7), options={"xatol": 1e-8}).x
    found = model.predict(q={YEAR: 0.02, 7: 0.008, FIVE: 0.024})
    assert found["k"].item() == pytest.approx(best, abs=1e-5)


def test_series_are_matched_by_label_and_gaps_stay_gaps(model):
    q0, early = pd.Series({"a": 0.02, "b": np.nan}), pd.Series({"b": 0.01, "a": 0.012})
    found = model.predict(q={YEAR: q0, 28: early})
    assert_allclose(found.loc["a"], model.predict(q={YEAR: 0.02, 28: 0.012}).iloc[0])
    assert found.loc["b"].isna().all()


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ({}, "at least one"),
        ({"z": {28: 0.6}}, "at least one"),
        ({"q": 0.02}, "must map ages"),
        ({"q": {YEAR: 20}}, "per 1,000"),
        ({"q": {YEAR: 0}}, "above 0"),
        ({"q": {5: 0.02}}, "no break at day 5"),
        ({"q": {(YEAR, 28): 0.02}}, "must end after"),
        ({"q": {YEAR: 0.02, 28: 0.01}, "k": 0}, "Two inputs fix k"),
        ({"q": {YEAR: 0.02}, "m": {365: 0.02}}, "same ages"),
        ({"q": {YEAR: 0.02}, "z": {28: 0.6, (0, 28): 0.7}}, "same ages"),
        ({"q": {YEAR: 0.02}, "z": {YEAR: 0.5}}, "1 in every population"),
        ({"q": {YEAR: 0.02}, "z": {28: 1.2}}, "below 1"),
        ({"q": {(0, 28, YEAR): 0.02}}, "or a pair"),
        ({"q": {YEAR: 0.02, FIVE: 0.019}}, "cannot exceed"),
        ({"q": {FIVE: 0.024, 365: 0.02, 28: [0.01, 0.021]}}, r"row 1. It cannot exceed q\[365"),
        ({"q": {YEAR: 0.02}, "z": {7: 0.7, 28: 0.6}}, "cannot exceed"),
    ],
)
def test_bad_inputs_are_refused(model, inputs, message):
    with pytest.raises(ValueError, match=message):
        model.predict(**inputs)


@pytest.mark.parametrize(
    ("q", "message"),
    [({FIVE: 0.3}, "beyond"), ({YEAR: 0.02, 28: 0.02}, "negative"), ({7: 0.9}, "no curve")],
)
def test_doubtful_inputs_give_a_warning(model, q, message):
    with pytest.warns(UserWarning) as caught:
        model.predict(q=q)
    assert any(message in str(each.message) for each in caught)


def test_an_impossible_curve_gives_a_warning(model):
    with pytest.warns(UserWarning, match="beyond"), pytest.warns(UserWarning, match="negative"):
        model.probabilities(0.03, k=-10)


def test_unsuitable_tables_are_refused(tables):
    in_years = tables.drop(columns=["at_risk", "censored"]).eval("exposure = exposure / 365.25")
    with pytest.raises(TableError, match="person-years"):
        ic.fit_under_five_model(in_years)
    for rows in tables.query("age < 365"), tables.query("age > 0"), tables[:-1]:
        with pytest.raises(TableError, match="same age groups"):
            ic.fit_under_five_model(rows)
    with pytest.raises(NotIdentifiedError):
        ic.fit_under_five_model(tables[:66])
    with pytest.warns(UserWarning, match="several sexes"):
        ic.fit_under_five_model(ic.datasets.load("under-five"))
