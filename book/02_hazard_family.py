# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (hazard-family)=
# # A law for the first year of life

# %% tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import optimize, stats

import infantcore as ic
from infantcore import plots, replication

table = ic.datasets.load("us-daily")
strata = ic.datasets.load("us-daily-strata")
monthly = ic.datasets.load("us-daily-monthly")
plots.begin(table, strata, monthly)

# %% [markdown]
# The first hour of life is far more dangerous than any other hour of infancy. The risk of death
# then falls, day after day, for the whole year. **Can one short formula describe that fall, and
# what would it tell us about the reasons?**

# %% mystnb={"image": {"alt": "Daily death rates on a log axis drop steeply for some weeks after birth, then follow a gentle straight line to the first birthday. An inset shows survival, which falls most in the first days."}} tags=["hide-input"]
plt.figure(figsize=(6, 4.4))
plots.trajectory(table, plt.gca())
plt.show()

# %% [markdown]
# (fig-trajectory)=
# **Fig. 2.1** The death rate over the first year of life in the United States. The area of each
# circle is proportional to the deaths behind it.

# %% tags=["remove-input"]
births, deaths = table["at_risk"].iloc[0], table["deaths"].sum()
observed = (table["deaths"] / table["exposure"]).set_axis(table["age"])
births_text, deaths_text = f"{births:,.0f}", f"{deaths:,.0f}"
first_hour_share = f"{table['deaths'].iloc[0] / deaths:.0%}"
five_day_share = f"{table.query('age < 5')['deaths'].sum() / deaths:.0%}"
year_factor = f"{round(observed.iloc[0] / observed.iloc[-30:].mean(), -3):,.0f}"

# %% [markdown]
# Of the {eval}`births_text` children in [Fig. 2.1](#fig-trajectory), {eval}`deaths_text` died
# before their first birthday. The first hour accounts for {eval}`first_hour_share` of those deaths
# and the first five days for {eval}`five_day_share`. The rate in the first hour is about
# {eval}`year_factor` times that in the twelfth month.
#
# Jonas Schöley proposed a formula for this curve in *A parametric family of hazard trajectories for
# infant mortality* ([Schöley, 2020, chapter II](references.bib#schoeley2020)), which we will call
# "the paper". We retrace its argument, and then take one step further.
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - fit a law of mortality to a life table, and judge it by its deviance and residuals;
# - compare populations through the law's parameters, with bootstrap intervals;
# - simulate two mechanisms behind a falling risk, and say what a fit can reveal about them;
# - check whether a fitted curve adds up to the deaths that were observed.
#
# **You need** the hazards, life tables and Poisson regression of [chapter 1](01_ontogenescence.py).
# The code uses pandas, but you can skip it and still follow.
#
# **Allow** about 90 minutes, and another hour for the exercises.
# ```
#
# ## From counts to rates
#
# The [data](data.md) are life tables that Schöley made from linked US birth and death certificates
# ([National Center for Health Statistics, 2016a](references.bib#nchs2016)). A [life
# table](glossary.md#terms) follows a [cohort](glossary.md#terms), the children born in one period,
# and counts their deaths by age. His pooled table follows the births of 2005-2010 through 366
# intervals of age: the first hour, the rest of the first day, and each day after that.

# %% tags=["hide-input"]
first_rows = table.head(4)[["age", "width", "deaths", "exposure"]]
first_rows = first_rows.assign(rate=first_rows["deaths"] / first_rows["exposure"])
formats = {"deaths": "{:,.0f}", "exposure": "{:,.0f}", "rate": "{:.5f}"}
plots.show_table(first_rows, "The first four intervals. Age and width are in days.", formats)

# %% [markdown]
# The [exposure](glossary.md#terms) is the number of days that all the children together lived in an
# interval, and the [death rate](glossary.md#terms) is deaths divided by exposure. Shrink the
# interval to an instant and the rate becomes the [hazard](glossary.md#terms), $h(x)$: the risk of
# death per day for a child who has reached age $x$. A [law of mortality](glossary.md#terms) is a
# formula for the hazard.
#
# Where does the curve stop bending? The change in the log rate from one day to the next is its
# slope. The change in that change, the *second difference*, is zero wherever the line is straight.

# %%
daily = ic.life_table(table, breaks=range(366)).set_index("age")
bend = np.log(daily["rate"]).diff().diff().shift(-1).dropna()
periods = pd.cut(bend.index, [0, 7, 28, *range(60, 331, 30), 365], right=False)
bends = bend.groupby(periods, observed=True).agg(["mean", "sem", "count"])

# %% mystnb={"image": {"alt": "The mean second difference is well above zero in the first week, with a wide interval, and close to zero in every later period."}} tags=["hide-input"]
margin = stats.t.ppf(0.975, bends["count"] - 1) * bends["sem"]
_, ax = plt.subplots(figsize=(6, 2.8))
ax.axhline(0, color="0.6", linewidth=0.8)
ax.errorbar([period.mid for period in bends.index], bends["mean"], margin, fmt="o", markersize=4)
ax.annotate("First week", (7, bends["mean"].iloc[0]), xytext=(3, -3), textcoords="offset points")
ax.set(xlabel="Age (days)", ylabel="Second difference\n(log rate per day²)")
plt.show()

# %% [markdown]
# (fig-second-differences)=
# **Fig. 2.2** Mean second difference of the daily log death rate in the first week, weeks two to
# four and each later month, with 95% confidence intervals.

# %% [markdown]
# Only the first week's mean stands out, though it rests on so few days that its interval still
# includes zero. Later means stay near zero, which suggests that each day cuts the risk by the same
# fraction. This is a rough check, since neighbouring differences share counts. Fitting laws gives a
# sharper one.
#
# ## A family of laws
#
# Most formulas proposed for infancy are built from one of two parts. In an **exponential**
# decline, $e^{-bx}$, each *day* of age removes the same share of the risk. In a **power** decline,
# $x^{-p}$, each *doubling* of age does, so the fall is fast at first and slow later. The paper
# multiplies the two:
#
# $$
# h(x) = a\,(x + c)^{-p}\,e^{-bx}.
# $$ (power-exponential)
#
# In this [power-exponential law](glossary.md#terms), $a$ sets the level, $p$ the early fall and $b$
# the late one. The small shift $c$ keeps the hazard finite at birth. Fix one parameter or two, and
# an older law appears.

# %% mystnb={"image": {"alt": "A tree of five boxes. The power-exponential becomes the Gompertz when p is 0, and the shifted power when b is 0. The shifted power becomes the unity-shifted power when c is 1, and the Pareto when p is 1."}} tags=["hide-input"]
plots.family_tree()
plt.show()

# %% [markdown]
# (fig-family-tree)=
# **Fig. 2.3** The family of laws. Each arrow fixes one parameter to give a special case.

