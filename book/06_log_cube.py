# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (log-cube)=
# # The log cube

# %% jupyter={"source_hidden": true} tags=["hide-input"]
import calendar
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from IPython.display import Markdown, display
from lifelines import CoxPHFitter
from scipy import stats

import infantcore as ic
from infantcore import plots, practice

children = ic.datasets.load("skelleftea")
countries = ic.datasets.load("under-five")
us_deaths = ic.datasets.load("us-2012-deaths")
us_births = ic.datasets.load("us-2012-births")
plots.begin(children, countries, us_deaths, us_births)


def per_1000(*values, digits=1):
    """Format a number, or the two ends of a range."""
    return " to ".join(f"{1000 * x:.{digits}f}" for x in values).replace("-", "\N{MINUS SIGN}")


def p_text(p):
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


# %% [markdown]
# An old parish register gives the day a child was born and the day it died. It seldom gives a cause
# that we can use. Yet we would like to know how many children died of what they were born with, and
# how many of the world they were born into. **Can age at death alone tell the two apart?**

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Cumulative hazard rises steeply in the first days, then follows a straight line to day 365. The line meets the vertical axis above zero. Brackets divide the total into a small endogenous and a large exogenous part."}} tags=["hide-input"]
plots.log_cube(ic.fit_biometric(children["exit"], children["event"]))
plt.show()

# %% [markdown]
# (fig-cube-opening)=
# **Fig. 6.1** Infant mortality in Skellefteå, Sweden, among children born in 1850-1884. The black
# curve is their cumulative hazard, on an age axis stretched by the log cube. The dashed line is
# fitted after day 28 and carried back to birth. Something is missing here, as we shall see.

# %% [markdown]
# On the odd axis of [Fig. 6.1](#fig-cube-opening), mortality after the first month builds up along
# a nearly straight line. Carry the line back to birth, and it misses zero. Jean Bourgeois-Pichat
# read that gap as the deaths whose causes were there at birth ([Bourgeois-Pichat,
# 1951](references.bib#bourgeois1951)). Göran Broström and Tommy Bengtsson recast his *biometric
# analysis* as survival analysis ([Broström and Bengtsson, n.d.](references.bib#brostrom-slides)).
# We follow that talk, "the slides", and their paper ([Broström and Bengtsson,
# 2023](references.bib#brostrom2023)). Then we try the method on many countries, and on a
# [cohort](glossary.md#terms) whose causes of death are known.
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - split [infant mortality](glossary.md#terms) into an endogenous and an exogenous part, first by
#   hand;
# - handle children who are observed for only part of their first year;
# - recognise a curved line, and a register that lacks its first day;
# - test for an effect of the seasons when deaths come in bursts.
#
# **You need** the cumulative hazards, censoring and Poisson regression of
# [chapter 1](01_ontogenescence.py). You can skip the code and still follow.
#
# **Allow** about 75 minutes, and another 90 for all six exercises.
# ```
#
# ## Two postulates and a clock
#
# [Endogenous](glossary.md#terms "endogenous mortality") deaths come from inheritance, pregnancy or
# delivery. [Exogenous](glossary.md#terms "exogenous mortality") deaths come from what a child meets
# afterwards, such as infection, hunger or accident. To separate them without knowing any child's
# cause of death, the method assumes two things.
#
# 1. Endogenous deaths happen only in the [neonatal](glossary.md#terms) period, the first 28 days.
# 2. Exogenous deaths are spread evenly over the first year, if age is read from a special clock.
#
# That clock is the [log cube](glossary.md#terms) of the age $x$ in days:
#
# $$
# g(x) = C \log^3(x + 1).
# $$ (cube-transform)
#
# Here $\log^3$ is the cube of the natural logarithm.
# The constant $C = 365 / \log^3 366$, which the slides add, makes the year 365 units long on both
# clocks. The inverse, $x = \exp(\sqrt[3]{g / C}) - 1$, leads back to days. The cube is not derived
# from a theory. It is used because it straightens the data.

# %%
day_28 = ic.log_cube(28)
halfway = ic.inverse_log_cube(365 / 2)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
clock = {"28": f"{day_28:.1f}", "share": f"{day_28 / 365:.0%}", "half": f"{halfway:.0f}"}

# %% [markdown]
# Day 28 falls at {eval}`clock["28"]` on the new clock, and half of the year has run by day
# {eval}`clock["half"]`. So the postulates put {eval}`clock["share"]` of exogenous mortality in the
# neonatal period. This is how the method differs from calling every neonatal death endogenous.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-cube-neonatal",
    "Under the two postulates, how does endogenous mortality compare with neonatal mortality?",
    {
        "It is smaller.": (
            "All endogenous deaths are neonatal, but the first 28 days also hold their share of "
            "the exogenous ones."
        ),
        "It is the same.": (
            "The first postulate keeps endogenous deaths inside the first 28 days. It does not "
            "keep exogenous deaths out."
        ),
        "It is larger.": (
            "Real children do die later of causes present at birth, but the first postulate "
            "allows no such deaths."
        ),
    },
)

# %% [markdown]
# ## Ten deaths, by hand
#
# The slides' example has 100 births. Ten children die in infancy, five of them after day 28.

# %%
died_at = np.array([2, 6, 10, 15, 25, 41, 90, 120, 180, 309])
late = died_at > 28

# %% [markdown]
# **The classical method** plots the deaths so far per birth (1/100, 2/100, and so on) against
# $g(x)$. A line goes through the *post-neonatal* points, those after day 28. Its height at birth is
# the endogenous part. We fit it by least squares.

# %%
per_birth = np.arange(1, 11) / 100
tilt, intercept = np.polyfit(ic.log_cube(died_at[late]), per_birth[late], 1)

# %% [markdown]
# **The hazards method** divides each death by the number still alive just before it, and adds up:
# 1/100 + 1/99 + … + 1/91. That is the *Nelson-Aalen* estimate of the [cumulative
# hazard](glossary.md#terms). The second postulate now says that the exogenous
# [hazard](glossary.md#terms) is a constant, $\lambda$, on the log-cube clock. A constant hazard is
# estimated as deaths over [exposure](glossary.md#terms), the time lived by all the children
# together. Both are counted after day 28:
#
# $$
# \hat\lambda = \frac{\text{deaths}}{\text{log-cube time lived}}.
# $$ (cube-slope)
#
# This is the slope of the line, so the exogenous part is $365 \hat\lambda$. The endogenous part is
# what remains of the total.

# %%
nelson_aalen = np.cumsum(1 / np.arange(100, 90, -1))
exposure = 90 * (365 - day_28) + np.sum(ic.log_cube(died_at[late]) - day_28)
slope = late.sum() / exposure
endogenous = nelson_aalen[-1] - 365 * slope

# %% jupyter={"source_hidden": true} tags=["remove-input"]
toy_exposure, toy_slope = f"{exposure:,.0f}", f"{slope:.6f}"
toy_total, toy_exogenous = per_1000(nelson_aalen[-1]), per_1000(365 * slope)
toy_endogenous, toy_classical = per_1000(endogenous), per_1000(intercept)

# %% [markdown]
# The exposure is {eval}`toy_exposure` and the slope {eval}`toy_slope`. Per 1,000, a total
# of {eval}`toy_total` splits into {eval}`toy_exogenous` exogenous and
# {eval}`toy_endogenous` endogenous. The classical line gives {eval}`toy_classical`
# endogenous. `fit_biometric` does the hazards calculation from one row per child: the age when last
# seen, and whether the child died then.

