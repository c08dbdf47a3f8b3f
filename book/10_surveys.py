# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (surveys)=
# # Where deaths are not registered

# %% tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import infantcore as ic
from infantcore import plots

births = ic.datasets.load("dhs-model")
countries = ic.datasets.load("under-five")
plots.begin(births, countries)

PRODUCT, SUM = "power-exponential", "power-plus-exponential"
warnings.filterwarnings("ignore", "The data do not settle")  # Of the sum; the text explains.

# %% [markdown]
# Most infant deaths happen where no office records them. What we know comes from surveys, in which
# a sample of women list each child they have borne, and the age at which any died. **How far can
# such a [birth history](glossary.md#terms) be trusted?**

# %% mystnb={"image": {"alt": "Bars of deaths by reported month of age, from 1 to 23. They fall with age, but the bar at 12 months is several times as high as its neighbours."}} tags=["hide-input"]
reported = births["death_age"].value_counts().reindex(range(1, 24), fill_value=0)
_, ax = plt.subplots()
ax.bar(reported.index, reported, color=np.where(reported.index == 12, "C1", "C0"))
ax.set(xlabel="Reported age at death (completed months)", ylabel="Deaths", xticks=[1, 6, 12, 18])
plt.show()

# %% [markdown]
# (fig-survey-heap)=
# **Fig. 10.1** Deaths at 1 to 23 months in the model birth history, before weighting. The heap at
# 12 months lies just outside infancy, which ends with month 11.

# %% [markdown]
# The heap in [Fig. 10.1](#fig-survey-heap) comes from answers such as "about a year". Some of those
# children may have died as infants. Other deaths are never mentioned, and the women are only a
# sample. We take these three doubts in turn, with the practice file of the Demographic and Health
# Surveys (DHS). **These model data describe no real country.**
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - compute a survey's mortality rates and their errors, first by hand;
# - fit a law to a birth history, and derive $a_0$ from it;
# - measure the harm done by ignoring the design, by heaping and by missing deaths.
#
# **You need** the life tables of [chapter 1](01_ontogenescence.py) and the laws of
# [chapter 2](02_hazard_family.py).
#
# **Allow** about 40 minutes, and another 45 for the exercises.
# ```
#
# ## One segment, by hand
#
# A birth history has a row for each child. For a real survey, `ic.read_birth_history(path)` gives
# the same five columns as these.

# %%
births.loc[:, :"cluster"].groupby(births["death_age"].isna()).head(2)

# %% [markdown]
# Dates are *century months*, in which January 1900 is 1. The age at death is in completed months,
# and is missing (`NaN`) for a living child. A survey first draws *clusters* of neighbouring
# households, and then households within them. Some are drawn more readily than others, so each
# child has a *weight*, in proportion to the number of children for whom it stands.
#
# The births span decades, so a survey reports on a *window* of time, here the 60 months before each
# interview. It also cuts age into *segments*, at 1, 3, 6, 12, 24, 36, 48 and 60 months. Take the
# segment from 6 to 12 months. Which children passed through it during the window?

# %% mystnb={"image": {"alt": "Age against time, with the five-year window shaded. Children's lives run up and to the right. Between ages 6 and 12 months they form three slanted bands: a wide one inside the window, and a narrow one at each end that the window's edge cuts in half."}} tags=["hide-input"]
_, ax = plt.subplots(figsize=(6, 3.2))
ax.axvspan(60, 0, color="0.5", alpha=0.15, linewidth=0)
for name, old, young in ("Oldest", 72, 66), ("Inside", 66, 12), ("Youngest", 12, 6):
    colour = "C0" if name == "Inside" else "C1"
    ax.fill([old - 6, young - 6, young - 12, old - 12], [6, 6, 12, 12], colour, alpha=0.6)
    ax.plot([[old, young], [old - 12, young - 12]], [0, 12], color="0.4", linewidth=0.7)
    ax.text((old + young) / 2 - 11, 12.4, name, color=colour, ha="center")
