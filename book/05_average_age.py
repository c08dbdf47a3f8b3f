# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (average-age)=
# # The average age of infant death

# %% jupyter={"source_hidden": true} tags=["hide-input"]
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import infantcore as ic
from infantcore import plots, practice

hmd = ic.datasets.load("hmd-a0")
deaths = ic.datasets.load("us-2012-deaths")
births = ic.datasets.load("us-2012-births")
by_year = ic.datasets.load("us-race-gestation")
proxy = ic.datasets.load("us-proxy")
under_five = ic.datasets.load("under-five")
plots.begin(hmd, deaths, births, by_year, proxy, under_five)

# This chapter takes rules beyond their ranges on purpose, to see how they fail.
warnings.filterwarnings("ignore", message=".*outside the range of the .* rule")

YEAR = 365.25
BLACK, WHITE = "Non-Hispanic Black", "Non-Hispanic White"
SHORT, COLORS = {BLACK: "Black", WHITE: "White"}, {BLACK: "C0", WHITE: "C1"}
AGE, LEVEL = "Average age at death (days)", "Infant deaths per 1,000 births (log scale)"
TICKS = [1, 2, 5, 10, 20, 50, 100]


def signed(pattern, *numbers):
    return pattern.format(*numbers).replace("-", "\N{MINUS SIGN}")


# %% [markdown]
# Every [life table](glossary.md#terms) needs to know how long the children who die in their first
# year have lived, on average. Demographers call [this number](glossary.md#terms "a0") $a_0$. It is
# often not recorded, so they estimate it by an old rule: the lower a population's [infant
# mortality](glossary.md#terms), the earlier its infant deaths come. **Why does that rule fail where
# mortality is lowest, and what should replace it?**

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "A wide cloud of dots falls from about 100 days at high mortality to about 40 days at 15 deaths per 1,000, and then stops falling. The Coale-Demeny line keeps falling below the dots, while the Andreev-Kingkade line turns upward."}} tags=["hide-input"]
sample = hmd[hmd["in_paper"]]
levels = np.geomspace(0.002, 0.08, 200)
_, ax = plt.subplots()
ax.plot(1000 * sample["imr"], YEAR * sample["a0"], ".", color="0.6", ms=3, alpha=0.5)
backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85, "pad": 1}
for rule, x, offset in [("coale-demeny", 4, (4, -6)), ("andreev-kingkade", 2, (1, 8))]:
    (line,) = ax.plot(1000 * levels, YEAR * ic.a0(rule, q0=levels, sex="female"), lw=2.2)
    plots.label_line(line, rule.title(), x, offset, bbox=backing)
ax.set(xscale="log", xlabel=LEVEL, ylabel=AGE, ylim=(0, None))
ax.set_xticks(TICKS, map(str, TICKS))
plt.show()

# %% [markdown]
# (fig-a0-rules)=
# **Fig. 5.1** The average age of infant death against infant mortality. Each dot is the girls or
# boys born in one year in one population of the Human Mortality Database. The lines are two rules
# for girls.

# %% [markdown]
# Read [Fig. 5.1](#fig-a0-rules) from right to left, the way history ran. The average age falls with
# mortality, and then it stops falling. Monica Alexander and Leslie Root explain this by two effects
# that pull in opposite directions. We follow their *Competing effects on the average age of infant
# death* ([Alexander and Root, 2022](references.bib#alexander-root)), "the paper" from here on, and
# then put its new rule to two harder tests.
#
# ```{admonition} In this chapter
# **You will learn to**
#
# - measure $a_0$ from ages or from Lexis triangles, and estimate it by five rules;
# - recognise Simpson's paradox, and take it apart;
# - say which changes in a hazard move $a_0$, and which do not;
# - test a prediction on data that it has not seen.
#
# **You need** [hazards](glossary.md#terms "hazard") as used in [chapter 2](02_hazard_family.py),
# Kitagawa's [decomposition](glossary.md#terms) from [chapter 3](03_selection.py), and linear
# regression. You can skip the code and still follow.
#
# **Allow** about 90 minutes, and another 90 for all six exercises.
# ```
#
# ## Three ways to get $a_0$
#
# The life table uses $a_0$, in years, to turn the [death rate](glossary.md#terms) $m_0$ (deaths per
# person-year) into the probability $q_0$ of dying before age one (deaths per birth):
#
# $$
# q_0 = \frac{m_0}{1 + (1 - a_0)\, m_0} .
# $$ (a0-conversion)
#
# **From ages.** With a record of each death, take the mean. Here are the [data](data.md) on US
# children born in 2012 to non-Hispanic Black and White mothers. Ages are in completed days, so a
# child who died at "0 days" lived for part of a day, and we add half a day to each.

# %%
us_a0 = ic.a0_from_ages(deaths["age"], completed_days=True)
print(f"{us_a0:.3f} years, or {YEAR * us_a0:.0f} days")
print(f"median: {deaths['age'].median():.0f} completed days")

# %% [markdown]
# The mean lies far above the median. It is set by the minority who die months after birth.
#
# **From Lexis triangles.** Many countries publish only whether a death fell in the calendar year of
# birth (the *lower triangle*) or in the next (the *upper*). That is enough. If births are spread
# evenly over the year, a child who lives for a quarter of a year has one chance in four of seeing
# New Year's Day. So the upper triangle's share of the deaths estimates $a_0$, in years. With
# made-up counts:

# %%
print(ic.a0_from_triangles(lower=880, upper=120))

# %% [markdown]
# The dots of [Fig. 5.1](#fig-a0-rules) were measured this way. Where deaths are few, that share is
# noisy, which is one reason why the cloud is so wide.
#
# **From a rule.** With no ages at all, predict $a_0$ from the level of mortality. Take girls with
# $q_0$ of 4 per 1,000, and a probability $q_5$ of dying before age five of 4.8 per 1,000.

# %%
RULES = ["keyfitz", "coale-demeny", "preston", "andreev-kingkade", "alexander-root"]


def by_rule(rule, q0, q5, sex):
    """Return a rule's a0 in days. Only Alexander and Root's needs q5."""
    extra = {"q5": q5} if rule == "alexander-root" else {}
    return YEAR * ic.a0(rule, q0=q0, sex=sex, **extra)


for rule in RULES:
    print(f"{rule:17} {by_rule(rule, 0.004, 0.0048, 'female'):.0f} days")

# %% [markdown]
# The rules disagree by weeks. The first three were built on much higher mortality than this. (`a0`
# warns when a rule is taken outside its range; this chapter turns that warning off.)
#
# Those three are straight lines that rise with mortality, though a log axis shows them as curves.
# The rule of [Keyfitz and Flieger (1971)](references.bib#keyfitz1971) is $0.07 + 1.7\,m_0$. Coale
# and Demeny's uses $q_0$ ([Coale et al., 1983](references.bib#coale1983)), and `preston` restates
# it for $m_0$. Their reasoning goes back to [Bourgeois-Pichat
# (1951)](references.bib#bourgeois1951): as conditions improve, the later deaths from infection and
# poor nutrition go first, and those rooted in pregnancy and birth remain. [Andreev and Kingkade
# (2015)](references.bib#andreev2015) bent the line upward at low mortality, to follow the data.
# They put the turn down to medicine, which now prevents many of the very early deaths from
# prematurity and congenital conditions. The last rule is the one that this chapter builds.
#
# ## Deaths after preterm birth come earlier
#
# A birth is [preterm](glossary.md#terms) if it comes before 37 completed weeks of pregnancy, and
# *full term* otherwise.

# %%
deaths["preterm"] = deaths["gestation"] != "Full term"
births["preterm"] = births["gestation"] != "Full term"
early = (deaths["age"] < 5).groupby(deaths["preterm"]).mean()

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two histograms. Most preterm deaths fall in the first five days. Full-term deaths also peak there, but have a long tail through the year."}} tags=["hide-input"]
figure, axes = plt.subplots(2, sharex=True, figsize=(6, 4))
for ax, preterm, color in zip(axes, [True, False], ["C3", "C2"], strict=True):
    ages = deaths.loc[deaths["preterm"] == preterm, "age"]
    ax.hist(ages, range(0, 371, 5), weights=[1 / len(ages)] * len(ages), color=color, lw=0.3)
    ax.axvline(ages.mean(), color="k", linestyle="--", linewidth=1)
    label = f"mean: {ages.mean():.0f} completed days"
    ax.text(ages.mean() + 5, 0.7, label, transform=ax.get_xaxis_transform())
    ax.set_title("Born preterm" if preterm else "Born at full term")
    ax.yaxis.set_major_formatter("{x:.0%}")
