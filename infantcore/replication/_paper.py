"""What the record needs to know about one paper."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase


@dataclass(frozen=True)
class Paper:
    """One paper's share of the record. Its texts are plain words for readers, without markup.

    The keys of ``quantities``, ``causes``, ``notes`` and ``settings`` are patterns such as
    ``"table2/*"``, which are matched against ids without the paper's name. The first match counts.

    Attributes
    ----------
    name
        The first part of each id, and of the names of the paper's two CSV files.
    title, reference
        A short title, and the citation.
    method
        The choices behind our numbers that apply to the whole paper.
    datasets
        The names of the data sets that ``compute`` takes, in order.
    compute
        Returns our value for every id, without the paper's name.
    quantities
        What each number is.
    causes
        Why a number disagrees. Every disagreement needs one.
    notes
        What a reader should know about a number although it agrees.
    settings
        A setting that the paper does not state, for each number that is reproduced with it and
        not without. An empty text exempts a number from a later pattern.
    counts
        Ids of counts that have a tolerance, yet are reproduced only by an exact match.
    """

    name: str
    title: str
    reference: str
    method: str
    datasets: tuple[str, ...]
    compute: Callable[..., Mapping[str, float]]
    quantities: Mapping[str, str]
    causes: Mapping[str, str] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)
    settings: Mapping[str, str] = field(default_factory=dict)
    counts: tuple[str, ...] = ()


def text_for(key: str, texts: Mapping[str, str]) -> str:
    """Return the text of the first pattern that matches ``key``, or an empty one."""
    return next((text for pattern, text in texts.items() if fnmatchcase(key, pattern)), "")


def slug(*labels: object) -> str:
    """Spell a stratum's labels as they appear in an id.

    >>> slug("female", "Term 37w+", "Very low [0,5)")
    'female/term-37wplus/very-low-0-5'
    """
    spelled = (str(label).lower().replace("+", "plus").replace("<", "under") for label in labels)
    return "/".join("-".join(re.findall(r"[a-z0-9]+", label)) for label in spelled)