# %%
toy = ic.fit_biometric(np.append(died_at, [365] * 90), np.arange(100) < 10)
print(f"by hand:          {endogenous:.6f}")
print(f"by fit_biometric: {toy.endogenous:.6f}")

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two panels on a log-cube axis. In each, ten deaths climb to about 100 per 1,000, and a line through the later ones meets the vertical axis near 40."}} tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2, figsize=(6, 3.1), sharey=True)
plots.log_cube(toy, right, parts=False).set_title("Hazards")
left.plot(ic.log_cube(died_at), 1000 * per_birth, "ko", mfc="white", ms=5)
left.plot(ic.log_cube(died_at[late]), 1000 * per_birth[late], "ko", ms=5)
left.plot([0, 365], 1000 * (intercept + tilt * np.array([0, 365])), "C0--")
left.axvline(day_28, color="grey", linestyle=":", linewidth=0.8)
left.set_xticks(ic.log_cube([0, 28, 91, 182, 365]), [0, 28, 91, 182, 365])
left.set(title="Classical", xlabel=right.get_xlabel(), xlim=right.get_xlim())
left.set(ylabel="Deaths per 1,000 births", ylim=(0, 115))
plt.show()

# %% [markdown]
# (fig-cube-toy)=
# **Fig. 6.2** The made-up ten deaths, by both methods. The classical line is fitted to the five
# filled points. The hazards line is tied to the total at day 365, and its slope also counts the
# time that the survivors lived.

# %% [markdown]
# The two pictures are much alike. The gain from hazards comes with real registers, where families
# move. A child who leaves is [right-censored](glossary.md#terms "censoring"), and one who arrives
# after birth has a [late entry](glossary.md#terms "truncation"). Deaths per birth then mean little,
# but a hazard needs only those at risk at each age.
#
# ## Skellefteå, 1850-1884
#
# The authors' registers, from Västerbotten and Skåne in Sweden, are not public. We use a public
# file from Skellefteå, in Västerbotten, made by CEDAR at Umeå University and distributed with
# Broström's R package `eha`.


# %%
def split(rows):
    return ic.fit_biometric(rows["exit"], rows["event"], entry=rows["entry"])


fit = split(children)


# %% jupyter={"source_hidden": true} tags=["remove-input"]
town_births, town_deaths = f"{len(children):,}", f"{len(children.query('event and exit <= 365')):,}"
town_endogenous, town_share = per_1000(fit.endogenous), f"{fit.endogenous / fit.total:.0%}"
town_limits = per_1000(*fit.summary().loc["endogenous", ["lower", "upper"]])

# %% [markdown]
# Of {eval}`town_births` children, {eval}`town_deaths` died in their first year. The
# endogenous part is {eval}`town_endogenous` per 1,000, or {eval}`town_share` of the total,
# with a 95% interval of {eval}`town_limits`. That looks precise. But before trusting any fit,
# count the raw ages.
#
# ### A register without its first day
#
# The paper's Table 1 prints the first days of Västerbotten in 1861-1890, so we can compare.

# %%
days_lived = children.loc[children["event"], "exit"].round().astype(int)
ours = np.bincount(days_lived)[:5]
theirs, their_births = np.array([564, 138, 81, 83, 64]), 50_034

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shown = pd.DataFrame(index=[f"Day {day}" for day in range(5)])
shown["Skellefteå"] = [f"{per_1000(n / len(children))} ({n})" for n in ours]
shown["Västerbotten"] = [f"{per_1000(n / their_births)} ({n})" for n in theirs]
plots.show_table(shown, "Deaths per 1,000 births, and their number. Day 0 is the day of birth.")

# %% [markdown]
# **Nobody in our file dies on the day of birth**, by far the most dangerous day in the county
# around it. Those children may have been entered as stillborn, or dropped from the file because
# they lived for zero days. We cannot tell which. Let us put them back at Västerbotten's rate, and
# at six hours, the age that the authors give to such deaths.

# %%
lost = round(len(children) * theirs[0] / (their_births - theirs[0]))
exits = np.append(children["exit"], [0.25] * lost)
events = np.append(children["event"], [True] * lost)
restored = ic.fit_biometric(exits, events)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
versions = {"Skellefteå 1850-1884, as filed": fit, "The same, with day 0 restored": restored}
rows = {name: (1000 * one.exogenous, 1000 * one.endogenous) for name, one in versions.items()} | {
    "Västerbotten 1861-1890": (80, 27),
    "Västerbotten 1891-1920": (73, 24),
    "Västerbotten 1921-1950": (37, 20),
    "Skåne 1710-1800 (curved)": (216, 64),
    "Skellefteå 1821-1838 (deaths missing)": (120, 6),
}
beside = pd.DataFrame(rows, ["Exogenous", "Endogenous"]).T
beside["Share"] = beside["Endogenous"] / beside.sum(axis=1)
plots.show_table(
    beside,
    "Cumulative hazards per 1,000, and the endogenous share. The first two rows are ours. "
    "The other parts are printed on the paper's Figures 12-14, 16 and 18.",
    {"Exogenous": "{:.0f}", "Endogenous": "{:.0f}", "Share": "{:.0%}"},
)
shown = pd.DataFrame(columns=list(versions))
for name, one in versions.items():
    for part, row in one.summary().drop(["slope", "endogenous_share"]).iterrows():
        limits = f"{per_1000(row.estimate)} ({per_1000(row.lower, row.upper)})"
        shown.loc[part.capitalize().replace("_", ", as a "), name] = limits
    shown.loc["Endogenous, classical line", name] = per_1000(one.classical().endogenous)
plots.show_table(shown, "Our two fits in full, per 1,000, with 95% intervals", folded=True)
lost_deaths, mended_share = str(lost), f"{restored.endogenous / restored.total:.0%}"
mended_endogenous = per_1000(restored.endogenous)
half_mended = per_1000((fit.endogenous + restored.endogenous) / 2)

# %% [markdown]
# With {eval}`lost_deaths` more deaths, the endogenous part doubles to
# {eval}`mended_endogenous` per 1,000. Its share, {eval}`mended_share`, is now near
# Västerbotten's, partly by construction.
# The exogenous part does not move, since it rests on the deaths after day 28: the
# whole loss fell on the remainder. The borrowed rate is an assumption, but half of it would still
# give {eval}`half_mended`, far outside our interval. **An interval allows for chance, and knows
# nothing of deaths that are not in the file.**
#
# Historians turn this weakness into a tool. As the paper recounts, [Wrigley
# (1977)](references.bib#wrigley1977), who studied English baptism registers, used the split to
# find faults in recording. A very low endogenous part is a warning, though a high one is no proof
# of good records.
#
# ```{admonition} Other earlier work
# :class: dropdown
#
# We know these studies through Broström and Bengtsson. [Knodel and Kintner
# (1977)](references.bib#knodel1977) traced curves that bend upward to the end of breastfeeding.
# [Lynch et al. (1998)](references.bib#lynch1998) mention a constant hazard and suggest fitting by
# regression; their Swedish parish curves bend downward. Bengtsson, in 1999, judged the recording
# of each social group separately, since the cost of a burial may have kept some deaths out of the
# books. Manfredini, in 2004, examined the effect of climate. He also objected that the classical
# method puts the same fraction of exogenous deaths in the first month at every level of mortality.
# In the hazards method that fraction rises a little with the level.
# ```
#
# ```{admonition} From hazards to probabilities
# :class: dropdown
#
# A cumulative hazard $H$ is not a probability. For all causes together the probability of death is
# $F = 1 - e^{-H}$. For one part that formula gives too much, since the two are [competing
# risks](glossary.md#terms): a child who dies of one cannot die of the other. The probability of an
# exogenous death is $\int_0^{365} S(u)\, \lambda g'(u)\, du$, where $S$ is
# [survival](glossary.md#terms) from both and $\lambda g'$ is the exogenous hazard per day.
# ```
#
# ### Is the line straight?
#
# Any cumulative curve looks smooth. For a sharper view, the authors subtract the exogenous part at
# every age. What remains is the *endogenous curve*, and under the postulates it is flat after
# day 28.


