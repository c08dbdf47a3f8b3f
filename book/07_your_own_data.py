# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (your-own-data)=
# # Your own data

# %% jupyter={"source_hidden": true} tags=["hide-input"]
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

import infantcore as ic
from infantcore import plots, practice

daily = ic.datasets.load("us-daily")
us_strata = ic.datasets.load("us-daily-strata")
under_five = ic.datasets.load("under-five")
plots.begin(daily, us_strata, under_five)

# %% [markdown]
# Much of this book rests on deaths counted day by day. Your statistical office probably publishes
# three or four age groups, and the last of them covers eleven months. **How much of the daily
# pattern can be recovered from so little?**

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Deaths per day fall from tens of thousands on the first day to tens at the end of the year. Four flat steps miss the slope within each group. A graduated curve follows the true daily counts closely."}} tags=["hide-input"]
four_groups = ic.life_table(daily, breaks=[0, 1, 7, 28, 365])
true_days = ic.life_table(daily, breaks=range(366))["deaths"]
even = ic.graduate(four_groups, range(366), method="midpoint")["deaths"]
day = np.arange(1, 366)

fig, ax = plt.subplots()
ax.plot(day, true_days, "o", color="0.55", markerfacecolor="none", markersize=4)
(steps,) = ax.plot(day, even, color="C1", drawstyle="steps-mid")
(line,) = ax.plot(day, ic.graduate(four_groups, range(366))["deaths"], color="C0")
plots.label_line(steps, "Four groups, spread evenly", 8, offset=(6, 16))
plots.label_line(line, "Graduated", 200, offset=(-16, -12))
ax.text(6, true_days[11], "True counts", color="0.4", ha="right", va="top")
ax.set(xscale="log", yscale="log", xlabel="Day of life", ylabel="Deaths per day")
ax.set_xticks([1, 2, 7, 28, 91, 365], ["1", "2", "7", "28", "91", "365"])
ax.yaxis.set_major_formatter("{x:,.0f}")
ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-own-opening)=
# **Fig. 7.1** Daily infant deaths in the US, recovered from four counts. The curve was given only
# the deaths in the four groups, which the steps spread evenly. Both axes are logarithmic.

# %% [markdown]
# A good deal of it, as [Fig. 7.1](#fig-own-opening) shows. Spreading broad groups over finer ages
# is called [graduation](glossary.md#terms). Jonas Schöley names it as one use of a [mortality
# law](glossary.md#terms "law of mortality"), and the reverse, *compression*, which sums up a
# detailed table in a few numbers, as another ([Schöley, n.d.](references.bib#schoeley-slides)).
# This chapter goes from a published file to daily deaths and their mean age, and measures how far
# to trust the result.
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - read an untidy file, and check how it was understood;
# - graduate age groups to days, and estimate the mean age at death with an interval;
# - judge a method on populations that it has never seen;
# - compress a daily table to a few numbers, and say what is lost;
# - compare two populations, with limits, and find the ages that make the gap.
#
# **You need** the laws of [chapter 2](02_hazard_family.py) and the rules of
# [chapter 5](05_average_age.py). To get a report on a file straight away, go to [All of it in one
# command](#own-command-line).
#
# **Allow** about 60 minutes, and another 80 for all six exercises.
# ```
#
# ## Read the file as it comes
#
# Published tables are made for people to read. This made-up one is in German, with a title, a
# footnote, semicolons and a total. Some ages are unknown. We save it in a temporary folder, in the
# older Latin-1 encoding.

# %%
untidy = """\
Gestorbene Säuglinge nach Alter (erfundene Zahlen)

Alter;Gestorbene
unter 1 Tag;1.204
1 bis 6 Tage;512
7 bis 27 Tage;431
28 Tage bis 11 Monate;903
unbekannt;12
Insgesamt;3.062

Quelle: keine, nur zur Übung
"""
scratch = tempfile.TemporaryDirectory()
folder = Path(scratch.name)
_ = (folder / "deaths.csv").write_text(untidy, encoding="latin-1")

# %% [markdown]
# `read_table` needs the path. The file gives no births, so we supply them. We also catch the
# warnings, to print them after the account of how the file was read.

# %%
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always", UserWarning)
    mine = ic.read_table(folder / "deaths.csv", births=780_000)

doubts = [f"Warning: {warning.message}" for warning in caught]
for sentence in mine.attrs["how"] + doubts:
    print(fill(sentence, 76, subsequent_indent="  "))

# %% [markdown]
# Always read this account. "1.204" could be a little over one, or over a thousand. Only the second
# reading adds up to the total, so the file settles the doubt. The total is checked and then set
# aside, and the deaths of unknown age are kept.

# %%
plots.show_table(
    mine[["age", "width", "deaths", "at_risk"]],
    "The file as a table. Ages and widths are in days.",
    {"deaths": "{:,.1f}", "at_risk": "{:,.0f}"},
)

# %% [markdown]
# Ages are in *completed* units: "1 to 6 days" starts at exact age 1 and ends at exact age 7. The
# deaths have fractions because those of unknown age were shared out.
#
# ### When the file does not say
#
# The ages in the next file could be days, weeks or months. `read_table` does not guess.

# %%
unclear = folder / "unclear.csv"
unclear.write_text("Age,Deaths\n0,310\n1-2,58\n3-5,41\n6-11,33\n")
try:
    ic.read_table(unclear)
except ic.errors.TableError as error:
    for sentence in str(error).replace(str(unclear), unclear.name).splitlines():
        print(fill(sentence, 76))

# %% [markdown]
# The message names the option that settles it. Look up the unit in your source, then give it.

# %%
by_month = ic.read_table(unclear, age_unit="months")
plots.show_table(by_month, "Read as months. Ages and widths are in days.")

# %% [markdown]
# [Reading your own files](reading.md) lists the formats, age labels and options. A survey with one
# row a child can be read too: `weights=` says what its weights mean, and the methods below first
# correct for children who were not followed through the whole year.
#
# ## From groups to days
#
# We want $a_0$, the [mean age of the infants who die](glossary.md#terms "a0"), here in days. To
# test a method we need a table whose answer is known. So we merge the daily US deaths into four
# groups, as in the opening figure, and begin with the simplest guess: each group's deaths fall at
# its midpoint.

