import random

import numpy as np
import pandas as pd
import pytest

from infantcore._files.numbers import is_count, readings
from infantcore.errors import TableError


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["12", "0"], [[12, 0]]),
        (["1,204", "12"], [[1204, 12], [1.204, 12]]),
        (["1.204", "12"], [[1204, 12], [1.204, 12]]),
        (["1,204", "12.5"], [[1204, 12.5]]),
        (["1,204", "0,500"], [[1.204, 0.5]]),
        (["1.204,5", "1\u202f204", "1’204"], [[1204.5, 1204, 1204]]),
        (["1,20,400", "1.2e+03"], [[120400, 1200]]),
        (["12 (Unreliable)", "12 [u]", "12*", "12²", "12 p", "-3"], [[12, 12, 12, 12, 12, -3]]),
    ],
)
def test_readings(cells, expected):
    assert [reading.values.tolist() for reading in readings(cells)] == expected


@pytest.mark.parametrize("mark", ["Suppressed", "<10", "X", "..", "…", "*", "[c]", ":", "n/a"])
def test_a_withheld_count_is_not_zero(mark):
    (reading,) = readings([[mark, "3"], ["", "–"]])
    np.testing.assert_array_equal(reading.values, [[np.nan, 3], [np.nan, np.nan]])
    assert reading.dash.tolist() == [[False, False], [False, True]]
    assert is_count(mark)


@pytest.mark.parametrize("text", ["twelve", "1 2", "1,2,3", "inf", "12%", "1-4", "1e999", "#REF!"])
def test_other_text_is_refused_with_its_line(text):
    with pytest.raises(TableError, match="on line 8 is not a number"):
        readings(pd.Series(["1", text], index=[7, 8]))


def test_the_decimal_mark():
    (reading,) = readings(["1,204"], decimal=",")
    assert "comma marks decimals: '1,204' is 1.204" in reading.sentence
    with pytest.raises(TableError, match="mix two ways"):
        readings(["1,5", "2.5"])
    with pytest.raises(TableError, match="--decimal"):
        readings(["1,5"], decimal=".")


def test_the_true_reading_is_always_offered():
    rng = random.Random(3)
    for _ in range(300):
        point, group = rng.choice([".,", ",.", ", ", ",\xa0", ".'", (".", ""), (",", "")])
        places = rng.randint(0, 4)
        numbers = [round(10 ** rng.uniform(-1, 7), places) for _ in range(rng.randint(1, 5))]
        cells = [f"{n:,.{places}f}".translate({44: group, 46: point}) for n in numbers]
        assert numbers in [reading.values.tolist() for reading in readings(cells)], cells
        assert [reading.values.tolist() for reading in readings(cells, point)] == [numbers]
