"""Read the built book in Chromium, from files and from a server.

The book is built on stand-ins, unless INFANTCORE_TEST_SITE names a site that is already built.
"""

import contextlib
import functools
import html
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

import pytest

from infantcore._book.sources import page_names, read_sources

pytestmark = pytest.mark.slow

PAGES = [*page_names(read_sources(Path(__file__).parents[2])), "genindex", "search"]
WITH_SLIDER = [page for page in PAGES if re.match(r"book/0[2-5]_", page)]
WIDTHS = {"phone": 360, "desktop": 1366}
RAW_OUTPUT = re.compile(
    r"<(?:Axes|Figure|matplotlib|seaborn|pandas|IPython)\b| at 0x[0-9a-f]+|\bnp\.\w+\d*_?\(|"
    r"\barray\(\[|\bdtype: |\bText\([-\d]|Traceback \(most|\{(?:eval|numref|cite|doc|term)\b"
)


class View(NamedTuple):
    origin: str
    device: str
    scheme: str


# Each page gets one pair, and so both origins, both widths and both colour schemes.
PAIRS = [
    (View("file", "phone", "dark"), View("server", "desktop", "light")),
    (View("file", "desktop", "dark"), View("server", "phone", "light")),
    (View("file", "phone", "light"), View("server", "desktop", "dark")),
    (View("file", "desktop", "light"), View("server", "phone", "dark")),
]


def visits(pages):
    return [
        pytest.param(page, view, id="-".join([page, *view]))
        for number, page in enumerate(pages)
        for view in PAIRS[number % len(PAIRS)]
    ]


# Waits for the page to settle, then says what a reader would meet.
SURVEY = """async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (elements) => elements.map((element) => element.textContent);
  all("article details").forEach((folded) => { folded.open = true; });
  await window.MathJax?.startup?.promise;
  await Promise.allSettled(all("img[src]").map((image) => {
    image.loading = "eager";
    return image.decode();
  }));
  const root = document.documentElement;
  root.getBoundingClientRect();  // layout is what asks for fonts
  await document.fonts.ready;
  const prose = document.querySelector("article, .bd-search-container").cloneNode(true);
  prose.querySelectorAll("script, style, code, .math, mjx-container, .highlight:not(.output *)")
    .forEach((element) => element.remove());
  return {
    scheme: root.dataset.theme,
    overflow: root.scrollWidth - root.clientWidth,
    untypeset: texts(all(".math").filter((maths) => !maths.querySelector("mjx-container"))),
    misset: texts(all("mjx-merror, mjx-container [mathcolor=red]")),
    prose: prose.textContent,
    links: all("a[href]").map((link) => link.href),
  };
}"""

