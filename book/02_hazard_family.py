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

# %% jupyter={"source_hidden": true} tags=["hide-input"]
from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import optimize, stats

import infantcore as ic
from infantcore import plots, practice, replication

table = ic.datasets.load("us-daily")
strata = ic.datasets.load("us-daily-strata")
monthly = ic.datasets.load("us-daily-monthly")
plots.begin(table, strata, monthly)

# %% [markdown]
# The first hour of life is far more dangerous than any other hour of infancy. The risk of death
# then falls, day after day, for the whole year. **Can one short formula describe that fall, and
# what would it tell us about the reasons?**

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Daily death rates on a log axis drop steeply for some weeks after birth, then follow a gentle straight line to the first birthday. An inset shows survival, which falls most in the first days."}} tags=["hide-input"]
plt.figure(figsize=(6, 4.4))
plots.trajectory(table, plt.gca())
plt.show()

# %% [markdown]
# (fig-trajectory)=
# **Fig. 2.1** The death rate over the first year of life in the United States. The area of each
# circle is proportional to the deaths behind it.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
births, deaths = table["at_risk"].iloc[0], table["deaths"].sum()
observed = table["deaths"] / table["exposure"]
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
# "the paper". Folded boxes hold derivations and checks, which a first reading can skip.
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - fit a law of mortality, judge it by its residuals, and check that it adds up to the deaths;
# - compare groups age by age, and through a law's parameters;
# - recognize a likelihood with two peaks;
# - simulate two mechanisms behind a falling risk, and say what a fit can reveal about them.
#
# **You need** the hazards, life tables and Poisson regression of [chapter 1](01_ontogenescence.py).
# You can skip the code and still follow.
#
# **Allow** about 70 minutes, and another 120 for all six exercises.
# ```
#
# ## A family of laws
#
# The [data](data.md) are [life tables](glossary.md#terms "life table") that Schöley made from
# linked US birth and death certificates
# ([National Center for Health Statistics, 2016a](references.bib#nchs2016)). His pooled table
# follows the births of 2005-2010 through 366 intervals of age: the first hour, the rest of the
# first day, and each day after that. An interval's [death rate](glossary.md#terms) is its deaths
# divided by its [exposure](glossary.md#terms), the days lived in it. Shrink the interval to an
# instant and the rate becomes the [hazard](glossary.md#terms), $h(x)$. A [law of
# mortality](glossary.md#terms) is a formula for the hazard.
#
# Most laws for infancy are built from one of two parts. In an **exponential** decline, $e^{-bx}$,
# each *day* of age removes the same share of the risk. In a **power** decline, $x^{-p}$, each
# *doubling* of age does, so the fall is fast at first and slow later. The paper multiplies the two:
#
# $$
# h(x) = a\,(x + c)^{-p}\,e^{-bx}.
# $$ (power-exponential)
#
# In this [power-exponential law](glossary.md#terms), $a$ sets the level, $p$ the early fall and $b$
# the late one. The small shift $c$ keeps the hazard finite at birth. Fix one parameter or two, and
# an older law appears.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "A tree of five boxes. The power-exponential becomes the Gompertz when p is 0, and the shifted power when b is 0. The shifted power becomes the unity-shifted power when c is 1, and the Pareto when p is 1."}} tags=["hide-input"]
plots.family_tree()
plt.show()

# %% [markdown]
# (fig-family-tree)=
# **Fig. 2.2** The family of laws. Each arrow fixes one parameter to give a special case.

# %% [markdown]
# The falling [Gompertz law](glossary.md#terms) describes childhood in the lifelong model of
# [Siler (1979)](references.bib#siler1979), and the Pareto does so in that of
# [de Beer and Janssen (2016)](references.bib#debeer2016).
#
# ```{admonition} Elasticity, and survival in closed form
# :class: dropdown
#
# The *elasticity* of a hazard is the percentage by which it changes when age grows by 1%. For the
# power-exponential it is
#
# $$
# \frac{d \log h}{d \log x} = -\frac{p\,x}{x + c} - b\,x.
# $$
#
# Once $x$ is well past $c$, and while $bx$ is still small, this is nearly $-p$. So on two log axes
# the early hazard is a straight line of slope $-p$, whether age is counted in hours or in days.
#
# Survival is $S(x) = e^{-H(x)}$, where $H$ is the integral of the hazard. For $b > 0$, substitute
# $t = b(u + c)$ in $\int_0^x h(u)\,du$. What remains is an integral of $t^{-p} e^{-t}$, so
#
# $$
# \begin{aligned}
# H(x) = a\,b^{p-1} e^{bc}\,\bigl[ & \Gamma(1 - p,\, bc) \\
# & - \Gamma(1 - p,\, bc + bx) \bigr],
# \end{aligned}
# $$
#
# where $\Gamma(s, y) = \int_y^\infty t^{s-1} e^{-t}\,dt$ is the upper incomplete gamma function.
# With $b = 0$ the integral is elementary,
#
# $$
# H(x) = a\,\frac{(x + c)^{1-p} - c^{1-p}}{1 - p},
# $$
#
# and for $p < 1$ statisticians know it as a shifted Weibull.
# ```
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
# observed ones: the lower the deviance, the higher the likelihood. We try many values of $c$ and
# keep the best, a method called *profiling*.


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

# %% jupyter={"source_hidden": true} tags=["remove-input"]
a, b, c, p = fit.params[["a", "b", "c", "p"]]
per_doubling, per_day = f"{1 - 2**-p:.0%}", f"{1 - np.exp(-b):.2%}"
shift_seconds = f"{c * 24 * 3600:.0f}"

# %% [markdown]
# The two agree. Each doubling of age lowers the power factor by {eval}`per_doubling`, and the
# exponential factor takes off a further {eval}`per_day` a day. The shift is just
# {eval}`shift_seconds` seconds.
#
# **Try it.** The sliders start at the fitted values. Find the parameter that moves only the first
# hours, and the one that moves only the later months.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
def draw_law(ax, a, b, c, p):
    ax.plot(slider_ages, a * (slider_ages + c) ** -p * np.exp(-b * slider_ages), "C0", linewidth=2)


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
# Now we fit the whole family, and the Gompertz law again from day 30. The *share of deviance
# explained* runs from 0% for a constant hazard to 100% for a perfect fit. A *Pearson residual* is
# one interval's miss in standard deviations: under the right law, nearly all lie between −3 and 3,
# with no pattern.

# %%
powers = ["unity-shifted-power", "pareto", "shifted-power"]
laws = ["gompertz", *powers, "power-exponential"]
family = {law: ic.fit_hazard(table, law, at="start") for law in laws}
tail = ic.fit_hazard(table, "gompertz", at="start", ages=(30, 365))

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Six panels of fitted and observed rates. Gompertz misses the first weeks but fits well from day 30. Three power laws leave strong trends in their residuals. The power-exponential follows the whole year, with a small wave in its residuals."}} tags=["hide-input"]
_, axes = plt.subplots(3, 2, figsize=(6, 9), sharex=True, sharey=True)
six = [family["gompertz"], tail, *(family[law] for law in laws[1:])]
for one, ax in zip(six, axes.flat, strict=True):
    plots.fit_with_residuals(one, ax).label_outer()
axes[0, 1].set_title("Gompertz from day 30", pad=32)
axes[0, 0].set_ylim(3e-7, 5e-2)
plt.show()

