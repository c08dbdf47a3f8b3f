"""The page of ``analyze``, in a browser."""

import numpy as np
import pandas as pd
import pytest

import infantcore as ic

pytestmark = pytest.mark.slow
LABELS = {
    "year": range(1990, 2020),
    "place": [f"The municipality with the long name, number {n}" for n in range(30)],
}


@pytest.mark.parametrize("width", [1280, 375])
@pytest.mark.parametrize(("column", "caption"), [("year", "by year"), ("place", "do not rank")])
def test_the_page_fits_a_desk_and_a_phone(browser, column, caption, width):
    births = np.geomspace(300, 30_000, 30).round()
    ages = pd.DataFrame({"age": [0, 7, 28], "width": [7, 21, 337]})
    table = pd.DataFrame({column: LABELS[column], "births": births}).merge(ages, how="cross")
    table["deaths"] = np.random.default_rng(0).poisson(table["births"] / 200)
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.set_content(ic.analyze(table, compare=LABELS[column][-1]).to_html())
    assert page.locator("figure").first.bounding_box()["y"] < 800
    assert caption in page.locator("figcaption").first.inner_text()
    section = page.locator("details:has(summary h2)").nth(1)
    assert not section.locator("table").first.is_visible()
    section.locator("summary").click()
    assert "Against" in section.inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.close()