# %%
four_groups = ic.life_table(daily, breaks=[0, 1, 7, 28, 365])
midpoints = four_groups["age"] + four_groups["width"] / 2
guess = np.average(midpoints, weights=four_groups["deaths"])
answer = np.average(daily["age"] + daily["width"] / 2, weights=daily["deaths"])

# %% [markdown]
# The guess is {eval}`f"{guess:.1f}"` days, and the daily table says {eval}`f"{answer:.1f}"`.
# Midpoints fail because deaths crowd towards the start of each group, above all the long last one.
#
# Yet we know something exactly: how many children had died by the end of each group. Graduation
# draws a curve through those *cumulative* deaths, and reads each day's deaths from its rise. As the
# curve passes through every known point, each group keeps its deaths. As it never falls, no day
# gets a negative count.
#
# The scale matters. After the first month, cumulative deaths bend only gently on the [log-cube
# scale](06_log_cube.py), so less is left to guess. There `graduate` draws a *monotone cubic*, a
# smooth curve that cannot overshoot ([Fritsch and Butland, 1984](references.bib#fritsch1984)).
# Within the first month it draws the cubic on log age, and in the group that starts at birth it
# uses a power of age.

# %%
days = ic.graduate(four_groups, range(366))
estimate = ic.mean_age_at_death(four_groups)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "The cumulative share of infant deaths on a log-cube age axis. The graduated curve passes through four points and stays close to the truth. Spreading the last group evenly gives a curve that sags far below."}} tags=["hide-input"]
fig, ax = plt.subplots()
clock, total = ic.log_cube(day), true_days.sum()
(true,) = ax.plot(clock, true_days.cumsum() / total, color="0.78", linewidth=6)
(steps,) = ax.plot(clock, even.cumsum() / total, color="C1")
(line,) = ax.plot(clock, days["deaths"].cumsum() / total, color="C0")
ax.plot(ic.log_cube([1, 7, 28, 365]), four_groups["deaths"].cumsum() / total, "o", color="0.1")
plots.label_line(true, "Truth", clock[90], offset=(-6, 6), color="0.4")
plots.label_line(line, "Graduated", clock[220], offset=(-6, 8))
plots.label_line(steps, "Spread evenly", clock[120], offset=(6, -6))
ax.set_xticks(ic.log_cube([1, 7, 28, 91, 182, 365]), [1, 7, 28, 91, 182, 365])
ax.set(xlabel="Age in days (log-cube scale)", ylabel="Share of infant deaths so far")
ax.yaxis.set_major_formatter("{x:.0%}")
plt.show()

# %% [markdown]
# (fig-own-cumulative)=
# **Fig. 7.2** Graduation as interpolation. Only the four filled points are known. The graduated
# curve passes through them, and stays close to the true cumulative deaths (wide grey line).
# Spreading each group evenly does not.

# %% [markdown]
# The curve in [Fig. 7.2](#fig-own-cumulative) gives a mean age of {eval}`f"{estimate:.1f}"` days,
# against the true {eval}`f"{answer:.1f}"`.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-own-graduation",
    "In some population, deaths peak sharply at the age of ten days. You graduate its four age "
    "groups to days. What do you see?",
    {
        "The same deaths, spread smoothly over their group.": (
            "The curve knows only each group's total, so any peak within a group is lost."
        ),
        "The peak at ten days, though somewhat flattened.": (
            "Nothing in the four totals says on which day of the group the deaths fell."
        ),
        "Fewer deaths in that group, as the peak is smoothed off.": (
            "The curve passes through the known cumulative deaths, so each group keeps its total."
        ),
    },
)

# %% [markdown]
# ## Which method comes closest?
#
# One good result could be luck. So we hide the fine detail of many tables, and ask for the mean age
# back.
#
# - **Countries:** the national tables of the [Under-5 Mortality Database](data.md), both sexes
#   together. We merge their weeks and months (`fine`) to breaks at days 7 and 28 (`coarse`), and
#   keep their mean ages as the `truth`.
# - **US [strata](glossary.md#terms "stratum"):** the daily tables by mother's origin, her
#   education, gestation and [Apgar score](glossary.md#terms), for each sex and
#   [cohort](glossary.md#terms). We merge them to the same three groups, and to four with the
#   first day apart.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
country_year, stratum = ["country", "year"], ["cohort", "sex", "variable", "group"]
to_five = under_five.query("sex == 'both'").drop(columns="sex")
fine = to_five.query("age < 365")
coarse = ic.life_table(fine, by=country_year, breaks=[0, 7, 28, 365.25])
truth = ic.mean_age_at_death(fine, method="cubic")

us_three = ic.life_table(us_strata, by=stratum, breaks=[0, 7, 28, 365])
us_four = ic.life_table(us_strata, by=stratum, breaks=[0, 1, 7, 28, 365])
us_truth = ic.mean_age_at_death(us_strata, method="midpoint")


def dying(table, by):
    groups = table.groupby(by, observed=True)
    return groups["deaths"].sum() / groups["at_risk"].first()


def summary(table, by):
    """Each population's shares of deaths in the three groups, and its q0."""
    deaths = table.pivot_table("deaths", by, "age", observed=True)
    deaths.columns = ["first week", "rest of month", "post-neonatal"]
    return deaths.div(deaths.sum(axis=1), axis=0).assign(q0=dying(table, by))


known, us_known = summary(coarse, country_year), summary(us_three, stratum)

# %% [markdown]
# ### A straight line
#
# Before trusting a curve, try something cruder. Deaths in the first month add almost nothing to the
# mean age, and later ones add some months each. So the mean should rise in step with the
# *post-neonatal share*, the share of infant deaths that come after day 28.