ax.set(xlabel="Age at death (days)", xlim=(-3, 370))
figure.supylabel("Share of the group's deaths")
plt.show()
early_preterm, early_term = f"{early[True]:.0%}", f"{early[False]:.0%}"

# %% [markdown]
# (fig-a0-ages)=
# **Fig. 5.2** Infant deaths by age, in steps of five days, among US children born in 2012 to
# non-Hispanic Black and White mothers (after the paper's Figure 1). The vertical scales differ.

# %% [markdown]
# The first five days hold {eval}`early_preterm` of the preterm deaths and {eval}`early_term` of the
# full-term deaths. So a population's $a_0$ depends on how many of its deaths follow a preterm
# birth.
#
# ## Higher mortality, yet earlier deaths
#
# The paper compares children by whether the mother is non-Hispanic Black or White; we write Black
# and White for short. Race here is a social category, taken from the birth record. The authors
# trace the gap in preterm birth to social and economic inequality, to the toll of a lifetime of
# racism on mothers' health, and to racism in medical care ([Alhusen et al.,
# 2016](references.bib#alhusen2016); [Kramer and Hogue, 2009](references.bib#kramer2009)). The
# tables below, which keep the paper's numbering, measure the gap. They do not identify its causes.

# %%
counts = ["births", "deaths", "first_week", "neonatal", "postneonatal"]
totals = by_year.groupby(["year", "race"], observed=True)[counts].sum()
wide = by_year.pivot(index=["year", "race"], columns="gestation")

by_age = 1000 * totals.drop(columns="births").div(totals["births"], axis=0)
by_gestation = 1000 * wide["deaths"] / wide["births"]
birth_mix = 1000 * wide["births"].div(totals["births"], axis=0)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
by_age.columns = ["First year", "First week", "First 28 days", "After 28 days"]


def compared(table):
    """Put the two groups in columns, with their ratio."""
    return table.rename(SHORT).T.eval("Ratio = Black / White")


mortality = pd.concat([compared(by_age.loc[2012]), compared(by_gestation.loc[2012])])
caption = (
    "Deaths per 1,000 births in 2012, by age at death and then by gestation (Table 1). "
    "Extremely preterm is under 28 weeks, very preterm 28 to 31, and later preterm 32 to 36."
)
plots.show_table(mortality, caption, "{:.2f}")
mix = compared(birth_mix.loc[2012])
plots.show_table(mix, "Births at each gestation, per 1,000 in 2012 (Table 2).", "{:.2f}")
for table, caption in [
    (by_age, "2008-2012: deaths per 1,000 births, by age at death (Table 8)"),
    (birth_mix, "2008-2012: births per 1,000, by gestation (Table 9)"),
    (by_gestation, "2008-2012: deaths per 1,000 births, by gestation (Table 10)"),
]:
    years = {year: compared(table.loc[year]).stack() for year in range(2008, 2013)}
    plots.show_table(pd.DataFrame(years), caption, "{:.2f}", folded=True)
overall_ratio = f"{mortality.loc['First year', 'Ratio']:.1f}"
extreme_ratio = f"{mortality.loc['Extremely preterm', 'Ratio']:.2f}"
term_ratio = f"{mortality.loc['Full term', 'Ratio']:.1f}"
extreme_births = f"{mix.loc['Extremely preterm', 'Ratio']:.1f}"

# %% [markdown]
# Children of Black mothers die at {eval}`overall_ratio` times the rate of children of White
# mothers. Among the extremely preterm the ratio is {eval}`extreme_ratio`, but such births are
# {eval}`extreme_births` times as common. At full term the ratio is {eval}`term_ratio`. By the old
# rule, the group with higher mortality should have the later deaths. Does it?

# %%
groups = deaths.groupby(["race", "gestation"], observed=True)["age"]
mean_age = groups.mean().unstack()
death_mix = groups.size().unstack().pipe(lambda n: n.div(n.sum(axis=1), axis=0))
overall = (death_mix * mean_age).sum(axis=1)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shown = pd.concat([compared(mean_age), compared(overall.to_frame("All"))])
plots.show_table(shown, "Mean age at death in completed days, 2012 (Table 3).", "{:.2f}")
later = mean_age.loc[BLACK] > mean_age.loc[WHITE]
later_in = "all four" if later.all() else f"{later.sum()} of the four"
overall_gap = overall[BLACK] - overall[WHITE]
gap_text = f"{abs(overall_gap):.1f} days {'earlier' if overall_gap < 0 else 'later'}"
gap_z = (mean_age.loc[BLACK] - mean_age.loc[WHITE]) / np.hypot(*groups.sem().unstack().to_numpy())
term_verdict = "within" if abs(gap_z["Full term"]) < 1.96 else "beyond"

# %% [markdown]
# Among the children who die, those of Black mothers die later on average in {eval}`later_in`
# gestation groups (the gap at full term is {eval}`term_verdict` the reach of chance). Taken
# together, they die {eval}`gap_text`. A comparison that reverses when groups are pooled is called
# [Simpson's paradox](glossary.md#terms). [Fig. 5.3](#fig-a0-simpson) shows how it can happen.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two beams, for children of Black and of White mothers, each carry four circles. The upper beam's circles lie further right, but its leftmost circle, for extremely preterm births, is much heavier, which pulls its balance point to the left."}} tags=["hide-input"]
_, ax = plt.subplots(figsize=(6, 4))
for race, y in [(BLACK, 1), (WHITE, 0)]:
    color, sizes = COLORS[race], 3000 * death_mix.loc[race]
    ax.hlines(y, 0, 100, color="0.3", linewidth=1.2)
    ax.scatter(mean_age.loc[race], [y] * 4, sizes, color=color, edgecolor="white", zorder=3)
    for x, share in zip(mean_age.loc[race], death_mix.loc[race], strict=True):
        ax.text(x, y + 0.2, f"{share:.0%}", color=color, ha="center")
    ax.plot(overall[race], y - 0.14, "k^", markersize=11, zorder=4)
    ax.text(overall[race] + 2.5, y - 0.2, f"{overall[race]:.1f}", weight="bold")
    ax.text(0, 1.84 * y - 0.42, f"{SHORT[race]} mothers", color=color, weight="bold", va="center")
for name, (black, white) in mean_age.loc[[BLACK, WHITE]].items():
    ax.plot([white, black], [0.34, 0.76], ":", color="0.55", linewidth=1)
    label = name.replace(" ", "\n")
    ax.text((white + black) / 2, 0.55, label, ha="center", va="center", size=9.5, bbox=backing)
ax.set(xlabel="Mean age at death (completed days)", yticks=[], xlim=(-1, 101), ylim=(-0.6, 1.55))
ax.spines["left"].set_visible(False)
plt.show()

# %% [markdown]
# (fig-a0-simpson)=
# **Fig. 5.3** Each mean is a balance point. A circle sits at one gestation group's mean age at
# death, and its area and label give that group's share of the deaths. The triangle is the overall
# mean, where the beam balances.

# %% [markdown]
# Two things can move a balance point: sliding the weights along the beam, and shifting weight from
# one place to another. Kitagawa's decomposition ([Kitagawa, 1955](references.bib#kitagawa1955))
# measures each. The weights are shares of *deaths*, not of births, because $a_0$ is an average over
# those who die.

# %%
white = death_mix.loc[WHITE], mean_age.loc[WHITE]
black = death_mix.loc[BLACK], mean_age.loc[BLACK]
parts = ic.kitagawa(*white, *black).sum()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
labels = ["Ages within gestation groups", "Mix of gestation groups", "Whole gap"]
shown = parts[["rate", "composition", "total"]].set_axis(labels).to_frame("Days")
plots.show_table(shown, "The gap in mean age at death, Black minus White.", "{:+.1f}")
pooled = by_year.query("2008 <= year <= 2012").groupby(["race", "gestation"], observed=True)
risk_by_age = pooled[["first_week", "postneonatal"]].sum().div(pooled["births"].sum(), axis=0)
timing = (risk_by_age.loc[BLACK] / risk_by_age.loc[WHITE]).drop("Full term")
week_ratios, later_ratios = timing.apply(lambda r: f"{min(r):.2f} to {max(r):.2f}")

