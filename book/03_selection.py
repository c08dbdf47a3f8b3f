# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (selection)=
# # Selection in the first month of life

# %% jupyter={"source_hidden": true} tags=["hide-input"]
import warnings
from itertools import combinations, pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.colors import BoundaryNorm, ListedColormap
from scipy.optimize import nnls
from scipy.special import kl_div

import infantcore as ic
from infantcore import plots, practice
from infantcore.errors import IntervalStartWarning

strata = ic.datasets.load("us-neonatal-strata")
infant = ic.datasets.load("us-daily-2008")
plots.begin(strata, infant)

# %% [markdown]
# Imagine that no child's risk of death ever changed. A few are born at very high risk and the rest
# at very low risk, and each stays that way. The [death rate](glossary.md#terms) of the whole
# population would still fall, and steeply. **So when we see the real rate fall, are children
# growing safer, or have those most at risk already died?**

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two flat lines, one high and one low. The population's hazard starts between them and falls to the lower line within a month, roughly as the observed rates do."}} tags=["hide-input"]
two_groups = [ic.Law("gompertz", a=0.4, b=0), ic.Law("gompertz", a=3e-5, b=0)]
two_shares = [0.004, 0.996]
days = np.expm1(np.linspace(0, np.log(28), 120))

pooled = ic.life_table(strata, by=[])
ax = plots.rates(pooled)
for hazard, name, color, age, offset in [
    (two_groups[0].hazard(days), "4 children in 1,000", "C1", 27, (-1, -4)),
    (two_groups[1].hazard(days), "All the others", "C2", 0, (1, -4)),
    (ic.mixture_hazard(two_groups, two_shares, days), "Both together", "C0", 3, (5, 3)),
]:
    plots.label_line(ax.plot(days, hazard, color=color)[0], name, age, offset)
ax.set_ylim(8e-6, 1)
plt.show()

# %% [markdown]
# (fig-two-groups)=
# **Fig. 3.1** A falling curve from constant risks. The two groups are made up; the grey circles
# are the daily death rates of US children born in 2008-2012.

# %% [markdown]
# In [Fig. 3.1](#fig-two-groups) the average falls only because the small group dwindles. This
# change in who is left is called [selection](glossary.md#terms "mortality selection"), one of the
# "ruses" that a mixed population can play on an observer ([Vaupel and Yashin,
# 1985](references.bib#vaupel1985)). [Chapter 2](02_hazard_family.py) showed that ages at death
# alone cannot tell it from a real fall in each child's risk.
#
# Jonas Schöley brought in more evidence: what was known about each child at birth. We follow his
# *The impact of population heterogeneity on the age trajectory of neonatal mortality* ([Schöley,
# 2020, chapter III](references.bib#schoeley2020)), "the paper" from here on. Then we ask how sure
# its answer is.
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - fit a multilevel model, and see how it treats a group with no deaths;
# - split a change in a death rate into a direct part and selection, and see why the order matters;
# - build a world of pure selection, to show that observed groups give only a lower bound.
#
# **You need** the frailty and decomposition of [chapter 1](01_ontogenescence.py), and the laws of
# [chapter 2](02_hazard_family.py). You can skip the code and still follow.
#
# **Allow** about 90 minutes, and another 90 for all six exercises.
# ```
#
# ## Selection could explain it all
#
# Two groups give only the outline. A *frailty model* allows a whole spectrum: each child has a
# fixed [frailty](glossary.md#terms) $z$, which multiplies a
# [Gompertz](glossary.md#terms "Gompertz law") [hazard](glossary.md#terms) ([Vaupel et al.,
# 1979](references.bib#vaupel1979)). With the skewed frailties of [Hougaard
# (1986)](references.bib#hougaard1986), the population follows the Hougaard-Gompertz law, which
# [chapter 2](02_hazard_family.py) derives under "Frailty by the Laplace transform". Like the paper,
# we fit it to the first year by *Bayesian* [Poisson regression](glossary.md#terms), which combines
# prior guesses with the data.

# %%
frailty = ic.fit_frailty(infant, seed=1)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
posterior = frailty.summary()
shown = posterior[["estimate", "lower", "upper", "r_hat", "ess"]]
shown.columns = ["Estimate", "2.5%", "97.5%", "R-hat", "ESS"]
formats = dict.fromkeys(shown, "{:#.3g}") | {"R-hat": "{:.3f}", "ESS": "{:,.0f}"}
plots.show_table(shown, "The frailty model's parameters, for age in days", formats, folded=True)
settled = posterior["r_hat"].max() < 1.01 and posterior["ess"].min() > 400
sampler_verdict = "Both checks pass." if settled else "They do not both pass, so draw more."

# %% [markdown]
# ```{admonition} Reading the parameters
# :class: dropdown
#
# Chapter 2 writes the law with $a$, $b$, $c$ and $p$, and `frailty.law` holds those. The table
# follows the paper's Appendix A, in which frailty averages 1 at birth. Its `a` is the hazard at
# birth, $a c^{-p}$; `b` is $b$; `theta` is $a c^{1-p}$; and `alpha` is $1 - p$.
#
# The fit draws plausible values, and the middle 95% lie between the two percentiles. *R-hat*
# compares separate runs of the algorithm, and should be below 1.01. The *effective sample size*
# (ESS) says how many independent draws they are worth, and should exceed 400.
# {eval}`sampler_verdict`
# ```

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Five parallel lines slope gently down over the first year. The population's curve starts on the line for frailty 1 and cuts steeply down through the others, following the observed rates."}} tags=["hide-input"]
year = np.expm1(np.linspace(0, np.log(365), 300))
ax = plots.rates(infant, largest=900)
for z in [0.001, 0.01, 0.1, 1, 10]:
    (line,) = ax.plot(year, z * frailty.baseline.hazard(year), color="C0", linewidth=0.8)
    plots.label_line(line, f"z = {z:g}", 364, (4, 0))
plots.label_line(ax.plot(year, frailty.law.hazard(year), "k", lw=2)[0], "Population", 25, (8, 3))
ax.set(xlim=(-25, 440), xticks=range(0, 361, 60))
plt.show()

# %% [markdown]
# (fig-frailty-lines)=
# **Fig. 3.2** The frailty model (the paper's Figure 1). Thin lines are the hazards of children
# with frailty *z*. Circles are daily death rates, with areas proportional to deaths.

# %% [markdown]
# The population's curve plunges while each child's barely slopes. But the model never measures a
# child's own risk, and its answer depends on the assumptions ([Trussell and Richards,
# 1985](references.bib#trussell1985)). The paper matches each day's rate to the hazard at the
# *start* of the day. Let us match it to the day's average, as a true hazard requires, and then also
# lift Hougaard's limit of 1 on the law's power, $p$.

# %%
averaged = ic.fit_frailty(infant, seed=1, at="interval")
unlimited = ic.fit_hazard(infant, "hougaard-gompertz", at="interval")


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def frailty_row(law, rate):
    deviance = 2 * kl_div(infant["deaths"], rate * infant["exposure"]).sum()
    return law.params["p"], deviance, 1000 * (1 - law.survival(365)), np.exp(-27 * law.params["b"])


edges = np.arange(len(infant) + 1)
frailties = pd.DataFrame(columns=["p", "Deviance", "Deaths per 1,000", "Own risk, day 27"])
frailties.loc["The paper's"] = frailty_row(frailty.law, frailty.law.hazard(edges[:-1]))
for name, law in {"True hazard": averaged.law, "True hazard, any p": unlimited.law}.items():
    frailties.loc[name] = frailty_row(law, np.diff(law.cumulative_hazard(edges)))
formats = dict.fromkeys(frailties, "{:.2f}") | {"Deviance": "{:,.0f}"}
caption = "Three fits of one law. A child's own risk is given as a multiple of that at birth."
plots.show_table(frailties, caption, formats)
infant_mortality = f"{1000 * infant['deaths'].sum() / infant['at_risk'].iloc[0]:.2f}"
freedom = f"{len(infant) - len(posterior)}"
own_fall = f"{1 - frailties['Own risk, day 27'].iloc[0]:.0%}"
own_rise = f"{frailties['Own risk, day 27'].iloc[2]:.0f}"