# %%
def endogenous_curve(one, ages):
    return one.cumulative_hazard(ages) - one.slope * ic.log_cube(ages)


# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two curves rise through the first weeks and are nearly flat after day 28. The one with day 0 restored jumps at birth and levels off at twice the height of the other."}} tags=["hide-input"]
def draw_endogenous(curves, level, level_name):
    ages = ic.inverse_log_cube(np.linspace(0, 365, 731))
    _, ax = plt.subplots(figsize=(6, 3.3))
    for name, (one, color, day, offset) in curves.items():
        heights = 1000 * endogenous_curve(one, ages)
        (line,) = ax.plot(ic.log_cube(ages), heights, color=color)
        plots.label_line(line, name, ic.log_cube(day), offset)
    (line,) = ax.plot([day_28, 365], [level, level], "--", color="grey", linewidth=1)
    plots.label_line(line, level_name, 365, (-1, 4))
    ax.axvline(day_28, color="grey", linestyle=":", linewidth=0.8)
    ax.axhline(0, color="grey", linewidth=0.6)
    ax.set_xticks(ic.log_cube([0, 7, 28, 91, 182, 365]), [0, 7, 28, 91, 182, 365])
    ax.set(xlabel="Age in days (log cube)", ylabel="Total less exogenous,\nper 1,000")
    ax.margins(y=0.12)


curves = {"As filed": (fit, "k", 220, (0, -10))}
curves["With day 0 restored"] = (restored, "C1", 220, (0, -10))
draw_endogenous(curves, 27, "Level in Västerbotten, 1861-1890")
plt.show()

# %% [markdown]
# (fig-cube-endogenous)=
# **Fig. 6.3** The endogenous curve in Skellefteå. The fit brings it back to about its day-28 level
# at day 365, so judge it by what it does in between.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
drift = endogenous_curve(fit, np.arange(28, 366)) - fit.endogenous
band_ps = [fit.linearity_test(bands).p_value for bands in range(2, 13)]
widest_drift, band_span = per_1000(np.abs(drift).max()), f"{min(band_ps):.2g} to {max(band_ps):.2g}"

# %% [markdown]
# After day 28 the curve strays by at most {eval}`widest_drift` per 1,000
# ([Fig. 6.3](#fig-cube-endogenous)). `fit.linearity_test()` asks whether separate slopes in several
# spans of age fit better than one. With 2 to 12 spans, its p-value runs from {eval}`band_span`. Any
# bend is slight. But the two curves are equally flat: **no check of the line can see a missing
# first day.** The subgroups below use the file as it is, so their endogenous parts all lack it.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-cube-straight",
    "A register's line is straight after day 28, and its endogenous part is positive, with a "
    "narrow interval. What does that tell you about its record of the first days?",
    {
        "Next to nothing: it does not test those days.": (
            "Losing early deaths lowers the whole line and leaves it as straight. Count the raw "
            "ages, and compare them with another source."
        ),
        "It is complete, or the line would bend.": (
            "The line's shape rests on the deaths after day 28. A loss before then shifts it "
            "without bending it."
        ),
        "A few deaths may be missing, but within the interval.": (
            "The interval allows for chance among the recorded deaths. It knows nothing of those "
            "left out."
        ),
        "It is complete, or the part would be negative.": (
            "Only a loss larger than the whole endogenous part does that. A smaller one leaves a "
            "plausible number."
        ),
    },
)

# %% [markdown]
# ### By period
#
# Which part moves when mortality changes? We divide the births into five periods of seven years.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Exogenous mortality lies far above endogenous mortality in all five periods."}} tags=["hide-input"]
periods = [f"{year}-{year + 6}" for year in range(1850, 1885, 7)]
children["period"] = pd.cut(children["birthdate"].dt.year, 5, labels=periods)
by_period = {name: split(rows) for name, rows in children.groupby("period", observed=True)}

_, ax = plt.subplots(figsize=(6, 3.3))
for part, color in [("exogenous", "C0"), ("endogenous", "C1")]:
    rows = 1000 * pd.DataFrame([one.summary().loc[part] for one in by_period.values()])
    ax.plot(periods, rows["estimate"], "o-", color=color, ms=4)
    ax.vlines(periods, rows["lower"], rows["upper"], color=color, lw=1)
    ax.text(-0.1, rows["upper"].max() + 3, part.capitalize(), color=color)
ax.axhline(0, color="grey", linewidth=0.6)
ax.set(xlabel="Years of birth", ylabel="Cumulative hazard per 1,000", ymargin=0.12)
plt.show()

# %% [markdown]
# (fig-cube-periods)=
# **Fig. 6.4** The two parts by period of birth, with 95% intervals.


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def span(fits, part):
    values = [getattr(one, part) for one in fits.values()]
    return per_1000(min(values), max(values), digits=0)


period_spans = {part: span(by_period, part) for part in ("exogenous", "endogenous")}
worst_period = max(by_period, key=lambda name: by_period[name].exogenous)

# %% [markdown]
# The exogenous part ranges from {eval}`period_spans["exogenous"]` per 1,000, and the endogenous
# from {eval}`period_spans["endogenous"]`. The hard years, {eval}`worst_period`, show in the
# exogenous part, as its name would suggest. (Northern Sweden had a famine in 1867-1869.)
#
# ## Two effects of the seasons
#
# **Month of birth is a cohort effect:** it stays with a child for life. **Calendar month is a
# period effect:** it changes as the child ages, and acts on children of all ages at once. The first
# needs only a grouping of the children.

# %%
season_of = np.repeat(["Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov"], 3)
children["born"] = season_of[children["birthdate"].dt.month % 12]
by_birth = {name: split(rows) for name, rows in children.groupby("born")}

# %% [markdown]
# The second is a *time-varying covariate*, a predictor whose value changes during a child's life.
# We cut each child's first year into *spells*, one for each calendar month. A spell begins with a
# late entry, and ends in censoring unless the child dies. The fit for winter then describes an
# imaginary cohort that lives in winter all year.


# %%
def cut(rows, start, end):
    """Keep the part of each row that lies between two ages."""
    return rows.assign(
        entry=np.maximum(rows["entry"], start),
        exit=np.minimum(rows["exit"], end),
        event=rows["event"] & (rows["exit"] <= end),
    ).query("exit > entry")


infancy = cut(children[["birthdate", "born", "entry", "exit", "event"]], 0, 365)
pieces = []
for step in range(13):
    month = infancy["birthdate"].dt.to_period("M") + step
    start = (month.dt.start_time - infancy["birthdate"]).dt.days
    end = start + month.dt.days_in_month
    pieces.append(cut(infancy.assign(year=month.dt.year, month=month.dt.month), start, end))
spells = pd.concat(pieces, ignore_index=True)
spells["season"] = season_of[spells["month"] % 12]
by_season = {name: split(rows) for name, rows in spells.groupby("season")}

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two panels with four cumulative hazard curves each, one for each season, on a log-cube axis."}} tags=["hide-input"]
seasons = dict(zip(season_of[::3], ["C0", "C2", "C1", "C3"], strict=True))
_, axes = plt.subplots(1, 2, figsize=(6, 3.7), sharey=True, gridspec_kw={"wspace": 0.08})
for ax, fits in zip(axes, [by_birth, by_season], strict=True):
    ranked = sorted(seasons, key=lambda name: -fits[name].total)
    for place, name in enumerate(ranked):
        plots.log_cube(fits[name], ax, parts=False, line=False, color=seasons[name])
        ax.text(0.23, 0.94 - 0.07 * place, name, color=seasons[name], transform=ax.transAxes)
axes[0].set(title="Season of birth")
axes[1].set(title="Current season", ylabel="")
plt.show()

