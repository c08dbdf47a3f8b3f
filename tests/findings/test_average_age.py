"""Chapter 5's findings, recomputed by least squares and plain sums instead of its Bayesian fits."""

import itertools
import warnings

import numpy as np
import pandas as pd
import pytest

import infantcore as ic

CHAPTER, INDEX, CLOSING = "book/05_average_age.py", "book/index.md", "book/08_closing.md"
YEAR = 365.25
BLACK, WHITE = "Non-Hispanic Black", "Non-Hispanic White"
CUTS = [0.005, 0.008, 0.01, 0.015]
GRIDS = {
    "the paper's": [0, 1, 2, 3, 4, 5, 6, 7, 14, 28, 60, 90, 180, 365],
    "coarse": [0, 7, 28, 365],
    "daily": range(366),
}
finding = pytest.mark.finding

NOT_FINDINGS = [(CHAPTER, "But if the timing of deaths is your subject, measure it.")]


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors), axis=0))


def saved(rows):
    """Return the RMSE that the ratio saves against the bent line."""
    return rmse(rows["bent"]) - rmse(rows["ratio"])


def interval(rows):
    squares = (rows[["bent", "ratio"]] ** 2).assign(rows=1).groupby(rows["country"]).sum()
    drawn = np.random.default_rng(1).choice(squares.to_numpy(), (2000, len(squares))).sum(axis=1)
    bent, ratio = np.sqrt(drawn[:, :2] / drawn[:, 2:]).T
    return np.quantile(bent - ratio, [0.025, 0.975])


def papers_sample(load):
    rows = load("hmd-a0").query("in_paper").rename(columns={"imr": "q0", "cohort": "year"})
    return rows.assign(
        country=rows["population"].astype(str).str[:3],
        days=YEAR * rows["a0"],
        share=rows["q0"] / rows["u5mr"],
    )


def regress(sample, predictor, training):
    """Return every row's error when days are regressed on q0 and one more predictor."""
    design = np.c_[np.ones(len(sample)), sample["q0"], predictor]
    days = sample["days"].to_numpy()
    return design @ np.linalg.lstsq(design[training], days[training], rcond=None)[0] - days


def held_out(sample, folds=5):
    fold = pd.factorize(sample["country"], sort=True)[0] % folds
    errors = np.empty((len(sample), 3))
    q0, days = sample["q0"].to_numpy(), sample["days"].to_numpy()
    for number in np.unique(fold):
        training = fold != number
        hinges = (np.maximum(q0 - cut, 0) for cut in np.arange(0.01, 0.03, 0.001))
        bent = min((regress(sample, v, training) for v in hinges), key=lambda e: rmse(e[training]))
        constant = days[training & (q0 < 0.01)].mean() - days
        ratio = regress(sample, sample["share"], training)
        errors[~training] = np.c_[bent, ratio, constant][~training]
    return sample.assign(**dict(zip(["bent", "ratio", "constant"], errors.T, strict=True)))


def second_database(load, sample):
    tables = load("under-five").query("sex == 'both'")
    infant = tables["deaths"].where(tables["age"] < 365, 0)
    parts = {
        "q0": infant,
        "q5": tables["deaths"],
        "first_week": infant.where(tables["age"] == 0, 0),
        "at_four": tables["deaths"].where(tables["age"] > 1460, 0),
        "lived": infant * (tables["age"] + tables["width"] / 2),
    }
    rows = tables.assign(**parts).groupby(["country", "year"], observed=True)[list(parts)].sum()
    rows = (rows / 100_000).reset_index()
    rows["country"] = rows["country"].astype(str).str[:3]
    rows["days"] = rows["lived"] / rows["q0"]
    theirs = sample.groupby(["country", "year"])[["q0", "u5mr"]].sum().eval("q0 / u5mr")
    return rows.join(theirs.rename("theirs"), on=["country", "year"])


def scored(rows):
    """Add the published rules' errors, in days."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*outside the range of the .* rule")
        old, bent = (
            YEAR * ic.a0(rule, q0=rows["q0"], sex="both") - rows["days"]
            for rule in ("coale-demeny", "andreev-kingkade")
        )
    table_4 = 0.426 + 1.749 * rows["q0"] - 0.387 * rows["q0"] / rows["q5"]
    return rows.assign(old=old, bent=bent, ratio=YEAR * table_4 - rows["days"])


def unseen(rows, cut=0.01):
    return scored(rows[rows["theirs"].isna() & (rows["q0"] < cut)])


def under_six(rows):
    """Count the sixth year of life too, supposing that it has as many deaths as the fifth."""
    return rows.assign(q5=rows["q5"] + rows["at_four"])


def earlier_first_week(rows):
    """Place the first week's deaths at one day of age, and not at the middle of the week."""
    return rows.assign(days=rows["days"] - 2.5 * rows["first_week"] / rows["q0"])


