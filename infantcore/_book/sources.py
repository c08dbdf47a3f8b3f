"""Find, read and hand out the book's sources, from a checkout or the installed wheel."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath

from infantcore._book import BookError
from infantcore._output import write_whole

PACKAGE = Path(__file__).resolve().parents[1]
BUNDLED = PACKAGE / "_book" / "bundled"
BIBLIOGRAPHY_PAGE = "book/references"
OUTLINES = "book/slides"

Sources = dict[str, bytes]
"""File contents by their relative path, with forward slashes."""


def book_root() -> Path:
    """The folder that holds ``_config.yml``, ``_toc.yml`` and ``book/``."""
    return BUNDLED if BUNDLED.is_dir() else PACKAGE.parent


def files_under(folder: Path) -> Iterator[Path]:
    """Every file in a tree, in a fixed order, less caches and editors' leftovers."""
    for path in sorted(folder.iterdir()):
        if path.name.startswith(".") or path.name == "__pycache__" or path.suffix == ".ipynb":
            continue
        if path.is_dir():
            yield from files_under(path)
        else:
            yield path


def read_folder(folder: Path) -> Sources:
    """The contents of the files in a tree."""
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files_under(folder)}


def read_sources(root: Path) -> Sources:
    """Everything that a build reads."""
    settings = {name: (root / name).read_bytes() for name in ("_config.yml", "_toc.yml")}
    return settings | {f"book/{name}": data for name, data in read_folder(root / "book").items()}


def write_missing(files: Sources, folder: Path) -> list[Path]:
    """Write the files that `folder` lacks. Return those it has with other contents."""
    differing = []
    for name, content in files.items():
        target = folder / name
        if not os.path.lexists(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            write_whole(target, content)
        elif not target.is_file() or target.read_bytes() != content:
            differing.append(target)
    return differing


def page_names(sources: Sources) -> list[str]:
    """The pages in the table of contents, such as ``book/index``."""
    import yaml
    from sphinx_external_toc.parsing import MalformedError, parse_toc_data

    try:
        return list(parse_toc_data(yaml.safe_load(sources["_toc.yml"])))
    except (yaml.YAMLError, MalformedError) as error:
        raise BookError(f"_toc.yml is malformed: {error}") from error


def keep_only(sources: Sources, wanted: Sequence[str]) -> Sources:
    """Empty every page but the wanted ones and the bibliography, which citations need.

    A deck goes too if it needs an emptied page.
    """
    pages = {PurePosixPath(page).name: page for page in page_names(sources)}
    names = {Path(name).stem for name in wanted}
    if unknown := names - set(pages):
        raise BookError(
            f"_toc.yml has no page {', '.join(sorted(unknown))}. Choose from {', '.join(pages)}."
        )
    kept = dict(sources)
    for name, page in pages.items():
        if name not in names and page != BIBLIOGRAPHY_PAGE:
            kept.pop(f"{page}.py", None)
            kept[f"{page}.md"] = f"# {name}\n\nLeft out of this build.\n".encode()
    for path, text in sources.items():
        if path.startswith(f"{OUTLINES}/"):
            needed = {Path(path).stem, *re.findall(r"(\w+)\.py#", text.decode(errors="replace"))}
            if needed & pages.keys() - names:
                del kept[path]
    return kept