# %% [markdown]
# (fig-cube-seasons)=
# **Fig. 6.5** Cumulative hazards by season of birth (left) and by the season being lived through
# (right), listed in their order at day 365. Under the model each is straight after day 28.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shown = pd.DataFrame({"Season of birth": by_birth, "Current season": by_season}).loc[list(seasons)]
shown = shown.map(lambda one: p_text(one.linearity_test().p_value))
plots.show_table(shown, "Tests of a straight line, which ignore bursts of deaths", folded=True)
birth_span = span(by_birth, "endogenous")

# %% [markdown]
# If seasons matter, the curves on the left should bend, since each group meets winter at its own
# age. Pooling the groups evens that out. Broström and Bengtsson see this in Västerbotten, and
# conclude that **the straight line belongs to a population, and not to each child in it**. So
# be wary of a subgroup's split. Here the endogenous part runs from {eval}`birth_span` per 1,000 by
# season of birth, but a hard season just after birth would be counted in it too.
#
# ### Proportional hazards
#
# In the slides, the curves by calendar month look like multiples of one another; compare
# [Fig. 6.5](#fig-cube-seasons), right. That suggests a
# [proportional-hazards](glossary.md#terms "proportional hazards") regression, in which each
# covariate multiplies the hazard by the same *hazard ratio* at all ages. After day 28 it is a
# [Poisson regression](glossary.md#terms), with log-cube time as the exposure. We first fit age and
# season of birth alone, which gives the deaths to expect in each month of each year.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
bands = [(28, 61), (61, 122), (122, 213), (213, 365)]
lived = pd.concat(cut(spells, *band).assign(band=band[0]) for band in bands)
lived["time"] = ic.log_cube(lived["exit"]) - ic.log_cube(lived["entry"])
keys = ["year", "month", "band", "born"]
cells = lived.groupby(keys, as_index=False)[["event", "time"]].sum()

# %%
plain = smf.poisson("event ~ C(band) + born", cells, exposure=cells["time"])
cells["expected"] = plain.fit(disp=False).predict()
months = cells.groupby(["year", "month"])[["event", "expected"]].sum().reset_index()


# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Above, monthly deaths from 1850 to 1885 scatter around the expected number, with a few tall spikes. Below, twelve hazard ratios around one, each with a Poisson interval and a wider one that allows for the spikes."}} tags=["hide-input"]
def month_tests(labels):
    """Fit a hazard ratio for each label, 1 to 12, and test in three ways that they are equal."""
    model = sm.GLM(
        months["event"].to_numpy(),
        np.eye(12)[labels - 1],
        sm.families.Poisson(),
        exposure=months["expected"].to_numpy(),
    )
    one = model.fit(cov_type="cluster", cov_kwds={"groups": months["year"].to_numpy()})
    gain = 2 * (one.llf - stats.poisson.logpmf(months["event"], months["expected"]).sum())
    dispersion = one.pearson_chi2 / one.df_resid
    p_values = {
        "Poisson": stats.chi2.sf(gain, 11),
        "Clustered by year": float(one.f_test(np.diff(np.eye(12), axis=0)).pvalue),
        "Quasi-Poisson": stats.f.sf(gain / 11 / dispersion, 11, one.df_resid),
    }
    return np.exp(one.params), dispersion, pd.Series(p_values)


ratios, dispersion, month_ps = month_tests(months["month"].to_numpy())

_, (top, ax) = plt.subplots(2, figsize=(6, 5))
dates = months["year"] + (months["month"] - 0.5) / 12
top.vlines(dates, 0, months["event"], color="grey", linewidth=0.7)
top.plot(dates, months["expected"], "C0")
top.set(xlabel="Year", ylabel="Deaths in the month", ylim=(0, None))
error = 1.96 / np.sqrt(months.groupby("month")["event"].sum().to_numpy())
ax.axhline(1, color="grey", linewidth=0.8)
ax.plot(calendar.month_abbr[1:], ratios, "ko", ms=4)
for half, width in [(error, 3.5), (error * np.sqrt(dispersion), 1)]:
    ax.vlines(range(12), ratios / np.exp(half), ratios * np.exp(half), linewidth=width)
ax.set(xlabel="Calendar month", ylabel="Hazard ratio")
plt.show()

# %% [markdown]
# (fig-cube-months)=
# **Fig. 6.6** Above, deaths after day 28 in each month (bars) and the number expected (line).
# Below, their ratio by calendar month, with 95% intervals: Poisson (thick) and quasi-Poisson (thin).

# %% jupyter={"source_hidden": true} tags=["remove-input"]
worst = months.loc[(months["event"] - months["expected"]).idxmax()]
highest_month = f"{calendar.month_name[ratios.argmax() + 1]} ({ratios.max():.2f})"
burst_month = f"{calendar.month_name[int(worst['month'])]} {worst['year']:.0f}"
burst_deaths, burst_expected = f"{worst['event']:.0f}", f"{worst['expected']:.0f}"
poisson_p, overdispersion = p_text(month_ps["Poisson"]), f"{dispersion:.1f}"

# %% [markdown]
# ### How bursts of deaths inflate significance
#
# The ratio is highest in {eval}`highest_month`, and the Poisson *likelihood-ratio test*, which
# compares the fit with and without the months, gives {eval}`poisson_p`. But that test
# takes deaths to be independent, and they come in bursts, from epidemics or from faulty dates
# ([Fig. 6.6](#fig-cube-months)). {eval}`burst_month` has {eval}`burst_deaths` deaths where
# {eval}`burst_expected` were expected. The counts are *overdispersed*: their variance is
# {eval}`overdispersion` times Poisson's. A *quasi-Poisson* test divides the evidence by
# that factor. A *clustered* test takes whole years as its independent units.
#
# Which should we believe? Test the tests. Rotate each year's calendar by a random number of months.
# The bursts remain, but no month can now be special, so a sound test should reject 5% of the time.

# %%
year = months["year"] - months["year"].min()
turns = np.random.default_rng(1).integers(12, size=(400, year.max() + 1))
calendars = (months["month"].to_numpy() + turns[:, year]) % 12 + 1
rotated = pd.DataFrame(month_tests(labels)[-1] for labels in calendars)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
false_alarms = (rotated < 0.05).mean()
plots.show_table(
    pd.DataFrame({"p": month_ps, "False alarms": false_alarms}),
    "Three tests of the calendar month, and how often each rejects a rotated calendar.",
    {"p": "{:#.2g}", "False alarms": "{:.0%}"},
)
rotation_p = ((rotated["Poisson"] <= month_ps["Poisson"]).sum() + 1) / (len(rotated) + 1)
poisson_alarms, as_seasonal = f"{false_alarms['Poisson']:.0%}", f"{rotation_p:.0%}"

dead = infancy.query("event and exit > 28")
died_on = dead["birthdate"] + pd.to_timedelta(dead["exit"].round(), unit="D")
first_of_july = died_on.dt.strftime("%m-%d") == "07-01"


def rotation_share(dates):
    """Repeat the rotation test, counting deaths in the months of these dates."""
    seen = dates.groupby([dates.dt.year, dates.dt.month]).size()
    seen = seen.reindex(pd.MultiIndex.from_frame(months[["year", "month"]]), fill_value=0)
    due = months["expected"] * seen.sum() / months["expected"].sum()
    real, *others = (
        stats.power_divergence(*(np.bincount(labels - 1, n) for n in (seen, due)), lambda_=0)[0]
        for labels in np.array([months["month"], *calendars], np.intp)
    )
    return (np.sum(np.array(others) >= real) + 1) / (len(others) + 1)


july_deaths, july_even = f"{first_of_july.sum()} of the {len(dead):,}", f"{len(dead) / 365:.0f}"
with_july, without_july = (p_text(rotation_share(d)) for d in (died_on, died_on[~first_of_july]))