# %%
slope, intercept = np.polyfit(known["post-neonatal"], truth, 1)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Mean age at death against the post-neonatal share. The national tables lie close to a rising straight line, and those with the highest mortality lie above it. The US strata span a wider range of shares, and most lie below the line."}} tags=["hide-input"]
fig, ax = plt.subplots()
dots = ax.scatter(known["post-neonatal"], truth, 9, 1000 * known["q0"], cmap="viridis_r", lw=0)
ax.plot(us_known["post-neonatal"], us_truth, "x", color="C1", markersize=5)
ax.axline((0, intercept), slope=slope, color="0.1", linewidth=1)
ax.text(0.03, 0.95, "Dots: national tables", transform=ax.transAxes)
ax.text(0.03, 0.88, "Crosses: US strata", color="C1", transform=ax.transAxes)
ax.set(xlabel="Post-neonatal share of deaths", ylabel="Mean age at death, in days", xlim=0, ylim=0)
ax.xaxis.set_major_formatter("{x:.0%}")
fig.colorbar(dots, label="Infant deaths per 1,000 births")
plt.show()

# %% [markdown]
# (fig-own-line)=
# **Fig. 7.3** One share says most of what there is to know about the mean age. The line is fitted
# to the national tables.

# %% [markdown]
# In [Fig. 7.3](#fig-own-line), ten more points of post-neonatal share add
# {eval}`f"{slope / 10:.0f}"` days. In the original data, nations with high mortality tend to lie
# above the line. So our second rival is a linear regression on all three shares and $q_0$, the
# probability of dying in infancy.
#
# Scoring a regression on the tables it was fitted to would flatter it. Instead we *hold out* each
# country in turn, and fit to the rest. In the library, `reference=` names the tables to fit to.


# %%
def nation(table):
    """Countries that share births are held out together."""
    within = {"DEUTW": "DEUTNP", "GBRTENW": "GBR_NP"}
    return table["country"].astype(str).replace(within)


def held_out(tables):
    learners = nation(fine)
    return pd.concat(
        ic.mean_age_interval(table, reference=fine[learners != name])
        for name, table in tables.groupby(nation(tables))
    ).loc[truth.index]


default = held_out(coarse)
abroad = fine[nation(fine) != "USA"]

# %% [markdown]
# We also score the [power-exponential law](glossary.md#terms), and two rules that need no
# ages within infancy ([Andreev and Kingkade, 2015](references.bib#andreev2015); [Alexander and Root,
# 2022](references.bib#alexander-root)). And we try a plainer curve than the cubic: cumulative
# deaths as one power of age, through day 28 and the year's end. The score is the *root mean squared
# error* (RMSE), the typical size of a miss.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
edges = np.append(daily["age"], 365)
nations = nation(truth.index.to_frame()).to_numpy()


def rmse(errors):
    return np.sqrt((errors**2).mean())


def mean_of(deaths):
    """The mean age of deaths that are grouped like the daily table's."""
    return np.average((edges[:-1] + edges[1:]) / 2, weights=deaths)


def regression(columns):
    """Predict each country from the others, and the US strata from abroad."""
    x, us_x = (table[columns].assign(constant=1) for table in (known, us_known))
    fitted = {
        name: np.linalg.lstsq(x[nations != name], truth[nations != name])[0]
        for name in {*nations, "USA"}
    }
    own = np.array([fitted[name] for name in nations])
    return (x * own).sum(axis=1), us_x @ fitted["USA"]


def one_power(table):
    """The mean age if cumulative deaths grow as a power of age."""
    power = np.log(1 - table["post-neonatal"]) / np.log(28 / 365.25)
    return 365.25 * power / (1 + power)


def plain_cubic(table):
    """The mean age under a monotone cubic in age itself."""
    by_month = 1 - table["post-neonatal"]
    shares = [0 * by_month, by_month - table["rest of month"], by_month, by_month**0]
    return 365.25 - PchipInterpolator([0, 7, 28, 365.25], shares).integrate(0, 365.25)


line, us_line = regression(["post-neonatal"])
plain, us_plain = regression(["post-neonatal", "rest of month", "q0"])
with warnings.catch_warnings():
    # Every table is scored, also those outside the range that a rule was made for.
    warnings.filterwarnings("ignore", ".*outside the range")
    sexes = us_known.index.get_level_values("sex").astype(str).to_numpy()
    us_rule = 365 * ic.a0("andreev-kingkade", us_known["q0"], sex=sexes)
    rule = 365.25 * ic.a0("andreev-kingkade", known["q0"], sex="both")
    q5 = dying(to_five, country_year)
    ratio_rule = 365.25 * ic.a0("alexander-root", known["q0"], sex="both", q5=q5)
fits = ic.fit_hazard(us_four, "power-exponential", by=stratum)
by_law = [mean_of(-np.diff(fits[label].survival(edges))) for label in us_truth.index]


def misses(table, true, limits, rivals):
    midpoints, cubic = (ic.mean_age_at_death(table, method=name) for name in ("midpoint", "cubic"))
    estimates = {"Midpoints": midpoints, "Cubic": cubic, "Default": limits["estimate"], **rivals}
    return pd.DataFrame(estimates).sub(true, axis=0)


names = ["Andreev-Kingkade", "Power of age", "Straight line", "Regression"]
rivals = dict(zip(names, [rule, one_power(known), line, plain], strict=True))
errors = misses(coarse, truth, default, rivals | {"Alexander-Root": ratio_rule})
rivals = dict(zip(names, [us_rule, one_power(us_known), us_line, us_plain], strict=True))
three, four = (ic.mean_age_interval(t, reference=abroad) for t in (us_three, us_four))
three_errors = misses(us_three, us_truth, three, rivals)
four_errors = misses(us_four, us_truth, four, rivals | {"Power-exponential": by_law})

