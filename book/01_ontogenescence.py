# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (ontogenescence)=
# # Why does the risk of death fall?

# %% jupyter={"source_hidden": true} tags=["hide-input"]
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.api as sm
from lifelines import KaplanMeierFitter

import infantcore as ic
from infantcore import plots, practice

table = ic.datasets.load("us-daily")
plots.begin(table)

# %% [markdown]
# An adult's risk of death grows with each birthday. For a newborn child, time works the other way:
# tomorrow is safer than today, and next month safer still. **Why does the risk of death fall at
# the start of life, and how could we tell one explanation from another?**

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Death rates fall steadily on logarithmic axes, through several powers of ten, from the first hour of life to the first birthday."}} tags=["hide-input"]
plots.rates(table, at="interval", log_age=True, color="C0")
plt.show()

# %% [markdown]
# (fig-onto-opening)=
# **Fig. 1.1** Death rates in the first year of life, United States. A person-day is one day lived
# by one child. Both axes are logarithmic, which spreads out the first hours and days.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
halves = ic.life_table(table, breaks=[0, 1, 182, 365])
day_factor = f"{round(halves['rate'].iloc[0] / halves['rate'].iloc[-1], -2):,.0f}"
day_share = f"{halves['deaths'].iloc[0] / table['deaths'].sum():.0%}"

# %% [markdown]
# In [Fig. 1.1](#fig-onto-opening), the first day holds {eval}`day_share` of the year's deaths. It
# is about {eval}`day_factor` times as dangerous as a day in the second half of the year. [Levitis
# (2011)](references.bib#levitis2011) named the fall in mortality between conception and maturity
# [ontogenescence](glossary.md#terms), a counterpart to the senescence of old age. This chapter
# follows the opening of Jonas Schöley's thesis on the subject ([Schöley, 2020, chapter
# I](references.bib#schoeley2020)), with examples of our own.
#
# ```{admonition} Before the name: the actuaries' formulas
# :class: dropdown
#
# The fall was measured long before it was named. As the thesis tells it, actuaries who wanted one
# law for the whole of life had to find a term for childhood. [Oppermann
# (1870)](references.bib#oppermann1870) began his formula with a power of age, $1/\sqrt{x}$, which
# makes the risk infinite at the moment of birth. A year later [Thiele
# (1871)](references.bib#thiele1871) chose a falling exponential, $e^{-bx}$. Most later formulas are
# built from these two pieces. [Siler (1979)](references.bib#siler1979) kept the exponential, and
# [Heligman and Pollard (1980)](references.bib#heligman1980) put a power of age inside one. Both
# read the fall as the young adapting to their surroundings. [Chapter 2](02_hazard_family.py) puts
# the two pieces to the test.
# ```
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - state three explanations for the fall, and the evidence that each calls for;
# - move between survival, hazard and cumulative hazard;
# - turn incomplete records into a survival curve, a life table and a Poisson regression;
# - show how a population's risk can fall when no child's does, and measure that effect.
#
# **You need** derivatives, integrals and logarithms, and a little pandas. No demography is assumed.
#
# **Allow** about 75 minutes, and another 90 for all six exercises.
# ```
#
# ## Three explanations
#
# The thesis takes up three of the five explanations that Levitis lists.
#
# **[Acquired robustness](glossary.md#terms).** Children grow stronger. Lungs mature, the immune
# system learns, and an illness that would overwhelm a newborn passes in an older infant. On this
# account each child's own risk declines, at the pace of development.
#
# **[Transitional timing](glossary.md#terms).** Some passages in life are dangerous in themselves,
# and they come early. At birth a child must begin to breathe, feed and keep warm. Risk should then
# gather around the transition and subside when it is over.
#
# **[Mortality selection](glossary.md#terms).** Children differ in [frailty](glossary.md#terms) from
# the start. Those at greatest risk tend to die soonest, so the survivors are, more and more, those
# whose risk was always low. This selection lowers the average even if no child's risk changes.
#
# ```{admonition} Why would evolution allow it?
# :class: dropdown
#
# Mortality falls with age among the young of many species, which invites an evolutionary account.
# The thesis reports two. [Hamilton (1966)](references.bib#hamilton1966) reasoned that an early loss
# takes less of the parents' time and resources than a late one, and leaves them longer to have
# other young. Natural selection would then shift deaths towards the start of life. But in some
# species the fall goes on long after the young have left their parents. [Chu et al.
# (2008)](references.bib#chu2008) proposed a trade-off instead: the young spend on growth at some
# cost to their safety, and are repaid by lower mortality once they are large.
#
# These accounts ask why a species has such a pattern, and our three ask how it comes about within
# one cohort, so they are not rivals. Nor is *mortality* selection the same as *natural* selection:
# it needs nothing to be inherited. The data in this book cannot test the evolutionary accounts.
# ```

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Three panels. Under acquired robustness every child's risk falls. Under transitional timing every child's risk has an early peak. Under mortality selection each child's risk is flat, but the average falls from the high lines to the low one."}} tags=["hide-input"]
time = np.linspace(0, 4, 400)
robustness = [z * np.exp(-0.7 * time) for z in (1.4, 2, 2.6)]
timing = [0.2 + 2.5 * np.exp(-(((time - peak) / 0.3) ** 2)) for peak in (0.3, 0.55, 0.8)]
selection = [np.full_like(time, z) for z in (0.2, 1.5, 2.8)]
titles = ["Acquired\nrobustness", "Transitional\ntiming", "Mortality\nselection"]
_, axes = plt.subplots(1, 3, figsize=(6, 2.6), sharey=True)
for ax, title, risks in zip(axes, titles, [robustness, timing, selection], strict=True):
    living = np.exp(-np.cumsum(risks, axis=1) * time[1])
    ax.plot(time, np.transpose(risks), color="0.6", linewidth=0.9)
    ax.plot(time, np.average(risks, axis=0, weights=living), linewidth=2.4)
    ax.set(title=title, xlabel="Age", xticks=[], yticks=[])
