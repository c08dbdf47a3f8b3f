"""The stored figures show what the originals give today. If not, run ``make figures``."""

import json
import runpy
from pathlib import Path

import pytest
from PIL import Image

FIGURES = runpy.run_path(str(Path(__file__).with_name("figures.py")))


def drawn(name):
    with Image.open(FIGURES["STATIC"] / name) as image:
        return json.loads(image.text["Description"])


def test_the_front_pages_figure(load_original):
    assert drawn("birth-hump.png") == pytest.approx(FIGURES["hump_numbers"](load_original), 1e-4)


@pytest.mark.parametrize("chapter", FIGURES["CHAPTERS"])
def test_the_closing_pages_figure(load_original, chapter):
    stored, rows = (
        drawn("firmness.png")[str(chapter)],
        FIGURES["firmness_rows"](load_original, chapter),
    )
    for old, new in zip(stored, rows, strict=True):
        # As close as the eye can tell, on the row's own axis.
        close = 0.005 * max(map(abs, [*new["choices"].values(), new["lower"], new["upper"]]))
        assert old.pop("choices") == pytest.approx(new["choices"], abs=close)
        assert old == pytest.approx({key: new[key] for key in old}, abs=close)


@pytest.mark.finding("book/08_closing.md", "For most findings the choices matter more than chance.")
def test_choices_mostly_matter_more_than_chance():
    """Read from the figure, which the test above keeps current."""
    rows = [row for rows in drawn("firmness.png").values() for row in rows]
    values = [[row["estimate"], *row["choices"].values()] for row in rows]
    wider = [max(v) - min(v) > r["upper"] - r["lower"] for v, r in zip(values, rows, strict=True)]
    assert sum(wider) > len(rows) / 2


NOT_FINDINGS = [
    ("book/index.md", "These findings rest on the original data."),
    ("book/index.md", "The first three describe the recent United States."),
    (
        "book/index.md",
        "Every result in a chapter is either cited or computed by the chapter's code, which you "
        "can read, run and change. You can also skip the code and follow the argument.",
    ),
    (
        "book/08_closing.md",
        "A sampling interval says how far a result could move by chance. It says nothing of the "
        "choices that the analyst made: a model's shape, the order of a decomposition, the groups, "
        "the records to trust. The figure sets the two side by side.",
    ),
    ("book/08_closing.md", "Where they do, more births would not settle the question."),
]
