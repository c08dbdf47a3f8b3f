"""A book that knows its repository links to Binder, to Colab and to a report of an error."""

import shutil
import subprocess

import pytest
from bs4 import BeautifulSoup

from infantcore._book.build import repository


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
@pytest.mark.parametrize(
    ("origin", "expected"),
    [
        ("https://github.com/owner/a.book.git", "owner/a.book"),
        ("https://name:secret@github.com/owner/book/", "owner/book"),
        ("git@github.com:owner/book.git", "owner/book"),
        ("https://notgithub.com/owner/book", ""),
        ("../book", ""),
    ],
)
def test_the_repository_is_the_clones_origin(tmp_path, origin, expected):
    for arguments in ["init", "--quiet"], ["remote", "add", "origin", origin]:
        subprocess.run(["git", *arguments], cwd=tmp_path, check=True)
    assert repository(tmp_path) == expected


@pytest.mark.slow
def test_the_links_come_with_the_repository(checkout):
    checkout.contents("01_toy")
    checkout.chapter("01_toy", "pass")

    def links(**environment):
        build = checkout.build(**environment)
        assert build.returncode == 0, build.stdout + build.stderr
        page = BeautifulSoup(checkout.page("01_toy"), "html.parser")
        return {link.text: link["href"] for link in page.select(".editions a")}

    assert list(links()) == ["Notebook"]
    assert links(GITHUB_REPOSITORY="own/er") == {
        "Notebook": "../_sources/book/01_toy.ipynb",
        "Binder": "https://mybinder.org/v2/gh/own/er/HEAD?labpath=book/01_toy.py",
        "Colab": "https://colab.research.google.com/github/own/er/blob/notebooks/01_toy.ipynb",
        "Report an error": "https://github.com/own/er/issues/new?title=Error%20in%2001_toy",
    }