# %% [markdown]
# The two parts have opposite signs, and each is larger than the gap they leave. So two populations
# can have much the same $a_0$ and very different mortality. An early average age at death need not
# be a sign of good conditions.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-a0-simpson",
    "Deaths after preterm birth come earlier than the others. Both kinds come later in population "
    "B than in A, yet overall B's come earlier. What must be true?",
    {
        "A larger share of B's deaths follows a preterm birth.": (
            "The overall mean weights each group by its share of the deaths. Only a different mix"
            " can outweigh later deaths in both groups."
        ),
        "B has the lower infant mortality of the two.": (
            "That is the old rule. A mean age is taken over those who die, and does not say how "
            "many they are."
        ),
        "One of the means has been worked out wrongly.": (
            "All can be right, since the two overall means weight the groups differently. That is"
            " Simpson's paradox."
        ),
        "B has the larger share of preterm births.": (
            "It may, but the weights are shares of deaths. The same births with a higher risk "
            "after preterm birth can do it too."
        ),
    },
)

# %% [markdown]
# **Why do preterm children of Black mothers die later?** The paper leaves this open, but its counts
# show where to look. In the three preterm groups in 2008-2012, their deaths per birth are
# {eval}`week_ratios` times those of White mothers' children in the first week, and
# {eval}`later_ratios` times after the first four weeks. So a later mean is not simply longer
# survival: more children die in the later months. The counts cannot say why.
#
# ## The competing effects
#
# Real populations differ in everything at once. In a model we can change one thing at a time. Give
# preterm and full-term children each a *piecewise-constant* hazard: deaths over
# [exposure](glossary.md#terms), in each of the paper's intervals of age. The children who survive
# the year count in the exposure too.

# %%
BREAKS = [0, 1, 2, 3, 4, 5, 6, 7, 14, 28, 60, 90, 180, 365]


def hazard_of(is_preterm):
    ages = deaths.loc[deaths["preterm"] == is_preterm, "age"]
    born = births.loc[births["preterm"] == is_preterm, "births"].sum()
    died = pd.DataFrame({"exit": ages + 0.5, "event": 1, "weight": 1})
    lived = pd.DataFrame({"exit": [365], "event": 0, "weight": born - len(ages)})
    table = ic.life_table_from_records(pd.concat([died, lived]), BREAKS)
    return ic.Law("piecewise-constant", breaks=BREAKS, rates=table["rate"])


full_term, preterm = hazard_of(False), hazard_of(True)

# %% [markdown]
# Let a share $w$ of births be preterm. The population's [survival](glossary.md#terms) $S$ is then
# $w$ times that of the preterm children, plus $1 - w$ times that of the others, and
#
# $$
# a_0 = \frac{\int_0^{365} \bigl[S(u) - S(365)\bigr]\,du}{1 - S(365)} ,
# $$ (a0-integral)
#
# in days: the time lived by those who die, over their number. `competing_effects` works this out
# exactly. The paper simulates it instead, with 1,000 runs of 10,000 births. We do both. First we
# multiply the full-term hazard by a *risk factor*, and then we vary $w$.

# %%
risks, shares = np.linspace(0.1, 3, 30), np.linspace(0, 0.5, 6)
laws = (full_term, preterm)

runs_by_risk = [ic.simulate_competing_effects(*laws, 0, r, seed=1) for r in risks]
runs_by_share = [ic.simulate_competing_effects(*laws, w, seed=1) for w in shares]
uniform = ic.competing_effects(*laws, 0, risks, growing=False)
growing = ic.competing_effects(*laws, 0, risks, growing=True)

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "On the left, the average age rises with a risk factor that grows with age, and stays flat when the factor is the same at all ages. On the right, it falls steeply as the preterm share rises. The simulated means lie on the exact lines, within wide bands."}} tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2, sharey=True)
for ax, x, runs, color in [(left, risks, runs_by_risk, "C2"), (right, shares, runs_by_share, "C3")]:
    low, high = np.nanquantile(runs, [0.025, 0.975], axis=1)
    ax.fill_between(x, low, high, color=color, alpha=0.18, linewidth=0)
    ax.plot(x, np.nanmean(runs, axis=1), "o", color=color, markersize=3.5)
(line,) = left.plot(risks, growing, color="C2")
plots.label_line(line, "Growing with age", 3, (-1, 6), color="#00694C")
(line,) = left.plot(risks, uniform, "k--", linewidth=1.2)
plots.label_line(line, "Same at all ages", 3, (-1, -4))
fine = np.linspace(0, 0.5, 101)
right.plot(fine, ic.competing_effects(*laws, fine), color="C3")
left.set(title="A. More risk", xlabel="Risk factor", ylabel=AGE)
right.set(title="B. More preterm births", xlabel="Preterm share of births", ylim=(0, None))
right.xaxis.set_major_formatter("{x:.0%}")
plt.show()
flat_low, flat_high = f"{uniform[0]:.1f}", f"{uniform[-1]:.1f}"
no_preterm, tenth_preterm = (f"{ic.competing_effects(*laws, s):.0f}" for s in (0, 0.1))
doubled, tripled, ceiling = (f"{ic.competing_effects(*laws, 0, r):.0f}" for r in (2, 3, 100))


def scaled(law, factors):
    return ic.Law("piecewise-constant", breaks=BREAKS, rates=factors * law.hazard(BREAKS[:-1]))


treated = [scaled(law, np.where(np.array(BREAKS[:-1]) < 7, 0.5, 1)) for law in laws]
term_tripled = f"{ic.competing_effects(scaled(full_term, 3), preterm, 0.1):.0f}"
with_medicine = f"{ic.competing_effects(*treated, 0.1):.0f}"
term_deaths = f"{10_000 * (1 - full_term.survival(365)):.0f}"

# %% [markdown]
# (fig-a0-effects)=
# **Fig. 5.4** The two effects (after the paper's Figures 2a and 2b). Lines are exact. Dots are
# means of 1,000 simulated cohorts of 10,000 births, and the bands hold 95% of those cohorts. Panel
# A has full-term births only, and simulates the factor that grows with age.

# %% [markdown]
# **The same factor for all barely moves $a_0$.** Follow the dashed line in panel A. With a tenth of
# the hazard at every age, $a_0$ is {eval}`flat_low` days. With three times the hazard it is
# {eval}`flat_high`. When deaths are rare, $S$ stays near 1, so
# $a_0 \approx \int u\,h(u)\,du \big/ \int h(u)\,du$, and a constant factor on the hazard $h$
# cancels.
#
# The rise of the solid line needs a factor that *grows with age*. In the authors' code it is 1 at
# birth, and moves in equal steps to its full value in the last interval. That is Bourgeois-Pichat's
# idea: worse conditions add mostly late deaths. Factors of 2 and 3 lift $a_0$ from
# {eval}`no_preterm` to {eval}`doubled` and {eval}`tripled` days. The paper sees a plateau from
# about 2. The exact curve bends but keeps rising, towards the mean age of the added deaths
# themselves: even a factor of 100 gives only {eval}`ceiling` days.
#
# **Preterm births pull the other way.** In panel B, making one birth in ten preterm brings $a_0$
# down to {eval}`tenth_preterm` days. That outweighs the factor of 3, since those few births supply
# most of the deaths. In such a mix it matters *whose* risk rises. Tripling the full-term hazard
# alone, equally at all ages, lifts $a_0$ to {eval}`term_tripled` days, by shifting the mix of deaths.
#
# **Medicine is a third effect.** Keep that one birth in ten, and instead halve every hazard in the
# first week. Mortality falls and $a_0$ *rises*, to {eval}`with_medicine` days. So Andreev and Kingkade's
# account can also explain the turn in [Fig. 5.1](#fig-a0-rules), with no change in preterm births.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-a0-level",
    "Infant mortality is low, and then the hazard halves for every child at every age. What "
    "happens to the average age of infant death?",
    {
        "It stays almost where it was.": (
            "Early and late deaths both halve, so their mix hardly changes. It takes a change in "
            "the age pattern to move the average."
        ),
        "It falls, as deaths come earlier.": (
            "The old rule says so because, in history, late deaths fell faster than early ones. "
            "Here they fall alike."
        ),
        "It rises, as children live longer.": (
            "More children survive the year, but they leave the average. It counts only those who"
            " die."
        ),
    },
)