tests = {"Countries": errors, "US, three groups": three_errors, "US, four groups": four_errors}
order = ["Midpoints", names[0], "Alexander-Root", "Power-exponential", "Cubic", *names[1:]]
scores = pd.DataFrame({name: rmse(test) for name, test in tests.items()}).loc[[*order, "Default"]]
caption = f"RMSE of the mean age at death, in days, on {len(truth):,} country-years and "
plots.show_table(scores, f"{caption}{len(us_truth)} US strata. A dash means not tried.", "{:.1f}")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shift = ic.mean_age_at_death(fine, method="midpoint") - truth
social = us_truth.index.get_level_values("variable").isin(["origin", "education"])
by_country = errors.groupby("country", observed=True).apply(rmse)
wins = by_country.gt(by_country["Default"], axis=0).sum()
merging = "better" if scores.iloc[-1, 1] < scores.iloc[-1, 2] else "worse"
low = errors[known["q0"] < 0.005]
subsets = errors, errors.sub(shift, axis=0), low, low.drop(by_country["Default"].idxmax())
score, other, low, rest = (rmse(subset).map("{:.1f}".format) for subset in subsets)
for name, test in {"three": three_errors["Default"], "four": four_errors["Default"]}.items():
    for kind, subset in {"": test, "social ": test[social], "medical ": test[~social]}.items():
        score[kind + name] = f"{rmse(subset):.1f}"
score["unbounded"] = f"{rmse(three_errors['Regression']):.1f}"
score["plain cubic"] = f"{rmse(plain_cubic(known) - truth):.1f}"

# %% [markdown]
# In the original data **the simple rivals win on the countries.** The cubic misses by
# {eval}`score["Cubic"]` days, the line by {eval}`score["Straight line"]` and the regression by
# {eval}`score["Regression"]`. The power of age, which learns nothing from other countries, comes
# close to the line, at {eval}`score["Power of age"]`. So does a cubic in age itself, at
# {eval}`score["plain cubic"]`. The fault lies with our cubic, not with curves.
#
# So the library's default *is* that regression, or the line if you have no births, and `graduate`
# shapes the last group to match. It adds one guard: neither $q_0$ nor that shape may go beyond the
# extremes of the national tables. Among extremely preterm infants $q_0$ is far beyond them. The
# bare regression misses the US strata by {eval}`score["unbounded"]` days, and the guarded one by
# {eval}`score["three"]`.
#
# The national tables have no first-day group, so a table that has one is left to the cubic, as is
# one with a break after the first month. From four groups the cubic misses the strata by origin and
# education by only {eval}`score["social four"]` days, against the regression's
# {eval}`score["social three"]`. But it misses those by gestation and Apgar score by
# {eval}`score["medical four"]`. Half a test set can tell a different story from the whole: over all
# the strata, the default does {eval}`merging` if you merge the first day into the first week.
#
# Holding out tests the coefficients, not the design. We chose this form and its guard from about
# twenty, and the power of age from about ten curves, with these scores in view, so the scores are a
# little kind. And the tables come from countries with good registration, most of them rich. Yours
# may be unlike any of them.
#
# ```{admonition} Does the ranking depend on the truth, or on the subset?
# :class: dropdown
#
# For the US, midpoints of single days give the truth. The countries' first group is a whole week,
# so their truth is the cubic through all their weeks and months. Midpoints of those put it
# {eval}`f"{shift.mean():.1f}"` days later. Against that truth the cubic scores
# {eval}`other["Cubic"]` days, the line {eval}`other["Straight line"]`, the power of age
# {eval}`other["Power of age"]` and the default {eval}`other["Default"]`. In the original data,
# the line and the power change places.
#
# Of the {eval}`len(by_country)` countries, the default beats Andreev and Kingkade's rule in
# {eval}`int(wins["Andreev-Kingkade"])`, the cubic in {eval}`int(wins["Cubic"])` and the line in
# {eval}`int(wins["Straight line"])`. Where mortality is under 5 per 1,000, the line scores
# {eval}`low["Straight line"]` days and the default {eval}`low["Default"]`. Without the default's worst
# country (Japan, in the original data), they score {eval}`rest["Straight line"]` and
# {eval}`rest["Default"]`.
# ```

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-own-held-out",
    "Why hold out whole countries, and not single years picked at random?",
    {
        "A country's other years would give its pattern away.": (
            "Its years resemble each other, and a new user's country may not be in the reference."
        ),
        "It leaves more tables to fit the regression to.": (
            "It leaves fewer than holding out one year does. The aim is a fair test."
        ),
        "It makes up for our having tried many methods.": (
            "It tests the coefficients. A method picked for its score still looks a little too good."
        ),
        "It shows that the method works in any country.": (
            "It speaks only for countries like these, which all have good registration."
        ),
    },
)

# %% [markdown]
# ## How sure is the estimate?
#
# Two things make a mean age uncertain. *Chance* matters when deaths are few. *Grouping* hides the
# ages within each group, however many deaths there are. To measure the second, `mean_age_interval`
# makes up plausible populations, modelled on the national tables. It groups their deaths as yours
# are grouped, and sees how far the estimate misses. Here is our made-up file.

# %%
interval = ic.mean_age_interval(mine)
plots.show_table(
    interval.to_frame("Days").T,
    "The mean age, its 95% limits, and the two standard errors behind them.",
    "{:.1f}",
)

# %% [markdown]
# A 95% interval should hold the truth 95 times in 100. That share is its *coverage*. To test it
# with few and with many deaths, we draw that many from each country-year's three groups, and again
# hold out each country.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
rng = np.random.default_rng(7)


def draw(size):
    deaths = rng.multinomial(size, known.drop(columns="q0"))
    at_risk = size / known[["q0"]].to_numpy() - deaths.cumsum(axis=1) + deaths
    groups = coarse[[*country_year, "age", "width"]]
    return groups.assign(deaths=deaths.ravel(), at_risk=at_risk.ravel(), censored=0)


def coverage(result):
    alone = (result["estimate"] - truth).abs() <= 1.96 * result["chance"]
    return {
        "Coverage": truth.between(result["lower"], result["upper"]).mean(),
        "Mean width, days": (result["upper"] - result["lower"]).mean(),
        "Coverage, chance alone": alone.mean(),
    }


