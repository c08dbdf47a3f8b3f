"""Ages that are bare numbers: their unit, if the file shows it, or else what they could be."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from infantcore._files import Doubt, option
from infantcore._files.profile import names

_OLDEST = {"days": float("inf"), "weeks": 270, "months": 130, "years": 130}


def unit_of(texts: Collection[str], oldest: float, subject: str) -> str:
    """Return "days" if the ages end as a year of days does. ``subject`` opens any error."""
    refuse_codes(texts, subject)
    if 364 <= oldest <= 365:
        return "days"
    *others, last = units = [unit for unit in _OLDEST if oldest <= _OLDEST[unit]] or ["days"]
    either = f"{', '.join(others)} or {last}. Say which" if others else f"{last}. If so, say it"
    raise Doubt(
        f"{subject} could be {either} with {option('age_unit')}.",
        {f"they are {unit}": {"age_unit": unit} for unit in units},
    )


def refuse_codes(texts: Collection[str], subject: str) -> None:
    if (reason := _why_codes(texts)) is None:
        return
    known = {"they are the US infant age recode 22": {"source": "us-age-recode-22"}}
    raise Doubt(
        f"{subject} could be codes, since they {reason}. Name their publisher with "
        f"{option('source')}, one of {', '.join(names())}; or say what each means with "
        f"{option('ages')}.",
        {
            **(known if max(map(int, texts)) == 22 else {}),
            "you know the codes": {"ages": {min(texts): "FIRST AGES", max(texts): "LAST AGES"}},
        },
    )


def refuse_whole_lives(ages_at_death: pd.Series, subject: str, deaths: Any = 1) -> None:
    """Deaths thin out through infancy, whereas over a life in years they peak late."""
    young, old = ((deaths * ages_at_death.between(start, start + 30)).sum() for start in (20, 60))
    if old > 1.5 * young + 10:
        raise Doubt(
            f"{subject} look like whole lives in years: deaths peak between 60 and 90. "
            "If another column gives each age's unit, restore the "
            f"publisher's headings, or describe them in a profile for {option('source')}. If "
            "they are not years, put their unit in the heading, as in 'age_days'.",
            {"they are years": {"age_unit": "years"}} if (ages_at_death % 1 > 0).any() else {},
        )


def _why_codes(texts: Collection[str]) -> str | None:
    if len(texts) < 3 or not all(text.isdecimal() for text in texts):
        return None
    values = set(map(int, texts))
    if min(values) >= 100 and all(value % 100 < 32 for value in values):
        return "fall just after round hundreds"
    if len(texts) < 4:
        return None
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