ax.text(30, 15.3, "The window", ha="center")
ax.set(xlim=(75, -10), ylim=(0, 17), xticks=range(0, 73, 12), yticks=[0, 6, 12])
ax.set(xlabel="Months before the interview", ylabel="Age (months)")
ax.grid(False)
plt.show()

# %% [markdown]
# (fig-survey-window)=
# **Fig. 10.2** Three groups of children pass through the segment from 6 to 12 months. Each life
# starts on the bottom axis and runs up to the right, parallel to the thin lines.

# %% [markdown]
# In [Fig. 10.2](#fig-survey-window), most children cross the whole segment inside the window. The
# oldest and the youngest spend half of it there, on average. So the probability of dying in the
# segment is ([Rutstein and Rojas, 2006](references.bib#rutstein2006))
#
# $$
# q = \frac{\frac12 D_\text{old} + D_\text{in} + D_\text{young}}
#          {\frac12 R_\text{old} + R_\text{in} + \frac12 R_\text{young}},
# $$ (eq-survey-segment)
#
# where $R$ sums the weights of a group's children who did not die before the segment, and $D$ those
# of the children who died in it. Why is $D_\text{young}$ not halved? The half of those deaths that
# falls outside the window has not happened yet, so nobody reports it. For an earlier window, it is
# halved too.

# %%
ago = births["interview"] - births["birth"]
oldest, inside, youngest = ago.between(67, 72), ago.between(13, 66), ago.between(7, 12)
died, reached = births["death_age"].between(6, 11), ~(births["death_age"] < 6)
deaths = births["weight"] * died * (oldest / 2 + inside + youngest)
at_risk = births["weight"] * reached * (oldest / 2 + inside + youngest / 2)
q = deaths.sum() / at_risk.sum()

# %% [markdown]
# So {eq}`eq-survey-segment` gives {eval}`f"{deaths.sum():.1f}"` deaths among
# {eval}`f"{at_risk.sum():,.1f}"` children, or {eval}`f"{1000 * q:.1f}"` per 1,000.
#
# ### Its standard error
#
# Neighbours share their water, their clinic and their epidemics, so a second child from one cluster
# tells us less than a child from a new one. The *jackknife* allows for that. It leaves out each of
# the $K$ clusters in turn, and sees how far the estimate moves. With $q_{(k)}$ the estimate without
# cluster $k$, the variance is
#
# $$
# \sigma^2 = \frac{K-1}{K} \sum_{k=1}^{K} \left(q_{(k)} - q\right)^2.
# $$ (eq-jackknife)
#
# We add the squares in {eq}`eq-jackknife`, and do not average them, because each estimate shares
# nearly all its data with the others and so moves very little. Nor need we start afresh $K$ times:
# we take each cluster's sums from the totals.

# %%
D, R = deaths.groupby(births["cluster"]).sum(), at_risk.groupby(births["cluster"]).sum()
left_out, K = (D.sum() - D) / (R.sum() - R), len(D)
se = np.sqrt((K - 1) / K * ((left_out - q) ** 2).sum())

# %% [markdown]
# Over {eval}`K` clusters, the standard error is {eval}`f"{1000 * se:.1f}"` per 1,000. The formula for
# independent children, $\sqrt{q (1 - q) / R}$, gives
# {eval}`f"{1000 * np.sqrt(q * (1 - q) / R.sum()):.1f}"`.
#
# ### Five rates in three windows
#
# To survive infancy is to survive its four segments, so infant mortality is
# $1 - (1 - q_1)(1 - q_2)(1 - q_3)(1 - q_4)$. This is the *cohort estimator*, which DHS reports print.
# *Neonatal* here means the first month, and *post-neonatal* is infant less neonatal. *Child*
# mortality is that from age one to five, among those who reach one.

# %%
rates = ic.survey_rates(births).set_index(["period", "indicator"])

