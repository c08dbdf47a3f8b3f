# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (elsewhere)=
# # Do the laws hold elsewhere?

# %% jupyter={"source_hidden": true} tags=["hide-input"]
import warnings
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import kl_div

import infantcore as ic
from infantcore import plots, practice

under_five = ic.datasets.load("under-five")
daily = ic.datasets.load("us-daily")
england = ic.datasets.load("england-wales")
us_weekly = ic.datasets.load("us-fetoinfant")
plots.begin(under_five, daily, england, us_weekly)

YEAR, KEY = 365.25, ["country", "year"]
PRODUCT, SUM = "power-exponential", "power-plus-exponential"
tables = under_five.query("sex == 'both'").drop(columns="sex")
infants = tables[tables["age"] < YEAR]
wide = infants.pivot(index=KEY, columns="age")
deaths, exposure = wide["deaths"], wide["exposure"]
edges = np.append(deaths.columns, YEAR)
q0 = deaths.sum(axis=1) / wide["at_risk"][0]
level = pd.cut(1000 * q0, [0, 10, 20, 50, 1000], labels=["Under 10", "10-20", "20-50", "Over 50"])
middle = (edges[:-1] + edges[1:]) / 2

# %% [markdown]
# The laws of chapter 2 and the hump of chapter 4 were found in one country, at a time when more
# than 99 in 100 infants survived. A century ago, even rich countries lost ten times as many.
# **Which of those shapes belong to infancy, and which to the recent United States?**

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Death rates against age on log axes, for one country in three years far apart. The later the year, the lower the curve. Each curve drops steeply after the first week and then more gently. Fitted sums follow the points more closely than fitted products."}} tags=["hide-input"]
years = q0.reset_index().groupby("country", observed=True)["year"]
longest = (years.max() - years.min()).idxmax()
fig, ax = plt.subplots()
for year in years.get_group(longest).quantile([0, 0.5, 1], interpolation="nearest"):
    rows = infants.query("country == @longest and year == @year")
    ax.plot(middle, 1e5 * rows["deaths"] / rows["exposure"], "o", color="0.4", mfc="none")
    for law, style in {SUM: "C0-", PRODUCT: "C1--"}.items():
        hazard = np.diff(ic.fit_hazard(rows, law).cumulative_hazard(edges)) / np.diff(edges)
        ax.plot(middle, 1e5 * hazard, style)
    ax.text(400, 1e5 * hazard[-1], str(year), color="0.4", va="center")
ax.text(0.05, 0.14, "Sum", color="C0", transform=ax.transAxes)
ax.text(0.05, 0.06, "Product (dashed)", color="C1", transform=ax.transAxes)
ax.set(xscale="log", yscale="log", xlabel="Age in days", ylabel="Deaths per 100,000 days lived")
ax.set(xlim=(3, 650), xticks=[7, 28, 91, 365], xticklabels=[7, 28, 91, 365])
ax.yaxis.set_major_formatter("{x:g}")
ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-elsewhere-opening)=
# **Fig. 9.1** The first, middle and last life tables of the series that spans the most years
# (country code {eval}`str(longest)`). Circles are death rates, where not zero, and the lines join
# each law's averages over the same age groups.

# %% [markdown]
# In [Fig. 9.1](#fig-elsewhere-opening) the level falls a long way, and the curve changes its shape as
# it falls. This chapter tries the book's laws on {eval}`f"{len(q0):,}"` such tables, sets them
# against the model that demographers use for this purpose, and looks for the birth hump in a second
# country. All of these places, the US among them, register their deaths, and nearly all are now
# rich.
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - tell a law that fits from a law that predicts, by holding out ages;
# - estimate a model life table, and predict a whole curve from one or two numbers;
# - compare methods on equal inputs, with countries held out;
# - measure how much of a result rests on assumptions about coarse ages.
#
# **You need** the laws of [chapter 2](02_hazard_family.py), the hump of
# [chapter 4](04_birth_hump.py) and the graduation of [chapter 7](07_your_own_data.py).
#
# **Allow** about 45 minutes, and another 80 for all six exercises.
# ```
#
# ## The sum and the product, in every table
#
# The Under-5 Mortality Database ([Guillot et al., 2022](references.bib#guillot2022)) cuts the first
# year into four weeks and eleven months. We fit two laws to each table for both sexes: the
# *product*, $a\,(x+c)^{-p}\,e^{-bx}$, and the *sum*, $a_1 (x+c)^{-p} + a_2\,e^{-bx}$. In the pooled
# US table the sum did far better.

# %%
products = ic.fit_hazard(infants, PRODUCT)
sums = ic.fit_hazard(infants, SUM)
closer = sums.deviance < products.deviance

# %% [markdown]
# The sum is closer in {eval}`f"{closer.mean():.1%}"` of the tables. That looks decisive, but the
# sum has five parameters to the product's four, and there are only 15 points. Nor can we charge for
# the extra one with the AIC. The database gives rates without counts, so each table is scaled to
# 100,000 births, and its deviance is only a measure of distance.
#
# What would we have seen if the product were the true law? Take every twentieth table, draw its
# deaths afresh from its fitted product, and run the same contest.

