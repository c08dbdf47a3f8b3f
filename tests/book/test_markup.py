"""References written for JupyterLab become checked ones on the site."""

import pytest
from bs4 import BeautifulSoup

from infantcore._book.markup import for_sphinx

BIBLIOGRAPHY = """
@misc{one, author = {Siler, W.}, title = {One}, year = {1979}}
@misc{two, author = {Vaupel, J. and Zhang, Z.}, title = {Two}, year = {2010}}
"""
FIGURE = """import matplotlib.pyplot as plt
plt.plot([1, 2])
plt.show()

# %% [markdown]
# (fig-line)=
# **Fig. 9.9** A line
# that rises."""


@pytest.mark.parametrize(
    ("written", "role"),
    [
        ("[Vaupel et al.\n(1979)](references.bib#v)", "{cite:t}`v`"),
        ("(see [Siler (1979)](references.bib#s))", "(see {cite:t}`s`)"),
        ("([Root, n.d.](references.bib#a-r))", "{cite:p}`a-r`"),
        ("([Root, 2020, chapter\nII](references.bib#r))", "{cite:p}`r{chapter II}`"),
        ("([A, 2016](references.bib#a);\n[B, 2009](references.bib#b))", "{cite:p}`a,b`"),
        ("[life\ntable](glossary.md#terms)", "{term}`life table <life table>`"),
        ('[strata](glossary.md#terms "stratum")', "{term}`strata <stratum>`"),
        ("([Fig. 5.1](#fig-a0-rules))", "({numref}`fig-a0-rules`)"),
        ("[Fig. 5.1](05_average_age.py#fig-a0-rules)", "{numref}`fig-a0-rules`"),
    ],
)
def test_a_link_becomes_its_role(written, role):
    assert for_sphinx(written) == role


def test_other_links_are_left_to_myst():
    prose = "[glossary](glossary.md), [chapter 2](02_laws.py), [below](#end), [x](https://x.org)"
    assert for_sphinx(prose) == prose


@pytest.mark.slow
def test_the_site_works_out_each_reference_and_refuses_a_broken_one(checkout):
    checkout.contents("line", "glossary", "references")
    checkout.write("book/references.bib", BIBLIOGRAPHY)
    checkout.write("book/references.md", "# References\n\n```{bibliography}\n```\n")
    checkout.write("book/glossary.md", "# Terms\n\n```{glossary}\nhazard\n: A rate.\n```\n")
    prose = (
        '[Fig. 9.9](#fig-line) shows [risks](glossary.md#terms "hazard"), says '
        "[X (1900)](references.bib#one) ([Y, 1900, page 3](references.bib#two))."
    )
    checkout.chapter("line", FIGURE, prose)
    build = checkout.build()
    assert build.returncode == 0, build.stdout + build.stderr
    page = BeautifulSoup(checkout.page("line"), "html.parser").article
    assert " ".join(page.figcaption.text.split()).rstrip("# ") == "Fig. 1 A line that rises."
    sentence = page.select("p")[-1]
    assert " ".join(sentence.text.split()) == (
        "Fig. 1 shows risks, says Siler (1979) (Vaupel and Zhang, 2010, page 3)."
    )
    targets = {link["href"].partition("#")[0] for link in sentence.select("a")}
    assert targets == {"", "glossary.html", "references.html"}

    for right, wrong in {"#fig-line": "#fig-gone", '"hazard"': '"peril"', "#two": "#three"}.items():
        prose = prose.replace(right, wrong)
    checkout.chapter("line", FIGURE, prose + " See [chapter 9](09_absent.py).")
    build = checkout.build()
    assert build.returncode == 1
    for name in ("fig-gone", "peril", "three", "09_absent"):
        assert name in build.stdout
