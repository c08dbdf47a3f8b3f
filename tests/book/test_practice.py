"""Checks tell right from wrong without giving the answer away, and questions explain themselves."""

import functools
import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from infantcore import practice

BOOK = Path(__file__).parents[2] / "book"
CHECKS = [
    pytest.param(chapter.name, label, float(within or 0.01), id=label)
    for chapter in sorted(BOOK.glob("*.py"))
    for label, within in re.findall(
        r'^practice\.check\("([\w-]+)".*?(?:within=([\d.e-]+))?\)$',
        chapter.read_text("utf-8"),
        re.M,
    )
]
TOYS = '''
def pair():
    """Think
    of <b>two</b>."""
    return [0.123, 4.0]

def zero():
    return 0

def name():
    return "Sum"
'''


@pytest.fixture
def toys(tmp_path, monkeypatch):
    """A lecturer's own answers, beside the notebook."""
    monkeypatch.chdir(tmp_path)
    Path("_answers").mkdir()
    Path("_answers", "toys.py").write_text(TOYS)


@pytest.mark.slow
@pytest.mark.parametrize(("chapter", "label", "within"), CHECKS)
def test_each_check_takes_a_right_answer_and_no_wrong_one(chapter, label, within, monkeypatch):
    """The whole-book tests show that each printed solution is right too, on both kinds of data."""
    solve = functools.cache(runpy.run_path(BOOK / "_answers" / chapter)[label.replace("-", "_")])
    monkeypatch.setattr("infantcore.practice._check._solver", lambda label: solve)
    right = solve()
    if isinstance(right, str):
        wrong = [right[:-1], 1]
    else:
        right = np.ravel(right)
        wrong = [right + off * np.maximum(abs(right) / 4, 1e-6) for off in np.eye(right.size)]
    assert practice.check(label, right, within=within)
    for answer in wrong:
        verdict = practice.check(label, answer, within=within)
        assert not verdict
        assert len(verdict.hint.split()) > 5


def test_every_check_is_tried():
    text = "".join(chapter.read_text("utf-8") for chapter in BOOK.glob("*.py"))
    assert len(CHECKS) == text.count('tags=["starter"]') > 0


@pytest.mark.parametrize(
    "answer",
    [
        [0.123, 4],
        (0.1235, 3.99),
        pd.Series([0.123, 4]),
        {"a": 0.123, "b": 4},
        np.array([[0.123, 4]]),
        [0.123, pd.Series([4])],
    ],
)
def test_numbers_may_come_in_any_container(toys, answer):
    assert repr(practice.check("pair", answer)) == "Right."


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (..., "Not answered"),
        ([0.123, ...], "Not answered"),
        (0.123, "a list of 2 numbers"),
        (["0.123", "4"], "a list of 2 numbers"),
        ([0.123, None], "a list of 2 numbers"),
        ([[1, 2], 3], "a list of 2 numbers"),
        ([0.123, np.nan], "number 2"),
        ([0.123, 10**400], "a list of 2 numbers"),
        ([True, True], "Not yet."),
        ([0.12, 4], "Keep more digits"),
        ([0.13, 4], "number 1"),
        ([-0.123, 4], "sign"),
        ([12.3, 400], "percentage"),
        ([123, 4], "per 1,000"),
        ([0.123, 4 / 365], "days and years"),
        ([4, 0.123], "Not yet."),
    ],
)
def test_a_wrong_answer_gets_its_cause_and_the_hint_but_not_the_value(toys, answer, words):
    verdict = practice.check("pair", answer)
    assert not verdict
    assert words in verdict.message
    shown = BeautifulSoup(verdict._repr_html_(), "html.parser")
    assert shown.details.text == "HintThink of <b>two</b>."
    assert "123" not in f"{verdict!r}{shown}"


def test_zero_allows_for_rounding_and_has_no_unit(toys):
    assert practice.check("zero", 1e-10)
    assert practice.check("zero", 1e-5).message == "Not yet."


def test_a_name_may_have_any_case(toys):
    verdicts = [bool(practice.check("name", answer)) for answer in (" sum ", "product", 1)]
    assert verdicts == [True, False, False]


def test_an_unknown_label_is_refused():
    with pytest.raises(ValueError, match="No exercise 'absent'"):
        practice.check("absent", 1)


def asked(monkeypatch, *arguments):
    shown = {}
    monkeypatch.setattr("infantcore.practice._ask.display", lambda data, raw: shown.update(data))
    practice.ask(*arguments)
    return BeautifulSoup(shown["text/html"], "html.parser")


def test_each_choice_keeps_its_reason_and_text_stays_text(monkeypatch):
    html = asked(monkeypatch, "q", "Is a < b?", {"<i>Yes": "a<b>", "No": "It is."})
    assert html.legend.text == "Is a < b?"
    reasons = {label.text: label.find_next_sibling().text for label in html.select("label")}
    assert reasons == {"<i>Yes": "Right. a<b>", "No": "No. It is."}


def test_the_right_choice_has_no_fixed_place(monkeypatch):
    choices = dict.fromkeys("abc", "Because.")
    firsts = {asked(monkeypatch, f"q{n}", "Which?", choices).label.text for n in range(20)}
    assert firsts == set(choices)


@pytest.mark.parametrize("choices", [{"Only": "One."}, {"Yes": "So.", "No": ""}])
def test_a_question_needs_two_choices_and_every_reason(choices):
    with pytest.raises(ValueError, match="a reason for each"):
        practice.ask("q", "Well?", choices)