# %%
made_up = infants[infants.groupby(KEY, observed=True).ngroup() % 20 == 0]
made_up = made_up.drop(columns=["at_risk", "censored"])
true_rates = np.diff(ic.fit_hazard(made_up, PRODUCT).cumulative_hazard(edges)) / np.diff(edges)
made_up["deaths"] = np.random.default_rng(1).poisson(true_rates.ravel() * made_up["exposure"])
gain = ic.fit_hazard(made_up, PRODUCT).deviance - ic.fit_hazard(made_up, SUM).deviance

# %% [markdown]
# The sum is now the wrong law, yet it is closer in {eval}`f"{(gain > 0).mean():.0%}"` of these
# tables. So counting the closer fits tells us almost nothing. The size of the lead says more: its
# median is {eval}`f"{gain.median():.1f}"` here, and
# {eval}`f"{(products.deviance - sums.deviance).median():.1f}"` in the national tables. But that
# rests on the 100,000 births, since a smaller country has more noise for a law to follow.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-elsewhere-closer",
    "Law A fits a thousand tables more closely than law B, which has one parameter fewer. "
    "What follows?",
    {
        "Little: A might do so even if B were true.": "A spare parameter follows the noise in "
        "every table. Score both laws on ages that neither has seen.",
        "A is right: a thousand wins cannot be luck.": "They are not luck, but A has the same "
        "head start in each table. More tables do not remove it.",
        "A may be wrong too, but will predict new ages better.": "A law that bends to the noise can fit "
        "better and predict worse.",
    },
)

# %% [markdown]
# ### Hold out some ages
#
# A fairer test hides some age groups, fits the rest, and scores the hidden ones. To save time we
# use every fifth table. The shifted power, with three parameters, joins as a simple rival.

# %%
fifth = infants[infants.groupby(KEY, observed=True).ngroup() % 5 == 0]


def hidden_deviance(law, hidden):
    """Fit without the groups that start at these ages, and score each of them."""
    fits = ic.fit_hazard(fifth[~fifth["age"].isin(hidden)], law)
    rates = np.diff(fits.cumulative_hazard(edges)) / np.diff(edges)
    expected = rates * exposure[::5]
    return 2 * kl_div(deaths[::5], expected)[hidden]


# %% [markdown]
# First we fill gaps. Three rounds each hide every third group, so that all but the first and the
# last are hidden once. Then we extrapolate, by hiding the last three months.

# %%
laws = {"Power": "shifted-power", "Product": PRODUCT, "Sum": SUM}
rounds = [edges[first:14:3] for first in (1, 2, 3)]
gaps = {
    name: pd.concat([hidden_deviance(law, ages) for ages in rounds], axis=1).sort_index(axis=1)
    for name, law in laws.items()
}
ends = {name: hidden_deviance(law, edges[12:15]) for name, law in laws.items()}

# %% [markdown]
# Both jobs can be done with no law at all, by a straight line on log axes. For a gap, the line joins
# its neighbours. For the last three months, it is fitted to the six before.

# %%
x, y = np.log(middle), np.log(deaths.clip(lower=0.5) / exposure)[::5].to_numpy()


def line_deviance(log_rates, hidden):
    return 2 * kl_div(deaths[::5], np.exp(log_rates) * exposure[::5])[hidden]


def joined(hidden):
    kept = ~deaths.columns.isin(hidden)
    return line_deviance([np.interp(x, x[kept], row[kept]) for row in y], hidden)


gaps["Line"] = pd.concat(map(joined, rounds), axis=1).sort_index(axis=1)
slope, intercept = np.polyfit(x[6:12], y[:, 6:12].T, 1)
ends["Line"] = line_deviance(intercept[:, None] + slope[:, None] * x, edges[12:15])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
by_age = pd.concat(gaps)
trials = {
    "All the gaps": by_age,
    "Gap in week 2": by_age[[7]],
    "Gaps in weeks 3-4": by_age[[14, 21]],
    "Gaps in months 2-11": by_age.loc[:, 28:],
    "The last three months": pd.concat(ends),
}
scores = {trial: each.sum(axis=1, skipna=False).unstack(0) for trial, each in trials.items()}
held = pd.DataFrame({trial: score[list(gaps)].median() for trial, score in scores.items()}).T
for name, rival in {"Sum beats product, %": "Product", "Sum beats line, %": "Line"}.items():
    held[name] = [100 * (score["Sum"] < score[rival]).mean() for score in scores.values()]
plots.show_table(held, f"Median deviance at hidden ages, in {len(q0[::5])} tables", "{:.1f}")
won, won_line = held.iloc[:, -2:].map("{:.0f}%".format).to_numpy().T.tolist()
last = scores["The last three months"]