# A sine wave in the log hazard of the first four weeks.
rows = cut(spells, 0, 28)
rows["time"] = ic.log_cube(rows["exit"]) - ic.log_cube(rows["entry"])
rows = rows.groupby(["year", "month"], as_index=False)[["event", "time"]].sum()
angle = 2 * np.pi * rows["month"].to_numpy() / 12
design = np.c_[np.ones(len(rows)), np.cos(angle), np.sin(angle)]
model = sm.GLM(rows["event"].to_numpy(), design, sm.families.Poisson(), exposure=rows["time"])
wave = model.fit(scale="X2")
wave_peak = calendar.month_name[rows["month"][np.argmax(design @ wave.params)]]
wave_ratio = f"{np.exp(np.ptp(design @ wave.params)):.1f}"
wave_p = p_text(float(wave.f_test(np.eye(3)[1:]).pvalue))

# %% [markdown]
# The Poisson test finds a seasonal effect in {eval}`poisson_alarms` of calendars that have
# none. The clustered test also rejects too often, having few years for eleven comparisons. Of the
# rotated calendars, {eval}`as_seasonal` look at least as seasonal as the real one, and that
# share is itself a p-value.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-cube-bursts",
    "Deaths come in bursts, and a Poisson test of the calendar month gives p = 0.01. What can you"
    " conclude?",
    {
        "Little, until a test allows for the bursts.": (
            "A p-value is only as good as its model of chance. This one takes each death in a "
            "burst as separate evidence."
        ),
        "There is a 1% chance that months do not matter.": (
            "A p-value is never the chance that a hypothesis is true. Here it is not even the "
            "rate of false alarms."
        ),
        "The bursts explain it, so months do not matter.": (
            "A faulty test is no evidence against an effect. A sound one might still find it."
        ),
    },
)

# %% [markdown]
# **But count the raw dates.** To the nearest day, {eval}`july_deaths` deaths fall on 1 July,
# where an even spread gives {eval}`july_even`. In the original data that date makes the tallest
# spikes, and probably stands for "some time that year". It lies on the edge of a month, so our
# spells divide its deaths between June and July. With dates to the nearest day, the rotation test
# gives {eval}`with_july`, and without the deaths of 1 July, {eval}`without_july`.
#
# In the first four weeks, a smooth yearly wave fitted by quasi-Poisson regression peaks in
# {eval}`wave_peak`, at {eval}`wave_ratio` times its lowest level
# ({eval}`wave_p`). At that age, calendar month and month of birth are nearly the same thing.
#
# ### Traits fixed at birth
#
# For these, Cox's regression gives hazard ratios with no need of spells, and leaves
# the age pattern free. We fit it before and after day 28.

# %%
cox = {}
for name, ages in {"Up to day 28": (0, 28), "After day 28": (28, 365)}.items():
    rows = cut(children, *ages)  # all enter together: no entry column
    terms = "sex + illegitimate + born"
    cox[name] = CoxPHFitter().fit(rows, "exit", "event", formula=terms).summary

# %% jupyter={"source_hidden": true} tags=["remove-input"]
limits = pd.concat(cox).filter(like="exp(coef)")
shown = limits.apply(lambda row: "{:.2f} ({:.2f}-{:.2f})".format(*row), axis=1).unstack(0)
labels = {"sex": "Boy", "illegitimate": "Mother unmarried"}
shown.index = [labels.get(term.split("[")[0], f"Born {term[7:-1]}") for term in shown.index]
shown = shown.loc[[*labels.values(), *(f"Born {name}" for name in list(seasons)[1:])], list(cox)]
caption = "Hazard ratios with 95% intervals, against girls, married mothers and births in Dec-Feb"
plots.show_table(shown, caption, folded=True)
unmarried = [f"{rows['exp(coef)'].filter(like='illegitimate').item():.1f}" for rows in cox.values()]

# %% [markdown]
# For the children of unmarried mothers the ratio is {eval}`unmarried[0]` in the first month and
# {eval}`unmarried[1]` afterwards, so one ratio for the whole year would mislead.
#
# ## Two ways to fail
#
# The authors show two registers where the method breaks down. In Skåne the line is curved, although
# the records are good. In Skellefteå before our file begins, so many early deaths went unrecorded
# that almost no endogenous part is left. We imitate both by **simulation**, so that we know the
# right answer.
#
# Each simulated child draws an endogenous and an exogenous age at death, and dies at the earlier.
# The true parts are 20 and 150 per 1,000. In one cohort the exogenous hazard follows a
# [Gompertz law](glossary.md#terms), falling by the same fraction each day. In the other the log
# cube holds, but 90% of the children who die in their first two weeks never enter the register.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Three endogenous curves. With complete records the curve is flat near the true 20 after day 28. With a Gompertz law it sags and recovers. With missing deaths it is flat, but below zero."}} tags=["hide-input"]
rng = np.random.default_rng(1)
size = 30_000
inborn = ic.Law("piecewise-constant", breaks=[0, 7, 365], rates=[0.02 / 7, 0])
gompertz = ic.Law("gompertz", a=0.15 * 0.003 / -np.expm1(-0.003 * 365), b=0.003)
early = inborn.lifetimes(size, seed=rng, horizon=365)

curved = np.minimum(early, gompertz.lifetimes(size, seed=rng, horizon=365))
outside = ic.inverse_log_cube(rng.exponential(365 / 0.15, size))
complete = np.minimum(early, outside)
recorded = complete[(complete > 14) | (rng.random(size) > 0.9)]

with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    bent, whole, thinned = (
        ic.fit_biometric(np.minimum(ages, 365), ages <= 365)
        for ages in (curved, complete, recorded)
    )

curves = {
    "Log cube, complete": (whole, "C1", 60, (1, 8)),
    "Curved line": (bent, "C0", 182, (6, -6)),
    "Missing deaths": (thinned, "k", 360, (-1, -8)),
}
draw_endogenous(curves, 20, "Truth")
plt.show()

# %% [markdown]
# (fig-cube-failures)=
# **Fig. 6.7** Endogenous curves of the simulated cohorts. One failure is not flat. The other is
# flat at the wrong level.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
bent_part, whole_part, thinned_part = (per_1000(one.endogenous) for one in (bent, whole, thinned))
bent_p, thinned_p = (p_text(one.linearity_test().p_value) for one in (bent, thinned))

# %% [markdown]
# The curved cohort gives an endogenous part of {eval}`bent_part` per 1,000, and the test of
# linearity catches the fault ({eval}`bent_p`). The second cohort gives {eval}`whole_part` with
# every death recorded, and {eval}`thinned_part` with the early ones missing. No test after day
# 28 can see that loss ({eval}`thinned_p`). The fit's only sign is the impossible result, so
# `fit_biometric` leaves it negative, and warns:

# %% jupyter={"source_hidden": true} tags=["remove-input"]
display(Markdown(f"> {caught[-1].message}"))

# %% [markdown]
# A smaller loss, like our file's, leaves a positive number and no warning. And a curved line can
# give a negative part from a perfect register. So check both the line and the raw ages.
#
# ## Back to the natural time scale
#
# The log cube let demographers fit a model with a ruler. With a computer we can stay in days, where
# the second postulate is one more [law of mortality](glossary.md#terms):
#
# $$
# \begin{aligned}
# H(x) &= \lambda C \log^3(x + 1), \\
# h(x) &= 3 \lambda C \, \frac{\log^2(x + 1)}{x + 1}.
# \end{aligned}
# $$ (cube-hazard)
#
# Changing $\lambda$ multiplies the hazard equally at all ages, so these laws form a
# proportional-hazards family.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "The dashed line is straight on the log-cube axis and a flattening curve in days. The exogenous hazard starts at zero, peaks at about six days and then falls."}} tags=["hide-input"]
_, axes = plt.subplot_mosaic("ab;cc", figsize=(6, 5.2), height_ratios=[3, 2])
plots.log_cube(fit, axes["a"], parts=False).set_title("Log cube")
plots.log_cube(fit, axes["b"], parts=False, natural=True).set(title="Natural", ylabel="")
days = np.linspace(0, 365, 1461)
axes["c"].plot(days, 1000 * fit.exogenous_hazard(days), "C0--")
axes["c"].set(title="Exogenous hazard", xlabel="Age in days", ylim=(0, None))
axes["c"].set_ylabel("Deaths per 1,000\nperson-days")
plt.show()

