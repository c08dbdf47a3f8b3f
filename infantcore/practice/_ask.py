"""A question of understanding. It needs no script, so it works in a file and in a notebook."""

from collections.abc import Mapping
from hashlib import sha256
from html import escape

from IPython.display import display

# Inline, because JupyterLab and the book share no style sheet. No colour but the borders' is set.
_STYLE = """
.question { border: 1px solid #8c8c8c; border-radius: 4px; margin: 1em 0; padding: .7em 1em }
.question legend { float: left; width: 100%; font-size: 1em; font-weight: 600; margin: 0 0 .4em }
.question label { clear: both; cursor: pointer; display: flex; gap: .6em; padding: .25em 0 }
.question input { flex: none; height: 1em; margin: .25em 0 0; width: 1em }
.question .reason { border-left: 4px solid #D55E00; margin: .1em 0 .4em 1.6em; padding-left: .7em }
.question .reason.right { border-color: #009E73 }
.question label:has(:checked) + .reason { display: block !important }
"""


def ask(label: str, question: str, choices: Mapping[str, str]) -> None:
    """Display a question. Picking a choice shows whether it is right, and why.

    Parameters
    ----------
    label
        A name that no other question on the page has.
    question
        Plain text, as are the choices and reasons.
    choices
        Each choice with its reason. **Give the right one first.** They are shown shuffled.
    """
    if len(choices) < 2 or not all(choices.values()):
        raise ValueError("Give at least two choices, the right one first, and a reason for each.")
    right, name = next(iter(choices)), escape(label)
    shuffled = sorted(choices, key=lambda choice: sha256(f"{label}{choice}".encode()).digest())
    # Without the data attribute, JupyterLab takes the arrow keys to move between cells.
    radio = f'<input type="radio" name="{name}" data-lm-suppress-shortcuts>'
    # Hidden inline, since an untrusted notebook drops the style sheet.
    rows = "".join(
        f"<label>{radio}<span>{escape(choice)}</span></label>"
        f'<p class="reason {"right" if choice == right else "wrong"}" style="display:none">'
        f"<b>{'Right' if choice == right else 'No'}.</b> {escape(choices[choice])}</p>"
        for choice in shuffled
    )
    html = (
        f'<style>{_STYLE}</style><fieldset class="question" id="{name}" aria-live="polite">'
        f"<legend>{escape(question)}</legend>{rows}</fieldset>"
    )
    display({"text/html": html, "text/plain": "\n- ".join([question, *shuffled])}, raw=True)