# %% tags=["remove-input"]
cells = (1000 * rates).apply(lambda row: "{:.1f} ({:.1f})".format(*row), axis=1)
wide = cells.unstack("period", sort=False).rename(index=str.capitalize)
caption = "Deaths per 1,000 (standard error), by years before the interview"
plots.show_table(wide.rename_axis(index=None, columns=None), caption)
infant = (1000 * rates.xs("infant", level="indicator")["estimate"]).map("{:.1f}".format)
by_exposure = f"{1000 * ic.survey_rates(births, (0, 5), method='exposure')['estimate'][2]:.1f}"

# %% [markdown]
# Infant mortality has fallen so far that an average over all births would describe neither the
# first window nor the last. In a real survey, trust the earlier windows less: they rest on longer
# memories, and on mothers who were young then and are alive now. With `method="exposure"`, deaths
# are divided by time lived, as elsewhere in this book, and the latest rate is {eval}`by_exposure`.
#
# ## A life table, a law and $a_0$
#
# `ic.survey_life_table` puts one window into the book's standard table. But the methods that read
# that table take deaths to be independent. So we fit laws with `ic.fit_survey`, whose limits come
# from the spread between clusters. It treats months 6 to 18 as one segment. An age misreported
# within that span then does no harm, and the law decides how many of those deaths came in infancy.
# We try chapter 2's *product* of a power and an exponential, and their *sum*.

# %%
table = ic.survey_life_table(births, months=[*range(12), 12, 13, 19, 24, 36, 48, 60])
fits = {"Product": ic.fit_survey(births, PRODUCT), "Sum": ic.fit_survey(births, SUM)}

# %% mystnb={"image": {"alt": "Death rates by age on a log axis, as grey steps, fall from birth to five years. The step at 12 months stands well above two fitted curves. The product falls smoothly; the sum drops at once and then follows a straight line."}} tags=["hide-input"]
edges, days = np.append(table["age"], 1825), np.linspace(8, 1825, 600)
_, ax = plt.subplots()
ax.stairs(1e5 * table["deaths"] / table["exposure"], edges * 12 / 365, baseline=None, color="0.45")
for (name, fit), style, side in zip(fits.items(), ["C1--", "C0-"], [4, -4], strict=True):
    (line,) = ax.plot(days * 12 / 365, 1e5 * fit.hazard(days), style)
    plots.label_line(line, name, 54, (side, side * 2))
ax.set(yscale="log", xlabel="Age (months)", ylabel="Deaths per 100,000 days lived")
ax.set(xticks=range(0, 61, 12), xlim=(-1, 64))
ax.set_yticks([1, 3, 10, 30, 100], ["1", "3", "10", "30", "100"])
ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-survey-law)=
# **Fig. 10.3** The life table of the last five years, in grey steps, and two laws fitted with months
# 6 to 18 pooled.

# %% tags=["remove-input"]
shown = {"infant": ("Infant deaths per 1,000", 1000), "a0_days": ("Mean age at death, days", 1)}
laws = pd.DataFrame({"Deviance": {name: fit.deviance for name, fit in fits.items()}})
for row, (title, scale) in shown.items():
    limits = [scale * fit.summary().loc[row] for fit in fits.values()]
    laws[title] = ["{:.1f} ({:.0f}-{:.0f})".format(*each) for each in limits]
plots.show_table(laws, "Infancy by two laws, with 95% limits", "{:.0f}")
by_law = {name: f"{1000 * (1 - fit.survival(365)):.1f}" for name, fit in fits.items()}