# %% [markdown]
# In the paper's fit a child's risk falls by {eval}`own_fall` in four weeks, but the curve falls far
# short of the {eval}`infant_mortality` deaths per 1,000 observed. In the better of the two that add
# up, some children have no risk at all, and that of the others *rises* {eval}`own_rise`-fold.
# Neither comes near the [deviance](glossary.md#terms) of about {eval}`freedom` that a true model
# would give. The population's curve does not even tell us which way a child's risk moves.
#
# **Try it.** Here are two made-up groups again, over the observed rates. Each child's risk is
# constant, and the frail have $z$ times the hazard of the others. Slide $z$ down to 1, then raise
# it: the population's curve hardly falls until the frail die fast enough to become rarer.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
def draw_selection(ax, frail_share, z):
    frail, others = (ic.Law("gompertz", a=3e-5 * factor, b=0) for factor in (z, 1))
    mixed = ic.mixture_hazard([frail, others], [frail_share, 1 - frail_share], days)
    ax.plot([0, 27], frail.hazard([0, 27]), color="C1")
    ax.plot([0, 27], others.hazard([0, 27]), color="C2")
    ax.plot(days, mixed, color="C0", linewidth=2)
    return (
        f"By day 27, {1 - frail.survival(27):.1%} of the frail have died, "
        f"and the population's hazard has fallen by {abs(1 - mixed[-1] / mixed[0]):.1%}."
    )


_, slider_ax = plt.subplots(figsize=(4.6, 3.2))
plots.rates(pooled, slider_ax).set_ylim(8e-6, 20)
for slider_name, slider_color in {"Frail": "C1", "Others": "C2", "Together": "C0"}.items():
    slider_ax.plot([], color=slider_color, label=slider_name)
slider_ax.legend(loc="upper center", ncols=3, columnspacing=1, borderaxespad=0)
plots.slider(
    slider_ax,
    draw_selection,
    {
        "Frail share of births": [0.001, 0.002, 0.004, 0.008, 0.016],
        "Their frailty, z": [1, 10, 100, 300, 1000, 3000, 10_000, 30_000],
    },
    "The hazard of a population of two groups, each at constant risk",
    {"Frail share of births": "{:.1%}", "Their frailty, z": "{:,}"},
    start={"Their frailty, z": 10_000},
)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-selection-curve",
    "A model with fixed frailties follows the population's falling rate closely. What does that "
    "show about each child's own risk?",
    {
        "Neither its size nor its direction of change.": (
            "Selection can pull the average down whether own risk falls, stays level or rises. "
            "Ages at death cannot tell these apart."
        ),
        "It falls, though more slowly than the average.": (
            "That is one possibility. Two groups at constant risk also give a falling average."
        ),
        "It is probably almost flat, since the model fits.": (
            "Identical children whose own risk fell along that curve would give the same deaths."
        ),
    },
)

# %% [markdown]
# ## What is known at birth
#
# A birth certificate records three strong signs of risk: the length of gestation, the birth weight,
# and the [Apgar score](glossary.md#terms), which rates the child's condition from 0 to 10 at five
# minutes. The [data](data.md) count deaths on each of the first 28 days, the
# [neonatal](glossary.md#terms) period, for every combination of the three ([National Center for
# Health Statistics, 2016a](references.bib#nchs2016)). Each combination is a
# [stratum](glossary.md#terms) (plural *strata*).

# %%
levels = ["gestation", "birthweight", "apgar"]
by_stratum = strata.groupby(levels, observed=True)
totals = by_stratum.agg(births=("at_risk", "max"), deaths=("deaths", "sum"))

# %% jupyter={"source_hidden": true} tags=["hide-input"]
names = {"gestation": "Gestation", "birthweight": "Birth weight", "apgar": "Apgar score"}
formats = {"Births": "{:,.0f}", "Of births": "{:.2%}", "Deaths": "{:,.0f}", "Of deaths": "{:.1%}"}
formats["Survive"] = "{:.2%}"
for level, name in names.items():
    born, died = (totals[count].groupby(level, observed=True).sum() for count in totals)
    columns = [born, born / born.sum(), died, died / died.sum(), 1 - died / born]
    caption = f"{name}: births, deaths and survival to 28 days (the paper's Table 1)"
    shown = pd.concat(columns, axis=1, keys=list(formats))
    plots.show_table(shown, caption, formats, folded=level != "gestation")

births_text, deaths_text = (f"{total:,.0f}" for total in totals.sum())
earliest = totals.loc["Extremely preterm"].sum() / totals.sum()
earliest_births, earliest_deaths = f"{earliest['births']:.1%}", f"{earliest['deaths']:.0%}"
largest = totals["births"].idxmax()
largest_share = f"{totals['births'].max() / totals['births'].sum():.0%}"
strata_count, deathless = f"{len(totals)}", f"{(totals['deaths'] == 0).sum()}"

# %% [markdown]
# Gestation is divided at 28, 32 and 37 weeks ([extremely preterm](glossary.md#terms "preterm") is
# under 28, and *term* is from 37), and birth weight at 1,000, 1,500 and 2,500 grams. A missing
# value counts as a group of its own, so all {eval}`births_text` births and {eval}`deaths_text`
# deaths have a place among the {eval}`strata_count` strata.
#
# Risk is very concentrated. Extremely preterm children make up {eval}`earliest_births` of births
# and {eval}`earliest_deaths` of deaths. At the other end, one stratum holds {eval}`largest_share`
# of all births: children born at term, weighing at least 2,500 grams, with an Apgar score of 9.
#
# ## A curve for every stratum
#
# Does risk fall alike in every stratum? The paper gives stratum $k$ an intercept (its log hazard at
# birth), a slope and a curvature on the scale of log age:
#
# $$
# \begin{aligned}
# \log h_k(x) = \beta_{0k} & + \beta_{1k} \log(x + 1) \\
# & + \beta_{2k} \log^2(x + 1).
# \end{aligned}
# $$
#
# Many strata are too small to fit alone, and {eval}`deathless` have no deaths at all. A [multilevel
# model](glossary.md#terms) lets them learn from their relatives, the strata that share a gestation
# or a gestation and a weight. Each stratum starts from coefficients common to all. It adds one
# deviation for its gestation, one for its birth weight within that gestation, and one for its Apgar
# score within both. The deviations at each of these three *levels* come from a normal distribution,
# whose variances and correlations are estimated too.

# %%
fit = ic.fit_multilevel(strata, levels)

# %% jupyter={"source_hidden": true} tags=["hide-input"]
summary = fit.summary().T.set_axis(["Intercept", "Slope", "Curvature"], axis=1)
summary.index = ["Common value", "Standard error", *(f"SD, {n}" for n in names.values())]
caption = "The common coefficients, and the standard deviation (SD) of each level's deviations"
plots.show_table(summary, caption, "{:.2f}", folded=True)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Sixteen panels of twelve curves, each running through dots for its observed rates. In each, low Apgar scores start highest and fall most steeply, and high scores start lowest and are flatter, so the curves draw together. Most curves lie above the population's. The exceptions are mainly high scores at the heavier weights."}} tags=["hide-input"]
hazards = fit.hazard(days)
daily = strata.assign(rate=strata["deaths"] / strata["exposure"])
daily = daily.pivot(index=levels, columns="age", values="rate").replace(0, np.nan)
gestations, weights = (list(strata[level].cat.categories) for level in levels[:2])
weeks = ["Under 28", "28-31", "32-36", "37+"]
grams = ["Under\n1,000 g", "1,000 to\n1,499 g", "1,500 to\n2,499 g", "2,500 g\nor more"]
grams = dict(zip(weights, [*grams, "Weight\nmissing"], strict=True))
shades = ListedColormap(plt.cm.viridis(np.linspace(0.08, 0.92, 11)))


def log_axes(ax):
    ax.set_xscale("function", functions=(np.log1p, np.expm1))
    ax.set(xticks=[0, 1, 7, 27], xlim=(-0.1, 30), yscale="log")
    ax.minorticks_off()


def panel(ax, gestation, weight):
    for score, curve in hazards.loc[gestation, weight].iterrows():
        color, style = ("C1", ":") if score == "Missing" else (shades(int(score)), "-")
        ax.plot(days, curve, style, color=color, linewidth=1)
        ax.plot(daily.loc[gestation, weight, score], ".", color=color, ms=3, mew=0, alpha=0.6)
    ax.plot(pooled["age"], pooled["deaths"] / pooled["exposure"], color="black", linewidth=1.8)
    log_axes(ax)
    ax.set(ylim=(2e-6, 8), yticks=[1e-4, 1e-2, 1])
    ax.grid(axis="y")


def label_grid(figure, axes):
    key = plt.cm.ScalarMappable(BoundaryNorm(np.arange(-0.5, 11), 11), shades)
    where = {"ax": axes, "location": "top", "shrink": 0.6, "pad": 0.2 / figure.get_figheight()}
    figure.colorbar(key, ticks=range(11), label="Apgar score", aspect=30, **where).minorticks_off()
    figure.supxlabel("Age (days)")
    figure.supylabel("Deaths per person-day")