sizes = 10, 100, 1_000, 100_000
covered = pd.DataFrame({f"{n:,} deaths": coverage(held_out(draw(n))) for n in sizes}).T
formats = dict(zip(covered, ["{:.0%}", "{:.0f}", "{:.0%}"], strict=True))
plots.show_table(covered, "How often the 95% interval holds the truth.", formats)

# %% [markdown]
# Coverage above 95% means that the interval is wider than it need be. Leaving out the grouping errs
# far more: with the most deaths, an interval for chance alone holds the truth just
# {eval}`f"{covered['Coverage, chance alone'].iloc[-1]:.0%}"` of the time.
#
# An average can hide a population for which the method fails, so we split the scores.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two dot plots with a row for each country and each kind of US stratum. Errors are a few days in most countries, and larger for the strata by gestation and Apgar score. Coverage is near or above 95% in most rows, but below it for the strata by gestation from three groups."}} tags=["hide-input"]
# The national tables hold rates, not counts, so only the error of grouping applies.
inside = errors["Default"].abs() <= 1.96 * default["grouping"]
countries = by_country.assign(Coverage=inside.groupby("country", observed=True).mean())
kinds = ["origin", "education", "prematurity", "apgar"]


def by_kind(errors, limits):
    held = us_truth.between(limits["lower"], limits["upper"])
    table = errors.groupby("variable", observed=True).apply(rmse)
    table["Coverage"] = held.groupby("variable", observed=True).mean()
    return table.loc[kinds].set_axis(["Origin", "Education", "Gestation", "Apgar score"])


panels = countries.sort_values("Default"), by_kind(three_errors, three), by_kind(four_errors, four)
heights = [len(table) for table in panels]
fig, axes = plt.subplots(3, 2, sharex="col", sharey="row", figsize=(6, 8.4), height_ratios=heights)
for (left, right), title, table in zip(axes, tests, panels, strict=True):
    rows = table.index.astype(str)
    left.plot(table["Default"], rows, "o", color="C0", label="Default")
    left.plot(table["Straight line"], rows, "|", color="0.1", label="Line")
    left.plot(table["Cubic"], rows, "x", color="C1", markersize=4, label="Cubic")
    left.set(title=title, ylim=(len(table) - 0.4, -0.6))
    right.axvline(0.95, color="0.55", linewidth=0.8)
    right.plot(table["Coverage"], rows, "o", color="C0")
    for ax in left, right:
        ax.grid(axis="y", color="0.92")
axes[0, 0].legend(loc="upper right", handletextpad=0)
left.set(xlabel="RMSE, in days", xlim=(0, None))
right.set(xlabel="Coverage of the default")
right.xaxis.set_major_formatter("{x:.0%}")
plt.show()

# %% [markdown]
# (fig-own-subsets)=
# **Fig. 7.4** Error and coverage by held-out country, under the database's codes, and by kind of US
# stratum. The vertical line marks 95%. The national tables hold rates, so their intervals allow for
# grouping only.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
held = us_truth.between(three["lower"], three["upper"])[~social].mean()
cover = {"countries": inside.mean(), "least": countries["Coverage"].min(), "medical": held}
cover = {name: f"{share:.0%}" for name, share in cover.items()}

# %% [markdown]
# The interval holds the truth in {eval}`cover["countries"]` of the national tables, and in
# {eval}`cover["least"]` in the worst country ([Fig. 7.4](#fig-own-subsets)). But it was modelled on
# nations. From three groups and $q_0$, it holds the truth in {eval}`cover["medical"]` of the strata
# by gestation and Apgar score. Even that rests on a rule added after seeing them: the interval widens
# where $q_0$ is higher than any nation's. For a group of patients, ask for a break at three or six
# months. No interval here allows for unregistered deaths or misreported ages.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-own-interval",
    "A country reports a million infant deaths in three age groups. With ten times as many, in the "
    "same shares and at the same q0, what would happen to the 95% interval for the mean age?",
    {
        "It would hardly change.": (
            "Chance is already tiny. The doubt is where deaths fall within the groups."
        ),
        "It would be a third as wide.": (
            "The part due to chance would. The part due to grouping stays, and is far larger."
        ),
        "It would be a tenth as wide.": (
            "Even chance falls only with the square root of the deaths, and grouping not at all."
        ),
    },
)

# %% [markdown]
# ## From days to a few numbers
#
# Compression runs the other way. The daily US table has {eval}`len(daily)` rows, too many to
# compare between populations. A law replaces them with four or five parameters. To see what is
# lost, we rebuild the deaths from the parameters and the number of births alone. The four group
# counts are a compression too, so they join the comparison.

# %%
births, edges = daily["at_risk"].iloc[0], np.append(daily["age"], 365)
rebuilt = {}
for law, size in ("power-exponential", 4), ("power-plus-exponential", 5):
    alive = births * ic.fit_hazard(daily, law).survival(edges)
    rebuilt[f"{law.capitalize()}, {size} parameters"] = -np.diff(alive)
graduated = ic.graduate(four_groups, edges)
rebuilt["Graduation, 4 counts"] = graduated["deaths"].to_numpy()

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Three panels of ratios against log age. The four-parameter law leaves a wave that peaks near three months. The five-parameter law stays closest to one. Graduation is far off within the first day, close for some months, and above one in the last weeks."}} tags=["hide-input"]
observed = daily["deaths"].to_numpy()
fig, axes = plt.subplots(3, sharex=True, sharey=True, figsize=(6, 5.6))
for ax, (name, deaths) in zip(axes, rebuilt.items(), strict=True):
    ax.axhline(1, color="0.1", linewidth=0.8)
    ax.plot(edges[1:], observed / deaths, "o", color="C0", markersize=3)
    ax.set(title=name, xscale="log", yscale="log")
    ax.set_yticks([0.5, 1, 2], ["0.5", "1", "2"])
    ax.minorticks_off()
    ax.tick_params(labelbottom=True)