def firmness(load):
    sample = papers_sample(load)
    second = second_database(load, sample)
    abroad = held_out(sample).query("q0 < 0.01")
    lower, upper = interval(abroad)
    choices = {
        "Five groups of countries": abroad,
        "One country out": held_out(sample, len(sample)).query("q0 < 0.01"),
        "Without Japan": abroad.query("country != 'JPN'"),
        "Second database": unseen(second),
        "Second, under six": unseen(under_six(second)),
        "Second, seen years too": scored(second.query("q0 < 0.01")),
    }
    return [
        {
            "finding": "Error in a0 that the ratio saves, under 10 deaths per 1,000",
            "unit": "days",
            "estimate": saved(abroad),
            "lower": lower,
            "upper": upper,
            "choices": {label: saved(rows) for label, rows in choices.items()},
        }
    ]


@pytest.fixture(scope="module")
def sample(load_original):
    return papers_sample(load_original)


@pytest.fixture(scope="module")
def second(load_original, sample):
    return second_database(load_original, sample)


@pytest.fixture(scope="module")
def deaths(load_original):
    return load_original("us-2012-deaths").eval("preterm = gestation != 'Full term'")


@pytest.fixture(scope="module", params=GRIDS)
def hazards(request, load_original, deaths):
    """Each day's hazard, constant within the grid's intervals: full term, then preterm."""
    births, breaks = load_original("us-2012-births"), np.array(GRIDS[request.param])
    born = births["births"].groupby(births["gestation"] != "Full term").sum()
    daily = []
    for preterm, ages in deaths.groupby("preterm")["age"]:
        died = np.bincount(ages, minlength=365)[:365]
        lived = born[preterm] - died.cumsum() + died / 2
        rates = np.add.reduceat(died, breaks[:-1]) / np.add.reduceat(lived, breaks[:-1])
        daily.append(np.repeat(rates, np.diff(breaks)))
    return np.array(daily)


def mean_age(hazards, share):
    died = [1 - share, share] @ (np.exp(hazards - hazards.cumsum(axis=1)) * -np.expm1(-hazards))
    return np.average(np.arange(365) + 0.5, weights=died)


@finding(
    CHAPTER,
    "Deaths come much earlier after preterm than full-term birth, so the mix of deaths shapes "
    "$a_0$.",
)
def test_preterm_deaths_come_earlier_in_every_group(deaths):
    means = deaths.groupby(["race", "sex", "preterm"], observed=True)["age"].mean().unstack()
    assert len(means) == 4
    assert (means[True] < means[False] / 2).all()


@finding(CHAPTER, "It can reverse a comparison that holds in every gestation group.")
@finding(
    INDEX,
    "Higher mortality need not mean later deaths. Deaths after preterm birth come early, so a "
    "group with more such births can have twice the mortality and a lower average age at death.",
)
def test_simpsons_paradox(load_original, deaths):
    ages = deaths.groupby(["race", "gestation"], observed=True)["age"]
    means, counts = ages.mean().unstack(), ages.size().unstack()
    assert (means.loc[BLACK] > means.loc[WHITE]).all()
    overall = deaths.groupby("race", observed=True)["age"].agg(["mean", "sem"])
    assert overall.loc[WHITE, "mean"] - overall.loc[BLACK, "mean"] > 2 * np.hypot(*overall["sem"])

    births = load_original("us-2012-births").pivot(index="race", columns="gestation")["births"]
    mortality = counts.sum(axis=1) / births.sum(axis=1)
    assert round(mortality[BLACK] / mortality[WHITE]) == 2
    full_term = births["Full term"] / births.sum(axis=1)
    assert full_term[BLACK] < full_term[WHITE]
    # With the same mix of births, the reversal is gone.
    standardised = counts.loc[BLACK] / births.loc[BLACK] * births.loc[WHITE]
    assert np.average(means.loc[BLACK], weights=standardised) > overall.loc[WHITE, "mean"]


@finding(
    CHAPTER,
    "Multiplying every hazard by one factor barely moves $a_0$. It rises if the factor grows with "
    "age, or applies to full-term children alone.",
)
@finding(
    CLOSING,
    "Multiplying every hazard by one factor barely moves the average age; it rises if the factor "
    "grows with age, or applies to full-term children alone.",
)
def test_which_factors_raise_the_mean_age(hazards):
    ramp = np.linspace(0, 1, 365)
    for share, factor in itertools.product([0, 0.1, 0.2], [1.5, 2, 3]):
        before = mean_age(hazards, share)
        assert -1 < mean_age(factor * hazards, share) - before < 0.5
        assert mean_age((factor - (factor - 1) * ramp) * hazards, share) < before
        assert mean_age((1 + (factor - 1) * ramp) * hazards, share) > before + 5
        if share:
            assert mean_age([[factor], [1]] * hazards, share) > before + 3


