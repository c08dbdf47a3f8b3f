"""Ages that are bare numbers: their unit, if the file shows it, or else what they could be."""

from collections.abc import Collection

from infantcore._files import Doubt, option
from infantcore._files.profile import names

_OLDEST = {"days": float("inf"), "weeks": 270, "months": 130, "years": 130}


def unit_of(texts: Collection[str], oldest: float, subject: str) -> str:
    """Return "days" if the ages end as a year of days does. ``subject`` opens any error."""
    if (reason := _why_codes(texts)) is not None:
        raise Doubt(
            f"{subject} could be codes, since they {reason}. Name their publisher with "
            f"{option('source')}, one of {', '.join(names())}; or say what each means with "
            f"{option('ages')}.",
            {"you know the codes": {"ages": {min(texts): "FIRST AGES", max(texts): "LAST AGES"}}},
        )
    if 364 <= oldest <= 365:
        return "days"
    raise Doubt(
        f"{subject} could be days, weeks or months. Say which with {option('age_unit')}.",
        {f"they are {unit}": {"age_unit": unit} for unit in _OLDEST if oldest <= _OLDEST[unit]},
    )


def _why_codes(texts: Collection[str]) -> str | None:
    if len(texts) < 4 or not all(text.isdecimal() for text in texts):
        return None
    values = set(map(int, texts))
    if 0 not in values and any(text[0] == "0" for text in texts):
        return "start with a zero, and none is 0"
    if values == set(range(1, len(values) + 1)):
        return "count from 1"
    hundreds = {value // 100 for value in values}
    if len(hundreds) > 1 and sum(value % 100 < 32 for value in values) > 0.9 * len(values) > 4:
        return (
            "fall just after round hundreds"
            if 2 * len(values & {*range(100)}) < len(values)
            else None
        )
    return None