# %% [markdown]
# The falling [Gompertz law](glossary.md#terms) describes childhood in the lifelong model of
# [Siler (1979)](references.bib#siler1979), and the Pareto does so in that of
# [de Beer and Janssen (2016)](references.bib#debeer2016). Statisticians know the shifted power as a
# shifted Weibull hazard. Because all are special cases of one formula, we can ask what each extra
# parameter buys.
#
# ## Fit one law by hand
#
# Treat the deaths $D$ in each interval as a Poisson count, whose mean is the exposure $E$ times
# the hazard. Like the paper, we take the hazard at the *start* of the interval; we will return to
# that choice. Taking logarithms of {eq}`power-exponential` gives
#
# $$
# \begin{aligned}
# & \log(\text{expected } D) = \log E \\
# & \quad {} + \log a - p \log(x + c) - b x.
# \end{aligned}
# $$
#
# For any given $c$, this is an ordinary [Poisson regression](glossary.md#terms) on $\log(x + c)$
# and $x$.


# %%
def regression(c):
    x = table["age"]
    terms = pd.DataFrame({"log a": 1.0, "p": -np.log(x + c), "b": -x})
    poisson = sm.families.Poisson()
    return sm.GLM(table["deaths"], terms, poisson, exposure=table["exposure"]).fit()


# %% [markdown]
# A regression's [deviance](glossary.md#terms) measures how far its fitted counts lie from the
# observed ones. We try many values of $c$ and keep the one with the least deviance, a method called
# *profiling*.


# %%
def deviance(log_c):
    return regression(np.exp(log_c)).deviance


c = np.exp(optimize.minimize_scalar(deviance, bounds=(-15, 2)).x)
log_a, p, b = regression(c).params
by_hand = {"a": np.exp(log_a), "b": b, "c": c, "p": p}

# %% [markdown]
# The library does all of that in one call.

# %%
fit = ic.fit_hazard(table, "power-exponential", at="start")
both = pd.DataFrame({"By hand": by_hand, "fit_hazard": fit.params})
plots.show_table(both, "The power-exponential law, fitted twice.", "{:#.4g}")

# %% tags=["remove-input"]
a, b, c, p = fit.params[["a", "b", "c", "p"]]
per_doubling, per_day = f"{1 - 2**-p:.0%}", f"{1 - np.exp(-b):.2%}"
shift_seconds = f"{c * 24 * 3600:.0f}"

# %% [markdown]
# The two agree. Each doubling of age lowers the power factor by {eval}`per_doubling`, and the
# exponential factor takes off a further {eval}`per_day` a day. The shift is just
# {eval}`shift_seconds` seconds.
#
# **Try it.** The sliders start at the fitted values, and the circles are the observed rates. Find
# the parameter that moves only the first hours, and the one that moves only the later months. Then
# set $p$ to zero to see the Gompertz law, or $b$ to zero to see the shifted power.


# %% tags=["hide-input"]
def draw_law(ax, *values):
    law = ic.Law("power-exponential", **dict(zip("abcp", values, strict=True)))
    ax.plot(slider_ages, law.hazard(slider_ages), color="C0", linewidth=2)


slider_ages = np.append(0, np.geomspace(0.001, 365, 50))
_, slider_ax = plt.subplots(figsize=(4.6, 3))
plots.rates(table, slider_ax).set_xscale("symlog", linthresh=0.01, linscale=0.5)
slider_ax.set(xlim=(-0.002, 450), ylim=(1e-7, 1), xlabel="Age (log scale, except near birth)")
slider_ax.set_xticks([0, 1 / 24, 1, 30, 365], ["Birth", "1 hour", "1 day", "30 days", "1 year"])
law_controls = {
    "Level, a": fit.params["a"] * np.array([0.5, 1, 2]),
    "Late fall, b (per day)": fit.params["b"] * np.array([0, 0.5, 1, 2, 3]),
    "Shift, c (days)": fit.params["c"] * np.array([0.01, 1, 100]),
    "Early fall, p": fit.params["p"] * np.array([0, 0.5, 1, 1.25, 1.5]),
}
plots.slider(slider_ax, draw_law, law_controls, "The power-exponential law over the death rates")

# %% [markdown]
# ## Which law fits?
#
# Now we fit the whole family, and the Gompertz law a second time from day 30 onwards. Two things
# help us judge. The *share of deviance explained* runs from 0% for a constant hazard to 100% for a
# perfect fit. A *Pearson residual* is one interval's miss in standard deviations: under the right
# law, nearly all lie between −3 and 3, with no pattern. A *LOESS* curve, a kind of moving average,
# makes any pattern easier to see.

# %%
powers = ["unity-shifted-power", "pareto", "shifted-power"]
laws = ["gompertz", *powers, "power-exponential"]
family = {law: ic.fit_hazard(table, law, at="start") for law in laws}
tail = ic.fit_hazard(table, "gompertz", at="start", ages=(30, 365))

# %% mystnb={"image": {"alt": "Six panels of fitted and observed rates. Gompertz misses the first weeks but fits well from day 30. Three power laws leave strong trends in their residuals. The power-exponential follows the whole year, with a small wave in its residuals."}} tags=["hide-input"]
_, axes = plt.subplots(3, 2, figsize=(6, 9), sharex=True, sharey=True)
six = [family["gompertz"], tail, *(family[law] for law in laws[1:])]
for one, ax in zip(six, axes.flat, strict=True):
    plots.fit_with_residuals(one, ax).label_outer()
axes[0, 1].set_title("Gompertz from day 30", pad=32)
axes[0, 0].set_ylim(3e-7, 5e-2)
plt.show()

# %% [markdown]
# (fig-six-laws)=
# **Fig. 2.4** Six fits (black) to the same death rates (grey). Insets show the Pearson residuals
# between −12 and 12, a band from −3 to 3, and a LOESS curve (orange). The curve also follows the
# residuals that are off the scale.

# %% tags=["remove-input"]
explained = {law: f"{one.deviance_explained:.1%}" for law, one in family.items()}
tail_explained = f"{tail.deviance_explained:.1%}"
tail_level, tail_per_day = f"{1e5 * tail.hazard(30):.2f}", f"{tail.params['b']:.2%}"
removed = f"{ic.deviance_test(family['shifted-power'], fit).reduction:.0%}"
fit_deviance, freedom = f"{fit.deviance:,.0f}", f"{len(table) - len(fit.params)}"
power_p = f"{family['shifted-power'].params['p']:.2f}"

