"""The decks: what an outline may ask of toy chapters, and the real ones in Chromium.

The book is built on stand-ins, unless INFANTCORE_TEST_SITE names a site that is already built.
"""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from bs4 import BeautifulSoup
from PIL import Image

from infantcore._book.slides import Decks

OUTLINES = sorted((Path(__file__).parents[2] / "book" / "slides").glob("*.md"))
RED, BLUE = (255, 0, 0), (0, 0, 255)
TITLE = "# Toy\n\n> Welcome.\n\n"


@pytest.fixture
def write_deck(tmp_path):
    """Make a deck from a page with one tall figure: red above, blue below."""
    for folder in ("book", "outlines"):
        (tmp_path / folder).mkdir()
    picture = Image.new("RGB", (200, 300), RED)
    picture.paste(BLUE, (0, 150, 200, 300))
    picture.save(tmp_path / "book" / "tall.png")
    (tmp_path / "book" / "one.html").write_text(
        '<figure id="fig-tall"><img src="tall.png" alt="Two panels"></figure>'
    )
    (tmp_path / "book" / "two.html").write_text('<div class="stand-in-banner"></div>')
    values = {"one": {'x["a"]': ["<1*2*", "<1*2*"], "twice": ["1", "2"]}, "two": {"y": ["9"]}}

    def write(text, name="one"):
        (tmp_path / "outlines" / f"{name}.md").write_text(text, encoding="utf-8")
        faults = list(Decks(tmp_path, values).write(tmp_path / "outlines"))
        return read(tmp_path / "slides" / f"{name}.html"), faults

    return write


def read(page):
    return BeautifulSoup(page.read_bytes(), "html.parser")


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("![](#fig-typo)", "no figure.*'#fig-typo'. Choose from: fig-tall"),
        ("![](photo.png)", r"no chapter photo\.png.*one\.py, two\.py"),
        ("![](three.py#fig-tall)", r"no chapter three\.py.*one\.py, two\.py"),
        ("{eval}`typo`", "never quotes `typo`.*twice"),
        ("{eval}`twice`", "several values"),
        ("$a = {eval}`twice`$", "outside any maths"),
        ("![](#fig-tall)", r"too tall.*1\.50.*crop"),
        ('![](#fig-tall "crop 0 0 50 50")', r"too tall.*1\.50"),
        ('![](#fig-tall "crop 0 50 100 0")', "not a crop"),
        ('![](#fig-tall "crop 0 0 200 50")', "not a crop"),
        ('![](#fig-tall "top half")', "not a crop"),
        ("[More](two.py)", "link.*plain text"),
    ],
)
def test_a_fault_is_named_with_its_place_and_its_fix(write_deck, body, message):
    _, [(place, fault)] = write_deck(f"{TITLE}## A point\n\n{body}\n\n> Notes.\n")
    assert place.endswith("one.md:5")
    assert re.search(message, fault)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("", "one", "# Title"),
        ("## No title\n\n> Notes.\n", "one", "# Title"),
        (f"{TITLE}## Silent\n\n- A point\n", "one", "'Silent' has no notes"),
        (f"{TITLE}## Silent\n\n>\n", "one", "'Silent' has no notes"),
        (f"{TITLE}![](#fig-tall)\n", "lecture", r"Before the #, name one of one\.py"),
    ],
)
def test_an_incomplete_outline_is_refused(write_deck, text, name, message):
    _, [(_, fault)] = write_deck(text, name)
    assert re.search(message, fault)


def test_a_crop_keeps_the_panel_asked_for(write_deck, tmp_path):
    deck, faults = write_deck(f'{TITLE}## Low\n\n![Blue](#fig-tall "crop 10 50 100 100")\n\n> N.\n')
    assert not faults
    assert deck.img["alt"] == "Blue"
    with Image.open(tmp_path / "slides" / deck.img["src"]) as panel:
        assert panel.size == (180, 150)
        assert panel.getcolors() == [(180 * 150, BLUE)]


def test_values_are_plain_text_on_the_slide_and_in_the_notes(write_deck):
    deck, faults = write_deck('# Toy\n\n- Is {eval}`x["a"]`\n\n> Say {eval}`one.py#x["a"]`\n')
    assert not faults
    assert deck.li.text == "Is <1*2*"
    assert deck.aside.text.strip() == "Say <1*2*"
    assert not deck.select(".stand-in")


