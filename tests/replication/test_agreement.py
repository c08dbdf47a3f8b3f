"""The rule by which a number agrees."""

import math

import pytest

from infantcore.replication._agreement import accepted_range, gap, grade


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        (("328", "282", "385", ""), (281.5, 385.5)),
        (("1.3e-4", "9.2e-5", "1.8e-4", ""), (9.15e-5, 1.85e-4)),
        (("1.4e+1", "1.4e+1", "1.5e+1", ""), (13.5, 15.5)),
        (("-8.8", "-50.60", "32.7", ""), (-50.605, 32.75)),
        (("0.69", "", "", "0.005"), (0.685, 0.695)),
        (("43", "", "", "0"), (43, 43)),
    ],
)
def test_the_range_follows_the_printed_digits(numbers, expected):
    assert accepted_range(*numbers) == expected


@pytest.mark.parametrize(("computed", "expected"), [(10, 0), (8, -1), (14, 1), (12, 0.5), (4, -3)])
def test_the_gap_is_one_at_either_end_of_a_lopsided_range(computed, expected):
    assert gap(computed, 10, 8, 14) == expected


def test_a_count_is_exact_or_infinitely_far():
    assert [gap(count, 43, 43, 43) for count in (42, 43, 44)] == [-math.inf, 0, math.inf]


@pytest.mark.parametrize(
    ("printed", "inside", "outside"),
    [
        ("0.6", [0.5, 0.7], [0.499, 0.701]),
        ("0.60", [0.59, 0.61], [0.589, 0.611]),
        ("11.00", [10.99, 11.01], [10.98, 11.1]),
        ("320", [319, 321], [317.06, 321.01]),
        ("4.0e-5", [3.9e-5, 4.1e-5], [3.89e-5, 4.11e-5]),
        ("1.4e+1", [13, 15], [12.9, 15.1]),
        ("-9.0e-3", [-9.1e-3, -8.9e-3], [-9.11e-3, 9.0e-3]),
        ("0.04", [0.03, 0.05], [0.446]),
    ],
)
def test_reproduced_means_within_one_unit_of_the_last_printed_digit(printed, inside, outside):
    assert {grade(value, printed, agrees=True) for value in inside} == {"reproduced"}
    assert {grade(value, printed, agrees=True) for value in outside} == {"consistent"}


def test_a_count_is_reproduced_only_exactly():
    grades = [grade(count, "2852", agrees=True, count=True) for count in (2851.0, 2852.0, 2853.0)]
    assert grades == ["consistent", "reproduced", "consistent"]


@pytest.mark.parametrize("computed", [44.0, math.nan, math.inf])
def test_a_number_that_does_not_agree_differs_however_near(computed):
    assert grade(computed, "43", agrees=False) == "differs"
