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

# %% jupyter={"source_hidden": true} tags=["hide-input"]
import warnings
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import infantcore as ic
from infantcore import plots, practice

births = ic.datasets.load("dhs-model")
countries = ic.datasets.load("under-five")
plots.begin(births, countries)

PRODUCT, SUM = "power-exponential", "power-plus-exponential"
warnings.filterwarnings("ignore", "The data do not settle")  # Of the sum; the text explains.

# %% [markdown]
# Most infant deaths happen where no office records them. What we know comes from surveys, in which
# a sample of women list each child they have borne, and the age at which any died. **How far can
# such a [birth history](glossary.md#terms) be trusted?**

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Bars of deaths by reported month of age, from 1 to 23. They fall with age, but the bar at 12 months is several times as high as its neighbours."}} tags=["hide-input"]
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
# **Allow** about 50 minutes, and another 85 for all six exercises.
# ```
#
# ## One segment, by hand
#
# A birth history has a row for each child. For a real survey, `ic.read_birth_history(path)` gives
# the same five columns as these.

# %%
four = births.loc[:, :"cluster"].groupby(births["death_age"].isna()).head(2)
plots.show_table(four.reset_index(drop=True), "Two children alive, and two who died", "{:.4g}")

# %% [markdown]
# Dates are *century months*, in which January 1900 is 1. The age at death is in completed months,
# and is missing for a living child. A survey first draws *clusters* of neighbouring
# households, and then households within them. Some are drawn more readily than others, so each
# child has a *weight*, in proportion to the number of children for whom it stands.
#
# The births span decades, so a survey reports on a *window* of time, here the 60 months before each
# interview. It also cuts age into *segments*, at 1, 3, 6, 12, 24, 36, 48 and 60 months. Take the
# segment from 6 to 12 months. Which children passed through it during the window?

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Age against time, with the five-year window shaded. Children's lives run up and to the right. Between ages 6 and 12 months they form three slanted bands: a wide one inside the window, and a narrow one at each end that the window's edge cuts in half."}} tags=["hide-input"]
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
# {eval}`f"{1000 * np.sqrt(q * (1 - q) / R.sum()):.1f}"`. It tends to be too small, since it ignores
# both the clusters and the unequal weights. Exercise 10.5 tells the two apart.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-survey-clusters",
    "Two surveys each record 10,000 births, one in 50 villages and one in 500. Villages differ in "
    "their mortality. Which estimate is the more precise?",
    {
        "The one from 500 villages.": (
            "Neighbours partly repeat each other's evidence, so a new village adds more than a "
            "new child."
        ),
        "Neither: they have as many births.": (
            "That holds only for children who are drawn independently."
        ),
        "The one from 50 villages.": (
            "It measures each village better, but leaves more to the luck of which were drawn."
        ),
    },
)

# %% [markdown]
# ### Five rates in three windows
#
# To survive infancy is to survive its four segments, so infant mortality is
# $1 - (1 - q_1)(1 - q_2)(1 - q_3)(1 - q_4)$. This is the *cohort estimator*, which DHS reports print.
# *Neonatal* here means the first month, and *post-neonatal* is infant less neonatal. *Child*
# mortality is that from age one to five, among those who reach one.

# %%
rates = ic.survey_rates(births).set_index(["period", "indicator"])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
cells = (1000 * rates).apply(lambda row: "{:.1f} ({:.1f})".format(*row), axis=1)
wide = pd.DataFrame({period: cells[period] for period in cells.index.unique("period")})
wide = wide.rename(index=str.capitalize)
caption = "Deaths per 1,000 (standard error), by years before the interview"
plots.show_table(wide.rename_axis(index=None, columns=None), caption)
infant = (1000 * rates.xs("infant", level="indicator")["estimate"]).map("{:.1f}".format)
by_exposure = f"{1000 * ic.survey_rates(births, (0, 5), method='exposure')['estimate'][2]:.1f}"

