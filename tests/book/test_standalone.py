"""A notebook that leaves the book is plain Markdown, and links only to what is beside it."""

import pytest

from infantcore._book import BookError
from infantcore._book.notebooks import standalone_notebook

SOLVED = (
    ":::{exercise} Sum\n:label: sum\nAdd up.\n:::\n"
    "::::{solution} sum\n:class: dropdown\n```python\n6 * 7\n```\n::::\nThe end."
)


@pytest.fixture
def cells_from(tmp_path):
    def convert(prose, values=None, *, solutions=False, code="", **options):
        commented = "".join(f"# {line}\n" for line in prose.splitlines())
        chapter = tmp_path / "04_toy.py"
        chapter.write_text(f"# %% [markdown]\n# Title\n\n# %% [markdown]\n{commented}{code}")
        notebook = standalone_notebook(chapter, values or {}, solutions=solutions, **options)
        _, convert.note, convert.guard, *cells = [cell.source for cell in notebook.cells]
        return cells

    return convert


def test_a_solution_is_kept_as_code_or_left_out(cells_from):
    exercise = "### Exercise 4.1. Sum\n\nAdd up."
    assert cells_from(SOLVED, solutions=True) == [
        exercise,
        "",
        "#### Solution",
        "6 * 7",
        "The end.",
    ]
    assert cells_from(SOLVED, solutions=False) == [exercise, "", "The end."]


def test_a_starting_cell_takes_the_place_of_the_empty_one(cells_from):
    starter = '\n# %% tags=["starter"]\ntotal = ...\n'
    cells = cells_from(SOLVED.partition("::::")[0], code=starter)
    assert cells == ["### Exercise 4.1. Sum\n\nAdd up.", "total = ..."]


@pytest.mark.parametrize(
    "prose",
    [
        "````{solution} unclosed\n```python\n42\n```",
        "- ```{solution} indented\n  42\n  ```",
        "```{solution-start} gated\n```\n42\n```{solution-end}\n```",
    ],
)
def test_a_solution_that_would_leak_is_refused(cells_from, prose):
    with pytest.raises(BookError, match="toy.py has a solution"):
        cells_from(prose)


def test_labels_go_and_boxes_become_quotations(cells_from):
    prose = "(toy)=\n# Toy\n```{warning}\nOne.\n\nTwo.\n```"
    assert cells_from(prose) == ["# Toy", "> **Warning**\n>\n> One.\n>\n> Two."]


def test_only_labelled_equations_are_numbered_as_on_the_site(cells_from):
    (text,) = cells_from("$$\nx\n$$\n\n$$\ny\n$$ (second)\n\nBy {eq}`second`.")
    assert " ".join(text.split()) == (
        r"$$ \begin{equation*} x \end{equation*} $$ "
        r"$$ \begin{equation*} y \tag{4.1} \end{equation*} $$ By (4.1)."
    )


def test_only_links_that_lead_somewhere_are_kept(cells_from):
    prose = '[a](02_a.py) [b](03_b.py) [c](glossary.md#terms "d") [e](#fig-e) [f](https://f.org)'
    assert cells_from(prose, beside=["02_a.py"]) == ["[a](02_a.ipynb) b c e [f](https://f.org)"]


def test_code_is_not_taken_for_a_link(cells_from):
    prose = "```python\nlaws[0](age) + laws[1](table.age)\n```"
    assert cells_from(prose) == [prose]


def test_the_works_cited_are_listed_at_the_end(cells_from, tmp_path):
    (tmp_path / "references.bib").write_text(
        '@misc{cited, author = {Sch{\\"o}ley, J.}, title = {Humps}, year = {2020},'
        " howpublished = {At \\url{https://x.org/a-b}}}\n"
        "@misc{other, author = {Siler, W.}, title = {Risks}, year = {1979}}\n"
    )
    prose, references = cells_from("See [Name (2020)](references.bib#cited).")
    assert prose == "See Name (2020)."
    assert "Schöley" in references
    assert "At <https://x.org/a-b>" in references
    assert "Siler" not in references


def test_each_inline_number_is_written_as_it_was_at_that_place(cells_from):
    prose = "{eval}`x` then {eval}`x`, and {eval}`f(a,\nb)`."
    values = {"x": ["1", "2"], "f(a, b)": ["<b>_5_ $"]}
    assert cells_from(prose, values) == [r"1 then 2, and \<b>\_5\_ \$."]


@pytest.mark.parametrize(("stand_in", "words"), [(True, "stand-ins"), (False, "originals")])
def test_a_note_says_where_the_numbers_are_from(cells_from, stand_in, words):
    cells_from("Text.", stand_in=stand_in)
    assert "from the build" in cells_from.note
    assert words in cells_from.note


def test_without_the_package_the_first_cell_says_how_to_install_it(cells_from, monkeypatch):
    cells_from("Text.", repository="owner/name")
    exec(cells_from.guard)
    monkeypatch.setattr("importlib.util.find_spec", lambda name: None)
    with pytest.raises(ModuleNotFoundError, match="%pip install git.https://github.com/owner/name"):
        exec(cells_from.guard)