# %% [markdown]
# Over all the gaps, the sum beats the product in {eval}`won[0]` of the tables: {eval}`won[1]` in the
# second week, {eval}`won[2]` in weeks 3 and 4, and {eval}`won[3]` in the months. With no count for
# the first day, a few points must fix the steepest part of the curve, and a flexible law can bend
# through them in more than one way.
#
# In the last three months the sum wins {eval}`won[4]`. A median can hide a disaster, though: the sum
# exceeds the product's worst miss in {eval}`int((last["Sum"] > last["Product"].max()).sum())` of these
# tables. And it beats the straight line in only {eval}`won_line[4]` there, and in {eval}`won_line[0]`
# over the gaps. A law sums up a curve in a few numbers, but we do not need one to guess a missing age.
#
# ### How the shape moves
#
# In chapter 2 the product's $b$ was positive, so its exponential fell with age. We can follow
# $b$ as mortality falls, beside a measure of shape that needs no law.

# %%
neonatal = deaths.loc[:, :27].sum(axis=1) / deaths.sum(axis=1)
b = products.params["b"]

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two scatter plots against infant mortality, which falls from left to right. Above, the neonatal share of deaths is lowest where mortality is highest. Below, the product's b is scattered on both sides of zero. A black line joins the medians."}} tags=["hide-input"]
fig, axes = plt.subplots(2, sharex=True, figsize=(6, 5.6))
tenth = pd.qcut(q0, 10, labels=False)
for ax, values in zip(axes, [100 * neonatal, 1000 * b], strict=True):
    ax.plot(1000 * q0, values, ".", color="C0", alpha=0.3, markersize=4)
    ax.plot(1000 * q0.groupby(tenth).median(), values.groupby(tenth).median(), color="black")
axes[0].set_ylabel("Deaths before day 28, %")
axes[0].tick_params(labelbottom=True)
axes[1].axhline(0, color="0.5", linewidth=0.8)
axes[1].set(xscale="log", xlabel="Infant deaths per 1,000 births, from high to low")
axes[1].set(ylim=(-6, 6), ylabel="Product's b, per 1,000 days")
axes[1].set_xticks([2, 5, 10, 20, 50, 100], [2, 5, 10, 20, 50, 100])
axes[1].minorticks_off()
axes[1].invert_xaxis()
plt.show()

# %% [markdown]
# (fig-elsewhere-shape)=
# **Fig. 9.2** The shape of infant mortality as its level falls, over a century. Each dot is a table,
# and the lines join the medians of ten equal groups. The lower panel leaves out
# {eval}`int((b.abs() > 0.006).sum())` more distant dots.

# %% [markdown]
# In [Fig. 9.2](#fig-elsewhere-shape) the first four weeks take a growing share of the deaths as
# mortality falls from its highest levels. In the original data the rise is not steady: the share
# peaks near 20 deaths per 1,000, dips near 10, and partly recovers.
#
# Where $b$ is negative, the product's exponential *rises* with age. That does not set other countries
# apart from the US: in the original data it is so in all of the US's own tables above 20 per 1,000.
# Does it mean that late infancy was different then? Not by itself, for one $b$ must serve the whole
# year. So we fit again without the first week, and also give chapter 2's table the same coarse ages,
# to see if they alone turn the sign.

# %%
later_b = ic.fit_hazard(fifth, PRODUCT, ages=(7, YEAR)).params["b"]
us_coarse = ic.life_table(daily, breaks=edges.round())
us_b = ic.fit_hazard(us_coarse, PRODUCT).params["b"]

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shape = neonatal.groupby(level, observed=True).median().to_frame("Neonatal share, median")
for name, each in {"Product's b < 0": b, "The same, from day 7": later_b}.items():
    shape[name] = (each < 0).groupby(level.loc[each.index], observed=True).mean()
plots.show_table(shape[::-1], "Shape by deaths per 1,000, and shares of tables", "{:.0%}")
rising = [f"{(each[q0.loc[each.index] > 0.02] < 0).mean():.0%}" for each in (b, later_b)]
share = shape["Neonatal share, median"].map("{:.0%}".format)

# %% [markdown]
# The coarse US table has $b$ = {eval}`f"{1000 * us_b:.1f}"` per 1,000 days. Above 20 deaths per
# 1,000, $b$ is negative in {eval}`rising[0]` of the tables, but in {eval}`rising[1]` once the first
# week is left out. The drop from the first week needs a steep power, and a rising exponential then
# holds the later curve up. So the product's $b$ is a poor measure of how risk falls in late
# infancy. Treat the sum's parameters with care too: many of its fits have a rival peak, as
# `sums.notes` reports.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-elsewhere-sign",
    "A product fitted to the whole first year has a negative b. What does that say about the "
    "death rate in late infancy?",
    {
        "The sign alone does not settle its direction.": "The power and the exponential share the "
        "work. A steep power suits the first week, and a negative b then offsets it later.",
        "It must rise with age in the last months.": "One factor rises, but the power still falls, "
        "and the hazard is the two multiplied together.",
        "It may be level, but it cannot fall.": "The fitted curve falls until the age "
        "-p/b - c, which often lies beyond the first birthday.",
    },
)