# %% [markdown]
# Infant mortality has fallen so far that an average over all births would describe neither the
# first window nor the last. In the original data nearly all of the fall comes after the first month,
# and it is clear only in the countryside (exercise 10.6). In a real survey, trust the earlier
# windows less: they rest on longer memories, and on mothers who were young then and are alive now.
#
# With `method="exposure"`, deaths are divided by time lived, as elsewhere in this book. The latest
# infant mortality is then {eval}`by_exposure` per 1,000.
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

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Death rates by age on a log axis, as grey steps, fall from birth to five years. The step at 12 months stands well above two fitted curves. The product falls smoothly; the sum drops at once and then follows a straight line."}} tags=["hide-input"]
edges, days = np.append(table["age"], 1825), np.geomspace(1, 1825, 600)
_, ax = plt.subplots()
ax.stairs(1e5 * table["deaths"] / table["exposure"], edges * 12 / 365, baseline=None, color="0.45")
for (name, fit), style, side in zip(fits.items(), ["C1--", "C0-"], [4, -4], strict=True):
    (line,) = ax.plot(days * 12 / 365, 1e5 * fit.hazard(days), style)
    plots.label_line(line, name, 54, (side, side * 2))
ax.set(yscale="log", xlabel="Age (months)", ylabel="Deaths per 100,000 days lived")
ax.set(xticks=range(0, 61, 12), xlim=(-1, 64), ylim=(0.5, 250))
ax.set_yticks([1, 3, 10, 30, 100], ["1", "3", "10", "30", "100"])
ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-survey-law)=
# **Fig. 10.3** The life table of the last five years, in grey steps, and two laws fitted with months
# 6 to 18 pooled.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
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
# power. The [mean age at death](glossary.md#terms "a0"), $a_0$, thus rests on an assumed shape within
# the first month. Exercise 10.2 tries other laws.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-survey-limits",
    "Two laws are fitted to one survey, and one gives much narrower limits for the mean age at "
    "death. What does that show?",
    {
        "Only that chance moves it less.": (
            "A stiff law barely responds to the data, so it can be precise and far from the truth."
        ),
        "That it fits the deaths better.": (
            "The deviance measures fit. The limits assume that the law is right."
        ),
        "That it allows for the clusters.": (
            "Both fits allow for them. Ignoring clusters would usually make limits narrower."
        ),
    },
)

# %% [markdown]
# ## What ignoring the design does
#
# To measure an error we must know the truth. So we take the fitted product as true, and simulate
# 400 surveys, each of 200 clusters with 36 births in six years. Neighbours' risks are alike, and the
# clusters' weights differ. We analyse each survey as it was drawn, and again as if every child had
# been drawn alone and with equal chance.

# %%
law = fits["Product"].law
truth, covered = 1 - law.survival(365), []
for seed in range(400):
    survey = ic.simulate_survey(law, 200, 36, years=6, seed=seed)
    simple = survey.assign(weight=1.0, cluster=survey.index)
    with warnings.catch_warnings(action="ignore"):  # of few deaths in rows other than 2, infant
        found = [ic.survey_rates(each, years=(0, 5)).loc[2] for each in (survey, simple)]
    covered.append([row["lower"] < truth < row["upper"] for row in found])
with_design, without = (f"{share:.0%}" for share in np.mean(covered, axis=0))

# %% [markdown]
# The 95% limits for infant mortality cover the truth in {eval}`with_design` of the surveys with the
# design, and in {eval}`without` without it. Chance can move either share by two or three points. The
# shortfall depends on how alike we make the neighbours, and vanishes if they are not alike at all.
# Our weights are unrelated to risk. Where they are related, dropping them also moves the estimate.
# Even the jackknife covers too seldom in small samples, so `survey_rates` and `fit_survey` warn
# below 100 deaths or 200 clusters.
#
# ## What heaping does
#
# Now let a quarter of the deaths at 6 to 18 months be reported at 12, which makes a heap about as
# large as that of [Fig. 10.1](#fig-survey-heap). A survey of two million births shows the bias with
# little noise. We do not know the true curve, so we try three worlds. The product is true in one,
# and the sum in another. The third follows no law: it is the national table of
# [chapter 9](09_elsewhere.py) with the highest under-five mortality.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
both = countries[countries["sex"] == "both"]
alive = both.pivot(index=["country", "year"], columns="age", values="at_risk")
alive[1826] = both.groupby(["country", "year"], observed=True)["censored"].max()
H = -np.log(alive.div(alive[0], axis=0))  # the cumulative hazard, by day
highest = H.loc[H[1826].idxmax()]
national = SimpleNamespace(cumulative_hazard=lambda day: np.interp(day, H.columns, highest))