# The shapes on show. Unlike a screenshot, these do not depend on what floats over the page.
SHAPES = """(svg) => [...svg.querySelectorAll("path, use, text, image")]
  .filter((shape) => shape.getClientRects().length)
  .map((shape) => ["d", "x", "y", "style", "xlink:href"].map((name) => shape.getAttribute(name))
    + shape.textContent)"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass

    def do_GET(self):
        if self.path == "/favicon.ico":  # the browser's own idea: no page asks for it
            self.send_response(204)
            self.end_headers()
            return
        with contextlib.suppress(ConnectionError):  # a tab may close in mid-download
            super().do_GET()


@pytest.fixture(scope="module")
def site(browser, build_book):
    """Asks for the browser first, so that nothing is built only to be skipped."""
    return build_book("stand-in").site


@pytest.fixture(scope="module")
def roots(site):
    handler = functools.partial(QuietHandler, directory=site)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield {"file": f"{site.as_uri()}/", "server": f"http://127.0.0.1:{server.server_port}/"}
        server.shutdown()


@pytest.fixture
def tab(browser, roots, view):
    """A fresh tab, whose ``faults`` gather errors and the requests that were stopped."""
    size = {"width": WIDTHS[view.device], "height": 800}
    context = browser.new_context(viewport=size, color_scheme=view.scheme, reduced_motion="reduce")
    context.set_default_timeout(120_000)
    tab = context.new_page()
    tab.root, tab.faults = roots[view.origin], []

    def stop(route):
        tab.faults.append(f"outside request: {route.request.url}")
        route.abort()

    def note(message):
        if message.type == "error":
            tab.faults.append(f"console: {message.text} ({message.location['url']})")

    context.route(re.compile(f"^(?!{re.escape(tab.root)})"), stop)
    tab.on("console", note)
    tab.on("pageerror", lambda error: tab.faults.append(f"script: {error}"))
    yield tab
    context.close()


@functools.cache
def anchors(file):
    found = re.findall(r'\sid="([^"]*)"', file.read_text(encoding="utf-8"))
    return {html.unescape(anchor) for anchor in found}


def is_dead(link, root, site):
    if not link.startswith(root):
        return link.startswith(("file:", "http://127.0.0.1"))  # it climbs out of the site
    address = urlsplit(link.removeprefix(root))
    file, anchor = site / unquote(address.path), unquote(address.fragment)
    return not file.is_file() or bool(anchor and anchor not in anchors(file))


@pytest.mark.parametrize(("page", "view"), visits(PAGES))
def test_a_page_reads_cleanly(tab, site, page, view):
    tab.goto(f"{tab.root}{page}.html")
    seen = tab.evaluate(SURVEY)
    found = {
        "errors": tab.faults,
        "sideways scroll": seen["overflow"],
        "maths not typeset": seen["untypeset"] + re.findall(r"\$\S*[\\_^]\S*\$", seen["prose"]),
        "maths in error": seen["misset"],
        "raw output": [line for line in seen["prose"].splitlines() if RAW_OUTPUT.search(line)],
        "dead links": [link for link in set(seen["links"]) if is_dead(link, tab.root, site)],
    }
    assert {kind: faults for kind, faults in found.items() if faults} == {}
    assert seen["scheme"] == view.scheme


@pytest.mark.parametrize("view", PAIRS[0], ids="-".join)
def test_search_finds_frailty(tab):
    tab.goto(f"{tab.root}search.html?q=frailty")
    tab.get_by_text("Search finished").wait_for()
    tab.locator("#search-results a[href*='03_selection']").first.click()
    tab.wait_for_url(re.compile("03_selection"))
    assert "frailty" in tab.inner_text("article").lower()
    assert tab.faults == []


@pytest.mark.parametrize(("page", "view"), visits(WITH_SLIDER))
def test_each_slider_changes_its_picture(tab, page):
    tab.goto(f"{tab.root}{page}.html")
    assert tab.locator("iframe.slider").count() == 1
    frame = tab.frame_locator("iframe.slider")
    picture, controls = frame.locator("svg").first, frame.locator("input[type=range]").all()
    assert controls
    for control in controls:
        opening = control.input_value()
        control.press("Home")
        lowest = picture.evaluate(SHAPES)
        control.press("End")
        assert picture.evaluate(SHAPES) != lowest
        control.press("Home")
        assert picture.evaluate(SHAPES) == lowest
        control.fill(opening)
    assert tab.faults == []


FIRST, SEVENTH = "book/01_ontogenescence.html", "book/07_your_own_data.html"
FROM_A_FILE = pytest.mark.parametrize("view", [PAIRS[1][0]], ids="-".join)


def code_on_show(tab):
    """How many of the main cells and of the folded ones can be seen: none, some or all."""
    kinds = (
        ".cell > .cell_input:not(.solution *, .toggle *)",
        "details > .cell_input:not(.toggle *)",
    )
    seen = [
        tab.eval_on_selector_all(kind, "c => c.map(e => e.checkVisibility())") for kind in kinds
    ]
    return ["none" if not any(cells) else "all" if all(cells) else "some" for cells in seen]


@pytest.mark.parametrize("view", PAIRS[0], ids="-".join)
def test_the_switch_shows_and_hides_code_and_is_remembered(tab):
    tab.goto(tab.root + FIRST)
    assert code_on_show(tab) == ["all", "none"]
    tab.get_by_role("radio", name="Main steps").press("ArrowRight")
    assert code_on_show(tab) == ["all", "all"]
    tab.goto(tab.root + SEVENTH)
    assert code_on_show(tab) == ["all", "all"]
    tab.locator(".code-switch").get_by_label("None").check()
    assert code_on_show(tab) == ["none", "none"]
    assert tab.locator("#fig-own-opening img").is_visible()
    tab.goto(tab.root + FIRST)
    assert code_on_show(tab) == ["none", "none"]
    assert tab.faults == []


@FROM_A_FILE
@pytest.mark.parametrize(
    "script",
    [
        "localStorage.setItem('infantcore-code', 'nonsense')",
        "Storage.prototype.setItem = (key) => { if (key.includes('code')) throw Error('full') }",
    ],
    ids=["unknown choice", "full storage"],
)
def test_the_switch_works_when_storage_does_not(tab, script):
    tab.add_init_script(script)
    tab.goto(tab.root + SEVENTH)
    tab.get_by_role("radio", name="Main steps", checked=True).press("ArrowRight")
    assert code_on_show(tab) == ["all", "all"]
    assert tab.faults == []


@pytest.mark.parametrize("script", [True, False], ids=["script", "no script"])
def test_a_question_and_folded_code_work_by_keyboard_from_a_file(browser, site, script):
    with browser.new_page(java_script_enabled=script) as tab:
        tab.goto((site / FIRST).as_uri())
        assert tab.locator(".code-switch").count() == script
        folded = tab.locator(".cell > details").first
        assert folded.bounding_box()["height"] < 30
        folded.locator("summary").press("Enter")
        assert folded.locator(".cell_input").is_visible()

        question = tab.locator("fieldset#q-onto-rate")
        choices, shown = question.get_by_role("radio").all(), question.locator(".reason:visible")
        question.locator("legend").click()  # Tab goes on from here
        tab.keyboard.press("Tab")
        assert shown.count() == 0
        reasons = []
        for number, choice in enumerate(choices):
            tab.keyboard.press("ArrowDown" if number else "Space")
            assert choice.is_checked()
            reasons += shown.all_inner_texts()
        assert len(set(reasons)) == len(reasons) == len(choices)
        assert sum(reason.startswith("Right.") for reason in reasons) == 1