axes[0].set_ylabel("Risk of death")
plt.show()

# %% [markdown]
# (fig-onto-explanations)=
# **Fig. 1.2** A sketch of the three explanations, not drawn from data. Thin lines are the risks of
# individual children. The thick line is the average among those still alive.

# %% [markdown]
# All three can be at work together. The difficulty is that a register of deaths shows only the
# thick lines in [Fig. 1.2](#fig-onto-explanations). Nobody can observe one child's risk: we see
# only whether that child lived. So each explanation needs evidence of its own. Robustness predicts
# a gradual fall even among children who are alike, and is a poor match for a drop within hours.
# Timing predicts a rise and fall around birth, which we can see only by starting the clock before
# it. Selection predicts that high-risk groups dwindle, so we must know each child's state at birth.
#
# ## Survival and hazard
#
# Follow a [cohort](glossary.md#terms), a group of children born in the same period, and let $x$ be
# age in days. The [survival function](glossary.md#terms "survival") $S(x)$ is the probability of
# being alive at age $x$. It starts at 1 and never rises. The [hazard](glossary.md#terms) is the
# speed at which it drops, relative to the share still alive:
#
# $$
# \begin{aligned}
# h(x) &= -\frac{S'(x)}{S(x)} \\
# &= -\frac{d}{dx} \log S(x).
# \end{aligned}
# $$ (onto-hazard)
#
# Logarithms are natural throughout. A hazard of 0.001 per day means that about one in a thousand of
# the children alive this morning will die by tomorrow. It is a rate and has units, so unlike a
# probability it can exceed 1. Ontogenescence is a falling $h$. Integrating {eq}`onto-hazard` leads
# back to survival, through the [cumulative hazard](glossary.md#terms) $H$:
#
# $$
# \begin{aligned}
# H(x) &= \int_0^x h(u)\,du, \\
# S(x) &= e^{-H(x)}.
# \end{aligned}
# $$ (onto-survival)
#
# Take a made-up hazard that starts at $a$ and loses a fixed fraction each day, $h(x) = a e^{-bx}$.
# This is a falling [Gompertz law](glossary.md#terms), and its integral is
# $H(x) = (a/b)(1 - e^{-bx})$. We work out survival to day 28, and check that `infantcore`, this
# book's Python package, agrees.

# %%
a, b = 0.02, 0.1
by_hand = np.exp(-a / b * (1 - np.exp(-b * 28)))
law = ic.Law("gompertz", a=a, b=b)
print(f"By hand: {by_hand:.4f}   infantcore: {law.survival(28):.4f}")

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Three panels against age. The hazard falls towards zero, the cumulative hazard rises and levels off, and survival falls from one and levels off."}} tags=["hide-input"]
ages = np.linspace(0, 56, 225)
titles = ["Hazard $h$\n(per day)", "Cumulative\nhazard $H$", "Survival $S$"]
views = [law.hazard, law.cumulative_hazard, law.survival]
_, axes = plt.subplots(1, 3, figsize=(6, 2.5))
for ax, title, view in zip(axes, titles, views, strict=True):
    ax.plot(ages, view(ages))
    ax.set(title=title, xlabel="Age (days)", xticks=[0, 28, 56])
axes[0].fill_between(ages, law.hazard(ages), where=ages <= 28, alpha=0.25)
axes[1].plot(28, law.cumulative_hazard(28), "o", color="C0")
plt.show()