ax.set_xticks([1 / 24, 1, 7, 28, 91, 365], ["1 hour", "1", "7", "28", "91", "365"])
ax.set_xlabel("Age at the end of the interval, in days (log scale)")
fig.supylabel("True deaths / rebuilt deaths")
plt.show()

# %% [markdown]
# (fig-own-compression)=
# **Fig. 7.5** What compression loses: the true deaths over the rebuilt deaths, for the first hour,
# the rest of the first day, and each later day. A perfect copy would lie on the line at 1.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
copies = pd.DataFrame({"The full table": observed, **rebuilt})
misplaced = copies.sub(observed, axis=0).abs().sum() / 2 / observed.sum()
lost = pd.DataFrame({"Deaths misplaced": misplaced, "First-hour deaths": copies.iloc[0]})
lost["Mean age, days"] = copies.apply(mean_of)
formats = dict(zip(lost, ["{:.1%}", "{:,.0f}", "{:.1f}"], strict=True))
caption = "What each summary keeps. Misplaced deaths are those that would have to move "
caption += "to another age to restore the full table."
plots.show_table(lost.rename(index=lambda name: name.split(",")[0]), caption, formats)
_, product, five, counted = (f"{share:.1%}" for share in misplaced)

# %% [markdown]
# Both laws come close on the mean age and the first hour. The power-exponential misplaces
# {eval}`product` of the deaths, and [Fig. 7.5](#fig-own-compression) shows that its misses follow a
# pattern. It has too many deaths in the week after the first day, too few around three months, and
# too many at the end. The power-plus-exponential, with five parameters, misplaces {eval}`five`.
# Some of that is the chance scatter of single days, which we are content to lose. The four counts
# misplace {eval}`counted`, mostly within the first day: graduated hours are a rough guess. (The
# [stand-in](glossary.md#terms) is simulated from the five-parameter law, so on it that law leaves
# only chance.)
#
# (own-command-line)=
# ## All of it in one command
#
# In a terminal, one command reads a file and applies the book's methods to each population in it:
#
# ```sh
# infantcore analyze deaths.csv --births 780000
# ```
#
# This is what it prints for our made-up file.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
command = [sys.executable, "-Xutf8", "-m", "infantcore", "analyze", "deaths.csv", "--births=780000"]
print(subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=True).stdout)
scratch.cleanup()

# %% [markdown]
# The rules know only the level of mortality, so where you have age groups, prefer the mean age from
# the data. A method that the groups cannot support is left out, with the
# reason. Add `--html report.html` for a page with figures, or `--csv` or `--json` for a script. If
# you have no file to hand, `infantcore analyze --example` uses a made-up one. [The
# report](report.md) also draws trends over years, and a funnel plot of many places.
#
# (own-comparison)=
# ## How do two populations differ?
#
# In Python, `analyze` gives the same report from a file or a table. Here are the US infants born in
# 2005-2009, by their mother's origin, in six age groups.

# %%
recent = us_strata.query("variable == 'origin' and cohort == '2005-2009'")
six_groups = [0, 1, 7, 28, 91, 182, 365]
origins = ic.life_table(recent, by="group", breaks=six_groups)
overview = ic.analyze(origins).summary().set_index("group")
plots.show_table(
    1000 * overview[["q0", "q0_lower", "q0_upper"]],
    "Infant deaths per 1,000 births, with 95% limits.",
    "{:.2f}",
)

# %% [markdown]
# Whether two intervals overlap is a poor test of a difference. `compare` puts limits on the gap
# itself. It takes two life tables, and sets the second against the first.

# %%
white = origins.query("group == 'Non-Hispanic White'")
black = origins.query("group == 'Non-Hispanic Black'")
gap = ic.compare(white, black)
gaps = gap.summary()

# %% jupyter={"source_hidden": true} tags=["hide-input"]
scaled = gaps.rename(columns={"before": "White", "after": "Black"})
scaled.iloc[:3, :5] *= 1000
scaled.index = ["Infant", "Neonatal", "Post-neonatal", "Mean age"]
scaled.columns = [*scaled.columns[:2], "Gap", "from", "to", "Ratio", "from ", "to "]
caption = "Infants of non-Hispanic Black and White mothers: deaths per 1,000 births and the mean "
plots.show_table(scaled, caption + "age at death in days, with 95% limits.", "{:.2f}")

# %% [markdown]
# One ratio, {eval}`f"{gaps.loc['q0', 'ratio']:.2f}"`, sums up the year. If it held at every age, the
# hazards would be *proportional*: the same curve at another level. `gap.by_age` has the ratio of
# rates in each age group, and that group's part of the gap.

# %% mystnb={"image": {"alt": "Two panels with a row for each of six age groups. The ratio of rates is highest on the first day and lowest in the rest of the first week. The first day makes by far the largest part of the gap."}}
plots.comparison(gap)
plt.show()

# %% [markdown]
# (fig-own-comparison)=
# **Fig. 7.6** Infants of non-Hispanic Black mothers against those of non-Hispanic White mothers.
# Left: the ratio of death rates, with 95% limits; the dashed line is the best single ratio. Right:
# the parts, which add up to the gap in infant mortality.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
by_age, test = gap.by_age, gap.proportional_hazards
two = ic.compare(*(ic.life_table(table, breaks=[0, 7, 365]) for table in (white, black)))
rates = ic.life_table(us_strata.query("variable == 'origin'"), by=stratum, breaks=six_groups)
rates = rates.set_index(["group", "cohort", "sex", "age"])["rate"]
peaks = (rates["Non-Hispanic Black"] / rates["Non-Hispanic White"]).unstack().idxmax(axis=1)
contrast = {
    "peaks": f"{(peaks == 0).sum()} of the {len(peaks)}",
    "day": f"{by_age['ratio'][0]:.1f}",
    "week": f"{by_age['ratio'][1]:.1f}",
    "part": f"{by_age['contribution'][0] / gaps.loc['q0', 'difference']:.0%}",
    "usual": f"{white['deaths'].iloc[0] / white['deaths'].sum():.0%}",
    "test": f"{test.statistic:,.0f} on {test.df}",
    "merged": " and ".join(f"{ratio:.1f}" for ratio in two.by_age["ratio"]),
}

