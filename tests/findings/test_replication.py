"""What the README and the closing page say of the replication record."""

import re

import pytest

from infantcore import replication

NOT_FINDINGS = [
    ("README.md", "Replication."),
    ("book/08_closing.md", "The replication record grades each one."),
    ("book/08_closing.md", "The findings below go beyond the papers."),
]


@pytest.fixture(scope="module")
def record():
    """The saved record, which tests/replication/test_record.py checks against a fresh run."""
    return replication.record()


def typed(sentence):
    return [int(number) for number in re.findall(r"\d+", sentence)]


def graded(record):
    return record["grade"].value_counts()[["reproduced", "consistent", "differs"]].tolist()


def reproduced_with_a_setting(record):
    return len(record.query("grade == 'reproduced' and setting != ''"))


@pytest.mark.finding(
    "README.md",
    """Of 856 numbers printed in the papers, 696 are reproduced to within one in the last digit, 108
    of them only with a setting that the paper does not state. Another 132 are only consistent with
    an interval or a tolerance, and 28 differ, 26 of them in one table that repeats another.""",
)
def test_the_readme_quotes_the_grades(record, sentence):
    reproduced, consistent, differ = graded(record)
    tables = record.query("paper == 'selection'").groupby("section")
    repeat = tables.get_group("Table 4")
    assert list(repeat["printed"]) == list(tables.get_group("Table 2")["printed"])
    assert typed(sentence) == [
        *(len(record), reproduced, reproduced_with_a_setting(record), consistent, differ),
        (repeat["grade"] == "differs").sum(),
    ]


@pytest.mark.finding(
    "book/08_closing.md",
    """Of the 856 printed numbers that we recomputed, 696 are reproduced (108 only with a setting
    that the paper does not state), 132 are only consistent with ours, and 28 differ.""",
)
def test_the_closing_page_quotes_the_grades(record, sentence):
    reproduced, consistent, differ = graded(record)
    expected = [len(record), reproduced, reproduced_with_a_setting(record), consistent, differ]
    assert typed(sentence) == expected


def test_most_consistent_numbers_are_in_tables_that_rest_on_random_draws(record):
    """The replication page says so."""
    ids = record.loc[record["grade"] == "consistent", "id"]
    drawn = ids.str.match(r"family/table[3-7]|a0/table4|underfive/|fetoinfant/")
    assert (drawn & (record.loc[ids.index, "setting"] == "")).mean() > 0.5
