# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (birth-hump)=
# # The birth hump

# %% jupyter={"source_hidden": true} tags=["hide-input"]
from itertools import pairwise, product
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.integrate import cumulative_trapezoid, trapezoid

import infantcore as ic
from infantcore import plots, practice

tables = ic.datasets.load("us-fetoinfant")
states = ic.datasets.load("us-fetoinfant-states")
by_cause = ic.datasets.load("us-fetoinfant-causes")
plots.begin(tables, states, by_cause)

# %% [markdown]
# So far our clock has started at birth, so birth itself has been out of sight. A stillbirth never
# entered the [life table](glossary.md#terms), and a child born at 25 weeks was the same age as one
# born at 40. Now start the clock in pregnancy, and count every death, before birth or after it.
# **How much risk does the passage from fetus to infant add?**

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "From week 24 to week 76 the death rate falls along a straight line on a log axis, except for a hump around week 39. Most births take place in the weeks of the hump."}} tags=["hide-input"]
cohort_2009 = tables.query("cohort == 2009 and variable == 'all'")
births = states.query("origin == 'fetus'")

ax = plots.birth_hump(ic.fit_birth_hump(cohort_2009), parts=False)
plots.label_line(ax.lines[-1], "The birth hump", 40.5, (8, 2))
bars = ax.twinx()
born = births["to_neonate"] / births["to_neonate"].sum()
bars.bar(births["age"] + 24.5, born, color="C5", alpha=0.5, linewidth=0)
bars.set(ylim=(0, 0.6), yticks=[0, 0.1, 0.2, 0.3])
bars.set_ylabel("Share of births", y=0.25, color="C0")
bars.yaxis.set_major_formatter("{x:.0%}")
ax.set(zorder=1, facecolor="none")
plt.show()

# %% [markdown]
# (fig-hump)=
# **Fig. 4.1** Fetal and infant deaths together, among US children conceived in 2009 (the paper's
# Figure 1). Circles are weekly death rates on a log scale, and the line is the model of this
# chapter. Bars show when the live births took place.

# %% [markdown]
# In [Fig. 4.1](#fig-hump) the risk falls by much the same fraction each week, for a year. One thing
# interrupts it: a rise and fall in the weeks when most children are born. Jonas Schöley named this
# the [birth hump](glossary.md#terms). We follow his *The gestational age pattern of feto-infant
# mortality* ([Schöley, 2020, chapter IV](references.bib#schoeley2020)), "the paper" from here on,
# and his slides on later work with Kniffka, about causes of death ([Schöley,
# n.d.](references.bib#schoeley-slides)). Then we ask how much the answer owes to the model.
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - turn records of deliveries into a life table with several states;
# - explain how an average can rise while most of its parts fall;
# - measure the hump as a competing risk, for all deaths and by cause;
# - split a gap among a model's parameters, and test whether the split survives another model.
#
# **You need** the [Gompertz](glossary.md#terms "Gompertz law") [hazard](glossary.md#terms) and
# [deviance](glossary.md#terms) from [chapter 2](02_hazard_family.py), and Kitagawa's
# [decomposition](glossary.md#terms) from [chapter 3](03_selection.py). You can skip the code and
# still follow.
#
# **Allow** about 90 minutes, and another 90 for all six exercises.
# ```
#
# ## One clock for fetus and infant
#
# [Gestational age](glossary.md#terms "gestational age") counts weeks from the first day of the
# mother's last menstrual period. We let it run on after birth: a child born at week 40 is at week
# 50 ten weeks later. We start at week 24, about when survival outside the womb becomes likely,
# since earlier fetal deaths often go unregistered. We stop at the start of week 77. Most births
# come at *term*, in weeks 37 to 41.
#
# At any time a living child is in one of three *states*: *fetus*, *neonate* or *post-neonate*. In
# this chapter, as in the paper, **neonatal means the first week after birth**, not the first 28
# days. Here are five made-up pregnancies, with what their certificates would record: the date of
# delivery, gestation in weeks, the outcome, and an infant's age at death in days.

# %%
deliveries = pd.DataFrame(
    [
        ("2009-09-14", 31, "fetal death", None),
        ("2009-10-02", 27, "live birth", 4),
        ("2009-12-20", 39, "live birth", None),
        ("2010-03-08", 35, "live birth", 60),
        ("2010-06-25", 41, "live birth", None),
    ],
    columns=["date", "gestation", "outcome", "age_at_death"],
    index=["A", "B", "C", "D", "E"],
)

# %% [markdown]
# Three steps turn such records into *episodes*, one for each stay in a state.
#
# 1. **Find the cohort.** Go back from the delivery by the length of gestation, less two weeks, to
#    the date of conception. All who were conceived in one year form a [conception
#    cohort](glossary.md#terms "cohort").
# 2. **Count backwards.** No register lists pregnancies at week 24. But every one of them ends in a
#    live birth or a fetal death, so the later deliveries add up to the number at the start. This is
#    the *extinct cohort* method. It needs the next year's records too.
# 3. **Place each event.** Gestation is recorded in whole weeks, so each delivery gets a random
#    moment within its week.

# %%
episodes = ic.delivery_episodes(deliveries, seed=1)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Five horizontal lines start at week 24. One ends in a fetal death, one in a neonatal death and one in a post-neonatal death. Two pass through all three states and continue."}} tags=["hide-input"]
state_colors = {"fetus": "C0", "neonate": "C1", "post-neonate": "C2"}
_, ax = plt.subplots(figsize=(6, 2.6))
for stay in episodes.itertuples():
    start, end = 24 + stay.entry, min(24 + stay.exit, 50)
    ax.hlines(stay.Index, start, end, color=state_colors[stay.origin], linewidth=5)
    if marker := {"dead": "kx", "censored": "C2>"}.get(stay.destination):
        ax.plot(end, stay.Index, marker, markersize=9, markeredgewidth=1.8)
for (state, color), x in zip(state_colors.items(), [0.2, 0.55, 0.82], strict=True):
    ax.text(x, 1, state.capitalize(), color=color, ha="center", transform=ax.transAxes)
ax.set(xlabel="Week of gestation", ylabel="Child", xticks=range(24, 50, 4), ylim=(4.6, -0.7))
plt.show()

# %% [markdown]
# (fig-episodes)=
# **Fig. 4.2** Five made-up pregnancies as episodes. A cross marks a death. Arrows lead on to week
# 77, where the survivors are [censored](glossary.md#terms "censoring"): we stop following them.

# %% [markdown]
# A *multistate* life table counts, for each state and interval of age, the time lived there (the
# [exposure](glossary.md#terms), in person-weeks) and the moves out. The code measures age in weeks
# since week 24, so the intervals below break at weeks 24, 37, 42 and 77.

# %%
small = ic.aggregate_transitions(episodes, breaks=[0, 13, 18, 53])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
spans = [f"{24 + row.age:g}–{23 + row.age + row.width:g}" for row in small.itertuples()]
shown = small.set_index(["origin", spans])[["at_risk", "entries", "exits", "to_dead", "exposure"]]
shown.columns = ["At start", "Entered", "Left", "Of whom died", "Weeks lived"]
caption = "The five children's life table, by state and weeks of gestation."
plots.show_table(shown, caption, {"Weeks lived": "{:.1f}"})

