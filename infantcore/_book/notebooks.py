"""A chapter as a notebook that reads well on its own, with or without JupyterLab's MyST."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from pybtex import format_from_string  # type: ignore[import-untyped]

from infantcore._book import BookError
from infantcore._book.markup import CITATION, LINK

NOTE = (
    "*This notebook needs `infantcore` with its `book` extra. Choose Run All Cells to start, and "
    "again after a change: a number in the text is computed only when its own cell runs. The "
    "numbers appear in JupyterLab, through the extra's `jupyterlab-myst` extension. Other editors "
    "show `{eval}` and an expression, which you can run in a cell to get the number.*"
)

# As in CommonMark, a fence is closed by one at least as long.
_DIRECTIVE = re.compile(
    r"^(?P<fence>(?P<mark>[`:~])(?P=mark){2,}+) *"
    r"\{(?P<name>exercise|solution|admonition|note|warning)\}(?P<title>[^\n]*)\n"
    r"(?::[\w-]+:[^\n]*\n)*(?P<body>.*?)^(?P=fence)(?P=mark)* *$",
    re.DOTALL | re.MULTILINE,
)
_ANY_SOLUTION = re.compile(r"[`:~]{3} *\{solution")
_TARGET = re.compile(r"^\([\w-]+\)=\n", re.MULTILINE)
_EQUATION = re.compile(r"^\$\$\n(?P<tex>.*?)^\$\$(?: \((?P<label>[\w-]+)\))?$", re.S | re.M)
_ESCAPED_URL = re.compile(r"\\\\url (\S+[\w/])")
_KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}


def standalone_notebook(
    chapter: Path, *, solutions: bool, beside: Collection[str] = ()
) -> NotebookNode:
    """The chapter in plain Markdown. It links only to the web and to the chapters `beside` it.

    Without `solutions`, each exercise is followed by an empty cell.
    """
    cells = jupytext.read(chapter, fmt="py:percent").cells
    number = re.match(r"0*(\d+)_", chapter.name)
    prefix = f"{number[1]}." if number else ""
    cells = list(_without_directives(cells, prefix, solutions=solutions))
    prose = [cell for cell in cells if cell.cell_type == "markdown"]
    whole = "\n".join(cell.source for cell in prose)
    if _ANY_SOLUTION.search(whole):
        raise BookError(
            f"{chapter} has a solution that cannot be left out. Write it as one {{solution}} "
            "block, not indented, that opens and closes in the same cell."
        )
    labels = [equation["label"] for equation in _EQUATION.finditer(whole) if equation["label"]]
    equations = {label: f"{prefix}{count}" for count, label in enumerate(labels, 1)}
    for cell in prose:
        text = _number_equations(_TARGET.sub("", cell.source), equations)
        cell.source = LINK.sub(lambda link: _link_within_reach(link, beside), text)
    if "{eval}" in whole:
        cells.insert(1, new_markdown_cell(NOTE))
    if cited := sorted({citation["key"] for citation in CITATION.finditer(whole)}):
        cells.append(new_markdown_cell(_references(chapter.with_name("references.bib"), cited)))
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"  # random by default, which a second run would take for an edit
    # No Jupytext metadata, which could pair the notebook with the chapter that has the solutions.
    notebook: NotebookNode = new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
    return notebook


def _without_directives(
    cells: list[NotebookNode], prefix: str, *, solutions: bool
) -> Iterator[NotebookNode]:
    exercises = 0
    for cell in cells:
        if cell.cell_type != "markdown":
            yield cell
            continue
        done = 0
        for directive in _DIRECTIVE.finditer(cell.source):
            yield from _prose(cell.source[done : directive.start()])
            done = directive.end()
            name, title, body = (directive[part].strip() for part in ("name", "title", "body"))
            if name == "exercise":
                exercises += 1
                yield from _prose(f"### Exercise {prefix}{exercises}. {title}\n\n{body}")
                if not solutions:
                    yield new_code_cell()
            elif name != "solution":
                box = f"**{title or name.capitalize()}**\n\n{body}"
                yield from _prose("\n".join(f"> {line}".rstrip() for line in box.splitlines()))
            elif solutions:
                folded = {"jp-MarkdownHeadingCollapsed": True}
                yield new_markdown_cell("#### Solution", metadata=folded)
                yield from _prose(body)
        yield from _prose(cell.source[done:])


def _prose(text: str) -> Iterator[NotebookNode]:
    if text.strip():
        yield new_markdown_cell(text.strip("\n"))


def _number_equations(text: str, numbers: dict[str, str]) -> str:
    def tagged(equation: re.Match[str]) -> str:
        tag = f"\\tag{{{numbers[equation['label']]}}}\n" if equation["label"] else ""
        # Without the star, MyST would add a number of its own.
        return f"$$\n\\begin{{equation*}}\n{equation['tex']}{tag}\\end{{equation*}}\n$$"

    text = _EQUATION.sub(tagged, text)
    for label, number in numbers.items():
        text = text.replace(f"{{eq}}`{label}`", f"({number})")
    return text


def _link_within_reach(link: re.Match[str], beside: Collection[str]) -> str:
    if link["target"] in beside:
        return f"[{link['text']}]({Path(link['target']).with_suffix('.ipynb')})"
    return link["text"]


def _references(bibliography: Path, keys: list[str]) -> str:
    listed = format_from_string(
        bibliography.read_text(encoding="utf-8"), "plain", citations=keys, output_backend="markdown"
    )
    # Pybtex knows no \url command, and escapes it with the address.
    listed = _ESCAPED_URL.sub(lambda url: "<{}>".format(url[1].replace("\\", "")), listed)
    return "## References\n\n" + re.sub(r"^\[\d+\]", "-", listed, flags=re.MULTILINE).strip()