# %% [markdown]
# (fig-onto-functions)=
# **Fig. 1.3** Three views of one made-up law. The shaded area under the hazard is the cumulative
# hazard at day 28, marked by a dot.

# %% [markdown]
# Any one panel of [Fig. 1.3](#fig-onto-functions) determines the other two, but only the hazard
# shows directly when the danger is greatest. Survival levels off because $H$ never passes $a/b$:
# this law describes early life only. When $H$ is small, as for infants in most countries today, the
# probability of dying, $F = 1 - S$, is almost equal to $H$.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-onto-rate",
    "A hazard of 2 per year is reported for the first day of life. Can that be right?",
    {
        "Yes: a rate can exceed 1.": "It is 2/365 per day, so about 5 in 1,000 die on that day.",
        "No: nobody dies twice.": "That limits a probability. A rate's size depends on its unit.",
        "Only if every child dies.": "The rate holds for one day, which is 1/365 of a year.",
    },
)

# %% [markdown]
# ## Censoring and truncation
#
# Real records are incomplete. Here are ten made-up children in an intensive care unit, followed
# until day 28 at the latest. Their mortality is far above that of any national population, to keep
# the arithmetic small. Observation begins at age `entry` and ends at age `exit`, and `event` is 1
# if it ended in death.

# %%
records = pd.DataFrame(
    {
        "entry": [0, 0, 0, 0, 0, 0, 0, 3, 8, 12],
        "exit": [1, 2, 4, 5, 10, 16, 20, 28, 28, 28],
        "event": [1, 1, 0, 1, 0, 1, 0, 0, 0, 0],
    },
    index=list("ABCDEFGHIJ"),
)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Ten horizontal lines. Those of children A, B, D and F end in death. The other six end with the child alive. The lines of H, I and J begin some days after birth."}} tags=["hide-input"]
_, ax = plt.subplots(figsize=(6, 3.2))
ax.hlines(records.index, records["entry"], records["exit"], color="0.4")
ax.axvline(7, color="0.7", linestyle="--", linewidth=0.8)
faces = np.where(records["event"], "C0", "white")
ax.scatter(records["exit"], records.index, c=faces, edgecolors="C0", zorder=3)
for text, point in {"died": (16, "F"), "alive when last seen": (10, "E")}.items():
    ax.annotate(text, point, xytext=(8, -3), textcoords="offset points")
ax.annotate("late entry", (12, "J"), xytext=(-4, -3), textcoords="offset points", ha="right")
ax.set(xlabel="Age (days)", ylabel="Child", xticks=range(0, 29, 7), ylim=(9.6, -0.6))
plt.show()

# %% [markdown]
# (fig-onto-records)=
# **Fig. 1.4** Ten made-up records. Each line covers the ages at which a child was observed. The
# dashed line ends the first week.

# %% [markdown]
# Child C left the unit alive on day 4, and we know nothing more. That record is
# [right-censored](glossary.md#terms "censoring"): it gives only a lower limit for the length of
# life. In a study of infancy, everyone who reaches the first birthday is censored there. A death
# known only to lie within some week or month is *interval-censored*.
#
# Child J arrived from another hospital at 12 days old. That record is
# [left-truncated](glossary.md#terms "truncation"): had J died on day 3, there would be no record at
# all. So J tells us nothing about survival before day 12. Fetal deaths raise the same problem,
# since the earliest losses are not registered.
#
# One rule handles both right-censoring and late entry: **count a child as at risk only while under
# observation.** At each death, find the share of those at risk who survived it, and multiply these
# shares together. The result is the *Kaplan-Meier* estimate of $S$ ([Kaplan and Meier,
# 1958](references.bib#kaplan1958)).

# %%
death_ages = records.loc[records["event"] == 1, "exit"]
steps = pd.DataFrame({"age": death_ages.to_numpy()})
steps["at_risk"] = [len(records.query(f"entry < {x} <= exit")) for x in death_ages]
steps["by_hand"] = (1 - 1 / steps["at_risk"]).cumprod()  # one death at each age

# %% [markdown]
# The `lifelines` library does the same.

# %%
curve = KaplanMeierFitter()
curve.fit(records["exit"], records["event"], entry=records["entry"])
steps["lifelines"] = curve.predict(steps["age"]).to_numpy()
plots.show_table(steps, "Survival just after each death, computed twice.", "{:.3g}")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
estimated_text, naive_text = f"{curve.predict(28):.0%}", f"{1 - records['event'].mean():.0%}"

