"""Fits that a release pickled open, and give the numbers that they gave then."""

import lzma
import pickle
import runpy
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

MAKER = runpy.run_path(str(Path(__file__).with_name("make_fixtures.py")))
STORED = pickle.loads(lzma.decompress(MAKER["STORE"].read_bytes()))


@pytest.mark.filterwarnings("ignore::infantcore.errors.IntervalStartWarning")
@pytest.mark.parametrize("name", STORED)
def test_a_stored_fit_gives_its_numbers(name):
    fresh, expected, used = STORED[name]
    for stored in fresh, used:  # One that has been used carries cached values too.
        fit = pickle.loads(stored)
        for question, answer in MAKER["answers"](fit).items():
            assert_allclose(answer, expected[question], rtol=1e-5, err_msg=question)
        assert "stand-in" in repr(fit)