# %% [markdown]
# In [Fig. 7.6](#fig-own-comparison) the ratio is {eval}`contrast["day"]` on the first day and
# {eval}`contrast["week"]` in the rest of that week. The test of proportional hazards gives a
# chi-squared of {eval}`contrast["test"]` degrees of freedom; chance would make the two numbers about
# equal. By sex and cohort, the ratio is highest on the first day in {eval}`contrast["peaks"]`
# tables. The first day makes {eval}`contrast["part"]` of the gap. Most of that is because many die
# then in both groups: under one ratio for all ages, it would still make about
# {eval}`contrast["usual"]`.
#
# Broad groups can hide much of this. The first week and the rest of the year have ratios of
# {eval}`contrast["merged"]`. Nor does a ratio give a cause. A higher share of very early births
# would raise the first day's ([chapter 3](03_selection.py)), and so would a difference in whether
# such births are registered as live or still. These tables cannot tell the two apart.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-own-gap",
    "The first day makes the largest part of the gap in infant mortality between two populations. "
    "What follows about the ratio of their death rates?",
    {
        "Nothing: one ratio at every age does that too.": (
            "Under one ratio, the gap falls where the deaths do, and many fall on the first day."
        ),
        "It must be highest on the first day.": (
            "A part of the gap depends on the number who die at that age, as well as on the ratio."
        ),
        "It may start high, but then falls towards 1.": (
            "The difference of the rates can shrink with age while their ratio stays, or even grows."
        ),
    },
)

# %% [markdown]
# ## What we found
#
# - An untidy file can be read without editing it. Where it is ambiguous, the error says what to
#   supply.
# - From $q_0$ and three age groups, split at days 7 and 28, a linear regression gives the mean age
#   at death with a typical error of {eval}`score["Default"]` days on held-out countries. In the
#   original data, even a straight line in the post-neonatal share
#   ({eval}`score["Straight line"]`) beats the cubic ({eval}`score["Cubic"]`), and all three beat
#   Andreev and Kingkade's rule ({eval}`score["Andreev-Kingkade"]`).
# - On all the US strata the default's error is {eval}`score["three"]` days from three groups and
#   $q_0$, and {eval}`score["four"]` from four. In the original data it is largest by gestation and
#   Apgar score.
# - With many deaths, most of the uncertainty comes from the grouping. An interval that allows for it
#   covers {eval}`cover["countries"]` of national tables, but from three groups and $q_0$,
#   {eval}`cover["medical"]` of the strata by gestation and Apgar score.
# - Five parameters rebuild the daily US table with {eval}`five` of its deaths misplaced.
# - Infant mortality is {eval}`f"{gaps.loc['q0', 'ratio']:.1f}"` times as high for non-Hispanic Black
#   as for non-Hispanic White mothers. In the original data the hazards are not proportional: the
#   ratio is highest on the first day, for each sex and cohort.
#
# ### Where we differ from the slides
#
# Schöley's slides offer graduation and compression as uses of a mortality law, and give no scores
# to reproduce. We compress with a law, but graduate with a curve and a regression, which came closer
# than the power-exponential. Those, the intervals and the tests are this book's.
#
# ## Exercises
#
# ```{exercise} What graduation keeps
# :label: own-keeps
# :enumerator: 7.1
#
# A district has 5 deaths in the first week, none in the rest of the first month, and 2 later.
# Graduate them to days. How many fall in the first week, how many at the age of 15 completed days,
# and how many on the day of birth? Guess the first two before you compute. Would you publish the
# mean age?
# ```

# %% tags=["starter"]
first_week = ...
day_15 = ...
day_of_birth = ...
practice.check("own-keeps", [first_week, day_15, day_of_birth])

# %% [markdown]
# ````{solution} own-keeps
# :class: dropdown
#
# ```python
# district = pd.DataFrame({"age": [0, 7, 28], "width": [7, 21, 337]})
# district["deaths"] = [5, 0, 2]
# spread = ic.graduate(district, range(366))["deaths"]
# first_week, day_15, day_of_birth = spread[:7].sum(), spread[15], spread[0]
# print(f"Week: {first_week:.2f}, day 15: {day_15:.2f}, birth: {day_of_birth:.2f}")
# limits = ic.mean_age_interval(district)
# print("Mean age: {estimate:.0f} days ({lower:.0f} to {upper:.0f})".format(**limits))
# practice.check("own-keeps", [first_week, day_15, day_of_birth])
# ```
#
# Five, and none. Graduation keeps each group's deaths, even where a zero is plainly chance: it
# spreads counts and does not smooth them. Only the day of birth is the curve's own guess. The
# interval spans months, so publish it with the mean, or pool several years.
# ````
#
# ```{exercise} One more break
# :label: own-break
# :enumerator: 7.2
#
# Your office will add one break to 0, 7, 28 and 365 days. Should it be at day 1, 14, 91 or 182?
# Score each on `us_strata`, with the cubic, against `us_truth`. Give the best day, and its RMSE in
# days to two decimals.
# ```

# %% tags=["starter"]
best_day = ...
its_rmse = ...
practice.check("own-break", [best_day, its_rmse], within=0.02)

