"""Compare a student's answer with one computed from the data in use."""

import inspect
import runpy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape
from pathlib import Path

import numpy as np

from infantcore._book.sources import book_root

_UNITS = {
    100: "a share and a percentage",
    1000: "per birth and per 1,000",
    100_000: "per person and per 100,000",
    365.25: "days and years",
}


@dataclass(frozen=True)
class Verdict:
    """What `check` found. It is true if the answer is right."""

    right: bool
    message: str
    hint: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return self.message if self.right else f"{self.message} Hint: {self.hint}"

    def _repr_html_(self) -> str:
        label = '<summary style="cursor:pointer;list-style:revert">Hint</summary>'
        hint = f"<details>{label}{escape(self.hint)}</details>"
        style = f"border-left:4px solid {'#009E73' if self else '#D55E00'};padding-left:.7em"
        text = escape(self.message) + ("" if self else hint)
        return f'<div class="verdict" style="{style}">{text}</div>'


def check(label: str, answer: object, *, within: float = 0.01) -> Verdict:
    """Say whether an answer to an exercise is right, with a hint if not. It never shows the value.

    Parameters
    ----------
    label
        The exercise's label. A function of that name, with underscores for hyphens, computes the
        expected value, and its docstring is the hint. It is looked for in the folder ``_answers``
        beside the notebook, and then in the book's.
    answer
        A number, a list of numbers or a name, as the exercise asks. ``...`` asks for the hint.
    within
        The relative error that is allowed.
    """
    solve = _solver(label)
    if answer is ... or (isinstance(answer, list | tuple) and any(x is ... for x in answer)):
        fault = "Not answered yet. Put your result in place of the three dots."
    else:
        expected = solve()
        if isinstance(expected, str):
            fault = _fault_in_name(answer, expected)
        else:
            fault = _fault_in_numbers(answer, np.ravel(expected), within)
    return Verdict(not fault, fault or "Right.", " ".join((inspect.getdoc(solve) or "").split()))


def _solver(label: str) -> Callable[[], np.ndarray | str]:
    name = str(label).replace("-", "_")
    for folder in Path("_answers"), book_root() / "book" / "_answers":
        for path in sorted(folder.glob("*.py")):
            if f"\ndef {name}(" in f"\n{path.read_text(encoding='utf-8')}":
                return runpy.run_path(str(path))[name]
    raise ValueError(f"No exercise {label!r} has a check. Copy the label from its starting cell.")


def _fault_in_name(answer: object, expected: str) -> str:
    if not isinstance(answer, str):
        return "Give a name, in quotes."
    return "" if answer.strip().casefold() == expected.casefold() else "Not yet."


def _fault_in_numbers(answer: object, expected: np.ndarray, within: float) -> str:
    wanted = "one number" if expected.size == 1 else f"a list of {expected.size} numbers"
    if isinstance(answer, Mapping):
        answer = list(answer.values())
    items = answer if isinstance(answer, list | tuple) else [answer]
    try:
        numbers = [x for item in items for x in np.ravel(np.array(item)).tolist()]
        given = np.array(numbers, float)
    except (ValueError, TypeError, OverflowError):
        return f"Give {wanted}."
    if given.size != expected.size or not all(isinstance(x, int | float) for x in numbers):
        return f"Give {wanted}."

    def near(values: np.ndarray, rtol: float = within) -> np.ndarray:
        return np.isclose(values, expected, rtol=rtol, atol=1e-8)

    wrong = ~near(given)
    if not wrong.any():
        return ""
    if near(given, 0.03)[wrong].all():
        return "Not yet, but close. Keep more digits, or check the details of your method."
    if near(-given)[wrong].all():
        return "Not yet: check the sign."
    for factor, units in _UNITS.items():
        if ((near(given * factor) | near(given / factor)) & (expected != 0))[wrong].all():
            return f"Not yet: you may have mixed up {units}."
    if wrong.all():
        return "Not yet."
    places = ", ".join(map(str, np.flatnonzero(wrong) + 1))
    return f"Not yet. Of your {given.size} numbers, look again at number {places}."
