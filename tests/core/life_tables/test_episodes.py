import datetime as dt

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import infantcore as ic
from infantcore.errors import TableError

COLUMNS = ["date", "gestation", "outcome", "age_at_death"]
LIVE, STILL = "live birth", "fetal death"
YEARS = range(2007, 2012)
WEEKS = np.arange(54)


def episodes_of(*rows, **options):
    deliveries = pd.DataFrame(rows, columns=COLUMNS)
    return ic.delivery_episodes(deliveries, **{"seed": 1, "years": YEARS, **options})


def random_deliveries(seed, n=300):
    rng = np.random.default_rng(seed)
    live = rng.random(n) < 0.8
    days = np.where(rng.random(n) < 0.5, rng.integers(0, 10, n), rng.integers(0, 400, n))
    dies = live & (rng.random(n) < 0.6)
    return pd.DataFrame(
        {
            "date": np.datetime64("2009-01-01") + rng.integers(0, 730, n),
            "gestation": rng.integers(20, 48, n),
            "outcome": np.where(live, LIVE, STILL),
            "age_at_death": np.where(dies, days, np.nan),
            "sex": pd.Categorical(rng.choice(["female", "male", None], n)),
            "cause": np.where(dies | ~live, rng.choice(["cord", "sepsis", None], n), None),
        }
    )


@pytest.mark.parametrize(
    ("gestation", "outcome", "days", "path", "earliest", "latest"),
    [
        (24, STILL, None, ["dead"], 0, 1),
        (40, LIVE, 0, ["neonate", "dead"], 16, 17 + 1 / 7),
        (40, LIVE, 6, ["neonate", "dead"], 16 + 6 / 7, 18),
        (40, LIVE, 7, ["neonate", "post-neonate", "dead"], 17, 18 + 1 / 7),
        (40, LIVE, 251, ["neonate", "post-neonate", "dead"], 51 + 6 / 7, 53),
        (40, LIVE, 259, ["neonate", "post-neonate", "censored"], 53, 53),
        (40, LIVE, None, ["neonate", "post-neonate", "censored"], 53, 53),
    ],
)
def test_hand_worked_pregnancies(gestation, outcome, days, path, earliest, latest):
    episodes = episodes_of(*[("2009-12-01", gestation, outcome, days)] * 50)
    assert list(episodes["destination"]) == path * 50
    assert list(episodes["origin"]) == ["fetus", *path[:-1]] * 50
    assert episodes.groupby(level=0)["exit"].last().between(earliest, latest).all()


def test_the_cohort_turns_38_weeks_before_a_birth_at_week_40():
    episodes = episodes_of(("2009-09-23", 40, STILL, None), ("2009-09-24", 40, STILL, None))
    assert list(episodes["cohort"]) == [2008, 2009]


@pytest.mark.parametrize("seed", range(3))
def test_episodes_match_a_walk_through_each_pregnancy(seed):
    deliveries, expected = random_deliveries(seed), []
    draws = np.random.default_rng(seed).random((len(deliveries), 2))
    for row, (in_week, in_day) in zip(deliveries.itertuples(), draws, strict=True):
        if row.gestation < 24:
            continue
        cohort = (row.date - dt.timedelta(weeks=row.gestation - 2)).year
        birth = row.gestation + in_week - 24
        events = [(birth, "dead")]
        if row.outcome == LIVE:
            events = [(birth, "neonate"), (birth + 1, "post-neonate"), (53, "censored")]
            if row.age_at_death >= 0:
                events.append((birth + (row.age_at_death + in_day) / 7, "dead"))
        age, state = 0, "fetus"
        for when, then in sorted(events):
            if state not in ("dead", "censored"):
                expected.append((row.Index, age, when, state, then, cohort))
                age, state = when, then
    episodes = ic.delivery_episodes(deliveries, seed=seed, years=YEARS)
    for got, wanted in zip(episodes.itertuples(), expected, strict=True):
        assert got[:6] == pytest.approx(wanted)
    assert_frame_equal(episodes[["sex", "cause"]], deliveries.loc[episodes.index, ["sex", "cause"]])


def test_every_delivery_is_kept_or_counted():
    episodes = episodes_of(
        ("2009-12-01", None, LIVE, 3),
        ("2009-12-01", 23, LIVE, None),
        ("2009-12-01", 20, STILL, None),
        ("2009-02-01", 40, LIVE, None),
        ("2009-12-01", 24, LIVE, None),
        cohorts=2009,
        drop_unknown=True,
    )
    assert set(episodes.index) == {4}
    left_out = {"unknown gestation": 1, "before week 24": 2, "other cohorts": 1}
    assert episodes.attrs["left_out"] == left_out


@pytest.mark.parametrize(("cohorts", "named"), [(None, "2008, 2010"), ([2009, 2015], "2015")])
def test_incomplete_cohorts_are_named(cohorts, named):
    with pytest.warns(UserWarning, match=rf"cohorts \[{named}\]"):
        ic.delivery_episodes(random_deliveries(0), seed=0, cohorts=cohorts)