# %% [markdown]
# Check a row against [Fig. 4.2](#fig-episodes). All five begin as fetuses, and they count both as
# present at the start and as entering then. The two who reach week 77 do not count as leaving.
#
# ```{admonition} Counting without cutting
# :class: dropdown
#
# The usual way to make such a table cuts every episode at every break. With weekly breaks, four
# million children would become over 200 million rows. The paper's Appendix B avoids the cutting.
# Tally the entries and exits in each interval, and a running total gives the number present. Credit
# each of those with the whole interval. Then add the time from each entry to the interval's end,
# and take off the time from each exit to that end. `aggregate_transitions` works this way.
# ```
#
# ## What makes the hump?
#
# The [data](data.md) are weekly tables of this kind, made from US records of births and infant
# deaths ([National Center for Health Statistics, 2016a](references.bib#nchs2016)) and the matching
# files of fetal deaths ([National Center for Health Statistics,
# 2016b](references.bib#nchs2016fetal)). In the code, `origin` names the state and `to_dead` counts
# its deaths. In each week the *combined* [death rate](glossary.md#terms) is the average of the
# three states' rates $m_k$, weighted by their shares $w_k$ of the exposure:
#
# $$
# \bar m = \sum_k w_k \, m_k .
# $$

# %%
weekly = states.assign(week=(states["age"] + 24).astype(int))
exposure = weekly.pivot(index="week", columns="origin", values="exposure")
deaths = weekly.pivot(index="week", columns="origin", values="to_dead")

w = exposure.div(exposure.sum(axis=1), axis=0)
m = 100_000 * deaths / exposure
combined = (w * m).sum(axis=1)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Three panels. A: the combined rate peaks as the cohort changes from fetuses to post-neonates. B: neonatal and post-neonatal rates fall steeply from very high levels, while the fetal rate is low and rises near term. C: the ratio of the neonatal to the fetal rate falls from about a thousand to below one."}} tags=["hide-input"]
_, (top, middle, bottom) = plt.subplots(3, sharex=True, figsize=(6, 7.4), height_ratios=[3, 3, 2])
edges, shading, steady = np.append(w.index, 77), top.twinx(), m.where(deaths >= 5)
layers = w[list(state_colors)].reindex(edges, method="ffill").T
shading.stackplot(edges, layers, colors=state_colors.values(), step="post", alpha=0.25, lw=0)
places = {"fetus": (28, (0, -6)), "neonate": (31, (5, 3)), "post-neonate": (56, (3, 4))}
for state, color in state_colors.items():
    (line,) = middle.plot(m.index + 0.5, steady[state], color=color)
    plots.label_line(line, state.capitalize(), *places[state])
shading.set(ylim=(0, 1), ylabel="Share of the living")
shading.yaxis.set_major_formatter("{x:.0%}")
shading.text(25, 0.06, "Fetus", color="C0")
shading.text(60, 0.85, "Post-neonate", color="C2")
pointer = {"arrowstyle": "-", "color": "C1"}
shading.annotate("Neonate", (40.5, 0.3), (47, 0.5), color="C1", arrowprops=pointer)
top.stairs(combined, edges, baseline=None, color="black", linewidth=1.6)
top.set(title="A. All states together", ylabel="Death rate", zorder=1, facecolor="none")
top.set(xlim=(24, 77), ylim=(0, None))
middle.set(title="B. Each state", ylabel="Death rate (log scale)", yscale="log")
bottom.plot(m.index + 0.5, steady["neonate"] / steady["fetus"], color="black")
bottom.axhline(1, color="grey", linewidth=0.8, linestyle=":")
bottom.set(title="C. Neonatal rate over fetal rate", ylabel="Ratio", yscale="log")
bottom.set_xlabel("Week of gestation")
for ax in (middle, bottom):
    ax.yaxis.set_major_formatter("{x:,g}")
    ax.minorticks_off()
middle.tick_params(labelbottom=True)
plt.show()

# %% [markdown]
# (fig-dynamics)=
# **Fig. 4.3** The cohort of 2009 as it is born (the paper's Figure 2). Rates are deaths per
# 100,000 person-weeks. The shading in A divides the living among the three states. B and C leave
# out rates based on fewer than five deaths.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
penalty = {week: f"{m.at[week, 'neonate'] / m.at[week, 'fetus']:,.0f}" for week in (25, 33)}
fetuses = weekly.query("origin == 'fetus'").set_index("week")
delivered = fetuses["to_neonate"] + fetuses["to_dead"]
perinatal = f"{1000 * deaths[['fetus', 'neonate']].sum().sum() / delivered.sum():.1f}"
per_delivery = (1000 * fetuses["to_dead"] / delivered).map("{:.1f}".format)
per_fetus = (1000 * fetuses["to_dead"] / fetuses["at_risk"]).map("{:.2f}".format)
spike = f"{100_000 * deaths['neonate'].sum() / exposure['neonate'].sum():.0f}"
crest = f"{combined.loc[33:45].max():.0f}"
early = f"{deaths.loc[:36, 'neonate'].sum() / deaths['neonate'].sum():.0%}"
unborn = f"{deaths.loc[37:41, 'fetus'].sum() / deaths.loc[37:41].sum().sum():.0%}"

# %% [markdown]
# No state's rate has a hump of its own (panel B). The two infant rates fall steeply until term. The
# fetal rate climbs towards term and beyond, but by then few fetuses are left.
#
# **The hump is not the spike that follows birth.** Counted from birth, the first week has
# {eval}`spike` deaths per 100,000 person-weeks, while the hump's crest is only {eval}`crest`. A
# curve that puts every birth at the same age, as that of [Levitis
# (2011)](references.bib#levitis2011) does, keeps the spike. Our clock spreads its deaths out, and
# {eval}`early` of them land before week 37. Of the deaths at term, {eval}`unborn` are of fetuses.
#
# ```{admonition} Perinatal mortality, and who is at risk
# :class: dropdown
#
# The usual way to join the two sides of birth is the *perinatal mortality rate*: fetal deaths and
# deaths in the first week, divided by all births, live or still. From week 24 on, it is
# {eval}`perinatal` per 1,000 in this cohort. It does not depend on whether a death at delivery was
# registered as a stillbirth. But it has no clock, and giving it one started a long debate.
#
# Divide each week's stillbirths by that week's *deliveries*, and the risk falls from
# {eval}`per_delivery[28]` per 1,000 at week 28 to {eval}`per_delivery[41]` at week 41. Yet every
# fetus could have died that week, delivered or not. Divide by these *fetuses at risk*, and it rises
# from {eval}`per_fetus[28]` to {eval}`per_fetus[41]`. The same deaths tell opposite stories.
#
# As the paper recounts it, [Yudkin et al. (1987)](references.bib#yudkin1987) made the case for the
# second denominator, and [Joseph (2004)](references.bib#joseph2004) and others extended it to
# deaths after birth. The difficulty there is that a fetus must first be born to die as a newborn. A
# multistate table gives each death the exposure of the state in which it occurs.
# ```
#
# ### A decomposition depends on its step
#
# At week 25 a newborn's death rate is {eval}`penalty[25]` times a fetus's, and at week 33 it is
# still {eval}`penalty[33]` times as high. So a birth before term moves a child into a state of
# higher risk, even as that state grows safer. Kitagawa's method separates the two effects
# ([Kitagawa, 1955](references.bib#kitagawa1955)). The paper crosses the climb from week 33 to 39 in
# one step. We can also take shorter steps and add them up.


# %%
def decompose(start, end, step):
    parts = 0
    for a, b in pairwise(range(start, end + 1, step)):
        parts += ic.kitagawa(w.loc[a], m.loc[a], w.loc[b], m.loc[b])
    return parts


climb = {step: decompose(33, 39, step) for step in (6, 3, 2, 1)}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
names = {"rate": "From rates", "composition": "From composition", "total": "Total change"}
by_step = pd.DataFrame({f"{step}-week steps": parts.sum() for step, parts in climb.items()})
caption = "The rise from week 33 to 39, in deaths per 100,000 person-weeks."
plots.show_table(by_step.rename(index=names), caption, "{:+.1f}")


def signed(value, pattern="+.1f"):
    return format(value, pattern).replace("-", "−")


leap, walk = (climb[step].sum().map(signed) for step in (6, 1))
state_rate, state_total = (climb[1][part].map(signed) for part in ("rate", "total"))
descent = decompose(39, 45, 1).sum().map(signed)