# %% [markdown]
# (fig-six-laws)=
# **Fig. 2.3** Six fits (black) to the same death rates (grey). Insets show the residuals between
# −12 and 12, a band from −3 to 3, and a smooth LOESS curve through all of them (orange).

# %% jupyter={"source_hidden": true} tags=["remove-input"]
explained = {law: f"{one.deviance_explained:.1%}" for law, one in family.items()}
tail_explained = f"{tail.deviance_explained:.1%}"
removed = f"{ic.deviance_test(family['shifted-power'], fit).reduction:.0%}"
fit_deviance, freedom = f"{fit.deviance:,.0f}", f"{len(table) - len(fit.params)}"

# %% [markdown]
# Over the whole year, Gompertz explains only {eval}`explained["gompertz"]` of the deviance, but
# from day 30 it explains {eval}`tail_explained`. The power laws have the opposite trouble: the best
# catches the early plunge, then flattens out too soon. Multiplying it by an exponential removes
# {eval}`removed` of the deviance it had left.
#
# Even that fit is not exact. Chance alone would leave a deviance near {eval}`freedom`, the number
# of intervals less the number of parameters, and we have {eval}`fit_deviance`. For the wave in the
# original data's residuals, the paper suggests sudden infant death, which is most common from two
# to four months of age ([Kinney and Thach, 2009](references.bib#kinney2009)).

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-family-explained",
    "A law explains 99% of the deviance in a table of infant deaths. What does that show?",
    {
        "It fits far better than a constant hazard.": "That is the yardstick, and it is easy to beat. The residuals may still have a strong pattern.",
        "It is within about 1% of the rate at most ages.": "The steep first days supply most of the deviance. A law can catch them and be far out later.",
        "What it misses is no more than chance.": "For that, the deviance left must be near the number of intervals less the number of parameters.",
        "No other law could fit appreciably better.": "With many deaths, the last 1% is large. Above, one more factor removed most of such a remainder.",
    },
)

# %% [markdown]
# ### Is the tail really exponential?
#
# If it is, the risk falls by the same share each day, whichever stretch of age we look at. Under a
# plain power, that share halves whenever age doubles. So we measure it stretch by stretch.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "The daily fall against age, on log axes. The observed points follow the power's sloping line for a month, then lie above it. They keep sinking, and cross the level line of the exponential."}} tags=["hide-input"]
_, ax = plt.subplots(figsize=(6, 3.3))
daily_fall = {}
for start, end in pairwise([2, 7, 14, 30, 60, 90, 180, 270, 365]):
    part = table[table["age"].between(start, end, inclusive="left")]
    terms = pd.DataFrame({"log a": 1.0, "b": -part["age"]})
    line = sm.GLM(part["deaths"], terms, sm.families.Poisson(), exposure=part["exposure"]).fit()
    middle, slope = np.sqrt(start * end), line.params["b"]
    ax.errorbar(middle, slope, 1.96 * line.bse["b"], fmt="o", color="0.1", markersize=4, zorder=3)
    daily_fall[start] = f"{slope:.1%}"
for one, name, color, first, age, offset in [
    (family["shifted-power"], "Shifted power", "C1", 3, 150, (-6, -4)),
    (fit, "Power-exponential", "C0", 3, 14, (6, 4)),
    (tail, "Gompertz from day 30", "C2", 30, 30, (-6, 0)),
]:
    x = np.geomspace(first, 365, 100)
    fall = np.log(one.hazard(x - 0.01) / one.hazard(x + 0.01)) / 0.02
    plots.label_line(ax.plot(x, fall, color=color)[0], name, age, offset)
ax.set(xscale="log", yscale="log", xlabel="Age (days, log scale)", ylabel="Fall in risk per day")
ax.set_xticks([3, 7, 30, 90, 365], ["3", "7", "30", "90", "365"])
ax.set_yticks([0.003, 0.01, 0.03, 0.1], ["0.3%", "1%", "3%", "10%"])
ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-daily-fall)=
# **Fig. 2.4** The slope of the log death rate in eight stretches of age (dots, with 95% intervals),
# and under three fitted laws.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
duel = {}
for start in [30, 90]:
    power = ic.fit_hazard(table, "shifted-power", ages=(start, 365), fixed={"c": 1e-9})
    duel[start] = ic.fit_hazard(table, "gompertz", ages=(start, 365)).deviance, power.deviance
from_30, from_90 = ("{:,.0f} against {:,.0f}".format(*pair) for pair in duel.values())
late_verdict = "the exponential " + ("loses even to" if duel[90][0] > duel[90][1] else "beats")
late_power = ic.fit_hazard(table, "shifted-power", ages=(30, 365))
late_shift, late_deviance = f"{late_power.params['c']:,.0f}", f"{late_power.deviance:,.0f}"

# %% [markdown]
# At first the dots roughly follow the power. After day 90 they lie well above it, but they never
# level off: the daily fall slows from {eval}`daily_fall[30]` in the second month to
# {eval}`daily_fall[270]` in the last quarter. From day 30, an exponential beats a plain power of
# age, with a deviance of {eval}`from_30`, but a power shifted by {eval}`late_shift` days reaches
# {eval}`late_deviance`. From day 90 {eval}`late_verdict` the plain power, with {eval}`from_90`.
# So the tail is only roughly exponential.
#
# ## Does the curve add up?
#
# A hazard fixes the chance of surviving to any age, so a curve that fits the rates ought to give
# back the table's [infant mortality](glossary.md#terms). The paper does not make this check.

# %%
implied_mortality = 1 - fit.law.survival(365)
observed_mortality = table["deaths"].sum() / table["at_risk"].iloc[0]

# %% jupyter={"source_hidden": true} tags=["remove-input"]
implied_text, observed_text = f"{1000 * implied_mortality:.2f}", f"{1000 * observed_mortality:.2f}"
within_hour = f"{fit.hazard(0) / fit.hazard(1 / 24):.0f}"

# %% [markdown]
# It gives {eval}`implied_text` deaths per 1,000 births. The table has {eval}`observed_text`. Where
# did the others go?
#
# We matched each rate to the hazard at the *start* of its interval, but a rate is an *average* over
# the interval. Late in infancy the two hardly differ. Within the first hour, though, the fitted
# curve drops by a factor of {eval}`within_hour`. It touches the observed rate for an instant and
# spends the rest of the hour far below.
#
# The remedy is to match each rate to the hazard's average, with `at="interval"`. We also try a law
# that the paper proposes but does not fit, in which the two parts are *added*, like two causes of
# death:
#
# $$
# h(x) = a_1 (x + c)^{-p} + a_2\,e^{-bx}.
# $$

# %%
product = ic.fit_hazard(table, "power-exponential", at="interval")
total = ic.fit_hazard(table, "power-plus-exponential", at="interval")

# %% jupyter={"source_hidden": true} tags=["hide-input"]
candidates = {"Product, at start": fit, "Product, averaged": product, "Sum, averaged": total}
totals = {"Observed": [np.nan, table.query("age < 1")["deaths"].sum(), 1000 * observed_mortality]}
for name, one in candidates.items():
    totals[name] = [one.deviance, *(1 - one.law.survival([1, 365])) * [births, 1000]]