def test_one_number_from_a_stand_in_marks_every_slide(write_deck):
    deck, _ = write_deck(f"{TITLE}## It is {{eval}}`two.py#y`\n\n> Notes.\n")
    assert deck.h2.text == "It is 9"
    assert [len(slide.select(".stand-in")) for slide in deck.select("section")] == [1, 1]


@pytest.mark.slow
def test_outlines_come_change_and_go_without_running_the_chapter(checkout):
    checkout.contents("one", "two")
    prose = "It is {eval}`answer`.\n#\n# $$\n# a = b\n# $$ (same)"
    checkout.chapter("one", "answer = str(6 * 7)", prose)
    checkout.chapter("two", "")
    slides = checkout.site / "slides"

    def build(status=0):
        run = checkout.build("--only", "one", "--data", "stand-in")
        assert run.returncode == status, run.stdout + run.stderr
        return run.stdout + run.stderr

    assert "Running book/one.py" in build()
    assert not slides.exists()

    (checkout.root / "book" / "slides").mkdir()
    outline = f"{TITLE}## It is {{eval}}`answer`\n\n![](#same)\n\n> Notes.\n"
    checkout.write("book/slides/one.md", outline)
    checkout.write("book/slides/two.md", TITLE)
    checkout.write("book/slides/lecture.md", f"{TITLE}![](two.py#fig-left-out)\n")
    assert "Running" not in build()
    assert [path.name for path in slides.glob("*.html")] == ["one.html"]
    assert not (checkout.site / "book" / "slides").exists()
    deck = read(slides / "one.html")
    assert deck.h2.text == "It is 42"
    assert re.fullmatch(r"\s*\\\[\s*a = b\s*\\\]\s*", deck.select_one("div.math").text)
    assert "slides/one.html" in checkout.page("one")

    checkout.write("book/slides/one.md", outline.replace("#same", "#other"))
    said = build(status=1)
    assert f"{checkout.root / 'book' / 'slides' / 'one.md'}:5" in said
    assert "Choose from: same" in said
    assert "Running" not in said
    assert read(slides / "one.html") == deck

    (checkout.root / "book" / "slides" / "one.md").unlink()
    assert "Running" not in build()
    assert not slides.exists()
    assert "slides/one.html" not in checkout.page("one")


# What the room would find wrong with a slide. Figures are saved at 220 dots to the inch.
SURVEY = """async (number) => {
  Reveal.slide(number);
  const slide = Reveal.getCurrentSlide(), faults = new Set();
  const all = (selector) => [...slide.querySelectorAll(selector)];
  const box = (element) => element.getBoundingClientRect();
  const note = (fault, elements) => elements.length && faults.add(fault);
  const outside = (inner, outer) => inner.width && (
    inner.left < outer.left - 2 || inner.right > outer.right + 2 ||
    inner.top < outer.top - 2 || inner.bottom > outer.bottom + 2);
  const measure = () => note("overflow", [
    ...all(".stage :is(img, iframe, p, li, table, label, mjx-math)")
      .filter((part) => outside(box(part), box(slide.querySelector(".stage")))),
    ...[slide, ...all(".words, footer")].filter((part) => part.scrollWidth > part.clientWidth + 2),
    ...all("footer > *").filter((part) => outside(box(part), box(part.parentNode))),
  ]);
  await Promise.all(all("img").map((image) => image.decode()));
  box(slide);  // layout is what asks for fonts
  await document.fonts.ready;
  measure();
  for (const choice of all(".question input")) {
    choice.checked = true;
    measure();
  }
  note("a figure's 9.5-point labels are under 12 pixels", all("img").filter((image) =>
    Math.min(image.width / image.naturalWidth, image.height / image.naturalHeight)
      * 220 * 9.5 / 72 < 12));
  note("a figure has no description", all("img").filter((image) => !image.alt));
  note("a slider is cut off", all("iframe").filter((frame) =>
    frame.contentDocument.body.scrollHeight > frame.clientHeight));
  note("bad maths", all(".math:not(:has(mjx-container)), mjx-merror, [mathcolor=red]"));
  if (!Reveal.getSlideNotes()?.trim()) faults.add("no notes");
  return [...faults].map((fault) => `${slide.firstElementChild.textContent}: ${fault}`);
}"""