# %% [markdown]
# In one step, the rise looks like the small balance of two huge forces, {eval}`leap["rate"]` and
# {eval}`leap["composition"]`. Week by week they shrink to {eval}`walk["rate"]` and
# {eval}`walk["composition"]`. The long step averages its two ends, and so pairs the high death rate
# of week 33's few newborns with the many newborns of week 39. No week had both. **Take the shortest
# steps that the data allow.** The signs survive: births push the combined rate up, against rates
# that on balance fall.
#
# The weekly steps also split by state. The fetal rate works against the other two, adding
# {eval}`state_rate["fetus"]`. With its shrinking share counted in, the fetal state gives
# {eval}`state_total["fetus"]` of the rise, neonates {eval}`state_total["neonate"]` and
# post-neonates {eval}`state_total["post-neonate"]`. The descent to week 45 is composition again
# ({eval}`descent["composition"]` of {eval}`descent["total"]`), as children leave the two states
# whose rates have become the highest.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
turns = [25, 33, 39, 45, 72]
levels = pd.concat({"Death rate": m.assign(combined=combined), "Share (%)": 100 * w}, axis=1)
levels = levels.loc[turns].T.rename(columns="Week {}".format)
caption = "Each state's rate and share at five ages (the paper's Table 2)"
plots.show_table(levels, caption, "{:,.1f}", folded=True)
stretches = {}
for start, end in pairwise(turns):
    parts = decompose(start, end, 1).T
    parts["weekly steps"] = parts.sum(axis=1)
    parts["one step"] = decompose(start, end, end - start).sum()
    stretches[f"{start} to {end}"] = parts.rename(index=names, columns=str.capitalize)
caption = "The changes between those ages, by state and in all"
plots.show_table(pd.concat(stretches), caption, "{:+.1f}", folded=True)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-hump-step",
    "One long step and six weekly steps give different parts for the same rise. Why?",
    {
        "The long step pairs rates and shares that never met.": (
            "It sees only the two ends. Weekly steps follow the path that the cohort took between "
            "them."
        ),
        "The long step leaves part of the rise unexplained.": (
            "Both add up to exactly the same total. An exact split need not be the only one."
        ),
        "The weekly steps pile up more random error.": (
            "Smooth curves with no chance in them would give different parts too."
        ),
    },
)

# %% [markdown]
# This is accounting, and says nothing about when a child should be delivered. Children are often
# born early *because* something is wrong, so their risk had they stayed in the womb is not that of
# the other fetuses.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-hump-delivery",
    "The combined death rate is lower in week 33 than in week 39. Would delivery at week 33 be "
    "safer?",
    {
        "These rates cannot say: they do not compare deliveries.": (
            "Week 33's rate is mostly that of fetuses who stay in the womb. Its few newborns die "
            "at a far higher rate, and differ from the rest."
        ),
        "Yes: the child would be born before the hump begins.": (
            "The hump is not a danger fixed to certain weeks. It appears as the cohort moves "
            "through birth."
        ),
        "Yes: the fetal death rate climbs from then until term.": (
            "It does, but that leaves out the risk after an early birth. Look at the neonatal "
            "rate in week 33."
        ),
    },
)

# %% [markdown]
# ## Measuring the hump
#
# The paper's model (its Table 1) adds two hazards. At $x$ weeks since week 24,
#
# $$
# h(x) = \underbrace{a_1 e^{-bx}}_{\text{baseline}}
#      + \underbrace{a_2 \, e^{-(x - c)^2 / 2\sigma^2}}_{\text{hump}} .
# $$ (hump-hazard)
#
# The baseline is a falling Gompertz hazard, with *level* $a_1$ and rate of decline $b$. The paper
# calls it *ontogenescent*: [ontogenescence](glossary.md#terms) is the fall in risk as an organism
# develops ([Levitis, 2011](references.bib#levitis2011)). The hump, or *transitional* hazard, is a
# bell of height $a_2$ and spread $\sigma$ that peaks at week $24 + c$. We choose the five
# parameters that make the table most likely.
#
# ```{admonition} The likelihood
# :class: dropdown
#
# Integrating both hazards gives [survival](glossary.md#terms), with $\Phi$ the standard normal
# distribution function:
#
# $$
# \begin{aligned}
# & -\log S(x) = \frac{a_1}{b}\left(1 - e^{-bx}\right) \\
# & \quad {} + a_2 \sigma \sqrt{2\pi} \left[\Phi\left(\tfrac{x - c}{\sigma}\right)
#   - \Phi\left(\tfrac{-c}{\sigma}\right)\right].
# \end{aligned}
# $$
#
# A death is known only to its week, so it enters the likelihood as $S(x) - S(x + 1)$. A survivor
# enters as $S(53)$.
# ```

# %%
fit = ic.fit_birth_hump(cohort_2009)

# %% mystnb={"image": {"alt": "A dashed straight line falls across the figure. An arch centred near week 38 rises to about the line's height. Their sum follows the observed rates."}}
plots.birth_hump(fit)
plt.show()

# %% [markdown]
# (fig-hump-parts)=
# **Fig. 4.4** The model's two parts and their sum (black), for the cohort of 2009. On a log scale
# the baseline is a straight line and the bell is a parabola.

# %% [markdown]
# With $S$ for survival, the probability of dying within a year of week 24 is $F(52) = 1 - S(52)$.
# To find the hump's part of it, treat the two hazards as [competing risks](glossary.md#terms): the
# hump can end a life at age $u$ only if the child is still alive. With $h^T$ for the hump's hazard,
# the probability $F^T$ of dying from it and its share $\rho$ of all deaths are
#
# $$
# \begin{aligned}
# F^T(x) &= \int_0^x S(u)\, h^T(u)\, du, \\
# \rho(x) &= F^T(x) \, / \, F(x) .
# \end{aligned}
# $$

# %%
year = fit.curve_intervals(52, seed=1).droplevel("age")


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def with_interval(row, pattern, scale=1):
    estimate, lower, upper = (format(scale * value, pattern) for value in row)
    return f"{estimate} ({lower} to {upper})"


risk = with_interval(year.loc["incidence"], ",.0f", 100_000)
one_in = f"{1 / year.at['incidence', 'estimate']:.0f}"
hump_risk = with_interval(year.loc["hump_incidence"], ".0f", 100_000)
hump_share = with_interval(year.loc["hump_share"], ".1%")
weekly_fall = f"{-np.expm1(-fit.params['b']):.1%}"
halving = f"{np.log(2) / fit.params['b']:.0f}"
peak = f"{24 + fit.params['c']:.1f}"

# %% [markdown]
# The baseline falls by {eval}`weekly_fall` a week, and so halves every {eval}`halving` weeks. The
# hump peaks at week {eval}`peak`. Of 100,000 fetuses alive at week 24, {eval}`risk` die within a
# year: one in {eval}`one_in`. The hump accounts for {eval}`hump_risk` of them, a share of
# {eval}`hump_share`. The model divides the total; it cannot say which deaths belong to the hump.
#
# The brackets hold 95% [bootstrap](glossary.md#terms) intervals. We draw 1,000 tables of deaths
# from the fitted model, refit each, and keep the middle 95% of the results.
#
# **Try it.** The sliders start at the fitted hump (grey) and leave the baseline (dashed) alone.
# Take the height to zero to see a year without a hump. Then put it back and move the peak later:
# the hump looks larger on the log scale, but does its share of the deaths change?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
def draw_hump(ax, height, peak_week, spread):
    bell = height / 100_000 * np.exp(-(((slider_weeks - peak_week) / spread) ** 2) / 2)
    hazard = slider_baseline + bell
    ax.plot(slider_weeks, 100_000 * hazard, color="C1", linewidth=2)
    alive = np.exp(-cumulative_trapezoid(hazard, slider_weeks, initial=0))
    dead, from_hump = 1 - alive[-1], trapezoid(alive * bell, slider_weeks)
    return (
        f"Of 100,000 alive at week 24, {100_000 * dead:,.0f} die within a year. "
        f"The hump's share is {from_hump / dead:.1%}."
    )