# %% [markdown]
# Survival to day 28 is estimated at {eval}`estimated_text`. Simply counting the records without a
# death gives {eval}`naive_text`, which credits children with surviving days on which we never saw
# them. The rule has a condition, though. Those who leave or arrive must face the same hazard as
# those who stay. If a unit sends its healthiest children home, that fails, and no formula applied
# to these records can repair it.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-onto-censoring",
    "A unit sends its healthiest children home early, and their records are censored. What does Kaplan-Meier then give for the survival of all who were admitted?",
    {
        "Too low a figure.": "It gives those who left the hazard of those who stayed, who are more ill.",
        "Probably too high a figure.": "That would happen if the most ill children left, say for another hospital.",
        "The right figure, as it allows for censoring.": "It does so only if leaving is unrelated to risk. Here the children at low risk leave.",
        "The right figure, given enough records.": "More records narrow the interval, but around the same wrong value.",
    },
)

# %% [markdown]
# ## Life tables
#
# With millions of births, it is easier to work with totals. A [life table](glossary.md#terms) cuts
# age into intervals and keeps two numbers for each: the *deaths* $D$, and the
# [exposure](glossary.md#terms) $E$, the *person-days* that all the children together lived under
# observation in it. Their ratio is the [death rate](glossary.md#terms),
#
# $$
# m = \frac{D}{E}.
# $$
#
# For the first week, exposure is the total length of the lines to the left of the dashes in
# [Fig. 1.4](#fig-onto-records).

# %%
days = records["exit"].clip(upper=7) - records["entry"].clip(upper=7)
died = records.query("exit < 7")["event"].sum()
print(f"D = {died}, E = {days.sum()} days, m = {died / days.sum():.4f} per day")

# %% [markdown]
# Children I and J had not yet arrived. `infantcore` makes this tally for every interval.

# %%
small = ic.life_table_from_records(records, breaks=[0, 7, 28])
columns = ["age", "width", "deaths", "exposure", "rate", "survival"]
plots.show_table(small[columns], "A life table. Survival is to the row's age.")

# %% [markdown]
# The first row matches our count. The rate estimates the hazard, averaged over the interval. If
# the hazard is constant across a width of $n$ days, $H$ grows by $nm$, and by {eq}`onto-survival`
# the probability of dying in the interval is $1 - e^{-nm}$. Soon after birth the hazard is far
# from constant, which is why good infant life tables begin with very narrow intervals.
#
# ## Poisson regression
#
# Why is $D/E$ the right estimate? Suppose the hazard in an interval is a constant $h$. A child
# observed for $t$ days survives them with probability $e^{-ht}$, and a death adds a factor $h$.
# Treat the children as independent, multiply over all of them, and take logarithms to get the
# *log-likelihood*, a measure of how well $h$ accounts for what happened:
#
# $$
# \ell(h) = D \log h - hE.
# $$
#
# Its derivative, $D/h - E$, is zero at $h = D/E$, so that value accounts for the records best.
# Apart from a constant, $\ell$ is also the log-likelihood of a count $D$ with mean $hE$ under the
# *Poisson distribution*, the usual model for counts of rare, independent events. So software for
# counts can fit hazards ([Holford, 1980](references.bib#holford1980)). In a [Poisson
# regression](glossary.md#terms), we let the log hazard be a straight line in some variable $v$:
#
# $$
# \log(\text{expected } D) = \log E + \beta_0 + \beta_1 v.
# $$
#
# The software finds the coefficients $\beta_0$ and $\beta_1$ that make the log-likelihood largest.
# The term $\log E$, which has no coefficient to estimate, is called the *offset*. Let $v$ be 0 in
# the first week and 1 afterwards. Then $e^{\beta_1}$ should be the ratio of our two rates.


# %%
def poisson_regression(rows, v):
    design = sm.add_constant(np.asarray(v, dtype=float))
    deaths, offset = rows["deaths"].to_numpy(), np.log(rows["exposure"].to_numpy())
    return sm.GLM(deaths, design, sm.families.Poisson(), offset=offset).fit()


finer = ic.life_table_from_records(records, breaks=[0, 3, 7, 14, 28])
two_levels = poisson_regression(finer, finer["age"] >= 7)
print(f"By hand:     {small['rate'].iloc[1] / small['rate'].iloc[0]:.4f}")
print(f"statsmodels: {np.exp(two_levels.params[1]):.4f}")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
ratio_lower, ratio_upper = (f"{limit:.2f}" for limit in np.exp(two_levels.conf_int()[1]))

# %% [markdown]
# They agree, because the regression pools intervals that share a value of $v$. Its rough 95%
# *confidence interval*, the range of ratios that the records leave plausible, runs from
# {eval}`ratio_lower` to {eval}`ratio_upper`. That includes 1, so ten records cannot even establish
# that the risk falls.
#
# The national table behind [Fig. 1.1](#fig-onto-opening) is large enough. With age as $v$, the
# model becomes the Gompertz law, with $a = e^{\beta_0}$ and $b = -\beta_1$. We fit it from day 30,
# when the steep early fall is over, placing each rate in the middle of its day.