# %% [markdown]
# ```{admonition} Why are the bands so wide, and the full-term level so high?
# :class: dropdown
#
# Among 10,000 full-term births there are only about {eval}`term_deaths` deaths. The bands show the
# luck of one small cohort, not doubt about the curves. And the full-term $a_0$ is a few days above
# the mean in [Fig. 5.2](#fig-a0-ages), because a constant hazard spreads deaths evenly through each
# long interval, when in truth more of them come early.
# ```

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "A heat map is lightest at the top left, with high risk and few preterm births, and darkest at the bottom right. Its contour lines run upward and to the right."}} tags=["hide-input"]
surface = ic.competing_effects(*laws, fine[None, :], risks[:, None])
figure, ax = plt.subplots()
mesh = ax.pcolormesh(fine, risks, surface, cmap="viridis", shading="gouraud")
lines = ax.contour(fine, risks, surface, [20, 30, 40, 50, 60, 80], colors="white", linewidths=1)
ax.clabel(lines, fmt="%d", fontsize=10)
figure.colorbar(mesh, label=AGE)
ax.set(xlabel="Preterm share of births", ylabel="Risk factor")
ax.xaxis.set_major_formatter("{x:.0%}")
plt.show()

# %% [markdown]
# (fig-a0-map)=
# **Fig. 5.5** The exact average age at death when both things vary (after the paper's Figure 2c).
# The risk factor grows with age, and applies to preterm and full-term children alike. Each line
# joins populations with the same average age, in days.

# %% [markdown]
# A population whose conditions improve moves down this map, which lowers $a_0$. If preterm births
# become rarer it also moves left, which raises $a_0$. The net change can go either way, so no rule
# that knows only the level of mortality can be right for everyone.
#
# **Try it.** The dot is one population, and its curve is a horizontal slice through the map. A
# dashed curve stays behind at a risk factor of 1. Note the average age at death, then raise the
# risk factor to 1.5. How many more births must be preterm to bring the average back to where it
# was?


# %% jupyter={"source_hidden": true} tags=["hide-input"]
def draw_effects(ax, risk_factor, preterm_share):
    average = ic.competing_effects(*laws, preterm_share, risk_factor)
    ax.plot(slider_shares, slider_curves[risk_factor], color="C2", linewidth=2)
    ax.plot(preterm_share, average, "o", color="C1", markersize=8, clip_on=False, zorder=3)
    return f"The average age at death is {average:.1f} days."


slider_shares = np.linspace(0, 0.2, 61)
slider_curves = {r: ic.competing_effects(*laws, slider_shares, r) for r in np.arange(1, 7) / 2}
_, slider_ax = plt.subplots(figsize=(4.6, 3.2))
slider_ax.plot(slider_shares, slider_curves[1], "--", color="0.5", label="Risk factor 1")
slider_ax.set(xlabel="Preterm share of births", ylabel=AGE)
slider_ax.set(ylim=(0, 1.1 * slider_curves[3].max()), xticks=slider_shares[::15])
slider_ax.xaxis.set_major_formatter("{x:.0%}")
slider_ax.legend()
plots.slider(
    slider_ax,
    draw_effects,
    {"Risk factor": list(slider_curves), "Preterm share of births": slider_shares[::3]},
    "The average age at death, by risk and preterm share",
    {"Preterm share of births": "{:.0%}"},
    start={"Risk factor": 1},
)

# %% [markdown]
# ## A proxy for prematurity
#
# A better rule would use the preterm share, but few countries have long records of it. The paper's
# way round is the ratio of infant mortality to under-five mortality, $q_0 / q_5$. (The paper and
# the data call them IMR and U5MR.) Preterm birth adds mostly infant deaths, while a dangerous
# environment also takes older children. So a high ratio should signal many preterm births, and a
# low $a_0$.

# %%
proxy["ratio"] = proxy["imr"] / proxy["u5mr"]
sample = sample.assign(ratio=sample["imr"] / sample["u5mr"])

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "On the left, two clusters of points lie along a rising line, with children of Black mothers at the upper right. On the right, a cloud of points slopes downward."}} tags=["hide-input"]
figure, (left, right) = plt.subplots(1, 2)
for (race, sex), rows in proxy.groupby(["race", "sex"], observed=True):
    marker, label = ("o", "girls") if sex == "female" else ("^", "boys")
    style = {"color": COLORS[race], "ms": 4.5, "label": f"{SHORT[race]}, {label}"}
    left.plot(rows["ratio"], rows["preterm_share"], marker, mfc="none", **style)
right.plot(sample["ratio"], YEAR * sample["a0"], ".", color="0.6", ms=2.5, alpha=0.5)
for ax, x, y in (left, proxy.ratio, proxy.preterm_share), (right, sample.ratio, YEAR * sample.a0):
    ends = x.quantile([0.002, 0.998])
    ax.plot(ends, np.polyval(np.polyfit(x, y, 1), ends), "k", linewidth=1.2)
    ax.set_xlabel("Ratio, $q_0 / q_5$")
left.legend(loc="upper left", frameon=True, handlelength=1, handletextpad=0.3, borderpad=0.3)
left.set(title="A. United States", ylabel="Preterm share of births")
left.yaxis.set_major_formatter("{x:.0%}")
right.set(title="B. Many countries", ylabel=AGE)
plt.show()
pooled_r = f"{proxy['ratio'].corr(proxy['preterm_share']):.2f}"
within = proxy.groupby(["race", "sex"], observed=True)["ratio"].corr(proxy["preterm_share"])
black_r, white_r = (signed("{:.2f} and {:.2f}", *within[race]) for race in SHORT)
proxy_years = str(proxy["year"].nunique())
hmd_r = signed("{:.2f}", sample["ratio"].corr(sample["a0"]))
sample_size, population_count = f"{len(sample):,}", str(sample["population"].nunique())

# %% [markdown]
# (fig-a0-proxy)=
# **Fig. 5.6** A: the preterm share against the ratio in the US, a dot for each year, sex and group
# of mothers (the paper's Figure 3). B: the average age at death against the ratio, in the Human
# Mortality Database (Figure 4). Lines are least-squares fits.

# %% [markdown]
# In the US the ratio and the preterm share have a correlation of {eval}`pooled_r`, but that pools
# two distant clusters. Over the {eval}`proxy_years` years, it is {eval}`black_r` for the girls and
# boys of Black mothers, and {eval}`white_r` for those of White mothers. So the evidence for the
# proxy is mainly one contrast in one country. Across countries, the ratio's correlation with $a_0$
# is {eval}`hmd_r`.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-a0-proxy",
    "Two distant clusters of points give a high correlation between the ratio and the preterm "
    "share. What does that show?",
    {
        "The two groups differ in both quantities.": (
            "Anything else that differed as sharply between the groups would correlate too. It is"
            " one contrast, however many dots there are."
        ),
        "The ratio tracks the share from year to year.": (
            "That needs the correlation within each group, which can be weak or negative while "
            "the pooled one is high."
        ),
        "Preterm births are what raises the ratio.": (
            "They may be, but the groups differ in much else, and this correlation cannot pick "
            "out one cause."
        ),
    },
)

# %% [markdown]
# ## Two models
#
# The paper's *ratio model* has a term for each effect. Its rival is the *piecewise model*, Andreev
# and Kingkade's bent line, whose slope changes by $\beta_2$ at a cut point $\theta$. They differ
# only in the second predictor, $v$:
#
# $$
# \begin{aligned}
# a_0 &= \alpha + \beta_1 q_0 + \beta_2 v, \\
# v_\text{ratio} &= q_0 / q_5, \\
# v_\text{piecewise} &= \max(q_0 - \theta, 0).
# \end{aligned}
# $$ (a0-models)
#
# Here $a_0$ is in years, and each model has normal errors with standard deviation $\sigma$. The
# sample has {eval}`sample_size` [cohorts](glossary.md#terms "cohort") of girls or boys from
# {eval}`population_count` populations, with infant mortality below 80 per 1,000 for girls and 95
# for boys. The fits are Bayesian: each estimate is the median of many random draws from the
# *posterior*, the coefficient's distribution given the data.

# %%
MODELS, SEXES = ["piecewise", "ratio"], ["female", "male", "both"]


def of_sex(table, sex):
    return table if sex == "both" else table[table["sex"] == sex]


fits = {
    (model, sex): ic.fit_a0_model(of_sex(sample, sex), model, seed=1)
    for model in MODELS
    for sex in SEXES
}

