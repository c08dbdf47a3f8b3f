"""A publisher's files, described as data. The profiles are the TOML files in ``publishers``."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

from infantcore._files import listed, option
from infantcore._files.sheet import Sheet
from infantcore.errors import TableError

_FOLDER = Path(__file__).with_name("publishers")
_ROLES = {
    "counts": {"age", "deaths", "births", "populations", "if_repeated"},
    "deaths": {"age", "deaths"},
    "births": {"birth", "interview", "death_age", "alive", "age", "months_old", "weight", "cluster"}
    | {"populations"},
}


@dataclass(frozen=True)
class Profile:
    """book/profiles.md says what each key means. Patterns match whole texts, in any case."""

    title: str = "a plain table"
    rows: str = "counts"
    signature: list[dict[str, str]] = field(default_factory=list)
    above: str = ""
    refuse: str = ""
    advice: str = "Add or rename it."
    columns: dict[str, Any] = field(default_factory=dict)
    needs: list[str] = field(default_factory=list)
    keep: dict[str, str] = field(default_factory=dict)
    prefer: dict[str, str] = field(default_factory=dict)
    drop: dict[str, str] = field(default_factory=dict)
    missing: dict[str, str] = field(default_factory=dict)
    labels: dict[str, dict[str, str]] = field(default_factory=dict)
    ages: dict[str, str] = field(default_factory=dict)
    across: str = ""
    split: str = ""
    end: str = ""
    blank: str = ""
    nil: str = ""
    flags: str = ""
    absent_is_zero: bool = False
    keep_cause_totals: bool = False
    suppressed_below: int = 0

    def patterns(self, role: str) -> list[str]:
        found = self.columns.get(role, [])
        return found if isinstance(found, list) else [found]

    def headings(self) -> list[str]:
        """Return the patterns of all the columns that the profile speaks of."""
        roles = [pattern for role in self.columns for pattern in self.patterns(role)]
        return [*roles, *self.keep, *self.prefer, *self.drop, *self.missing, *self.labels]

    def header_row(self, sheet: Sheet) -> int | None:
        """Return the row that has this publisher's headings, over values that fit them."""
        for top, row in enumerate(sheet.head[:30]):
            if any(
                _signed(sheet.head[top:], signature) for signature in self.signature if any(row)
            ):
                return top
        return None

    def is_credited(self, sheet: Sheet) -> bool:
        lines = (" ".join(row) for row in sheet.head[:20])
        return bool(self.above) and any(re.match(self.above, line, re.I) for line in lines)


PLAIN = Profile()


def fits(pattern: str, text: str) -> bool:
    return bool(re.fullmatch(pattern, text, re.IGNORECASE))


def matching(patterns: Iterable[str], headings: Iterable[str]) -> list[str]:
    """Return the headings that fit any pattern, in the file's order."""
    either = "|".join(f"(?:{pattern})" for pattern in patterns)
    return [heading for heading in headings if heading and fits(either, heading)]


def translated(codes: Mapping[str, str], text: str) -> str:
    """Return what the first code that fits stands for, or else the text itself."""
    for pattern, meaning in codes.items():
        if found := re.fullmatch(pattern, re.sub(r"(?<=\d)\.0\b", "", text), re.IGNORECASE):
            return found.expand(meaning)
    return text


def _signed(rows: list[list[str]], signature: Mapping[str, str]) -> bool:
    for heading, value in signature.items():
        if not (found := matching([heading], rows[0])):
            return False
        column = rows[0].index(found[0])
        texts = [row[column].removesuffix(".0") for row in rows[1:] if row[column]]
        if value != ".*" and 2 * sum(fits(value, text) for text in texts) <= len(texts):
            return False
    return True


def names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


@cache
def publishers() -> list[Profile]:
    return [named(name) for name in names()]


def named(source: str | os.PathLike[str]) -> Profile:
    """Return a profile by its name, or the user's own from its file."""
    path = _FOLDER / f"{source}.toml" if source in names() else Path(source).expanduser()
    if not path.is_file():
        raise TableError(
            f"{option('source')} must be a profile's TOML file, or one of {', '.join(names())}; "
            f"not {str(source)!r}."
        )
    try:
        keys = tomllib.loads(path.read_text("utf-8-sig"))
        keys.setdefault("title", f"described in {path.name}")
        if (parent := keys.pop("extends", None)) not in (None, *names()):
            raise ValueError(f"extends must be one of {', '.join(names())}")
        profile = _checked((vars(named(parent)) if parent else {}) | keys)
        if source in names() or "needs" in keys:
            return profile
        return replace(profile, needs=Profile(**keys).headings())
    except (OSError, ValueError, re.error) as error:
        raise TableError(f"The profile {path.name} is faulty: {error}. Correct it.") from None


def _checked(keys: dict[str, Any]) -> Profile:
    for key, value in keys.items():
        if key not in (known := [one.name for one in fields(Profile)]):
            raise ValueError(f"it has a key {key!r}, which is none of {', '.join(known)}")
        if type(value) is not type(getattr(PLAIN, key)):
            raise ValueError(f"{key} must be a {type(getattr(PLAIN, key)).__name__}")
    profile = Profile(**keys)
    if profile.rows not in _ROLES:
        raise ValueError(f"rows must be one of {listed(_ROLES, 3)}")
    if unknown := set(profile.columns) - _ROLES[profile.rows]:
        raise ValueError(
            f"the columns are {listed(sorted(_ROLES[profile.rows]), 9)}, not {unknown}"
        )
    tables = [*profile.signature, profile.keep, profile.prefer, profile.drop, profile.missing]
    codes = [profile.ages, *profile.labels.values()]
    try:
        patterns = [text for table in tables for pair in table.items() for text in pair]
        for pattern in [
            *patterns,
            *profile.headings(),
            *profile.needs,
            profile.above,
            profile.flags,
        ]:
            re.compile(f"(?:{pattern + ''})")
        for pattern, meaning in (pair for table in codes for pair in table.items()):
            re.compile(pattern).sub(meaning, "")
    except (TypeError, AttributeError, IndexError):
        raise ValueError("each heading, value and age must be text, in quotes") from None
    return profile
