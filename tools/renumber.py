"""Number the figures and exercises of every chapter, and correct each mention: ``make numbers``.

The numbers are written out in the pages because JupyterLab sees one file at a time.
"""

import re
import sys
from pathlib import Path

from infantcore._output import write_whole

_CAPTION = re.compile(r"(\((fig-[\w-]+)\)=\n# \*\*Fig\.)[^*]*(\*\*)")
_FIGURE_LINK = re.compile(r"(\[Fig\.)(\s+(?:# )?)?[^][]*(\]\((?:\w+\.py)?#(fig-[\w-]+)\))")
_EXERCISE = re.compile(r"(\{exercise\} (.+)\n# :label: .+\n)(?:# :enumerator: ?(.*)\n)?")
_LISTED = re.compile(r"\*\*(\d+\.\d+)\*\* (.+?)(?=<br>| \|)")
_MENTION = re.compile(r"\b(?:[Ee]xercises?|discuss)\s(?:# )?\d+\.\d+(?:(?:,| and)\s\d+\.\d+)*")


def renumbered(pages: dict[str, str]) -> dict[str, str]:
    """Take the text of each page by its file's name, and return it with the right numbers."""
    pages, moved = dict(pages), {}
    # A figure outside the chapters keeps its number.
    figures = {
        m[2]: m[0].split()[-1].strip("*") for m in _CAPTION.finditer("".join(pages.values()))
    }
    listed = {title: number for number, title in _LISTED.findall(pages["teaching.md"])}
    for name in [name for name in pages if re.fullmatch(r"\d+_\w+\.py", name)]:
        chapter = int(name.partition("_")[0])
        labels = [found[2] for found in _CAPTION.finditer(pages[name])]
        figures |= {label: f"{chapter}.{n}" for n, label in enumerate(labels, 1)}
        text, row = pages[name], []
        for n, found in enumerate(_EXERCISE.finditer(text), 1):
            head, title, written = found.groups()
            text = text.replace(found[0], f"{head}# :enumerator: {chapter}.{n}\n")
            row.append(f"**{chapter}.{n}** {title}")
            if title in listed:
                moved[listed[title]] = f"{chapter}.{n}"
            else:  # New or retitled. A number copied from a neighbour stays the neighbour's.
                moved.setdefault(written, f"{chapter}.{n}")
        pages[name] = text
        cell = re.search(rf"\]\({name}\) \|.*\| (\*\*.*) \|", pages["teaching.md"])
        if cell:
            pages["teaching.md"] = pages["teaching.md"].replace(cell[1], "<br>".join(row))
    return {name: _with_mentions(name, text, figures, moved) for name, text in pages.items()}


def _with_mentions(name: str, text: str, figures: dict[str, str], moved: dict[str, str]) -> str:
    def exercises(mention: re.Match[str]) -> str:
        return re.sub(r"\d+\.\d+", lambda number: moved[number[0]], mention[0])

    text = _CAPTION.sub(lambda m: f"{m[1]} {figures[m[2]]}{m[3]}", text)
    try:
        text = _FIGURE_LINK.sub(lambda m: f"{m[1]}{m[2] or ' '}{figures[m[4]]}{m[3]}", text)
        return _MENTION.sub(exercises, text)
    except KeyError as missing:
        raise ValueError(f"{name} mentions {missing}, which no chapter has. Reword it.") from None


def main(book: Path) -> None:
    paths = [path for path in sorted(book.iterdir()) if path.suffix in (".py", ".md")]
    before = {path.name: path.read_text(encoding="utf-8") for path in paths}
    for name, text in renumbered(before).items():
        if text != before[name]:
            write_whole(book / name, text.encode())
            print(f"Renumbered {book / name}")


if __name__ == "__main__":
    try:
        main(Path(__file__).parents[1] / "book")
    except (OSError, ValueError) as error:
        sys.exit(f"Error: {error}")
