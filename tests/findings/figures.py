"""Draw the two figures that the book's Markdown pages show, from the originals: ``make figures``.

Each image carries the numbers that it was drawn from, so that a test can tell if it is out of date.
"""

import functools
import json
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.lines import Line2D

import infantcore as ic
from infantcore import plots

HERE = Path(__file__).parent
STATIC = HERE.parents[1] / "book" / "_static"
CHAPTERS = {
    2: "hazard_family",
    3: "selection",
    4: "birth_hump",
    5: "average_age",
    6: "log_cube",
    7: "your_own_data",
}


def hump_fit(load):
    return ic.fit_birth_hump(load("us-fetoinfant").query("cohort == 2009 and variable == 'all'"))


def hump_numbers(load):
    fit = hump_fit(load)
    return {"deaths": fit.table["deaths"].sum(), **fit.params}


def firmness_rows(load, chapter):
    return runpy.run_path(str(HERE / f"test_{CHAPTERS[chapter]}.py"))["firmness"](load)


def label(ax, text, value, offset, **alignment):
    style = {"size": 9.5, "color": "#9A3B00", "textcoords": "offset points", **alignment}
    ax.annotate(text[0].upper() + text[1:], (value, 1), offset, **style)


def draw_firmness(by_chapter):
    rows = [(chapter, row) for chapter, rows in by_chapter.items() for row in rows]
    figure, axes = plt.subplots(len(rows), figsize=(6, 0.4 + 1.2 * len(rows)))
    for ax, (chapter, row) in zip(axes, rows, strict=True):
        choices = sorted(row["choices"].items(), key=lambda choice: choice[1])
        values = [value for _, value in choices]
        ax.plot([row["lower"], row["upper"]], [0, 0], color="C0", lw=5, solid_capstyle="butt")
        ax.plot(row["estimate"], 0, "|", color="0.1", markersize=11, markeredgewidth=1.5)
        ax.plot(values, np.ones(len(values)), "o-", color="C1", lw=1, markersize=5)
        low, high = min(*values, row["lower"], 0), max(*values, row["upper"], 0)
        margin = 0.04 * (high - low)
        if values[0] - low > 0.33 * (high - low):
            label(ax, *choices[0], offset=(-7, 0), ha="right", va="center")
        else:
            label(ax, *choices[0], offset=(-3, 6), ha="left")
        label(ax, *choices[-1], offset=(3, 6), ha="right")
        ax.axvline(0, color="0.75", linewidth=0.8, ymax=0.55, zorder=0)
        ax.set_title(f"Ch. {chapter}  {row['finding']} ({row['unit']})", size=9.5, pad=3)
        ax.set(xlim=(low - margin, high + margin), ylim=(-0.7, 2.6), yticks=[])
        ax.spines["left"].set_visible(False)
    figure.get_layout_engine().set(hspace=0.12)
    marks = {
        "Reasonable choices": Line2D([], [], color="C1", lw=1, marker="o", markersize=5),
        "Estimate and 95% sampling interval": Line2D([], [], color="C0", lw=5),
    }
    figure.legend(marks.values(), marks, loc="outside upper center", ncols=2)
    return figure


def save(figure, name, numbers):
    description = json.dumps(numbers, default=float)
    figure.savefig(STATIC / name, dpi=170, metadata={"Description": description, "Software": None})
    print(f"Wrote {STATIC / name}")


def main():
    load = functools.cache(functools.partial(ic.datasets.load, source="original"))
    plots.use_theme()
    save(plots.birth_hump(hump_fit(load)).figure, "birth-hump.png", hump_numbers(load))
    rows = {chapter: firmness_rows(lambda name: load(name).copy(), chapter) for chapter in CHAPTERS}
    save(draw_firmness(rows), "firmness.png", rows)


if __name__ == "__main__":
    main()