# %% jupyter={"source_hidden": true} tags=["remove-input"]
ak_data = hmd[hmd["in_ak"]]  # the cohorts that Andreev and Kingkade had
for sex in SEXES[:2]:
    fits["AK data", sex] = ic.fit_a0_model(of_sex(ak_data, sex), "piecewise", seed=1)
summaries = pd.concat({key: fit.summary() for key, fit in fits.items()})
symbols = {"alpha": "α", "beta1": "β₁", "beta2": "β₂", "theta": "θ", "sigma": "σ"}
headings = {"estimate": "Median", "lower": "2.5%", "upper": "97.5%", "r_hat": "R-hat"}
shown = summaries[list(headings)].rename(columns=headings).rename(index=symbols, level=2)
shown["Effective draws"] = summaries["ess"].map("{:,.0f}".format).to_numpy()
caption = "Posteriors (after Table 4). “AK data”: piecewise, on Andreev and Kingkade's cohorts."
plots.show_table(shown, caption, "{:.3f}", folded=True)
worst_r_hat, fewest = f"{summaries['r_hat'].max():.3f}", f"{summaries['ess'].min():,.0f}"
converged = summaries["r_hat"].max() < 1.01 and summaries["ess"].min() > 400
sampler_verdict = "All pass." if converged else "Not all pass, so treat the intervals with care."
ratio_fit = fits["ratio", "both"].params
per_level = f"{YEAR * 0.01 * ratio_fit['beta1']:.1f}"
per_ratio = f"{-YEAR * 0.1 * ratio_fit['beta2']:.1f}"
scatter = f"{YEAR * ratio_fit['sigma']:.0f}"

# %% [markdown]
# ```{admonition} The priors, and checks on the draws
# :class: dropdown
#
# A *prior* is what is assumed of a coefficient before seeing the data. We use the authors': normal
# around 0 with a standard deviation of 1, except 10 for the piecewise slopes and 0.1 for $\theta$.
# Both $\sigma$ and $\theta$ are positive, and $\theta$ is at most 0.1.
#
# *R-hat* compares separate runs of draws, and should be below 1.01. The *effective number of
# draws*, their worth as independent ones, should be above 400. Our worst values are
# {eval}`worst_r_hat` and {eval}`fewest`. {eval}`sampler_verdict`
# ```
#
# The ratio model's slopes have the signs of the two effects. For both sexes together, ten more
# deaths per 1,000 add {eval}`per_level` days to $a_0$, and a ratio higher by 0.1 takes off
# {eval}`per_ratio` days. The scatter left over is large: $\sigma$ is {eval}`scatter` days. With the
# paper's own coefficients, this model is the `alexander-root` rule that we met at the start.
#
# ## Which predicts better?
#
# We score a model by its *root mean squared error* (RMSE), the size of a typical miss, in days.
# (The [stand-in](glossary.md#terms) for this sample is simulated from the ratio model, so it
# favours that model.)


# %%
def misses(fit, table):
    return YEAR * (fit.predict(table) - table["a0"])


def rmse(errors):
    return np.sqrt(np.mean(np.square(errors), axis=0))


# %% [markdown]
# ### The paper's three tests
#
# The first needs a fifth of the rows set aside, and the models fitted again without them.

# %%
training = sample.sample(frac=0.8, random_state=1)
held_out = sample.drop(training.index)
trained = {
    (model, sex): ic.fit_a0_model(of_sex(training, sex), model, seed=1)
    for model in MODELS
    for sex in SEXES
}

# %% jupyter={"source_hidden": true} tags=["hide-input"]
# The first test: the random split.
refitted = {("piecewise", sex): fits["AK data", sex] for sex in SEXES[:2]}
for sex in SEXES[:2]:
    refitted["ratio", sex] = ic.fit_a0_model(of_sex(ak_data, sex), "ratio", seed=1)
scores = {}
for name, table in {"Fitted 80%": training, "Other 20%": held_out, "AK data": ak_data}.items():
    for (model, sex), fit in (refitted if table is ak_data else trained).items():
        rows, row = of_sex(table, sex), scores.setdefault((name, sex), {})
        row[model.title()] = rmse(misses(fit, rows))
        if sex != "both":
            printed = ic.a0("andreev-kingkade", q0=rows["imr"], sex=sex)
            row["AK rule"] = rmse(YEAR * (printed - rows["a0"]))
scores = pd.DataFrame(scores).T[["Piecewise", "Ratio", "AK rule"]]
caption = (
    "RMSE in days (after Table 5). “AK rule” is Andreev and Kingkade's, as published. "
    "In the last two rows our models are fitted to their cohorts."
)
plots.show_table(scores, caption, "{:.1f}", folded=True)
split_piecewise, split_ratio, _ = scores.loc[("Other 20%", "both")].map("{:.1f}".format)

# The second: each row left out in turn.
loo = {key: fits[key].loo() for key in trained}
gaps = {sex: loo["piecewise", sex].difference(loo["ratio", sex]) for sex in SEXES}
elpd = pd.DataFrame(gaps).T.rename(columns={"elpd": "Difference", "se": "Standard error"})
caption = "ELPD, piecewise minus ratio (after Table 6). Below zero favours the ratio model."
plots.show_table(elpd, caption, "{:.1f}", folded=True)
z = elpd["Difference"].abs() / elpd["Standard error"]
loo_z, boys_z = f"{z['both']:.1f}", f"{z['male']:.1f}"
loo_winner = "ratio" if elpd.loc["both", "Difference"] < 0 else "piecewise"
worst_k = f"{max(result.pareto_k.max() for result in loo.values()):.2f}"

# The third: the US records.
known = deaths.groupby(["race", "sex"], observed=True)["age"].mean() / YEAR
us = proxy.query("year == 2012").set_index(["race", "sex"]).assign(a0=known)
us_misses = pd.DataFrame({model: misses(fits[model, "both"], us) for model in MODELS})
shown = us_misses.rename(columns=str.title).rename(index=SHORT, level=0)
caption = "Predicted minus recorded mean age in completed days, US 2012 (after Table 7)."
plots.show_table(shown, caption, "{:+.1f}", folded=True)
us_piecewise, us_ratio = (f"{rmse(us_misses[model]):.1f}" for model in MODELS)

# %% [markdown]
# 1. **Fit to a random 80% of the rows, and predict the rest.** For both sexes, the piecewise model
#    misses by {eval}`split_piecewise` days and the ratio model by {eval}`split_ratio`.
# 2. **Leave out each row in turn.** The *expected log predictive density* (ELPD) is higher for the
#    model that is less surprised by the missing row ([Vehtari et al.,
#    2017](references.bib#vehtari2017)). The {eval}`loo_winner` model leads by {eval}`loo_z`
#    standard errors. For boys alone the gap is {eval}`boys_z`, and gaps under 2 could be chance.
# 3. **Predict the US records of 2012**, by sex and group of mothers. The piecewise model misses by
#    {eval}`us_piecewise` days and the ratio model by {eval}`us_ratio`, on just four numbers.
#
# ### Holding out whole countries
#
# Here we go beyond the paper. Swedish girls born in 1960 are much like those born in 1961, so a row
# left out at random has near twins among the rows kept. Someone who needs a rule often has no ages
# at death for their country at all. To mimic that, deal the countries into five groups, and predict
# each group from the other four. Our question was about *low* mortality, so we score the rows under
# 10 per 1,000 apart. There we add the simplest rival of all: a constant, the mean of such rows.


# %%
def country_of(codes):
    """Cut a population's code to its country's: DEUTE and DEUTW both become DEU."""
    return codes.astype(str).str.replace(r"^([A-Z]{3})[A-Z_]+$", r"\1", regex=True)


country = country_of(sample["population"])
fold = pd.Series(pd.factorize(country, sort=True)[0] % 5, index=sample.index)
low = sample["imr"] < 0.01

abroad = pd.DataFrame(np.nan, sample.index, [*MODELS, "constant"])
for number, rows in sample.groupby(fold):
    for model in MODELS:
        fit = ic.fit_a0_model(sample[fold != number], model, seed=1)
        abroad.loc[rows.index, model] = misses(fit, rows)
    constant = sample.loc[low & (fold != number), "a0"].mean()
    abroad.loc[rows.index, "constant"] = YEAR * (constant - rows["a0"]).where(low)