@finding(CHAPTER, "More preterm births lower it, and preventing first-week deaths raises it.")
def test_preterm_births_and_medicine(hazards):
    shares = np.linspace(0, 0.5, 11)
    before = np.array([mean_age(hazards, share) for share in shares])
    assert (np.diff(before) < 0).all()
    for left in (0.9, 0.5):
        treated = hazards * np.where(np.arange(365) < 7, left, 1)
        assert ([mean_age(treated, share) for share in shares] > before).all()


@finding(
    CHAPTER,
    "Under 10 deaths per 1,000, Coale and Demeny's rule misses unseen years by # days, Andreev and "
    "Kingkade's by #, and Alexander and Root's by #. A constant # days misses by #.",
)
@finding(CLOSING, "A constant 50 days does about as well as the bent line in both.")
def test_a_constant_rivals_the_bent_line(sample, second, sentence):
    constant = sample.query("q0 < 0.01")["days"].mean()
    assert f"constant {constant:.0f} days" in sentence
    abroad = held_out(sample)
    for cut, timing in itertools.product(CUTS, [pd.DataFrame, earlier_first_week]):
        rows = unseen(timing(second), cut)
        assert rmse(rows["old"]) > 2 * max(rmse(rows["bent"]), rmse(rows["ratio"]))
        assert rmse(constant - rows["days"]) == pytest.approx(rmse(rows["bent"]), abs=1.5)
        rows = abroad[abroad["q0"] < cut]
        assert rmse(rows["constant"]) == pytest.approx(rmse(rows["bent"]), abs=1.5)


@finding(
    CHAPTER,
    "At that level, in the original data, the ratio of infant to under-five mortality beats a bent "
    "line in the paper's sample.",
)
@finding(
    CLOSING,
    "Under 10 deaths per 1,000, Alexander and Root's ratio of infant to under-five mortality "
    "predicts that age better than a bent line in their own sample, with countries held out.",
)
@pytest.mark.parametrize("folds", [5, 100], ids=["five groups", "one country at a time"])
def test_the_ratio_leads_in_the_papers_sample(sample, folds):
    abroad = held_out(sample, folds)
    low = abroad.query("q0 < 0.01")
    assert interval(low)[0] > 0
    assert all(saved(abroad[abroad["q0"] < cut]) > 0 for cut in CUTS)
    assert all(saved(low[low["country"] != code]) > 0 for code in low["country"].unique())
    assert all(saved(rows) > 0 for _, rows in low.groupby("sex", observed=True))


@finding(
    CHAPTER,
    "On a second database's unseen years it falls behind, mostly because the two sources define "
    "the ratio differently.",
)
@finding(
    CLOSING,
    "On a second database's unseen years it falls behind, mostly because their "
    '"under five" includes age five.',
)
def test_the_ratio_trails_in_the_second_database(sample, second):
    low = unseen(second)
    assert interval(low)[1] < 0
    assert all(saved(unseen(second, cut)) < 0 for cut in CUTS)
    assert all(saved(low[low["country"] != code]) < 0 for code in low["country"].unique())
    assert saved(low[~low["country"].isin(sample["country"])]) < 0
    assert saved(unseen(earlier_first_week(second))) < 0

    # A sixth year of deaths explains the gap between the sources' ratios, and most of the loss.
    shared = second.query("q0 < 0.01").dropna(subset="theirs")
    gap, left = (rows.eval("q0 / q5 - theirs").mean() for rows in (shared, under_six(shared)))
    assert gap > 0.02
    assert abs(left) < gap / 4
    for cut in CUTS:
        assert saved(unseen(under_six(second), cut)) > saved(unseen(second, cut)) / 2


@finding(CHAPTER, "Errors of a week or two hardly matter for life expectancy at low mortality.")
def test_two_weeks_move_life_expectancy_by_less_than_a_day(sample):
    rows = sample.query("q0 < 0.01")
    m0 = rows["q0"] / (1 - (1 - rows["a0"]) * rows["q0"])

    def life_expectancy(a0):
        q0 = m0 / (1 + (1 - a0) * m0)
        return q0 * a0 + (1 - q0) * 85

    for error in (-14, 14):
        moved = life_expectancy(rows["a0"] + error / YEAR) - life_expectancy(rows["a0"])
        assert YEAR * moved.abs().max() < 1


def test_preterm_children_of_black_mothers_die_less_early_and_more_late(load_original):
    rows = load_original("us-race-gestation").query("2008 <= year <= 2012")
    sums = rows.groupby(["race", "gestation"], observed=True).sum()
    risks = sums.div(sums["births"], axis=0)
    ratios = (risks.loc[BLACK] / risks.loc[WHITE]).drop("Full term")
    assert ratios["first_week"].max() < 1 < ratios["postneonatal"].min()


def test_australias_mortality_is_too_low_until_2000(sample, second):
    theirs, other = (
        t.query("country == 'AUS'").groupby("year")["q0"].mean() for t in (sample, second)
    )
    ratio = (theirs / other).dropna()
    assert list(ratio.index[ratio < 0.8]) == list(range(1990, 2001))