figure, axes = plt.subplots(4, 4, figsize=(6, 8.6), sharex=True, sharey=True)
for (row, column), ax in np.ndenumerate(axes):
    panel(ax, gestations[row], weights[column])
for i in range(4):
    axes[0, i].set_title(grams[weights[i]], loc="center")
    axes[i, 3].yaxis.set_label_position("right")
    axes[i, 3].set_ylabel(f"{weeks[i]} weeks", weight="bold", rotation=270, va="bottom")
label_grid(figure, axes)
plt.show()

# %% [markdown]
# (fig-all-strata)=
# **Fig. 3.3** Fitted hazards and observed daily rates (dots) by gestation, birth weight and Apgar
# score: the paper's Figure 3. A day without deaths has no dot, so in small strata the dots lie
# above the curve. Dotted lines have no recorded score. The black line is the whole population's
# rate.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
ends = fit.hazard([0, 27])
gravest = ("Extremely preterm", "Extremely low", "0")
safest = ("Term or post-term", "Regular or high", "10")
gap = [f"{float(f'{ratio:.2g}'):,.0f}" for ratio in ends.loc[gravest] / ends.loc[safest]]
falls = 1 - ends[27] / ends[0]
safest_fall, largest_fall = f"{falls.loc[safest]:.0%}", f"{falls.loc[largest]:.1%}"
widest = f"{round(ends[0].max() / ends[0].min(), -3):,.0f}"
labels = totals.index.to_frame()
unplaced_count = f"{(labels[levels[:2]] == 'Missing').any(axis=1).sum()}"

# %% [markdown]
# The lines are far from parallel: those that start highest fall fastest. Compare an Apgar score of
# 0 in the top left panel with a score of 10 in the bottom right. Their ratio shrinks from about
# {eval}`gap[0]` to {eval}`gap[1]` in four weeks. The paper takes such convergence to rule out
# proportional frailty. Keep that argument in mind, for we will test it.
#
# Some panels, such as 2,500 grams or more before 28 weeks, probably hold many recording errors.
# They stay in, because any difference in risk causes selection. So do the {eval}`unplaced_count`
# strata with no recorded gestation.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Five panels by birth weight. In each, curves for low Apgar scores start highest and fall fastest."}} tags=["hide-input"]
figure, axes = plt.subplots(1, 5, figsize=(6, 3.6), sharex=True, sharey=True)
for weight, ax in zip(weights, axes, strict=True):
    panel(ax, "Missing", weight)
    ax.set_title(grams[weight], loc="center")
label_grid(figure, axes)
plt.show()

# %% [markdown]
# (fig-missing-strata)=
# **Fig. 3.4** The strata whose gestation is missing, drawn as in [Fig. 3.3](#fig-all-strata).

# %% [markdown]
# ### A stratum with no deaths
#
# Fitted alone, a stratum with no deaths would get a hazard of zero, which nobody believes. The
# model instead pulls it towards its relatives, and pulls harder the less data it has. This is
# *shrinkage*. We look at one such stratum, and the others in its panel.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "On the left, two curves pass through their observed rates, and a third has no circles. On the right, fitted and observed deaths agree where deaths are many, and the fitted count is small but above zero where there were none."}} tags=["hide-input"]
empty = totals[(totals["deaths"] == 0) & (labels != "Missing").all(axis=1)]
example = ("Very preterm", "Very low", "10")  # the paper's example
if example not in empty.index:
    example = empty["births"].idxmax()
group, empty_score = example[:2], example[2]
fitted_deaths = fit.table.assign(fitted=fit.expected).groupby(levels, observed=True)
relatives = totals.join(fitted_deaths["fitted"].sum()).loc[group]

_, (left, right) = plt.subplots(1, 2, figsize=(6, 3.6))
rows = strata.query("gestation == @group[0] and birthweight == @group[1]")
for score, color, age, up in [("1", "C0", 0.5, 3), ("7", "C2", 0, 6), (empty_score, "C1", 0, -22)]:
    if (own_rows := rows[rows["apgar"] == score])["deaths"].any():
        plots.rates(own_rows, left, color=color)
    (line,) = left.plot(days, hazards.loc[(*group, score)], color=color)
    plots.label_line(line, f"Apgar {score}", age, (3, up))
log_axes(left)
left.margins(y=0.12)
scored = relatives.drop("Missing").rename(int)
right.plot(scored.index.to_numpy(), scored["deaths"], "o", color="0.45", mfc="none", markersize=8)
right.plot(scored.index.to_numpy(), scored["fitted"], "+", color="black")
right.set_yscale("symlog", linthresh=1, linscale=0.5)
right.set(xlabel="Apgar score", ylabel="Deaths", xticks=range(0, 11, 2), ylim=(-0.3, 2000))
right.yaxis.set_major_formatter("{x:,.0f}")
plt.show()

# %% [markdown]
# (fig-shrinkage)=
# **Fig. 3.5** Shrinkage within one panel. Left: fitted hazards and observed daily rates for three
# Apgar scores; a day without deaths has no circle. Right: deaths in 28 days, observed (circles) and
# fitted (crosses).

# %% jupyter={"source_hidden": true} tags=["remove-input"]
panel_name = f"{group[0]}, with {group[1]} birth weight".lower()
spared = relatives.loc[empty_score]
spared_births = f"{spared['births']:,.0f}"
spared_fitted, spared_none = f"{spared['fitted']:.1f}", f"{np.exp(-spared['fitted']):.0%}"
spared_pooled = f"{spared['births'] * relatives['deaths'].sum() / relatives['births'].sum():.1f}"

# %% [markdown]
# These children were born {eval}`panel_name`. Where deaths are many, the fit follows them. All
# {eval}`spared_births` children with a score of {eval}`empty_score` survived. At the whole panel's
# risk we would expect {eval}`spared_pooled` deaths. The model settles on {eval}`spared_fitted`, a
# risk at which the chance of seeing no death is {eval}`spared_none`.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-selection-shrinkage",
    "Two strata in one panel have no deaths. One has 20 births and the other 2,000. Which gets "
    "the lower fitted hazard?",
    {
        "The one with 2,000 births.": (
            "No deaths among so many is stronger evidence of a low risk, so it is pulled less "
            "towards its relatives."
        ),
        "The one with 20 births.": (
            "It has fewer fitted deaths, but not a lower hazard. With so little evidence it stays "
            "near its relatives."
        ),
        "Neither: both get a hazard of zero.": (
            "They would if each were fitted alone. The model lets them learn from their relatives."
        ),
        "Neither: both get the panel's hazard.": (
            "That would ignore their own records. Survivors are evidence too."
        ),
    },
)

# %% [markdown]
# ### Curves that add up
#
# These curves, too, meet each day's rate at the start of the day, so they imply too few deaths. To
# follow who survives we need true hazards. We refit them to each day's average, and count age in
# hours, which turns the 1 in $\log(x + 1)$ from a day into an hour and lets the curves fall faster.


# %%
def true_fit(per_day, order=levels):
    times = strata[["age", "width", "exposure"]] * per_day
    return ic.fit_multilevel(strata.assign(**times), order, at="interval")


hourly = true_fit(24)
births = totals["births"]

# %% jupyter={"source_hidden": true} tags=["remove-input"]
first_day = strata.query("age == 0").set_index(levels)
# The paper integrates curves fitted at the start of each day, and here we follow it knowingly.
with warnings.catch_warnings(action="ignore", category=IntervalStartWarning):
    paper_deaths = f"{round(births @ (1 - fit.survival(28)[28]), -2):,.0f}"
    paper_curve = ic.vaupel_zhang(fit.laws, first_day["exposure"], days)
    paper_table = ic.vaupel_zhang(fit.laws, first_day["exposure"], [0, 1, 7, 14, 21, 27])
    paper_by_births = ic.vaupel_zhang(fit.laws, births, [0, 27])
true_deaths = f"{round(births @ (1 - hourly.survival(28 * 24).squeeze()), -2):,.0f}"

# %% [markdown]
# Applied to the births, the paper's curves give about {eval}`paper_deaths` deaths and the new ones
# {eval}`true_deaths`, where there were {eval}`deaths_text`.
#
# ## The average child is rare
#
# On any day, give every child the death rate of their stratum. Those rates have a distribution,
# with a mean (the population's rate) and a variance. In ecology, a variance often grows as a power
# of the mean, which is known as *Taylor's law* ([Taylor, 1961](references.bib#taylor1961)). Does it
# here?