# %% [markdown]
# Over the whole year, Gompertz explains only {eval}`explained["gompertz"]` of the deviance. Yet
# from day 30 it explains {eval}`tail_explained` with two numbers: a rate of {eval}`tail_level`
# deaths per 100,000 person-days, falling by {eval}`tail_per_day` a day.
#
# The power laws have the opposite trouble. The best of them catches the early plunge and explains
# {eval}`explained["shifted-power"]`, but it flattens out while the real risk keeps falling.
# Multiplying it by an exponential removes {eval}`removed` of the deviance it had left.
#
# Even that fit is not exact. Chance alone would leave a deviance near {eval}`freedom`, the number
# of intervals less the number of parameters, and we have {eval}`fit_deviance`. A wave remains in
# the residuals. For the wave in the original data, the paper suggests sudden infant death, since
# that is most common from two to four months of age ([Kinney and Thach,
# 2009](references.bib#kinney2009)).
#
# ### Is the tail really exponential?
#
# One pooled table could mislead. So the paper repeats the contest for each month of birth in
# 2005-2009, for girls and for boys, with the clock restarted at day 30. We count the months in
# which Gompertz has a lower deviance than each power law.

# %%
late = monthly.query("age >= 30").assign(age=lambda rows: rows["age"] - 30)
gompertz_deviance = ic.fit_hazard(late, "gompertz", at="start").deviance


def gompertz_wins(law, largest_c=None):
    bounds = {"c": (1e-5, largest_c)} if largest_c else None
    rival = ic.fit_hazard(late, law, at="start", bounds=bounds)
    return (gompertz_deviance < rival.deviance).groupby("sex", observed=True).sum()


# %% tags=["hide-input"]
wins = {
    "Pareto, c ≤ 100": gompertz_wins("pareto", 100),
    "Unity-shifted power": gompertz_wins("unity-shifted-power"),
    "Shifted power, c ≤ 100": gompertz_wins("shifted-power", 100),
    "Shifted power, c ≤ 1,000": gompertz_wins("shifted-power", 1000),
}
plots.show_table(pd.DataFrame(wins).T, "Months, out of 60, in which Gompertz beats each rival.")

# %% [markdown]
# The first three rows correspond to the paper's Table 1. Gompertz usually beats the two rivals
# that, like it, have two parameters. The third contest depends on a setting, as the last row
# shows. With a very large $c$ and $p$ the shifted power *becomes* an exponential, so Gompertz can
# win only if the search for $c$ is cut short.
#
# ## Does the law hold for every group?
#
# The paper next divides the births of 1995-1999 and of 2005-2009 by sex, and then in four
# separate ways. Two describe the child at birth, and two the mother's social position. That makes
# 56 groups, or [strata](glossary.md#terms "stratum"), and one call fits them all.

# %% tags=["hide-input"]
short_names = {
    "Very low [0,5)": "Apgar 0-4",
    "Low [5,9)": "Apgar 5-8",
    "Regular 9+": "Apgar 9-10",
    "Extremely preterm <28w": "Under 28 weeks",
    "Very preterm [28,32)w": "28-31 weeks",
    "Moderate to late preterm [32,37)w": "32-36 weeks",
    "Term 37w+": "37 weeks or more",
    "Other": "Other origin",
}
strata["group"] = strata["group"].cat.rename_categories(short_names)

# %%
bounds = {"c": (1e-10, 100)}
fits = ic.fit_hazard(strata, "power-exponential", at="start", bounds=bounds)
circle_ages = [0, 1 / 24, 1, 3, 7, 14, *range(29, 366, 21)]
layout = {"row": "group", "column": "cohort", "hue": "sex", "breaks": circle_ages}

# %% tags=["remove-input"]
least, most = (f"{share:.1%}" for share in fits.deviance_explained.agg(["min", "max"]))
recent_girls = fits.hazard([0, 7, 364]).loc["2005-2009", "female"].droplevel("variable")
apgar_ratio = recent_girls.loc["Apgar 0-4"] / recent_girls.loc["Apgar 9-10"]
apgar_gap = [f"{float(f'{ratio:.2g}'):,.0f}" for ratio in apgar_ratio]
origin_ratio = recent_girls.loc["Non-Hispanic Black"] / recent_girls.loc["Non-Hispanic White"]
origin_gap = [f"{ratio:.1f}" for ratio in origin_ratio]
strata_verdict = (
    "But the stand-in strata were simulated from this very law, so here a good fit proves nothing."
    if strata.attrs["source"] == "stand-in"
    else "Much of that comes from the plunge after birth, so look at the later months too."
)

# %% [markdown]
# The law explains between {eval}`least` and {eval}`most` of the deviance in each.
# {eval}`strata_verdict`
#
# ### Health at birth
#
# The [Apgar score](glossary.md#terms) rates a newborn's condition from 0 to 10, here five minutes
# after delivery. In the next four figures, lines are fits to the daily counts. Circles are observed
# rates. Small groups have many days without a death, so the circles pool ages: after the first
# month, each covers three weeks.

# %% mystnb={"image": {"alt": "Six panels, for three Apgar groups in two cohorts. The lowest scores start extremely high and fall steeply. The highest scores start low and are nearly a straight line."}}
plots.strata(fits, **layout, where={"variable": "apgar"})
plt.show()

# %% [markdown]
# (fig-apgar)=
# **Fig. 2.5** Death rates and power-exponential fits by five-minute Apgar score.

# %% [markdown]
# These curves differ in shape as well as height. Among girls born in 2005-2009, the fitted rate
# for the lowest scores is about {eval}`apgar_gap[0]` times that for the highest at birth,
# {eval}`apgar_gap[1]` times after a week and {eval}`apgar_gap[2]` times after a year. A
# [proportional hazards](glossary.md#terms) model, which assumes one ratio at all ages, would miss
# this. (In the original data the last circles for the lowest scores lie above the line, so the fit
# understates the gap that remains.)

# %% mystnb={"image": {"alt": "Eight panels, for four gestation groups in two cohorts. The earlier the birth, the higher the curve starts and the further it falls."}}
plots.strata(fits, **layout, where={"variable": "prematurity"})
plt.show()

# %% [markdown]
# (fig-gestation)=
# **Fig. 2.6** Death rates and power-exponential fits by weeks of gestation at birth.

# %% [markdown]
# [Gestation](glossary.md#terms "gestational age"), the length of the pregnancy, shows the same
# pattern. Children born extremely early face by far the highest risk, and their curve also falls
# the furthest.
#
# ### Social position
#
# The mother's race and Hispanic origin are social categories, as recorded on the birth
# certificate. Differences between them reflect the conditions in which families live and receive
# care, including the effects of racism. These tables measure the gaps and cannot apportion their
# causes.

# %% mystnb={"image": {"alt": "Eight panels, for four groups in two cohorts. The curves have nearly the same shape, and those for children of non-Hispanic Black mothers lie highest."}}
plots.strata(fits, **layout, where={"variable": "origin"})
plt.show()

# %% [markdown]
# (fig-origin)=
# **Fig. 2.7** Death rates and power-exponential fits by the mother's race and Hispanic origin.