formats = {"Deviance": "{:,.1f}", "First-day deaths": "{:,.0f}", "Deaths per 1,000": "{:.2f}"}
totals = pd.DataFrame(totals, index=list(formats)).T
plots.show_table(totals, "What each curve implies. The product is the power-exponential.", formats)
parameters = pd.DataFrame({name: one.params for name, one in candidates.items()})
plots.show_table(parameters, "The parameters of these fits", "{:#.4g}", folded=True)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Cumulative deaths per 1,000 births against log age. The product fitted at interval starts falls about 2 short within the first day and never catches up. The averaged product reaches the right total by a slightly wrong path. The sum follows the observations."}} tags=["hide-input"]
so_far = (1000 * table["deaths"].cumsum() / births).set_axis(table["age"] + table["width"])
shown = so_far.reindex([1 / 24, 1, 2, 4, 7, 14, 28, 60, 120, 200, 365], method="nearest")
ages = np.geomspace(1 / 100, 365, 200)
_, ax = plt.subplots()
ax.plot(shown, "o", color="0.1", markerfacecolor="none", zorder=3)
places = [("C1", 8, (6, -4)), ("C2", 14, (-8, 6)), ("C0", 2, (4, -8))]
for (name, one), (color, *place) in zip(candidates.items(), places, strict=True):
    plots.label_line(ax.plot(ages, 1000 * (1 - one.law.survival(ages)), color)[0], name, *place)
ax.set(xscale="log", xlabel="Age (log scale)", ylabel="Deaths per 1,000 births", ylim=0)
ax.set_xticks([1 / 24, 1, 7, 30, 365], ["1 hour", "1 day", "1 week", "30 days", "1 year"])
ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-adding-up)=
# **Fig. 2.5** Deaths since birth, as observed (circles) and as implied by three fitted curves.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
start_p, product_p = f"{fit.params['p']:.2f}", f"{product.params['p']:.2f}"
product_deviance, sum_deviance = f"{product.deviance:,.0f}", f"{total.deviance:,.0f}"
sum_verdict = "That is about what chance would leave."
if stats.chi2.sf(total.deviance, len(table) - len(total.params)) < 0.001:
    sum_verdict = "That is still more than chance would leave, so the sum is an approximation too."
if table.attrs["source"] == "stand-in":
    sum_verdict += " But the stand-in was simulated from this very law, so that proves nothing."

# %% [markdown]
# The paper's curve loses nearly all of its missing deaths on the first day. It summarizes the
# tabulated rates well, but should not be integrated to get survival or an average age at death.
#
# Any averaged fit gets the year's total right, because its level adjusts until it does. The test
# is the path. Averaged, the product's $p$ moves from {eval}`start_p` to {eval}`product_p`, and its
# deviance rises to {eval}`product_deviance`. With one more parameter, the sum reaches
# {eval}`sum_deviance`. {eval}`sum_verdict`

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "The power part accounts for nearly all of the hazard in the first days. The exponential part is flat at first and takes over after a few weeks. Their sum follows the observed rates."}} tags=["hide-input"]
power_part = ic.Law("shifted-power", a=total.params["a1"], **total.params[["c", "p"]])
late_part = ic.Law("gompertz", a=total.params["a2"], b=total.params["b"])
ax = plots.rates(table, at="interval", log_age=True)
ax.hlines(observed.iloc[1], 1 / 24, 1, color="0.55", linewidth=0.8)
plots.label_line(ax.plot(ages, power_part.hazard(ages), "C1")[0], "Power part", 90, (-6, -2))
plots.label_line(ax.plot(ages, late_part.hazard(ages), "C2")[0], "Exponential part", 0.02, (2, 3))
plots.label_line(ax.plot(ages, total.hazard(ages), "C0")[0], "Sum", 0.07, (5, 3))
plt.show()

# %% [markdown]
# (fig-sum)=
# **Fig. 2.6** The sum, fitted as a true hazard, on log axes. Circles are death rates at the middle
# of their intervals. The bar spans hours 1 to 24.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
ahead = late_part.hazard(table["age"]) > power_part.hazard(table["age"])
crossover = f"{table['age'][ahead].min():.0f}"
power_share = f"{power_part.cumulative_hazard(365) / total.cumulative_hazard(365):.0%}"

# %% [markdown]
# The power part carries {eval}`power_share` of the year's risk, and the exponential overtakes it
# at about day {eval}`crossover`. It is natural to read one as the dangers of birth and the other
# as those of later infancy. But that is one more story, and only causes of death could test it.
#
# ## Does the law hold for every group?
#
# The paper divides the births of 1995-1999 and of 2005-2009 by sex, and then in four separate ways.
# Two describe the child at birth, and two the mother's social position. That makes 56 groups, or
# [strata](glossary.md#terms "stratum"), and one call fits them all by the paper's method.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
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

# %% jupyter={"source_hidden": true} tags=["remove-input"]
least, most = (f"{share:.1%}" for share in fits.deviance_explained.agg(["min", "max"]))
sum_aic = ic.fit_hazard(strata, "power-plus-exponential").aic
sum_wins = f"{(sum_aic < ic.fit_hazard(strata, 'power-exponential').aic).sum()}"
strata_verdict = (
    "But the stand-in strata were simulated from the product, so here a good fit proves nothing."
    if strata.attrs["source"] == "stand-in"
    else "Most of that is the plunge after birth, which is easy to catch."
)

# %% [markdown]
# The product explains between {eval}`least` and {eval}`most` of the deviance in each.
# {eval}`strata_verdict` As a true hazard, the sum beats it in {eval}`sum_wins` of the 56, judged by
# [AIC](glossary.md#terms), which charges for the extra parameter.
#
# ### Health at birth
#
# The [Apgar score](glossary.md#terms) rates a newborn's condition from 0 to 10.
# [Gestation](glossary.md#terms "gestational age") is the length of the pregnancy. To compare groups
# we divide one's rate by another's at each age. Under [proportional hazards](glossary.md#terms),
# that ratio would be a level line.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Death rates on log age for three Apgar groups and four gestation groups, with rate ratios beneath. The curves start far apart and converge. The highest ratios fall from thousands in the first hour to a few tens in later infancy."}} tags=["hide-input"]
edges = np.array([0, 1 / 24, 1, 7, 28, 90, 180, 365])
middles = (edges[:-1] + edges[1:]) / 2
counts = pd.concat(one.table.assign(fitted=one.expected.to_numpy()) for one in fits.values())
counts["span"] = np.searchsorted(edges, counts["age"] + 1e-6) - 1


def pool(rows, by):
    """Observed and fitted rates, with a row for each span of age and a column for each group."""
    sums = rows.groupby([by, "span"], observed=True)[["deaths", "fitted", "exposure"]].sum()
    sums = sums.assign(rate=sums.eval("deaths / exposure"), curve=sums.eval("fitted / exposure"))
    return sums.unstack(by).reindex(columns=rows[by].unique(), level=by)


variables = counts.query("cohort == '2005-2009'").groupby("variable", observed=True)
recent = {variable: pool(rows, "group") for variable, rows in variables}