# %%
moments = ic.risk_moments(strata)
taylor = ic.taylor_law(moments["mean"], moments["variance"])
risks = ic.risk_distribution(strata)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "On the left, variance against mean is close to a straight line on log axes, from day 0 at the top to day 27 at the bottom. The frailty model's line is nearly parallel, and far higher. On the right, only a few percent of children lie above the mean, and the tail reaches far higher rates on day 0 than on day 27."}} tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2, figsize=(6, 3.6))
# In the frailty model, the variance is what the children's own slopes leave of the whole slope.
modelled = ic.vaupel_zhang([frailty.law], [1], moments.index)
needed = -modelled["slope"] - frailty.params["b"] * modelled["hazard"]
left.loglog(moments["mean"], moments["variance"], "o", color="0.5", mfc="none", markersize=4)
left.plot(modelled["hazard"], needed, color="black", linewidth=1)
left.text(2.5e-5, 2e-3, "Frailty model")
for day, shift in [(0, (-20, -15)), (1, (7, -7)), (27, (9, -4))]:
    point = moments.loc[day, ["mean", "variance"]]
    left.annotate(f"Day {day}", point, xytext=shift, textcoords="offset points")
left.set(xlabel="Mean (deaths per person-day)", ylabel="Variance (per day²)")

for day, color, corner in [(0, "C1", (0.03, 0.02)), (27, "C0", (2e-5, 3e-4))]:
    observed = risks[risks["age"] == day].set_index("rate")["weight"]
    rate, above = np.append(0, observed.index), np.append(1, 1 - observed.cumsum())
    right.step(rate.clip(1e-7), above, where="post", color=color)
    right.plot(moments.loc[day, "mean"], 1 - moments.loc[day, "below_mean"], "o", color=color)
    right.text(*corner, f"Day {day}", color=color)
right.set(xscale="log", yscale="log", xlim=(2e-6, 5), ylim=(3e-5, 1.3), xticks=[1e-4, 1e-2, 1])
right.set(xlabel="Deaths per person-day", ylabel="Children at a higher rate")
right.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
for ax in (left, right):
    ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-risk-distribution)=
# **Fig. 3.6** The distribution of risk (after the paper's Figure 2). Left: its mean and variance on
# each day, between strata (circles) and between the children of [Fig. 3.2](#fig-frailty-lines)
# (line). Right: the share of children whose stratum's rate exceeds a given value. Dots mark the
# mean.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
taylor_slope = f"{taylor.slope:.2f}"
hougaard_slope = f"{1 + 1 / frailty.law.params['p']:.2f}"
true_slopes = [f"{1 + 1 / p:.1f}" for p in frailties["p"].iloc[1:]]
variance_seen = f"{(moments['variance'] / needed).median():.0%}"
below = f"{moments.at[0, 'below_mean']:.0%}"

# %% [markdown]
# It does: on log axes the circles lie near a line of slope {eval}`taylor_slope`. Such a law is the
# signature of Hougaard's family, in which the survivors' frailties keep a variance proportional to
# their mean to the power $1 + 1/p$. The paper's frailty fit gives {eval}`hougaard_slope` (the true
# hazards, {eval}`true_slopes[0]` and {eval}`true_slopes[1]`). But on a typical day the strata show
# only {eval}`variance_seen` of the variance that this fit needs. If it is right, nearly all frailty
# is hidden inside them.
#
# ```{admonition} Why that power?
# :class: dropdown
#
# Let $t = (1 - e^{-bx})/b$, which is proportional to the cumulative hazard of any one child. The
# survivors' mean frailty is proportional to $(t + c)^{-p}$. Selection lowers that mean at a speed
# proportional to the variance, which is therefore proportional to $(t + c)^{-p-1}$: the mean to the
# power $1 + 1/p$. The steps can be reversed, so among fixed frailties no other family does this.
# Gamma frailty ($p = 1$) gives 2, and inverse Gaussian frailty ($p = 1/2$) gives 3. Hazards follow
# the same law as frailties while $e^{-bx}$ stays near 1.
# ```
#
# The right panel shows how skewed risk is. On day 0, the day of birth, {eval}`below` of children
# are in a stratum with a rate *below* the average. So the population's curve describes hardly
# anyone. Here it is beside the healthy majority, the largest stratum.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "On the left, the population's rate plunges after day 0, while the largest stratum's is low and nearly flat. On the right, their ratio falls from well over 100 to below 10 within a week, and almost as far with the strata's shares held fixed."}} tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2, figsize=(6, 3.2))
circles = {"marker": "o", "linestyle": "", "mfc": "none", "markersize": 3.5}
for column, name, color in [("mean", "All children", "0.35"), ("mode", "Largest stratum", "C2")]:
    plots.label_line(left.plot(moments[column], color=color, **circles)[0], name, 3, (5, 7))
left.set(xlabel="Age (days)", ylabel="Deaths per person-day", yscale="log", ylim=(2e-6, 5e-3))
held = first_day["exposure"] @ daily.fillna(0) / first_day["exposure"].sum()
right.plot(moments["mean_to_mode"], color="0.35", **circles)
plots.label_line(right.plot(held / moments["mode"], "C1--")[0], "Without selection", 2, (6, 4))
right.set(xlabel="Age (days)", ylabel="Ratio", yscale="log", yticks=[1, 3, 10, 30, 100, 300])
right.yaxis.set_major_formatter("{x:g}")
for ax in (left, right):
    ax.minorticks_off()
plt.show()

# %% [markdown]
# (fig-mean-to-mode)=
# **Fig. 3.7** Left: daily death rates. Right: their ratio (the paper's Figure 5), also with the
# strata's shares held as on day 0.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
drop = (moments.loc[0] / moments.loc[21:].mean())[["mode", "mean"]]
majority_drop, population_drop = f"{drop['mode']:.1f}", f"{drop['mean']:.0f}"

# %% [markdown]
# For most children there is no plunge. Their rate on day 0 is {eval}`majority_drop` times that of
# the fourth week, where the population's is {eval}`population_drop` times. The steep fall belongs
# to a small group at very high risk.
#
# ## How much of the fall is selection?
#
# The population's rate is an average, $\bar m = \sum_k w_k m_k$, of the strata's rates $m_k$
# weighted by their shares $w_k$ of the exposure. Between two ages it can change in only two ways:
# the rates move, or the shares do. [Kitagawa (1955)](references.bib#kitagawa1955) gave an exact
# [decomposition](glossary.md#terms) into the two:
#
# $$
# \begin{aligned}
# \Delta \bar m = {} & \sum_k \frac{w_k + w_k^*}{2}\,\Delta m_k \\
# {} + {} & \sum_k \frac{m_k + m_k^*}{2}\,\Delta w_k .
# \end{aligned}
# $$ (kitagawa)
#
# A star marks the later age. The first sum is the *direct* part, the change within strata. The
# second is *selection*: nobody changes stratum, so the shares move only through deaths. Here is the
# step from day 0 to day 1, by hand.

# %%
wide = strata.pivot(index=levels, columns="age", values=["deaths", "exposure"])
m = wide["deaths"] / wide["exposure"]
w = wide["exposure"] / wide["exposure"].sum()

change = w[1] @ m[1] - w[0] @ m[0]
shares_first = m[0] @ (w[1] - w[0]) / change
rates_first = m[1] @ (w[1] - w[0]) / change
midpoint = (shares_first + rates_first) / 2

# %% jupyter={"source_hidden": true} tags=["remove-input"]
order_text = [f"{share:.1%}" for share in (rates_first, midpoint, shares_first)]
first_drop = f"{-change / (w[0] @ m[0]):.0%}"

# %% [markdown]
# The rate falls by {eval}`first_drop`, and selection's share of that is {eval}`order_text[1]`, the
# paper's result. But look at what was averaged. Move the shares first, while the rates are still
# those of day 0, and selection gets {eval}`order_text[2]`. Move the rates first, and it gets
# {eval}`order_text[0]`, because losing high-risk children matters little once their risk has
# fallen. **The gap belongs to both causes at once, and Kitagawa's formula halves it by
# convention.** It is wide because so much changes in one step.
#
# `ic.decompose_change` takes the midpoint over any steps of age. The paper also applies it to the
# variance, and to the ratio of the mean to the *mode*, the rate of the largest stratum.

