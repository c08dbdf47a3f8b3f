"""``make numbers`` numbers the figures and exercises, and follows them when they move."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
renumbered = runpy.run_path(str(ROOT / "tools" / "renumber.py"))["renumbered"]
PAGES = {
    path.name: path.read_text(encoding="utf-8")
    for path in sorted((ROOT / "book").iterdir())
    if path.suffix in (".py", ".md")
}
CHAPTER = "03_selection.py"


def with_before(anchor, addition):
    text = PAGES[CHAPTER]
    at = text.rindex("\n", 0, text.index(anchor)) + 1
    return PAGES | {CHAPTER: text[:at] + addition + text[at:]}


def test_the_book_is_numbered():
    assert renumbered(PAGES) == PAGES, "Run make numbers."


def test_a_new_first_figure_moves_every_mention_up_by_one():
    new = "# (fig-new)=\n# **Fig.** New, as [Fig.](#fig-new) shows.\n"
    after = renumbered(with_before("(fig-", new))
    for name, text in PAGES.items():
        expected = re.sub(r"(Fig\.[\s#]+3\.)(\d+)", lambda m: f"{m[1]}{int(m[2]) + 1}", text)
        numbered = "# (fig-new)=\n# **Fig. 3.1** New, as [Fig. 3.1](#fig-new) shows.\n"
        assert after[name].replace(numbered, "") == expected
    assert after["teaching.md"] != PAGES["teaching.md"]


@pytest.mark.parametrize("enumerator", ["", "# :enumerator: 3.1\n"])
def test_a_new_first_exercise_moves_the_teaching_page_too(enumerator):
    new = f"# ```{{exercise}} New\n# :label: new\n{enumerator}# Ask.\n# ```\n"
    after = renumbered(with_before("{exercise}", new))
    assert re.findall(r":enumerator: (.+)", after[CHAPTER]) == [f"3.{n}" for n in range(1, 8)]
    expected = re.sub(
        r"(?<!Fig\. )\b3\.(\d)\b", lambda m: f"3.{int(m[1]) + 1}", PAGES["teaching.md"]
    )
    assert after["teaching.md"] == expected.replace("**3.2**", "**3.1** New<br>**3.2**")


def test_a_mention_of_something_removed_is_refused():
    with pytest.raises(ValueError, match="teaching.md mentions '3.1'"):
        renumbered(PAGES | {CHAPTER: PAGES[CHAPTER].replace("{exercise}", "{note}", 1)})


def test_a_title_from_another_chapter_and_other_wordings_mislead_nothing():
    new = "# ```{exercise} A rate is not a probability\n# :class: hard\n# :label: new\n# ```\n"
    said = "Exercise 1.1, exercises 3.1, 3.2, and 3.3 or 3.1; we discuss 3.1 million."
    after = renumbered(with_before("{exercise}", new) | {"note.md": said})
    assert after["note.md"] == (
        "Exercise 1.1, exercises 3.2, 3.3, and 3.4 or 3.2; we discuss 3.1 million."
    )