# %% [markdown]
# (fig-cube-natural)=
# **Fig. 6.8** The Skellefteå fit on both clocks (above), and the exogenous hazard that it implies
# (below).

# %% [markdown]
# The lower panel shows what the straight line commits us to. The exogenous hazard is zero at birth,
# and peaks at $e^2 - 1$ days, near the end of the first week. No data after day 28 can check that.
# The slides suggest trying standard laws instead, and find that a Gompertz law suits Skåne. We fit
# a Weibull law (a power of age) and a Gompertz law (an exponential) to the same post-neonatal
# deaths, in Skellefteå (with day 0 restored) and in the curved simulation.

# %%
compared = {"Skellefteå": restored.compare_laws(), "Simulated": bent.compare_laws()}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
laws = pd.concat(compared).rename(index=str.capitalize, level=1)
behind = laws["aic"] - laws.groupby(level=0)["aic"].transform("min")
shown = pd.DataFrame({"AIC above best": behind, "Endogenous": 1000 * laws["endogenous"]})
caption = "Three exogenous laws, and the endogenous part per 1,000 that each leaves."
plots.show_table(shown, caption, "{:.1f}")
best_law = behind["Skellefteå"].idxmin().replace("Log", "log")
law_span = per_1000(*compared["Skellefteå"]["endogenous"].agg(["min", "max"]))

# %% [markdown]
# The [AIC](glossary.md#terms) scores a law by its likelihood, with a penalty for each parameter.
# Lower is better, and a gap under about 2 means little. In the curved simulation the Gompertz law
# wins, as it should, and comes close to the true 20. In Skellefteå the {eval}`best_law` law leads,
# and across the three laws the endogenous part runs from {eval}`law_span` per 1,000. **Changing the
# law can take the answer outside the log cube's interval**, because each law is carried back into a
# month where it was not fitted. Nor does the best fit after day 28 make a law right before it. A
# falling Weibull hazard is infinite at birth, and so claims more of the early deaths.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-cube-laws",
    "Two laws fit the deaths after day 28 equally well, but leave different endogenous parts. Why"
    " do they differ?",
    {
        "They put different exogenous risks before day 28.": (
            "Each is carried back into a month where it was not fitted, and the endogenous part "
            "is whatever it leaves over."
        ),
        "They start from different totals for the year.": (
            "The total is the Nelson-Aalen estimate, which uses no law. Only its division changes."
        ),
        "Chance: with more births they would agree.": (
            "More births might show which fits better after day 28. Laws that agree there can "
            "still differ before it."
        ),
    },
)

# %% [markdown]
# ## Beyond the slides: where does the log cube hold?
#
# The [Under-5 Mortality Database](data.md) has [life tables](glossary.md#terms "life table") by
# week and month of age for many countries. `fit_biometric_table` takes such grouped data. These
# tables hold rates and no counts, so tests and intervals would mean nothing. We measure
# straightness in two ways. $R^2$ is the share of the curve's variation after day 28 that a line
# accounts for. The *bend* is the slope in the second half of the year over the slope from day 28 to
# six months. A straight line has a bend of 1.


# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Above, the endogenous share of infant mortality by year. Below, the bend by year on a log axis, with a line at one for a straight log-cube plot."}} tags=["hide-input"]
def describe(table):
    one = ic.fit_biometric_table(table)
    ages = [28, 183, 365]
    rises = np.diff(one.cumulative_hazard(ages))
    first, second = rises / np.diff(ic.log_cube(ages))
    return one.total, one.endogenous / one.total, second / first, one.r_squared


both_sexes = countries.query("sex == 'both'")
groups = both_sexes.groupby(["country", "year"], observed=True)
with warnings.catch_warnings():
    warnings.filterwarnings("ignore", ".*negative")  # counted below
    world = pd.DataFrame(
        [(*key, *describe(table)) for key, table in groups],
        columns=["country", "year", "total", "share", "bend", "r_squared"],
    )

