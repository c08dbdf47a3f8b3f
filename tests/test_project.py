"""The files that describe the project agree with each other, and the package imports lightly."""

import importlib
import re
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

import infantcore

ROOT = Path(__file__).parents[1]
HEAVY = {
    "arviz_stats",
    *("IPython", "arviz", "emcee", "jupyter_book", "lifelines", "matplotlib", "pooch", "rdata"),
    *("scipy.stats", "seaborn", "sphinx", "statsmodels"),
}


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


PROJECT = tomllib.loads(read("pyproject.toml"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
API = "\n".join(read(path) for path in sorted(ROOT.glob("book/api*.md")))


def test_the_conda_environment_asks_for_what_the_book_extra_does():
    *conda, from_pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    python, *listed = conda + from_pip["pip"]
    assert python.startswith(f"python{PROJECT['requires-python']}")
    expected = [*PROJECT["dependencies"], *EXTRAS["book"], "pip", "-e .[book]"]
    assert sorted(listed) == sorted(expected)


def test_every_requirement_is_pinned_within_its_range():
    pins = re.findall(r"^([\w-]+)==(\S+)", read("constraints.txt"), re.MULTILINE)
    for needed in map(Requirement, [*PROJECT["dependencies"], *EXTRAS["book"], *EXTRAS["dev"]]):
        if needed.name != PROJECT["name"]:
            versions = [version for name, version in pins if name == needed.name]
            assert versions, f"constraints.txt does not pin {needed.name}"
            assert all(version in needed.specifier for version in versions), needed


def test_the_citation_names_this_version():
    assert yaml.safe_load(read("CITATION.cff"))["version"] == PROJECT["version"]


@pytest.mark.parametrize("module", ["infantcore", "infantcore.cli"])
def test_importing_loads_no_heavy_library(python, module):
    loaded = set(python("-c", f"import sys, {module}; print(*sys.modules)").stdout.split())
    assert module in loaded
    assert not loaded & {*HEAVY, "numpy", "pandas"}


def test_the_methods_load_no_heavy_library_until_they_run(python):
    loaded = python(
        "-c", "import sys; from infantcore import *; print(*sys.modules)"
    ).stdout.split()
    assert "infantcore._core.hazard.fit_hazard" in loaded
    assert not set(loaded) & HEAVY


def test_the_api_page_covers_every_public_namespace():
    documented = set(re.findall(r"automodule:: (\S+)", API))
    public = {f"infantcore.{path.stem}" for path in (ROOT / "infantcore").glob("[a-z]*")}
    assert documented == {"infantcore"} | public - {"infantcore.cli", "infantcore.py"}
    assert all(importlib.import_module(name).__doc__ for name in documented)


def test_the_api_page_lists_every_public_name_once():
    public = "".join(re.findall(r"currentmodule:: infantcore\n[^`]*", API))
    listed = re.findall(r"auto(?:function|class):: (\w+)", public)
    assert sorted([*listed, "datasets", "errors"]) == sorted(infantcore.__all__)


def test_the_commit_hook_runs_the_pinned_ruff():
    hooks = yaml.safe_load(read(".pre-commit-config.yaml"))["repos"][0]["hooks"]
    pin = re.search(r"^ruff==\S+", read("constraints.txt"), re.MULTILINE)[0]
    assert [hook["additional_dependencies"] for hook in hooks] == [[pin], [pin]]