# %%
later = table.query("age >= 30")
line = poisson_regression(later, later["age"] + 0.5)
fit = ic.fit_hazard(later, "gompertz")
print(f"b by statsmodels: {-line.params[1]:.5f}")
print(f"b by infantcore:  {fit.params['b']:.5f}")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
daily_fall = f"{1 - np.exp(-fit.params['b']):.1%}"
halving_days = f"{np.log(2) / fit.params['b']:.0f}"
lines = [poisson_regression(rows, rows["age"]) for _, rows in later.groupby(later["age"] >= 182)]
halving_early, halving_late = (f"{np.log(2) / -one.params[1]:.0f}" for one in lines)
first_day_excess = f"{round(halves['rate'].iloc[0] / fit.law.hazard(0.5), -1):,.0f}"

# %% [markdown]
# After the first month, the line falls by {eval}`daily_fall` a day, and so halves every
# {eval}`halving_days` days (separate lines give {eval}`halving_early` before six months and
# {eval}`halving_late` after). But the first day's rate is some {eval}`first_day_excess` times what
# it predicts. Something else is happening near birth.
#
# ## Frailty
#
# So far, all children of one age have shared a hazard. [Vaupel et al.
# (1979)](references.bib#vaupel1979) gave each individual a frailty $z$, fixed for life, that
# multiplies a common *baseline* hazard $h_0$, whose cumulative hazard is $H_0$:
#
# $$
# \begin{aligned}
# h(x \mid z) &= z\,h_0(x), \\
# S(x \mid z) &= e^{-z H_0(x)}.
# \end{aligned}
# $$
#
# The upright bar means "for a child with". Frailty is a statistical term for everything that makes
# one child's risk higher than another's, including the care that the child receives. Imagine a
# constant baseline of 0.001 per day. Let 95% of children have $z = 1$ and the rest $z = 100$. The
# population's hazard is the average over those still alive, so we weight each group by its share at
# birth times its survival. In the code, `@` multiplies weights by values and adds them up.

# %%
at_birth = np.array([0.95, 0.05])
hazards = 0.001 * np.array([1, 100])
x = np.arange(57)
alive = at_birth * np.exp(-np.outer(x, hazards))  # a row a day, a column a group
shares = alive / alive.sum(axis=1, keepdims=True)
average = shares @ hazards

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "On the left, two flat hazards and a population hazard that falls towards the lower one. On the right, the high-risk share of survivors falls from five percent to almost nothing in eight weeks."}} tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2, figsize=(6, 3), width_ratios=[3, 2])
plots.label_line(left.plot(x, np.full(len(x), hazards[0]), "C2")[0], "z = 1", 0, (2, 4))
plots.label_line(left.plot(x, np.full(len(x), hazards[1]), "C1")[0], "z = 100", 0, (2, -4))
plots.label_line(left.plot(x, average, linewidth=2.4)[0], "Population", 10)
left.set(yscale="log", xlabel="Age (days)", ylabel="Hazard (per day)", xticks=range(0, 57, 14))
right.plot(x, 100 * shares[:, 1], color="C1")
right.set(xlabel="Age (days)", ylabel="Survivors with z = 100 (%)", xticks=[0, 28, 56])
plt.show()

# %% [markdown]
# (fig-onto-selection)=
# **Fig. 1.5** Selection in a made-up cohort. Neither group's hazard changes, but the high-risk
# group dwindles and the population's hazard falls.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
selection_fall = f"{1 - average[28] / average[0]:.0%}"

# %% [markdown]
# In [Fig. 1.5](#fig-onto-selection), the population's hazard falls by {eval}`selection_fall` in
# four weeks, and not one child has become safer. Differentiating the weighted average gives a
# general rule ([Vaupel and Zhang, 2010](references.bib#vaupel2010)). With means and variances taken
# among the survivors at age $x$,
#
# $$
# \begin{aligned}
# & \text{slope of the mean hazard} \\
# & \quad = \text{mean of the slopes} \\
# & \qquad {} - \text{variance of the hazards}.
# \end{aligned}
# $$
#
# The *variance* measures spread: it is the mean squared distance from the mean. Our groups have no
# slope, so the population's slope should be minus the variance. We check this at birth.

# %%
variance = at_birth @ (hazards - average[0]) ** 2
groups = [ic.Law("gompertz", a=hazard, b=0) for hazard in hazards]
nearby = ic.mixture_hazard(groups, at_birth, ages=[0, 0.001])
print(f"Variance: {variance:.6f}   Slope: {(nearby[1] - nearby[0]) / 0.001:.6f}")

