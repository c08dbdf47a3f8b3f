"""The names under which records give an entry age or a weight."""

import re

# Patterns for names as `plain` spells them.
UNIT = r"(?: ?(?:in )?(?:completed )?(?:hour|day|week|month|year)s?)?"
ENTRY = r"(?:age ?(?:at ?)?)?(?:entry|enter)(?: ?age)?"
START = r"(?:age ?(?:at )?)?start(?: ?age)?"
WEIGHT = r"(?:(?:sample|sampling|survey) ?)?weights?|wg?t"
_LIKE_ENTRY = (
    rf"(?:(?:age|time|t) ?(?:at ?|of ?)?)?(?:entry|enter(?:ed)?|start|begin|enrol+ment)"
    rf"(?: ?(?:age|time))?{UNIT}|t0|time0|age ?in|(?:left ?)?trunc\w*"
    r"|(?=.*\bage\b)(?!.*(?:mother|matern|father|patern|gest)).*"
    r"(?:entry|admission|recruit|enrol|immigra|first seen).*|(?:delayed|late) ?entry|age0"
)
_LIKE_WEIGHT = (
    rf"{WEIGHT}|(?:[pf]|samp|per|person|case|design|freq|frequency) ?(?:weights?|wg?t)"
    r"|v005|freq|frequency|count"
)


def plain(name: object) -> str:
    """Spell a column's name one way: ``Age_at_Death (days)`` is ``age at death days``."""
    return re.sub(r"[\W_]+", " ", str(name).casefold()).strip()


def like_entry(name: object) -> bool:
    return bool(re.fullmatch(_LIKE_ENTRY, plain(name)))


def like_weight(name: object) -> bool:
    return bool(re.fullmatch(_LIKE_WEIGHT, plain(name)))
