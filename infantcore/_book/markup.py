"""Turn the pages' references, written as JupyterLab can show them, into Sphinx's checked ones.

JupyterLab sees one file at a time and no cell metadata. So citations, terms, captions and numbers
are written out in the source, and the site works them out afresh from their keys.
"""

import re
from collections.abc import Iterator

import jupytext
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

import infantcore

# A link within the book. Code such as laws[0](age) is not one.
LINK = re.compile(
    r"\[(?P<text>[^][]+)\]"
    r'\((?P<target>\w+\.(?:py|md|bib)(?:#[\w-]+)?|#[\w.-]+)(?:\s+"(?P<title>[^"]+)")?\)'
)
CITATION = re.compile(r"\[(?P<text>[^][]+)\]\(references\.bib#(?P<key>[\w-]+)\)")
# As in CommonMark, a fence is closed by one at least as long.
DIRECTIVE = re.compile(
    r"^(?P<fence>(?P<mark>[`:~])(?P=mark){2,}+) *"
    r"\{(?P<name>exercise|solution|admonition|note|warning)\}(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[\w-]+:[^\n]*\n)*)(?P<body>.*?)^(?P=fence)(?P=mark)* *$",
    re.DOTALL | re.MULTILINE,
)

_PYTHON = re.compile(r"^```python\n(.*?)\n```$", re.S | re.M)
_CAPTION = re.compile(r"\((?P<name>fig-[\w-]+)\)=\n\*\*Fig\. [\d.]+\*\* (?P<text>.+(?:\n.+)*)")
_ONE = r"\[[^][]+\]\(references\.bib#[\w-]+\)"
_IN_PARENTHESES = re.compile(rf"\({_ONE}(?:;\s+{_ONE})*\)")
_AFTER_YEAR = re.compile(r"(?:\d{4}|n\.d\.),\s+(.+)", re.S)
_ENUMERATOR = re.compile(r"^:enumerator: .*\n", re.M)
_GLOSSARY = re.compile(r"^```\{glossary\}.*?^```", re.S | re.M)


def read_chapter(text: str, fmt: str, run_solutions: bool = False) -> NotebookNode:
    """Read a chapter for the site. A caption's cell is emptied, so the others keep their place."""
    notebook: NotebookNode = jupytext.reads(text, fmt=fmt)
    above = None
    for cell in notebook.cells:
        if cell.cell_type == "code":
            _hide_in_turn(cell)
        elif above and above.cell_type == "code" and (caption := _CAPTION.fullmatch(cell.source)):
            figure = {"name": caption["name"], "caption": for_sphinx(caption["text"])}
            above.metadata.setdefault("mystnb", {})["figure"] = figure
            cell.source = ""
        else:
            cell.source = for_sphinx(cell.source)
        above = cell
    _link_methods(notebook)
    if run_solutions:
        notebook.cells = [part for cell in notebook.cells for part in _with_live_solutions(cell)]
    return notebook


def is_starter(cell: NotebookNode) -> bool:
    """Whether a student starts an exercise in this cell."""
    return "starter" in cell.metadata.get("tags", [])


def prose_and_code(text: str) -> Iterator[NotebookNode]:
    """Markdown as cells, with a code cell for each block of Python."""
    for position, part in enumerate(_PYTHON.split(text)):
        if part.strip():
            yield (new_code_cell if position % 2 else new_markdown_cell)(part.strip("\n"))


def _with_live_solutions(cell: NotebookNode) -> Iterator[NotebookNode]:
    """Give a solution's code cells of its own, so that it runs and shows its output."""
    done = 0
    for found in DIRECTIVE.finditer(cell.source if cell.cell_type == "markdown" else ""):
        if found["name"] == "solution":
            start = f"```{{solution-start}}{found['title']}\n{found['options']}```"
            yield new_markdown_cell(f"{cell.source[done : found.start()]}\n{start}")
            for part in prose_and_code(found["body"]):
                part.metadata["mystnb"] = {"image": {"alt": "The figure drawn by the code above."}}
                yield part
            yield new_markdown_cell("```{solution-end}\n```")
            done = found.end()
    yield new_markdown_cell(cell.source[done:]) if done else cell


def _link_methods(notebook: NotebookNode) -> None:
    """Under the cells that first call a method, link to its entry and to its source."""
    seen, new = {"datasets", "errors"}, []
    for cell in notebook.cells:
        if is_starter(cell):
            continue
        if cell.cell_type == "code":
            called = dict.fromkeys(re.findall(r"\bic\.(\w+)", cell.source))
            new += [name for name in called if name in dir(infantcore) and name not in seen]
            seen.update(new)
        elif new:
            links = ", ".join(map(_method_links, new))
            cell.source = f"```{{container}} methods\nIn the package: {links}\n```\n\n{cell.source}"
            new = []


def _method_links(name: str) -> str:
    page = getattr(infantcore, name).__module__.replace(".", "/")
    return f'{{py:obj}}`~infantcore.{name}` (<a href="../_modules/{page}.html#{name}">source</a>)'


def for_sphinx(prose: str) -> str:
    """Markdown with roles in place of the links to sources, terms and figures."""
    prose = _IN_PARENTHESES.sub(_parenthetical, prose)
    prose = CITATION.sub(r"{cite:t}`\g<key>`", prose)
    prose = LINK.sub(_role, prose)
    # JupyterLab's glossary is a definition list, where Sphinx's goes by indentation.
    prose = _GLOSSARY.sub(lambda glossary: glossary[0].replace("\n: ", "\n  "), prose)
    return _ENUMERATOR.sub("", prose)


def _parenthetical(group: re.Match[str]) -> str:
    keys = []
    for citation in CITATION.finditer(group[0]):
        place = _AFTER_YEAR.search(citation["text"])
        keys.append(f"{citation['key']}{{{_one_line(place[1])}}}" if place else citation["key"])
    return f"{{cite:p}}`{','.join(keys)}`"


def _role(link: re.Match[str]) -> str:
    if link["target"] == "glossary.md#terms":
        text = _one_line(link["text"])
        return f"{{term}}`{text} <{_one_line(link['title'] or text)}>`"
    if "#fig-" in link["target"]:
        return f"{{numref}}`{link['target'].partition('#')[2]}`"
    return link[0]


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _hide_in_turn(cell: NotebookNode) -> None:
    """MyST-NB puts off a ``remove-cell`` until the next visible cell, too late for the prose.

    Removing input and output looks the same, and is not put off. A starting cell is hidden too.
    """
    tags = cell.metadata.get("tags", [])
    if "remove-cell" in tags or is_starter(cell):
        cell.metadata["tags"] = sorted({*tags, "remove-input", "remove-output"} - {"remove-cell"})
