"""Exercises that check themselves, and questions that are answered on the page."""

from infantcore.practice._ask import ask
from infantcore.practice._check import check

__all__ = ["ask", "check"]