# %% [markdown]
# A variance cannot be negative, so whenever children's hazards differ, selection pulls the
# population's slope downwards. By how much?

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-onto-average",
    "A cohort's death rate halves between the first week and the second. What follows about each child's own risk?",
    {
        "It may have fallen, stayed level or even risen.": "The population's slope is the mean slope less the variance, and a large variance can outweigh a rise.",
        "It has halved too, on average over the children.": "The two rates average over different children: those at highest risk are scarcer in the second week.",
        "It has fallen, though perhaps by less than half.": "It need not have fallen at all. In a cohort of two fixed groups, no child's risk changes.",
    },
)

# %% [markdown]
# ## Decomposition
#
# If the groups can be observed, a [decomposition](glossary.md#terms) answers it. A population's
# rate is the average $\bar m = \sum_k w_k m_k$, where the weight $w_k$ is group $k$'s share of the
# exposure. [Kitagawa (1955)](references.bib#kitagawa1955) split a change in such an average into
# two parts:
#
# $$
# \begin{aligned}
# \Delta \bar m = {} & \sum_k \frac{w_k + w_k^*}{2}\,\Delta m_k \\
# {} + {} & \sum_k \frac{m_k + m_k^*}{2}\,\Delta w_k.
# \end{aligned}
# $$
#
# Here $\Delta$ is the change between two ages, and a star marks the later value. The first sum is
# due to the groups' own *rates*. The second is due to the population's *composition*, and measures
# selection. Suppose that the high-risk group shrinks from 5% to 3% of the exposure, while its rate
# drops from 100 to 40 deaths per 1,000 person-days. The other group's rate stays at 1.

# %%
w_before, m_before = np.array([0.95, 0.05]), np.array([1, 100])
w_after, m_after = np.array([0.97, 0.03]), np.array([1, 40])
from_rates = (w_before + w_after) / 2 @ (m_after - m_before)
from_composition = (m_before + m_after) / 2 @ (w_after - w_before)
change = w_after @ m_after - w_before @ m_before
print(f"Change: {change:.2f}")
print(f"Rates: {from_rates:.2f}   Composition: {from_composition:.2f}")

# %% [markdown]
# The two parts add up to the change. `ic.kitagawa` also shows what each group contributes.

# %%
parts = ic.kitagawa(w_before, m_before, w_after, m_after)
parts = parts.set_axis(["Low risk", "High risk"])
parts.loc["Both"] = parts.sum()
plots.show_table(parts, "Contributions, in deaths per 1,000 person-days.", "{:.2f}")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
composition_share = f"{from_composition / change:.0%}"
mix_first, rates_first = (f"{m @ (w_after - w_before) / change:.0%}" for m in (m_before, m_after))

# %% [markdown]
# Selection accounts for {eval}`composition_share` of this fall. That is a midpoint: change the
# composition first and its share is {eval}`mix_first`, or last and it is {eval}`rates_first`. The
# rest happened within the high-risk group, by recovery or by further selection among children whom
# we have grouped together. A decomposition sees only the differences that were measured.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-onto-remainder",
    "With children grouped by birth weight, composition explains a fifth of a fall in the death rate. What is the other four fifths?",
    {
        "Change within the groups, which may be selection too.": "Children of one weight still differ in risk, and the decomposition cannot see who among them is left.",
        "Recovery, as each surviving child grows stronger.": "It may be, but a group's rate also falls when its members at highest risk die first.",
        "Error, which a larger cohort would make smaller.": "The two parts add up exactly, in a cohort of any size. The rest is the change in the groups' own rates.",
    },
)

# %% [markdown]
# ## Summary
#
# - The hazard of death falls steeply after birth. Children may grow stronger, leave a dangerous
#   transition behind, or differ from the start.
# - Hazard, cumulative hazard and survival carry the same information, linked by $S = e^{-H}$.
# - Deaths divided by exposure estimate the hazard, even from censored and truncated records, so
#   long as entering and leaving are unrelated to risk. Poisson regression models these rates.
# - A population's hazard can fall when no child's does. Where groups are observed, a decomposition
#   estimates how much of the fall is selection between them.
#
# The next three chapters take up the explanations. We look for [a formula for the
# fall](02_hazard_family.py), measure [selection](03_selection.py) among groups of newborns, and
# count age from before birth to see [the transition itself](04_birth_hump.py). Then we turn to
# practice: [the average age at death](05_average_age.py), [what ages reveal about
# causes](06_log_cube.py), and [your own data](07_your_own_data.py).
#
# ## Exercises
#
# ```{exercise} A rate is not a probability
# :label: onto-rate
# :enumerator: 1.1
#
# A made-up hazard is 0.2 per day for the first week, and 0.01 per day afterwards. A reader
# multiplies 0.2 by 7 and concludes that 140% of children die in the first week. What has the reader
# computed? Find the probability of dying by day 7 and by day 28, each between 0 and 1, to three
# decimal places.
# ```

