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

# %% [markdown]
# Most infant deaths happen where no office records them. What we know comes from surveys, in which
# a sample of women list each child they have borne, and the age at which any died. **How far can
# such a [birth history](glossary.md#terms) be trusted?**

# %% mystnb={"image": {"alt": "Bars of deaths by reported month of age, from 1 to 23. They fall with age, but the bar at 12 months is several times as high as its neighbours."}} tags=["hide-input"]
reported = births["death_age"].value_counts().reindex(range(1, 24), fill_value=0)
_, ax = plt.subplots()
ax.bar(reported.index, reported, color=np.where(reported.index == 12, "C1", "C0"))
ax.set(xlabel="Reported age at death (months)", ylabel="Deaths", xticks=[1, 6, 12, 18, 23])
plt.show()

# %% [markdown]
# (fig-survey-heap)=
# **Fig. 10.1** Deaths at 1 to 23 months in the model birth history. The heap at 12 months lies just
# outside infancy.

# %% [markdown]
# The heap in [Fig. 10.1](#fig-survey-heap) comes from answers such as "about a year". We use the
# practice file of the Demographic and Health Surveys (DHS). **These model data describe no real
# country.** For a real survey, `ic.read_birth_history(path)` gives the same kind of table.
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - compute a survey's mortality rates, first by hand;
# - fit a law to a birth history, and derive $a_0$ from it;
# - measure the harm done by heaping, by missing deaths and by ignoring the design.
#
# **You need** the life tables of [chapter 1](01_ontogenescence.py) and the laws of
# [chapter 2](02_hazard_family.py).
#
# **Allow** about 40 minutes, and another 45 for the exercises.
# ```
#
# ## One segment, by hand
#
# Dates are *century months*, counted from January 1900. A survey reports on a window of time, here
# the 60 months before each interview, and cuts age into segments. Take the segment from 6 to 12
# months. Most children pass through it wholly inside the window, and count in full. Those who were
# part of the way through when the window opened, or when it closed, count half. The deaths of that
# last group count in full, since we see only the half that came before the interview
# ([Rutstein and Rojas, 2006](references.bib#rutstein2006)).

# %%
ago = births["interview"] - births["birth"]
oldest, inside, youngest = ago.between(67, 72), ago.between(13, 66), ago.between(7, 12)
reached = births["weight"] * ~(births["death_age"] < 6)
died = births["weight"] * births["death_age"].between(6, 11)
deaths = died @ (oldest / 2 + inside + youngest)
at_risk = reached @ (oldest / 2 + inside + youngest / 2)
segment = f"{deaths:.1f} deaths among {at_risk:,.1f} children, or {1000 * deaths / at_risk:.1f}"

# %% [markdown]
# That gives {eval}`segment` per 1,000. The counts are fractional because each child also has a
# sampling weight. Multiplying the chances of surviving each segment gives this *cohort estimator's*
# five rates. A survey visits *clusters* of neighbouring households, so the errors come from a
# *jackknife*, which leaves out each cluster in turn and sees how far the estimate moves.

# %%
rates = ic.survey_rates(births).set_index(["period", "indicator"])
(1000 * rates).round(1)

# %% tags=["remove-input"]
infant = (1000 * rates.xs("infant", level="indicator")["estimate"]).map("{:.1f}".format)
by_exposure = f"{1000 * ic.survey_rates(births, (0, 5), method='exposure')['estimate'][2]:.1f}"

# %% [markdown]
# Per 1,000, infant mortality is {eval}`infant["0-4"]` in the last five years, and
# {eval}`infant["10-14"]` ten years earlier. An average over all births would describe neither. With
# `method="exposure"`, deaths are divided by time lived, as elsewhere in this book, and the latest
# rate is {eval}`by_exposure`.
#
# ## A life table, a law and $a_0$
#
# `ic.survey_life_table` puts one window into the book's standard table. Methods that read that
# table take deaths to be independent, so for limits we use `ic.fit_survey`, which sums the evidence
# by cluster. It also treats months 6 to 18 as one segment. An age misreported within that span then
# does no harm, and the law decides how many of those deaths came in infancy.

# %%
table = ic.survey_life_table(births, months=[*range(12), 12, 13, 19, 24, 36, 48, 60])
fit = ic.fit_survey(births, "power-exponential")
fit

# %% mystnb={"image": {"alt": "Death rates by age on a log axis, as steps, fall from birth to five years. A smooth fitted curve runs through them, and the step at 12 months stands well above it."}} tags=["hide-input"]
edges, days = np.append(table["age"], 1825), np.linspace(5, 1825, 400)
_, ax = plt.subplots()
ax.stairs(1e5 * table["deaths"] / table["exposure"], edges * 12 / 365, baseline=None, color="C0")
(line,) = ax.plot(days * 12 / 365, 1e5 * fit.hazard(days), color="C1")
ax.set(yscale="log", xlabel="Age (months)", ylabel="Deaths per 100,000 a day")
plots.label_line(line, "Fitted law", 50)
plt.show()

