"""Checks of the book's headline findings, on the original data. docs/chapters.md has the rules."""

import pytest


@pytest.fixture
def sentence(request):
    """The words that this test checks, so that it can compare the numbers typed in them."""
    marks = request.node.iter_markers("finding")
    return " ".join(" ".join(mark.args[1].split()) for mark in marks)