# %% [markdown]
# Both laws in [Fig. 10.3](#fig-survey-law) pass under the heap, and the sum has the lower deviance.
# Neither follows every step. In the original data the deep trough before 24 months suggests more
# rounding, to "two years", which our pool does not cover.
#
# The limits allow for the design, but not for the choice of law. Ages in months also hide the first
# days, so the offset $c$ is held at one day, and the fit warns that it cannot settle the sum's
# power. The mean age at death, [$a_0$](glossary.md#terms "a0"), thus rests on an assumed shape within
# the first month. Exercise 10.2 tries other laws.
#
# ## What ignoring the design does
#
# To measure an error we must know the truth. So we take the fitted product as true, and simulate
# 400 surveys, each of 200 clusters of 60 births. Neighbours' risks are alike, and the clusters'
# weights differ. We analyse each survey as it was drawn, and again as if every child had been drawn
# alone and with equal chance.

# %%
law = fits["Product"].law
truth, covered = 1 - law.survival(365), []
for seed in range(400):
    survey = ic.simulate_survey(law, 200, 60, years=10, seed=seed)
    simple = survey.assign(weight=1.0, cluster=survey.index)
    found = [ic.survey_rates(each, years=(0, 5)).loc[2] for each in (survey, simple)]  # 2: infant
    covered.append([row["lower"] < truth < row["upper"] for row in found])
with_design, without = (f"{share:.0%}" for share in np.mean(covered, axis=0))

# %% [markdown]
# The 95% limits for infant mortality cover the truth in {eval}`with_design` of the surveys with the
# design, and in {eval}`without` without it. Chance can move either share by two or three points. The
# shortfall depends on how alike we make the neighbours, and vanishes if they are not alike at all.
# Even the jackknife covers too seldom in small samples, so `survey_rates` and `fit_survey` warn
# below 100 deaths or 200 clusters.
#
# ## What heaping does
#
# Now let a quarter of the deaths at 6 to 18 months be reported at 12, which makes a heap about as
# large as that of [Fig. 10.1](#fig-survey-heap). A survey of a million births shows the bias with
# little noise. We do not know which law is true, so we try each of our two as the truth.

# %%
plain = {"years": 10, "correlation": 0, "weight_spread": 0, "seed": 1}
rivals = {"Product": PRODUCT, "Sum": SUM, "Shifted power": "shifted-power", "Gompertz": "gompertz"}


def errors(true_law, heaping):
    survey = ic.simulate_survey(true_law, 1000, 1000, heaping=heaping, **plain)
    found = {"Cohort estimator": ic.survey_rates(survey, years=(0, 5))["estimate"][2]}
    for name, rival in rivals.items():
        found[name] = 1 - ic.fit_survey(survey, rival).survival(365)
    return pd.Series(found) / (1 - true_law.survival(365)) - 1


heaped = pd.DataFrame({name: errors(fit.law, 0.25) for name, fit in fits.items()})
clean = pd.DataFrame({name: errors(fit.law, 0) for name, fit in fits.items()})

# %% mystnb={"image": {"alt": "Two panels of errors in infant mortality, one for each true law. In both, heaping moves the cohort estimator from slightly above zero to well below it, and does not move the laws. The true law lies near zero, but some wrong laws are as far off as the cohort estimator."}} tags=["hide-input"]
fig, axes = plt.subplots(2, sharex=True, figsize=(6, 5))
for ax, name in zip(axes, fits, strict=True):
    ax.axvline(0, color="0.5", linewidth=0.8)
    ax.plot(100 * clean[name], clean.index, "C0o", markersize=10, markerfacecolor="none")
    ax.plot(100 * heaped[name], heaped.index, "C1o", markersize=5)
    ax.set(title=f"If the {name.lower()} is true", ylim=(4.6, -1.4))
for text, colour, values in ("Heap", "C1", heaped), ("No heap", "C0", clean):
    axes[0].text(100 * values.iloc[0, 0], -0.5, text, color=colour, ha="center")
axes[1].set_xlabel("Error in infant mortality, %")
plt.show()
bias = heaped.map(lambda error: f"{abs(error):.1%}")

# %% [markdown]
# (fig-survey-bias)=
# **Fig. 10.4** The error of five estimates of infant mortality, with a heap (dots) and without
# (rings). The four laws pool months 6 to 18. Chance can move any of them by about one point.

