"""Chapter 6's findings, on the originals, mostly by arithmetic that does not use the package."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import infantcore as ic

CHAPTER = "book/06_log_cube.py"
INDEX, CLOSING, README = "book/index.md", "book/08_closing.md", "README.md"
#: Deaths on the day of birth, and births, in Västerbotten in 1861-1890: the paper's Table 1.
FIRST_DAY, BIRTHS = 564, 50_034
CUTOFFS = (14, 28, 60, 90)
NOT_FINDINGS = [
    (CHAPTER, "Two postulates turn ages at death into an endogenous and an exogenous part."),
]


def clock(days):
    return 365 * (np.log1p(days) / np.log(366)) ** 3


def records(children, first_day=0.0):
    """Ages and events, with day 0 restored at this multiple of Västerbotten's rate."""
    rate = first_day * FIRST_DAY / BIRTHS
    lost = round(len(children) * rate / (1 - rate))
    ages = np.append(children["exit"], np.full(lost, 0.25))
    return ages, np.append(children["event"], np.ones(lost, bool))


def by_hand(ages, died, entry=0.0, cutoff=28):
    """Return the endogenous part and the total."""
    died, ages = died & (ages <= 365), np.minimum(ages, 365)
    entry = np.broadcast_to(entry, ages.shape)
    when = ages[died]
    at_risk = np.searchsorted(np.sort(entry), when) - np.searchsorted(np.sort(ages), when)
    total = (1 / at_risk).sum()
    exposure = (clock(ages) - clock(np.maximum(entry, cutoff))).clip(0).sum()
    return total - 365 * (when >= cutoff).sum() / exposure, total


def share(ages, died, cutoff=28):
    return np.divide(*by_hand(ages, died, cutoff=cutoff))


@pytest.fixture(scope="module")
def children(load_original):
    return load_original("skelleftea")


def by_month(children, first, last):
    """Deaths and log-cube exposure between two ages, with a row a year and a column a month."""
    born, ages = children["birthdate"].to_numpy("datetime64[D]"), children["exit"].to_numpy()
    deaths, exposure = np.zeros((2, 37 * 12))
    for step in range(13):
        month = born.astype("datetime64[M]") + step
        start, end = ((edge - born).astype(float).clip(first, last) for edge in (month, month + 1))
        place = (month - np.datetime64("1850-01")).astype(int)
        np.add.at(deaths, place, children["event"].to_numpy() & (start < ages) & (ages <= end))
        np.add.at(exposure, place, clock(ages.clip(start, end)) - clock(start))
    assert deaths.sum() == len(children.query("event and @first < exit <= @last"))
    return deaths.reshape(-1, 12)[:36], exposure.reshape(-1, 12)[:36]


