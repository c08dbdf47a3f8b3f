"""Print the built site as one PDF, with whichever Chromium is installed."""

import io
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Error, Page, sync_playwright
from pypdf import PdfReader

from infantcore._book import BookError
from infantcore._book.pdf_layout import one_page
from infantcore._output import write_whole

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge")
_OLDEST = 131  # the first to print in a page's margins
_OFFLINE = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]

# Wait for the page to settle, shrink what is too wide, and return what is wrong.
_SETTLE = """async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  await MathJax.startup.promise;
  document.body.getBoundingClientRect();  // layout is what asks for fonts
  await document.fonts.ready;
  all("table, mjx-container[display] > mjx-math")
    .map((it) => [it, it.parentElement.clientWidth / it.getBoundingClientRect().width])
    .forEach(([it, room]) => { if (room < 0.995) it.style.zoom = 0.98 * room; });
  return [
    ...all(".math").filter((maths) => maths.querySelector("mjx-merror") ||
      !maths.querySelector("mjx-container")).map((maths) => `the formula ${maths.textContent}`),
    ...all("img").filter((image) => !image.naturalWidth).map((image) => image.src),
    ...[...document.fonts].filter((font) => font.status == "error")
      .map((font) => `the font ${font.family}`),
  ];
}"""
_NUMBER = """(pages) => document.querySelectorAll("a.page").forEach((link) => {
  link.textContent = pages[link.getAttribute("href").slice(1)];
})"""


def require_chromium() -> None:
    """Stop, saying how to get one, unless a Chromium starts."""
    with _chromium():
        pass


def write_pdf(site: Path, target: Path) -> None:
    """Print the built `site` to `target`, which is replaced whole or left as it was."""
    html = one_page(site)
    # No such file exists. The address only lets the page find the site's images and MathJax.
    address = (site.resolve() / "book" / "whole-book.html").as_uri()
    with _chromium() as browser:
        try:
            tab = browser.new_page(offline=True)
            tab.set_default_timeout(600_000)
            tab.route(
                "**/whole-book.html", lambda it: it.fulfill(body=html, content_type="text/html")
            )
            tab.emulate_media(media="print")
            tab.goto(address)
            if faults := tab.evaluate(_SETTLE):
                raise BookError(f"The PDF was not written: Chromium could not show {faults[0]}")
            content = _print_with_page_numbers(tab)
        except Error as error:
            raise BookError(f"The PDF was not written. Chromium said: {_cause(error)}") from error
    write_whole(target, content)


def _print_with_page_numbers(tab: Page) -> bytes:
    """A draft shows where things fall. Each number has its room already, so none of them moves."""
    pages = _destinations(tab.pdf(prefer_css_page_size=True, print_background=True))
    tab.evaluate(_NUMBER, pages)
    content = tab.pdf(prefer_css_page_size=True, print_background=True, outline=True, tagged=True)
    if _destinations(content) != pages:
        raise BookError("The PDF was not written: its pages moved when they were numbered.")
    return content


def _destinations(content: bytes) -> dict[str, int]:
    """The number of the page that each link leads to."""
    reader = PdfReader(io.BytesIO(content))
    return {
        name.removeprefix("/"): (reader.get_destination_page_number(place) or 0) + 1
        for name, place in reader.named_destinations.items()
    }


def _installed() -> list[str]:
    """Chromium and its kin, on PATH or in their usual places on macOS and Windows."""
    places = list(_NAMES)
    for name in ("Google Chrome", "Chromium", "Microsoft Edge"):
        app = f"/Applications/{name}.app/Contents/MacOS/{name}"
        places += [app, os.environ.get("HOME", "") + app]
    for folder in map(os.environ.get, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA")):
        if folder:
            places.append(str(Path(folder, "Google/Chrome/Application/chrome.exe")))
            places.append(str(Path(folder, "Microsoft/Edge/Application/msedge.exe")))
    return list(dict.fromkeys(filter(None, map(shutil.which, places))))


@contextmanager
def _chromium() -> Iterator[Browser]:
    """The first that starts and is new enough. Playwright's own comes last."""
    refusals = []
    with sync_playwright() as playwright:
        for program in [*_installed(), None]:
            name = program or "Playwright's own"
            try:
                browser = playwright.chromium.launch(executable_path=program, args=_OFFLINE)
            except Error as error:
                if "Executable doesn't exist" not in error.message:
                    refusals.append(f"\n{name} did not start: {_cause(error)}")
                continue
            if int(browser.version.partition(".")[0]) >= _OLDEST:
                yield browser  # Playwright closes it on leaving.
                return
            refusals.append(f"\n{name} is version {browser.version}.")
    raise BookError(
        f"The PDF needs Chromium, Chrome or Edge, version {_OLDEST} or later. Install one, or run\n"
        f'  "{sys.executable}" -m playwright install chromium\n'
        f"The site alone needs no browser: leave out --pdf.{''.join(refusals)}"
    )


def _cause(error: Error) -> str:
    return error.message.partition("\n")[0]
