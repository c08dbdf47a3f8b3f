"""What a caller gets for strata, for faulty tables and for data that cannot be fitted."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import infantcore as ic
from infantcore import errors
from infantcore._core.laws.catalogue import LAWS


def groups(**changes):
    table = {"age": [0, 1, 7, 28], "width": [1, 6, 21, 337], "deaths": [250, 80, 85, 210]}
    return pd.DataFrame({**table, "exposure": [1e5, 6e5, 21e5, 337e5], **changes})


@pytest.mark.parametrize(
    ("table", "error", "message"),
    [
        (groups().drop(columns="exposure"), errors.TableError, "no column 'exposure'"),
        (groups(deaths=[1, -1, 1, 1]), errors.TableError, "Row 1: 'deaths' is negative"),
        (groups(deaths=[1, 1, None, 1]), errors.TableError, "Row 2: 'deaths' is missing"),
        (groups(deaths=[1, "few", 1, 1]), errors.TableError, "Row 1: 'deaths' is not a number"),
        (groups(age=[-1, 1, 7, 28]), errors.TableError, "Row 0: 'age' is negative"),
        (groups(width=[1, 7, 21, 337]), errors.TableError, "Row 2: its interval overlaps"),
        (groups(width=[1, 6, 21, np.inf]), errors.TableError, "Row 3: 'width' is infinite"),
        (pd.concat([groups()] * 2), errors.TableError, "tells the populations apart"),
        (groups(exposure=[9, 9, 0, 9]), errors.TableError, "Row 2: there are deaths but no"),
        (groups()[:0], errors.TableError, "no rows"),
        (groups().to_dict(), errors.TableError, "DataFrame"),
        (groups(deaths=0), errors.NotEstimableError, "Not estimable: there are no deaths"),
        (groups()[:1], errors.NotIdentifiedError, "Not identified.*at least 4 age groups"),
        (
            groups(age=0, width=1, label=list("wxyz")),
            errors.NotIdentifiedError,
            "split by 'label'",
        ),
    ],
)
def test_each_fault_has_its_own_message(table, error, message):
    with pytest.raises(error, match=message):
        ic.fit_hazard(table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"law": "power exponential"}, "Did you mean 'power-exponential'"),
        ({"at": "middle"}, "at must be"),
        ({"law": "pareto", "fixed": {"p": 2}}, "no parameter 'p'"),
        ({"fixed": {"c": 0}}, "c must be positive"),
        ({"fixed": {"a": -1}}, "a must be positive"),
        ({"bounds": {"c": (1, 0.1)}}, r"\(lower, upper\)"),
        ({"ages": (30, 365)}, "age 30 falls inside"),
        ({"ages": (400, 500)}, "No interval"),
        ({"by": "sex"}, "no column 'sex'"),
        ({"breaks": [0, 365]}, "piecewise-constant law only"),
        ({"law": "piecewise-constant", "breaks": [0, 30, 365]}, "from 28 to 365 is not within"),
        ({"law": "piecewise-constant", "breaks": [0, 28]}, "from 28 to 365 is not within"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        ic.fit_hazard(groups(), **options)


@pytest.mark.parametrize("name", ["gompertz", "shifted-power", "log-quadratic"])
@pytest.mark.parametrize("at", ["start", "interval"])
@pytest.mark.parametrize("deaths", [[5, 0, 0, 0], [0, 0, 0, 5]])
def test_deaths_in_one_end_group_are_not_estimable(name, at, deaths):
    with pytest.raises(errors.FitError):
        ic.fit_hazard(groups(deaths=deaths), name, at)


def test_a_search_that_is_cut_short_says_so(daily, monkeypatch):
    monkeypatch.setattr(
        "infantcore._core.numerics.scoring.climb.__wrapped__.__defaults__", (1, 1e-10, 0)
    )
    monkeypatch.setattr("infantcore._core.numerics.search._ROUGH_STEPS", 1)
    assert any("still rising" in note for note in ic.fit_hazard(daily).notes)


@pytest.mark.parametrize("seed", range(24))
def test_sparse_tables_fit_or_say_why_not(table_of, infant_law, seed):
    name = list(LAWS)[seed % len(LAWS)]
    table = table_of(infant_law, [0, 1, 7, 28, 91, 182, 365], 10 ** (2 + seed / 12), seed=seed)
    try:
        fit = ic.fit_hazard(table, name)
    except errors.FitError as error:
        assert (table["deaths"] < 30).any(), error
    else:
        assert fit.expected.sum() == pytest.approx(table["deaths"].sum(), rel=1e-4)
        assert name in repr(fit)


def test_fractional_and_zero_deaths():
    table = groups()[:3].assign(deaths=[3, 0, 0.6])
    assert np.isfinite(ic.fit_hazard(table, "gompertz").residuals).all()
    steps = ic.fit_hazard(table, "piecewise-constant")
    assert (steps.hazard(3), steps.survival(7)) == (0, steps.survival(1))
    assert np.isfinite([*steps.residuals, steps.aic, steps.deviance]).all()


def test_intervals_without_exposure_are_left_out():
    table = groups(deaths=[250, 80, 85, 0], exposure=[1e5, 6e5, 21e5, 0])
    assert_allclose(*(ic.fit_hazard(rows, "pareto").params for rows in (table, table[:3])))


def test_integrating_a_curve_fitted_at_the_start_warns(daily):
    fit = ic.fit_hazard(daily, at="start")
    with pytest.warns(UserWarning, match="far from the observed mortality"):
        assert fit.survival(365) == fit.law.survival(365)


def test_a_fit_is_immutable_and_can_be_stored(daily):
    fit = ic.fit_hazard(daily)
    before = fit.deviance, fit.params["a"], fit.survival(365)
    for exposed in (daily, fit.table, fit.params, fit.expected):
        exposed.iloc[:] = 1
    with pytest.raises(AttributeError):
        fit.at = "start"
    for twin in (fit, pickle.loads(pickle.dumps(fit))):
        assert (twin.deviance, twin.params["a"], twin.survival(365)) == before


def test_a_fit_to_a_stand_in_says_so():
    fit = ic.fit_hazard(ic.datasets.load("us-daily", source="stand-in"), "gompertz")
    assert "stand-in" in repr(fit)
    assert "stand-in" in fit._repr_html_()


@pytest.mark.parametrize("extra", [{}, {"year": 2000}])
def test_strata_are_fitted_apart_and_an_empty_one_stops_nothing(extra):
    parts = {
        "<b>": groups(place="<b>"),
        "empty": groups(place="empty", deaths=0),
        "north": groups(place="north", deaths=[9, 8, 7, 30]),
        "unknown": groups(place=None, deaths=[40, 8, 7, 30]),
    }
    table = pd.concat(parts.values()).sample(frac=1, random_state=0).assign(**extra)
    with pytest.warns(UserWarning, match="1 of 4 strata have no fit"):
        fits = ic.fit_hazard(table, "shifted-power")
    alone = [ic.fit_hazard(parts[name], "shifted-power") for name in ("<b>", "north", "unknown")]
    assert_allclose(fits.params.iloc[[0, 2, 3]], [fit.params for fit in alone])
    assert_allclose(fits.survival([1, 9]).dropna(), [fit.survival([1, 9]) for fit in alone])
    assert fits[("north", 2000) if extra else "north"].aic == alone[1].aic
    assert fits.params.iloc[1].isna().all()
    assert fits.summary()["status"].iloc[1].startswith("Not estimable")
    assert len(fits) == 3
    assert fits.intervals().index.names == ["place", *extra, "parameter"]
    assert "<b>" not in fits._repr_html_()


def test_strata_draw_different_replicates(daily):
    fits = ic.fit_hazard(pd.concat([daily.assign(sex=sex) for sex in "fm"]), at="start")
    replicates = fits.bootstrap(20, seed=0)
    assert replicates.index.names == ["sex", "replicate"]
    assert len(replicates.drop_duplicates()) == 40
    assert replicates.equals(fits.bootstrap(20, seed=0))
