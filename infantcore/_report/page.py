"""The full report as one web page, which loads nothing and runs nothing."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files

from infantcore._report import figures, headline, survey, tables
from infantcore._report.findings import Analysis, Findings
from infantcore._report.funnel import funnels
from infantcore._report.labels import series_of
from infantcore._report.laws import add_laws
from infantcore._report.tables import Table, inert

_MOST_OPEN = 3
_MOST_DRAWN = 12
_MOST_IN_FULL = 300  # so that the page opens quickly
_MOST_ROWS = 20  # a longer table scrolls in its own box
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_TERMS = (
    "Neonatal deaths come before 28 days and post-neonatal deaths in the rest of the first year; "
    "both are divided by births, so they add up to infant mortality, q0.",
    "The exogenous part is what the post-neonatal pattern implies for the whole year, and the "
    "endogenous part is the early excess over it (Bourgeois-Pichat's log-cube split). Neither "
    "comes from recorded causes of death.",
    "If deaths and births are those of a calendar year, the adjusted q0 divides the deaths by a "
    "blend of that year's births and the last's, in which the last's have the weight a0, in years.",
    "The rules estimate a0 from the level of mortality alone. The limits of a0 from the data allow "
    "for chance and for the width of the age groups.",
    "A law's AIC gap is its distance from the best law; under about 2, the data cannot choose. "
    "A deviance far above its degrees of freedom (df) means a poor fit.",
)
_TRIANGLE_TERMS = (
    "a0 is the share of a cohort's infant deaths that fall in the year after its birth, times 365 "
    "days. That assumes births spread evenly over the year. q0 is its infant deaths over births.",
)


def to_html(report: Analysis) -> str:
    title = f"Infant mortality in {_text(report.name)}"
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    with figures.themed():
        body = "\n".join(_body(report))
    return (
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        f"<title>{title}</title>\n<style>\n{style}</style>\n</head>\n"
        f"<body>\n<main>\n<h1>{title}</h1>\n{body}\n</main>\n</body>\n</html>\n"
    )


def for_notebook(report: Analysis) -> str:
    """The findings and the overview, without a style sheet that could leak into the notebook."""
    overview = tables.overview(_in_order(report)[:_MOST_ROWS])
    if (more := len(report.populations) - _MOST_ROWS) > 0:
        overview = overview._replace(notes=[*overview.notes, f"summary() has {more:,} more."])
    with figures.themed():
        pictures = _figures(figures.of_report(report))
    rates = _table(survey.overview(report.populations[:_MOST_ROWS]))
    parts = [_list(headline.sentences(report)), rates, pictures, _table(overview), _reading(report)]
    if len(report.populations) <= _MOST_OPEN:
        for found in report.populations:
            own = [text for text in found.warnings if text not in report.warnings]
            parts.append(_list([found.error] if found.error else own, _text(found.name)))
    # The classes keep labels with dollar signs from being typeset as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _in_order(report: Analysis) -> list[Findings]:
    """The latest year comes first."""
    years = {found: year for run in series_of(report.populations).values() for year, found in run}
    return sorted(report.populations, key=lambda found: -years.get(found, 0))


def _reading(report: Analysis) -> str:
    account = _list(report.warnings, "Warnings", "warning") + _list(report.how)
    if not account:
        return ""
    title = "<summary><b>How the data were read</b></summary>"
    return f"<details{' open' * bool(report.warnings)}>{title}{account}</details>"


def _body(report: Analysis) -> Iterator[str]:
    populations = _in_order(report)
    yield "<h2>What was found</h2>"
    yield _list(headline.sentences(report) or ["Each population's results follow."], kind="lead")
    if report.warnings:
        yield '<p class="warning">Read the <a href="#reading">warnings</a> first.</p>'
    yield _figures(figures.of_report(report))
    yield f'<div id="reading">{_reading(report)}</div>'
    if len(populations) > 1:
        yield _table(survey.overview(populations))
        yield f"<h2>{len(populations):,} populations</h2>"
        spare = ["a0 by rule", "Neonatal"] * any(found.against for found in populations)
        overview = _table(tables.overview(populations, spare), "wide")
        if len(populations) > _MOST_IN_FULL:  # A browser lays out only what is unfolded.
            overview = f"<details><summary><b>A line for each</b></summary>{overview}</details>"
        yield overview
    if len(populations) > _MOST_IN_FULL:
        outliers = [found for funnel in funnels(populations) for found in funnel.outliers()]
        populations = list(dict.fromkeys([*outliers, *populations]))[:_MOST_IN_FULL]
        first = ", those outside the funnel first" * bool(outliers)
        yield f"<p>{_MOST_IN_FULL} follow in full{first}. The CSV and JSON reports have all.</p>"
    if len(populations) > _MOST_DRAWN and not report.triangles:
        yield f"<p>The first {_MOST_DRAWN} populations have figures of their own.</p>"
    add_laws(populations)
    for place, found in enumerate(populations):
        flag = " (not analysed)" if found.error else " (see warnings)" if found.warnings else ""
        yield f"<details{' open' if len(populations) <= _MOST_OPEN else ''}>"
        yield f"<summary><h2>{_text(found.name)}</h2> {tables.counts(found)}{flag}</summary>"
        yield from _population(found, drawn=place < _MOST_DRAWN)
        yield "</details>"
    yield "<h2>Terms</h2>"
    terms = _TRIANGLE_TERMS if report.triangles else _TERMS
    yield _list([*terms, "No limits allow for unregistered deaths or misreported ages."])


def _population(found: Findings, drawn: bool) -> Iterator[str]:
    yield _list([found.error] if found.error else [], "Not analysed", "warning")
    yield _list(found.warnings, "Warnings", "warning")
    yield _table(survey.rates(found))
    yield f'<div class="pair">{_table(tables.mortality(found))}'
    yield f"{_table(tables.mean_ages(found))}</div>"
    if drawn:
        yield _figures(figures.of_population(found))
    yield _table(tables.comparison(found))
    yield _table(tables.comparison_by_age(found))
    yield _table(tables.life_table(found))
    yield _table(tables.first_row(found))
    yield _table(tables.laws(found), "wide")
    yield _list(found.notes, "Notes")
    yield _list(tables.omissions(found), "Left out")


def _text(value: object) -> str:
    return escape(inert(value))


def _list(sentences: Iterable[str], title: str = "", kind: str = "plain") -> str:
    items = "".join(f"<li>{_text(sentence)}</li>" for sentence in sentences)
    heading = f"<h3>{title}</h3>" if title else ""
    return f'<div class="{kind}">{heading}<ul>{items}</ul></div>' if items else ""


def _table(table: Table, kind: str = "") -> str:
    if not table.rows:
        return ""
    header = "".join(f'<th scope="col">{_text(cell)}</th>' for cell in table.header)
    rows = "\n".join(
        f'<tr><th scope="row">{_text(first)}</th>'
        f"{''.join(f'<td>{escape(cell)}</td>' for cell in rest)}</tr>"
        for first, *rest in table.rows
    )
    notes = "".join(f'<p class="note">{_text(note)}</p>' for note in table.notes)
    kind += " long" if len(table.rows) > _MOST_ROWS else ""
    return (
        f'<div><h3>{_text(table.title)}</h3><div class="scroll {kind}" tabindex="0"><table>'
        f"<thead><tr>{header}</tr></thead><tbody>{rows}</tbody></table></div>{notes}</div>"
    )


def _figures(pictures: Iterable[figures.Picture]) -> str:
    drawn = "".join(
        f'<figure><img alt="{_text(caption)}" '
        f'src="data:image/svg+xml;base64,{b64encode(svg).decode()}">'
        f"<figcaption>{_text(caption)}</figcaption></figure>"
        for svg, caption in pictures
    )
    return f'<div class="pair">{drawn}</div>' if drawn else ""