def compare_groups(panels, ticks):
    _, axes = plt.subplots(2, 2, figsize=(6, 5.6), sharex=True, sharey="row", height_ratios=[3, 2])
    for (top, bottom), (variable, title, base) in zip(axes.T, panels, strict=True):
        deaths, rate, curve = (recent[variable][name] for name in ["deaths", "rate", "curve"])
        for number, group in enumerate(rate):
            color = "0.25" if group == base else f"C{number - (number > list(rate).index(base))}"
            top.plot(middles, curve[group], color=color, linewidth=1.1)
            top.plot(middles, rate[group], "o", color=color, markersize=3.5)
            corner = (1, 0.97 - 0.075 * number)
            top.annotate(group, corner, xycoords="axes fraction", ha="right", va="top", color=color)
            bottom.plot(middles, curve[group] / curve[base], color=color, linewidth=1.1)
            if group != base:
                ratio = rate[group] / rate[base]
                margin = np.exp(1.96 * np.sqrt(1 / deaths[group] + 1 / deaths[base]))
                bottom.vlines(middles, ratio / margin, ratio * margin, color=color, linewidth=1)
                bottom.plot(middles, ratio, "o", color=color, markersize=3.5)
        top.set(title=title, xscale="log", yscale="log")
        bottom.set(xlabel="Age (log scale)", yscale="log")
    axes[0, 0].set_ylim(top=20 * axes[0, 0].get_ylim()[1])  # room for the names
    axes[0, 0].set_ylabel("Deaths per person-day")
    axes[1, 0].set_ylabel("Ratio to the grey group")
    axes[1, 0].set_yticks(ticks, [f"{tick:,g}" for tick in ticks])
    axes[1, 0].set_xticks([1 / 24, 1, 7, 90], ["1\nhour", "1\nday", "1\nweek", "90\ndays"])
    for ax in axes.flat:
        ax.minorticks_off()
        ax.tick_params(labelbottom=True)


health = [("apgar", "Apgar score", "Apgar 9-10"), ("prematurity", "Gestation", "37 weeks or more")]
compare_groups(health, [1, 10, 100, 1000, 10000])
plt.show()

# %% [markdown]
# (fig-health)=
# **Fig. 2.7** Death rates (above) and their ratios (below) by health at birth, for both sexes born
# in 2005-2009. Dots are observed in seven spans of age, and bars are 95% intervals. Lines join the
# product's fitted values for the same spans.


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def gaps(rates, group, base):
    return [f"{float(f'{ratio:.2g}'):,g}" for ratio in rates[group] / rates[base]]


apgar_gap = gaps(recent["apgar"]["rate"], "Apgar 0-4", "Apgar 9-10")
origin_gap = gaps(recent["origin"]["rate"], "Non-Hispanic Black", "Non-Hispanic White")
school_gap = gaps(recent["education"]["rate"], "High school", "College or university")
by_sex = pool(counts.query("variable == 'origin'"), "sex")["rate"]
origin_range = f"{min(origin_gap, key=float)} and {max(origin_gap, key=float)}"
sex_range = "{:.2f} and {:.2f}".format(*by_sex.eval("male / female").agg(["min", "max"]))

# %% [markdown]
# These ratios are far from level. The rate for the lowest Apgar scores is about
# {eval}`apgar_gap[0]` times that for the highest in the first hour, and {eval}`apgar_gap[6]` times
# in the second half of the year. Gestation shows the same pattern.
#
# ### Social position
#
# The mother's race and Hispanic origin are social categories, as recorded on the birth
# certificate. Differences between them reflect the conditions in which families live and receive
# care, including the effects of racism. These tables measure the gaps and cannot apportion their
# causes.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Death rates by the mother's origin and education look nearly parallel. Beneath, the ratio for children of Black mothers stays near two or above at all ages. The ratio of high school to college rises from under one and a half to about two."}} tags=["hide-input"]
origin = ("origin", "Mother's origin", "Non-Hispanic White")
education = ("education", "Mother's education", "College or university")
compare_groups([origin, education], [1, 1.5, 2, 3])
plt.show()

# %% [markdown]
# (fig-social)=
# **Fig. 2.8** The same, by the mother's race and Hispanic origin and by her education. Note the
# much finer scale of the ratios.

# %% [markdown]
# The upper curves look parallel, but an axis that spans several powers of ten hides a doubling.
# The ratio of high school to college is {eval}`school_gap[2]` on days 1 to 6, and
# {eval}`school_gap[4]` on days 28 to 89. **As a ratio, the gap by education is wider after the
# first month than during it.** As a difference it narrows, because both rates fall so far.
#
# The gap between children of Black and of White mothers is wide from the first hour, and its ratio
# stays between {eval}`origin_range`. Sex comes closer to proportional hazards: boys' rates are
# between {eval}`sex_range` times girls'.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-family-parallel",
    "Two groups' death rates look parallel on a log axis that spans four powers of ten. How can you best tell whether their hazards are proportional?",
    {
        "Plot the ratio of the rates against age.": "Proportional hazards make it level, and on its own scale a drift is easy to see.",
        "Plot the difference of the rates against age.": "Even with a constant ratio, the difference shrinks as both rates fall.",
        "Check that the same law fits both groups.": "One law can fit both with different values of p or b, and then the ratio changes with age.",
        "No need: parallel curves already show it.": "Exactly parallel ones would. But a doubling takes up less than a tenth of this axis.",
    },
)

# %% [markdown]
# ### How certain are the parameters?
#
# The parametric [bootstrap](glossary.md#terms) draws new Poisson counts around the fitted ones,
# fits everything again, and sees how far the estimates move. Its intervals measure chance, and
# take the law itself on trust.

# %%
draws = fits.bootstrap(1000, seed=1)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Dot plots of p and b for 14 groups. Both vary widely with Apgar score and gestation, and less with the mother's origin or education."}} tags=["hide-input"]


def summarize(values):
    groups = values.groupby(fits.params.index.names, observed=True)
    limits = {"lower": groups.quantile(0.025), "upper": groups.quantile(0.975)}
    return pd.DataFrame({"estimate": groups.mean(), **limits})


estimates = {name: summarize(draws[name]) for name in "abcp"}
figure, axes = plt.subplots(1, 2, figsize=(6, 5.6), sharey=True, gridspec_kw={"wspace": 0.08})
for ax, name, label in zip(axes, "pb", ["Power p (no unit)", "Rate b (per day)"], strict=True):
    plots.intervals(estimates[name], ax, row="group", hue="sex", fill="cohort").set_xlabel(label)
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower right", ncols=2)
plt.show()

# %% [markdown]
# (fig-shape-parameters)=
# **Fig. 2.9** The early fall, *p*, and the late fall, *b*, in 56 strata: bootstrap means and 95%
# intervals. Many intervals are narrower than their dots.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
origin_p = estimates["p"]["estimate"].xs("origin", level="variable")
origin_powers = f"{origin_p.min():.2f} to {origin_p.max():.2f}"

