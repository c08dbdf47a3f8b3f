# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# (replication)=
# # Do the published numbers hold?

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from base64 import b64encode
from html import escape

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown, display

from infantcore import plots, replication

plots.use_theme()
record, papers = replication.record(), replication.papers()
# Each paper's tables go in their own order, and then its text.
table_number = record["section"].str.extract(r"(\d+)")[0].astype(float)
record = record.iloc[np.lexsort([table_number, record["paper"].factorize()[0]])]
GRADES = ["reproduced", "consistent", "differs"]
n_numbers = f"{len(record):,}"
n_reproduced, n_consistent, n_differs = (f"{(record['grade'] == g).sum():,}" for g in GRADES)
needy = record[record["setting"] != ""]
n_with_setting, n_awaiting = (f"{(needy['grade'] == g).sum():,}" for g in GRADES[:2])


def say(tag, text):
    # The dark theme would put an HTML output in a light box.
    display(Markdown(f"<{tag}>{escape(text)}</{tag}>"))


def listed(sections):
    return ", ".join(sections.unique())


def tally(rows, by):
    graded = {grade.capitalize(): rows["grade"] == grade for grade in GRADES}
    marks = pd.DataFrame({"Numbers": 1, **graded, "Unstated setting": rows["setting"] != ""})
    return marks.groupby(by, sort=False).sum()


def for_reading(rows, labels=("Quantity", "Group")):
    interval = " (" + rows["lower"] + ", " + rows["upper"] + ")"
    tolerance = rows["tolerance"].str.replace("e-0", "e-")
    margin = ("\u00a0±\u00a0" + tolerance).where(tolerance != "0", "")
    table = rows.assign(
        Quantity=rows["quantity"],
        Group=rows["group"].str.replace(" | ", ", ", regex=False),
        Printed=rows["printed"] + interval.where(rows["lower"] != "", margin),
        Ours=[as_printed(row.computed, row.printed) for row in rows.itertuples()],
        Grade=rows["grade"] + np.where(rows["setting"] != "", "\u00a0†", ""),
    )
    filled = [label for label in labels if (table[label] != "").any()]
    return table.set_index(filled)[["Printed", "Ours", "Grade"]]


def as_printed(value, printed):
    """Write our value in the paper's notation, with one more digit unless it is a count."""
    if value.is_integer() and printed.isdigit():
        return f"{value:.0f}"
    digits, exponent, _ = printed.partition("e")
    decimals = len(digits.partition(".")[2]) + 1
    return f"{value:.{decimals}{exponent or 'f'}}".replace("e-0", "e-").replace("e+0", "e+")


# %% [markdown]
# We recomputed {eval}`n_numbers` numbers printed in the papers, from their authors' archived data
# and with this book's own code. Each gets one of three grades.
#
# - **Reproduced** ({eval}`n_reproduced`). Ours has the printed digits, give or take one in the
#   last. A count must be exact.
# - **Consistent** ({eval}`n_consistent`). Ours is further off, but lies inside the paper's interval
#   or a wider tolerance. This says much less, since an interval can be wide.
# - **Differs** ({eval}`n_differs`). Ours lies outside that range.
#
# Of the reproduced numbers, {eval}`n_with_setting` come out only with a setting that the paper does
# not state. So would {eval}`n_awaiting` of the consistent ones, for which we keep to the text.
#
# **This page reads a saved record**, and fits nothing when the book is built. So it shows the
# results from the original data even when the chapters were built from simulated
# [stand-ins](glossary.md#terms "stand-in"). Whenever the project's tests have the original data,
# they recompute every number and fail if the record is out of date.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
by_paper = tally(record, record["paper"].map(papers["title"]))
by_paper.loc["All"] = by_paper.sum()
plots.show_table(by_paper, "The grades, by paper", "{:,.0f}")

# %% jupyter={"source_hidden": true} mystnb={"image": {"alt": "One row of marks for each table of each paper, showing how far each recomputed number lies from the printed one. Blue circles are reproduced, green diamonds are only consistent, and orange marks outside a shaded band differ. Hollow marks need an unstated setting."}} tags=["remove-input"]
EDGE = 2
MARKS = {"reproduced": ("o", "C0"), "consistent": ("D", "C2"), "differs": (">", "C1")}
heights = record.groupby("paper", sort=False)["section"].nunique() + 0.6
size = 6, 1.2 + (0.33 * heights + 0.3).sum()
figure, axes = plt.subplots(len(papers), figsize=size, height_ratios=heights, sharex=True)
jitter = np.random.default_rng(0)
for ax, (name, rows) in zip(axes, record.groupby("paper", sort=False), strict=True):
    line, sections = rows["section"].factorize()
    x, y = rows["gap"].clip(-EDGE, EDGE), line + jitter.uniform(-0.25, 0.25, len(rows))
    ax.axvspan(-1, 1, color="C0", alpha=0.08, linewidth=0)
    ax.axvline(0, color="0.6", linewidth=0.8, zorder=0)
    for grade in ("reproduced", "consistent"):
        chosen, (marker, colour) = rows["grade"] == grade, MARKS[grade]
        fill = np.where(rows.loc[chosen, "setting"] == "", colour, "white")
        ax.scatter(x[chosen], y[chosen], 16, fill, marker=marker, ec=colour, lw=0.8, alpha=0.75)
    for marker, chosen in {"x": x.abs() < EDGE, "<": x == -EDGE, ">": x == EDGE}.items():
        apart = chosen & (rows["grade"] == "differs")
        ax.scatter(x[apart], y[apart], s=40, color="C1", marker=marker)
    counts = tally(rows, rows["section"])[["Reproduced", "Numbers"]]
    right = ax.secondary_yaxis("right")
    right.set_ticks(range(len(sections)), [f"{k} of {n}" for k, n in counts.to_numpy()])
    ax.set_yticks(range(len(sections)), sections)
    ax.set(ylim=(len(sections) - 0.4, -0.6), title=papers.loc[name, "title"])
    for side, axis in {"left": ax, "right": right}.items():
        axis.spines[side].set_visible(False)
        axis.tick_params(axis="y", length=0)