# %%
ages = [0, 1, 7, 14, 21, 27]
statistics = ["mean", "variance", "mean-to-mode"]
changes = {name: ic.decompose_change(strata, name, ages) for name in statistics}

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Three bar charts, one for each statistic. The direct part makes up most of every bar. Selection is a sizeable part only from day 0 to day 1."}} tags=["hide-input"]
steps = [f"{start} to {end}" for start, end in pairwise(ages)]
figure, axes = plt.subplots(1, 3, figsize=(6, 3.2), sharex=True, sharey=True)
for ax, (name, change) in zip(axes, changes.items(), strict=True):
    own, selected = (-change[part] / change["before"] for part in ["direct", "selection"])
    ax.barh(steps, selected, color="C1", label="Selection", linewidth=0)
    ax.barh(steps, own, left=selected.where(own > 0, 0), color="C5", label="Direct", linewidth=0)
    for y, (fall, share) in enumerate(zip(own + selected, change["selection_share"], strict=True)):
        label = f"{share:.0%}" if fall > 0 else "no fall"
        ax.text(max(fall, 0) + 0.03, y, label, color="#9A3B00", va="center", size=9.5)
    ax.set(title=name.replace("-to-", " / ").capitalize(), xticks=[0, 0.5, 1])
    ax.xaxis.set_major_formatter("{x:.0%}")
axes[0].set(ylabel="Step of age (days)", xlim=(None, 1.3), ylim=(4.6, -0.6))
axes[1].set_xlabel("Fall during the step")
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
plt.show()

# %% [markdown]
# (fig-decompositions)=
# **Fig. 3.8** The fall in three statistics over each step of age, as a percentage of the value at
# the start of the step. Labels give selection's share of the fall.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
captions = {
    "mean": "The mean death rate per person-day (the paper's Table 2)",
    "variance": "The variance of the rates (in place of the paper's Table 4)",
    "mean-to-mode": "The ratio of mean to mode (the paper's Table 5)",
}
for name, change in changes.items():
    values = change[["before", "after"]].map(("{:.1f}" if "mode" in name else "{:.1e}").format)
    parts = change[["change", "direct", "selection"]].div(change["before"], axis=0)
    shown = values.join(parts).assign(share=change["selection_share"])
    shown = shown.rename(columns=str.capitalize).set_axis([f"Day {step}" for step in steps])
    plots.show_table(shown, captions[name], "{:.1%}", folded=True)

spread = changes["variance"].iloc[0]
variance_fall = f"{-spread['change'] / spread['before']:.1%}"
variance_share = f"{spread['selection_share']:.1%}"
later = ic.decompose_change(strata).iloc[1:]
second_share = f"{later['selection_share'].iloc[0]:.1%}"
later_share = f"{later['selection'].sum() / later['change'].sum():.1%}"

# %% [markdown]
# Selection between the strata fades fast. Its share is {eval}`second_share` from day 1 to day 2,
# and {eval}`later_share` over all the daily steps from day 1 to day 27. The variance and the ratio
# tell the same story: most of the fall happens *within* the strata.
#
# ## Selection at an instant
#
# Let the step of age go to zero. The two orders then agree, and {eq}`kitagawa` becomes the equality
# of [Vaupel and Zhang (2010)](references.bib#vaupel2010):
#
# $$
# \underbrace{\bar h'}_{\text{slope}} = \underbrace{\sum_k w_k h_k'}_{\text{mean slope}}
#   - \underbrace{\sigma^2}_{\text{variance}}.
# $$ (vaupel-zhang)
#
# Now $w_k$ is the stratum's share of those alive at age $x$, and all averages are over them.
# Selection pulls the population's hazard down at a speed equal to the *variance* of the hazards, so
# its share is the variance divided by the speed of the whole fall.
#
# ```{admonition} Why the variance?
# :class: dropdown
#
# Stratum $k$ loses members at the rate $h_k$ and the population at the rate $\bar h$, so the
# stratum's share of survivors changes as $w_k' = w_k (\bar h - h_k)$.
# Apply the product rule to $\bar h = \sum_k w_k h_k$:
#
# $$
# \begin{aligned}
# \bar h' = {} & \sum_k w_k h_k' \\
# {} + {} & \sum_k w_k h_k (\bar h - h_k).
# \end{aligned}
# $$
#
# The first sum is the mean slope. The second is $\bar h^2 - \overline{h^2}$, which is minus the
# variance.
# ```
#
# `ic.vaupel_zhang` computes both sides separately. It also gives the hazard there would be if the
# strata kept their shares of the births for ever.

# %%
instant = ic.vaupel_zhang(hourly.laws, births, 24 * days)
right_side = instant["mean_slope"] - instant["variance"]
assert np.allclose(instant["slope"], right_side, atol=0)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "In both columns the hazard plunges with or without selection. With true hazards the gap between the two curves is wider, and selection's share of the slope starts near two fifths instead of a quarter. Both shares drop to a few percent within days."}} tags=["hide-input"]
figure, axes = plt.subplots(2, 2, figsize=(6, 5.4), sharex=True, sharey="row", height_ratios=[3, 2])
versions = {"The paper's curves": (paper_curve, 1), "True hazards": (instant, 24)}
for (top, bottom), (name, (curve, per_day)) in zip(axes.T, versions.items(), strict=True):
    plots.rates(pooled, top, at="start" if per_day == 1 else "interval").set_title(name)
    (line,) = top.plot(days, per_day * curve["hazard"], color="black", linewidth=1.2)
    plots.label_line(line, "With\nselection", 3, (-4, -6))
    (line,) = top.plot(days, per_day * curve["fixed_composition"], "--", color="C1")
    plots.label_line(line, "Without\nselection", 1.5, (6, 4))
    log_axes(top)
    bottom.fill_between(days, curve["selection_share"], color="C1", linewidth=0)
    bottom.set(xlabel="Age (days)", ylabel="Selection's share", ylim=(0, 0.5))
    bottom.yaxis.set_major_formatter("{x:.0%}")
for ax in axes.flat:
    ax.label_outer()
plt.show()

# %% [markdown]
# (fig-counterfactual)=
# **Fig. 3.9** Top: the population's hazard with and without selection, over
# the observed rates. The top left panel is the paper's Figure 4; on the right, a circle is the
# average of a day, drawn at midday. Bottom: selection's share of the slope. Age is on a logarithmic
# scale.


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def excess(curve):
    return (curve["fixed_composition"] / curve["hazard"] - 1).map("{:.0%}".format).tolist()


true_table = ic.vaupel_zhang(hourly.laws, births, np.multiply(24, ages))
for table, per_day, caption in [
    (paper_table, 1, "The slope and its parts, from the paper's curves (its Table 3)"),
    (true_table, 24, "The slope and its parts, from true hazards"),
]:
    shown = table[["hazard", "slope", "mean_slope", "variance"]] * per_day ** np.array([1, 2, 2, 2])
    shown = shown.assign(share=table["selection_share"].map("{:.1%}".format))
    shown.columns = ["Hazard", "Slope", "Mean slope", "Variance", "Share"]
    plots.show_table(shown.set_axis([f"Day {age}" for age in ages]), caption, "{:.2e}", folded=True)
paper_share = f"{paper_table['selection_share'].iloc[0]:.1%}"
true_share = true_table["selection_share"].map("{:.1%}".format).tolist()
true_excess, paper_excess = excess(true_table), excess(paper_table)
births_excess = excess(paper_by_births)[1]
births_share = f"{paper_by_births['selection_share'].iloc[0]:.1%}"
raw_excess = f"{births @ m[1] / births.sum() / (w[1] @ m[1]) - 1:.0%}"

# %% [markdown]
# With our hourly curves, selection's share is {eval}`true_share[0]` at birth and
# {eval}`true_share[1]` a day later. The paper's curves give {eval}`paper_share` at birth. They
# lose too few children, so they select too little: without selection the hazard at one day would be
# {eval}`true_excess[1]` higher, where they say {eval}`paper_excess[1]`. The life table needs no
# model: weighting day 1's rates by births raises their mean by {eval}`raw_excess`. Even so, the
# plunge would remain.
#
# ## How sure is the share?
#
# For the part that chance plays we use a [bootstrap](glossary.md#terms). We redraw each stratum's
# deaths and survivors 100 times, as Poisson counts, and rebuild the exposures from them. For the
# part that we play, we change the order, and the unit that sets how fast the curves can fall.


# %% jupyter={"source_hidden": true} tags=["hide-input"]
def resample(rng):
    table = strata.sort_values([*levels, "age"])
    left = table["at_risk"] - table["deaths"]
    lived = (table["exposure"] - left) / table["deaths"].clip(lower=1)
    deaths = rng.poisson(table["deaths"]).reshape(-1, 28)
    survivors = rng.poisson(left[table["age"] == 27])[:, None]
    at_risk = survivors + deaths[:, ::-1].cumsum(axis=1)[:, ::-1]
    table = table.assign(deaths=deaths.ravel(), at_risk=at_risk.ravel())
    table["exposure"] = table["at_risk"] - (1 - lived) * table["deaths"]
    return table.drop(columns="censored")