# %% [markdown]
# In [Fig. 10.4](#fig-survey-bias) the cohort estimator starts a little high, since its halves are
# only approximate. The heap then takes from it the deaths that were moved past the first birthday.
# The laws do not notice the heap, and the true one is close. But a wrong law brings an error of its
# own, with or without a heap. The sum, which can bend the most, is close in both of these worlds.
#
# So should we raise the model data's {eval}`infant["0-4"]` per 1,000? The product says
# {eval}`by_law["Product"]` and the sum {eval}`by_law["Sum"]`, and the sum fits better. A heap alone
# does not show that infant deaths were lost. Ours draws on both sides of 12 months by construction.
# If mothers only round down, from the second year, there is nothing to repair (exercise 10.3).
#
# ## What missing deaths do
#
# A child who lived for an hour may never be mentioned, or may be counted as stillborn. We drop a
# quarter of the children who died in their first month.

# %%
whole = ic.simulate_survey(law, 1000, 300, **plain)
lost = whole[whole["death_age"] == 0].sample(frac=0.25, random_state=1).index
before, after = (ic.survey_rates(each, (0, 5))["estimate"] for each in (whole, whole.drop(lost)))
fall = (1 - after / before).map("{:.0%}".format)

# %% [markdown]
# Neonatal mortality falls by {eval}`fall[0]` and infant mortality by {eval}`fall[2]`, and no
# standard error shows it. Could we tell? The usual test asks whether neonatal mortality is too low
# for the mortality that follows it, judged by countries with good registers. We build a simple
# version from the national tables of [chapter 9](09_elsewhere.py). `early` is the log of the
# [cumulative hazard](glossary.md#terms) to day 28, and `later` that from day 28 to age five. We
# fit a parabola, and lower it until only 2.5% of the tables lie beneath. A table below that bar is
# flagged.

# %% tags=["hide-input"]
both = countries[countries["sex"] == "both"]
alive = both.pivot(index=["country", "year"], columns="age", values="at_risk")
at_five = both.groupby(["country", "year"], observed=True)["censored"].max()
early, later = np.log(np.log(alive[0] / alive[28])), np.log(np.log(alive[28] / at_five))
high = at_five / alive[0] < 0.95


# %%
def bar(early, later):
    usual = np.polyval(np.polyfit(later, early, 2), later)
    return usual + (early - usual).quantile(0.025)


def caught(early, later, kept):
    return (early + np.log(kept) < bar(early, later)).mean()


# %% mystnb={"image": {"alt": "Neonatal against later mortality in the national tables, on log axes. The complete tables form a wide rising band. Without a quarter of their neonatal deaths they form a slightly lower band that overlaps it. A line runs along the lower edge."}} tags=["hide-input"]
x, order = 1000 * np.exp(later), np.argsort(later.to_numpy())
_, ax = plt.subplots()
for text, kept, style, y in ("Complete", 1, "C0.", 0.93), ("A quarter lost", 0.75, "C1+", 0.85):
    ax.loglog(x, 1000 * kept * np.exp(early), style, markersize=4, alpha=0.5)
    ax.text(0.04, y, text, color=style[:2], transform=ax.transAxes)
(line,) = ax.plot(x.iloc[order], 1000 * np.exp(bar(early, later))[order], color="black")
plots.label_line(line, "Flagged below this line", x.median(), (4, -10))
ax.set(xlabel="Day 28 to age five, per 1,000", ylabel="First 28 days, per 1,000")
for axis in ax.xaxis, ax.yaxis:
    axis.set_major_formatter("{x:g}")
ax.minorticks_off()
plt.show()
quarter, half = (f"{caught(early, later, kept):.0%}" for kept in (0.75, 0.5))
among_high = f"{caught(early[high], later[high], 0.75):.0%}"