# %% [markdown]
# Here the curves are close to parallel, so the gap lasts all year. For girls born in 2005-2009,
# the fitted rate for children of non-Hispanic Black mothers is {eval}`origin_gap[0]` times that for
# children of non-Hispanic White mothers at birth, and {eval}`origin_gap[2]` times a year later.

# %% mystnb={"image": {"alt": "Six panels, for three education groups in two cohorts. The curves have nearly the same shape, and those for college or university lie lowest."}}
plots.strata(fits, **layout, where={"variable": "education"})
plt.show()

# %% [markdown]
# (fig-education)=
# **Fig. 2.8** Death rates and power-exponential fits by the mother's education.

# %% [markdown]
# Education, too, mostly moves the curve up or down. So do sex and cohort: in most panels, boys'
# rates lie a little above girls', and the later cohort's a little below the earlier one's.
#
# ### Does every group need the exponential?
#
# The paper's Table 2 drops the exponential factor in each stratum and compares deviances. There are
# two ways to do that: hold $c$ where the full law put it, or let the simpler law choose its own.

# %%
refitted = ic.fit_hazard(strata, "shifted-power", at="start", bounds=bounds)
rows = []
for label, full in fits.items():
    same_c = {"c": full.params["c"]}
    held = ic.fit_hazard(full.table, "shifted-power", at="start", fixed=same_c)
    test = ic.deviance_test(refitted[label], full)
    rows.append([1 - full.deviance / held.deviance, test.reduction, test.p_value])
gains = pd.DataFrame(rows, fits.params.index, ["c held", "c refitted", "p-value"])

# %% tags=["hide-input"]
shares = gains[["c held", "c refitted"]].droplevel("variable").unstack("sex")
caption = "Full table: deviance removed by the exponential factor (the paper's Table 2)"
plots.show_table(shares, caption, "{:.1%}", folded=True)

# %% tags=["remove-input"]
significant = f"{(gains['p-value'] < 0.001).sum()}"
halved = {way: f"{(gains[way] > 0.5).sum()}" for way in ["c held", "c refitted"]}
example = gains.loc["1995-1999", "female", "apgar", "Apgar 9-10"].map("{:.1%}".format).to_dict()

# %% [markdown]
# On the original data, holding $c$ reproduces the printed table. With $c$ held, the exponential
# removes over half the deviance in {eval}`halved["c held"]` of the 56 strata. Refitting $c$ is the
# fairer contest, and gives {eval}`halved["c refitted"]`. For girls of 1995-1999 with the highest
# Apgar scores, the share drops from {eval}`example["c held"]` to {eval}`example["c refitted"]`.
#
# The paper's conclusion stands. Even with $c$ refitted, the *deviance test* gives a p-value below
# 0.001 in {eval}`significant` of the 56: if the shifted power were right, chance would produce so
# large a gain less than once in a thousand times.
#
# ### How certain are the parameters?
#
# A regression's own confidence intervals would treat $c$ as known. The parametric
# [bootstrap](glossary.md#terms) does not: it draws new Poisson counts around the fitted ones, fits
# everything again, and sees how far the estimates move. We do that 1,000 times in each stratum,
# 56,000 fits in all. The resulting intervals measure chance, and take the law itself on trust.

# %%
draws = fits.bootstrap(1000, seed=1)


def summarize(values):
    groups = values.groupby(fits.params.index.names, observed=True)
    limits = {"lower": groups.quantile(0.025), "upper": groups.quantile(0.975)}
    return pd.DataFrame({"estimate": groups.mean(), **limits})


estimates = {name: summarize(draws[name]) for name in "abcp"}

# %% mystnb={"image": {"alt": "Dot plots of p and b for 14 groups. Both vary widely with Apgar score and gestation, and little with the mother's origin or education."}} tags=["hide-input"]


def dot_plots(panels, **scale):
    figure, axes = plt.subplots(1, 2, figsize=(6, 6.4), sharey=True, gridspec_kw={"wspace": 0.08})
    for ax, (label, summary) in zip(axes, panels.items(), strict=True):
        plots.intervals(summary, ax, row="group", hue="sex", fill="cohort").set(
            xlabel=label, **scale
        )
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower right", ncols=2)
    return axes


dot_plots({"Power p (no unit)": estimates["p"], "Rate b (per day)": estimates["b"]})
plt.show()

# %% [markdown]
# (fig-shape-parameters)=
# **Fig. 2.9** The early fall, *p*, and the late fall, *b*, in 56 strata: bootstrap means and 95%
# intervals. Many intervals are narrower than their dots.

# %% tags=["remove-input"]
origin_p = estimates["p"]["estimate"].xs("origin", level="variable")
origin_powers = f"{origin_p.min():.2f} to {origin_p.max():.2f}"
b_draws = draws["b"].xs("origin", level="variable").unstack("group")
b_gap = b_draws["Non-Hispanic White"] - b_draws["Non-Hispanic Black"]
slower = f"{(b_gap.groupby(['cohort', 'sex'], observed=True).quantile(0.025) > 0).sum()}"

# %% [markdown]
# The power $p$ spans most of the range from 0 to 1 across Apgar scores, and rises as gestation
# shortens. Across the mother's origin it only runs from {eval}`origin_powers`. The paper points out
# one social difference in shape: $b$ is lower for children of Black mothers than for children of
# White mothers, by more than chance in {eval}`slower` of the 4 comparisons. But their $p$ is a
# little higher, so the gap between the two groups narrows at first and widens again later.

# %% mystnb={"image": {"alt": "Dot plots of a and c for 14 groups. The level spans three orders of magnitude. The shift is near a thousandth of a day in most groups, near one day for Apgar 5 to 8, and tiny and uncertain for Apgar 9 to 10."}} tags=["hide-input"]
dot_plots(
    {
        "Level a (for age in days)": estimates["a"],
        "Shift c (days)": estimates["c"],
    },
    xscale="log",
)
plt.show()

# %% [markdown]
# (fig-level-parameters)=
# **Fig. 2.10** The level, *a*, and the shift, *c*, on log axes: bootstrap means and 95% intervals.

# %% tags=["remove-input"]
levels = estimates["a"]["estimate"]
level_range = f"{round(levels.max() / levels.min(), -2):,.0f}"

# %% [markdown]
# The highest level $a$ is about {eval}`level_range` times the lowest. The shift $c$ is a few
# minutes or less in most groups. For the highest Apgar scores it is so near zero that the data
# barely determine it, and its bootstrap mean can lie far from the estimate.


# %% tags=["hide-input"]
def show_intervals(summary, caption, style):
    pattern = f"{{estimate:{style}}} ({{lower:{style}}}, {{upper:{style}}})"
    cells = summary.apply(lambda row: pattern.format(**row), axis=1)
    plots.show_table(cells.droplevel("variable").unstack("sex"), caption, folded=True)


for number, name in enumerate("abcp", start=4):
    caption = f"Full table: {name}, with 95% intervals (the paper's Table {number})"
    show_intervals(estimates[name], caption, ".2f" if name == "p" else ".1e")

