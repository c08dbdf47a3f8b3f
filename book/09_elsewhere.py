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

# %% tags=["hide-input"]
import warnings
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.special import kl_div

import infantcore as ic
from infantcore import plots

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
level = level.rename("Deaths per 1,000")

# %% [markdown]
# The laws of chapter 2 and the hump of chapter 4 were found in one country, at a time when more
# than 99 in 100 infants survived. A century ago, even rich countries lost ten times as many.
# **Which of those shapes belong to infancy, and which to the recent United States?**

# %% mystnb={"image": {"alt": "Death rates against age on log axes, for one country in three years far apart. The later the year, the lower the curve. Each curve drops steeply after the first week and then more gently. Fitted sums follow the points more closely than fitted products."}} tags=["hide-input"]
years = q0.reset_index().groupby("country", observed=True)["year"]
longest = (years.max() - years.min()).idxmax()
shown = years.get_group(longest).quantile([0, 0.5, 1], interpolation="nearest")
middle = (edges[:-1] + edges[1:]) / 2

fig, ax = plt.subplots()
for year in shown:
    rows = infants[(infants["country"] == longest) & (infants["year"] == year)]
    rates = 1e5 * rows["deaths"] / rows["exposure"]
    ax.plot(middle, rates, "o", color="0.4", markerfacecolor="none")
    for law, style in {SUM: "C0-", PRODUCT: "C1--"}.items():
        hazard = np.diff(ic.fit_hazard(rows, law).cumulative_hazard(edges)) / np.diff(edges)
        ax.plot(middle, 1e5 * hazard, style)
    ax.text(400, 1e5 * hazard[-1], str(year), color="0.4", va="center")
ax.text(0.05, 0.14, "Sum", color="C0", transform=ax.transAxes)
ax.text(0.05, 0.06, "Product (dashed)", color="C1", transform=ax.transAxes)
ax.set(xscale="log", yscale="log", xlim=(3, 650), xlabel="Age in days")
ax.set_ylabel("Deaths per 100,000 days lived")
ax.set_xticks([7, 28, 91, 365], ["7", "28", "91", "365"])
ax.yaxis.set_major_formatter("{x:g}")
ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-elsewhere-opening)=
# **Fig. 9.1** The first, middle and last life tables of the longest series (country code
# {eval}`str(longest)`). Circles are death rates, where not zero, and the
# lines join each law's averages over the same age groups.

# %% [markdown]
# In [Fig. 9.1](#fig-elsewhere-opening) the level falls a long way, and the curve changes its shape as
# it falls. This chapter tries the book's laws on {eval}`f"{len(q0):,}"` such tables, sets them
# against the model that demographers use for this purpose, and looks for the birth hump in a second
# country. All of these places register their deaths, and nearly all are now rich.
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
# **Allow** about 45 minutes, and another 45 for the exercises.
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

# %% tags=["remove-input"]
trials = {
    "All the gaps": gaps,
    "Gaps in weeks 2-4": {name: each.loc[:, :27] for name, each in gaps.items()},
    "Gaps in months 2-11": {name: each.loc[:, 28:] for name, each in gaps.items()},
    "The last three months": ends,
}
scores = {
    trial: pd.DataFrame({name: each.sum(axis=1, skipna=False) for name, each in parts.items()})
    for trial, parts in trials.items()
}
held = pd.DataFrame({trial: score.median() for trial, score in scores.items()}).T
wins = pd.Series({trial: (s["Sum"] < s["Product"]).mean() for trial, s in scores.items()})
held["Sum beats product, %"] = 100 * wins
plots.show_table(held, f"Median deviance at hidden ages, in {len(q0[::5])} tables", "{:.1f}")
won = wins.map("{:.0%}".format).tolist()
last = scores["The last three months"]
wild = int((last["Sum"] > last["Product"].max()).sum())

# %% [markdown]
# Over all the gaps, the sum beats the product in {eval}`won[0]` of the tables. It wins
# {eval}`won[1]` in the early weeks and {eval}`won[2]` in the months. With no count for the first
# day, a few points must fix the steepest part of the curve, and a flexible law can bend through
# them in more than one way. In the last three months the sum wins {eval}`won[3]`. A median can hide a
# disaster, though: the sum exceeds the product's worst miss in {eval}`wild` of these tables.
#
# ### How the shape moves
#
# In the US, the product's $b$ is positive: late in infancy, risk falls exponentially. We can follow
# $b$ as mortality falls, beside a measure of shape that needs no law.

# %%
neonatal = deaths.loc[:, :27].sum(axis=1) / deaths.sum(axis=1)
b = products.params["b"]