rng = np.random.default_rng(1)
draws = [ic.decompose_change(resample(rng), "mean", [0, 1])["selection_share"] for _ in range(100)]
margin = 2 * np.std(draws, ddof=1)
refits = {"a day": true_fit(1), "an hour": hourly, "a second": true_fit(86_400)}
at_birth = {unit: ic.vaupel_zhang(each.laws, births, [0]).iloc[0] for unit, each in refits.items()}

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "A dot plot. The life table's share is about a fifth, with a very narrow interval, but the two orders lie near zero and near two fifths. At birth the paper's curves give about a quarter, and true hazards from well under that to over a half."}} tags=["hide-input"]
by_order = {"Rates first": rates_first, "Midpoint": midpoint, "Shares first": shares_first}
by_unit = {f"True, unit of {unit}": row["selection_share"] for unit, row in at_birth.items()}
by_curve = {"The paper's": paper_table["selection_share"].iloc[0]} | by_unit
answers = {"Life table, day 0 to day 1": by_order, "Curves, at the instant of birth": by_curve}
_, axes = plt.subplots(2, figsize=(6, 3.6), sharex=True, height_ratios=[3, 4])
for ax, (title, shares) in zip(axes, answers.items(), strict=True):
    ax.plot(list(shares.values()), list(shares), "o", color="C1", markersize=4)
    for name, share in shares.items():
        ax.annotate(f"{share:.1%}", (share, name), (9, 0), textcoords="offset points", va="center")
    ax.set(title=title, xlim=(0, 0.68), ylim=(len(shares) - 0.5, -0.5))
axes[0].errorbar(midpoint, "Midpoint", xerr=margin, color="black", capsize=6, linewidth=0.8)
axes[1].set_xlabel("Selection's share")
axes[1].xaxis.set_major_formatter("{x:.0%}")
plt.show()

# %% [markdown]
# (fig-share-intervals)=
# **Fig. 3.10** Seven answers from the same strata. The black bar is the midpoint's 95% interval:
# two standard deviations of the redrawn values either way.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
chance = f"{midpoint - margin:.1%} to {midpoint + margin:.1%}"
midday = strata.assign(exposure=strata["at_risk"] - strata["deaths"] / 2)
midday_share = f"{ic.decompose_change(midday, 'mean', [0, 1])['selection_share'].iloc[0]:.1%}"
birth_range = f"{min(by_unit.values()):.0%} to {max(by_unit.values()):.0%}"
first_day_deaths = f"{first_day['deaths'].sum() / totals['deaths'].sum():.0%}"

# %% [markdown]
# Chance hardly matters: the interval is {eval}`chance`. Our choices matter far more. Merely timing
# day 0's deaths at midday, instead of keeping the first hour apart, moves the midpoint to
# {eval}`midday_share`. A shorter step is no cure: at birth, our three units give
# {eval}`birth_range`. Day 0 holds {eval}`first_day_deaths` of the month's deaths in a single
# interval, so the curves' shape within it is mostly assumed, and their share at birth with it.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-selection-sure",
    "With a hundred times as many births, recorded in the same way, what would become of the gap "
    "between the two orders of decomposition?",
    {
        "It would stay about as wide.": (
            "It arises because rates and shares both change within the step. More births narrow "
            "only the bootstrap's interval."
        ),
        "It would shrink to about a tenth.": (
            "The bootstrap's interval would. But the gap is not chance: it is there even if every "
            "rate is known exactly."
        ),
        "It would close on Kitagawa's value.": (
            "That value is the midpoint by convention. It is not a truth that the two orders "
            "estimate."
        ),
    },
)

# %% [markdown]
# ## What the strata cannot see
#
# Suppose the certificates had recorded less. We repeat the analysis with each variable alone, each
# pair, and all three, pooling the counts or averaging the true hazards at birth.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
choices = [list(by) for size in (1, 2, 3) for by in combinations(levels, size)]
whole = at_birth["an hour"]
deviation = hourly.hazard(0)[0] - whole["hazard"]


def shares_seen(by):
    step = ic.decompose_change(strata, "mean", [0, 1], by=by).iloc[0]
    size = births.groupby(by, observed=True).sum()
    mean = (births * deviation).groupby(by, observed=True).sum() / size
    return step["selection_share"], np.average(mean**2, weights=size) / -whole["slope"]


titles = ["Life table, day 0 to 1", "True hazards, at birth"]
seen = pd.DataFrame(map(shares_seen, choices), columns=titles)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two bar charts with seven bars each. Gestation or birth weight alone shows a small share and the Apgar score a larger one. The Apgar score with either of the others shows nearly as much as all three."}} tags=["hide-input"]
short = {"gestation": "gestation", "birthweight": "weight", "apgar": "Apgar"}
known = [" + ".join(short[level] for level in by) for by in choices[:-1]] + ["all three"]
seen.index = [name[0].upper() + name[1:] for name in known]
_, axes = plt.subplots(1, 2, figsize=(6, 3.2), sharex=True, sharey=True)
colors = [["#F0BF99", "#E38E4D", "C1"][len(by) - 1] for by in choices]
for ax, title in zip(axes, titles, strict=True):
    ax.bar_label(ax.barh(seen.index, seen[title], color=colors), fmt="{:.1%}", padding=3)
    ax.set(title=title, xlabel="Selection's share", xlim=(0, 1.35 * seen.max(axis=None)))
    ax.xaxis.set_major_formatter("{x:.0%}")
ax.invert_yaxis()
plt.show()

# %% [markdown]
# (fig-coarser-strata)=
# **Fig. 3.11** Selection's share when only some of the three variables are known. With none of
# them, it would be zero.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
seen_text = seen[titles[0]].map("{:.0%}".format).to_dict()
noise = (w * (1 - w) * m / wide["exposure"]).sum() / moments["variance"]
noise_text = [f"{noise[0]:.2%}", f"{noise[27]:.0%}"]

# %% [markdown]
# Someone who knew only gestation would credit selection with {eval}`seen_text["Gestation"]` of the
# first fall. Adding the Apgar score makes it {eval}`seen_text["Gestation + Apgar"]`. The children
# did not change: selection *within* a stratum had been counted as direct.
#
# This is a general rule. Finer strata can only add to the variance in {eq}`vaupel-zhang`, while the
# population's slope stays the same. **Observed strata bound selection from below.**
#
# ```{admonition} How exact is the bound?
# :class: dropdown
#
# By the *law of total variance*, the variance between fine strata is that between coarse ones plus
# the average variance inside them, which cannot be negative. So the rule is exact for true hazards
# at an instant when the population's is falling. The right panel of
# [Fig. 3.11](#fig-coarser-strata) obeys it by construction. Estimates need more care:
#
# - **Steps are not instants.** Finer strata usually raise Kitagawa's share, but need not.
# - **Fitted curves are estimates.** Refitting to coarser strata would change the slope as well as
#   the variance.
# - **Chance looks like variety.** A Poisson rate has a variance of $m_k / E_k$, for exposure $E_k$.
#   That accounts for about {eval}`noise_text[0]` of the life table's variance on day 0, but
#   {eval}`noise_text[1]` on day 27. Splitting the strata without end would find "selection" in pure
#   noise.
# ```
#
# ### A world of pure selection
#
# How far above the bound could the truth lie? Let us build a world in which no child's risk ever
# changes, so that selection's share is 100%. Each child has one of 50 constant hazards. In each
# stratum we choose how many children have each, by least squares without negative counts, to match
# the deaths in the first hour and on each day, and the survivors.

# %%
risk = np.geomspace(1e-7, 100, 50)
alive = np.exp(-np.outer([0, 1 / 24, *range(1, 29)], risk))
# The chance of dying in each interval, and last of surviving them all.
fates = -np.diff(alive, axis=0, append=0)


def populate(counts):
    """Return the nearest counts that constant hazards can give."""
    expected = counts
    for _ in range(5):
        error = np.sqrt(expected + 0.5)
        children, _ = nnls(fates / error[:, None], counts / error, maxiter=5000)
        expected = fates @ children
    return expected


# %% jupyter={"source_hidden": true} tags=["hide-input"]
def imitate(rows):
    deaths, exposure, at_risk = rows[["deaths", "exposure", "at_risk"]].to_numpy().T
    # The table puts each death in the middle of its interval, with the first hour kept apart.
    # So the first day's exposure reveals the deaths in that hour.
    middles = np.r_[0.5 / 24, 12.5 / 24, np.full(27, 0.5)]
    lived = exposure[0] - at_risk[1]
    hour = np.clip(2 * (middles[1] * deaths[0] - lived), 0, deaths[0])
    counts = populate(np.r_[hour, deaths[0] - hour, deaths[1:], at_risk[-1] - deaths[-1]])
    by_day = [0, *range(2, 29)]
    deaths, lived = (np.add.reduceat(x, by_day) for x in (counts[:-1], middles * counts[:-1]))
    left = counts.sum() - deaths.cumsum()
    return rows.assign(deaths=deaths, exposure=left + lived, at_risk=left + deaths)


