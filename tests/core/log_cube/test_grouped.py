"""The split from grouped counts, against exact tables, a GLM and simulated cohorts."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

import infantcore as ic
from infantcore.errors import NotIdentifiedError

BREAKS = [0, 7, 28, 91, 182, 365]


def exact(breaks, endogenous=0.04, exogenous=0.08, births=1e5):
    edges = np.array(breaks, dtype=float)
    outside = exogenous * (np.log(edges + 1) / np.log(366)) ** 3
    alive = births * np.exp(-outside - endogenous * np.cbrt((edges / 28).clip(max=1)))
    columns = {"age": edges[:-1], "width": np.diff(edges), "deaths": -np.diff(alive)}
    return pd.DataFrame(columns | {"at_risk": alive[:-1]})


def drawn(rng, breaks, births):
    table = exact(breaks, births=1)
    deaths = rng.multinomial(births, [*table["deaths"], 0])[:-1]
    return table.assign(deaths=deaths, at_risk=births - deaths.cumsum() + deaths)


@pytest.mark.parametrize(
    "breaks", [[0, 28, 365], BREAKS, range(367), [0, 28, 360], [0, 7, 28, 365.25, 1826]]
)
def test_exact_tables_of_any_width_give_back_their_parts(breaks):
    fit = ic.fit_biometric_table(exact(breaks).iloc[::-1])
    assert fit.params.tolist() == pytest.approx([0.08 / 365, 0.12, 0.08, 0.04], rel=1e-9)
    assert fit.cumulative_hazard([28, 365]) == pytest.approx(
        0.04 + 0.08 * ic.log_cube([28, 365]) / 365
    )


def test_a_life_tables_guessed_exposure_plays_no_part():
    counts = exact([0, 28, 365])
    table = ic.life_table(counts.drop(columns="at_risk"), births=1e5)
    assert ic.fit_biometric_table(table).exogenous == pytest.approx(0.08, rel=1e-9)


def test_slope_error_and_linearity_match_a_binomial_glm():
    table = drawn(np.random.default_rng(0), BREAKS, 20_000)
    fit, later = ic.fit_biometric_table(table), table.iloc[2:]
    glm = sm.GLM(
        np.c_[later["deaths"], later["at_risk"] - later["deaths"]],
        np.ones(3),
        sm.families.Binomial(sm.families.links.CLogLog()),
        offset=np.log(np.diff(ic.log_cube(BREAKS[2:]))),
    ).fit()
    assert fit.slope == pytest.approx(np.exp(glm.params[0]))
    error = fit.summary().loc["slope", "standard_error"]
    assert error / fit.slope == pytest.approx(glm.bse[0], rel=0.01)
    assert fit.linearity_test()[:2] == pytest.approx((glm.deviance, 2))


def test_intervals_cover():
    rng, runs = np.random.default_rng(1), 400
    true = ic.fit_biometric_table(exact(range(366))).summary()["estimate"]
    covered = 0
    for _ in range(runs):
        parts = ic.fit_biometric_table(drawn(rng, BREAKS, 5000)).summary()
        covered += true.between(parts["lower"], parts["upper"])
    assert covered.between(*stats.binom.interval(0.999, runs, 0.95)).all()


@pytest.mark.parametrize("breaks", [[0, 28, 365], BREAKS])
def test_grouped_records_with_entries_and_censoring_agree_with_the_records(breaks):
    rng, n = np.random.default_rng(2), 50_000
    death = ic.inverse_log_cube(rng.exponential(365 / 0.08, n))
    death = np.where(rng.random(n) < 0.03, 0.01, death)
    entry = np.where(rng.random(n) < 0.2, rng.uniform(28, 365, n), 0)
    leaves = np.where((entry == 0) & (rng.random(n) < 0.4), rng.uniform(28, 365, n), 365)
    records = pd.DataFrame(
        {"entry": entry, "exit": np.minimum(death, leaves), "event": death < leaves}
    ).query("exit > entry")
    grouped = ic.fit_biometric_table(ic.life_table_from_records(records, breaks))
    single = ic.fit_biometric(records["exit"], records["event"], records["entry"]).summary()
    assert (abs(grouped.summary() - single)["estimate"] < single["standard_error"]).all()


def test_one_postneonatal_group_identifies_no_shape():
    fit = ic.fit_biometric_table(exact([0, 7, 28, 365]))
    for method in (fit.linearity_test, fit.compare_laws):
        with pytest.raises(NotIdentifiedError, match="not identified"):
            method()
    assert "not identified" in fit.notes[0]
    assert np.isnan(fit.r_squared)


def test_a_negative_part_is_kept():
    with pytest.warns(UserWarning, match="early deaths may be missing"):
        fit = ic.fit_biometric_table(exact([0, 28, 365], endogenous=-0.01))
    assert fit.endogenous == pytest.approx(-0.01)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (exact([0, 30, 365]), "No age group starts at the cut-off"),
        (exact([0, 28, 180]), "end of the first year"),
        (exact([7, 28, 365]), "start at birth"),
        (exact(BREAKS).iloc[:0], "start at birth"),
        (exact(BREAKS).drop(index=3), "a gap comes before"),
        (exact(BREAKS).drop(columns="at_risk"), "life_table"),
        (pd.concat([exact(BREAKS)] * 2), "one population"),
        (exact(BREAKS).assign(at_risk=10), "survives"),
        (exact(BREAKS).assign(deaths=0), "Nobody died"),
        (exact(BREAKS).assign(age_unit="weeks since week 24"), "days since birth"),
    ],
)
def test_bad_tables_are_refused(table, message):
    with pytest.raises(ValueError, match=message):
        ic.fit_biometric_table(table)


def test_the_grouped_route_imports_nothing_slow(python):
    code = f"""
import sys, pandas as pd, infantcore as ic
fit = ic.fit_biometric_table(pd.DataFrame({exact(BREAKS).to_dict("list")}))
fit.summary(), fit.linearity_test(), fit.compare_laws(), fit.classical()
print([name for name in ("lifelines", "statsmodels", "scipy.stats") if name in sys.modules])
"""
    assert python("-c", code).stdout.strip() == "[]"