# %% [markdown]
# ## A model learned from the tables
#
# A law is a formula in age. A [model life table](glossary.md#terms) has no such formula: it learns
# from many populations what is usual at each age. [Guillot et al.
# (2022)](references.bib#guillot2022) predict $q(x)$, the probability of dying by age $x$, from the
# logarithm $h$ of the probability of dying by five:
#
# $$
# \ln q(x) = a_x + b_x h + c_x h^2 + v_x k.
# $$ (eq-under-five)
#
# The first three terms of {eq}`eq-under-five` are an ordinary regression, one for each of 22 ages.
# Here it is for day 28.

# %%
dying = tables.pivot(index=KEY, columns="age")["deaths"].cumsum(axis=1) / 100_000
q = dying.set_axis([*dying.columns[1:], 5 * YEAR], axis=1)
by_hand = np.polynomial.polynomial.polyfit(np.log(q[5 * YEAR]), np.log(q[28]), 2)
print("a = {:.4f}, b = {:.4f}, c = {:.4f}".format(*by_hand))

# %% [markdown]
# The last term is the main pattern in what those regressions miss, their first principal component.
# A population with a positive $k$ has later deaths than is usual at its level. The authors call the
# model *log-quadratic*. We say *the under-five model*, since chapter 3 has a law of that name.

# %%
model = ic.fit_under_five_model(tables)
plots.show_table(model.coefficients.loc[[7, 28, YEAR]], "Coefficients, by age in days", "{:.4f}")

# %% [markdown]
# One known number fixes the level, with $k = 0$. A second fixes $k$. With more, the first is matched
# and the rest are approached. Take three places that each lose 20 infants in 1,000, of whom 10, 13
# and 16 die in the first four weeks.

# %%
three = model.predict(q={YEAR: 0.020, 28: [0.010, 0.013, 0.016]})
plots.show_table(three.assign(a0_days=YEAR * three["a0"]), "Three places", "{:.3g}")

# %% [markdown]
# The same infant mortality goes with very different [mean ages at death](glossary.md#terms "a0").
# `model.probabilities(three["q5"], three["k"])` gives the three whole curves.
#
# ## Who wins where?
#
# [Romero-Prieto et al. (2024)](references.bib#romero-prieto2024) use this model to estimate the mean
# age, and score it on the tables from which it was learned. Our [replication
# record](replication.py) repeats that. Here we hold out each country in turn, keeping the
# overlapping German series together, and the British. Every method in a round gets the same inputs.
# As in chapter 7, the truth is the mean of a cubic through all 15 groups, and we measure each
# predicted curve in the same way.

# %%
country = q0.reset_index()["country"].str.replace(r"^(DEU|GBR).*", r"\1", regex=True).to_numpy()
INPUTS = {
    "q0": [YEAR],
    "q0, q5": [YEAR, 5 * YEAR],
    "q0, day 28": [YEAR, 28],
    "q0, days 7 and 28": [YEAR, 7, 28],
    "q0, month 3": [YEAR, YEAR / 4],
}


def mean_age(by_group):
    rows = by_group.clip(lower=0).stack().rename("deaths").reset_index()
    rows["width"] = np.tile(np.diff(edges), len(by_group))
    return ic.mean_age_at_death(rows, method="cubic")


def held_out_curves(name):
    own = country == name
    others = ic.fit_under_five_model(tables[np.repeat(~own, 22)])
    curves = {}
    for inputs, ages in INPUTS.items():
        found = others.predict(q={age: q.loc[own, age] for age in ages})
        curves[inputs] = others.probabilities(found["q5"], found["k"]).loc[:, :YEAR]
    return pd.concat(curves)


with warnings.catch_warnings():
    warnings.filterwarnings("ignore", ".*(lie beyond|negative deaths)")  # Score those too.
    curves = pd.concat(map(held_out_curves, np.unique(country)))
by_model = pd.DataFrame(np.diff(curves, prepend=0), curves.index, deaths.columns)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-elsewhere-inputs",
    "A model has one number for level and one for shape. It matches two known values exactly. "
    "What will a third, measured without error, do to its estimate of the mean age?",
    {
        "It may make it better or worse.": "Two numbers cannot match three values. To approach "
        "the third, the model gives up a match that may have mattered more.",
        "It will improve it, being more information.": "Only if the model is right, or flexible "
        "enough to use it. A wrong shape is pulled another way.",
        "It will leave it as it was.": "That would hold if the population followed the model "
        "exactly, so that the third value was already matched.",
    },
)

# %% [markdown]
# We score by the root mean square error (RMSE). The rivals are two rules of [chapter
# 5](05_average_age.py), the shifted power, which is the richest of our three laws that three groups
# can fix, and the graduation of chapter 7. With a break at day 28, graduation learns afresh without
# each country; with month 3 it is a plain cubic, and learns nothing. So we add a straight line,
# fitted to the other countries, from the share of deaths before the break to the mean age. The
# rules keep their published coefficients, which rest partly on these same countries.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
estimates = {(inputs, "Model"): mean_age(by_model.loc[inputs]) for inputs in INPUTS}
with warnings.catch_warnings():
    warnings.filterwarnings("ignore", ".*outside the range")
    for inputs, rule in {"q0": "Andreev-Kingkade", "q0, q5": "Alexander-Root"}.items():
        estimates[inputs, rule] = YEAR * ic.a0(rule.lower(), q0=q0, q5=q[5 * YEAR], sex="both")