# %% [markdown]
# ### How far does the risk fall in a week?
#
# The paper's Table 3 divides the rate in the first hour by the rate on day 7. That ratio can be
# bootstrapped in two ways. We can read it off each refitted curve, which draws on all 366
# intervals. Or we can divide the two simulated rates themselves, which uses only two counts.

# %%
from_curve = summarize((1 + 7 / draws["c"]) ** draws["p"] * np.exp(7 * draws["b"]))

rng = np.random.default_rng(2)
ratios = []
for one in fits.values():
    exposure = one.table.set_index("age")["exposure"]
    first_hour = rng.poisson(one.expected.loc[0], 1000) / exposure.loc[0]
    day_seven = rng.poisson(one.expected.loc[7], 1000) / exposure.loc[7]
    ratios.extend(first_hour / day_seven)
from_counts = summarize(pd.Series(ratios, index=draws.index))

# %% mystnb={"image": {"alt": "Two dot plots with nearly the same means, from about 10 for Apgar scores of 5 or more to about 1,000 for the lowest scores. The intervals from two counts are wider than those from the fitted curve."}} tags=["hide-input"]
panels = {"Ratio, from the curve": from_curve, "Ratio, from two counts": from_counts}
for ax in dot_plots(panels, xscale="log", xlim=(3, 1600)):
    ax.xaxis.set_major_formatter("{x:,.0f}")
plt.show()

# %% [markdown]
# (fig-first-week)=
# **Fig. 2.11** The death rate in the first hour divided by the rate on day 7, on log axes:
# bootstrap means and 95% intervals, computed in two ways.

# %% tags=["remove-input"]
apgar_falls = from_counts["estimate"].xs("apgar", level="variable").unstack("group").mean()
week_fall = [f"{float(f'{fall:.2g}'):,.0f}" for fall in apgar_falls[["Apgar 0-4", "Apgar 9-10"]]]

# %% [markdown]
# In one week the rate falls by a factor of about {eval}`week_fall[0]` for the lowest Apgar scores,
# and of about {eval}`week_fall[1]` for the highest. The two methods agree on that, but not on the
# uncertainty. Which did the paper print?

# %% tags=["hide-input"]
printed = replication.record("family").query("id.str.contains('/table3/')").set_index("id")
printed = (
    printed[["printed", "lower", "upper"]].astype(float).rename(columns={"printed": "estimate"})
)
stratum = ("1995-1999", "female", "apgar", "Apgar 0-4")
printed_id = "family/table3/decline_factor_7d/1995-1999/female/apgar/very-low-0-5"
versions = {
    "Printed": (printed, printed_id),
    "Two counts": (from_counts, stratum),
    "Curve": (from_curve, stratum),
}
widths = {
    name: {
        "Example": "{estimate:,.0f} ({lower:,.0f} to {upper:,.0f})".format(**summary.loc[key]),
        "Median width": summary.eval("(upper - lower) / estimate").median(),
    }
    for name, (summary, key) in versions.items()
}
caption = (
    "The example is girls of 1995-1999 with Apgar 0-4. Width is the interval's length as a share "
    "of the ratio, over all 56 strata."
)
plots.show_table(pd.DataFrame(widths).T, caption, "{:.0%}")
show_intervals(from_counts, "Full table: the ratio from two counts (the paper's Table 3)", ",.0f")
show_intervals(from_curve, "Full table: the ratio from the curve", ",.0f")

# %% [markdown]
# The printed intervals are as wide as those from two counts. The curve's are much narrower, but
# they rely on the law being right at every age, so the printed ones are the more cautious.
#
# ## Why would the risk fall this way?
#
# A formula that fits invites an explanation. The paper offers two, and we can run both on a
# computer, child by child.
#
# ### Shocks and recovery
#
# In the first story, all children are alike. Each meets *shocks* to health, such as a breathing
# crisis or an infection. Shocks come thick and fast after birth and then thin out as a power of
# age. Meanwhile the child grows stronger, so the chance that a shock is fatal falls exponentially:
#
# $$
# h(x) = \underbrace{\frac{a}{f}\,(x + c)^{-p}}_{\text{rate of shocks}} \times
# \underbrace{f\,e^{-bx}}_{\text{chance one is fatal}}.
# $$
#
# This is exactly the power-exponential. Notice that $f$, the chance that a shock at birth is
# fatal, cancels. As the paper notes, deaths alone cannot say whether shocks are common and mild or
# rare and severe. We choose $f$ = 5% for illustration.
#
# [Strehler and Mildvan (1960)](references.bib#strehler1960) explained ageing with a model of this
# kind. Each shock has a random size, which exceeds any level $V$ with probability $e^{-V}$. It is
# fatal if it exceeds the person's *vitality*. In their model, adults lose vitality at a steady
# pace. The paper lets infants gain it instead. Write that as $V(x) = -\log f + bx$, and the chance
# of a fatal shock, $e^{-V(x)}$, is just the one we need.

# %%
n, f = 2_000_000, 0.05
a, b, c, p = fit.params[["a", "b", "c", "p"]]


def vitality(age):
    return -np.log(f) + b * age


shock_rate = ic.Law("shifted-power", a=a / f, c=c, p=p)
shocked = ic.simulate_shocks(n, shock_rate, vitality=vitality, seed=3)

# %% tags=["remove-input"]
cohort_size = f"{n:,}"
recovered = f"{(shocked['shocks_survived'] > 0).mean():.1%}"
shock_deaths = f"{1000 * shocked['event'].mean():.1f}"

# %% [markdown]
# Among {eval}`cohort_size` simulated children, {eval}`recovered` recover from at least one shock,
# and {eval}`shock_deaths` in every 1,000 die. Keep that last number in mind.
#
# ### Frailty and selection
#
# In the second story, children differ from the start. Each has a fixed [frailty](glossary.md#terms)
# $z$ that multiplies a common, slowly falling hazard: $z\,e^{-bx}$
# ([Vaupel et al., 1979](references.bib#vaupel1979)). The word is a technical one for everything
# that sets a child's risk, circumstances included. Those at highest risk tend to die first, so the
# survivors' average risk falls faster than any one child's. This is
# [selection](glossary.md#terms "mortality selection").
#
# If frailty follows the very skewed distribution of [Hougaard (1986)](references.bib#hougaard1986),
# the population has the *Hougaard-Gompertz* hazard,
#
# $$
# \bar h(x) = a \left(\frac{1 - e^{-bx}}{b} + c\right)^{-p} e^{-bx}.
# $$

# %% tags=["remove-input"]
borrowed = ic.Law("hougaard-gompertz", **fit.params)
overshoot = f"{borrowed.hazard(365) / fit.hazard(365) - 1:.0%}"