slider_weeks = np.linspace(24, 76, 209)
slider_baseline = fit.curves(slider_weeks - 24)["baseline"].to_numpy()
_, slider_ax = plt.subplots(figsize=(4.6, 3.2))
plots.birth_hump(fit, slider_ax, parts=False, color="0.6")
slider_ax.plot(slider_weeks, 100_000 * slider_baseline, "C0--", linewidth=1)
slider_ax.set(ylim=(None, 2 * slider_ax.get_ylim()[1]), ylabel="Deaths per 100,000\nperson-weeks")
hump_controls = {
    "Height, a₂ (per 100,000)": 100_000 * fit.params["a2"] * np.array([0, 0.5, 1, 1.5, 2]),
    "Peak week, 24 + c": 24 + fit.params["c"] + np.array([-8, -4, 0, 4, 8]),
    "Spread, σ (weeks)": fit.params["sigma"] * np.array([0.5, 1, 2]),
}
plots.slider(slider_ax, draw_hump, hump_controls, "A birth hump on the fitted baseline", "{:.1f}")

# %% [markdown]
# ## Does the shape matter?
#
# The hump is whatever stands above the baseline, so its size could depend on the shapes we assumed.
# A *skewed* hump has a different spread on each side of its peak. A *bent* baseline changes its
# rate of decline at an age that the fit chooses. That makes four shapes, and we fit each to every
# population in the data.

# %%
shapes = {
    "Plain": {"baseline": "gompertz"},
    "Bent": {"baseline": "bent"},
    "Skewed": {"baseline": "gompertz", "hump": "skewed"},
    "Both": {"baseline": "bent", "hump": "skewed"},
}
by = ["cohort", "variable", "group"]
fits = {}
for shape, options in shapes.items():
    fits[shape] = ic.fit_birth_hump(tables, by=by, **options)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Weekly residuals of the plain and the skewed model. On the original data the plain model's swing outside the band around term, and the skewed model's mostly stay inside."}} tags=["hide-input"]
rivals = {shape: strata[2009, "all", "all"] for shape, strata in fits.items()}
figure, axes = plt.subplots(1, 2, figsize=(6, 2.8), sharey=True)
for ax, shape in zip(axes, ["Plain", "Skewed"], strict=True):
    residuals = rivals[shape].residuals
    ax.axhspan(-2, 2, color="C5", alpha=0.25, linewidth=0)
    ax.bar(residuals.index + 24.5, residuals, color="C0", linewidth=0)
    ax.set(title=shape, xlabel="Week of gestation", xticks=range(24, 77, 12))
axes[0].set_ylabel("Residual")
plt.show()

# %% [markdown]
# (fig-hump-residuals)=
# **Fig. 4.5** Residuals of two models for 2009: observed minus fitted deaths, in standard
# deviations. If a model is right, about 19 in 20 lie inside the band.


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def extent(values, pattern):
    return f"{signed(min(values), pattern)} to {signed(max(values), pattern)}"


deviance = {shape: f"{each.deviance:.0f}" for shape, each in rivals.items()}
freedom = f"{len(fit.table) - len(fit.params)}"
share_range = extent([each.curves(52)["hump_share"].iloc[0] for each in rivals.values()], ".1%")
skewed = rivals["Skewed"].params
sides = [f"{skewed['sigma'] * (1 + side * skewed['skew']):.1f}" for side in (-1, 1)]
clear_gain = rivals["Skewed"].aic < rivals["Plain"].aic - 10
shape_verdict = "far more than" if clear_gain else "not much more than"

# %% [markdown]
# A model that leaves only chance unexplained has a deviance near its *degrees of freedom*, the
# number of weeks less the number of parameters. For 2009 the plain model has
# {eval}`deviance["Plain"]` on {eval}`freedom`. Skewing the hump makes it
# {eval}`deviance["Skewed"]`, a gain of {eval}`shape_verdict` the two points that
# [AIC](glossary.md#terms) charges for a parameter. That hump's spread is {eval}`sides[0]` weeks
# before the peak and {eval}`sides[1]` after.
#
# Across the four shapes the hump's share runs from {eval}`share_range`, so its rough size is
# secure. A small difference between two humps need not be. **Bootstrap intervals reflect chance
# alone**, so we try every comparison under all four shapes.
#
# ## Who faces what risk?
#
# The paper compares sexes, cohorts and mothers' origins, up to 2009. The cohort of 2014, with
# mothers' education, comes from the later work.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Four panels, by sex, cohort, maternal origin and education. Every group has a falling line with a hump near term. The lines differ mainly in height, and the hump stands out most where the line is lowest."}} tags=["hide-input"]
name_of = {key: key[0] if key[1] == "all" else key[2] for key in fits["Plain"]}
models = {shape: {name_of[key]: fits[shape][key] for key in name_of} for shape in shapes}
sexes, cohorts, origins, schooling = panels = [
    {name: models["Plain"][name] for key, name in name_of.items() if key[1] == variable}
    for variable in ["sex", "all", "maternal_origin", "education"]
]
everyone = sexes | cohorts | origins | schooling
black, white, hispanic = "Non-Hispanic Black", "Non-Hispanic White", "Hispanic"
titles = ["A. Sex, 2009", "B. Cohort", "C. Origin, 2009", "D. Education, 2014"]

figure, axes = plt.subplots(2, 2, figsize=(6, 6.4), sharex=True, sharey=True)
for ax, title, panel in zip(axes.flat, titles, panels, strict=True):
    for i, (name, each) in enumerate(panel.items()):
        plots.birth_hump(each, ax, parts=False, color=f"C{i}")
        ax.collections[-1].set(sizes=[4], alpha=0.6)
        ax.lines[-1].set_linewidth(1.2)
        place = (0.03, 0.065 * (len(panel) - i) - 0.04)
        ax.text(*place, name, color=f"C{i}", size=9.5, transform=ax.transAxes)
    ax.set(title=title, xlabel="", ylabel="", xticks=range(24, 77, 12))
axes[0, 0].set_ylim(0.06, 130)
figure.supxlabel("Week of gestation")
figure.supylabel("Deaths per 100,000 person-weeks")
plt.show()

# %% [markdown]
# (fig-hump-groups)=
# **Fig. 4.6** Weekly death rates and the plain model's hazards. A to C are the paper's Figure 3,
# with the cohort of 2014 added to B.


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def describe(each):
    values = each.intervals(seed=1)
    results = each.curve_intervals(52, seed=1).droplevel("age")
    incidence = results.loc["incidence"]
    return {
        "Deaths, F(52)": with_interval(incidence, ",.0f", 100_000),
        "Hump's deaths": with_interval(results.loc["hump_incidence"], ".0f", 100_000),
        "Hump's share (%)": with_interval(results.loc["hump_share"], ".1f", 100),
        "One death in": with_interval(1 / incidence.iloc[[0, 2, 1]], ".0f"),
        "Level, a₁": with_interval(values.loc["a1"], ".1f", 100_000),
        "Decline, 100 b": with_interval(values.loc["b"], ".2f", 100),
        "Height, a₂": with_interval(values.loc["a2"], ".1f", 100_000),
        "Peak, 24 + c": with_interval(24 + values.loc["c"], ".1f"),
        "Spread, σ": with_interval(values.loc["sigma"], ".2f"),
    }


def across_shapes(measure):
    columns = {shape: [measure(models[shape][name]) for name in everyone] for shape in shapes}
    return pd.DataFrame(columns, list(everyone))