@pytest.mark.parametrize("cause", [None, "cause"])
def test_chunks_add_up_to_the_whole_without_a_warning(cause):
    deliveries = random_deliveries(4).sort_values("date")
    by = ["cohort", "age_unit", "sex", *([cause] if cause else [])]

    def table(part, **options):
        episodes = ic.delivery_episodes(part, cohorts=2009, **options)
        return ic.aggregate_transitions(episodes, WEEKS, by=by)

    rng = np.random.default_rng(0)
    parts = [table(deliveries[i : i + 30], seed=rng, years=YEARS) for i in range(0, 330, 30)]
    added = ic.combine_states(pd.concat([part for part in parts if len(part)]), cause=cause)
    whole = ic.combine_states(table(deliveries, seed=0), cause=cause)
    assert_frame_equal(added, whole, check_dtype=False)


@pytest.mark.parametrize(
    "date",
    [dt.date(2009, 9, 23), "2009-09-23 23:00", pd.Timestamp("2009-09-23 23:00-08:00")],
)
def test_dates_are_read_on_the_local_calendar(date):
    assert list(episodes_of((date, 40, STILL, None))["cohort"]) == [2008]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((None, 40, LIVE, None), "'date' is missing"),
        (("03/04/2009", 40, LIVE, None), "not a date"),
        (("2009-03", 40, LIVE, None), "not a date"),
        ((2009, 40, LIVE, None), "not a date"),
        (("1999-12-01", 40, LIVE, None), "outside years"),
        (("2009-12-01", None, LIVE, None), "drop_unknown"),
        (("2009-12-01", 99, LIVE, None), "over 52"),
        (("2009-12-01", 39.5, LIVE, None), "not whole"),
        (("2009-12-01", "term", LIVE, None), "not a number"),
        (("2009-12-01", 40, "alive", None), "'outcome'"),
        (("2009-12-01", 40, None, None), "'outcome'"),
        (("2009-12-01", 40, LIVE, -1), "negative"),
        (("2009-12-01", 40, STILL, 0), "fetal death has"),
    ],
)
def test_errors_name_the_row(row, message):
    with pytest.raises(TableError, match=f"Row 1: .*{message}"):
        episodes_of(("2009-12-01", 40, LIVE, None), row)


def test_bad_arguments_are_refused():
    with pytest.raises(TableError, match="own column 'origin'"):
        ic.delivery_episodes(random_deliveries(0).assign(origin="Hispanic"), seed=0)
    with pytest.raises(ValueError, match="cohorts must be"):
        ic.delivery_episodes(random_deliveries(0), seed=0, cohorts="2009")


TRUTH = pd.Series({"a1": 0.01, "b": 0.07, "a2": 0.01, "c": 15.0, "sigma": 2.2})


def simulated(n, seed):
    """Return deliveries whose deaths follow TRUTH, whenever birth comes, and the exact ages."""
    rng = np.random.default_rng(seed)
    a1, b, a2, c, sigma = TRUTH
    x = np.linspace(0, 70, 7001)
    middle = x[1:] - 0.005
    hazard = a1 * np.exp(-b * middle) + a2 * np.exp(-(((middle - c) / sigma) ** 2) / 2)
    death = np.interp(rng.exponential(size=n), np.append(0, hazard.cumsum() / 100), x, right=np.inf)
    birth = np.clip(rng.normal(15, 2, n), 0, 22)
    gestation = 24 + np.floor(np.minimum(birth, death)).astype(int)
    days = np.floor(7 * (death - birth))
    deliveries = pd.DataFrame(
        {
            "date": np.datetime64("2009-01-01") + rng.integers(0, 365, n) + 7 * (gestation - 2),
            "gestation": gestation,
            "outcome": pd.Categorical.from_codes((death < birth).astype(int), [LIVE, STILL]),
            "age_at_death": np.where((days >= 0) & (days < 365), days, np.nan),
        }
    )
    return deliveries, death


def test_simulated_deliveries_give_back_their_hazard():
    deliveries, death = simulated(500_000, seed=1)
    episodes = ic.delivery_episodes(deliveries, seed=2)
    table = ic.combine_states(ic.aggregate_transitions(episodes, WEEKS))
    assert table["at_risk"].iloc[0] == len(deliveries)
    assert set(table["age_unit"]) == {"weeks since week 24"}
    fit = ic.fit_birth_hump(table)
    errors = fit.bootstrap(40, seed=3)[TRUTH.index].std()
    assert ((fit.params - TRUTH).abs() < 4 * errors).all()

    # Against the same deaths at their exact ages, the spreading alone shows.
    deaths = np.histogram(death, WEEKS)[0]
    counts = {"age": WEEKS[:-1], "width": 1, "deaths": deaths}
    exact = pd.DataFrame(counts).assign(at_risk=len(death) - deaths.cumsum() + deaths)
    widening = fit.params["sigma"] ** 2 - ic.fit_birth_hump(exact).params["sigma"] ** 2
    assert 0 < widening < 1 / 6