# %% [markdown]
# At young ages the fraction is close to $x$, so this resembles the power-exponential. It is a
# different law, though. With the same parameters it would be {eval}`overshoot` higher at the first
# birthday, so it needs a fit of its own.

# %%
hougaard = ic.fit_hazard(table, "hougaard-gompertz", at="start")
selected = ic.simulate_frailty(n, hougaard.law, seed=4)

# %% mystnb={"image": {"alt": "Six parallel, gently falling lines on a log axis, for frailties from 0.0001 to 10 times the average. A thick curve starts on the line for 1 and drops through the next three."}} tags=["hide-input"]
ages = np.append(0, np.geomspace(1e-3, 365, 300))
average_child = ic.Law("gompertz", a=hougaard.hazard(0), b=hougaard.params["b"])
_, ax = plt.subplots()
for frailty in [10, 1, 0.1, 0.01, 0.001, 0.0001]:
    (line,) = ax.plot(ages, frailty * average_child.hazard(ages), color="C0", linewidth=0.8)
    plots.label_line(line, f"× {frailty:g}", 365, (4, 0))
(line,) = ax.plot(ages, hougaard.hazard(ages), color="C1", linewidth=2.8)
plots.label_line(line, "Population", 12, (6, 1), weight="bold")
ax.set(xlabel="Age (days)", ylabel="Deaths per person-day", yscale="log", xlim=(-8, 420))
ax.minorticks_off()
ax.set_xticks(range(0, 365, 100))
plt.show()

# %% [markdown]
# (fig-frailty)=
# **Fig. 2.12** Selection. Each thin line is the hazard of a child whose frailty is the stated
# multiple of the average at birth. The population's hazard cuts down through them.

# %% tags=["remove-input"]
own_fall = f"{1 - average_child.hazard(30) / average_child.hazard(0):.0%}"
population_fall = f"{1 - hougaard.hazard(30) / hougaard.hazard(0):.1%}"
frailest_share = selected["frailty"] > selected["frailty"].quantile(0.99)
concentration = f"{frailest_share[selected['event']].mean():.0%}"

# %% [markdown]
# In this story a child's own risk falls by just {eval}`own_fall` in the first 30 days, while the
# population's falls by {eval}`population_fall`. The 1% of simulated children with the highest
# frailty account for {eval}`concentration` of the deaths.
#
# Selection does not need a whole spectrum of frailty. Two groups, each with its own Gompertz law,
# already give a bend and a straight tail. Here we give the larger group the line fitted from day
# 30, and make up a small group at very high risk.

# %%
groups = [ic.Law("gompertz", a=1.0, b=0.05), tail.law]
days = np.linspace(0, 90, 361)
mixed = ic.mixture_hazard(groups, weights=[0.003, 0.997], ages=days)

# %% mystnb={"image": {"alt": "Two straight lines on a log axis, one high and one low. The population's curve starts between them, bends, and joins the lower line within two weeks."}} tags=["hide-input"]
_, ax = plt.subplots(figsize=(6, 3.4))
plots.rates(table.query("age < 90"), ax)
high, low = (ax.plot(days, law.hazard(days), color="C0", linewidth=0.9)[0] for law in groups)
plots.label_line(high, "0.3% of births", 45)
plots.label_line(low, "99.7% of births", 10, (0, -9))
plots.label_line(
    ax.plot(days, mixed, color="C1", linewidth=2.4)[0], "Population", 2, (6, 4), weight="bold"
)
ax.set_ylim(bottom=3e-6)
plt.show()

# %% [markdown]
# (fig-mixture)=
# **Fig. 2.13** An illustrative mixture of two groups, over the daily death rates (grey).

# %% [markdown]
# The population's curve joins the lower line as the small group's share of the survivors shrinks.
# The outline is right, although these made-up values miss the first weeks.
#
# ### Can the data choose between the stories?
#
# Shocks led to one law and frailty to another, so it is tempting to let the better fit decide.

# %%
gap = fit.deviance - hougaard.deviance
apart = np.abs(hougaard.expected / fit.expected - 1).max()

# %% tags=["remove-input"]
closer = "Hougaard-Gompertz" if gap > 0 else "power-exponential"
gap_text, apart_text = f"{abs(gap):.0f}", f"{apart:.0%}"

# %% [markdown]
# The two fitted curves are at most about {eval}`apart_text` apart. Still, the {eval}`closer` has
# the lower deviance, by {eval}`gap_text`, with the same number of parameters. A gap of 10 is
# usually taken as strong evidence. With this many births, the data can tell the two *curves* apart,
# even though neither is exactly right.
#
# But a curve does not belong to a story: the paper itself reads the power-exponential both ways.
# Keep the same vitality, adjust the rate of shocks, and the result is the Hougaard-Gompertz. Keep
# the same frailties, adjust the hazard that all children share, and the result is the
# power-exponential. Let us make each story produce the other's curve.

# %%
steps = np.append(0, np.geomspace(1e-6, 365, 5000))
needed = hougaard.hazard(steps[1:]) * np.exp(vitality(steps[1:]))
adjusted = ic.Law("piecewise-constant", breaks=steps, rates=needed)
cohorts = {
    ("Shocks", fit): shocked,
    ("Shocks", hougaard): ic.simulate_shocks(n, adjusted, vitality=vitality, seed=5),
    ("Frailty", fit): ic.simulate_frailty(n, hougaard.law, mimic=fit.law, seed=6),
    ("Frailty", hougaard): selected,
}

# %% mystnb={"image": {"alt": "Four nearly identical panels. In each, the simulated death rates lie on the intended curve from the first minute to the end of the year."}} tags=["hide-input"]
breaks = np.append(0, np.geomspace(1 / 1440, 365, 24))
ages = np.geomspace(breaks[1] / 2, 365, 200)
_, axes = plt.subplots(2, 2, figsize=(6, 5), sharex=True, sharey=True, gridspec_kw={"wspace": 0.08})
for ax, ((story, target), records) in zip(axes.flat, cohorts.items(), strict=True):
    simulated = ic.life_table_from_records(records[["exit", "event"]], breaks)
    ax.plot(ages, target.hazard(ages), color="0.1", linewidth=1)
    plots.rates(
        simulated, ax, at="interval", log_age=True, color="C0" if story == "Shocks" else "C1"
    )
    ax.set_title(f"{story}:\n{'Power-exponential' if target is fit else 'Hougaard-Gompertz'}")
    ax.label_outer()
plt.show()

# %% [markdown]
# (fig-two-stories)=
# **Fig. 2.14** Each story (rows) can produce either curve (columns). Circles are the death rates of
# simulated children and lines are the laws. Both axes are logarithmic.