# %%
plain = {"years": 10, "correlation": 0, "weight_spread": 0, "seed": 1}
worlds = {"Product": fits["Product"].law, "Sum": fits["Sum"].law, "National table": national}
rivals = {"Product": PRODUCT, "Sum": SUM, "Shifted power": "shifted-power", "Gompertz": "gompertz"}


def errors(world, heaping):
    drawn = ic.simulate_survey(world, 1000, 2000, heaping=heaping, **plain)
    # For speed, children with the same dates share one weighted row.
    alike = drawn.value_counts(["birth", "interview", "death_age"], dropna=False)
    survey = alike.reset_index(name="weight").reset_index(names="cluster")
    with warnings.catch_warnings(action="ignore"):  # of few deaths, since it counts rows
        found = {"Cohort estimator": ic.survey_rates(survey, years=(0, 5))["estimate"][2]}
    for name, rival in rivals.items():
        found[name] = 1 - ic.fit_survey(survey, rival).survival(365)
    return pd.Series(found) / (1 - np.exp(-world.cumulative_hazard(365))) - 1


heaped = pd.DataFrame({name: errors(world, 0.25) for name, world in worlds.items()})
clean = pd.DataFrame({name: errors(world, 0) for name, world in worlds.items()})

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Three panels of errors in infant mortality, one for each true curve. In all, heaping moves the cohort estimator from slightly above zero to well below it, and does not move the laws. A true law lies near zero, but some wrong laws are as far off as the cohort estimator."}} tags=["hide-input"]
fig, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(6.4, 3))
for ax, name in zip(axes, worlds, strict=True):
    ax.axvline(0, color="0.5", linewidth=0.8, ymax=0.8)
    ax.plot(100 * clean[name], clean.index, "C0o", markersize=10, markerfacecolor="none")
    ax.plot(100 * heaped[name], heaped.index, "C1o", markersize=5)
    ax.set(title=f"Truth:\n{name.lower()}", ylim=(4.6, -1.2), xmargin=0.15, xticks=[-5, 0, 5])
for text, colour, x in ("Heap", "C1", heaped.iloc[0, 0]), ("No heap", "C0", 0.04):
    axes[0].text(100 * x, -0.5, text, color=colour, ha="center")
axes[1].set_xlabel("Error in infant mortality, %")
plt.show()
bias = heaped.map(lambda error: f"{abs(error):.1%}")
least, most = (f"{error:.0%}" for error in heaped.iloc[0].abs().agg(["min", "max"]))

# %% [markdown]
# (fig-survey-bias)=
# **Fig. 10.4** The error of five estimates of infant mortality in three worlds, with a heap (dots)
# and without (rings). The four laws pool months 6 to 18. Chance can move any of them by a little
# over half a point.

# %% [markdown]
# In [Fig. 10.4](#fig-survey-bias) the cohort estimator starts a little high, since its halves are
# only approximate. The heap then takes from it the deaths that were moved past the first birthday.
# The laws do not notice the heap, and the true one is close. But a wrong law brings an error of its
# own, with or without a heap. The sum, which can bend the most, is close in the first two worlds.
# In the third it misses by {eval}`bias["National table"]["Sum"]`, against the cohort estimator's
# {eval}`bias["National table"].iloc[0]`. Pooling trades the error of the heap for that of the law.
#
# But one table can mislead. Take all those with under-five mortality above 50 per 1,000. We need no
# simulation: the heap would hide a quarter of the deaths at 6 to 11 months, and the sum can be
# fitted to each table with the ages from 6 to 18 months pooled.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
dead = 1 - np.exp(-H[1 - np.exp(-H[1826]) > 0.05])  # by each age, in days
hidden = (1 - dead[365.25 / 2] / dead[365.25]) / 4
breaks = [age for age in H.columns if age == 0 or 28 <= age < 183 or age > 540]
chosen = both.merge(dead.index.to_frame(index=False))
pooled = ic.life_table(chosen, by=["country", "year"], breaks=breaks)
by_sum = 1 - ic.fit_hazard(pooled, SUM, fixed={"c": 1}).survival(365.25).squeeze()
missed = abs(by_sum / dead[365.25] - 1)
by_line = dead[365.25 / 2] + (dead[365.25 * 1.5] - dead[365.25 / 2]) * np.log(2) / np.log(3)