# %% mystnb={"image": {"alt": "Two scatter plots against infant mortality, which falls from left to right. Above, the neonatal share of deaths is lowest where mortality is highest. Below, the product's b is scattered on both sides of zero. A black line joins the medians."}} tags=["hide-input"]
fig, axes = plt.subplots(2, sharex=True, figsize=(6, 5.6))
tenth = pd.qcut(q0, 10, labels=False)
for ax, values in zip(axes, [100 * neonatal, 1000 * b], strict=True):
    ax.plot(1000 * q0, values, ".", color="C0", alpha=0.3, markersize=4)
    ax.plot(1000 * q0.groupby(tenth).median(), values.groupby(tenth).median(), color="black")
axes[0].set_ylabel("Deaths before day 28, %")
axes[1].axhline(0, color="0.5", linewidth=0.8)
axes[1].set(xscale="log", ylim=(-6, 6), ylabel="Product's b, per 1,000 days")
axes[1].set_xticks([2, 5, 10, 20, 50, 100], ["2", "5", "10", "20", "50", "100"])
axes[1].set_xlabel("Infant deaths per 1,000 births, from high to low")
axes[1].minorticks_off()
axes[1].invert_xaxis()
plt.show()

# %% [markdown]
# (fig-elsewhere-shape)=
# **Fig. 9.2** The shape of infant mortality as its level falls, over a century. Each dot is a table,
# and the lines join the medians of ten equal groups. The lower panel leaves out
# {eval}`int((b.abs() > 0.006).sum())` more distant dots.

# %% [markdown]
# Where $b$ is negative in [Fig. 9.2](#fig-elsewhere-shape), the product's exponential *rises* with age.
# Does that mean that late infancy is different there? Not by itself, for one $b$ must serve the
# whole year. So we fit again without the first week, and also give the US table the same coarse
# ages, to see if they alone turn the sign.

# %%
later_b = ic.fit_hazard(fifth, PRODUCT, ages=(7, YEAR)).params["b"]
us_coarse = ic.life_table(daily, breaks=edges.round())
us_b = ic.fit_hazard(us_coarse, PRODUCT).params["b"]

# %% tags=["remove-input"]
shape = pd.DataFrame(
    {
        "Neonatal share, median": neonatal.groupby(level, observed=True).median(),
        "Product's b < 0": (b < 0).groupby(level, observed=True).mean(),
        "The same, from day 7": (later_b < 0).groupby(level[::5], observed=True).mean(),
        "Sum's b < 0": (sums.params["b"] < 0).groupby(level, observed=True).mean(),
    }
)
plots.show_table(shape[::-1], "Shape by level of mortality, and shares of tables", "{:.0%}")
rising = [f"{(each[q0.loc[each.index] > 0.02] < 0).mean():.0%}" for each in (b, later_b)]
share = shape["Neonatal share, median"].map("{:.0%}".format)

# %% [markdown]
# The coarse US table has $b$ = {eval}`f"{1000 * us_b:.1f}"` per 1,000 days. Above 20 deaths per
# 1,000, $b$ is negative in {eval}`rising[0]` of the tables, but in {eval}`rising[1]` once the first
# week is left out. The drop from the first week needs a steep power, and a rising exponential then
# holds the later curve up. So the product's $b$ is a poor measure of how risk falls in late
# infancy. Treat the sum's parameters with care too: many of its fits have a rival peak, as
# `sums.notes` reports.
#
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
np.polynomial.polynomial.polyfit(np.log(q[5 * YEAR]), np.log(q[28]), 2).round(4)

# %% [markdown]
# The last term is the main pattern in what those regressions miss, their first principal component.
# A population with a positive $k$ has later deaths than is usual at its level. The authors call the
# model *log-quadratic*. We say *the under-five model*, since chapter 3 has a law of that name.

# %%
model = ic.fit_under_five_model(tables)
model.coefficients.loc[[7, 28, YEAR]].round(4)

# %% [markdown]
# One known number fixes the level, with $k = 0$. A second fixes $k$. With more, the first is matched
# and the rest are approached. Take three places that each lose 20 infants in 1,000, of whom 10, 13
# and 16 die in the first four weeks.

# %%
three = model.predict(q={YEAR: 0.020, 28: [0.010, 0.013, 0.016]})
three.assign(a0_days=YEAR * three["a0"]).round(3)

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

