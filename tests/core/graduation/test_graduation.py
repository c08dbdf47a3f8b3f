import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

import infantcore as ic
from infantcore import errors
from infantcore._core.graduation.coefficients import COEFFICIENTS

US_LIKE = ic.Law("power-plus-exponential", a1=4.5e-4, p=1.15, c=0.016, a2=2.2e-5, b=0.0098)


def groups(breaks, deaths, **columns):
    return pd.DataFrame({"age": breaks[:-1], "width": np.diff(breaks), "deaths": deaths, **columns})


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors)))


def regrouped(table, breaks):
    start = pd.cut(table["age"], breaks, right=False, labels=breaks[:-1]).astype(float)
    strata = [name for name in ("country", "year", "cohort", "sex", "group") if name in table]
    parts = table.assign(age=start).groupby([*strata, "age"], observed=True, as_index=False)
    return parts[["width", "deaths"]].sum()


def midpoint_mean(table):
    strata = [name for name in ("country", "year", "cohort", "sex", "group") if name in table]
    ages = table.assign(total=table["deaths"] * (table["age"] + table["width"] / 2))
    sums = ages.groupby(strata, observed=True)[["total", "deaths"]].sum()
    return sums["total"] / sums["deaths"]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("method", ["default", "cubic", "midpoint"])
def test_groups_keep_their_deaths_and_none_is_negative(seed, method):
    random = np.random.default_rng(seed)
    inner = random.choice([1 / 24, 1, 7, 14, 28, 30.4375, 91, 182], 1 + seed % 5, replace=False)
    breaks = np.sort([0, 365, *([7, 28][seed % 2 :] if seed < 12 else inner)])[seed > 36 :]
    deaths = random.exponential(50, len(breaks) - 1) * (random.random(len(breaks) - 1) < 0.7)
    fine = np.union1d(breaks, np.arange(np.ceil(breaks[0]), 365, 0.25))
    table = groups(breaks, deaths)
    if seed % 3 == 0:
        table["at_risk"] = (deaths.sum() + 1) * 10 ** (seed % 4) - deaths.cumsum() + deaths
    table = table.sample(frac=1, random_state=seed)
    result = ic.graduate(table, fine, method=method)
    assert (result["deaths"] >= 0).all()
    assert_allclose(regrouped(result, breaks)["deaths"], deaths, atol=1e-9)
    if deaths.any():
        mean = np.average(result["age"] + result["width"] / 2, weights=result["deaths"])
        assert ic.mean_age_at_death(table, method=method) == pytest.approx(mean, abs=0.125)


def test_an_empty_group_stays_empty():
    days = ic.graduate(groups([0, 7, 28, 365], [5, 0, 2]), range(366))["deaths"]
    assert (days[7:28] == 0).all()
    assert_allclose([days[:7].sum(), days[28:].sum()], [5, 2])


@pytest.mark.parametrize("breaks", [[0, 1, 7, 28, 365], [0, 7, 28, 365], [0, 28, 91, 182, 365]])
def test_days_follow_a_known_law(breaks):
    table = groups(breaks, -np.diff(US_LIKE.survival(breaks)))
    days = ic.graduate(table, range(366))["deaths"]
    truth = -np.diff(US_LIKE.survival(np.arange(366)))
    assert np.abs(np.log(days / truth)).max() < np.log(2)
    assert (np.diff(days[:28]) < 0).all()


def test_a_line_on_the_log_cube_scale_is_reproduced():
    breaks = np.array([28, 91, 365])
    days = ic.graduate(groups(breaks, np.diff(np.log1p(breaks) ** 3)), range(28, 366))
    assert_allclose(days["deaths"], np.diff(np.log1p(np.arange(28, 366)) ** 3))


def test_midpoints():
    table = groups([0, 7, 28, 365], [5, 0, 2])
    assert ic.mean_age_at_death(table, method="midpoint") == pytest.approx(
        (5 * 3.5 + 2 * 196.5) / 7
    )


@pytest.mark.parametrize("width", [np.inf, np.nan])
def test_an_open_group_ends_with_the_year_and_exposure_is_ignored(width):
    table = groups([0, 7, 28, 365], [50, 10, 30])
    opened = table.assign(width=[7, 21, width], exposure=[np.nan, 0, -1])
    assert ic.mean_age_at_death(opened) == ic.mean_age_at_death(table)
    assert ic.graduate(opened, range(366)).equals(ic.graduate(table, range(366)))