totals = across_shapes(lambda each: 100_000 * (1 - each.survival(52)))
humps = across_shapes(lambda each: 100_000 * each.curves(52)["hump_incidence"].iloc[0])
deviances = across_shapes(lambda each: each.deviance)
shares = humps / totals
columns = {"Deaths": totals["Plain"].to_frame("All"), "In the hump": humps, "Deviance": deviances}
caption = (
    "Deaths in the year after week 24, per 100,000 alive at its start. Sex and origin are for "
    "2009, and education for 2014. A true model would have a deviance near 45 to 48."
)
plots.show_table(pd.concat(columns, axis=1), caption, "{:,.0f}")

topics = ["sex (the paper's Table 3)", "cohort (Table 4)", "origin (Table 5)", "education"]
for topic, panel in zip(topics, panels, strict=True):
    shown = pd.DataFrame({name: describe(each) for name, each in panel.items()})
    caption = f"The plain model by {topic}; deaths, a₁ and a₂ are per 100,000"
    plots.show_table(shown, caption, folded=True)
notes = across_shapes(lambda each: " ".join(each.notes)).stack()
plots.show_table(notes[notes != ""].to_frame("Notes"), "What the fits warn of", folded=True)

total_text = totals["Plain"].map("{:,.0f}".format)
hump_range = {name: extent(row, ".0f") for name, row in humps.iterrows()}
least = "No high-school diploma"
least_hump, least_deviance = (table.loc[least].map("{:.0f}".format) for table in (humps, deviances))
other_humps = humps.loc[list(schooling)].drop(least).apply(extent, pattern=".0f")
known = sum(each.table[["at_risk", "deaths"]].to_numpy() for each in schooling.values())
unknown_members = f"{1 - known[0, 0] / cohorts[2014].table['at_risk'].iloc[0]:.0%}"
unknown_deaths = f"{1 - known[:, 1].sum() / cohorts[2014].table['deaths'].sum():.0%}"
members = {cohort: f"{each.table['at_risk'].max() / 1e6:.2f}" for cohort, each in cohorts.items()}

# %% [markdown]
# Every group has a hump. Among children of Black mothers {eval}`total_text[black]` in 100,000 die,
# against {eval}`total_text[white]` among children of White mothers. Yet under any shape the hump's
# deaths are much alike: {eval}`hump_range[black]`, and {eval}`hump_range[white]`. Origin here is a
# social category, recorded on a certificate. Like education, it stands for unequal conditions of
# life and care. These tables measure the gaps and do not identify their causes.
#
# Now read the rows for education, which lack many fetal deaths (see the box). The plain model gives
# mothers without a diploma a hump of {eval}`least_hump["Plain"]`, against
# {eval}`other_humps["Plain"]` for the rest. Bend the baseline, and it is {eval}`least_hump["Bent"]`
# against {eval}`other_humps["Bent"]`, as their deviance goes from {eval}`least_deviance["Plain"]`
# to {eval}`least_deviance["Bent"]`. In the original data, **a curve in the baseline can pass for
# a larger hump**. The Hispanic hump moves too, from {eval}`hump_range[hispanic]`.
#
# Read each fit's `notes` as well. In the original data they say that no shape fits 1989 or 1999,
# whose intervals are therefore too narrow, and that many baselines could as well bend elsewhere.
#
# ```{admonition} Incomplete records: education, and the cohort of 1999
# :class: dropdown
#
# Mothers of unknown education are left out. Their children are {eval}`unknown_members` of the
# cohort, but account for {eval}`unknown_deaths` of its deaths, because the original records lack
# education far more often for a fetal death than for a birth. The four groups' risks are therefore
# too low, above all before birth, and perhaps not by the same amount.
#
# The table for 1999 has {eval}`members[1999]` million members, against {eval}`members[1989]`
# million in 1989 and {eval}`members[2009]` million in 2009, although the US had about four million
# births a year throughout. The likely reason is that the original tables take gestation from a
# different field of the certificate around 1999, and lose the records that lack it. If those
# children differed from the rest, both comparisons with 1999 are affected.
# ```
#
# ### Level, decline or hump?
#
# Which parameters make the gap between two groups? $F(52)$ is not a simple sum, so the effect of
# changing one depends on the others. [Horiuchi et al. (2008)](references.bib#horiuchi2008) move all
# of them together from one group's values to the other's, in small steps as we did above, and add
# up what each one's moves do. We collect the sums into *level* ($a_1$), *decline* (the rest of the
# baseline) and *hump*.

# %%
pairs = [("female", "male"), *pairwise(cohorts)]
pairs += [(white, black), (white, hispanic), (black, hispanic)]
gaps = {}
for (first, second), shape in product(pairs, shapes):
    before, after = models[shape][first], models[shape][second]
    gap = ic.decompose_hump_difference(before, after, n=200, seed=1)
    gaps[first, second, shape] = gap


# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Level, decline and hump in seven comparisons, with four marks for the four shapes. The marks agree that level makes the gap between children of Black and White mothers. On the original data they lie far apart for the sexes and for 1989 to 1999."}} tags=["hide-input"]
gap_names = {pair: f"{pair[1]} − {pair[0]}".replace("Non-Hispanic ", "") for pair in pairs}
gap_sizes = {(a, b): totals.at[b, "Plain"] - totals.at[a, "Plain"] for a, b in pairs}
part_names = {"level": "Level", "ontogenescence": "Decline", "transition": "Hump"}
marks = dict(zip(shapes, ["C0o", "C1s", "C2^", "C3D"], strict=True))
figure, axes = plt.subplots(2, 3, figsize=(6, 6), height_ratios=[4, 3], sharey="row")
for row, chosen in zip(axes, [pairs[:4], pairs[4:]], strict=True):
    for ax, (part, title) in zip(row, part_names.items(), strict=True):
        for i, (shape, mark) in enumerate(marks.items()):
            size, lower, upper = 1e5 * np.array([gaps[*pair, shape].loc[part] for pair in chosen]).T
            y = np.arange(len(chosen)) + 0.18 * (i - 1.5)
            ax.hlines(y, lower, upper, color=mark[:2], linewidth=1)
            ax.plot(size, y, mark, markersize=3.5, label=shape)
        for stripe in range(0, len(chosen), 2):
            ax.axhspan(stripe - 0.5, stripe + 0.5, color="grey", alpha=0.1, linewidth=0)
        ax.axvline(0, color="black", linewidth=0.8)
        ax.set(title=title, ylim=(len(chosen) - 0.5, -0.5))
    labels = [f"{gap_names[pair]}\ntotal {signed(gap_sizes[pair], '+.0f')}" for pair in chosen]
    row[0].set_yticks(range(len(chosen)), labels)
figure.legend(*ax.get_legend_handles_labels(), ncols=4, loc="outside upper left", markerscale=1.6)
figure.supxlabel("Difference in deaths per 100,000")
plt.show()

# %% [markdown]
# (fig-hump-gaps)=
# **Fig. 4.7** What makes each gap in one-year mortality, under four shapes, with 95% intervals from
# 200 draws. The three parts add up to the total. Each panel has its own scale.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shown, headings = {}, {"difference": "Total"} | part_names
for (first, second, shape), gap in gaps.items():
    row = {name: with_interval(gap.loc[part], "z.0f", 100_000) for part, name in headings.items()}
    row["Total (%)"] = with_interval(gap.loc["relative"], ".1f", 100)
    shown[gap_names[first, second], shape] = row
caption = "The same in numbers (the plain rows are the paper's Tables 6 to 8)"
plots.show_table(pd.DataFrame(shown).T, caption, folded=True)


def ranges(*pair):
    parts = pd.DataFrame([100_000 * gaps[*pair, shape]["estimate"] for shape in shapes])
    return {"total": f"{gap_sizes[pair]:.0f}", **parts.apply(extent, pattern="z.0f")}