# %% [markdown]
# The rivals are two rules of [chapter 5](05_average_age.py), the shifted power, which is the richest
# of our three laws that three groups can fix, and the graduation of chapter 7. Graduation learns
# afresh without each country. The rules keep their published coefficients, which rest partly on
# these same countries.

# %% tags=["hide-input"]
estimates = {(inputs, "Model"): mean_age(by_model.loc[inputs]) for inputs in INPUTS}
with warnings.catch_warnings():
    warnings.filterwarnings("ignore", ".*outside the range")
    for inputs, rule in {"q0": "Andreev-Kingkade", "q0, q5": "Alexander-Root"}.items():
        estimates[inputs, rule] = YEAR * ic.a0(rule.lower(), q0=q0, q5=q[5 * YEAR], sex="both")

coarse = {
    inputs: ic.life_table(infants, by=KEY, breaks=[0, *sorted(INPUTS[inputs])])
    for inputs in list(INPUTS)[2:]
}
for inputs, table in coarse.items():
    estimates[inputs, "Graduation"] = pd.concat(
        ic.mean_age_at_death(
            table[np.repeat(country == name, len(INPUTS[inputs]))],
            reference=infants[np.repeat(country != name, 15)],
        )
        for name in np.unique(country)
    )
power = ic.fit_hazard(coarse["q0, days 7 and 28"], "shifted-power")
by_power = pd.DataFrame(-np.diff(power.survival(edges)), q0.index, deaths.columns)
estimates["q0, days 7 and 28", "Shifted power"] = mean_age(by_power)

errors = pd.DataFrame(estimates).loc[q0.index, list(INPUTS)].sub(mean_age(deaths), axis=0)
rmse = (errors**2).groupby(level, observed=True).mean().T ** 0.5
rmse.insert(0, "All", (errors**2).mean() ** 0.5)
rmse = rmse.rename_axis(index=["Inputs", "Method"], columns=None)
plots.show_table(
    rmse, "Error of the mean age in days (root mean square), by deaths per 1,000", "{:.1f}"
)

# %% tags=["remove-input"]
miss = rmse["All"].map("{:.1f}".format)
by_country = (errors**2).groupby(country).mean()
ahead = {
    inputs: f"{(by_country[inputs].idxmin(axis=1) == 'Model').sum()} of {len(by_country)}"
    for inputs in INPUTS
}


def misplaced(by_group):
    shares = [each.div(each.sum(axis=1), axis=0) for each in (by_group, deaths)]
    return (shares[0] - shares[1]).abs().sum(axis=1).mean() / 2


spread = ic.graduate(coarse["q0, days 7 and 28"], edges, method="cubic")
whole = {
    "model": misplaced(by_model.loc["q0, days 7 and 28"]),
    "power": misplaced(by_power),
    "cubic": misplaced(spread.pivot(index=KEY, columns="age", values="deaths")),
}

# %% [markdown]
# Read down the first column: what you know matters more than the method. From $q_0$ alone the model
# misses by {eval}`miss["q0", "Model"]` days, and beats the rule in {eval}`ahead["q0"]` countries.
# In the original data the rule is the closer up to 50 deaths per 1,000, and far worse above. Adding
# under-five mortality gives the model an error of {eval}`miss["q0, q5", "Model"]` days. It must then
# read the shape of infancy from the deaths at ages one to four, which are a poor guide to it.
#
# One break within the first year helps far more. With day 28, the model beats graduation in
# {eval}`ahead["q0, day 28"]` countries, and with month 3 in {eval}`ahead["q0, month 3"]`. A third
# input need not help the model, which has only two numbers to move: to approach day 7, it gives up
# its match at day 28.
#
# The mean is only one feature of a curve. From the three groups, the model puts on average
# {eval}`f"{whole['model']:.1%}"` of a table's deaths in the wrong one of the 15, the shifted power
# {eval}`f"{whole['power']:.1%}"`, and graduation's cubic {eval}`f"{whole['cubic']:.1%}"`.
#
# ## The birth hump in England and Wales
#
# The hump of chapter 4 needs fetal and infant deaths on one clock, which few offices publish. The
# Office for National Statistics comes close. For 2022 it gives births, stillbirths and infant deaths
# by week of gestation at birth. But age at death comes in three bands: `early` (the first week),
# `late` (to day 28) and `postneonatal`.

# %%
england.set_index("week").loc[37:40].astype(int)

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

# %% mystnb={"image": {"alt": "Weekly death rates on a log axis from week 24 to week 76. England and Wales and the US both show a hump near week 38. After week 44, the two versions of the English and Welsh curve part: one keeps falling and the other is nearly flat."}} tags=["hide-input"]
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
# each table.

