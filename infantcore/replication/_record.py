"""Compute, score, read and save the record."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from infantcore import datasets
from infantcore._output import write_whole
from infantcore.datasets._api import chosen_source
from infantcore.replication._agreement import accepted_range, gap, grade
from infantcore.replication._paper import Paper, text_for
from infantcore.replication._papers import PAPERS

FOLDER = Path(__file__).parent / "_papers"


def run(papers: str | Iterable[str] | None = None) -> pd.DataFrame:
    """Recompute the papers' numbers from the original data, and compare them with the print.

    Parameters
    ----------
    papers
        Names from :func:`papers`. By default, all.

    Returns
    -------
    pandas.DataFrame
        One row per printed number:

        ``id``, ``paper``, ``section``, ``quantity``, ``group``
            Which number it is, and where it is printed.
        ``printed``, ``lower``, ``upper``, ``tolerance``
            Text, so that the printed digits are kept. Empty where they do not apply.
        ``computed``
            Our value.
        ``agrees``
            Whether it lies in the printed interval, widened by half the last digit of each end
            or, where no interval is printed, within ``tolerance`` of the printed value.
        ``gap``
            ``computed - printed``, scaled so that the ends of that range are -1 and 1.
        ``note``
            The cause of a disagreement, or a caveat on an agreement.
        ``grade``
            ``"reproduced"`` if ours agrees and has the printed digits, give or take one in the
            last (a count must be exact); ``"consistent"`` if it agrees only by the interval or a
            wider tolerance; ``"differs"`` if it does not agree.
        ``setting``
            A setting that the paper does not state, without which the printed digits do not come
            out. Empty for most numbers.

    Raises
    ------
    ValueError
        If the original data cannot be had. A stand-in is never scored.
    """
    return _joined(scored(paper, _computed(paper)) for paper in _chosen(papers))


def record(papers: str | Iterable[str] | None = None) -> pd.DataFrame:
    """Return what :func:`run` gave on the original data, as saved in the package.

    It needs no data and no network. Computed values have six significant digits; counts are exact.

    Examples
    --------
    >>> from infantcore import replication
    >>> rows = replication.record("family").set_index("id")
    >>> rows.loc["family/text/deaths", ["printed", "agrees", "grade", "setting"]].tolist()
    ['162541', np.True_, 'reproduced', 'Births of 2005-2010, where the text says 2005-2009']
    """
    return _joined(scored(paper, _saved(paper)) for paper in _chosen(papers))


def papers() -> pd.DataFrame:
    """Return the papers in the record, by name: ``title``, ``reference`` and our ``method``.

    Examples
    --------
    >>> from infantcore import replication
    >>> replication.papers().loc["family", "title"]
    'The hazard family'
    """
    rows = [(paper.name, paper.title, paper.reference, paper.method) for paper in PAPERS.values()]
    return pd.DataFrame(rows, columns=["paper", "title", "reference", "method"]).set_index("paper")


def to_csv(table: pd.DataFrame) -> str:
    """Return the result of :func:`run` or :func:`record` as CSV text, with the columns it has.

    Examples
    --------
    >>> from infantcore import replication
    >>> table = replication.record("logcube")[["printed", "computed", "grade"]]
    >>> replication.to_csv(table).splitlines()[:2]
    ['printed,computed,grade', '0.00018,0.000182162,reproduced']
    """
    return table.to_csv(index=False, lineterminator="\n", float_format=_digits)


def rewrite(name: str) -> Path:
    """Recompute one paper's record, save it in the package, and return its path."""
    text = to_csv(run(name)[["id", "computed"]])
    path = FOLDER / f"{name}-record.csv"
    write_whole(path, text.encode())
    return path


def scored(paper: Paper, computed: Mapping[str, float]) -> pd.DataFrame:
    """Set computed values, by full id, beside the paper's printed ones."""
    printed = pd.read_csv(FOLDER / f"{paper.name}-printed.csv", dtype=str, keep_default_na=False)
    if unmatched := sorted(set(printed["id"]) ^ set(computed)):
        raise ValueError(
            f"{unmatched[0]} is printed or computed, but not both. Give it both values, then run "
            f"`python -m infantcore.replication {paper.name}`."
        )
    return pd.DataFrame(_row(paper, row, computed[row["id"]]) for row in printed.to_dict("records"))


def _row(paper: Paper, row: dict[str, str], computed: float) -> dict[str, object]:
    numbers = {name: row[name] for name in ("printed", "lower", "upper", "tolerance")}
    low, high = accepted_range(**numbers)
    agrees = low <= computed <= high
    key = row["id"].removeprefix(f"{paper.name}/")
    return {
        "id": row["id"],
        "paper": paper.name,
        "section": _section(key.split("/")[0]),
        "quantity": text_for(key, paper.quantities),
        "group": row["group"],
        **numbers,
        "computed": computed,
        "agrees": agrees,
        "gap": gap(computed, float(row["printed"]), low, high),
        "note": text_for(key, paper.notes if agrees else paper.causes),
        "grade": grade(computed, row["printed"], agrees=agrees, count=key in paper.counts),
        "setting": text_for(key, paper.settings),
    }


def _chosen(names: str | Iterable[str] | None) -> list[Paper]:
    if names is None:
        return list(PAPERS.values())
    wanted = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    if not wanted or any(name not in PAPERS for name in wanted):
        raise ValueError(f"Choose papers from {', '.join(PAPERS)}; got {wanted!r}.")
    return [PAPERS[name] for name in wanted]


def _computed(paper: Paper) -> dict[str, float]:
    # Whoever asks for stand-ins has been promised that nothing is downloaded.
    if chosen_source() == "stand-in":
        raise datasets.DataError(
            "A replication needs the original data; a stand-in is never scored. "
            "Set INFANTCORE_DATA=original, or read the saved results with replication.record()."
        )
    values = paper.compute(*(datasets.load(name, source="original") for name in paper.datasets))
    return {f"{paper.name}/{key}": float(value) for key, value in values.items()}


def _saved(paper: Paper) -> dict[str, float]:
    saved = pd.read_csv(FOLDER / f"{paper.name}-record.csv", dtype=str)
    return dict(zip(saved["id"], map(float, saved["computed"]), strict=True))


def _joined(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, ignore_index=True)


def _digits(value: float) -> str:
    return f"{value:.0f}" if value.is_integer() or abs(value) >= 1e6 else f"{value:.6g}"


def _section(name: str) -> str:
    return "Worked example" if name == "toy" else name.replace("table", "table ").capitalize()