world = pd.concat(imitate(rows) for _, rows in by_stratum).drop(columns="censored")

# %% [markdown]
# We tabulate these children by the same rules as the real ones, and analyse the strata as before.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "On the left, flat lines for the hazards of individual children. On the right, the curves of four groups made from such children fall and draw together, passing through the observed rates."}} tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2, figsize=(6, 3.4), sharex=True, sharey=True)
left.hlines(risk[::2], 0, 27, color="0.45", linewidth=0.7)
real, made = (ic.life_table(table, by=["gestation"]) for table in (strata, world))
for gestation, name, color in zip(gestations, weeks, ["C1", "C3", "C0", "C2"], strict=False):
    plots.rates(real[real["gestation"] == gestation], right, color=color)
    rows = made[made["gestation"] == gestation]
    right.plot(rows["age"], rows["deaths"] / rows["exposure"], color=color, label=f"{name} weeks")
right.legend(loc="upper right", fontsize=8, labelspacing=0.2, borderaxespad=0)
log_axes(left)
left.set(title="Its children", xlabel="Age (days)", ylabel="Deaths per person-day", ylim=(3e-6, 5))
right.set(title="Its groups, by gestation", ylabel="")
plt.show()

# %% [markdown]
# (fig-pure-selection)=
# **Fig. 3.12** A world of pure selection (lines) and the real rates (circles). Every child's hazard
# is flat, yet the groups' rates fall and converge.


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def evidence(table):
    shares = ic.decompose_change(table, "mean", ages)["selection_share"]
    spread = ic.risk_moments(table)
    groups = ic.life_table(table, by=["gestation"]).set_index(["gestation", "age"])
    rate = groups["deaths"] / groups["exposure"]
    ratio = rate[gestations[0]] / rate[gestations[3]]
    return {
        "Deaths": f"{table['deaths'].sum():,.0f}",
        **{f"Selection's share, day {steps[i]}": f"{shares[i]:.1%}" for i in range(3)},
        **{f"Under 28 weeks / term, day {day}": f"{ratio[day]:,.0f}" for day in (0, 27)},
        "Slope of Taylor's law": f"{ic.taylor_law(spread['mean'], spread['variance']).slope:.2f}",
    }


compared = pd.DataFrame({"Observed": evidence(strata), "Pure selection": evidence(world)})
plots.show_table(compared, "The chapter's evidence in the two worlds.")
world_share = compared.loc["Selection's share, day 0 to 1", "Pure selection"]
largest_deaths = wide["deaths"].loc[largest].map("{:.0f}".format)

# %% [markdown]
# The method reports {eval}`world_share` where the truth is 100%. And the groups converge, so that
# is no argument against frailty: **fixed frailty keeps children parallel, not groups.** A high-risk
# group loses its own frailest members fastest, and so falls fastest.
#
# We need not live in that world. We gave it great freedom, and still it cannot imitate a rise.
# The largest stratum has {eval}`largest_deaths[1]` deaths on day 1 and {eval}`largest_deaths[3]` on
# day 3. In the original data that is a rise, so either some risks grow or some ages are
# misrecorded. But a *fall* within strata cannot prove that any child grew safer. That would take
# other evidence, such as repeated measures of the same children's health.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-selection-direct",
    "Most of the fall happens within the strata, and their hazards converge. What follows?",
    {
        "Children recover, or strata hide differences, or both.": (
            "The direct part holds any real change in a child's risk, and also all selection on "
            "what was not recorded."
        ),
        "Selection can explain only a little of the fall.": (
            "The world of pure selection has just as large a direct part, and nobody in it "
            "recovers."
        ),
        "Frailty cannot be fixed, or the strata would stay parallel.": (
            "Fixed frailty keeps children parallel. Groups converge as they lose their frailest "
            "members."
        ),
        "No child recovers, since pure selection fits as well.": (
            "That world shows what is possible. A world with recovery gives the same table."
        ),
    },
)

# %% [markdown]
# ## What we found
#
# - The average is not typical: {eval}`below` of newborns are in a stratum at lower risk. In the
#   largest, the rate on day 0 is only {eval}`majority_drop` times that of the fourth week.
# - Selection on gestation, birth weight and Apgar score explains {eval}`order_text[1]` of the
#   fall from day 0 to day 1, and {eval}`later_share` of the daily falls from then to day 27.
# - The first share is the midpoint of two orders of decomposition, {eval}`order_text[0]` and
#   {eval}`order_text[2]`. At the instant of birth, true hazards give {eval}`birth_range`, as the
#   unit of age goes from a second to a day. Chance matters far less than these choices.
# - A world in which no child's risk changes gives nearly the same deaths, shares and convergence.
#   So the strata cannot tell recovery from selection on what was not recorded.
#
# ### Where we differ from the paper
#
# On the original data the paper's tables are reproduced except Table 4, though Table 3 needs
# weights other than those of its text ([replication record](replication.py)). We agree that
# selection on the recorded traits explains a minority of the fall from day to day. We find that it
# lowers the hazard at one day by more than the paper's curves do. And we do not take convergence as
# evidence against frailty: the hidden differences that the paper allows for could produce it.
#
# ```{admonition} The paper's tables in detail
# :class: dropdown
#
# - **Table 4**, on the variance, repeats the numbers of Table 2, on the mean, and the text draws on
#   them. It has a first fall of 90.4%, with a share of 21.3% for selection. For the variance this
#   page finds {eval}`variance_fall` and {eval}`variance_share`.
# - **Table 3 and the 14% excess** without selection at the month's end follow from weights by
#   first-day exposure, which give {eval}`paper_excess[5]` here. The text describes births. With
#   those, its curves give a share at birth of {eval}`births_share` and an excess of
#   {eval}`births_excess`. True hazards give an excess of {eval}`true_excess[5]`.
# - **The extremes.** Section 4.2 gives a ratio at birth of 244,000 between the two strata we
#   compared, and a fall of 39% in the safer one. This page finds {eval}`gap[0]` and
#   {eval}`safest_fall`. Over all strata, the highest fitted hazard at birth is {eval}`widest` times
#   the lowest, and the largest stratum's hazard falls by {eval}`largest_fall` by day 27.
#   In the original data, the printed figures may describe those strata instead.
# - **Labels and rounding.** In our copy, the last column of Tables 4 and 5 is headed as selection
#   over the direct part, but is selection over the total. Table 1 rounds its shares up, and its
#   survival and Table 5's ratios are cut short. The cohort, in places given as 2009-2012, is that
#   of 2008-2012.
# - **Appendices.** In A, a decline is a negative $b$; we keep it positive, as in the other
#   chapters, and take $\alpha$ as an inverse logit, which keeps it between 0 and 1. B's survival
#   formula needs complex numbers when the curvature is negative, so we compute the same integral
#   another way.
# ```
#
# ## Exercises
#
# ```{exercise} Back to the two groups
# :label: selection-two-groups
# :enumerator: 3.1
#
# In [Fig. 3.1](#fig-two-groups), 4 children in 1,000 have a constant hazard of 0.4 per day, and the
# others 0.00003. Use {eq}`vaupel-zhang` to find three numbers by hand: the slope of the
# population's hazard at birth (per day², with its sign, to three significant digits); selection's
# share of that slope, in percent; and the share that you would find if you could not tell the groups
# apart. Then compare with `ic.vaupel_zhang`, using `two_groups` and `two_shares`.
# ```

# %% tags=["starter"]
slope_at_birth = ...
share_apart = ...
share_pooled = ...
practice.check("selection-two-groups", [slope_at_birth, share_apart, share_pooled], within=0.002)

# %% [markdown]
# ````{solution} selection-two-groups
# :class: dropdown
#
# Both hazards are flat, so the mean slope is zero. The population's slope is then minus the
# variance, and the share is 100% at every age. With everyone in one stratum there is no variance
# between strata, and the share is 0%. The lower bound is then correct, and as far from the truth as
# it could be.
#
# ```python
# slope_at_birth = -0.004 * 0.996 * (0.4 - 0.00003) ** 2
# share_apart, share_pooled = 100, 0
# print(f"By hand: {slope_at_birth:.6f} per day²")
# print(ic.vaupel_zhang(two_groups, two_shares, [0, 1, 7])[["slope", "selection_share"]])
# practice.check("selection-two-groups", [slope_at_birth, share_apart, share_pooled], within=0.002)
# ```
# ````
#
# ```{exercise} Whose risk falls?
# :label: selection-whose
# :enumerator: 3.2
#
# Use `ic.kitagawa` with `w` and `m` to split the change from day 0 to day 1 by stratum. Add up the
# results by gestation. What percentage of the direct part comes from extremely preterm children,
# and what percentage of selection? Why is the selection term positive for the largest stratum,
# whose label is in `largest`?
# ```