# %% [markdown]
# The power $p$ spans most of the range from 0 to 1 across Apgar scores, and rises as gestation
# shortens. Across the mother's origin it only runs from {eval}`origin_powers`.
#
# ## Why would the risk fall this way?
#
# The paper offers two explanations, and we can run both child by child. A simulation adds up
# deaths, so from here on every fit is a true hazard.
#
# ### Shocks and recovery
#
# In the first story, all children are alike. Each meets *shocks* to health, such as a breathing
# crisis or an infection. Shocks thin out as a power of age. Meanwhile the child grows stronger, so
# the chance that a shock is fatal falls exponentially:
#
# $$
# h(x) = \underbrace{\frac{a}{f}\,(x + c)^{-p}}_{\text{rate of shocks}} \times
# \underbrace{f\,e^{-bx}}_{\text{chance one is fatal}}.
# $$
#
# This is exactly the power-exponential. But $f$, the chance that a shock at birth is
# fatal, cancels: deaths alone cannot say whether shocks are common and mild or rare and severe.
#
# In the model of [Strehler and Mildvan (1960)](references.bib#strehler1960), a shock is fatal if it
# exceeds a person's *vitality* $V$, which it does with probability $e^{-V}$. Their adults lose
# vitality at a steady pace. The paper lets infants gain it instead.

# %%
n, f = 2_000_000, 0.05
a, b, c, p = product.params[["a", "b", "c", "p"]]


def vitality(age):
    return -np.log(f) + b * age


shock_rate = ic.Law("shifted-power", a=a / f, c=c, p=p)
shocked = ic.simulate_shocks(n, shock_rate, vitality=vitality, seed=3)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
recovered = f"{(shocked['shocks_survived'] > 0).mean():.0%}"
shock_deaths = f"{1000 * shocked['event'].mean():.1f}"

# %% [markdown]
# With our arbitrary $f$, {eval}`recovered` of the simulated children recover from at least one
# shock, and {eval}`shock_deaths` in every 1,000 die.
#
# ### Frailty and selection
#
# In the second story, children differ from the start. Each has a fixed [frailty](glossary.md#terms)
# $z$ that multiplies a common hazard: $z\,e^{-bx}$
# ([Vaupel et al., 1979](references.bib#vaupel1979)). The word is a technical one for everything
# that sets a child's risk, circumstances included. Those at highest risk tend to die first, so the
# survivors' average risk falls faster than any one child's. This is
# [selection](glossary.md#terms "mortality selection").
#
# ### Frailty by the Laplace transform
#
# If frailty follows the very skewed distribution of [Hougaard (1986)](references.bib#hougaard1986),
# the population has the *Hougaard-Gompertz* hazard,
#
# $$
# \bar h(x) = a \left(\frac{1 - e^{-bx}}{b} + c\right)^{-p} e^{-bx}.
# $$ (hougaard-gompertz)
#
# While $bx$ is small the fraction is close to $x$, so this resembles the power-exponential. With
# $b = 0$ it *is* the shifted power, although no child's risk then changes.
#
# ```{admonition} Deriving the Hougaard-Gompertz law
# :class: dropdown
#
# **Any frailty.** Let the common hazard be $h_0(x)$, with integral $H_0(x)$. A child of frailty $z$
# survives to age $x$ with probability $e^{-z H_0(x)}$. The population's survival is the average of
# that over the frailties $Z$ at birth:
#
# $$
# \bar S(x) = \mathrm{E}\bigl[e^{-Z H_0(x)}\bigr] = L\bigl(H_0(x)\bigr).
# $$
#
# The function $L(s) = \mathrm{E}[e^{-sZ}]$ is the *Laplace transform* of the frailties. A hazard is
# minus the slope of log survival, so by the chain rule
#
# $$
# \bar h(x) = -\frac{L'(H_0(x))}{L(H_0(x))}\,h_0(x).
# $$
#
# The first factor is the mean frailty of the survivors. We never need the density of $Z$, which is
# fortunate, since in general Hougaard's has no closed form.
#
# **Hougaard's frailty.** His family is defined by its transform,
#
# $$
# \log L(s) = -a\,\frac{(c + s)^{1-p} - c^{1-p}}{1 - p}.
# $$
#
# Differentiate, and the survivors' mean frailty is $a\,(c + H_0(x))^{-p}$. At birth the mean is
# $a\,c^{-p}$ and the variance $a\,p\,c^{-p-1}$, so a small $c$ means very unequal risks.
#
# **A Gompertz baseline.** With $h_0(x) = e^{-bx}$ we have $H_0(x) = (1 - e^{-bx})/b$. Multiply the
# mean frailty by $h_0$, and the result is {eq}`hougaard-gompertz`. Its survival is $L(H_0(x))$, in
# closed form.
#
# **A constant baseline.** With $h_0 = 1$ we have $H_0(x) = x$, and the hazard is $a\,(x + c)^{-p}$.
# So the shifted power is also the *Hougaard-exponential* law, whose whole decline is selection.
#
# **The role of $p$.** Hougaard's own range is $0 < p \le 1$. At $p = 1/2$ frailty is inverse
# Gaussian. In the limit $p = 1$ it is gamma, and a constant baseline then gives the Pareto. For
# $p > 1$ the formula is still a Laplace transform, of a *compound Poisson* frailty: the sum of a
# Poisson number of gamma terms. That number can be zero, so a share
# $L(\infty) = \exp(-a\,c^{1-p}/(p - 1))$ of children have no risk at all.
# ```
#
# ### A likelihood with two peaks
#
# Does each child's own risk fall, with $b > 0$? We can profile $b$ as we did $c$: hold it at each
# of many values, and fit the other three parameters.

# %%
law = "hougaard-gompertz"
held = np.append(np.linspace(-0.14, -0.01, 14), np.linspace(-0.006, 0.009, 6))
profile = [ic.fit_hazard(table, law, fixed={"b": b}).deviance for b in held]

falling = ic.fit_hazard(table, law, bounds={"b": (0, np.inf)})
rising = ic.fit_hazard(table, law)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Above, the fit against b has two peaks with a deep valley between: a higher one at negative b and a lower one just above zero. Below, two panels show nearly the same falling population hazard, crossing individual hazards that rise in one panel and are almost level in the other."}} tags=["hide-input"]
layout = [["profile", "profile"], ["rising", "falling"]]
_, axes = plt.subplot_mosaic(layout, figsize=(6, 6), height_ratios=[4, 5])
plt.gcf().get_layout_engine().set(hspace=0.08)
peaks = {"rising": (rising, "A", "C1"), "falling": (falling, "B", "C2")}
curve = pd.Series(profile, held)
ages = np.append(0, np.geomspace(1e-3, 60, 200))
for name, (one, letter, color) in peaks.items():
    top = (one.params["b"], one.deviance)
    curve[top[0]] = top[1]
    (dot,) = axes["profile"].plot(*top, "o", color=color, zorder=3)
    plots.label_line(dot, f"Peak {letter}", top[0], (0, 5), size=10)
    ax, child = axes[name], ic.Law("gompertz", a=one.hazard(0), b=one.params["b"])
    ax.plot(ages, np.outer(child.hazard(ages), np.logspace(-6, 0, 7)), color="0.55", linewidth=0.7)
    (line,) = ax.plot(ages, one.hazard(ages), color=color, linewidth=2.6)
    plots.label_line(line, "Population", 3, (6, 3), weight="bold", backgroundcolor="white")
    ax.set(title=f"{letter}: own risk {name}", xlabel="Age (days)", yscale="log", ylim=(2e-6, 0.3))
    ax.minorticks_off()
axes["rising"].set_ylabel("Deaths per person-day")
axes["falling"].tick_params(labelleft=False)
axes["profile"].plot(curve.sort_index(), color="0.1")
axes["profile"].set(xlabel="b (per day)", ylabel="Deviance (best at top)")
axes["profile"].set_ylim(1.05 * curve.max(), -0.12 * curve.max())
axes["profile"].yaxis.set_major_formatter("{x:,.0f}")
plt.show()