# %% [markdown]
# All four cohorts follow their curves, and more births would not help: within each column, the
# two stories imply exactly the same distribution of ages at death. **Such data identify the
# population's hazard, and not the mechanism behind it.** To separate the stories we need to know
# more about each child, such as a record of crises survived, or measures of risk taken at birth.
#
# ## Does the curve add up?
#
# We now go beyond the paper. A hazard fixes the chance of dying by any age,
#
# $$
# F(x) = 1 - \exp\left(-\int_0^x h(u)\,du\right),
# $$
#
# so a curve that fits the rates ought to give back the table's
# [infant mortality](glossary.md#terms), $F(365)$.

# %%
implied_mortality = 1 - fit.law.survival(365)
observed_mortality = table["deaths"].sum() / table["at_risk"].iloc[0]

# %% tags=["remove-input"]
implied_text, observed_text = f"{1000 * implied_mortality:.2f}", f"{1000 * observed_mortality:.2f}"
within_hour = f"{fit.hazard(0) / fit.hazard(1 / 24):.0f}"

# %% [markdown]
# It gives {eval}`implied_text` deaths per 1,000 births, much as our simulation did. The table has
# {eval}`observed_text`. Where did the others go?
#
# Recall that we matched each rate to the hazard at the *start* of its interval. The paper's
# footnote 6 assumes intervals short enough for that to do no harm. But a rate is really an
# *average* over the interval. Late in infancy the two hardly differ, but within the first hour the
# fitted curve drops by a factor of {eval}`within_hour`. It touches the observed rate for an instant
# and spends the rest of the hour far below.
#
# The remedy is to match each rate to the hazard's average, with `at="interval"`. We also try a law
# that the paper's discussion proposes but does not fit, in which the two parts are *added*, like
# two separate causes of death:
#
# $$
# h(x) = a_1 (x + c)^{-p} + a_2\,e^{-bx}.
# $$

# %%
candidates = {
    "Product, at start": fit,
    "Product, averaged": ic.fit_hazard(table, "power-exponential", at="interval"),
    "Hougaard, averaged": ic.fit_hazard(table, "hougaard-gompertz", at="interval"),
    "Sum, averaged": ic.fit_hazard(table, "power-plus-exponential", at="interval"),
}

# %% tags=["hide-input"]
totals = {"Observed": [np.nan, table.query("age < 1")["deaths"].sum(), 1000 * observed_mortality]}
for name, one in candidates.items():
    first_day, first_year = 1 - one.law.survival([1, 365])
    totals[name] = [one.deviance, table["at_risk"].iloc[0] * first_day, 1000 * first_year]
formats = {"Deviance": "{:,.1f}", "First-day deaths": "{:,.0f}", "Deaths per 1,000": "{:.2f}"}
totals = pd.DataFrame(totals, index=list(formats)).T
plots.show_table(totals, "What each curve implies. The product is the power-exponential.", formats)
parameters = pd.DataFrame({name: one.params for name, one in candidates.items()})
plots.show_table(parameters, "Full table: the parameters of these fits", "{:#.4g}", folded=True)

# %% mystnb={"image": {"alt": "Cumulative deaths per 1,000 births against log age. The product fitted at interval starts falls about 2 short within the first day and never catches up. The averaged product reaches the right total by a slightly wrong path. The sum follows the observations."}} tags=["hide-input"]
ends = (table["age"] + table["width"]).to_numpy()
shown = np.unique(np.searchsorted(ends, [0, 1, 2, 4, 7, 14, 28, 60, 120, 200, 364.5]))
so_far = 1000 * table["deaths"].cumsum().to_numpy() / table["at_risk"].iloc[0]
ages = np.geomspace(1 / 100, 365, 200)
_, ax = plt.subplots()
ax.plot(ends[shown], so_far[shown], "o", color="0.1", markerfacecolor="none", zorder=3)
for name, color, age, offset in [
    ("Product, at start", "C1", 8, (6, -4)),
    ("Product, averaged", "C2", 14, (-8, 6)),
    ("Sum, averaged", "C0", 2, (4, -8)),
]:
    (line,) = ax.plot(ages, 1000 * (1 - candidates[name].law.survival(ages)), color=color)
    plots.label_line(line, name, age, offset)
ax.set(xscale="log", xlabel="Age (log scale)", ylabel="Deaths per 1,000 births", ylim=0)
ax.set_xticks([1 / 24, 1, 7, 30, 365], ["1 hour", "1 day", "1 week", "30 days", "1 year"])
ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-adding-up)=
# **Fig. 2.15** Deaths accumulated since birth, as observed (circles) and as implied by three fitted
# curves.

# %% tags=["remove-input"]
product, averaged_hougaard, total = list(candidates.values())[1:]
product_deviance, sum_deviance = f"{product.deviance:,.0f}", f"{total.deviance:,.0f}"
product_b, product_p = f"{1 - np.exp(-product.params['b']):.2%}", f"{product.params['p']:.2f}"
start_p = f"{fit.params['p']:.2f}"
hougaard_deviance = f"{averaged_hougaard.deviance:,.0f}"
sum_verdict = (
    "That is still more than chance would leave, so the sum is an approximation too."
    if stats.chi2.sf(total.deviance, len(table) - len(total.params)) < 0.001
    else "That is about what chance would leave."
)
if table.attrs["source"] == "stand-in":
    sum_verdict += (
        " But the stand-in was simulated from this very law, so here that proves nothing."
    )

# %% [markdown]
# The paper's curve loses nearly all of its missing deaths on the first day. It is a good summary
# of the tabulated rates, which is how we have used it so far, but it should not be integrated to
# get survival or an average age at death.
#
# Any averaged fit gets the year's total right, because its level adjusts until it does. The test
# is the path. Averaged, the product has a deviance of {eval}`product_deviance`, and its parameters
# move: $p$ goes from {eval}`start_p` to {eval}`product_p`, and the exponential's daily fall from
# {eval}`per_day` to {eval}`product_b`. So the parameters we read as shocks or frailty depend on how
# the first day is handled. The Hougaard-Gompertz reaches {eval}`hougaard_deviance`, but on a
# peak where individual risk rises with age and $p$ exceeds 1, which is another story of frailty.
#
# With one more parameter, the sum brings the deviance down to {eval}`sum_deviance`.
# {eval}`sum_verdict`

# %% mystnb={"image": {"alt": "The power part accounts for nearly all of the hazard in the first days. The exponential part is flat at first and takes over after a few weeks. Their sum follows the observed rates."}} tags=["hide-input"]
power_part = ic.Law("shifted-power", a=total.params["a1"], **total.params[["c", "p"]])
exponential_part = ic.Law("gompertz", a=total.params["a2"], b=total.params["b"])
ax = plots.rates(table, at="interval", log_age=True)
ax.hlines(observed.iloc[1], 1 / 24, 1, color="0.55", linewidth=0.8)
for law, name, color, age, offset in [
    (power_part, "Power part", "C1", 90, (-6, -2)),
    (exponential_part, "Exponential part", "C2", 0.02, (2, 3)),
    (total.law, "Sum", "C0", 0.07, (5, 3)),
]:
    plots.label_line(ax.plot(ages, law.hazard(ages), color=color)[0], name, age, offset)
