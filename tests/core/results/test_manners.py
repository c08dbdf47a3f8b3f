"""Every kind of fit answers the same questions in the same form."""

import dataclasses
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import infantcore as ic
from infantcore._core.results.base import Result


def load(name):
    return ic.datasets.load(name, source="stand-in")


def cohorts():
    return load("us-fetoinfant").query("variable == 'all'")


def coarse():
    return ic.life_table(load("us-daily"), breaks=[0, 1, 3, 7, 14, 28, 91, 182, 365])


def log_cube_cohort():
    """This fit's cumulative hazard is the observed one, so the data must follow its law."""
    table = coarse()[["age", "width"]]
    edges = np.append(table["age"], 365)
    alive = 1e5 * np.exp(-1e-4 * ic.log_cube(edges) - 0.01 * (edges > 0))
    return table.assign(deaths=-np.diff(alive), at_risk=alive[:-1])


FITS = {
    "A0Fit": lambda: ic.fit_a0_model(load("hmd-a0"), seed=1),
    "BiometricFit": lambda: ic.fit_biometric_table(log_cube_cohort()),
    "BirthHumpFit": lambda: ic.fit_birth_hump(cohorts().query("cohort == 2009")),
    "CauseHumps": lambda: ic.fit_cause_humps(load("us-fetoinfant-causes"), baseline="gompertz"),
    "FrailtyFit": lambda: ic.fit_frailty(load("us-daily-2008"), seed=1),
    "HazardFit": lambda: ic.fit_hazard(coarse(), "shifted-power"),
    "MultilevelFit": lambda: ic.fit_multilevel(load("us-neonatal-strata"), ["apgar"]),
    "StratifiedFit": lambda: ic.fit_birth_hump(cohorts()),
    "SurveyFit": lambda: ic.fit_survey(load("dhs-model"), "pareto", fixed={}),
}
RESAMPLED = {"BirthHumpFit", "CauseHumps", "StratifiedFit"}


@pytest.fixture(scope="module", params=FITS)
def fit(request):
    result = FITS[request.param]()
    assert type(result).__name__ == request.param
    return result


def test_every_public_fit_is_tried():
    classes = {name for name in ic.__all__ if isinstance(getattr(ic, name), type)}
    results = {name for name in classes if issubclass(getattr(ic, name), Result)}
    assert results - {"Comparison", "LeaveOneOut"} == set(FITS)


def test_intervals_hold_the_params_and_widen_with_the_level(fit):
    options = {"n": 40, "seed": 1} if type(fit).__name__ in RESAMPLED else {}
    narrow, wide = (fit.intervals(level, **options) for level in (0.5, 0.99))
    assert list(wide) == ["estimate", "lower", "upper"]
    params = fit.params.stack().dropna() if fit.params.ndim == 2 else fit.params
    derived = ["neonatal", "infant", "a0_days"] if isinstance(fit, ic.SurveyFit) else []
    assert list(wide["estimate"].drop(derived)) == list(params)
    assert (wide["lower"] <= narrow["lower"]).all() and (narrow["upper"] <= wide["upper"]).all()
    assert (wide["upper"] - wide["lower"] > narrow["upper"] - narrow["lower"]).any()
    assert wide["estimate"].between(wide["lower"], wide["upper"]).all()
    with pytest.raises(ValueError, match="level must lie"):
        fit.intervals(95, **options)


def test_the_three_curves_agree(fit):
    if isinstance(fit, ic.A0Fit):  # a regression, with no age in it
        assert not hasattr(fit, "hazard")
        return
    ages = np.array([40.0, 40.001])
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*its integral can be far")
        total, alive = np.asarray(fit.cumulative_hazard(ages)), np.asarray(fit.survival(ages))
    np.testing.assert_allclose(alive, np.exp(-total))
    slope = np.diff(total)[..., 0] / 0.001
    np.testing.assert_allclose(np.asarray(fit.hazard(ages))[..., 0], slope, rtol=1e-3)


def test_a_fit_shows_its_source_and_cannot_be_changed(fit):
    assert "stand-in" in repr(fit) and "stand-in" in fit._repr_html_()
    before, params = fit.summary(), fit.params
    params.iloc[:] = 0.0
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(fit, dataclasses.fields(fit)[0].name, None)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(fit)).summary(), before)