# %% tags=["starter"]
by_day_7 = ...
by_day_28 = ...
practice.check("onto-rate", [by_day_7, by_day_28], within=0.001)

# %% [markdown]
# ````{solution} onto-rate
# :class: dropdown
#
# The product is the cumulative hazard, $H(7)$. The hazard acts only on the survivors, who become
# fewer, so the probability is $F = 1 - e^{-H}$. The shortcut $F \approx H$ needs a small $H$.
#
# ```python
# by_day_7 = 1 - np.exp(-7 * 0.2)
# by_day_28 = 1 - np.exp(-7 * 0.2 - 21 * 0.01)
# print(f"{by_day_7:.1%} by day 7, and {by_day_28:.1%} by day 28")
# practice.check("onto-rate", [by_day_7, by_day_28], within=0.001)
# ```
# ````
#
# ```{exercise} Forgetting late entry
# :label: onto-entry
# :enumerator: 1.2
#
# Draw 20,000 lifetimes from `law` with `law.lifetimes`. Let half the children be observed from
# birth and half from day 10, and drop those who die before they would enter. Censor at day 28.
# Estimate $S(28)$ with and without the ages at entry. Which way do you expect the error to go?
# ```
#
# ````{solution} onto-entry
# :class: dropdown
#
# ```python
# life = law.lifetimes(20_000, seed=1)
# cohort = pd.DataFrame({"exit": np.minimum(life, 28), "event": life < 28})
# cohort["entry"] = np.tile([0, 10], 10_000)
# seen = cohort.query("exit > entry")
# print(f"Truth: {law.survival(28):.3f}")
# for label, entry in {"With entry": seen["entry"], "Without": None}.items():
#     estimate = KaplanMeierFitter()
#     estimate.fit(seen["exit"], seen["event"], entry=entry)
#     print(f"{label}: {estimate.predict(28):.3f}")
# ```
#
# Ignoring entry makes survival too high. The late arrivals are counted as at risk through the ten
# most dangerous days, yet none of their group's deaths in those days can appear in the records.
# ````
#
# ```{exercise} One curve, two stories
# :label: onto-open
# :enumerator: 1.3
#
# Let frailty follow a gamma distribution (a common model for a positive quantity) with mean 1 and
# variance $\sigma^2$, on a constant baseline $h_0$. The population's survival is then
# $(1 + \sigma^2 h_0 x)^{-1/\sigma^2}$. Find its hazard. Now describe a cohort of identical children
# with exactly the same life table. What would you need to observe to tell the two cohorts apart?
# ```
#
# ````{solution} onto-open
# :class: dropdown
#
# By {eq}`onto-hazard`, the hazard is $h_0 / (1 + \sigma^2 h_0 x)$. Give that falling hazard to
# every child, and the cohort has the same survival with no selection at all. It is the Pareto law,
# $a/(x + c)$, with $a = 1/\sigma^2$ and $c = 1/(\sigma^2 h_0)$.
#
# ```python
# rng = np.random.default_rng(1)
# h0, sigma2, n = 0.01, 4, 200_000
# unequal = rng.exponential(size=n) / (h0 * rng.gamma(1 / sigma2, sigma2, n))
# pareto = ic.Law("pareto", a=1 / sigma2, c=1 / (sigma2 * h0))
# identical = pareto.lifetimes(n, seed=2)
# for age in [7, 28, 365]:
#     first, second = np.mean(unequal > age), np.mean(identical > age)
#     print(f"S({age}): {first:.3f} and {second:.3f}")
# ```
#
# The two differ only by chance, so no number of ages at death could separate them. How else to tell
# them apart is an open question. Measurements at birth, such as weight or length of gestation,
# reveal part of frailty. Twins share part of it, though they also share a delivery and a home. For
# each of your own ideas, ask what would still be hidden.
# ````
#
# ```{exercise} Two more children
# :label: onto-records
# :enumerator: 1.4
#
# Two children join the ten of [Fig. 1.4](#fig-onto-records). Child K arrives at the age of 6 days and
# dies at 9. Child L arrives at 14 and leaves alive at 21. With pencil and paper, find for all twelve
# the death rate between the ages of 7 and 28 days, per person-day, and the Kaplan-Meier estimate of
# $S(28)$, between 0 and 1. Give three significant digits.
# ```

# %% tags=["starter"]
late_rate = ...
survival_28 = ...
practice.check("onto-records", [late_rate, survival_28], within=0.005)

