"""Imports inside the package run one way, as docs/architecture.md says."""

import ast
from pathlib import Path

import pytest

import infantcore

PACKAGE = Path(infantcore.__file__).parent
BASE = {"_inputs", "_types", "errors"}
FORMULAS = BASE | {"formulas", "numerics", "laws", "life_tables"}
TOPICS = {"hazard", "selection", "birth_hump", "average_age", "log_cube", "graduation"}
TOPICS |= {"under_five", "surveys"}
CORE = FORMULAS | TOPICS | {"results", "comparison"}
DATA = {"_files", "datasets", "nchs"}
PRESENTATION = {"_report", "plots", "replication"}
BELOW_COMMANDS = CORE | PRESENTATION | {"_files", "datasets", "_output"}
ALLOWED = {
    **dict.fromkeys(BASE | {"_old_paths", "_output"}, BASE),
    **dict.fromkeys(FORMULAS - BASE, FORMULAS),
    "numerics": BASE,
    "formulas": BASE | {"numerics"},
    # A topic needs no other topic, so a chapter's methods can be read alone.
    **dict.fromkeys(TOPICS | {"results"}, FORMULAS | {"results"}),
    "comparison": FORMULAS | {"results", "graduation"},
    **dict.fromkeys(DATA, FORMULAS - {"numerics"} | {"_output"}),
    **dict.fromkeys(PRESENTATION | {"_book"}, BELOW_COMMANDS),
    "practice": {"_book"},
    "cli": BELOW_COMMANDS | {"_book", "nchs"},
    "__main__": {"cli"},
}


def part_of(module):
    return module.removeprefix("infantcore.").removeprefix("_core.").split(".")[0]


FILES = {
    path: part_of(".".join(path.relative_to(PACKAGE).with_suffix("").parts))
    for path in PACKAGE.rglob("*.py")
}


def nodes(part):
    for path in FILES:
        if FILES[path] == part:
            yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def imports(part):
    for node in nodes(part):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module == "infantcore":
            for alias in node.names:
                public = getattr(infantcore, alias.name, None)
                yield getattr(public, "__module__", f"infantcore.{alias.name}")
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def test_every_part_has_a_layer():
    assert set(FILES.values()) - {"__init__"} == set(ALLOWED)


@pytest.mark.parametrize("part", sorted(ALLOWED))
def test_imports_run_one_way(part):
    inside = {part_of(name) for name in imports(part) if name.startswith("infantcore.")}
    assert inside <= {part, *ALLOWED[part]}


@pytest.mark.parametrize("part", sorted(CORE))
def test_the_core_reads_no_file_and_neither_draws_nor_prints(part):
    libraries = {name.split(".")[0] for name in imports(part)}
    assert not libraries & {"matplotlib", "seaborn", "click", "pathlib", "os", "json", "importlib"}
    assert not {node.id for node in nodes(part) if isinstance(node, ast.Name)} & {"print", "open"}