# %% [markdown]
# (fig-survey-law)=
# **Fig. 10.2** The life table of the last five years, in steps, and the law fitted to it.

# %% [markdown]
# The law in [Fig. 10.2](#fig-survey-law) passes under the heap. Its limits allow for the design,
# but not for the choice of law. Ages in months also hide the first days, so the offset $c$ is held
# at one day. Exercise 10.2 tries other laws.
#
# ## What ignoring the design does
#
# To measure an error we must know the truth. So we take the fitted law as true, and simulate 200
# surveys of 200 clusters. Neighbours' risks are alike, and the clusters' weights differ. We analyse
# each survey as it was drawn, and again as if it were a simple random sample.

# %%
truth = 1 - fit.survival(365)
covered = []
for seed in range(200):
    survey = ic.simulate_survey(fit.law, 200, 60, years=10, seed=seed)
    simple = survey.assign(weight=1.0, cluster=survey.index)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of few child deaths
        found = [ic.survey_rates(each, (0, 5)).loc[2] for each in (survey, simple)]
    covered.append([row["lower"] < truth < row["upper"] for row in found])
with_design, without = (f"{share:.0%}" for share in np.mean(covered, axis=0))

# %% [markdown]
# The 95% limits for infant mortality cover the truth in {eval}`with_design` of the surveys with the
# design, and in {eval}`without` without it. With only 200 runs, each share is uncertain by a few
# points. Even the jackknife covers less in small samples, so both functions warn below 100 deaths
# or 200 clusters.
#
# ## What heaping does
#
# Now let a quarter of the deaths at 6 to 18 months be reported at 12, which makes a heap about as
# large as the model data's. One very large survey shows the bias with little noise.

# %%
plain = {"years": 10, "correlation": 0, "weight_spread": 0, "seed": 1}
heaped = ic.simulate_survey(fit.law, 1000, 1000, heaping=0.25, **plain)
estimates = {"cohort estimator": ic.survey_rates(heaped, (0, 5))["estimate"][2]}
for law in "power-exponential", "log-quadratic", "shifted-power", "gompertz":
    estimates[law] = 1 - ic.fit_survey(heaped, law).survival(365)
bias = (pd.Series(estimates) / truth - 1).map("{:+.1%}".format)
bias.to_frame("Error in infant mortality")

# %% [markdown]
# The cohort estimator loses the deaths that were moved past the first birthday. The true law
# recovers them, but a wrong law brings an error of its own. Our heap draws on both sides alike. If
# mothers only round down, from the second year, infant mortality needs no repair (exercise 10.3).
#
# ## What missing deaths do
#
# A child who lived for an hour may never be mentioned, or may be counted as stillborn. We drop a
# quarter of the children who died in their first month.

# %%
whole = ic.simulate_survey(fit.law, 1000, 300, **plain)
lost = whole[whole["death_age"] == 0].sample(frac=0.25, random_state=1).index
before, after = (ic.survey_rates(each, (0, 5))["estimate"] for each in (whole, whole.drop(lost)))
fall = (1 - after / before).map("{:.0%}".format)

# %% [markdown]
# Neonatal mortality falls by {eval}`fall[0]` and infant mortality by {eval}`fall[2]`. The usual
# test asks whether neonatal mortality is too low for the mortality that follows it, judged by
# countries with good registers. We build a simple version from the national tables: a parabola on
# log scales, which flags the lowest 2.5% of complete tables.

# %%
both = countries[countries["sex"] == "both"]
alive = both.pivot(index=["country", "year"], columns="age", values="at_risk")
at_five = both.groupby(["country", "year"], observed=True)["censored"].max()
early, later = np.log(np.log(alive[0] / alive[28])), np.log(np.log(alive[28] / at_five))
gap = early - np.polyval(np.polyfit(later, early, 2), later)
caught = [f"{(gap + np.log(kept) < gap.quantile(0.025)).mean():.0%}" for kept in (0.75, 0.5)]

# %% [markdown]
# It catches {eval}`caught[0]` of tables that lack a quarter of their neonatal deaths, and
# {eval}`caught[1]` of those that lack half. Real populations differ so much that a loss hides among
# them, even without a survey's sampling error. Nor does a flag prove a loss, since a population
# may differ from those with registers.
#
# ## What we found
#
# - In the model data, infant mortality in the last five years is well below that of ten years
#   earlier.
# - In our simulated surveys, limits that ignore the design cover the truth too seldom.
# - Heaping from both sides of 12 months makes the cohort estimator too low. The true law, with
#   months 6 to 18 pooled, is within 2%, but a wrong law need not be.
# - On the original national tables, the test for missing deaths passes most tables that lack a
#   quarter of their neonatal deaths.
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