# %% [markdown]
# (fig-two-peaks)=
# **Fig. 2.10** Above, the best fit at each value of *b*. Below, what each peak says. Thin lines are
# the hazards of single children, each ten times as frail as the one beneath. Selection pulls the
# population's hazard down through them.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
peak_deviance = {"A": f"{rising.deviance:,.0f}", "B": f"{falling.deviance:,.0f}"}
own_fall = f"{1 - np.exp(-30 * falling.params['b']):.0%}"
own_rise = f"{np.exp(-30 * rising.params['b']):.0f}"
rising_p, no_risk = f"{rising.params['p']:.2f}", f"{rising.law.survival(np.inf):.1%}"

# %% [markdown]
# A search that climbs from the expected answer stops on peak B. There a child's
# own risk falls by {eval}`own_fall` in 30 days, and the deviance is {eval}`peak_deviance["B"]`.
# Across the valley, peak A reaches {eval}`peak_deviance["A"]`, and says that own risk *rises*
# {eval}`own_rise`-fold in those days. This is why `fit_hazard` climbs from many starts.
#
# Should we believe peak A? Its $p$ of {eval}`rising_p` is beyond Hougaard's limit of 1, and means
# that {eval}`no_risk` of children have no risk at all, while nearly all the others die within the
# year. That is a device for bending a curve, and the sum still fits better. The lesson is that a
# falling population hazard does not even tell us the *direction* of a child's own risk.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-family-peaks",
    "A search for the best fit has truly converged. What do you know?",
    {
        "No small change in the parameters would fit better.": "It has found a peak. Other starts, or a profile, can show whether there is a higher one.",
        "No other values of the parameters would fit better.": "A search sees only its surroundings. It converges on peak B too.",
        "Any other peak would tell much the same story.": "Peaks A and B disagree even on whether a child's own risk falls or rises.",
    },
)

# %% [markdown]
# ### Can the data choose between the stories?
#
# It is tempting to let the better fit decide. But a curve does not belong to a story. Adjust the
# rate of shocks, or the hazard that children of all frailties share, and either story gives the
# product, or the sum.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two panels, for the product and the sum. In each, the death rates simulated from shocks and from frailty lie on top of each other and on the intended curve, from the first minute to the end of the year."}} tags=["hide-input"]
steps = np.append(0, np.geomspace(1e-6, 365, 5000))
needed = total.hazard(steps[1:]) * np.exp(vitality(steps[1:]))
adjusted = ic.Law("piecewise-constant", breaks=steps, rates=needed)
shocked_to_sum = ic.simulate_shocks(n, adjusted, vitality=vitality, seed=4)
panels = [("The product", product, shocked, 5), ("The sum", total, shocked_to_sum, 6)]

breaks = np.append(0, np.geomspace(1 / 1440, 365, 24))
ages = np.geomspace(breaks[1] / 2, 365, 200)
_, axes = plt.subplots(1, 2, figsize=(6, 3.3), sharey=True, gridspec_kw={"wspace": 0.08})
for ax, (title, target, hit, seed) in zip(axes, panels, strict=True):
    ax.plot(ages, target.hazard(ages), color="0.1", linewidth=1)
    frail = ic.simulate_frailty(n, falling.law, mimic=target.law, seed=seed)
    shocks = ic.life_table_from_records(hit[["exit", "event"]], breaks)
    frailties = ic.life_table_from_records(frail[["exit", "event"]], breaks)
    plots.rates(shocks, ax, at="interval", log_age=True, color="C0")
    ax.collections[-1].set(sizes=[40], label="Shocks")
    ax.plot(frailties.eval("age + width / 2"), frailties["rate"], "C1.", ms=5, label="Frailty")
    ax.set_title(title)
    ax.label_outer()
axes[0].legend()
plt.show()

# %% [markdown]
# (fig-two-stories)=
# **Fig. 2.11** Each story can produce either curve. Points are the death rates of simulated
# children and lines are the laws, on log axes.

# %% [markdown]
# More births would not help: within each panel, the two stories imply the same distribution of ages
# at death. **Such data identify the population's hazard, and not the mechanism behind it.** To
# separate the stories we need to know more about each child, as in [chapter 3](03_selection.py).

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-family-stories",
    "A frailty model fits the ages at death closely. What would best help to tell selection from recovery after shocks?",
    {
        "Measures of each child's health, from birth on.": "The stories differ in whether children are alike at the start, and in how each one changes.",
        "The ages at death in a cohort ten times as large.": "That would fix the curve more precisely, but either story can produce that curve.",
        "The same ages at death, recorded to the minute.": "The stories can agree at every age, however finely it is measured.",
        "The deviance of a shock model, for comparison.": "That compares two formulas. Adjust the rate of shocks, and it gives the frailty model's curve.",
    },
)

# %% [markdown]
# ## What we found
#
# - In the first month, the risk of death falls much like a power of age. Over the other eleven it
#   is only roughly exponential: the daily fall slows, and a power with a large shift fits better.
# - The paper's product of the two explains {eval}`explained["power-exponential"]` of the deviance
#   in the tabulated rates, yet integrates to {eval}`implied_text` deaths per 1,000, against
#   {eval}`observed_text` observed. Fitted as true hazards, both the product and the sum add up, and
#   the sum fits the pooled table far better.
# - Gaps by health at birth shrink many times over during the year. As a ratio, the gap by the
#   mother's education is wider after the first month than during it.
# - Fitted as a true hazard, the frailty model has a likelihood with two peaks. A child's own risk
#   falls on the lower one, and rises on the higher.
# - Recovery from shocks and selection on frailty can produce the same curve, so ages at death
#   cannot choose between them.
#
# ### Where we differ from the paper
#
# The paper fits at the start of each interval, calls the tail exponential, and finds the hazards
# proportional by education. Its printed numbers are compared with ours in the [replication
# record](replication.py), and the boxes below retrace its tables. As the paper cautions, all
# this describes the recent United States. Where infections and poor nutrition claim many infants,
# the curve may have another shape.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
daily = ic.life_table(table, breaks=range(366)).set_index("age")
daily["power"] = family["shifted-power"].hazard(daily.index)
bends = np.log(daily[["rate", "power"]]).diff().diff().shift(-1).loc[28:59]
power_bend, bend_error = f"{bends['power'].mean():.4f}", f"{bends['rate'].sem():.3f}"
end_error = f"{np.sqrt((1 / daily.loc[[27, 28, 59, 60], 'deaths']).sum()) / len(bends):.3f}"

late = monthly.query("age >= 30").assign(age=lambda rows: rows["age"] - 30)
gompertz_deviance = ic.fit_hazard(late, "gompertz", at="start").deviance
wins = {}
for name, rival, limit in [
    ("Pareto, c ≤ 100", "pareto", {"c": (1e-5, 100)}),
    ("Unity-shifted power", "unity-shifted-power", None),
    ("Shifted power, c ≤ 100", "shifted-power", {"c": (1e-5, 100)}),
    ("Shifted power, c ≤ 1,000", "shifted-power", {"c": (1e-5, 1000)}),
]:
    beaten = gompertz_deviance < ic.fit_hazard(late, rival, at="start", bounds=limit).deviance
    wins[name] = beaten.groupby("sex", observed=True).sum()
