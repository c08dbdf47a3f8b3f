"""A chapter as a notebook in plain Markdown, which VS Code, Colab and Jupyter all render."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex import format_from_string  # type: ignore[import-untyped]

from infantcore._book import BookError
from infantcore._book.markup import CITATION, DIRECTIVE, LINK, is_starter, prose_and_code

NOTE = (
    "*The numbers in the text are from the build of the book that made this notebook, on {data}. "
    "They do not change when you run or edit the cells. Choose Run All to start.*"
)
_GUARD = """\
# Is the book's package installed?
import importlib.util

if importlib.util.find_spec("infantcore") is None:
    raise ModuleNotFoundError(
        "This notebook needs infantcore. Run this in a new cell, then restart and run all:\\n"
        "%pip install {source}"
    )"""
_OWN_COPY = "FOLDER\\nFor FOLDER, put the path of a copy of the book, which holds pyproject.toml."

_ANY_SOLUTION = re.compile(r"[`:~]{3} *\{solution")
_TARGET = re.compile(r"^\([\w-]+\)=\n", re.MULTILINE)
_EQUATION = re.compile(r"^\$\$\n(?P<tex>.*?)^\$\$(?: \((?P<label>[\w-]+)\))?$", re.S | re.M)
_EVAL = re.compile(r"\{eval\}`([^`]+)`")
_MATHS = re.compile(r"(\$\$?)[^$]+\1")
_ESCAPED_URL = re.compile(r"\\\\url (\S+[\w/])")
_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def standalone_notebook(
    chapter: Path,
    values: Mapping[str, Sequence[str]],
    *,
    solutions: bool,
    beside: Collection[str] = (),
    stand_in: bool = False,
    repository: str = "",
) -> NotebookNode:
    """The chapter, with the `values` that each inline expression took, in their order.

    It links only to the web and to the chapters `beside` it.
    """
    cells = jupytext.read(chapter, fmt="py:percent").cells
    number = re.match(r"0*(\d+)_", chapter.name)
    prefix = f"{number[1]}." if number else ""
    _write_numbers(_markdown(cells), values, prefix)
    cells = list(_without_directives(cells, prefix, solutions=solutions))
    whole = "\n".join(cell.source for cell in _markdown(cells))
    if not solutions and _ANY_SOLUTION.search(whole):
        raise BookError(
            f"{chapter} has a solution that cannot be left out. Write it as one {{solution}} "
            "block, not indented, that opens and closes in the same cell."
        )
    for cell in _markdown(cells):
        cell.source = LINK.sub(lambda link: _link_within_reach(link, beside), cell.source)
    source = f"git+https://github.com/{repository}" if repository else _OWN_COPY
    cells[1:1] = [
        new_markdown_cell(NOTE.format(data="simulated stand-ins" if stand_in else "the originals")),
        new_code_cell(_GUARD.format(source=source), metadata={"jupyter": {"source_hidden": True}}),
    ]
    if cited := sorted({citation["key"] for citation in CITATION.finditer(whole)}):
        cells.append(new_markdown_cell(_references(chapter.with_name("references.bib"), cited)))
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"  # random by default, which a second run would take for an edit
        if cell.metadata.get("jupyter", {}).get("source_hidden"):
            cell.metadata["cellView"] = "form"  # Colab's word for it
    # No Jupytext metadata, which could pair the notebook with the chapter that has the solutions.
    notebook: NotebookNode = new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
    return notebook


def _markdown(cells: list[NotebookNode]) -> list[NotebookNode]:
    return [cell for cell in cells if cell.cell_type == "markdown"]


def _write_numbers(
    prose: list[NotebookNode], values: Mapping[str, Sequence[str]], prefix: str
) -> None:
    """Fill in the inline results, and number the equations as the site does."""
    pending = {expression: list(taken) for expression, taken in values.items()}
    whole = "\n".join(cell.source for cell in prose)
    labels = [equation["label"] for equation in _EQUATION.finditer(whole) if equation["label"]]
    numbers = {label: f"{prefix}{count}" for count, label in enumerate(labels, 1)}

    def value(role: re.Match[str]) -> str:
        taken = pending.get(" ".join(role[1].split()))  # none, if the role is only being quoted
        return re.sub(r"[\\`*_$<[]", r"\\\g<0>", taken.pop(0)) if taken else role[0]

    def tagged(equation: re.Match[str]) -> str:
        tag = f"\\tag{{{numbers[equation['label']]}}}\n" if equation["label"] else ""
        # Without the star, MyST would add a number of its own.
        return f"$$\n\\begin{{equation*}}\n{equation['tex']}{tag}\\end{{equation*}}\n$$"

    for cell in prose:
        cell.source = _EVAL.sub(value, _EQUATION.sub(tagged, _TARGET.sub("", cell.source)))
        for label, number in numbers.items():
            cell.source = cell.source.replace(f"{{eq}}`{label}`", f"({number})")


def _without_directives(
    cells: list[NotebookNode], prefix: str, *, solutions: bool
) -> Iterator[NotebookNode]:
    exercises = 0
    for cell, below in zip(cells, [*cells[1:], None], strict=True):
        if cell.cell_type != "markdown":
            yield cell
            continue
        done = 0
        for directive in DIRECTIVE.finditer(cell.source):
            yield from _prose(cell.source[done : directive.start()])
            done = directive.end()
            name, title, body = (directive[part].strip() for part in ("name", "title", "body"))
            if name == "exercise":
                exercises += 1
                yield from _prose(f"### Exercise {prefix}{exercises}. {title}\n\n{body}")
                if cell.source[done:].strip() or not (below and is_starter(below)):
                    yield new_code_cell()
            elif name != "solution":
                yield from _prose(_quotation(f"**{title or name.capitalize()}**\n\n{body}"))
            elif solutions:
                folded = {"jp-MarkdownHeadingCollapsed": True}
                yield new_markdown_cell("#### Solution", metadata=folded)
                yield from prose_and_code(body)
        yield from _prose(cell.source[done:])


def _prose(text: str) -> Iterator[NotebookNode]:
    if text.strip():
        yield new_markdown_cell(text.strip("\n"))


def _quotation(text: str) -> str:
    """Each formula goes on one line, or Jupyter would typeset the marks of quotation in it."""
    text = _MATHS.sub(lambda maths: " ".join(maths[0].split()), text)
    return "\n".join(f"> {line}".rstrip() for line in text.splitlines())


def _link_within_reach(link: re.Match[str], beside: Collection[str]) -> str:
    if link["target"] in beside:
        return f"[{link['text']}]({Path(link['target']).with_suffix('.ipynb')})"
    titled = re.match(r"(?!Fig\.|Chapter)[A-Z]", link["text"])  # as a page or a section is
    is_term = link["target"].startswith(("glossary.md", "references.bib"))
    return f"*{link['text']}*" if titled and not is_term else link["text"]


def _references(bibliography: Path, keys: list[str]) -> str:
    listed = format_from_string(
        bibliography.read_text(encoding="utf-8"), "plain", citations=keys, output_backend="markdown"
    )
    # Pybtex knows no \url command, and escapes it with the address.
    listed = _ESCAPED_URL.sub(lambda url: "<{}>".format(url[1].replace("\\", "")), listed)
    return "## References\n\n" + re.sub(r"^\[\d+\]", "-", listed, flags=re.MULTILINE).strip()