origin_gap, sex_gap = ranges(white, black), ranges("female", "male")
nineties, noughties = ranges(1989, 1999), ranges(1999, 2009)

# %% [markdown]
# Trust a part where its four marks agree. Of the gap of {eval}`origin_gap["total"]` between
# children of Black and White mothers, level gives {eval}`origin_gap["level"]`: the inequality is
# already there at week 24. (A part can exceed the whole when another pulls the other way.) Boys
# have {eval}`sex_gap["total"]` more deaths than girls, and the hump's part is only
# {eval}`sex_gap["transition"]`.
#
# In the original data, other readings fail. Level's part of the gap between the sexes is anything
# from {eval}`sex_gap["level"]`, since a baseline that bends early ties its level to the first few
# weeks. The hump's part of the change from 1989 to 1999 runs from {eval}`nineties["transition"]`,
# with intervals that exclude zero on opposite sides. Its part in the next decade,
# {eval}`noughties["transition"]`, holds under every shape.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-hump-interval",
    "Under the plain model, the 95% interval for the hump's part of a change between two cohorts "
    "lies wholly below zero. What can you conclude?",
    {
        "The hump shrank, if the plain shape is right.": (
            "The interval takes the shape for granted. Try other shapes, and check that they fit."
        ),
        "The hump shrank, if chance can be ruled out.": (
            "Chance is one doubt among several. Another shape can put the whole interval above "
            "zero."
        ),
        "Other shapes will agree about 19 times in 20.": (
            "The bootstrap redraws the deaths and keeps the shape, so it says nothing about other "
            "shapes."
        ),
    },
)

# %% [markdown]
# ### Does the hump's share rise as mortality falls?
#
# The paper suggests that the hump *adds* to the baseline, rather than multiplying it. If so, it
# predicts, the hump's share will rise as other deaths grow rarer. A hump of fixed size would follow
# the dashed curves of [Fig. 4.8](#fig-hump-trend). One that shrank in step with all deaths would
# follow the dotted lines.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "The hump's share against all deaths, in three panels. By origin and education the share is much higher where mortality is low, near the curve for a fixed hump. Across cohorts it rises only a little, and not at every step."}} tags=["hide-input"]
figure, axes = plt.subplots(1, 3, figsize=(6, 3.4), sharey=True)
compared = {"A. Origin": origins, "B. Education": schooling, "C. Cohort": cohorts}
above, backing = [hispanic, 1999, 2014], {"fc": "white", "lw": 0, "pad": 0.5}
for ax, (title, panel) in zip(axes, compared.items(), strict=True):
    total, share = totals.loc[list(panel), "Plain"], 100 * shares.loc[list(panel)]
    start = share.loc[total.idxmax()].mean()
    grid = np.linspace(0.9 * total.min(), total.max())
    ax.plot(grid, start * total.max() / grid, "k--", grid[[0, -1]], [start, start], "k:", lw=1)
    for shape, mark in marks.items():
        ax.plot(total, share[shape], mark, markersize=4, alpha=0.8, label=shape)
    for name in total.index.intersection([*origins, least, *cohorts]):
        y = share.loc[name].max() + 2.6 if name in above else share.loc[name].min() - 2.6
        text = "No diploma" if name == least else str(name).removeprefix("Non-Hispanic ")
        ax.text(total[name], y, text, ha="center", va="center", size=9, bbox=backing)
    ax.set(title=title, ylim=(0, 42), xmargin=0.25)
axes[0].set_ylabel("Hump's share (%)")
figure.legend(*ax.get_legend_handles_labels(), ncols=4, loc="outside upper left", markerscale=1.4)
figure.supxlabel("All deaths per 100,000")
plt.show()

# %% [markdown]
# (fig-hump-trend)=
# **Fig. 4.8** The hump's share against total mortality. Both guides start from the population with
# the most deaths, at the mean of its four shares.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
share_in = {cohort: extent(shares.loc[cohort], ".0%") for cohort in cohorts}
predicted = extent(humps.loc[1989] / totals.loc[2014], ".0%")
peaks = {cohort: f"{24 + each.params['c']:.1f}" for cohort, each in cohorts.items()}

# %% [markdown]
# Between groups, the idea does well. Over time it is half right, in the original data. Deaths fell
# from {eval}`total_text[1989]` per 100,000 in 1989 to {eval}`total_text[2014]` in 2014. The hump's
# share began at {eval}`share_in[1989]`, and a fixed hump would have ended at {eval}`predicted`. It
# ended at {eval}`share_in[2014]`, because the hump itself shrank. From the incomplete cohort of
# 1999 to that of 2009, the share even fell. **A pattern across groups is not a forecast.**
#
# The plain model's peak also moved, from week {eval}`peaks[1989]` to {eval}`peaks[2014]`. Earlier
# deliveries could do that, but so could a change in how pregnancies are dated.
#
# ## Which causes make the hump?
#
# The deaths of 2014 are also tabulated by cause. We fit each cause by itself, treating children who
# die of anything else as censored. The hump must peak between weeks 35 and 42, with a spread of one
# to four weeks. A bell can always be fitted, so we count it only if it improves the fit by more
# than chance, and the risk falls after it.
#
# ```{admonition} The rule in full
# :class: dropdown
#
# A cause has a hump if
#
# 1. the hump lowers the deviance by more than chance would, with a p-value below 0.05 divided by
#    the nine causes tested;
# 2. its peak lies inside the allowed weeks, and not at their edge; and
# 3. the fitted hazard is lower four weeks after the peak than at it.
#
# We chose the second and third conditions after looking at the original data. There, sudden infant
# death and accidents can pass the first test. Both can only begin at birth, and the bell helps the
# model to follow their sharp onset. But their risk stays high for months, which is not what we mean
# by a hump. Read the verdicts as a description, to be tested on another cohort.
# ```

# %%
cause_fits = {}
for shape, options in shapes.items():
    cause_fits[shape] = ic.fit_cause_humps(by_cause, **options)
causes = cause_fits["Bent"]

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Nine panels, from week 28 to 48. Placental causes, malformations, unspecified stillbirth and other causes rise to a peak near term. On the original data, maternal complications stay level and then fall. Sudden infant death and accidents rise and stay high."}} tags=["hide-input"]
ages = np.linspace(4, 24, 161)
figure, axes = plt.subplots(3, 3, figsize=(6, 6), sharex=True)
for ax, (cause, each) in zip(axes.flat, causes.items(), strict=False):
    rows, curves = each.table.query("4 <= age < 24"), 100_000 * each.curves(ages)
    rate = 100_000 * rows["deaths"] / rows["exposure"]
    ax.fill_between(24 + ages, curves["baseline"], curves["hazard"], color="C1", alpha=0.6, lw=0)
    ax.plot(24 + ages, curves["hazard"], color="black", linewidth=1)
    ax.scatter(rows["age"] + 24.5, rate, s=12, fc="white", ec="0.3", linewidths=0.7, zorder=3)
    ax.set_title(fill(cause, 18), size=9.5)
    ax.set(xticks=range(28, 49, 5), ylim=(0, None))
figure.supxlabel("Week of gestation")
figure.supylabel("Deaths per 100,000 person-weeks")
plt.show()

# %% [markdown]
# (fig-cause-fits)=
# **Fig. 4.9** Nine causes of death around term in 2014, each on its own scale. Circles are weekly
# rates, black lines the fits with a bent baseline, and orange areas the humps.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
verdicts = pd.concat({shape: each.summary() for shape, each in cause_fits.items()}, axis=1)
sizes = verdicts.xs("hump_deaths", axis=1, level=1).sort_values("Bent", ascending=False)
misfit = pd.DataFrame({shape: each.deviance for shape, each in cause_fits.items()})
columns = {"In the hump": sizes, "Deviance": misfit.loc[sizes.index]}
caption = "Deaths in each cause's hump, or 0 where it has none."
plots.show_table(pd.concat(columns, axis=1), caption, "{:,.0f}")
judged = {}
for cause, shape in product(sizes.index, shapes):
    count, p, verdict = verdicts.loc[cause, shape][["deaths", "p_value", "verdict"]]
    p_text = f"{p:.4f}" if p >= 1e-4 else "< 0.0001"
    judged[cause, shape] = count, p_text, verdict, " ".join(cause_fits[shape][cause].notes)