decades = world.groupby(world["year"] // 10 * 10)[["year", "share", "bend"]].median()
_, axes = plt.subplots(2, figsize=(6, 5.2), sharex=True)
for ax, column, color in zip(axes, ["share", "bend"], ["C1", "C0"], strict=True):
    ax.scatter(world["year"], world[column], s=7, color=color, alpha=0.4, linewidth=0)
    ax.plot(decades["year"], decades[column], "k.-")
axes[0].set(title="Endogenous share", ylabel="Share of first-year hazard")
axes[0].yaxis.set_major_formatter("{x:.0%}")
axes[1].set(title="Bend", xlabel="Year", ylabel="Late slope / early slope", yscale="log")
axes[1].set_yticks([0.25, 0.5, 1, 2], ["0.25", "0.5", "1", "2"])
axes[1].minorticks_off()
axes[1].axhline(1, color="grey", linewidth=0.8)
plt.show()

# %% [markdown]
# (fig-cube-world)=
# **Fig. 6.9** The endogenous share of infant mortality (above) and the bend (below). Each dot is
# one country in one year. The black lines join the medians of each decade, whose mix of countries
# varies.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
names = ["Up to 5", "5-10", "10-25", "25-50", "Over 50"]
levels = pd.cut(1000 * world["total"], [0, 5, 10, 25, 50, np.inf], labels=names)
world["near"] = world["bend"].between(0.8, 1.25)
by_level = world.groupby(levels, observed=True).agg(
    Tables=("year", "size"),
    Share=("share", "median"),
    Bend=("bend", "median"),
    Straight=("near", "mean"),
)
plots.show_table(
    by_level.iloc[::-1],
    "Rows are levels of infant mortality (cumulative hazard per 1,000). Columns give "
    "the median endogenous share and bend, and the share of tables that are nearly straight "
    "(a bend from 0.8 to 1.25).",
    {"Tables": "{:,.0f}", "Share": "{:.0%}", "Bend": "{:.2f}", "Straight": "{:.0%}"},
)
table_count, country_count = f"{len(world):,}", str(world["country"].nunique())
median_r2, lowest_r2 = f"{world['r_squared'].median():.3f}", f"{world['r_squared'].min():.3f}"
nearly_straight, median_bend = f"{world['near'].mean():.0%}", f"{world['bend'].median():.2f}"
first_share, *_, last_share = (f"{s:.0%} in the {d}s" for d, s in decades["share"].items())
sixties_share, eighties_share = (f"{decades.loc[d, 'share']:.0%}" for d in (1960, 1980))

# %% [markdown]
# Over {eval}`table_count` tables from {eval}`country_count` countries, the median $R^2$ is
# {eval}`median_r2` and the lowest {eval}`lowest_r2`. That flatters the line, as almost any
# rising curve has a high $R^2$. The median bend is {eval}`median_bend`, and {eval}`nearly_straight`
# of the tables are nearly straight. A bend below 1 means that risk falls faster with age than the
# log cube allows. **The log cube suits the tables with the highest mortality best.** Those are also
# the oldest, from about the time when the method was made, so level and era are hard to separate.
# High mortality is no guarantee: it was higher still in Skåne.
#
# The median endogenous share was {eval}`first_share`, {eval}`sixties_share` in the 1960s,
# {eval}`eighties_share` in the 1980s and {eval}`last_share`. In the original data it thus rose,
# fell and partly recovered. The rise is what we expect as infections are brought under control. The
# later turns came when the line was most bent, so they need not reflect a change in causes.
#
# ## Beyond the slides: a check against recorded causes
#
# For US children born in 2012 to non-Hispanic Black and White mothers, we have both the age and the
# certified cause of each infant death. First we make the split from the ages alone.

# %% jupyter={"source_hidden": true} tags=["hide-input"]
daily = np.bincount(us_deaths["age"].clip(upper=364).astype(np.intp), minlength=365)
counts = pd.DataFrame({"age": range(365), "width": 1, "deaths": daily})
us_table = ic.life_table(counts, births=us_births["births"].sum())
us = ic.fit_biometric_table(us_table)

# %% [markdown]
# No certificate says "endogenous". **The groupings below are this book's own**, made from the first
# letter of each cause's code in the International Classification of Diseases (ICD-10). We try four,
# each wider than the last, to see how much the choice matters. The first holds *perinatal
# conditions*, those that arise around birth, and the second adds malformations. The third adds
# tumours and diseases of the blood, metabolism, nerves and circulation. The fourth adds sudden
# infant death syndrome and other unexplained deaths.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Deaths from perinatal conditions and malformations jump at birth and keep rising slowly after day 28, where the method holds them constant. Deaths from other causes start slowly and follow an S-shaped curve."}} tags=["hide-input"]
groupings = {
    "Perinatal conditions (P)": "P",
    "+ malformations (Q)": "PQ",
    "+ other diseases (C-E, G, I)": "PQCDEGI",
    "+ unexplained (R)": "PQCDEGIR",
}
letter = us_deaths["icd10"].str[0]
is_endogenous = pd.DataFrame({name: letter.isin([*codes]) for name, codes in groupings.items()})

middle = is_endogenous["+ malformations (Q)"]
ends = np.arange(366)
x = ic.log_cube(ends)
_, ax = plt.subplots()
for chosen, color, text, where, offset in [
    (middle, "C1", "Perinatal conditions and malformations", 340, (-1, 6)),
    (~middle, "C0", "All other causes", 200, (6, -6)),
]:
    so_far = np.searchsorted(np.sort(us_deaths.loc[chosen, "age"]), ends)
    (line,) = ax.plot(x, 1000 * so_far / us_births["births"].sum(), color=color)
    plots.label_line(line, text, where, offset)
(line,) = ax.plot(x[28:], np.full(338, 1000 * us.endogenous), "C1--")
plots.label_line(line, "Endogenous, from ages", 360, (-1, -5))
(line,) = ax.plot(x, 1000 * us.slope * x, "C0--")
plots.label_line(line, "Exogenous, from ages", 300, (-6, 6))
ax.set_xticks(ic.log_cube([0, 7, 28, 91, 182, 365]), [0, 7, 28, 91, 182, 365])
ax.set(xlabel="Age in days (log cube)", ylabel="Deaths so far, per 1,000 births")
ax.margins(y=0.1)
ax.set_ylim(bottom=0)
plt.show()

# %% [markdown]
# (fig-cube-causes)=
# **Fig. 6.10** US births of 2012 to non-Hispanic Black and White mothers. The method's two parts
# (dashed) beside the deaths by recorded cause (solid), when perinatal conditions and malformations
# count as endogenous. Solid lines are deaths per 1,000 births, which at this level of mortality
# almost equal cumulative hazards.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
after = us_deaths["age"] >= 28
shares, late_shares = is_endogenous.mean(), is_endogenous[after].sum() / is_endogenous.sum()
plots.show_table(
    pd.DataFrame({"Share of deaths": shares, "After day 28": late_shares}),
    "Each grouping's share of all infant deaths, and the share of its own deaths after day 28.",
    "{:.0%}",
)
from_ages, from_causes = f"{us.endogenous / us.total:.0%}", f"{middle.mean():.0%}"
cause_span, late_causes = f"{shares.min():.0%} to {shares.max():.0%}", f"{after[middle].mean():.0%}"
us_p = p_text(us.linearity_test().p_value)

# %% [markdown]
# From ages alone, {eval}`from_ages` of infant mortality is endogenous. Perinatal conditions and
# malformations make up {eval}`from_causes` of the deaths, and our four groupings give anything
# from {eval}`cause_span`. So the causes can show that the split is of a plausible size, but they
# cannot confirm a figure.
#
# They say more about the postulates. Of the deaths from perinatal conditions and malformations,
# {eval}`late_causes` come after day 28, where the first postulate allows none
# ([Fig. 6.10](#fig-cube-causes)). The method counts them as exogenous, and then carries their slope
# back into the first month as well. Nor is the line straight ({eval}`us_p`). Today the split
# describes the age pattern of death better than it counts causes.
#
# ## What we found
#
# - Two postulates turn ages at death into an endogenous and an exogenous part. In terms of hazards,
#   the method takes one division and one subtraction, and allows censoring and late entry.
# - The Skellefteå file has no death on the day of birth. Restoring that day at Västerbotten's rate
#   raises the endogenous share from {eval}`town_share` to {eval}`mended_share`, and no check
#   of the line can see the loss.
# - Another law for the exogenous part can take the answer outside the log cube's interval.
# - The straight line describes a population: a group born in one season need not follow it.
# - Deaths are recorded in bursts, so a Poisson test often finds seasons that are not there. In the
#   original data the largest bursts are dated 1 July, and the evidence for an effect of the calendar
#   month after day 28 turns on how that date is treated.
# - The log cube is not universal: {eval}`nearly_straight` of the national tables are nearly straight.
# - In the US in 2012, deaths from causes present at birth go on well past day 28.
#
# ### Where we differ from the slides
#
# Our register is not theirs, so none of their empirical results is reproduced here. The intervals,
# tests and regressions are this book's, as are the two sections that go beyond the slides.
#
# ```{admonition} Smaller differences
# :class: dropdown
#
# - **The worked example.** Our copy of the slides has an exposure of 27,626, and we find
#   {eval}`toy_exposure`. The slope rounds to their 0.00018 either way; see the [replication
#   record](replication.py). Their hazard steps are listed as 1/100, 2/99, and so on, which we read
#   as one death at each step.
# - **The endogenous part.** The paper reads it from the endogenous curve at day 28, and we at day
#   365. Where the curve is flat the two agree.
# - **The constant.** On the natural scale the slides absorb $C$ into $\lambda$. We keep it apart,
#   so that $\lambda$ is the same slope throughout.
# - **The poor register.** The slides show Skellefteå in 1801-1820, and the paper in 1821-1838.
# ```
#
# ## Exercises
#
# ```{exercise} One death moves
# :label: cube-move
# :enumerator: 6.1
#
# In the ten-death example, let the child who died on day 25 die on day 30 instead. Predict what
# happens to the total and to each part. Then find them by the hazards method. Give the total, the
# exogenous part and the endogenous part, in that order, per 1,000 and to one decimal place.
# ```

# %% tags=["starter"]
new_total = ...
new_exogenous = ...
new_endogenous = ...
practice.check("cube-move", [new_total, new_exogenous, new_endogenous])

# %% [markdown]
# ````{solution} cube-move
# :class: dropdown
#
# ```python
# moved = np.append(np.where(died_at == 25, 30, died_at), [365] * 90)
# for day, example in (25, toy), (30, ic.fit_biometric(moved, moved < 365)):
#     new_exogenous, new_endogenous = 1000 * example.exogenous, 1000 * example.endogenous
#     new_total = 1000 * example.total
#     print(f"day {day}: {new_total:.1f} = {new_exogenous:.1f} + {new_endogenous:.1f}")
# practice.check("cube-move", [new_total, new_exogenous, new_endogenous])
# ```
#
# The total stays, because it depends only on the order of events. Six late deaths replace five, on
# almost the same exposure, so the exogenous part rises by a fifth. The endogenous part loses more
# than one death's worth, since the steeper line also claims more of the first month.
# ````
#
# ```{exercise} A register with gaps
# :label: cube-gaps
# :enumerator: 6.2
#
# Take `complete`, the simulated log-cube cohort's ages at death with none missing. Let half of the
# children come under observation at a random age in the first 60 days, if they are still alive. Fit
# with and without `entry`. Which fit finds the true endogenous part of 20 per 1,000?
# ```
#
# ````{solution} cube-gaps
# :class: dropdown
#
# ```python
# draw = np.random.default_rng(2)
# arrival = draw.uniform(0, 60, size) * (draw.random(size) < 0.5)
# seen = complete > arrival
# last_seen, died = np.minimum(complete[seen], 365), complete[seen] <= 365
# for way, entry in ("with", arrival[seen]), ("without", None):
#     gappy = ic.fit_biometric(last_seen, died, entry=entry)
#     print(f"{way} entry: {1000 * gappy.endogenous:.1f} per 1,000")
# ```
#
# The fit with `entry` does, within sampling error. The other counts the newcomers as at risk from
# birth, though none of them could have been seen to die then. That is the missing-deaths failure
# again, made this time by the analyst.
# ````
#
# ```{exercise} Why day 28?
# :label: cube-open
# :enumerator: 6.3
#
# Refit Skellefteå with a `cutoff` of 14, 28, 60 and 90 days. What should happen if both postulates
# hold? [Knodel and Kintner (1977)](references.bib#knodel1977) studied how breastfeeding affects
# this method. How might the age at weaning bend the line, and what evidence would separate that
# from poor records?
# ```
#
# ````{solution} cube-open
# :class: dropdown
#
# ```python
# for cutoff in 14, 28, 60, 90:
#     refit = ic.fit_biometric(children["exit"], children["event"], cutoff=cutoff)
#     row = 1000 * refit.summary().loc["endogenous"]
#     print(f"day {cutoff}: {row.estimate:.1f} per 1,000 ({row.lower:.1f} to {row.upper:.1f})")
# ```
#
# Under the postulates, every cut-off from day 28 on estimates the same thing, and later ones do so
# less precisely. The endogenous parts above, with their 95% intervals, agree with that.
#
# The rest has no settled answer. If breast milk protects, late weaning moves
# exogenous deaths to later ages. The curve bends upward, and the fitted line meets the axis lower.
# Missing early deaths lower it too, but leave the curve straight. Beyond its shape, look for
# accounts of local feeding customs, the delay from birth to baptism, and how stillbirths were
# recorded.
# ````
#
# ```{exercise} Two counts and a calculator
# :label: cube-two-counts
# :enumerator: 6.4
#
# Of 10,000 children in a made-up parish, 600 die in the first 28 days and 1,400 in the rest of the
# year. Nobody moves. Draw the line through the points at day 28 and day 365, and find its height at
# birth: first for deaths per birth (the classical method), and then for the cumulative hazard, $H =
# -\log S$. Give both endogenous parts per 1,000, to one decimal place.
# ```

# %% tags=["starter"]
by_deaths = ...
by_hazards = ...
practice.check("cube-two-counts", [by_deaths, by_hazards])

# %% [markdown]
# ````{solution} cube-two-counts
# :class: dropdown
#
# The line rises by the post-neonatal amount between $g(28)$ and 365. So before day 28 it rises by
# $g(28) / (365 - g(28))$ times that amount, which we take off the neonatal one.
#
# ```python
# carried = day_28 / (365 - day_28)
# by_deaths = 60 - carried * 140
# by_hazards = 1000 * (np.log(10_000 / 9400) - carried * np.log(9400 / 8000))
# print(f"carry back {carried:.1%}: {by_deaths:.1f} classical, {by_hazards:.1f} by hazards")
# practice.check("cube-two-counts", [by_deaths, by_hazards])
# ```
#
# By either method, less than half of neonatal mortality is endogenous here. The hazards method
# leaves less, because the later deaths come from fewer children, which makes its line steeper.
# ````
#
# ```{exercise} How large a loss goes unnoticed?
# :label: cube-loss
# :enumerator: 6.5
#
# `fit_biometric` warns of missing deaths when the endogenous part is negative. Take the Skellefteå
# file as it is (`fit`), and suppose that some of the children who died before day 28 had never been
# entered, neither their births nor their deaths. What percentage of them could be lost before the
# endogenous part reached zero? Give it to one decimal place. Would `linearity_test` notice sooner?
# ```

# %% tags=["starter"]
per_cent_lost = ...
practice.check("cube-loss", per_cent_lost, within=0.02)

# %% [markdown]
# ````{solution} cube-loss
# :class: dropdown
#
# The slope rests on later deaths, so the whole loss comes off the endogenous part. At these levels
# the cumulative hazard at day 28 is nearly proportional to the deaths before it. So the share that
# can go is about the endogenous part over that hazard.
#
# ```python
# per_cent_lost = 100 * fit.endogenous / fit.cumulative_hazard(28)
# neonatal = children.query("event and exit < 28")
# faulty = split(children.drop(neonatal.sample(frac=per_cent_lost / 100, random_state=1).index))
# for register, result in ("as filed", fit), (f"{per_cent_lost:.1f}% lost", faulty):
#     p = result.linearity_test().p_value
#     print(f"{register}: {1000 * result.endogenous:.1f} per 1,000, linearity p = {p:.3f}")
# practice.check("cube-loss", per_cent_lost, within=0.02)
# ```
#
# About two in five of the neonatal deaths could go with no warning, from a file that already lacks
# its first day. The test of the line would never notice: its p-value does not move.
# ````
#
# ```{exercise} Why a cube?
# :label: cube-power
# :enumerator: 6.6
#
# The cube was chosen because it straightens the data. Try to break the split by changing the clock
# to $\log^k(x + 1)$. For Skellefteå as filed, use {eq}`cube-slope` to find the endogenous part with
# $k = 2$ and with $k = 4$. Give both per 1,000, to two decimal places. Then compare powers by their
# likelihood after day 28. Do those that fit about as well as the cube agree with its 95% interval?
# ```

# %% tags=["starter"]
later = cut(children, 28, 365)  # entry, exit and event, after day 28
with_square = ...
with_fourth = ...
practice.check("cube-power", [with_square, with_fourth])

# %% [markdown]
# ````{solution} cube-power
# :class: dropdown
#
# The hazard per day is $\lambda k \log^{k - 1}(x + 1) / (x + 1)$. The log-likelihood is the sum of
# its logarithm over the deaths, less $\lambda$ times the exposure, which at the estimate is the
# number of deaths.
#
# ```python
# later = cut(children, 28, 365)
# logs = np.log1p(later.loc[later["event"], "exit"])
#
#
# def with_power(k):
#     """Return the endogenous part per 1,000, and the log-likelihood."""
#     rate = len(logs) / np.sum(np.log1p(later["exit"]) ** k - np.log(29) ** k)
#     log_likelihood = np.sum(np.log(rate * k * logs ** (k - 1)) - logs) - len(logs)
#     return 1000 * (fit.total - rate * np.log(366) ** k), log_likelihood
#
#
# for k in 2, 2.5, 2.75, 3, 3.25, 3.5, 4:
#     left_over, gain = with_power(k)[0], with_power(k)[1] - with_power(3)[1]
#     print(f"k = {k:<4}  endogenous {left_over:5.2f}  log-likelihood less the cube's {gain:+.1f}")
# print(f"the cube's interval: {town_limits}")
# with_square, with_fourth = with_power(2)[0], with_power(4)[0]
# practice.check("cube-power", [with_square, with_fourth])
# ```
#
# The square leaves a negative part, and the fourth power one that is over half as large again as
# the cube's. Both fit clearly worse, as a gap of more than about 2 in the log-likelihood is
# unlikely to be chance. But in the original data a power of 3.5 fits as well as the cube, and its
# answer lies above the cube's interval. That interval takes the power as known, and the data fix it
# only roughly.
# ````