ax.set_xticks([-1, 0, 1], ["lower\nlimit", "as\nprinted", "upper\nlimit"])
ax.set(xlim=(-EDGE - 0.15, EDGE + 0.15), xlabel="Our number, relative to the interval or tolerance")
axes[0].annotate("Reproduced", (1, 1), xycoords="axes fraction", va="bottom", size="small")
key = [plt.Line2D([], [], ls="", marker=m, c=c, label=grade) for grade, (m, c) in MARKS.items()]
key.append(plt.Line2D([], [], ls="", marker="o", c="0.4", mfc="white", label="unstated setting"))
figure.legend(handles=key, loc="outside upper center", ncols=4, handletextpad=0, columnspacing=1)
plt.show()

# %% [markdown]
# (fig-replication)=
# **Fig. 2** Each mark is one printed number, and ours equals it on the centre line. The shaded band
# is the paper's interval or our tolerance, so a mark near the centre of a wide interval may still
# miss the printed digits. Arrowheads stand for numbers further off.

# %% [markdown]
# Where a paper prints an interval, we widen each end by half its last digit to allow for rounding.
# Where it prints none, we set a tolerance, shown as ± in the tables below. It usually reflects how
# finely the number is printed, and the notes on each paper say where we allow more. A number shown
# with neither must match exactly. In the downloadable record, a number *agrees* if it is reproduced
# or consistent.
#
# Most of the numbers that are only consistent rest on random draws that we cannot repeat: a
# bootstrap or a posterior, a random part of the sample, or events placed at random within a week.
#
# ## Settings that the papers do not state
#
# Each of these numbers has its printed digits with the setting named, and loses them under a plain
# reading of the text. We chose the settings because they match, so these matches show how the
# numbers were probably made, and are a weaker check than the others.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
settings = needy.groupby(["paper", "setting"], sort=False)["section"]
settings = settings.agg(Where=listed, Numbers="size").rename(index=papers["title"], level="paper")
plots.show_table(settings, f"The {len(needy)} numbers that need an unstated setting", "{:,.0f}")

# %% [markdown]
# ## Where we differ
#
# These are differences between our copy of a text and its archived data. We read the working paper
# of [Broström and Bengtsson (2023)](references.bib#brostrom2023) in the original, and the other
# texts in machine transcriptions, so a stray digit may be the copy's and not the author's. The
# record does not hold every number in the papers, and says nothing of whether their conclusions
# follow: the chapters take that up.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for (name, cause), rows in record[~record["agrees"]].groupby(["paper", "note"], sort=False):
    where = f"{papers.loc[name, 'title']}: {listed(rows['section'])}"
    plots.show_table(for_reading(rows).drop(columns="Grade"), where, folded=len(rows) > 5)
    say("p", cause)

# %% [markdown]
# ## Every number
#
# For each paper, here are the choices behind our numbers and then the comparison in full.
# A dagger (†) marks a number that needs an unstated setting.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
for name, rows in record.groupby("paper", sort=False):
    say("h3", papers.loc[name, "title"])
    say("p", papers.loc[name, "reference"])
    noted = rows[rows["agrees"] & (rows["note"] != "")].groupby("note", sort=False)["section"]
    items = [f"<li><b>{escape(listed(where))}.</b> {escape(note)}</li>" for note, where in noted]
    label = '<summary style="cursor:pointer;list-style:revert">Our choices, and notes</summary>'
    method = f"<p>{escape(papers.loc[name, 'method'])}</p>"
    display(Markdown(f"<details>{label}{method}<ul>{''.join(items)}</ul></details>"))
    for section, part in rows.groupby("section", sort=False):
        if part["quantity"].nunique() == 1:
            section, table = f"{section}. {part['quantity'].iloc[0]}", for_reading(part, ["Group"])
        else:
            table = for_reading(part)
        counts = part["grade"].value_counts().reindex(GRADES).dropna()
        words = (f"{n:.0f} {'differing' if g == 'differs' else g}" for g, n in counts.items())
        plots.show_table(table, f"{section} ({', '.join(words)})", folded=True)

# %% [markdown]
# ## Check it yourself

# %% jupyter={"source_hidden": true} tags=["remove-input"]
content = b64encode(replication.to_csv(replication.record()).encode()).decode()
address = f"data:text/csv;charset=utf-8;base64,{content}"
Markdown(f'<p><a download="replication.csv" href="{address}">Download the record as CSV</a></p>')

# %% [markdown]
# To compute it afresh, run the command below. It fetches the [original data](data.md) once, and
# stops if they cannot be had: a stand-in is never scored.
#
# ```console
# infantcore replicate --out replication.csv
# ```
#
# In Python, `infantcore.replication.run()` does the same, and `infantcore.replication.record()`
# returns the saved table.