caption = "Table 1: months, out of 60, in which Gompertz beats each rival"
plots.show_table(pd.DataFrame(wins).T, caption, folded=True)

# %% [markdown]
# ```{admonition} The paper's evidence for an exponential tail
# :class: dropdown
#
# **Second differences.** The paper's Figure 2 takes the day-to-day change in the slope of the log
# rate, which is zero on a straight line, and finds monthly means near zero. But that check could
# not have come out otherwise. The shifted power, which we rejected, predicts a mean of
# {eval}`power_bend` in the second month, where the usual standard error is {eval}`bend_error`.
# Neighbouring differences cancel, so the mean really rests on the four days at the month's ends;
# even their smaller error, {eval}`end_error`, hides the bend. [Fig. 2.4](#fig-daily-fall) uses every
# day, and so can tell the laws apart.
#
# **Table 1** repeats the contest for each month of birth in 2005-2009, with the clock restarted at
# day 30. Our first three rows correspond to it. Gompertz usually beats the two rivals that, like
# it, have two parameters. The third contest depends on a limit for $c$ that the text does not
# state, as our last row shows. With a very large $c$ and $p$ the shifted power *becomes* an
# exponential, so Gompertz can win only if the search is cut short.
# ```

# %% jupyter={"source_hidden": true} tags=["hide-input"]
refitted = ic.fit_hazard(strata, "shifted-power", at="start", bounds=bounds)
rows = []
for label, full in fits.items():
    same_c = ic.fit_hazard(full.table, "shifted-power", at="start", fixed={"c": full.params["c"]})
    test = ic.deviance_test(refitted[label], full)
    rows.append([1 - full.deviance / same_c.deviance, test.reduction, test.p_value])
gains = pd.DataFrame(rows, fits.params.index, ["c held", "c refitted", "p-value"])
shares = gains[["c held", "c refitted"]].droplevel("variable").unstack("sex")
caption = "Table 2: deviance removed by the exponential factor"
plots.show_table(shares, caption, "{:.1%}", folded=True)

from_curve = summarize((1 + 7 / draws["c"]) ** draws["p"] * np.exp(7 * draws["b"]))
rng = np.random.default_rng(2)
ratios = []
for one in fits.values():
    exposure = one.table.set_index("age")["exposure"]
    hour, week = (rng.poisson(one.expected.loc[age], 1000) / exposure.loc[age] for age in (0, 7))
    ratios.extend(hour / week)
from_counts = summarize(pd.Series(ratios, index=draws.index))


def show_intervals(summary, caption, style):
    pattern = f"{{estimate:{style}}} ({{lower:{style}}}, {{upper:{style}}})"
    cells = summary.apply(lambda row: pattern.format(**row), axis=1)
    plots.show_table(cells.droplevel("variable").unstack("sex"), caption, folded=True)


show_intervals(from_counts, "Table 3: the first week's fall, from two counts", ",.0f")
show_intervals(from_curve, "Table 3 again, from the curve", ",.0f")
for number, name in enumerate("abcp", start=4):
    caption = f"Table {number}: {name}, with 95% intervals"
    show_intervals(estimates[name], caption, ".2f" if name == "p" else ".1e")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
significant = f"{(gains['p-value'] < 0.001).sum()}"
halved = {way: f"{(gains[way] > 0.5).sum()}" for way in ["c held", "c refitted"]}
example = gains.loc["1995-1999", "female", "apgar", "Apgar 9-10"].map("{:.1%}".format).to_dict()
printed = replication.record("family").query("id.str.contains('/table3/')")
printed = printed[["lower", "upper"]].assign(estimate=printed["printed"]).astype(float)
spreads = [one.eval("(upper - lower) / estimate") for one in (printed, from_counts, from_curve)]
widths = [f"{spread.median():.0%}" for spread in spreads]
tail_level = f"{1e5 * tail.hazard(30):.2f}"
power_p = f"{family['shifted-power'].params['p']:.2f}"
hougaard = ic.fit_hazard(table, "hougaard-gompertz", at="start")
apart = f"{np.abs(hougaard.expected / fit.expected - 1).max():.0%}"
hougaard_deviance = f"{hougaard.deviance:,.0f}"
sum_at_start = f"{ic.fit_hazard(table, 'power-plus-exponential', at='start').deviance:,.0f}"

# %% [markdown]
# ```{admonition} The paper's Tables 2 to 7, and smaller differences
# :class: dropdown
#
# **Table 2** drops the exponential factor in each stratum and compares deviances. On the original
# data, holding $c$ where the full law put it reproduces the printed table. The exponential then
# removes over half the deviance in {eval}`halved["c held"]` of the 56 strata. Refitting $c$ is the
# fairer contest, and gives {eval}`halved["c refitted"]`. For girls of 1995-1999 with the highest
# Apgar scores, the share drops from {eval}`example["c held"]` to {eval}`example["c refitted"]`.
# Even so, the deviance test gives a p-value below 0.001 in {eval}`significant` of the 56.
#
# **Table 3** divides the rate in the first hour by the rate on day 7. The bootstrap can read that
# ratio off each refitted curve, or divide the two simulated rates themselves. The printed
# intervals have a median width of {eval}`widths[0]` of the ratio. Two counts give
# {eval}`widths[1]`, and the curve {eval}`widths[2]`. So the paper seems to use the counts, which is
# the more cautious choice.
#
# **Tables 4 to 7** give bootstrap means. For the highest Apgar scores $c$ is so near zero that the
# data barely determine it, and its mean can lie far from the estimate.
#
# - **Cohorts.** The pooled table is labelled 2005-2009, but its size is that of 2005-2010, the
#   years in the author's slides. Our copy of Tables 3 to 7 heads the second cohort 2000-2005; it is
#   2005-2009.
# - **The rate at day 30** is given as 2.03 per 100,000. This page finds {eval}`tail_level`.
# - **The best fit among the strata** is given as 99.6% explained. This page finds {eval}`most`.
# - **Powers.** Section 6 quotes 0.51 to 0.55 for the mother's origin, where this page finds
#   {eval}`origin_powers`, in line with Table 7. Section 7.2 quotes 0.69, which belongs to the
#   shifted power ({eval}`power_p` here) and not to the power-exponential ({eval}`start_p`).
# - **Other laws, by the paper's method.** It finds that the Hougaard-Gompertz fits almost
#   identically. The two curves are indeed at most about {eval}`apart` apart, though its deviance is
#   {eval}`hougaard_deviance` against the product's {eval}`fit_deviance`. The sum has
#   {eval}`sum_at_start`, so it wins only as a true hazard.
# ```
#
# ## Exercises
#
# ```{exercise} When does the exponential take over?
# :label: family-crossover
# :enumerator: 2.1
#
# Show that the power-exponential hazard falls at the relative rate $p/(x + c) + b$. Using
# `fit.params`, give the age in days at which the two terms are equal, and their total at that age,
# per day. Compare the total with the $b$ of `tail`, the Gompertz law fitted from day 30.
# ```

# %% tags=["starter"]
equal_age = ...
decline = ...
practice.check("family-crossover", [equal_age, decline])