# %% [markdown]
# In these {eval}`len(dead)` tables the heap would hide a median of {eval}`f"{hidden.median():.1%}"`
# of infant deaths, and the sum misses by a median of {eval}`f"{missed.median():.1%}"`. Its error is
# the smaller in {eval}`int((missed < hidden).sum())` of them, but in
# {eval}`int((missed < hidden / 5).sum())` if the heap is a fifth of the size. In the original data,
# our third world happens to be the sum's worst. Nor do we need a law: a straight line in log age
# across the pool misses by a median of {eval}`f"{abs(by_line / dead[365.25] - 1).median():.1%}"`.
# All this rests on only {eval}`len(dead.index.unique("country"))` series of tables.
#
# So should we raise the model data's {eval}`infant["0-4"]` per 1,000? The product says
# {eval}`by_law["Product"]` and the sum {eval}`by_law["Sum"]`, and the sum fits better. A heap alone
# does not show that infant deaths were lost. Ours draws on both sides of 12 months by construction.
# If mothers only round down, from the second year, there is nothing to repair (exercise 10.3).

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-survey-heap",
    "A survey has five times as many deaths at 12 months as at 11 or 13. Does the heap make its "
    "infant mortality too low?",
    {
        "Only if some of them died before 12 months.": (
            "Deaths rounded down from the second year were never infant deaths. The heap does not "
            "say where it came from."
        ),
        "Yes: half of the heap belongs to infancy.": (
            "That assumes that as many ages were rounded up as down, which the heap cannot show."
        ),
        "No: the heap makes it too high instead.": (
            "Twelve completed months is past the first birthday, so the heap is not counted in "
            "infancy."
        ),
    },
)

# %% [markdown]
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
# version from the national tables. `early` is the log of the
# [cumulative hazard](glossary.md#terms) to day 28, and `later` that from day 28 to age five. We
# fit a parabola, and lower it until only 2.5% of the tables lie beneath. A table below that bar is
# flagged.

# %%
early, later = np.log(H[28]), np.log(H[1826] - H[28])


def bar(early, later):
    usual = np.polyval(np.polyfit(later, early, 2), later)
    return usual + (early - usual).quantile(0.025)


def caught(early, later, kept):
    return (early + np.log(kept) < bar(early, later)).mean()


# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Neonatal against later mortality in the national tables, on log axes. The complete tables form a wide rising band. Without a quarter of their neonatal deaths they form a slightly lower band that overlaps it. A line runs along the lower edge."}} tags=["hide-input"]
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
high = [1000 * (1 - np.exp(-H[1826])) > cut for cut in (50, 70)]
among_high = [f"{caught(early[rows], later[rows], 0.75):.0%}" for rows in high]

# %% [markdown]
# (fig-survey-missing)=
# **Fig. 10.5** Cumulative hazards in {eval}`f"{len(early):,}"` national tables, as they are (dots) and
# without a quarter of their neonatal deaths (crosses).

# %% [markdown]
# The test in [Fig. 10.5](#fig-survey-missing) catches {eval}`quarter` of the tables that lack a
# quarter of their neonatal deaths, and {eval}`half` of those that lack half. Real populations differ
# so much that a modest loss hides among them, even without a survey's sampling error.
#
# One parabola is a blunt tool, and surveys are mostly made where mortality is high. So we draw the
# bar again for the tables with under-five mortality above 50 per 1,000. It catches
# {eval}`among_high[0]` of those that lack a quarter. For the {eval}`int(high[1].sum())` tables above
# 70, it catches {eval}`among_high[1]`. In the original data that jump is no effect of the level:
# Norway's tables of 1941-45 lie between the two cut-offs, and pull the first bar down. So a few
# tables can decide the test's power. And a population elsewhere may truly differ from all of them,
# so a flag does not prove a loss, either.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-survey-missing",
    "A survey passes the test for missing deaths, and its limits for neonatal mortality are "
    "narrow. What can you say of unreported deaths?",
    {
        "Neither result rules out a sizeable loss.": (
            "A modest loss can stay within the range of real populations, and so pass the test."
        ),
        "There may be some, but too few to move the rate much.": (
            "A pass is weak evidence, since many tables that lack a quarter of these deaths pass "
            "too."
        ),
        "The limits already allow for them.": (
            "Limits measure the luck of the draw. A loss shared by all clusters adds nothing to "
            "them."
        ),
    },
)

