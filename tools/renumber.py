"""Number the figures and exercises of every chapter, and correct each mention: ``make numbers``.

The numbers are written out in the pages because JupyterLab sees one file at a time. It also
ignores tags, so each cell that the site hides is marked to open collapsed.
"""

import re
import sys
from pathlib import Path

from infantcore._output import write_whole

_CAPTION = re.compile(r"(\((fig-[\w-]+)\)=\n# \*\*Fig\.)[^*]*(\*\*)")
_FIGURE_LINK = re.compile(r"(\[Fig\.)(\s+(?:# )?)?[^][]*(\]\((?:\w+\.py)?#(fig-[\w-]+)\))")
_EXERCISE = re.compile(r"(\{exercise\} (.+)\n)((?:# :\w+:.*\n)+)")
_NUMBER = re.compile(r"# :enumerator: ?(.*)\n")
_LISTED = re.compile(r"\*\*(\d+\.\d+)\*\* (.+?)(?: ✓)?(?:<br>|$)")
_HIDDEN = re.compile(r'^# %% (?!jupyter=)(.*"(?:hide-input|remove-input|remove-cell)".*)', re.M)
_MENTION = re.compile(r"\b[Ee]xercises?\s+(?:# )?\d+\.\d+(?:(?:[\s,#-]|and|or|to)+\d+\.\d+)*")


def renumbered(pages: dict[str, str]) -> dict[str, str]:
    """Take the text of each page by its file's name, and return it with the right numbers."""
    pages, moved = dict(pages), dict[str, str]()
    captions = list(_CAPTION.finditer("".join(pages.values())))
    # A figure outside the chapters keeps its number.
    figures = {found[2]: found[0].split()[-1].strip("*") for found in captions}
    if len(figures) < len(captions):
        raise ValueError("Two figures have the same label. Rename one.")
    for name in [name for name in pages if re.fullmatch(r"\d+_\w+\.py", name)]:
        chapter = int(name.partition("_")[0])
        labels = [found[2] for found in _CAPTION.finditer(pages[name])]
        figures |= {label: f"{chapter}.{n}" for n, label in enumerate(labels, 1)}
        moved |= _number_exercises(pages, name, chapter)
    return {name: _with_mentions(name, text, figures, moved) for name, text in pages.items()}


def _number_exercises(pages: dict[str, str], name: str, chapter: int) -> dict[str, str]:
    """Rewrite the chapter and its row of the teaching page. Return each old number's new one."""
    cell = re.search(rf"\]\({name}\) \|.*\| (\*\*.*) \|", pages["teaching.md"])
    listed = {title: number for number, title in _LISTED.findall(cell[1] if cell else "")}
    exercises, row, moved = list(_EXERCISE.finditer(pages[name])), [], {}
    kept = {listed.get(found[2]) for found in exercises}
    for n, found in enumerate(exercises, 1):
        head, title, options = found.groups()
        numbered = f"{head}{_NUMBER.sub('', options)}# :enumerator: {chapter}.{n}\n"
        pages[name] = pages[name].replace(found[0], numbered)
        label = "".join(re.findall(r":label: (.+)", options))
        checked = re.search(rf'practice\.check\(\s*"{label}"', pages[name])
        row.append(f"**{chapter}.{n}** {title}{' ✓' if checked else ''}")
        # A new title is known by its number, unless that was copied from a neighbour.
        written = "".join(_NUMBER.findall(options))
        if old := listed.get(title, None if written in kept else written):
            if old in moved:
                raise ValueError(f"Two exercises could be the former {old}. Drop one's number.")
            moved[old] = f"{chapter}.{n}"
    if cell:
        pages["teaching.md"] = pages["teaching.md"].replace(cell[1], "<br>".join(row))
    return moved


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
    paths = [path for kind in ("*.py", "*.md", "slides/*.md") for path in sorted(book.glob(kind))]
    before = {path.relative_to(book).as_posix(): path.read_text(encoding="utf-8") for path in paths}
    for name, text in renumbered(before).items():
        text = _HIDDEN.sub(r'# %% jupyter={"source_hidden": true} \1', text)
        if text != before[name]:
            write_whole(book / name, text.encode())
            print(f"Renumbered {book / name}")


if __name__ == "__main__":
    try:
        main(Path(__file__).parents[1] / "book")
    except (OSError, ValueError) as error:
        sys.exit(f"Error: {error}")