# %% [markdown]
# ````{solution} family-crossover
# :class: dropdown
#
# The log hazard is $\log a - p \log(x + c) - bx$. Its derivative is $-p/(x + c) - b$, and the two
# terms are equal at $x = p/b - c$, where the total is $2b$.
#
# ```python
# equal_age = fit.params["p"] / fit.params["b"] - fit.params["c"]
# decline = 2 * fit.params["b"]
# print(f"Equal at day {equal_age:.0f}")
# print(
#     f"Decline there: {decline:.4f} a day; Gompertz: {tail.params['b']:.4f}"
# )
# practice.check("family-crossover", [equal_age, decline])
# ```
#
# The terms are equal in the fifth month, when their total is close to the Gompertz rate. So $b$
# alone understates how fast the risk falls in later infancy: the power factor is still doing much of
# the work.
# ````
#
# ```{exercise} Six age groups
# :label: family-coarse
# :enumerator: 2.2
#
# Many countries publish infant deaths in only a few age groups. Regroup `table` with
# `ic.life_table` at days 0, 1, 7, 28, 91, 182 and 365. Fit the power-exponential with `at="start"`
# and with `at="interval"`, and give the infant mortality that each fit's `law` implies, in deaths
# per 1,000 births. Before you run it, predict how each will compare with the observed figure.
# ```

# %% tags=["starter"]
at_start = ...
averaged = ...
practice.check("family-coarse", [at_start, averaged])

# %% [markdown]
# ````{solution} family-coarse
# :class: dropdown
#
# ```python
# coarse = ic.life_table(table, breaks=[0, 1, 7, 28, 91, 182, 365])
# print(f"Observed: {1000 * observed_mortality:.2f} per 1,000")
# implied = []
# for at in ["start", "interval"]:
#     one = ic.fit_hazard(coarse, "power-exponential", at=at)
#     implied.append(1000 * (1 - one.law.survival(365)))
#     print(
#         f"{at}: {implied[-1]:.2f} per 1,000, {one.deviance_explained:.1%} explained"
#     )
# at_start, averaged = implied
# practice.check("family-coarse", [at_start, averaged])
# ```
#
# A falling curve that meets each rate at the start of its interval lies below that rate for the
# rest of it, so `at="start"` gives too few deaths. The shortfall is larger than with daily data,
# because the intervals are wider. The averaged fit recovers the total, although it explains *less*
# of the deviance.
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
# lead = (product_aic - sum_aic).round()  # positive where the sum is better
# died = girls.groupby("group", observed=True)["deaths"].sum()
# plots.show_table(
#     pd.DataFrame({"Lead in AIC": lead, "Deaths": died}), "Girls", "{:,.0f}"
# )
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
#
# ```{exercise} Two doublings of age
# :label: family-doubling
# :enumerator: 2.4
#
# A made-up power-exponential hazard has $p = 0.6$, $b = 0.004$ per day, and a $c$ small enough to
# ignore. With a calculator, find the share of the risk that is *removed* between days 10 and 20, and
# between days 100 and 200, each between 0 and 1. Why do you not need $a$?
# ```

# %% tags=["starter"]
early_share = ...
late_share = ...
practice.check("family-doubling", [early_share, late_share])

# %% [markdown]
# ````{solution} family-doubling
# :class: dropdown
#
# The level cancels in the ratio $h(2x)/h(x) = 2^{-p} e^{-bx}$, which is the share that remains.
#
# ```python
# early_share, late_share = 1 - 2**-0.6 * np.exp(-0.004 * np.array([10, 100]))
# print(f"The power alone: {1 - 2**-0.6:.1%}")
# print(
#     f"Days 10 to 20: {early_share:.1%}   Days 100 to 200: {late_share:.1%}"
# )
# practice.check("family-doubling", [early_share, late_share])
# ```
#
# The power takes the same share in every doubling. The exponential adds little to the first, which
# lasts ten days, and much to the second, which lasts a hundred.
# ````
#
# ```{exercise} Does the gap widen or narrow?
# :label: family-gap
# :enumerator: 2.5
#
# Take the rows of `strata` for the cohort `"2005-2009"` and the variable `"education"`, and pool the
# sexes. Compare the death rate of the group `"High school"` with that of `"College or university"`,
# before the age of 28 days and from then to 365. Give the two ratios, high school over college, and
# then the two differences, high school less college, in deaths per 100,000 person-days. Which age
# matters more for the gap in infant mortality?
# ```

# %% tags=["starter"]
ratio_early, ratio_late = ..., ...
gap_early, gap_late = ..., ...
practice.check("family-gap", [ratio_early, ratio_late, gap_early, gap_late])

# %% [markdown]
# ````{solution} family-gap
# :class: dropdown
#
# ```python
# schooling = strata.query(
#     "cohort == '2005-2009' and variable == 'education'"
# )
# two_ages = ic.life_table(schooling, by="group", breaks=[0, 28, 365])
# rate = 100_000 * two_ages.pivot(index="age", columns="group", values="rate")
# school, college = rate["High school"], rate["College or university"]
# gap = pd.DataFrame(
#     {"Ratio": school / college, "Difference": school - college}
# )
# gap["Difference × days"] = gap["Difference"] * [28, 337]
# plots.show_table(
#     gap.set_axis(["Before 28 days", "After"]),
#     "The gap by education",
#     "{:.3g}",
# )
# ratio_early, ratio_late = gap["Ratio"]
# gap_early, gap_late = gap["Difference"]
# practice.check("family-gap", [ratio_early, ratio_late, gap_early, gap_late])
# ```
#
# The ratio widens and the difference narrows, so a claim about "the gap" must say which it means.
# The later difference is small, but lasts twelve times as long. Multiplied by its days, each
# difference is roughly the extra deaths per 100,000 births, and each age holds about half of them.
# ````
#
# ```{exercise} Where does the sum win?
# :label: family-lead
# :enumerator: 2.6
#
# We found that the sum fits the pooled table far better than the product. Try to break that: perhaps
# it wins only on the first day. Refit both as true hazards from day 1, with `ages=(1, 365)`, and
# again from day 7. For each, give the sum's lead: the product's deviance less the sum's. Then start
# later still. How would you now word the finding?
# ```

# %% tags=["starter"]
lead_from_1 = ...
lead_from_7 = ...
practice.check("family-lead", [lead_from_1, lead_from_7])

# %% [markdown]
# ````{solution} family-lead
# :class: dropdown
#
# ```python
# leads = {}
# for first in [0, 1, 7, 28]:
#     multiplied = ic.fit_hazard(
#         table, "power-exponential", ages=(first, 365)
#     )
#     added = ic.fit_hazard(
#         table, "power-plus-exponential", ages=(first, 365)
#     )
#     leads[first] = multiplied.deviance - added.deviance
#     print(
#         f"From day {first}: {multiplied.deviance:,.0f} against {added.deviance:,.0f}"
#     )
# lead_from_1, lead_from_7 = leads[1], leads[7]
# practice.check("family-lead", [lead_from_1, lead_from_7])
# ```
#
# The finding survives, but narrows. Most of the lead comes from the first day. What is left from day
# 1 or day 7 is still far more than the 2 that AIC charges for the extra parameter. From day 28, less
# than a hundredth of the lead remains. So the sum's strength is that it fits the first weeks and the
# later months *at once*. The stand-in was simulated from the sum, so only the original data put the
# finding at risk.
# ````