# %% [markdown]
# How sure is a comparison? Draw countries at random, with replacement, and score the two models
# again. Repeating this [bootstrap](glossary.md#terms) gives an interval for the difference.


# %%
def advantage(rival, ours, country):
    """Return the RMSE that `ours` saves, with a 95% bootstrap interval by country."""
    squares = pd.DataFrame({"rival": rival**2, "ours": ours**2, "rows": 1})
    sums = squares.groupby(country).sum().to_numpy()
    drawn = np.random.default_rng(1).choice(sums, (2000, len(sums))).sum(axis=1)
    saved = np.sqrt(drawn[:, 0] / drawn[:, 2]) - np.sqrt(drawn[:, 1] / drawn[:, 2])
    return rmse(rival) - rmse(ours), *np.quantile(saved, [0.025, 0.975])


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def score(errors, subsets, caption, folded=False):
    """Show each method's RMSE in each subset of rows."""
    table = pd.DataFrame({name: rmse(errors[rows]) for name, rows in subsets.items()})
    table.loc["constant", table.columns != "Under 10"] = np.nan
    shown = table.rename(index=str.title).map("{:.1f}".format).replace("nan", None)
    shown.loc["Rows"] = [f"{rows.sum():,}" for rows in subsets.values()]
    plots.show_table(shown.dropna(how="all"), caption, folded=folded)


def in_words(saved, lower, upper):
    size = f"{abs(saved):.1f} days {'smaller' if saved > 0 else 'larger'}"
    ends = sorted(np.sign(saved) * np.array([lower, upper]))
    return size + signed(" (95% interval {:.1f} to {:.1f})", *ends)


bands = {"Under 10": low, "10 or more": ~low, "All": low | ~low}
score(abroad, bands, "RMSE in days in countries left out of the fit, by infant deaths per 1,000.")
saved_abroad = {
    name: advantage(abroad.loc[rows, "piecewise"], abroad.loc[rows, "ratio"], country[rows])
    for name, rows in bands.items()
}
abroad_all, abroad_low = in_words(*saved_abroad["All"]), in_words(*saved_abroad["Under 10"])

# %% [markdown]
# Compared with the piecewise model's, the ratio model's error over all rows is {eval}`abroad_all`.
# Under 10 per 1,000 it is {eval}`abroad_low`. These intervals rest on a few dozen countries,
# whereas the ELPD's standard errors treat every cohort as independent.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
practice.ask(
    "q-a0-holdout",
    "You need the average age of infant death in a country that records no ages. Which test of a "
    "rule tells you most about the error to expect?",
    {
        "Its error in countries left out of the fit.": (
            "That is your own position. Score the rows near your level of mortality, since a "
            "pooled score can hide them."
        ),
        "Its error in rows left out at random.": (
            "Each such row has near twins in the fit, the same country in neighbouring years. "
            "Your country has none."
        ),
        "The width of its coefficients' intervals.": (
            "They say how well the average line is known, and not how far one country lies from it."
        ),
    },
)

# %% [markdown]
# ### A second database
#
# The [Under-5 Mortality Database](data.md) gives deaths by week of age for the first four weeks,
# and then by month. So we can measure $a_0$ almost directly, by placing deaths at the middle of
# these short intervals, and score all five rules as published. We use both sexes together.

# %%
keys = ["country", "year"]
tables = under_five.query("sex == 'both'")
infants = tables[tables["age"] < 365]
days_lived = infants["deaths"] * (infants["age"] + infants["width"] / 2)

grouped = infants.assign(days=days_lived).groupby(keys, observed=True)
truth = grouped[["days", "deaths"]].sum()
truth["a0"] = truth["days"] / truth["deaths"]
truth["q0"] = truth["deaths"] / 100_000  # each table starts with 100,000 births
truth["q5"] = tables.groupby(keys, observed=True)["deaths"].sum() / 100_000

# %% [markdown]
# Many of these country-years describe the same children as the paper's sample, so they are no fresh
# test. We count one as *seen* if any part of that country is in the sample that year, and score the
# rest, up to the paper's limit of 80 per 1,000. (The stand-in for this database has made-up
# countries, so none of them is seen.)

# %%
truth = truth.reset_index()
truth["code"] = country_of(truth["country"])
seen_pairs = set(zip(country, sample["cohort"], strict=True))
seen = pd.MultiIndex.from_frame(truth[["code", "year"]]).isin(seen_pairs)

guesses = {rule: by_rule(rule, truth["q0"], truth["q5"], "both") for rule in RULES}
guesses["constant"] = YEAR * sample.loc[low, "a0"].mean()
errors = pd.DataFrame(guesses).sub(truth["a0"], axis=0)
fresh = ~seen & (truth["q0"] < 0.08)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
fresh_low = fresh & (truth["q0"] < 0.01)
fresh_bands = {"Under 10": fresh_low, "10 or more": fresh & ~fresh_low, "All": fresh}
score(errors, fresh_bands, "RMSE in days on unseen country-years, by infant deaths per 1,000.")
others = {"Seen": seen, "Unseen, 80 or more": ~seen & ~fresh, "Whole database": seen | ~seen}
others = {name: rows for name, rows in others.items() if rows.any()}
score(errors, others, "RMSE in days on the other country-years", folded=True)

newer = errors["andreev-kingkade"], errors["alexander-root"]
saved_fresh = {
    name: advantage(*(missed[rows] for missed in newer), truth.loc[rows, "code"])
    for name, rows in fresh_bands.items()
}
fresh_under, fresh_over = (in_words(*saved_fresh[name]) for name in ("Under 10", "10 or more"))
quoted = errors.loc[fresh_low, ["coale-demeny", "andreev-kingkade", "alexander-root", "constant"]]
old_error, ak_error, ar_error, constant_error = map("{:.1f}".format, rmse(quoted))
constant_days = f"{guesses['constant']:.0f}"
ar_bias = errors.loc[fresh_low, "alexander-root"].mean()
ar_lean = f"{abs(ar_bias):.1f} days too {'early' if ar_bias < 0 else 'late'}"

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Three panels of errors against infant mortality. The Coale-Demeny rule falls well short at low mortality. The errors of the two newer rules lie closer to zero there, though Alexander and Root's are mostly below it."}} tags=["hide-input"]
figure, axes = plt.subplots(3, sharex=True, sharey=True, figsize=(6, 5.6))
for ax, rule in zip(axes, ["coale-demeny", "andreev-kingkade", "alexander-root"], strict=True):
    for rows, color in [(seen, "0.75"), (~seen, "C0")]:
        ax.plot(1000 * truth.loc[rows, "q0"], errors.loc[rows, rule], ".", color=color, ms=3)
    ax.axhline(0, color="k", linewidth=0.8)
    ax.axvline(10, color="0.4", linestyle=":", linewidth=1)
    ax.set(title=rule.title(), xscale="log")
ax.set_xticks(TICKS[1:], map(str, TICKS[1:]))
ax.set_xlabel(LEVEL)
figure.supylabel("Rule minus measured age (days)")
plt.show()

# %% [markdown]
# (fig-a0-errors)=
# **Fig. 5.7** Three rules' errors on the Under-5 Mortality Database. Coloured dots are unseen
# country-years, and grey dots are seen. The dotted line marks 10 deaths per 1,000.

# %% [markdown]
# At low mortality the old rule falls weeks short ([Fig. 5.7](#fig-a0-errors)), and both newer rules
# mend most of that. Compared with Andreev and Kingkade's, Alexander and Root's error is
# {eval}`fresh_over` at 10 or more per 1,000, and {eval}`fresh_under` under 10.

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "Two panels of three estimates with intervals. In the original data, under 10 deaths per 1,000, the ratio is ahead in the paper's sample and behind in the second database. Over all rows, both intervals include zero."}} tags=["hide-input"]
figure, axes = plt.subplots(2, sharex=True, figsize=(6, 3.6))
tests = {"The paper's sample, countries held out": saved_abroad, "The second database": saved_fresh}
for ax, (title, saved) in zip(axes, tests.items(), strict=True):
    middle, lower, upper = np.transpose(list(saved.values()))
    ax.hlines(list(saved), lower, upper, color=["C1", "0.45", "0.45"], linewidth=2)
    ax.scatter(middle, list(saved), color=["C1", "0.45", "0.45"], zorder=3)
    ax.axvline(0, color="k", linewidth=0.8)
    ax.set(title=title, ylim=(2.6, -0.6))