coarse = {
    inputs: ic.life_table(infants, by=KEY, breaks=[0, *sorted(INPUTS[inputs])])
    for inputs in list(INPUTS)[2:]
}
left_out = country == np.unique(country)[:, None]
for inputs in "q0, day 28", "q0, days 7 and 28":
    estimates[inputs, "Graduation"] = pd.concat(
        ic.mean_age_at_death(
            coarse[inputs][own.repeat(len(INPUTS[inputs]))], reference=infants[~own.repeat(15)]
        )
        for own in left_out
    )
estimates["q0, month 3", "Graduation"] = ic.mean_age_at_death(coarse["q0, month 3"], method="cubic")
power = ic.fit_hazard(coarse["q0, days 7 and 28"], "shifted-power")
by_power = pd.DataFrame(-np.diff(power.survival(edges)), q0.index, deaths.columns)
estimates["q0, days 7 and 28", "Shifted power"] = mean_age(by_power)

truth = mean_age(deaths)
for inputs in "q0, day 28", "q0, month 3":
    early = q[INPUTS[inputs][1]] / q0
    estimates[inputs, "Straight line"] = guess = pd.Series(np.nan, q0.index)
    for own in left_out:
        guess[own] = np.polyval(np.polyfit(early[~own], truth[~own], 1), early[own])

errors = pd.DataFrame(estimates).loc[q0.index, list(INPUTS)].sub(truth, axis=0)
rmse = (errors**2).groupby(level, observed=True).mean().T ** 0.5
rmse.insert(0, "All", (errors**2).mean() ** 0.5)
plots.show_table(rmse, "Error of the mean age in days (RMSE), by deaths per 1,000", "{:.1f}")
miss = rmse["All"].map("{:.1f}".format)
by_country = (errors**2).groupby(country).mean()
leads = by_country.rsub(by_country.xs("Model", axis=1, level=1), level=0) < 0
ahead = leads.sum().map(lambda count: f"{count} of {len(leads)}")

spread = ic.graduate(coarse["q0, days 7 and 28"], edges, method="cubic")
by_cubic = spread.pivot(index=KEY, columns="age", values="deaths")
seen, *guesses = (
    each.div(each.sum(axis=1), axis=0)
    for each in (deaths, by_model.loc["q0, days 7 and 28"], by_power, by_cubic)
)
misplaced = [f"{(each - seen).abs().sum(axis=1).mean() / 2:.1%}" for each in guesses]

# %% [markdown]
# From $q_0$ alone the model misses by {eval}`miss["q0", "Model"]` days and the Andreev-Kingkade rule
# by {eval}`miss["q0", "Andreev-Kingkade"]`. The model is ahead in
# {eval}`ahead["q0", "Andreev-Kingkade"]` countries. In the original data the rule is the closer up
# to 50 deaths per 1,000, and far worse above. Adding under-five mortality makes the model *worse*,
# at {eval}`miss["q0, q5", "Model"]` days, for it must then take the whole shape of infancy from the
# deaths at ages one to four. They are a weak guide, but not a useless one: the Alexander-Root rule
# misses by {eval}`miss["q0, q5", "Alexander-Root"]`.
#
# One break within the first year helps more than any choice of method. With day 28, the model beats
# graduation in {eval}`ahead["q0, day 28", "Graduation"]` countries, and with month 3 in
# {eval}`ahead["q0, month 3", "Graduation"]`. That last lead comes mostly from having learned at
# all: the straight line misses by {eval}`miss["q0, month 3", "Straight line"]` days, and the model
# by {eval}`miss["q0, month 3", "Model"]`. A break at day 7 as well hardly helps graduation, and it
# harms the model, which has only two numbers to move: to approach day 7, it gives up its match at
# day 28. So if the mean age is what you want, do not give it day 7.
#
# The mean is only one feature of a curve. From the three groups, the model puts on average
# {eval}`misplaced[0]` of a table's deaths in the wrong one of the 15, the shifted power
# {eval}`misplaced[1]`, and graduation's cubic {eval}`misplaced[2]`.
#
# ## The birth hump in England and Wales
#
# The hump of chapter 4 needs fetal and infant deaths on one clock, which few offices publish. The
# Office for National Statistics comes close. For 2022 it gives births, stillbirths and infant deaths
# by week of gestation at birth. But age at death comes in three bands: `early` (the first week),
# `late` (to day 28) and `postneonatal`.

# %%
plots.show_table(england.query("37 <= week <= 40").set_index("week"), "Weeks 37 to 40", "{:,.0f}")

# %% [markdown]
# A child born in week 39 who died in the last band may have died in any week from 43 to 91. So we
# must assume. We graduate each week's deaths to days, spread the births evenly over their week, and
# add the two ages. Stillbirths stay in their week, and the open group "42 and over" counts as 42.