# %%
shapes = list(product(["gompertz", "bent"], ["gaussian", "skewed"]))
humps = {
    (name, *shape): ic.fit_birth_hump(table, baseline=shape[0], hump=shape[1])
    for name, table in weekly.items()
    for shape in shapes
}

# %% tags=["remove-input"]
hump = pd.DataFrame(
    {
        "Peak, week": {key: 24 + fit.params["c"] for key, fit in humps.items()},
        "Share, %": {key: 100 * fit.curves(52)["hump_share"].item() for key, fit in humps.items()},
        "Deviance": {key: fit.deviance for key, fit in humps.items()},
    }
).rename_axis(["Table", "Baseline", "Hump"])
plots.show_table(
    hump, "The hump's peak, and its share of deaths in the year from week 24", "{:.1f}"
)
ours, theirs = hump[:8], hump[8:]
spans = [
    f"{part['Share, %'].min():.0f}% to {part['Share, %'].max():.0f}%" for part in (ours, theirs)
]
peaks = [f"{part['Peak, week'].iloc[0]:.1f}" for part in (ours, theirs)]

# %% [markdown]
# With the plainest shape, the two countries look alike. But in the original data a bent baseline,
# which changes little in the US, fits England and Wales far better and enlarges the hump. Since graduation
# has smoothed the counts, these deviances can rank the shapes but cannot test them. The table also
# describes one calendar year and not a cohort, and it omits the deaths without a usable week of
# gestation, about a tenth of the infant deaths.
#
# ## What we found
#
# - The sum fits {eval}`f"{closer.mean():.1%}"` of national tables more closely than the product. At
#   hidden ages it wins {eval}`won[0]` when filling gaps, and {eval}`won[3]` when extrapolating to
#   the last three months.
# - The median neonatal share of infant deaths is {eval}`share["Over 50"]` above 50 deaths per 1,000,
#   {eval}`share["20-50"]` from 20 to 50, and {eval}`share["Under 10"]` under 10.
# - Above 20 per 1,000, the product's exponential rises with age in {eval}`rising[0]` of tables, but
#   in {eval}`rising[1]` without the first week.
# - With countries held out, the under-five model misses the mean age at death by
#   {eval}`miss["q0", "Model"]` days from $q_0$ alone, and by {eval}`miss["q0, day 28", "Model"]` with
#   day 28, against graduation's {eval}`miss["q0, day 28", "Graduation"]`. In the original data it
#   beats graduation with a break at month 3, and loses with breaks at days 7 and 28.
# - England and Wales have a birth hump too. The plainest shape puts its peak at week
#   {eval}`peaks[0]`, against {eval}`peaks[1]` in the US. Its share of deaths runs from
#   {eval}`spans[0]` with the assumptions, where the US share runs from {eval}`spans[1]`.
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
# Two countries lose 30 children in 1,000 by age five. One has $k = -0.5$ and the other $k = 0.5$.
# Which has the higher infant mortality, and which the higher mean age at infant death? Check.
# ```
#
# ````{solution} elsewhere-shapes
# :class: dropdown
#
# ```python
# print(1000 * model.probabilities(0.03, [-0.5, 0.5])[[28, YEAR]].round(4))
# print(YEAR * model.predict(q={5 * YEAR: 0.03}, k=[-0.5, 0.5])["a0"])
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
# Remove a quarter of every table's neonatal deaths, and estimate $k$ from day 28 and age five. How
# many tables does that push above the range of the true ones?
# ```
#
# ````{solution} elsewhere-missing
# :class: dropdown
#
# ```python
# lost = q[28] / 4
# with warnings.catch_warnings():
#     warnings.simplefilter("ignore", UserWarning)
#     true = model.predict(q={28: q[28], 5 * YEAR: q[5 * YEAR]})["k"]
#     seen = model.predict(q={28: q[28] - lost, 5 * YEAR: q[5 * YEAR] - lost})["k"]
# print(f"{(seen - true).median():.2f}, {(seen > true.max()).mean():.0%}")
# ```
#
# Every $k$ rises, but few leave the range. Real populations vary so much that a register can lose
# many early deaths and still look ordinary.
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
# print(k.groupby("country", observed=True)["k"].agg(["mean", "std"]).round(2))
# print(k.groupby(k["year"] // 10 * 10)["k"].mean().round(2))
# ```
#
# Compare the spread within a country with that between countries, and test your choice on years that
# you hold out. The last question has no settled answer. Rules for registering very early births as
# live or still move deaths into and out of the first week, and so change $k$ with no change in health.
# ````