ax.set_xlabel("Error saved by using the ratio (days)")
figure.supylabel("Infant deaths per 1,000")
plt.show()

# %% [markdown]
# (fig-a0-lead)=
# **Fig. 5.8** The bent line's RMSE minus the ratio's, with 95% intervals. Right of zero, the ratio
# predicts better. The upper panel compares our fitted models, and the lower the published rules
# on unseen years.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
theirs = sample.groupby([country.rename("code"), sample["cohort"].rename("year")])[["imr", "u5mr"]]
theirs = theirs.sum().eval("imr / u5mr").rename("theirs")
shared = truth.join(theirs, on=["code", "year"]).query("q0 < 0.01").dropna(subset="theirs")
ratio_gap = (shared["q0"] / shared["q5"] - shared["theirs"]).mean()
mismatch = "Measuring the effect takes the originals, which have country-years in common."
if len(shared):
    rows = truth[fresh_low]
    like_theirs = rows["q0"] / (rows["q0"] / rows["q5"] - ratio_gap)
    mended = by_rule("alexander-root", rows["q0"], like_theirs, "both") - rows["a0"]
    mismatch = (
        f"In the {len(shared)} low-mortality country-years that the sources share, their ratio is "
        f"{ratio_gap:.3f} below the second database's. Allowing for that brings the rule's error "
        f"from {ar_error} down to {rmse(mended):.1f} days."
    )

first_week = infants.query("age == 0")["deaths"].to_numpy() / truth["deaths"].to_numpy()
too_late = first_week * (3.5 - (deaths.query("age < 7")["age"].mean() + 0.5))
midpoint_bias = f"{too_late[fresh_low].mean():.1f}"

doubtful = (sample["population"] == "AUS") & sample["cohort"].between(1990, 2000)
without = ic.fit_a0_model(sample[~doubtful], "ratio", seed=1).params
australia_pull = f"{max(abs(without[k] / ratio_fit[k] - 1) for k in ('beta1', 'beta2')):.1%}"

# The sample that the authors' script selects.
place, year = hmd["population"].astype(str), hmd["cohort"]
dropped = place.isin(["FRACNP", "NZL_MA", "RUS", "TWN", "UKR", "ISL", "LUX"])
dropped |= year < place.map({"BGR": 2009, "CHE": 1880, "EST": 1992, "SVK": 1965, "NLD": 1950})
dropped |= place.isin(["DEUTE", "DEUTW"]) & (year > 1990)
scripted = hmd[~dropped & (hmd["imr"] < 0.08)].dropna()
script_fit = ic.fit_a0_model(scripted, "ratio", seed=1).params
script_size = f"{len(scripted):,}"
script_slopes = signed("{:.2f} and {:.3f}", script_fit["beta1"], script_fit["beta2"])
our_slopes = signed("{:.2f} and {:.3f}", ratio_fit["beta1"], ratio_fit["beta2"])

# %% [markdown]
# In the original data, the two databases disagree just where our question lies
# ([Fig. 5.8](#fig-a0-lead)), and the pooled scores hide it. On the unseen years under 10 per 1,000,
# Alexander and Root's rule is on average {eval}`ar_lean`. (Our measured $a_0$ is itself about
# {eval}`midpoint_bias` days too late, if deaths in the first week come as early as in the US.)
#
# **A rule travels only with the definitions of its inputs.** The authors' code adds up deaths at
# ages 0 to 5, so their "under five" runs to the *sixth* birthday. A true $q_5$ gives the rule a
# higher ratio than it was fitted to, and so an earlier $a_0$. {eval}`mismatch`
#
# ## What we found
#
# - Deaths come much earlier after preterm than full-term birth, so the mix of deaths shapes $a_0$.
#   It can reverse a comparison that holds in every gestation group.
# - Multiplying every hazard by one factor barely moves $a_0$. It rises if the factor grows with age,
#   or applies to full-term children alone. More preterm births lower it, and preventing first-week
#   deaths raises it.
# - Under 10 deaths per 1,000, Coale and Demeny's rule misses unseen years by {eval}`old_error`
#   days, Andreev and Kingkade's by {eval}`ak_error`, and Alexander and Root's by {eval}`ar_error`.
#   A constant {eval}`constant_days` days misses by {eval}`constant_error`.
# - At that level, in the original data, the ratio of infant to under-five mortality beats a bent
#   line in the paper's sample. On a second database's unseen years it falls behind, mostly because
#   the two sources define the ratio differently.
# - Errors of a week or two hardly matter for life expectancy at low mortality. But if the timing of
#   deaths is your subject, measure it.
#
# ### Where we differ from the paper
#
# On the original data the paper's descriptive tables reproduce, and our coefficients lie within its
# intervals, allowing for rounding. The [replication record](replication.py) lists the numbers one
# by one.
#
# ```{admonition} The differences, one by one
# :class: dropdown
#
# - **Ages.** Table 3 averages completed days, and so do we when comparing with it. Exact ages would
#   be up to half a day higher. The text calls the distribution left-skewed; with its long tail to
#   the right, the usual term is right-skewed.
# - **The simulation.** The text speaks of a multiplier on overall risk, and the authors' code lets
#   it grow with age. We show both. Their code applies it to full-term children only, and our map to
#   all. Their code also fits its hazards to the deaths alone, while ours count the survivors, and
#   it uses finer intervals than Appendix C, which we follow. So our levels differ from Figure 2's.
# - **The sample.** We follow the paper's text, which reports 2,852 rows; the data on this page give
#   {eval}`sample_size`. The authors' script selects another sample, of {eval}`script_size` rows. It
#   takes all of France in place of its civilians, adds all of Germany while dropping East and West
#   after 1990, and stops at 80 per 1,000 for boys too. On it the ratio model's slopes are
#   {eval}`script_slopes`, against our {eval}`our_slopes`.
# - **The mortality figures** are for calendar years, while $a_0$ is for birth cohorts. Australia's
#   archived infant mortality for 1990-2000 is far below that in the second database. We keep those
#   rows; leaving them out moves the ratio model's slopes by at most {eval}`australia_pull`.
# - **The proxy.** The paper calls the association strong within each sex and group of mothers. In
#   the original data it is weak for the children of White mothers.
# - **Tables 4 to 6.** We estimate coefficients and ELPD on the whole sample, and the paper on a
#   training set. Its text splits the rows 80 to 20 and its code 90 to 10. Our split is a new one,
#   so Tables 5 and 6 cannot match digit for digit. In the paper the ratio model wins every
#   comparison on held-out rows. On the original data our split gives it no such lead, and the ELPD
#   favours it for girls and for both sexes, but not for boys. The paper, too, finds no clear
#   difference in ELPD for boys. The ELPD is estimated without refitting, which is reliable where
#   each row's *Pareto diagnostic* is below 0.7; our largest is {eval}`worst_k`. The published AK
#   rule levels off at high mortality and our piecewise model does not, so the rule can beat the
#   model even on the rows that the model was fitted to.
# - **Table 7.** The authors' repository has individual deaths for 2012 only. Their code for this
#   table applies the second slope below the cut point too, which enlarges the piecewise model's
#   errors: the paper prints 0.036 to 0.071 years, or 13 to 26 days. We follow {eq}`a0-models`, with
#   the coefficients for both sexes, and find a much closer contest.
# ```
#
# ## Exercises
#
# ```{exercise} How much does it matter?
# :label: a0-matter
# :enumerator: 5.1
#
# A population has $m_0 = 0.005$. Use {eq}`a0-conversion` to find $q_0$ when $a_0$ is 20 days and
# when it is 60. Give the rise in $q_0$, in deaths per million births, and then the rise in the time
# lived in the first year, in days per child born. Two significant figures will do.
# ```

# %% tags=["starter"]
more_deaths = ...  # per million births
more_days = ...  # per child born
practice.check("a0-matter", [more_deaths, more_days], within=0.02)