# %%
def weekly_table(method):
    bands = england.melt("week", ["early", "late", "postneonatal"], "age", "deaths")
    bands["width"] = bands["age"].map({"early": 7, "late": 21, "postneonatal": 337})
    bands["age"] = bands["age"].map({"early": 0, "late": 7, "postneonatal": 28})
    days = ic.graduate(bands, range(366), method=method)
    days = days.merge(pd.DataFrame({"born": (np.arange(14) + 0.5) / 14}), how="cross")
    week = days["week"] + days["born"] + (days["age"] + 0.5) / 7
    breaks = [0, *range(24, 77)]
    died = np.histogram(week, breaks, weights=days["deaths"] / 14)[0]
    died += np.histogram(england["week"], breaks, weights=england["stillbirths"])[0]
    at_risk = england[["births", "stillbirths"]].to_numpy().sum() - died.cumsum() + died
    return pd.DataFrame({"age": range(52), "width": 1, "deaths": died[1:], "at_risk": at_risk[1:]})


weekly = {
    "England and Wales, cubic": weekly_table("cubic"),
    "England and Wales, even": weekly_table("midpoint"),
    "US, 2014": us_weekly.query("cohort == 2014 and group == 'all'"),
}

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Weekly death rates on a log axis from week 24 to week 76. England and Wales and the US both show a hump near week 38. After week 44, the two versions of the English and Welsh curve part: one keeps falling and the other is nearly flat."}} tags=["hide-input"]
fig, ax = plt.subplots()
styles = zip(weekly.items(), ["C0-", "C1--", "k."], [0.84, 0.76, 0.92], strict=True)
for (name, table), style, height in styles:
    (line,) = ax.plot(24.5 + table["age"], 1e5 * table["deaths"] / table["at_risk"], style)
    ax.text(0.98, height, name, color=line.get_color(), ha="right", transform=ax.transAxes)
ax.set(yscale="log", xlabel="Week of gestation", ylabel="Deaths per 100,000 a week")
ax.set_yticks([1, 3, 10, 30], ["1", "3", "10", "30"])
ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-elsewhere-hump)=
# **Fig. 9.3** Fetal and infant deaths by week of gestation. The US rates (dots) come from ages in days.
# The two lines are the same counts for England and Wales, spread within their bands by a cubic, or
# evenly.

# %% [markdown]
# Around term the two lines of [Fig. 9.3](#fig-elsewhere-hump) agree, because stillbirths and early deaths
# are dated to a week or so. Later they part. An even spread is implausible, but it shows how little
# the counts say about the baseline from which the hump is measured. We fit chapter 4's four shapes to
# each table, and again from week 28, which leaves out the steep fall at the start.

# %%
shapes = list(product(["gompertz", "bent"], ["gaussian", "skewed"]))
humps = {
    (name, *shape): ic.fit_birth_hump(table, baseline=shape[0], hump=shape[1])
    for name, table in weekly.items()
    for shape in shapes
}
from_28 = {
    (name, *shape): ic.fit_birth_hump(weekly[name][4:], baseline=shape[0], hump=shape[1])
    for name, *shape in humps
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
hump = pd.DataFrame({"Peak, week": {key: 24 + fit.params["c"] for key, fit in humps.items()}})
hump["Deviance"] = [fit.deviance for fit in humps.values()]
for name, fits in {"Share, %": humps, "The same, from week 28": from_28}.items():
    hump[name] = [100 * fit.curves(52)["hump_share"].item() for fit in fits.values()]
plots.show_table(hump, "The hump, and its share of deaths in the year from week 24", "{:.1f}")
ours, theirs = hump[:8], hump[8:]
spans, spans_28 = (
    [f"{part[column].min():.0f}% to {part[column].max():.0f}%" for part in (ours, theirs)]
    for column in hump.columns[2:]
)
moves = [f"{np.ptp(ours['Share, %'].to_numpy().reshape(2, 4), axis).max():.0f}" for axis in (0, 1)]
peaks = [f"{part['Peak, week'].iloc[0]:.1f}" for part in (ours, theirs)]

# %% [markdown]
# With the plainest shape, the two countries look alike. But in the original data a bent baseline,
# which changes little in the US, fits England and Wales far better and enlarges the hump. The way of
# spreading the deaths moves the share by up to {eval}`moves[0]` points, and the choice of shape by up
# to {eval}`moves[1]`. Nor do these fits bound it. Fitted from week 28, the share runs from
# {eval}`spans_28[0]`, and in the US from {eval}`spans_28[1]`. In the original data the highest of
# those is hardly a birth hump: it has widened to the limit of the search, and taken the baseline's
# place.
#
# Since graduation has smoothed the counts, these deviances can rank the shapes but cannot test them.
# The table also describes one calendar year and not a cohort, and it omits the deaths without a
# usable week of gestation, about a tenth of the infant deaths.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-elsewhere-range",
    "Several shapes give the hump shares that lie far apart. What is the range from the lowest "
    "to the highest?",
    {
        "A record of the choices that we tried.": "Another shape, or another first week for the "
        "fit, can fall outside it. It shows how much the assumptions matter.",
        "An interval with 95% confidence.": "That would measure chance under one shape. These "
        "fits all use the same deaths.",
        "A pair of bounds on the true share.": "Nothing makes the true shape one of ours, and "
        "the counts do not say which deaths belong to the hump.",
    },
)