shown = pd.DataFrame(judged, ["Deaths", "p-value", "Verdict", "Notes"]).T
plots.show_table(shown, "Each fit's test and warnings", "{:,.0f}", folded=True)
cause_sum = verdicts.xs("of_all_cause_hump", axis=1, level=1).sum().map("{:.0%}".format)
shoulder = extent(causes["Maternal complications"].table.query("6 <= age <= 13")["deaths"], ".0f")
at_52, at_53 = (f"{100_000 * (1 - cohorts[1989].survival(x)):,.0f}" for x in (52, 53))

# %% [markdown]
# In the original data, three causes lead under every shape: malformations, unspecified stillbirth,
# and complications of the placenta, cord and labour. Their order changes with the shape, so we do
# not rank them. The last two mostly kill before birth, and must vanish when no fetuses are left. A
# straight baseline cannot follow that, as its deviances show, and the bent one for stillbirth does
# so by dropping off a cliff.
#
# Maternal complications pass our rule, but look at their circles. Deaths run at {eval}`shoulder` a
# week through weeks 30 to 37, and then fall. In the original data this is a *shoulder*, which
# becomes a hump only against a baseline that is assumed to keep falling beneath it.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Coloured bells are stacked between weeks 28 and 48, in two panels. In both, the stack is wider and holds more deaths than the dashed all-cause hump."}} tags=["hide-input"]
humped = sizes.index[sizes[["Bent", "Both"]].any(axis=1)]
colors = [*(f"C{i}" for i in range(6)), "0.4", "0.7", "0.85"]
whole = 100_000 * causes.all_causes.curves(ages)["hump"]
figure, axes = plt.subplots(1, 2, figsize=(6, 4), sharey=True)
for ax, shape, title in zip(axes, ["Bent", "Both"], ["Symmetric", "Skewed"], strict=True):
    layers = 100_000 * cause_fits[shape].humps(ages).loc[humped]
    ax.stackplot(24 + ages, layers, labels=humped, colors=colors, linewidth=0.4)
    ax.plot(24 + ages, whole, "k--", label="All causes, plain model")
    ax.set(title=f"{title} humps", xlabel="Week of gestation", xticks=range(28, 49, 5))
axes[0].set_ylabel("Deaths per 100,000\nperson-weeks")
figure.legend(*ax.get_legend_handles_labels(), ncols=2, loc="outside lower center")
plt.show()

# %% [markdown]
# (fig-cause-humps)=
# **Fig. 4.10** The causes' humps above bent baselines, stacked, beside the all-cause hump.

# %% [markdown]
# The two stacks hold {eval}`cause_sum["Bent"]` and {eval}`cause_sum["Both"]` of the all-cause hump.
# They need not make 100%, because each layer is measured from its own baseline. A cause that starts
# at birth, for one, fills in the all-cause baseline just as others fall away.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-hump-cause",
    "Deaths from malformations have a hump at term. What does its size measure?",
    {
        "Deaths above a baseline that we assumed.": (
            "It changes with the baseline, and tells us when deaths happen rather than why."
        ),
        "Deaths that safer deliveries would prevent.": (
            "Birth may set the time of such a death without being its cause."
        ),
        "Deaths certified as happening during labour.": (
            "The model sees only weekly totals. It cannot say which deaths belong to the hump."
        ),
    },
)

# %% [markdown]
# ## What we found
#
# The conclusions are those of the original data.
#
# - On one clock for fetus and infant, risk falls by about {eval}`weekly_fall` a week, apart from a
#   hump around term.
# - No single state's rate has that hump. It appears as the cohort moves through birth. Long steps
#   exaggerate the opposing parts of its rise several times over.
# - Under four shapes, the hump holds {eval}`share_range` of the deaths in the year after week 24,
#   in the cohort of 2009.
# - The gap between children of Black and White mothers lies in the baseline's level, under every
#   shape. Whether the hump differs by education, or shrank in the 1990s, depends on the shape.
# - The hump's share tends to be larger in groups with lower mortality. From 1989 to 2014 it rose by
#   less than a hump of fixed size implies.
# - Malformations, unspecified stillbirth and placental causes hold most of the deaths in the
#   causes' humps, in an order that depends on the shape.
#
# ### Where we differ from the paper
#
# On the original data, most of the paper's numbers that we recomputed are reproduced, and the rest
# are consistent with ours; the [replication record](replication.py) grades them. The paper's
# reading of the gap by origin stands. The part that it gives to level, between the sexes and in the
# 1990s, depends on the baseline's shape.
#
# ```{admonition} Smaller differences
# :class: dropdown
#
# - **F(52).** The printed values match $F(53)$, the end of the table. For 1989 the paper has
#   1,207 per 100,000; this page finds {eval}`at_52` after 52 weeks and {eval}`at_53` after 53.
#   ([Stand-in](glossary.md#terms "stand-in") data will not match it.)
# - **Table 2** agrees only roughly. Events are placed at random within their weeks, and the
#   archived tables appear to come from another draw than the paper's.
# - **Intervals.** Ours are by bootstrap. Schöley's code draws parameters from a normal
#   approximation.
# - **Causes.** Schöley and Kniffka's model has a skewed hump and a baseline in two segments. Our
#   rule and shapes are our own, so [Fig. 4.10](#fig-cause-humps) is a counterpart of their figure
#   and not a copy.
# ```
#
# ## Exercises
#
# ```{exercise} The hump on the back of an envelope
# :label: hump-envelope
# :enumerator: 4.1
#
# The area under the bell in {eq}`hump-hazard` is $a_2 \sigma \sqrt{2\pi}$. Work it out from
# `fit.params`, and compare it with $F^T(52)$ from `fit.curves`. Give both per 100,000, to one
# decimal place. Which should be larger, and why are they so close?
# ```

# %% tags=["starter"]
area = ...
hump_deaths = ...
practice.check("hump-envelope", [area, hump_deaths], within=0.002)

# %% [markdown]
# ````{solution} hump-envelope
# :class: dropdown
#
# ```python
# area = 100_000 * fit.params["a2"] * fit.params["sigma"] * np.sqrt(2 * np.pi)
# hump_deaths = 100_000 * fit.curves(52)["hump_incidence"].iloc[0]
# alive_at_peak = fit.survival(fit.params["c"])
# print(f"area {area:.1f}, deaths {hump_deaths:.1f} per 100,000")
# print(f"ratio {hump_deaths / area:.4f}, survival {alive_at_peak:.4f}")
# practice.check("hump-envelope", [area, hump_deaths], within=0.002)
# ```
#
# The area is larger, because it takes everyone to be still alive. The ratio is about the survival
# to the peak, which is over 99%. When deaths are rare, competing risks hardly compete.
# ````
#
# ```{exercise} The gap by education
# :label: hump-education
# :enumerator: 4.2
#
# `schooling` names the groups by education, and `models[shape][name]` is a group's fit. Decompose
# the highest $F(52)$ among them minus the lowest, under each shape. Give the plain model's parts
# for level, decline and hump, per 100,000 to one decimal place. Which statements about the three
# survive all four shapes?
# ```

# %% tags=["starter"]
# Level, decline and hump.
plain_parts = [..., ..., ...]
practice.check("hump-education", plain_parts, within=0.002)