def test_strata_may_differ_in_their_groups():
    parts = [
        groups([0, 7, 28, 365], [50, 10, 30], place="a"),
        groups([0, 28, 365], [0, 0], place="b"),
        groups([0, 1, 365], [5, 3], place="c"),
        groups([0, 7, 28, 365], [9, 1, 30], place="d"),
    ]
    table = pd.concat(parts[::-1])
    alone = [ic.mean_age_at_death(part) if part["deaths"].any() else np.nan for part in parts]
    assert_allclose(ic.mean_age_at_death(table)[list("abcd")], alone)
    assert_allclose(ic.mean_age_interval(table)["estimate"], alone)
    totals = ic.graduate(table, range(366)).groupby("place")["deaths"].sum()
    assert_allclose(totals, [90, 0, 8, 40])


@pytest.mark.parametrize("deaths", [10, 200, 20_000])
def test_with_daily_groups_the_interval_is_that_of_a_mean(deaths):
    shares = np.diff(US_LIKE.survival(np.arange(366))) / (US_LIKE.survival(365) - 1)
    lived = quad(lambda x: x * US_LIKE.density(x), 0, 365, points=[0.01, 1, 28])[0]
    truth = lived / (1 - US_LIKE.survival(365))
    draws = np.random.default_rng(0).multinomial(deaths, shares, 400)
    table = pd.concat(groups(np.arange(366), row, run=i) for i, row in enumerate(draws))
    limits = ic.mean_age_interval(table)
    covered = ((limits["lower"] < truth) & (truth < limits["upper"])).mean()
    assert 0.92 <= covered <= (0.98 if deaths > 10 else 1)