plt.show()

# %% [markdown]
# (fig-sum)=
# **Fig. 2.16** The sum of a power and an exponential, fitted as a true hazard. Circles are death
# rates, drawn at the middle of their intervals. The bar spans hours 1 to 24, over which that rate
# is an average. Both axes are logarithmic.

# %% tags=["remove-input"]
ahead = exponential_part.hazard(table["age"]) > power_part.hazard(table["age"])
crossover = f"{table['age'][ahead].min():.0f}"
equal_day = f"{fit.params['p'] / fit.params['b'] - fit.params['c']:.0f}"
power_share = f"{power_part.cumulative_hazard(365) / total.cumulative_hazard(365):.0%}"

# %% [markdown]
# The power part carries {eval}`power_share` of the year's risk, and the exponential overtakes it
# at about day {eval}`crossover`. It is natural to read one as the dangers of birth and the other
# as those of later infancy. But that is one more story, and only causes of death could test it.
#
# ## What we found
#
# - The risk of death falls like a power of age at first, and exponentially after the first month.
#   A product of the two explains {eval}`explained["power-exponential"]` of the deviance in the
#   tabulated rates.
# - Health at birth changes the shape of the curve. Social position, sex and cohort mostly change
#   its height.
# - Recovery from shocks and selection on frailty can produce exactly the same curve. Ages at death
#   cannot choose between them.
# - To use a law as a true hazard, fit its average over each interval. In the pooled table, the sum
#   of a power and an exponential then does far better than their product.
#
# ### Where we differ from the paper
#
# On the original data, nearly every printed number reproduces; the [replication
# record](replication.py) lists them one by one. The main addition is the last section: the
# published curve describes the rates but does not integrate to the observed mortality. The other
# points are small.
#
# - **Cohorts.** The pooled table is labelled 2005-2009, but its size is that of 2005-2010, the
#   years in the author's slides. Tables 3-7 head their second cohort 2000-2005; it is 2005-2009.
# - **Tables 1 to 3** are each reproduced by a choice that the text does not spell out: a limit of
#   100 days on $c$, holding $c$ fixed, and taking the ratio of two counts. We showed the
#   alternatives.
# - **The rate at day 30** is printed as 2.03 per 100,000. This page finds {eval}`tail_level`.
# - **The best fit among the strata** is printed as 99.6% explained. This page finds {eval}`most`.
# - **Powers.** Section 6 quotes 0.51 to 0.55 for the mother's origin, where this page finds
#   {eval}`origin_powers`, in line with the paper's Table 7. Section 7.2 quotes 0.69, which belongs
#   to the shifted power ({eval}`power_p` here) and not to the power-exponential ({eval}`start_p`).
# - **The two laws** that the paper finds to fit almost identically do look alike, but their
#   deviances differ by {eval}`gap_text`.
#
# As the paper itself cautions, all this describes the recent United States. Where infections and
# poor nutrition claim many infants, the curve may have another shape.
#
# ## Exercises
#
# ```{exercise} When does the exponential take over?
# :label: family-crossover
# :enumerator: 2.1
#
# Show that the power-exponential hazard falls at the relative rate $p/(x + c) + b$. At what age do
# the two terms contribute equally? Use `fit.params`, and compare the total rate of decline at that
# age with that of `tail`, the Gompertz law fitted from day 30.
# ```
#
# ````{solution} family-crossover
# :class: dropdown
#
# The log hazard is $\log a - p \log(x + c) - bx$. Its derivative is $-p/(x + c) - b$, and the two
# terms are equal at $x = p/b - c$, where the total is $2b$.
#
# ```python
# b, c, p = fit.params[["b", "c", "p"]]
# print(f"Equal at day {p / b - c:.0f}")
# print(f"Decline there: {2 * b:.4f} a day; Gompertz: {tail.params['b']:.4f}")
# ```
#
# They are equal at about day {eval}`equal_day`, when the total is close to the Gompertz rate. So
# $b$ alone understates how fast the risk falls in later infancy: the power factor is still doing
# much of the work.
# ````
#
# ```{exercise} Six age groups
# :label: family-coarse
# :enumerator: 2.2
#
# Many countries publish infant deaths in only a few age groups. Regroup `table` with
# `ic.life_table` at days 0, 1, 7, 28, 91, 182 and 365. Fit the power-exponential with each setting
# of `at`, and compare the infant mortality that each implies with `observed_mortality`. Before you
# run it, predict which way the error will go.
# ```
#
# ````{solution} family-coarse
# :class: dropdown
#
# ```python
# coarse = ic.life_table(table, breaks=[0, 1, 7, 28, 91, 182, 365])
# print(f"Observed: {1000 * observed_mortality:.2f} per 1,000")
# for at in ["start", "interval"]:
#     law = ic.fit_hazard(coarse, "power-exponential", at=at).law
#     print(f"{at}: {1000 * (1 - law.survival(365)):.2f} per 1,000")
# ```
#
# A falling curve that meets each rate at the start of its interval lies below that rate for the
# rest of it, so `at="start"` gives too few deaths. The shortfall is larger than with daily data,
# because the later intervals are now wide too. The averaged fit recovers the total.
# ````
#
# ```{exercise} Two causes, or two kinds of birth?
# :label: family-open
# :enumerator: 2.3
#
# The sum fits the pooled table better than the product. Perhaps every child faces two kinds of
# risk. Or perhaps the two parts belong to different children, some born very early and the rest at
# term. Compare the two laws within each gestation group, with `at="interval"`. What would each
# explanation predict, and what further data would you ask for?
# ```
#
# ````{solution} family-open
# :class: dropdown
#
# There is no settled answer. Here is a start, using [AIC](glossary.md#terms): the deviance plus a
# penalty for each parameter, up to a constant. Lower is better.
#
# ```python
# recent = strata.query("variable == 'prematurity' and cohort == '2005-2009'")
# girls = recent.query("sex == 'female'")
# product_aic = ic.fit_hazard(girls, "power-exponential", by="group").aic
# sum_aic = ic.fit_hazard(girls, "power-plus-exponential", by="group").aic
# print((product_aic - sum_aic).round())  # positive where the sum is better
# ```
#
# If mixing by gestation were the whole reason, the sum's advantage should fade within the groups.
# Small groups also give smaller gaps in AIC, so set each gap against the group's deaths. If the
# advantage remains, that still does not prove two causes, because children of the same gestation
# differ in birth weight and much else. Finer strata would probe the mixing, and deaths by cause
# would show whether the two parts match different conditions. Use the original data for this: the
# [stand-in](glossary.md#terms) strata follow the product at the *start* of each interval, which is
# enough by itself to favour the sum here.
# ````
