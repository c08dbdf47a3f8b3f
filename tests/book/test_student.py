"""The student edition has every exercise and none of the solutions."""

import re
from pathlib import Path

import jupytext
import nbformat
import pytest
from markdown_it import MarkdownIt

from infantcore._book.notebooks import standalone_notebook

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "book").glob("[0-9]*.py"))
MARKUP = re.compile(
    r"^:\w+:.*|^```\{\w+\}|^\(\S+\)=$|\]\([^)]*\)"  # options, directives, labels, addresses
    r"|^\$\$ \(.*|\\tag\{.*?\}|\\\w+\{equation\*\}|\{eq\}`.*?`|\(\d+\.\d\)",  # equations' numbers
    re.MULTILINE,
)


def student_cells(chapter):
    """Without the note and the guard that follow the title."""
    notebook = standalone_notebook(chapter, {}, solutions=False)
    nbformat.validate(notebook)
    return notebook.cells[:1] + notebook.cells[3:]


def directives(cells, name):
    """Title and text of each, as found by a Markdown parser and not by the code under test."""
    return [
        (token.info.partition("}")[2].strip(), token.content)
        for cell in cells
        if cell.cell_type == "markdown"
        for token in MarkdownIt().parse(cell.source)
        if token.info.startswith(f"{{{name}}}")
    ]


def words(text):
    """What is said, without the markup."""
    return re.findall(r"\w+", MARKUP.sub(" ", text))


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_each_exercise_is_followed_by_a_cell_to_work_in(chapter):
    exercises = directives(jupytext.read(chapter).cells, "exercise")
    assert len(exercises) >= 3
    cells = student_cells(chapter)
    blank = [
        at
        for at, cell in enumerate(cells)
        if cell.cell_type == "code" and (not cell.source or "practice.check" in cell.source)
    ]
    assert [words(cells[at - 1].source) for at in blank] == [
        words(f"Exercise {int(chapter.name[:2])}.{number}. {title}\n{text}")
        for number, (title, text) in enumerate(exercises, 1)
    ]


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_the_solutions_are_all_that_is_left_out(chapter):
    book, student = jupytext.read(chapter).cells, student_cells(chapter)
    assert len(directives(book, "solution")) >= 3
    expected = []
    for cell in book:
        lines = cell.source.splitlines()
        for token in reversed(MarkdownIt().parse(cell.source)):
            if token.info.startswith("{solution}"):
                del lines[slice(*token.map)]
        expected += [(cell.cell_type, word) for word in words("\n".join(lines))]
    assert expected == [
        (cell.cell_type, word)
        for cell in student
        if not cell.source.startswith("## References")
        for word in words(re.sub(r"^### Exercise \S+|^> \*\*Warning\*\*", "", cell.source))
    ]


@pytest.mark.slow
def test_the_command_uses_a_current_build_fills_gaps_and_never_overwrites(checkout):
    checkout.contents("one", "two")
    checkout.chapter("one", "total = 6 * 7", "It is {eval}`total`.")
    checkout.chapter("two", "pass")
    one, two = (checkout.root / "infantcore-student" / f"{name}.ipynb" for name in ("one", "two"))

    def student():
        run = checkout.run("student")
        assert run.returncode == 0, run.stdout + run.stderr
        return run.stdout

    assert "Running book/one.py" in student()
    assert not checkout.site.parent.exists()
    assert "It is 42." in one.read_text("utf-8")

    published = one.read_bytes()
    one.unlink()
    two.write_text("my own work")
    checkout.build().check_returncode()
    again = student()
    assert "Running" not in again
    assert re.findall(r"Kept \S+?(\w+)\.ipynb", again) == ["two"]
    assert (one.read_bytes(), two.read_text()) == (published, "my own work")

    one.unlink()
    checkout.chapter("one", "total = 6 * 8", "It is {eval}`total`.")
    student()
    assert "It is 48." in one.read_text("utf-8")