# %% [markdown]
# (fig-survey-missing)=
# **Fig. 10.5** Cumulative hazards in {eval}`f"{len(early):,}"` national tables, as they are (dots) and
# without a quarter of their neonatal deaths (crosses).

# %% [markdown]
# The test in [Fig. 10.5](#fig-survey-missing) catches {eval}`quarter` of the tables that lack a
# quarter of their neonatal deaths, and {eval}`half` of those that lack half. Real populations differ
# so much that a loss hides among them, even without a survey's sampling error. A bar drawn for the
# {eval}`int(high.sum())` tables with under-five mortality above 50 per 1,000 catches
# {eval}`among_high` of them, but those come from few countries. Nor does a flag prove a loss, since
# a population may truly differ from those with registers.
#
# ## What we found
#
# - In the model data, infant mortality is {eval}`infant["0-4"]` per 1,000 in the last five years,
#   well below the {eval}`infant["10-14"]` of ten years earlier.
# - In our simulated surveys, 95% limits cover the truth {eval}`with_design` of the time with the
#   design, and only {eval}`without` without it.
# - A heap drawn from both sides of 12 months makes the cohort estimator too low, by
#   {eval}`bias["Product"].iloc[0]` or {eval}`bias["Sum"].iloc[0]` in our two worlds. The true law,
#   with months 6 to 18 pooled, is within 2%. A wrong law can be as far off as the cohort estimator:
#   the product misses by {eval}`bias["Sum"]["Product"]` when the sum is true.
# - On the original national tables, the test for missing deaths passes most tables that lack a
#   quarter of their neonatal deaths.
#
# ### Where we differ from the survey reports
#
# Our rates and errors agree with those of the R packages DHS.rates and demogsurv on the original
# model data. We have no officially printed values for that file. Like those runs, our jackknife
# ignores the strata within which a survey draws its clusters, which tends to widen the limits. The
# laws, the pooling and the simulations are this book's. They show what each fault can do, and not
# how common it is in real surveys.
#
# ## Exercises
#
# ```{exercise} Town and country
# :label: survey-groups
# :enumerator: 10.1
#
# Compare urban and rural infant mortality over the last ten years. Why is there a warning?
# ```
#
# ````{solution} survey-groups
# :class: dropdown
#
# ```python
# with warnings.catch_warnings(record=True, action="always") as said:
#     places = ic.survey_rates(births, (0, 10), by="residence")
# print(places[places["indicator"] == "infant"], said[0].message)
# ```
#
# Each group holds only some of the clusters, so its standard error is itself uncertain.
# ````
#
# ```{exercise} Another law
# :label: survey-laws
# :enumerator: 10.2
#
# How far does $a_0$ move with the law? Compare that with the width of its limits.
# ```
#
# ````{solution} survey-laws
# :class: dropdown
#
# ```python
# for law in "power-exponential", "shifted-power", "gompertz":
#     other = ic.fit_survey(births, law)
#     print(law, round(other.deviance), other.summary().loc["a0_days"].round().tolist())
# ```
#
# The Gompertz law misses the first month, so its deviance and its $a_0$ are far too high. Its
# limits give no hint of that.
# ````
#
# ```{exercise} Rounding down
# :label: survey-rounding
# :enumerator: 10.3
#
# In `whole`, report every death at 12 to 23 months as 12. Which estimator suffers, and what would
# you pool? Could a real survey tell you which kind of heap it has?
# ```
#
# ````{solution} survey-rounding
# :class: dropdown
#
# ```python
# rounded = whole.assign(death_age=whole["death_age"].replace(list(range(13, 24)), 12))
# print(truth, before[2], ic.survey_rates(rounded, (0, 5))["estimate"][2])
# for pool in (6, 18), (6, 23):
#     print(pool, 1 - ic.fit_survey(rounded, pool=pool).survival(365))
# ```
#
# The cohort estimator does not move. The law needs a pool that spans all the misreported ages. A
# trough beside the heap hints at its source, but only if we assume a shape for the true curve.
# ````
