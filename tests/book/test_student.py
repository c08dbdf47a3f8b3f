"""The student edition has every exercise and none of the solutions."""

import re
from pathlib import Path

import jupytext
import nbformat
import pytest
from click.testing import CliRunner
from markdown_it import MarkdownIt

from infantcore._book.notebooks import NOTE
from infantcore.cli import main

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted((ROOT / "book").glob("[0-9]*.py"))
MARKUP = re.compile(
    r"^:\w+:.*|^```\{\w+\}|^\(\S+\)=$|\]\([^)]*\)"  # options, directives, labels, addresses
    r"|^\$\$ \(.*|\\tag\{.*|.*\{equation\*\}|\{eq\}`.*?`|\(\d\.\d\)",  # equations' numbers
    re.MULTILINE,
)


@pytest.fixture(scope="module")
def edition(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    assert CliRunner().invoke(main, ["student", str(folder)]).exit_code == 0
    return folder


def cells_of(notebook):
    return nbformat.read(notebook, as_version=4).cells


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
def test_each_exercise_is_followed_by_a_cell_to_work_in(edition, chapter):
    exercises = directives(jupytext.read(chapter).cells, "exercise")
    assert len(exercises) >= 3
    nbformat.validate(nbformat.read(edition / f"{chapter.stem}.ipynb", as_version=4))
    cells = cells_of(edition / f"{chapter.stem}.ipynb")
    blank = [at for at, cell in enumerate(cells) if cell.cell_type == "code" and not cell.source]
    assert [words(cells[at - 1].source) for at in blank] == [
        words(f"Exercise {int(chapter.name[:2])}.{number}. {title}\n{text}")
        for number, (title, text) in enumerate(exercises, 1)
    ]


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_the_solutions_are_all_that_is_left_out(edition, chapter):
    book, student = jupytext.read(chapter).cells, cells_of(edition / f"{chapter.stem}.ipynb")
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
        if cell.source != NOTE and not cell.source.startswith("## References")
        for word in words(re.sub(r"^### Exercise \S+|^> \*\*Warning\*\*", "", cell.source))
    ]


def test_the_command_fills_gaps_and_never_overwrites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(main, ["student"]).exit_code == 0
    edited, deleted, *_ = sorted(Path("infantcore-student").glob("*.ipynb"))
    published = deleted.read_bytes()
    edited.write_text("my own work")
    deleted.unlink()
    again = CliRunner().invoke(main, ["student"])
    assert again.exit_code == 0
    assert again.output.count("Kept") == 1
    assert f"Kept {edited}" in again.output
    assert edited.read_text() == "my own work"
    assert deleted.read_bytes() == published
