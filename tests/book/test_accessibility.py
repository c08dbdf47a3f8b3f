"""Run axe on the pages of the site, in both themes, with everything folded opened."""

from pathlib import Path

import pytest

from infantcore._book.sources import page_names, read_sources

pytestmark = pytest.mark.slow

PAGES = [*page_names(read_sources(Path(__file__).parents[2])), "genindex", "search"]
# The listings of source code are over a hundred pages from one template. One stands for the rest.
PAGES += ["_modules/index", "_modules/infantcore/_core/graduation/graduate"]

UNFOLD = """async () => {
  const each = (selector, act) => document.querySelectorAll(selector).forEach(act);
  each("article details", (folded) => { folded.open = true; });
  each(".toggle-hidden .toggle-button", (button) => button.click());
  each(".reason", (reason) => { reason.style.display = "block"; });
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
}"""
# Axe is slow on many elements, so drop repeats: a computed table's later rows, and a listing's
# further tokens of one colour.
THIN = """() => {
  document.querySelectorAll(".cell_output tbody tr:nth-child(n+4)").forEach((row) => row.remove());
  for (const listing of document.querySelectorAll("pre")) {
    const seen = new Set();
    for (const token of listing.querySelectorAll("span:not(:has(*))")) {
      if (seen.has(token.className)) token.replaceWith(token.textContent);
      seen.add(token.className);
    }
    listing.normalize();
  }
}"""
# Colours fade from one theme to the other, and boxes learn their size a frame late.
SETTLE = """async () => {
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
  document.getAnimations().forEach((animation) => animation.finish());
}"""
# Contrast is the slowest rule by far, so it gets three texts of each style and background.
SAMPLE = """() => {
  const counts = new Map();
  const visit = (element, behind) => {
    const { backgroundColor, opacity, color, fontSize, fontWeight } = getComputedStyle(element);
    if (backgroundColor !== "rgba(0, 0, 0, 0)" || opacity < 1) behind += backgroundColor + opacity;
    const look = behind + color + fontSize + fontWeight;
    const worded = [...element.childNodes].some((node) => /\\w\\w/.test(node.data ?? ""));
    const shown = worded && element.checkVisibility({ visibilityProperty: true });
    if (shown) counts.set(look, (counts.get(look) ?? 0) + 1);
    element.toggleAttribute("data-sample", shown && counts.get(look) <= 3);
    for (const child of element.children) visit(child, behind);
  };
  visit(document.body, "");
}"""
ON_SAMPLE = ';axe.configure({ rules: [{ id: "color-contrast", selector: "[data-sample]" }] });'
# Only these can come out otherwise in another theme or at another width.
BY_LOOKS = ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "button-name"]


@pytest.fixture(scope="module")
def axe():
    checker = pytest.importorskip("axe_playwright_python.sync_playwright").Axe
    return checker(checker().axe_script + ON_SAMPLE)


def violations(axe, tab, **options):
    tab.evaluate(SETTLE)
    tab.evaluate(SAMPLE)
    # Preloading fetches the style sheets, which a file may not do, and only for experimental rules.
    found = axe.run(tab, options={"resultTypes": ["violations"], "preload": False, **options})
    return [
        f"{rule['id']} at {node['target']}: {node['failureSummary']}"
        for rule in found.response["violations"]
        for node in rule["nodes"]
    ]


def view(tab, scheme, width):
    tab.emulate_media(color_scheme=scheme)
    tab.set_viewport_size({"width": width, "height": 800})


@pytest.fixture(scope="module")
def tab(browser):
    with browser.new_page(reduced_motion="reduce") as tab:
        tab.set_default_timeout(120_000)
        yield tab


@pytest.mark.parametrize("page", PAGES)
def test_a_page_is_accessible(axe, tab, build_book, page):
    tab.goto("about:blank")
    view(tab, "light", 1366)
    tab.goto((build_book("stand-in").site / f"{page}.html").as_uri())
    tab.wait_for_selector("html[data-theme=light]")
    tab.evaluate(THIN)
    tab.evaluate(UNFOLD)
    found = {"light, desktop": violations(axe, tab)}
    view(tab, "dark", 360)
    tab.wait_for_selector("html[data-theme=dark]")
    found["dark, phone"] = violations(axe, tab, runOnly=BY_LOOKS)
    assert not any(found.values()), "\n".join(
        f"{view}: {fault}" for view, faults in found.items() for fault in faults
    )


def test_axe_finds_a_planted_fault(axe, tab):
    tab.goto("about:blank")
    tab.set_content(
        '<body style="background:#fff">' + "<p>Clear" * 9 + '<p style="color:#ccc">Faint'
    )
    assert any(fault.startswith("color-contrast") for fault in violations(axe, tab))