# %% [markdown]
# ````{solution} hump-education
# :class: dropdown
#
# ```python
# worst, *_, best = sorted(schooling, key=lambda name: schooling[name].survival(52))
# parts = {}
# for shape, group in models.items():
#     gap = ic.decompose_hump_difference(group[best], group[worst], n=50, seed=1)
#     parts[shape] = 100_000 * gap["estimate"].drop("relative")
# print(worst, "minus", best)
# print(pd.DataFrame(parts).round(1))
# plain_parts = parts["Plain"].drop("difference")
# practice.check("hump-education", plain_parts, within=0.002)
# ```
#
# In the original data, a higher level and a slower decline (`ontogenescence`) both add to the gap
# under every shape, and together make most of it. Nothing more survives. With a straight baseline,
# level is the largest part and the hump (`transition`) adds to it. With a bent one, decline is the
# largest and the hump's part is slightly negative. The fetal deaths of unknown education, which are
# left out, could account for some of the difference in decline.
# ````
#
# ```{exercise} Whose hump is it?
# :label: hump-open
# :enumerator: 4.3
#
# Refit the causes so that a hump must peak at term, with `bounds={"c": (13, 18)}`. Which verdicts
# and sizes change? What would you need to know to say how many deaths birth itself *causes*?
# ```
#
# ````{solution} hump-open
# :class: dropdown
#
# There is no settled answer.
#
# ```python
# at_term = ic.fit_cause_humps(by_cause, bounds={"c": (13, 18)})
# old, new = causes.summary(), at_term.summary()
# both = pd.DataFrame({"from week 35": old["hump_deaths"], "from week 37": new["hump_deaths"]})
# print(both.round())
# print(new.loc[new["verdict"] != old["verdict"], ["verdict"]])
# ```
#
# In the original data, maternal complications lose their hump, because the bell that made their
# shoulder peaked before term. No choice of curve settles the causal question. A child with a severe
# malformation may live only while in the womb, so birth sets the time of that death without being
# its cause. A death in the womb often brings on the delivery, and not the reverse. One would need
# each fetus's condition before birth, and both clocks at once: gestational age and time since
# birth.
# ````
#
# ```{exercise} Person-weeks by hand
# :label: hump-person-weeks
# :enumerator: 4.4
#
# Four made-up pregnancies are under way at exact week 36. Child A is born at 37.0 and survives. B
# is stillborn at 38.5. C is born at 39.0 and dies at 39.5. D is born at 41.0 and survives. Between
# exact weeks 36 and 40, how many person-weeks are lived as a fetus, as a neonate and as a
# post-neonate? What is the combined death rate, per person-week, to three decimal places?
# ```

# %% tags=["starter"]
as_fetus = ...
as_neonate = ...
as_post_neonate = ...
combined_rate = ...
practice.check("hump-person-weeks", [as_fetus, as_neonate, as_post_neonate, combined_rate])

# %% [markdown]
# ````{solution} hump-person-weeks
# :class: dropdown
#
# A is a neonate for one week only, and D is still a fetus when the interval ends.
#
# ```python
# as_fetus = 1 + 2.5 + 3 + 4  # A, B, C and D
# as_neonate = 1 + 0.5  # A and C
# as_post_neonate = 2  # A
# combined_rate = 2 / (as_fetus + as_neonate + as_post_neonate)
# print(f"Person-weeks: {as_fetus}, {as_neonate} and {as_post_neonate}")
# print(f"Rates: fetal {1 / as_fetus:.3f}, neonatal {1 / as_neonate:.3f}, post-neonatal 0")
# print(f"Combined: {combined_rate:.3f}")
# practice.check("hump-person-weeks", [as_fetus, as_neonate, as_post_neonate, combined_rate])
# ```
#
# The combined rate is not the plain mean of the three rates. It lies nearest the fetal rate,
# because most of the time was lived in the womb.
# ````
#
# ```{exercise} The same stillbirths, two denominators
# :label: hump-denominators
# :enumerator: 4.5
#
# The table `fetuses` has a row for each week of gestation: the number `at_risk` at its start, the
# stillbirths (`to_dead`) and the live births (`to_neonate`). For weeks 24 to 42, plot stillbirths
# per 1,000 deliveries, and per 1,000 fetuses at risk. In which week is each lowest? Does either
# tell you the safest week to be born?
# ```

# %% tags=["starter"]
lowest_per_delivery = ...
lowest_per_fetus = ...
practice.check("hump-denominators", [lowest_per_delivery, lowest_per_fetus])

# %% [markdown]
# ````{solution} hump-denominators
# :class: dropdown
#
# ```python
# rows = fetuses.loc[24:42]
# of_deliveries = 1000 * rows["to_dead"] / (rows["to_dead"] + rows["to_neonate"])
# of_fetuses = 1000 * rows["to_dead"] / rows["at_risk"]
# lowest_per_delivery, lowest_per_fetus = of_deliveries.idxmin(), of_fetuses.idxmin()
#
# _, ax = plt.subplots(figsize=(6, 3))
# plots.label_line(ax.semilogy(of_deliveries)[0], "Per 1,000 deliveries", 31)
# plots.label_line(ax.semilogy(of_fetuses)[0], "Per 1,000 fetuses at risk", 26, (0, 8), ha="left")
# ax.set(xlabel="Week of gestation", ylabel="Stillbirths", xticks=range(24, 43, 2))
# ax.yaxis.set_major_formatter("{x:g}")
# plt.show()
# print(f"Lowest in week {lowest_per_delivery} per delivery, and {lowest_per_fetus} per fetus")
# practice.check("hump-denominators", [lowest_per_delivery, lowest_per_fetus])
# ```
#
# The first is lowest at term, because so many live births swell its denominator. The second is a
# fetus's chance of dying that week. It is lowest about two months earlier, when a newborn's death
# rate is far higher than a fetus's ([Fig. 4.3](#fig-dynamics)). Neither counts deaths after birth,
# or says what would have happened to the same child if delivered in another week.
# ````
#
# ```{exercise} A hump without a bell
# :label: hump-no-bell
# :enumerator: 4.6
#
# All four shapes assume some kind of bell. Try to break the hump's share by assuming none. In
# `cohort_2009`, set aside weeks 32 to 46 inclusive (`age` is the week less 24). Fit a straight line
# to the other weeks' log death rates, by unweighted least squares. In the weeks set aside, add up
# the deaths less those that the line predicts. What percentage is that of all the table's deaths,
# to two decimal places? Then try other windows, and a parabola. How far can you move the answer?
# ```

# %% tags=["starter"]
excess_share = ...
practice.check("hump-no-bell", excess_share, within=0.001)

# %% [markdown]
# ````{solution} hump-no-bell
# :class: dropdown
#
# ```python
# def excess(first, last, degree=1):
#     week, died, lived = cohort_2009["age"] + 24, cohort_2009["deaths"], cohort_2009["exposure"]
#     inside = week.between(first, last)
#     curve = np.polyfit(week[~inside], np.log(died / lived)[~inside], degree)
#     expected = lived * np.exp(np.polyval(curve, week))
#     return 100 * (died - expected)[inside].sum() / died.sum()
#
#
# for first, last in [(28, 50), (32, 46), (34, 44), (37, 41)]:
#     line, parabola = excess(first, last), excess(first, last, degree=2)
#     print(f"Weeks {first} to {last}: {line:.2f}% over a line, {parabola:.2f}% over a parabola")
# print(f"The chapter's four shapes: {share_range}")
# excess_share = excess(32, 46)
# practice.check("hump-no-bell", excess_share, within=0.001)
# ```
#
# The three wider windows come within about two points of the four shapes, so the hump's rough size
# does not come from the bell. Setting aside only the weeks of term gives much less. That window
# leaves the hump's flanks outside, where they go uncounted and also lift the line. What we have not
# tested is the assumption that every version shares: that the baseline runs smoothly on beneath
# the hump.
# ````