# %% [markdown]
# ## What we found
#
# - In the model data, infant mortality is {eval}`infant["0-4"]` per 1,000 in the last five years,
#   well below the {eval}`infant["10-14"]` of ten years earlier.
# - In our simulated surveys, 95% limits cover the truth {eval}`with_design` of the time with the
#   design, and only {eval}`without` without it.
# - A heap drawn from both sides of 12 months makes the cohort estimator too low, by {eval}`least` to
#   {eval}`most` in our three worlds. The true law, with months 6 to 18 pooled, is within 2%.
# - A wrong law can be as far off as the cohort estimator. The product misses by
#   {eval}`bias["Sum"]["Product"]` when the sum is true, and the sum by
#   {eval}`bias["National table"]["Sum"]` when a national table is.
# - Yet on the original national tables with high mortality, the sum nearly always does better than
#   no repair, when the heap is as large as ours.
# - On the original national tables, the test for missing deaths passes many that lack a quarter of
#   their neonatal deaths. It passes at least one in four, under every bar that we tried.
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
# Use `by="residence"` to compare infant mortality over the last ten years, taken as one window. Give
# the urban rate less the rural, and the standard error of that gap, both per 1,000. The two groups
# share no cluster. Is the gap clear? Why is there a warning?
# ```

# %% tags=["starter"]
gap = ...
gap_se = ...
practice.check("survey-groups", [gap, gap_se])

# %% [markdown]
# ````{solution} survey-groups
# :class: dropdown
#
# ```python
# with warnings.catch_warnings(record=True, action="always") as said:
#     places = ic.survey_rates(births, (0, 10), by="residence")
# places = places.query("indicator == 'infant'").set_index("residence")
# gap = 1000 * (places["estimate"]["urban"] - places["estimate"]["rural"])
# gap_se = 1000 * np.hypot(*places["se"])
# print(f"The gap is {gap:.1f} per 1,000, with a standard error of {gap_se:.1f}.")
# print(said[0].message)
# practice.check("survey-groups", [gap, gap_se])
# ```
#
# Independent estimates add their variances. In the original data the gap is about one standard
# error, so chance could explain it. The stand-in has no true gap at all. Each group holds only some
# of the clusters, so its standard error is itself uncertain: hence the warning.
# ````
#
# ```{exercise} Another law
# :label: survey-laws
# :enumerator: 10.2
#
# Fit the product, the `"shifted-power"` and the `"gompertz"` law to `births`. How far does $a_0$ move
# with the law? Which law has the narrowest limits for it, and would you choose that one?
# ```
#
# ````{solution} survey-laws
# :class: dropdown
#
# ```python
# for name in PRODUCT, "shifted-power", "gompertz":
#     other = ic.fit_survey(births, name)
#     a0, lower, upper = other.summary().loc["a0_days"]
#     print(f"{name}: {a0:.0f} days ({lower:.0f}-{upper:.0f}), deviance {other.deviance:.0f}")
# ```
#
# The Gompertz law misses the first month, so its deviance and its $a_0$ are far too high. Yet its
# limits are the narrowest, because they assume that the law is right.
# ````
#
# ```{exercise} Rounding down
# :label: survey-rounding
# :enumerator: 10.3
#
# Can misreported ages still move the true law? In `whole`, report every death at 12 to 23 months as
# 12, and see how each estimate of infant mortality changes. Then move only those at 19 to 23 months,
# to 24, as if mothers said "two years". What would you pool? Could a real survey tell you which heap
# it has?
# ```
#
# ````{solution} survey-rounding
# :class: dropdown
#
# ```python
# age, old_enough = whole["death_age"], whole["interview"] - whole["birth"] >= 24
# reports = {"As drawn": age, "Down to 12": age.mask(age.between(12, 23), 12)}
# reports["Up to 24"] = age.mask(age.between(19, 23) & old_enough, 24)
# found = pd.DataFrame(index=["Cohort estimator", "Pool 6-18", "Pool 6-35"])
# for name, ages in reports.items():
#     rounded = whole.assign(death_age=ages)
#     pooled = [1 - ic.fit_survey(rounded, pool=(6, last)).survival(365) for last in (18, 35)]
#     found[name] = [ic.survey_rates(rounded, (0, 5))["estimate"][2], *pooled]
# print((1000 * found).round(1))
# ```
#
# No death crosses the first birthday, so the cohort estimator does not move. The law does, unless
# its pool spans all the misreported ages. So a fit needs the right pool as well as the right law. A
# trough beside a heap hints at its source, but only if we assume a shape for the true curve.
# ````
#
# ```{exercise} A segment on paper
# :label: survey-segment
# :enumerator: 10.4
#
# In a made-up survey with equal weights, 100 children of the oldest group reach a segment and 6 die
# in it. Inside the window, 900 reach it and 27 die. In the youngest group, 100 reach it and 4 die.
# Find $q$ per 1,000 if the window ends at the interview, and then if it ended five years before.
# ```