@pytest.fixture(scope="module")
def site(browser, build_book):
    existing = os.environ.get("INFANTCORE_TEST_SITE")
    return Path(existing).resolve() if existing else build_book("stand-in").site


@pytest.fixture
def open_deck(browser, site):
    """Open a deck from its file. Any error, or request outside the site, fails the test."""
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(120_000)
    faults = []

    def stop(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    context.route(re.compile(f"^(?!{re.escape(site.as_uri())}/)"), stop)
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("weberror", lambda fault: faults.append(str(fault.error)))

    def open_(name, showing="h1"):
        tab = context.new_page()
        tab.goto((site / "slides" / f"{name}.html").as_uri())
        tab.wait_for_function("Reveal.isReady()")
        tab.evaluate("async () => { await MathJax.startup.promise }")
        tab.locator(f"section:has({showing})").first.evaluate(
            "slide => Reveal.slide(Reveal.getIndices(slide).h)"
        )
        return tab

    yield open_
    context.close()
    assert not faults


def position(tab):
    return tab.evaluate("Reveal.getIndices().h")


@pytest.mark.slow
@pytest.mark.parametrize("outline", OUTLINES, ids=lambda outline: outline.stem)
def test_every_slide_of_a_deck_can_be_shown(open_deck, site, outline):
    tab = open_deck(outline.stem)
    count = 1 + outline.read_text(encoding="utf-8").count("\n## ")
    assert tab.evaluate("Reveal.getTotalSlides()") == count
    assert [fault for number in range(count) for fault in tab.evaluate(SURVEY, number)] == []
    home = tab.locator("footer a").evaluate("link => link.href")
    assert Path(url2pathname(urlsplit(home).path)).is_file()
    chapter = "02_hazard_family" if outline.stem == "lecture" else outline.stem
    simulated = read(site / "book" / f"{chapter}.html").select(".stand-in-banner")
    assert tab.locator("section:has(.stand-in)").count() == (count if simulated else 0)


@pytest.mark.slow
def test_the_survey_notices_a_crowded_slide(open_deck):
    tab = open_deck("01_ontogenescence", showing=".beside li")
    tab.locator(".present ul").evaluate("list => { list.innerHTML = list.innerHTML.repeat(5) }")
    [fault] = tab.evaluate(SURVEY, position(tab))
    assert fault.endswith("overflow")


@pytest.mark.slow
def test_a_question_is_answered_by_keyboard_without_turning_the_slide(open_deck):
    tab = open_deck("01_ontogenescence", showing=".question")
    start, shown = position(tab), tab.locator(".present .reason:visible")
    assert shown.count() == 0
    tab.keyboard.press("Tab")
    verdicts = []
    for _ in range(tab.locator(".present input").count()):
        tab.keyboard.press("ArrowRight")
        verdicts.append(shown.locator("b").inner_text())
    assert verdicts.count("Right.") == 1
    assert set(verdicts) == {"Right.", "No."}
    assert position(tab) == start
    tab.keyboard.press("Escape")
    tab.keyboard.press("ArrowRight")
    assert position(tab) == start + 1


@pytest.mark.slow
def test_a_slider_keeps_the_arrows_and_a_clicker_still_turns_the_slide(open_deck):
    tab = open_deck("lecture", showing="iframe.slider")
    start, picture = position(tab), tab.frame_locator(".present iframe").locator("svg")
    before = picture.screenshot()
    tab.keyboard.press("Tab")
    tab.keyboard.press("ArrowLeft")
    assert picture.screenshot() != before
    assert position(tab) == start
    tab.keyboard.press("PageDown")
    tab.keyboard.press("ArrowRight")
    assert position(tab) == start + 2


@pytest.mark.slow
def test_the_speaker_sees_notes_that_the_room_does_not(open_deck):
    tab = open_deck("01_ontogenescence")
    notes = tab.locator(".present .notes")
    assert not notes.is_visible()
    with tab.expect_popup() as opened:
        tab.keyboard.press("s")
    opened.value.get_by_text(" ".join(notes.text_content().split()[:8])).wait_for()
