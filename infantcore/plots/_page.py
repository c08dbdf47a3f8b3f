"""What a chapter shows besides figures: where its data came from, and tables."""

import re
from collections.abc import Mapping
from html import escape

import pandas as pd
from IPython.display import HTML, display

from infantcore.plots._theme import is_stand_in, stamp_new_figures, use_theme

# Both colours are set, so that the banner reads the same on a light page and a dark one.
_BANNER_STYLE = (
    "background:#FFF3D6;color:#3D2B00;border-left:5px solid #D55E00;"
    "border-radius:4px;padding:0.7em 1em;overflow-wrap:anywhere"
)
_CELL_STYLE = "text-align:right;padding:0.2em 0.4em 0.2em 1em;white-space:nowrap"


def begin(*tables: pd.DataFrame) -> None:
    """Start a chapter: apply the theme and say whether its data are real.

    If any table is a stand-in, a banner says so and every later figure is stamped.

    Parameters
    ----------
    *tables
        Every data set the chapter uses, as returned by `infantcore.datasets.load`.
    """
    use_theme()
    stand_ins = [table for table in tables if is_stand_in(table)]
    stamp_new_figures(bool(stand_ins))
    if stand_ins:
        reasons = dict.fromkeys(str(table.attrs.get("reason", "")) for table in stand_ins)
        display(
            HTML(
                f'<div class="stand-in-banner" role="note" style="{_BANNER_STYLE}">'
                "<b>This page uses simulated stand-in data.</b> Its numbers and figures show how "
                "the methods work. They are not findings about real births, so do not cite them. "
                f"{escape(' '.join(reasons))}</div>"
            )
        )
    elif tables and all(table.attrs.get("source") == "original" for table in tables):
        display(
            HTML(
                '<div class="original-data-note" style="font-size:0.9em;font-style:italic">'
                "This page is computed from the original data.</div>"
            )
        )


def show_table(
    table: pd.DataFrame,
    caption: str,
    formats: str | Mapping[str, str] = "{:,.4g}",
    *,
    folded: bool = False,
) -> None:
    """Display a table with a caption, in a notebook or in the book.

    Parameters
    ----------
    table
        The table. Its index is shown, unless it merely numbers the rows.
    caption
        Plain text. It is the label to click when the table is folded.
    formats
        A format such as ``"{:.1%}"`` for all numbers, or one for each column named.
    folded
        Hide the table until the reader opens it.
    """
    cells = table.astype(object)
    for position, name in enumerate(table.columns):
        pattern = formats if isinstance(formats, str) else formats.get(name, "{:,.4g}")
        cells.iloc[:, position] = [_cell(value, pattern) for value in cells.iloc[:, position]]
    numbered = isinstance(table.index, pd.RangeIndex) and table.index.name is None
    with pd.option_context("display.max_colwidth", None):
        body = cells.to_html(border=0, index=not numbered, index_names=False)
    # Inline, because JupyterLab and the book share no style sheet.
    body = body.replace("<td>", f'<td style="{_CELL_STYLE}">')
    body = body.replace("<th></th>", "<td></td>")  # a screen reader would announce it as a heading
    body = f'<div style="overflow-x:auto" tabindex="0">{body}</div>'
    if folded:
        label = f'<summary style="cursor:pointer;list-style:revert">{escape(caption)}</summary>'
        page = f"<details>{label}{body}</details>"
    else:
        page = f'<div><p style="margin-bottom:0.3em"><i>{escape(caption)}</i></p>{body}</div>'
    display(HTML(page))


def _cell(value: object, pattern: str) -> str:
    if pd.isna(value):
        return "–"
    is_number = pd.api.types.is_number(value) and not pd.api.types.is_bool(value)
    return re.sub("^-", "\N{MINUS SIGN}", pattern.format(value)) if is_number else str(value)