# %% [markdown]
# ## What we found
#
# - The sum fits {eval}`f"{closer.mean():.1%}"` of national tables more closely than the product, but
#   also {eval}`f"{(gain > 0).mean():.0%}"` of tables drawn from the product itself.
# - At hidden ages the sum beats the product in {eval}`won[0]` of tables when filling gaps, and in
#   {eval}`won[4]` when extrapolating to the last three months. It beats a straight line in only
#   {eval}`won_line[0]` and {eval}`won_line[4]`.
# - The median neonatal share of infant deaths is {eval}`share["Over 50"]` above 50 deaths per 1,000,
#   {eval}`share["20-50"]` from 20 to 50, and {eval}`share["Under 10"]` under 10. In the original
#   data it peaks near 20 and dips near 10.
# - Above 20 per 1,000, the product's exponential rises with age in {eval}`rising[0]` of tables, but
#   in {eval}`rising[1]` without the first week.
# - With countries held out, the under-five model misses the mean age at death by
#   {eval}`miss["q0", "Model"]` days from $q_0$ alone, and by {eval}`miss["q0, day 28", "Model"]` with
#   day 28, against graduation's {eval}`miss["q0, day 28", "Graduation"]`. It beats graduation with a
#   break at month 3, where a straight line does nearly as well. Adding day 7 to day 28 makes it worse.
# - England and Wales have a birth hump too. The plainest shape puts its peak at week
#   {eval}`peaks[0]`, against {eval}`peaks[1]` in the US. Its share of deaths runs from
#   {eval}`spans[0]` with the assumptions, where the US share runs from {eval}`spans[1]`. Fitted from
#   week 28, the two ranges are {eval}`spans_28[0]` and {eval}`spans_28[1]`.
#
# ### Where we differ from the papers
#
# We estimate the model from the same tables as its authors, and add the contest on held-out
# countries. The tables include no country of sub-Saharan Africa or south Asia, so nothing in this
# chapter tests the model, or the laws, where most infant deaths now happen.
#
# ## Exercises
#
# ```{exercise} One level, two shapes
# :label: elsewhere-shapes
# :enumerator: 9.1
#
# Two countries lose 30 children in 1,000 by age five. The first has $k = -0.5$ and the second
# $k = 0.5$. Guess which has the higher infant mortality, and which the higher mean age at infant
# death. Then give their infant deaths per 1,000 births, and the `a0` of `model.predict` in days,
# each to one decimal place.
# ```

# %% tags=["starter"]
per_1000 = [..., ...]
a0_days = [..., ...]
practice.check("elsewhere-shapes", [*per_1000, *a0_days], within=0.005)

# %% [markdown]
# ````{solution} elsewhere-shapes
# :class: dropdown
#
# ```python
# per_1000 = 1000 * model.probabilities(0.03, [-0.5, 0.5])[YEAR]
# a0_days = YEAR * model.predict(q={5 * YEAR: 0.03}, k=[-0.5, 0.5])["a0"]
# for k, infant, days in zip([-0.5, 0.5], per_1000, a0_days):
#     print(f"k = {k:+}: {infant:.1f} per 1,000, at a mean age of {days:.1f} days")
# practice.check("elsewhere-shapes", [*per_1000, *a0_days], within=0.005)
# ```
#
# A negative $k$ brings deaths forward. More of the 30 fall in infancy, and earlier within it, so the
# country with the higher infant mortality has the lower mean age.
# ````
#
# ```{exercise} Missing early deaths
# :label: elsewhere-missing
# :enumerator: 9.2
#
# Suppose that every register misses a quarter of its neonatal deaths. Subtract `q[28] / 4` from both
# `q[28]` and `q[5 * YEAR]`, and let `model` find $k$ from those two inputs, before and after. Give
# the median rise in $k$, and the number of tables whose new $k$ is above the highest of the old.
# Expect a warning about tables beyond the model's range.
# ```

# %% tags=["starter"]
median_rise = ...
too_high = ...
practice.check("elsewhere-missing", [median_rise, too_high], within=0.02)

