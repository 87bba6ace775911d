from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser import gestures as do

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
TABS = ("fractal", "clusters", "rhythm", "method", "compare")
FINDINGS = """async () => (await axe.run({ iframes: false })).violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`)"""
OVERFLOW_PX = "document.documentElement.scrollWidth - innerWidth"


@pytest.mark.parametrize(("theme", "width"), [("light", 1280), ("dark", 375)])
def test_every_view_fits_the_width_with_no_serious_finding(new_visit, theme, width):
    with new_visit(viewport={"width": width, "height": 800}) as visit:
        page = visit.open(f"?example=simulated-twelve-leads&theme={theme}")
        page.evaluate(AXE.read_text(encoding="utf-8"))
        page.click("#reading summary")
        page.click(".class-count:has(.class-V)")
        for tab in TABS:
            do.open_tab(page, tab)
            assert page.evaluate(FINDINGS) == [], tab
            assert page.evaluate(OVERFLOW_PX) <= 0, tab
        assert visit.errors == []


def test_the_tabs_and_the_strip_work_by_keyboard(visit):
    page = visit.open()
    page.focus("#tab-fractal")
    do.type_keys(page, "ArrowRight")
    expect(page.locator("#tab-clusters")).to_be_focused()
    expect(page.locator(".face").first).to_be_visible()
    start_s, end_s, _, _ = do.ranges(page, "strip")
    page.focus("#strip")
    do.type_keys(page, "PageDown", "PageDown", "PageUp")
    assert do.ranges(page, "strip")[:2] == pytest.approx([end_s, 2 * end_s - start_s])