# %% [markdown]
# ````{solution} onto-records
# :class: dropdown
#
# After day 7, children E to L are observed for 3, 9, 13, 21, 20, 16, 2 and 7 days, and two of them
# die. The five deaths come at ages 1, 2, 5, 9 and 16, with 7, 6, 5, 6 and 6 children at risk.
#
# ```python
# late_rate = 2 / (3 + 9 + 13 + 21 + 20 + 16 + 2 + 7)
# survival_28 = 6 / 7 * 5 / 6 * 4 / 5 * 5 / 6 * 5 / 6
# print(f"Rate: {late_rate:.4f} per person-day   S(28): {survival_28:.3f}")
# practice.check("onto-records", [late_rate, survival_28], within=0.005)
# ```
#
# Child K is at risk on day 9 but not on day 5, although we know that K was alive then. Had K died
# on day 5, we would never have heard of it.
# ````
#
# ```{exercise} A rise that looks like a fall
# :label: onto-rising
# :enumerator: 1.5
#
# Keep the two groups of [Fig. 1.5](#fig-onto-selection), but let every child's hazard *grow*, so that
# $h(x \mid z) = 0.001\,z\,e^{gx}$. Use the rule for the slope of the mean hazard to find that slope
# at birth when $g = 0.05$, in deaths per person-day per day. Then find the $g$ at which the
# population's hazard starts out level. Can selection hide the rise for ever?
# ```

# %% tags=["starter"]
slope_at_birth = ...
level_growth = ...
practice.check("onto-rising", [slope_at_birth, level_growth])

# %% [markdown]
# ````{solution} onto-rising
# :class: dropdown
#
# Each child's slope is $g$ times that child's hazard, so the mean of the slopes is $g \bar h$. The
# population's slope is $g \bar h$ less the variance, and is zero when $g$ is the variance over the
# mean.
#
# ```python
# mean_hazard = at_birth @ hazards
# spread = at_birth @ (hazards - mean_hazard) ** 2
# slope_at_birth = 0.05 * mean_hazard - spread
# level_growth = spread / mean_hazard
# print(f"Slope: {slope_at_birth:.6f}   Level at g = {level_growth:.4f}")
#
# growing = [ic.Law("gompertz", a=start, b=-0.05) for start in hazards]
# for day in [0, 7, 28, 56]:
#     print(
#         f"Day {day}: {ic.mixture_hazard(growing, at_birth, [day])[0]:.4f}"
#     )
# practice.check("onto-rising", [slope_at_birth, level_growth])
# ```
#
# Every child's risk is four times as high on day 28 as at birth, yet the population's is lower.
# By then the high-risk group is almost gone. With little variance left, the rise shows through.
# ````
#
# ```{exercise} What the register does not record
# :label: onto-hidden
# :enumerator: 1.6
#
# Try to break this claim: "The part of a fall that is due to the groups' own rates measures how much
# children recover." Take three groups with 95%, 4% and 1% of births, and constant hazards of 0.001,
# 0.02 and 0.5 per day. Decompose the change in the population's hazard from birth to the age of
# exactly 7 days, with each group's share of the survivors as its weight. Then do it again for a
# register that records the last two groups as one. Give the share of the fall that is due to
# composition, between 0 and 1, with three groups and with two.
# ```

# %% tags=["starter"]
with_three = ...
with_two = ...
practice.check("onto-hidden", [with_three, with_two])

# %% [markdown]
# ````{solution} onto-hidden
# :class: dropdown
#
# A merged group's hazard is the average over its own survivors, so it changes with age.
#
# ```python
# risks = np.array([0.001, 0.02, 0.5])
# mixed = pd.DataFrame(
#     {"age": np.repeat([0, 7], 3), "risk": np.tile(risks, 2)}
# )
# mixed["alive"] = np.tile([0.95, 0.04, 0.01], 2) * np.exp(
#     -mixed["risk"] * mixed["age"]
# )
# mixed["dying"] = mixed["alive"] * mixed["risk"]
#
#
# def selection_share(labels):
#     sums = mixed.groupby(["age", np.tile(labels, 2)]).sum().unstack()
#     w = sums["alive"].div(sums["alive"].sum(axis=1), axis=0).to_numpy()
#     m = (sums["dying"] / sums["alive"]).to_numpy()
#     return m.mean(axis=0) @ (w[1] - w[0]) / (w[1] @ m[1] - w[0] @ m[0])
#
#
# with_three, with_two = (
#     selection_share([1, 2, 3]),
#     selection_share([1, 2, 2]),
# )
# print(f"Three groups: {with_three:.0%}   Two groups: {with_two:.0%}")
# practice.check("onto-hidden", [with_three, with_two])
# ```
#
# The claim fails. No child recovers, and with all three groups the whole fall is composition. The
# register puts most of the same fall down to rates, because the selection now goes on inside one of
# its groups.
# ````