# %% [markdown]
# ````{solution} own-break
# :class: dropdown
#
# ```python
# by_break = {}
# for extra in 1, 14, 91, 182:
#     breaks = sorted([0, 7, 28, 365, extra])
#     table = ic.life_table(us_strata, by=stratum, breaks=breaks)
#     missed = ic.mean_age_at_death(table, method="cubic") - us_truth
#     by_break[extra] = rmse(missed)
#     print(f"Day {extra}: {by_break[extra]:.2f}")
# best_day = min(by_break, key=by_break.get)
# its_rmse = by_break[best_day]
# practice.check("own-break", [best_day, its_rmse], within=0.02)
# ```
#
# For the mean age, split the last group. A death in the first week can be misplaced by a few days
# at most, and one after day 28 by months. A break at day 14 even raises the error, because it
# changes the slope with which the curve enters the last group. To study the day of birth, you would
# choose otherwise.
# ````
#
# ```{exercise} Where does it fail?
# :label: own-open
# :enumerator: 7.3
#
# Average the default's held-out errors by country, and by decade. Are the misses random? What would
# you want to know before using the method on a survey from a country without death registration?
# ```
#
# ````{solution} own-open
# :class: dropdown
#
# ```python
# missed = errors["Default"].rename("error").reset_index()
# bias = missed.groupby("country", observed=True)["error"].mean()
# by_decade = missed.groupby(missed["year"] // 10 * 10)["error"].mean()
# for title, means in {"country": bias.sort_values(), "decade": by_decade}.items():
#     listed = ", ".join(f"{name}:{mean:+.1f}" for name, mean in means.items())
#     print(fill(f"Mean error in days, by {title}. {listed}", 76), end="\n\n")
# ```
#
# The errors lean one way in some countries, so averaging a country's years will not remove them.
# That is also why we held out whole countries rather than single years. The rest has no settled
# answer. Ask whether infections or weaning shift deaths to late infancy, whether early deaths go
# unreported, and whether ages are rounded to twelve months. Finely grouped tables from similar
# places would let you test the method, and could serve as its `reference`.
# ````
#
# ```{exercise} Two guesses by hand
# :label: own-by-hand
# :enumerator: 7.4
#
# A made-up town has 50 infant deaths between exact ages 0 and 7 days, 20 between 7 and 28, and 30
# between 28 and 365. Give their mean age in days, to one decimal: first by midpoints, then by the
# line of [Fig. 7.3](#fig-own-line), whose coefficients are `intercept` and `slope`. Which group
# makes the difference?
# ```

# %% tags=["starter"]
by_midpoints = ...
by_line = ...
practice.check("own-by-hand", [by_midpoints, by_line], within=0.003)

# %% [markdown]
# ````{solution} own-by-hand
# :class: dropdown
#
# ```python
# by_midpoints = (50 * 3.5 + 20 * 17.5 + 30 * 196.5) / 100
# by_line = intercept + slope * 30 / 100
# print(f"Midpoints: {by_midpoints:.1f} days. Line: {by_line:.1f} days.")
# practice.check("own-by-hand", [by_midpoints, by_line], within=0.003)
# ```
#
# The last group. With midpoints, the first two add only $(50 \times 3.5 + 20 \times 17.5) / 100$,
# about five days, so moving their deaths cannot close the gap. The line has learned from the national
# tables that post-neonatal deaths come well before the middle of their group.
# ````
#
# ```{exercise} Another gap, another shape
# :label: own-education
# :enumerator: 7.5
#
# Compare the infants of mothers in the groups "High school" and "College or university", for the
# cohort 2005-2009 and both sexes together, in `six_groups`. They are in `us_strata`, where `variable`
# is "education". Give the ratio of death rates, high school over college, on the first day and then
# from day 28 to day 91. Does it change with age as in [Fig. 7.6](#fig-own-comparison)?
# ```

# %% tags=["starter"]
ratio_first_day = ...
ratio_from_day_28 = ...
practice.check("own-education", [ratio_first_day, ratio_from_day_28], within=0.005)

# %% [markdown]
# ````{solution} own-education
# :class: dropdown
#
# ```python
# schooled = us_strata.query("variable == 'education' and cohort == '2005-2009'")
# schooled = ic.life_table(schooled, by="group", breaks=six_groups)
# college = schooled.query("group == 'College or university'")
# school_gap = ic.compare(college, schooled.query("group == 'High school'"))
# plots.comparison(school_gap)
# plt.show()
# ratios = school_gap.by_age.set_index("age")["ratio"]
# print(f"First day: {ratios[0]:.2f}. From day 28 to day 91: {ratios[28]:.2f}.")
# ratio_first_day, ratio_from_day_28 = ratios[0], ratios[28]
# practice.check("own-education", [ratio_first_day, ratio_from_day_28], within=0.005)
# ```
#
# Here the ratio is higher after the first month than at birth. So a peak on the first day is not a
# mark of every social gap, and one ratio for the year would hide the difference between the two.
# Neither shape gives a cause: the groups also differ in income, age and access to care.
# ````
#
# ```{exercise} Does the line always win?
# :label: own-years
# :enumerator: 7.6
#
# We held out countries, but learned from every period. Try to break the finding that the line beats
# the cubic. Fit the line to the national tables from before 1950 (`known` and `truth`), and score it
# on those from 2000 on. Give its RMSE and then the cubic's on the same tables, in days to two
# decimals. Then move the first date. What would you add to the finding?
# ```

# %% tags=["starter"]
line_rmse = ...
cubic_rmse = ...
practice.check("own-years", [line_rmse, cubic_rmse], within=0.003)

# %% [markdown]
# ````{solution} own-years
# :class: dropdown
#
# ```python
# year = truth.index.get_level_values("year")
# share, late = known["post-neonatal"], year >= 2000
# by_date = {}
# for date in 1950, 1970, 1990:
#     old_line = np.polyfit(share[year < date], truth[year < date], 1)
#     missed = np.polyval(old_line, share[late]) - truth[late]
#     by_date[date] = rmse(missed)
#     print(f"Line from before {date}: {rmse(missed):.2f}, mean {missed.mean():+.2f}")
# cubic_rmse = rmse(errors["Cubic"][late])
# print(f"Cubic: {cubic_rmse:.2f}")
# line_rmse = by_date[1950]
# practice.check("own-years", [line_rmse, cubic_rmse], within=0.003)
# ```
#
# The oldest line loses to the cubic, and the later ones win. Its misses lean one way: for the same
# post-neonatal share, deaths came later in the old tables. The cubic learns nothing, so it cannot go
# out of date. The line wins when it has learned from populations like yours, and holding out
# countries does not test what happens when it has not.
# ````