def test_coarse_groups_leave_doubt_however_many_die():
    widths = [
        ic.mean_age_interval(groups(breaks, -1e12 * np.diff(US_LIKE.survival(breaks))))["grouping"]
        for breaks in ([0, 7, 28, 365], [0, 7, 28, 91, 365], [0, 7, 28, 91, 182, 365])
    ]
    assert widths[0] > widths[1] > widths[2] > 0.1


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda t: ic.mean_age_at_death(t[:1]), errors.NotIdentifiedError, "one age group"),
        (lambda t: ic.mean_age_at_death(t.assign(deaths=0)), errors.NotEstimableError, "no deaths"),
        (lambda t: ic.mean_age_at_death(t.drop(index=1)), errors.TableError, "Row 2: a gap"),
        (lambda t: ic.mean_age_at_death(t.assign(deaths=-1)), errors.TableError, "negative"),
        (lambda t: ic.mean_age_at_death(t.assign(width=np.inf)), errors.TableError, "overlaps"),
        (lambda t: ic.mean_age_at_death(t.assign(age_unit="weeks")), errors.TableError, "in days"),
        (lambda t: ic.mean_age_at_death(t, method="spline"), ValueError, "method must be"),
        (lambda t: ic.mean_age_at_death(t, reference=t), errors.TableError, "50 or more"),
        (lambda t: ic.graduate(t, range(29)), errors.TableError, "same two ends"),
        (lambda t: ic.mean_age_interval(t, 95), ValueError, "level must"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call(groups([0, 7, 28, 365], [5, 1, 2]))


def test_accuracy_on_the_us_strata_by_origin_and_education(load_original):
    """tests/findings scores all the strata, and the countries."""
    table = load_original("us-daily-strata").query("variable in ['origin', 'education']")
    limits, truth = ic.mean_age_interval(regrouped(table, [0, 1, 7, 28, 365])), midpoint_mean(table)
    assert len(truth) == 28
    assert rmse(limits["estimate"] - truth) <= 3
    assert truth.between(limits["lower"], limits["upper"]).mean() >= 0.9


@pytest.fixture(scope="module")
def made_up():
    """Eighty populations in which later deaths go with higher mortality, and their mean ages."""
    random = np.random.default_rng(3)
    breaks = np.array([0, 7, 14, 28, *np.linspace(0, 365, 13)[2:]])
    q0, parts = random.uniform(0.005, 0.08, 80), []
    for number, level in enumerate(q0):
        # Two extreme shapes keep the guard away from the others.
        tilt = {0: -15, 1: 8}.get(number, 40 * level - 3.5)
        late = np.exp(tilt * breaks[3:-1] / 365)
        deaths = np.append(random.uniform([3, 0.5, 0.5], [6, 1, 1]), 3 * late / late.sum())
        deaths *= 1e5 * level / deaths.sum()
        at_risk = 1e5 - deaths.cumsum() + deaths
        parts.append(groups(breaks, deaths, at_risk=at_risk, group=number))
    fine = pd.concat(parts, ignore_index=True)
    return fine, q0, ic.mean_age_at_death(fine, method="cubic").to_numpy()


@pytest.mark.parametrize(
    ("breaks", "births", "terms"),
    [([0, 7, 28, 365], True, 4), ([0, 28, 365], True, 3), ([0, 7, 28, 365], False, 2)],
)
def test_the_default_is_least_squares(made_up, breaks, births, terms):
    fine, q0, means = made_up
    deaths = regrouped(fine, [0, 7, 28, 365])["deaths"].to_numpy().reshape(-1, 3)
    shares = deaths / deaths.sum(axis=1, keepdims=True)
    x = np.column_stack([np.ones(80), shares[:, 2], q0, shares[:, 0]])[:, :terms]
    expected = x @ np.linalg.solve(x.T @ x, x.T @ means)
    table = ic.life_table(fine, by="group", breaks=breaks) if births else regrouped(fine, breaks)
    assert_allclose(ic.mean_age_at_death(table, reference=fine), expected)


def test_a_reference_without_births_gives_the_line(made_up):
    fine = made_up[0]
    table = ic.life_table(fine, by="group", breaks=[0, 7, 28, 365])
    limits = ic.mean_age_interval(table, reference=fine.drop(columns="at_risk"))
    line = ic.mean_age_at_death(regrouped(fine, [0, 7, 28, 365]), reference=fine)
    assert_allclose(limits["estimate"], line)
    assert (limits["grouping"] > 0).all()


def test_q0_counts_up_to_the_highest_seen_and_not_where_all_die():
    table = groups([0, 7, 28, 365], [50, 10, 30])
    births = [20_000, 2000, 450, 180, 90]  # q0 = 0.0045, 0.045, 0.2, 0.5 and 1
    parts = [ic.life_table(table, n).assign(group=i) for i, n in enumerate(births)]
    together = ic.mean_age_interval(pd.concat(parts))
    assert_allclose(together, [ic.mean_age_interval(part) for part in parts])
    low, high, beyond, far_beyond, only_deaths = together["estimate"]
    assert low + 3 < high < beyond == pytest.approx(far_beyond)
    assert only_deaths == pytest.approx(ic.mean_age_at_death(table))


def test_a_q0_beyond_any_nations_widens_the_interval_to_hold_the_estimate_without_it():
    table = groups([0, 7, 28, 365], [90_000, 5_000, 3_000])
    with_q0 = ic.mean_age_interval(ic.life_table(table, 300_000))
    without = ic.mean_age_at_death(table)
    assert with_q0["lower"] < without < with_q0["estimate"] - 2


@pytest.mark.parametrize("deaths", [[1000, 10, 1], [0, 0, 9], [1, 1000, 1]])
def test_extreme_shares_leave_late_deaths_at_plausible_ages(deaths):
    days = ic.graduate(ic.life_table(groups([0, 7, 28, 365], deaths), 10_000), range(366))[28:]
    assert 80 < np.average(days["age"], weights=days["deaths"]) < 200


def test_single_precision_and_timedeltas_give_the_same_days():
    months = groups(np.arange(13) * 365 / 12, np.arange(12.0, 0, -1))
    expected = ic.graduate(months, range(366))
    timed = months.assign(**{name: pd.to_timedelta(months[name], "D") for name in ("age", "width")})
    for table in months.astype("float32"), timed:
        days = ic.graduate(table, pd.to_timedelta(range(366), "D"))
        assert_allclose(days, expected, rtol=1e-4)
        assert days["deaths"].sum() == pytest.approx(78, rel=1e-12)


def test_the_shipped_coefficients_are_current(archive):
    tool = runpy.run_path(str(Path(__file__).parents[3] / "tools" / "refit_graduation.py"))
    fresh, written = tool["estimates"](), {}
    exec(tool["module_text"](fresh), written)
    assert written["COEFFICIENTS"] == fresh
    assert list(fresh) == list(COEFFICIENTS)
    for name, values in fresh.items():
        assert_allclose(COEFFICIENTS[name], values, atol=1e-5, err_msg="Run the tool.")