# %% tags=["starter"]
q_latest = ...
q_earlier = ...
practice.check("survey-segment", [q_latest, q_earlier])

# %% [markdown]
# ````{solution} survey-segment
# :class: dropdown
#
# ```python
# children = 100 / 2 + 900 + 100 / 2
# q_latest = 1000 * (6 / 2 + 27 + 4) / children
# q_earlier = 1000 * (6 / 2 + 27 + 4 / 2) / children
# print(f"{q_latest:.0f} and {q_earlier:.0f} per 1,000")
# practice.check("survey-segment", [q_latest, q_earlier])
# ```
#
# In the latest window, all four deaths came before the interview, and so inside the window. For an
# earlier one, we see that group's whole segment, and half of it lies after the window's end.
# ````
#
# ```{exercise} Weights or clusters?
# :label: survey-effect
# :enumerator: 10.5
#
# A *design effect* is an estimate's variance over that from a simple sample of the same size. For the
# simple sample, give each child in `births` a weight of 1 and a cluster of its own. Find the design
# effect for infant mortality in the last five years with only the weights put back, and then with
# the clusters too.
# ```

# %% tags=["starter"]
weights_only = ...
full_design = ...
practice.check("survey-effect", [weights_only, full_design])

# %% [markdown]
# ````{solution} survey-effect
# :class: dropdown
#
# ```python
# apart = births.assign(cluster=births.index)
# designs = apart.assign(weight=1.0), apart, births
# variances = np.array([ic.survey_rates(each, (0, 5))["se"][2] ** 2 for each in designs])
# weights_only, full_design = variances[1:] / variances[0]
# print(f"{weights_only:.2f} with the weights, and {full_design:.2f} with the clusters too")
# practice.check("survey-effect", [weights_only, full_design])
# ```
#
# A design effect of 2 makes a survey as precise as a simple sample of half its size. In the original
# data, the unequal weights cost more than the clusters do.
# ````
#
# ```{exercise} Is the fall real?
# :label: survey-fall
# :enumerator: 10.6
#
# Try to break the finding that infant mortality fell. Suppose that every death reported at 12 months
# really came at 11. Give the infant mortality of the last five years, per 1,000, and compare it with
# the uncorrected rate of ten years earlier. Then go back to the ages as reported, and look for the
# fall in town and country separately.
# ```

# %% tags=["starter"]
worst_case = ...
practice.check("survey-fall", worst_case)

# %% [markdown]
# ````{solution} survey-fall
# :class: dropdown
#
# ```python
# moved = births.replace({"death_age": {12: 11}})
# worst_case = 1000 * ic.survey_rates(moved, (0, 5))["estimate"][2]
# print(f"With the heap, {worst_case:.1f} per 1,000, against {infant['10-14']} before")
# with warnings.catch_warnings(action="ignore"):  # of few clusters, as in the first exercise
#     places = ic.survey_rates(births, by="residence").query("indicator == 'infant'")
# print((1000 * places.set_index(["residence", "period"])[["estimate", "lower", "upper"]]).round())
# practice.check("survey-fall", worst_case)
# ```
#
# The whole heap is too small to explain the fall. But in the original data the urban limits overlap
# widely, so the survey shows a fall only for the countryside. Neither check rules out recent deaths
# that went unreported.
# ````