# %% tags=["starter"]
of_direct = ...
of_selection = ...
practice.check("selection-whose", [of_direct, of_selection])

# %% [markdown]
# ````{solution} selection-whose
# :class: dropdown
#
# The `rate` column is the direct part and `composition` is selection.
#
# ```python
# parts = ic.kitagawa(w[0], m[0], w[1], m[1])
# by_gestation = 100 * parts.groupby("gestation", observed=True).sum() / parts.sum()
# of_direct, of_selection = by_gestation.loc["Extremely preterm", ["rate", "composition"]]
# print(by_gestation.round(1))
# print(f"Selection in the largest stratum: {parts.loc[largest, 'composition']:+.1e}")
# print(f"Selection in all strata: {parts['composition'].sum():+.1e}")
# practice.check("selection-whose", [of_direct, of_selection])
# ```
#
# Extremely preterm children supply most of both. The largest stratum's share of exposure grows as
# others die, so its term is positive; but it is multiplied by a tiny rate and hardly offsets their
# loss.
# ````
#
# ```{exercise} Which variable goes outermost?
# :label: selection-open
# :enumerator: 3.3
#
# The model nests Apgar score within birth weight within gestation. So a stratum with a score of 10
# learns nothing from the same score in other panels of [Fig. 3.3](#fig-all-strata). Call `true_fit`
# with the order reversed, so that the score is outermost. Compare the log-likelihoods, the fitted
# deaths of strata that had none, and selection's share. Which model would you report, and what
# might be better than either?
# ```
#
# ````{solution} selection-open
# :class: dropdown
#
# There is no settled answer. The two models have the same number of parameters, so their
# approximate log-likelihoods can be compared directly. Higher is better.
#
# ```python
# for order in [levels, levels[::-1]]:
#     other = true_fit(24, order)
#     rows = other.table.assign(fitted=other.expected)
#     sums = rows.groupby(order, observed=True)[["deaths", "fitted"]].sum()
#     parts = ic.vaupel_zhang(other.laws, births.reorder_levels(order), [0])
#     unseen = sums.query("deaths == 0")["fitted"].sum()
#     print(order, f"log-likelihood {other.log_likelihood:,.0f}")
#     print(f"  fitted where none died: {unseen:.1f}")
#     print(f"  share at birth: {parts['selection_share'].iloc[0]:.1%}")
# ```
#
# On the original data, putting the score outermost fits much better, yet the share hardly moves: it
# is set by strata with many deaths, which need no help from relatives. The
# [stand-in](glossary.md#terms)'s strata are more regular than real ones, so use the originals to
# judge. A model with *crossed* effects, one for each variable and more for their combinations,
# would not have to choose an order. Consider also that the score is taken at five minutes, when
# some children are already dying. Is it a trait at birth, or an early outcome?
# ````
#
# ```{exercise} Two orders, by hand
# :label: selection-orders
# :enumerator: 3.4
#
# In a made-up population, a high-risk stratum holds 2% of the exposure on one day and 1% on a later
# day. Its rate falls from 500 to 100 deaths per 1,000 person-days, and that of everyone else from
# 10 to 5. Find selection's share of the fall in the population's rate, in percent to one decimal
# place: when the shares move first, when the rates move first, and by {eq}`kitagawa`.
# ```

# %% tags=["starter"]
with_shares_first = ...
with_rates_first = ...
by_kitagawa = ...
practice.check("selection-orders", [with_shares_first, with_rates_first, by_kitagawa])

# %% [markdown]
# ````{solution} selection-orders
# :class: dropdown
#
# One part in a hundred moves from the high rate to the low one. What that is worth depends on the
# gap between the rates at the time.
#
# ```python
# fall = (0.02 * 500 + 0.98 * 10) - (0.01 * 100 + 0.99 * 5)
# with_shares_first = 100 * 0.01 * (500 - 10) / fall
# with_rates_first = 100 * 0.01 * (100 - 5) / fall
# by_kitagawa = (with_shares_first + with_rates_first) / 2
# print(f"Of a fall of {fall:.2f}: {with_shares_first:.1f}% with the shares first,")
# print(f"{with_rates_first:.1f}% with the rates first, and {by_kitagawa:.1f}% by Kitagawa")
# practice.check("selection-orders", [with_shares_first, with_rates_first, by_kitagawa])
# ```
#
# All three are exact, since each leaves nothing over. The two orders would agree only if the gap
# between the strata's rates had not changed.
# ````
#
# ```{exercise} Parallel children, converging groups
# :label: selection-converge
# :enumerator: 3.5
#
# Take the two kinds of children in `two_groups`, whose hazards are always 0.4 and 0.00003 per day.
# The frail kind make up 10% of the births in group A, and 0.1% in group B. Find the ratio of A's
# hazard to B's at birth, and at exact age 27 days, to three significant digits. Plot both hazards.
# What would someone who saw only the groups conclude?
# ```

# %% tags=["starter"]
ratio_at_birth = ...
ratio_at_27 = ...
practice.check("selection-converge", [ratio_at_birth, ratio_at_27], within=0.005)

# %% [markdown]
# ````{solution} selection-converge
# :class: dropdown
#
# ```python
# group_a = ic.mixture_hazard(two_groups, [0.1, 0.9], days)
# group_b = ic.mixture_hazard(two_groups, [0.001, 0.999], days)
# ratio_at_birth, ratio_at_27 = (group_a / group_b)[[0, -1]]
#
# _, ax = plt.subplots(figsize=(6, 3))
# plots.label_line(ax.semilogy(days, group_a)[0], "Group A", 5)
# plots.label_line(ax.semilogy(days, group_b)[0], "Group B", 3)
# ax.set(xlabel="Age (days)", ylabel="Deaths per person-day")
# plt.show()
# print(f"A over B: {ratio_at_birth:.1f} at birth, and {ratio_at_27:.2f} at 27 days")
# practice.check("selection-converge", [ratio_at_birth, ratio_at_27], within=0.005)
# ```
#
# It looks as if A's children recover from a bad start, yet nobody's risk has changed. Both groups
# lose nearly all their frail members, and the children who remain were alike from birth.
# ````
#
# ```{exercise} Is selection really a minority?
# :label: selection-minority
# :enumerator: 3.6
#
# We agreed with the paper that selection on the recorded traits explains a minority of the fall.
# Try to break that. Measure risk by the *probability* of dying during the day, `deaths / at_risk`,
# and weight the strata by their shares of `at_risk`. From day 0 to day 1, find selection's share in
# percent to one decimal place: with the shares first, with the rates first, and at the midpoint.
# Repeat for day 1 to day 2. What is left of the conclusion?
# ```

# %% tags=["starter"]
# From day 0 to day 1: shares first, rates first, midpoint.
by_probability = [..., ..., ...]
practice.check("selection-minority", by_probability)

# %% [markdown]
# ````{solution} selection-minority
# :class: dropdown
#
# ```python
# counts = strata.pivot(index=levels, columns="age")
# tried = {}
# for measure, column in {"Rate": "exposure", "Probability": "at_risk"}.items():
#     q, share = counts["deaths"] / counts[column], counts[column] / counts[column].sum()
#     for a, b in [(0, 1), (1, 2)]:
#         moved = (share[b] - share[a]) / (share[b] @ q[b] - share[a] @ q[a])
#         orders = [100 * q[a] @ moved, 100 * q[b] @ moved]
#         tried[f"{measure}, day {a} to {b}"] = [*orders, np.mean(orders)]
# print(pd.DataFrame(tried, ["Shares first", "Rates first", "Midpoint"]).T.round(1))
# by_probability = tried["Probability, day 0 to 1"]
# practice.check("selection-minority", by_probability)
# ```
#
# With probabilities and the shares moved first, selection explains more than half of the first
# fall. Exposure on day 0 is already reduced by that day's deaths, many of them in the first hour.
# So the shares of exposure have made part of their move before the step begins, and the shares of
# births have not. The midpoint is still a minority, and from day 1 to day 2 every version is small.
# For the first step, "a minority" needs its conditions: of the fall in the *rate*, or at the
# midpoint.
# ````