# %% [markdown]
# ````{solution} elsewhere-missing
# :class: dropdown
#
# ```python
# lost = q[28] / 4
# with warnings.catch_warnings():
#     warnings.simplefilter("ignore", UserWarning)
#     old = model.predict(q={28: q[28], 5 * YEAR: q[5 * YEAR]})["k"]
#     new = model.predict(q={28: q[28] - lost, 5 * YEAR: q[5 * YEAR] - lost})["k"]
# median_rise, too_high = (new - old).median(), (new > old.max()).sum()
# print(f"k rises by {median_rise:.2f}, and {too_high} of {len(new):,} tables stand out")
# practice.check("elsewhere-missing", [median_rise, too_high], within=0.02)
# ```
#
# The loss raises $k$, but few tables leave the range. Populations vary so much that a register can
# lose many early deaths and still look ordinary.
# ````
#
# ```{exercise} Is the shape a country's own?
# :label: elsewhere-open
# :enumerator: 9.3
#
# Average $k$ by country, and by decade. Would you rather borrow a missing $k$ from a neighbour, or
# from the country's own past? What besides health could make $k$ differ?
# ```
#
# ````{solution} elsewhere-open
# :class: dropdown
#
# ```python
# with warnings.catch_warnings():
#     warnings.simplefilter("ignore", UserWarning)
#     k = model.predict(q={5 * YEAR: q[5 * YEAR], 28: q[28]})["k"].reset_index()
# for name, groups in {"country": k["country"], "decade": k["year"] // 10}.items():
#     means = k.groupby(groups, observed=True)["k"].transform("mean")
#     print(f"By {name}, k has an SD of {means.std():.2f} between groups,", end=" ")
#     print(f"and {(k['k'] - means).std():.2f} within")
# ```
#
# Much of the spread lies within countries, so a country's average over a century is a rough guide.
# Try its nearest years instead, and test your choice on years that you hold out.
#
# The last question has no settled answer. Rules for registering very early births as live or still
# move deaths into and out of the first week, and so change $k$ with no change in health.
# ````
#
# ```{exercise} Fill a gap by hand
# :label: elsewhere-gap
# :enumerator: 9.4
#
# In a made-up table, the death rate per 100,000 days lived is 90 at day 10, and 10 at day 90. A hidden
# group, centred on day 20, has 200,000 days lived and $D = 110$ deaths. Join the two rates by a
# straight line on log axes. Give the deaths $\mu$ that the line expects in the hidden group, and
# their deviance, $2\,[D \ln(D/\mu) - (D - \mu)]$.
# ```

# %% tags=["starter"]
mu = ...
gap_deviance = ...
practice.check("elsewhere-gap", [mu, gap_deviance], within=0.02)

# %% [markdown]
# ````{solution} elsewhere-gap
# :class: dropdown
#
# Nine times the age gives a ninth of the rate, so the line has slope $-1$, and twice the age gives
# half the rate. A line on ordinary axes would give a rate of 80, which is far too high.
#
# ```python
# mu = 45 / 100_000 * 200_000
# gap_deviance = 2 * (110 * np.log(110 / mu) - (110 - mu))
# print(f"{mu:.0f} deaths expected, and a deviance of {gap_deviance:.2f}")
# practice.check("elsewhere-gap", [mu, gap_deviance], within=0.02)
# ```
# ````
#
# ```{exercise} Is the dip in every country?
# :label: elsewhere-dip
# :enumerator: 9.5
#
# The line in [Fig. 9.2](#fig-elsewhere-shape) pools countries, so its dip might only show which of
# them have tables at each level. For each name in `country`, find the median of `neonatal` at 15 to
# 25 infant deaths per 1,000, and again at 7 to 12. Give the number of countries that have tables in
# both bands, and the number of those in which the share is lower in the second.
# ```

# %% tags=["starter"]
in_both = ...
dipping = ...
practice.check("elsewhere-dip", [in_both, dipping])

# %% [markdown]
# ````{solution} elsewhere-dip
# :class: dropdown
#
# ```python
# earlier, later = (
#     neonatal.where((1000 * q0).between(*band)).groupby(country).median()
#     for band in [(15, 25), (7, 12)]
# )
# change = (later - earlier).dropna()
# in_both, dipping = len(change), (change < 0).sum()
# print(f"The share falls in {dipping} of {in_both} countries. It rises in:")
# print(*change.index[change > 0])
# practice.check("elsewhere-dip", [in_both, dipping])
# ```
#
# In the original data the dip survives in most countries, so pooling did not make it. But it is no
# law of falling mortality, for some countries go the other way between these two bands.
# ````
#
# ```{exercise} Or is it only chance?
# :label: elsewhere-chance
# :enumerator: 9.6
#
# England and Wales have far fewer deaths than the US. Could that alone make the four shapes disagree
# about the hump's share? Draw a few tables with the US weekly rates and the English and Welsh numbers
# at risk, and fit the four shapes to each.
# ```
#
# ````{solution} elsewhere-chance
# :class: dropdown
#
# ```python
# small, us = weekly["England and Wales, cubic"], weekly["US, 2014"][:52]
# us_risk = (us["deaths"] / us["at_risk"]).to_numpy()
# rng = np.random.default_rng(1)
# for draw in range(3):
#     drawn = small.assign(deaths=rng.poisson(us_risk * small["at_risk"]))
#     drawn["at_risk"] = small["at_risk"][0] - drawn["deaths"].cumsum() + drawn["deaths"]
#     fits = [ic.fit_birth_hump(drawn, baseline=base, hump=bell) for base, bell in shapes]
#     print("Drawn:", *(f"{fit.curves(52)['hump_share'].item():.0%}" for fit in fits))
# print("England and Wales:", *(f"{value:.0f}%" for value in ours["Share, %"][:4]))
# ```
#
# Within each drawn table the shapes agree to a few points. In the original data they disagree far
# more for England and Wales, so its curve is not just a noisy copy of the US one. Three draws are a
# first look, and more would show how rare a wide range is.
# ````