@pytest.fixture(scope="module")
def world(load_original):
    """Each national table's level, endogenous share, and bend about four ages."""
    tables = load_original("under-five").query("sex == 'both' and age < 365")
    rows = []
    for (country, year), table in tables.groupby(["country", "year"], observed=True):
        ends = clock(np.append(0, table["age"] + table["width"]))
        curve = np.append(0, -np.log1p(-table["deaths"] / table["at_risk"]).cumsum())
        row = {"country": country, "decade": year // 10 * 10, "total": 1000 * curve[-1]}
        for middle in (91, 122, 183, 274):
            ages = clock(np.array([28, middle, 365]))
            heights = np.interp(ages, ends, curve)
            early, late = np.diff(heights) / np.diff(ages)
            row[middle] = late / early
        row["share"] = 1 - 365 * (heights[-1] - heights[0]) / (365 - ages[0]) / heights[-1]
        rows.append(row)
    return pd.DataFrame(rows)


@pytest.mark.finding(
    CHAPTER,
    """In terms of hazards, the method takes one division and one subtraction, and allows
    censoring and late entry.""",
)
def test_one_division_and_one_subtraction_give_the_split(children):
    ages, died = records(children)
    rng = np.random.default_rng(1)
    entry = rng.uniform(0, 60, len(ages)) * (rng.random(len(ages)) < 0.5)
    leaving = entry + rng.exponential(700, len(ages))
    seen = ages > entry
    patchy = np.minimum(ages, leaving)[seen], (died & (ages <= leaving))[seen], entry[seen]
    fit = ic.fit_biometric(*patchy)
    assert (fit.endogenous, fit.total) == pytest.approx(by_hand(*patchy))
    limits = fit.intervals().loc["endogenous"]
    assert limits["lower"] < by_hand(ages, died)[0] < limits["upper"]


@pytest.mark.finding(
    CHAPTER,
    """The Skellefteå file has no death on the day of birth. Restoring that day at Västerbotten's
    rate raises the endogenous share from # to #, and no check of the line can see the loss.""",
)
@pytest.mark.finding(
    CLOSING,
    """The public file from Skellefteå, Sweden, has no death on the day of birth. Restoring that
    day at the county's rate doubles endogenous mortality,""",
)
@pytest.mark.finding(
    INDEX, "and can miss half of the former in a register that lacks its first day."
)
@pytest.mark.parametrize("cutoff", CUTOFFS)
def test_the_missing_first_day_hides_half_of_the_endogenous_part(children, cutoff):
    assert children["exit"].min() > 1
    filed, restored = (ic.fit_biometric(*records(children, k), cutoff=cutoff) for k in (0, 1))
    low, high = (by_hand(*records(children, k), cutoff=cutoff)[0] for k in (0, 1))
    assert (filed.endogenous, restored.endogenous) == pytest.approx((low, high))
    assert 1.8 < high / low < 2.2
    half = by_hand(*records(children, 0.5), cutoff=cutoff)[0]
    assert half > filed.intervals().loc["endogenous", "upper"]
    assert restored.linearity_test().p_value == pytest.approx(filed.linearity_test().p_value)
    assert (
        np.ptp(np.subtract(*(f.cumulative_hazard(np.arange(1, 366)) for f in (filed, restored))))
        < 1e-9
    )


@pytest.mark.finding(
    README,
    """A missing first day. A Swedish parish file puts 12% of infant mortality down to causes
    present at birth. It has no death on the day of birth; with the county's rate for that day,
    the share is 23%.""",
)
def test_the_shares_in_the_readme(children, sentence):
    assert f"puts {share(*records(children)):.0%} of" in sentence
    assert f"share is {share(*records(children, 1)):.0%}." in sentence


@pytest.mark.finding(
    CHAPTER,
    "Another law for the exogenous part can take the answer outside the log cube's interval.",
)
@pytest.mark.finding(CLOSING, "and another law for the later deaths moves it outside its interval.")
@pytest.mark.parametrize("first_day", [0, 1])
def test_other_laws_fall_outside_the_interval(children, first_day):
    fit = ic.fit_biometric(*records(children, first_day))
    laws, limits = fit.compare_laws()["endogenous"], fit.intervals().loc["endogenous"]
    assert laws["weibull"] < limits["lower"] < limits["upper"] < laws["gompertz"]
    # So they do for an interval that allows for epidemics, by leaving out one birth year at a time.
    years = children["birthdate"].dt.year
    parts = [by_hand(*records(children[years != year], first_day))[0] for year in set(years)]
    error = np.sqrt((len(parts) - 1) * np.var(parts))
    assert (abs(laws[["weibull", "gompertz"]] - fit.endogenous) > 1.96 * error).all()


@pytest.mark.finding(
    CHAPTER,
    "The straight line describes a population: a group born in one season need not follow it.",
)
@pytest.mark.parametrize("middle", [91, 122, 183])
def test_seasons_of_birth_bend_more_than_their_sum(children, middle):
    def log_bend(rows):
        ages = rows["exit"].to_numpy()
        early, late = (
            (rows["event"] & (a < ages) & (ages <= b)).sum()
            / (clock(ages.clip(a, b)) - clock(a)).sum()
            for a, b in [(28, middle), (middle, 365)]
        )
        return np.log(late / early)

    seasons = children.groupby(children["birthdate"].dt.month % 12 // 3)
    assert max(abs(log_bend(rows)) for _, rows in seasons) > np.log(1.25)
    assert abs(log_bend(children)) < np.log(1.25)


@pytest.mark.finding(
    CHAPTER,
    "Deaths are recorded in bursts, so a Poisson test often finds seasons that are not there.",
)
@pytest.mark.parametrize("level_by_year", [False, True])
def test_bursts_mislead_the_poisson_test(children, level_by_year):
    deaths, exposure = by_month(children, 28, 365)
    over = {"axis": 1 if level_by_year else None, "keepdims": True}
    expected = exposure * deaths.sum(**over) / exposure.sum(**over)

    def gain(turns):
        order = (np.arange(12) + turns[:, None]) % 12
        seen, due = (np.take_along_axis(x, order, 1).sum(axis=0) for x in (deaths, expected))
        return 2 * (seen * np.log(seen / due)).sum()

    real, critical = gain(np.zeros(36, int)), stats.chi2.isf(0.05, 11)
    rotated = np.array([gain(t) for t in np.random.default_rng(2).integers(12, size=(2000, 36))])
    fitted = expected * deaths.sum(axis=0) / expected.sum(axis=0)
    df = deaths.size - 12 - 35 * level_by_year
    dispersion = ((deaths - fitted) ** 2 / fitted).sum() / df
    assert real > critical
    assert dispersion > 1.5
    assert np.mean(rotated > critical) > 1 / 3
    assert np.mean(rotated >= real) > 0.2
    assert stats.f.sf(real / 11 / dispersion, 11, df) > 0.2


@pytest.mark.finding(
    CHAPTER,
    """In the original data the largest bursts are dated 1 July, and the evidence for an effect of
    the calendar month after day 28 turns on how that date is treated.""",
)
@pytest.mark.finding(
    CLOSING,
    """After day 28, the evidence for an effect of the calendar month turns on a heap of deaths
    dated 1 July.""",
)
def test_the_calendar_month_turns_on_the_first_of_july(children):
    dead = children.query("event and 28 < exit <= 365")
    dates = dead["birthdate"] + pd.to_timedelta(dead["exit"].round(), unit="D")
    days = dates.dt.strftime("%m-%d")
    heaped, (commonest, next_commonest) = days == "07-01", days.value_counts().iloc[:2]
    assert heaped.sum() == commonest > 5 * next_commonest
    monthly = heaped.groupby(dates.dt.to_period("M")).agg(["size", "mean"])
    assert (monthly.nlargest(3, "size")["mean"] > 0.5).all()

    divided, exposure = by_month(children, 28, 365)
    turns = np.random.default_rng(2).integers(12, size=(4000, 36, 1))
    rotations = np.arange(36)[:, None], (np.arange(12) + turns) % 12

    def counted(when):
        place = 12 * (when.dt.year - 1850) + when.dt.month - 1
        return np.bincount(place, minlength=36 * 12).reshape(36, 12)

    def rotation_p(deaths):
        expected = exposure * deaths.sum() / exposure.sum()
        real, rotated = (
            stats.chisquare(deaths[order].sum(-2), expected[order].sum(-2), axis=-1).statistic
            for order in (slice(None), rotations)
        )
        return np.mean(rotated >= real)

    assert rotation_p(divided) > 0.05
    assert rotation_p(counted(dates)) < 0.05
    assert rotation_p(counted(dates[~heaped])) < 0.05


def test_a_yearly_wave_shows_in_the_first_four_weeks(children):
    turns = np.exp(2j * np.pi * np.random.default_rng(2).integers(12, size=(2000, 36)) / 12)

    def rotation_p(first, last):
        deaths, exposure = by_month(children, first, last)
        excess = deaths - exposure * deaths.sum() / exposure.sum()
        waves = excess @ np.exp(2j * np.pi * np.arange(12) / 12)
        return np.mean(abs(turns @ waves) >= abs(waves.sum()))

    assert rotation_p(0, 28) < 0.05


@pytest.mark.finding(
    CHAPTER, "The log cube is not universal: # of the national tables are nearly straight."
)
@pytest.mark.finding(CLOSING, "Most national life tables bend on the log cube.")
@pytest.mark.finding(
    INDEX,
    """Age at death is a rough guide to cause. A classic way of separating causes present at birth
    from those met later fits most recent life tables poorly,""",
)
@pytest.mark.parametrize("middle", [91, 122, 183, 274])
def test_most_national_tables_bend(world, middle):
    straight = world[middle].between(0.8, 1.25)
    assert 0.1 < straight.mean() < 0.4
    assert straight.groupby(world["country"]).mean().mean() < 0.5
    assert (straight.groupby(world["decade"]).mean().loc[1980:] < 0.3).all()
    levels = straight.groupby(np.digitize(world["total"], [5, 10, 25, 50])).mean()
    assert levels.idxmax() == 4


def test_the_endogenous_share_rose_fell_and_partly_recovered(world):
    pooled = world.groupby("decade")["share"].median()
    same = world.groupby(["country", "decade"])["share"].median().unstack()
    for shares in pooled, same[[1940, 1960, 1980, 2010]].dropna().median():
        assert shares[1940] < shares[1980] < shares[2010] - 0.03
        assert shares[2010] < shares[1960]


@pytest.mark.finding(
    CHAPTER, "In the US in 2012, deaths from causes present at birth go on well past day 28."
)
@pytest.mark.finding(
    CLOSING, "In recent US records, deaths from causes present at birth go on well past day 28."
)
@pytest.mark.parametrize("letters", ["P", "Q", "PQ", "PQCDEGI", "PQCDEGIR"])
def test_deaths_from_inborn_causes_go_on(load_original, letters):
    deaths = load_original("us-2012-deaths")
    ages = deaths.loc[deaths["icd10"].str[0].isin(list(letters)), "age"]
    assert (ages >= 28).mean() > 0.03
    assert (ages >= 91).sum() > 50


def firmness(load):
    """The endogenous share in Skellefteå, with day 0 restored unless the choice says otherwise."""
    children = load("skelleftea")
    restored = records(children, 1)
    fit = ic.fit_biometric(*restored)
    laws = fit.compare_laws()["endogenous"] / fit.total
    choices = {
        "day 0 left out": share(*records(children)),
        "half day 0's rate": share(*records(children, 0.5)),
        "day 0's rate x1.5": share(*records(children, 1.5)),
        "cut-off day 14": share(*restored, cutoff=14),
        "cut-off day 60": share(*restored, cutoff=60),
        "Weibull law": laws["weibull"],
        "Gompertz law": laws["gompertz"],
    }
    limits = 100 * fit.summary().loc["endogenous_share", ["estimate", "lower", "upper"]]
    return [
        {
            "finding": "Endogenous share in Skellefteå, day 0 restored",
            "unit": "%",
            **{name: float(value) for name, value in limits.items()},
            "choices": {name: 100 * float(value) for name, value in choices.items()},
        }
    ]