# %% [markdown]
# ````{solution} a0-matter
# :class: dropdown
#
# The survivors live the whole year, and those who die live $a_0$ on average.
#
# ```python
# a0_days = np.array([20, 60])
# q0 = 0.005 / (1 + (1 - a0_days / YEAR) * 0.005)
# time_lived = (1 - q0) * YEAR + q0 * a0_days
# more_deaths, more_days = 1e6 * (q0[1] - q0[0]), time_lived[1] - time_lived[0]
# print(f"q0 goes from {1000 * q0[0]:.3f} to {1000 * q0[1]:.3f} per 1,000")
# print(f"{more_deaths:.1f} more deaths per million, and {more_days:.2f} more days")
# practice.check("a0-matter", [more_deaths, more_days], within=0.02)
# ```
#
# Tripling $a_0$ changes $q_0$ by less than one part in a thousand, and adds about a fifth of a day.
# The 40 extra days go to only one child in 200.
# ````
#
# ```{exercise} The same births, the same gap?
# :label: a0-standardise
# :enumerator: 5.2
#
# Give the children of Black mothers the White mothers' mix of *births* by gestation in 2012
# (`birth_mix`). Keep their own risks of death (`by_gestation`) and mean ages (`mean_age`) within
# each group. Predict which way $a_0$ moves. Then give their new infant mortality per 1,000 births,
# and their new mean age at death in completed days, each to two decimal places.
# ```

# %% tags=["starter"]
white_mix = birth_mix.loc[2012, WHITE] / 1000  # shares of births
new_mortality = ...
new_age = ...
practice.check("a0-standardise", [new_mortality, new_age], within=0.005)

# %% [markdown]
# ````{solution} a0-standardise
# :class: dropdown
#
# ```python
# for mothers in BLACK, WHITE:
#     died = birth_mix.loc[2012, mothers] / 1000 * by_gestation.loc[2012, BLACK]
#     new_mortality = died.sum()
#     new_age = (died * mean_age.loc[BLACK]).sum() / died.sum()
#     print(f"{SHORT[mothers]} mix: {new_mortality:.2f} per 1,000, at {new_age:.2f} days")
# practice.check("a0-standardise", [new_mortality, new_age], within=0.005)
# ```
#
# Mortality falls a long way and $a_0$ *rises*, because the deaths prevented are mostly early ones.
# Mortality stays above that of the White mothers' children, mainly through the gap at full term.
# ````
#
# ```{exercise} What does the ratio measure?
# :label: a0-open
# :enumerator: 5.3
#
# Fit the ratio model separately to cohorts born before 1970 and to the rest. Do the slopes hold?
# What besides preterm birth could raise the ratio and lower $a_0$ together?
# ```
#
# ````{solution} a0-open
# :class: dropdown
#
# There is no settled answer. Here are the 95% intervals of the slopes on mortality (`beta1`) and
# on the ratio (`beta2`).
#
# ```python
# for recent, era in sample.groupby(sample["cohort"] >= 1970):
#     summary = ic.fit_a0_model(era, "ratio", seed=1).summary()
#     print("From 1970" if recent else "Before 1970")
#     print(summary.loc[["beta1", "beta2"], ["lower", "upper"]].round(2))
# ```
#
# On the original data the slope on the ratio is negative in both eras, but the slope on mortality
# is clearly positive only in the first. So the model averages over different relationships.
#
# Infections kill mostly in later infancy and the years after it. Preventing them can raise the
# ratio and lower $a_0$, with no change in preterm birth. So can registering more of the very
# earliest deaths as live births and not as stillbirths. To tell these apart, one would need preterm
# shares from many countries, under one definition of a live birth.
# ````
#
# ```{exercise} Simpson's paradox by hand
# :label: a0-simpson
# :enumerator: 5.4
#
# In made-up population A, 60% of infant deaths follow a preterm birth. They come at a mean age of
# 20 days, and the others at 90. In population B both kinds come six days later. What percentage of
# B's *deaths* must follow a preterm birth for the two to have the same $a_0$? If a preterm child is
# 15 times as likely to die as a full-term child, what percentage of B's *births* is then preterm?
# Give both to one decimal place.
# ```

# %% tags=["starter"]
of_deaths = ...  # per cent
of_births = ...  # per cent
practice.check("a0-simpson", [of_deaths, of_births])

# %% [markdown]
# ````{solution} a0-simpson
# :class: dropdown
#
# A's mean is $0.6 \times 20 + 0.4 \times 90 = 48$ days, so B's share $s$ solves $26 s + 96 (1 - s)
# = 48$. The births behind those deaths are in the ratio of $s / 15$ to $1 - s$.
#
# ```python
# def births_behind(share):
#     return 100 * (share / 15) / (share / 15 + 1 - share)
#
#
# of_deaths = 100 * (96 - 48) / (96 - 26)
# of_births = births_behind(of_deaths / 100)
# print(f"B: {of_deaths:.1f}% of deaths and {of_births:.1f}% of births")
# print(f"A: 60.0% of deaths and {births_behind(0.6):.1f}% of births, at the same relative risk")
# practice.check("a0-simpson", [of_deaths, of_births])
# ```
#
# Fewer than four more preterm births in every hundred cancel six days in both groups. With any
# more, B's children die later in each group and earlier overall.
# ````
#
# ```{exercise} Triangles in a baby boom
# :label: a0-triangles
# :enumerator: 5.5
#
# The Lexis triangles measure $a_0$ if births are spread evenly over the year. Suppose instead that
# 40% of the US children of 2012 had been born in the first half of the year and 60% in the second,
# evenly within each half. Keep their ages at death, with half a day added. What $a_0$ would you
# expect the triangles to give? Answer in days, to one decimal place.
# ```

# %% tags=["starter"]
years_lived = (deaths["age"] + 0.5) / YEAR
triangle_days = ...
practice.check("a0-triangles", triangle_days, within=0.005)

# %% [markdown]
# ````{solution} a0-triangles
# :class: dropdown
#
# A child who lives for $x$ years sees New Year's Day if born in the last $x$ of the year. That
# stretch holds a share $1.2 x$ of the births if $x$ is under a half, and $0.6 + 0.8 (x - 0.5)$
# otherwise. The mean of these chances is the upper triangle's expected share.
#
# ```python
# years_lived = (deaths["age"] + 0.5) / YEAR
# chance = np.where(years_lived < 0.5, 1.2 * years_lived, 0.6 + 0.8 * (years_lived - 0.5))
# triangle_days = YEAR * chance.mean()
# print(f"{triangle_days:.1f} days from the triangles, and {YEAR * us_a0:.1f} from the ages")
# practice.check("a0-triangles", triangle_days, within=0.005)
# ```
#
# The estimate is about a week too late, though no child's age at death has changed. More data would
# not mend it. Be wary of triangles for a year in which births rose or fell sharply, as at the start
# or end of a war.
# ````
#
# ```{exercise} Try to make the level matter
# :label: a0-level
# :enumerator: 5.6
#
# We found that multiplying every hazard by one factor barely moves $a_0$, but our argument needed
# deaths to be rare. Try to break the finding. Take the hazards `full_term` and `preterm`, and
# multiply both, at all ages, by the factor that makes one child in five die in the first year. By
# how many days does $a_0$ change? Give the change, with its sign and to two decimal places, first
# when all births are full term and then when one in ten is preterm. Each population needs its own
# factor. Why do the signs differ?
# ```

# %% tags=["starter"]
changes = [..., ...]  # find each factor by trial, or with scipy.optimize.brentq
practice.check("a0-level", changes, within=0.02)

# %% [markdown]
# ````{solution} a0-level
# :class: dropdown
#
# Multiplying a hazard by $r$ raises its survival to the power $r$.
#
# ```python
# from scipy.optimize import brentq
#
#
# def excess(factor, share):
#     """Return the probability of death, less one in five."""
#     survival = np.array([full_term.survival(365), preterm.survival(365)]) ** factor
#     return 1 - np.dot([1 - share, share], survival) - 0.2
#
#
# changes = []
# for w in 0, 0.1:
#     factor = brentq(excess, 1, 1000, args=(w,))
#     before, after = ic.competing_effects(full_term, preterm, w, [1, factor], growing=False)
#     changes.append(after - before)
#     print(f"{w:.0%} preterm, factor {factor:.0f}: {changes[-1]:+.2f} days, from {before:.1f}")
# practice.check("a0-level", changes, within=0.02)
# ```
#
# The finding bends but holds: $a_0$ moves by less than a week, with mortality at 200 per 1,000.
# Within one group, early deaths leave fewer children to die later, so $a_0$ falls. In the mix, most
# of the preterm children die, and their deaths cannot keep pace with the factor. The full-term
# share of deaths grows, and here that lifts $a_0$ by more than the first effect lowers it.
# Which effect wins depends on the preterm share: try 30%.
# ````
