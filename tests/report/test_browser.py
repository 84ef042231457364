"""Each kind of page in headless Chromium, offline."""

import shutil

import pytest

from kenzan.report._folder import write_pages
from kenzan.report._html import audit_html, check_html, site
from kenzan.report._notebook_page import notebook_page

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking"]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="the browser test needs playwright")
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        pytest.skip(f"no browser on PATH: install one of {', '.join(BROWSERS)}")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def folder(browser, tmp_path_factory, surprising, hostile, check, notebook):
    folder = tmp_path_factory.mktemp("site")
    pages = site(surprising, [notebook_page("annuities", notebook)])
    pages["audit.html"], pages["hostile.html"] = audit_html(surprising), audit_html(hostile)
    write_pages(folder, pages | {"check.html": check_html(check)})
    return folder


@pytest.fixture(params=[1280, 360], ids=["desktop", "phone"])
def visit(request, browser, folder):
    """Opens a page. The test fails if any page complains, or asks for anything but a page."""
    context = browser.new_context(viewport={"width": request.param, "height": 800}, offline=True)
    context.set_default_timeout(120_000)
    page, complaints, asked = context.new_page(), [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda complaint: complaints.append(complaint))
    page.on("request", lambda each: asked.append(each.url))

    def visit(name):
        page.goto(f"{folder.as_uri()}/{name}")
        page.evaluate("() => document.fonts.ready")
        return page

    yield visit
    context.close()
    assert complaints == []
    assert [url for url in asked if not url.startswith(("data:", folder.as_uri()))] == []


def shown(page):
    return [claim.get_attribute("data-verdict") for claim in page.locator(".claim:visible").all()]


def test_no_page_is_wider_than_the_window(visit, folder):
    for path in sorted(folder.iterdir()):
        width = visit(path.name).evaluate("() => document.documentElement.scrollWidth - innerWidth")
        assert width <= 0, path.name


def test_mathematics_is_typeset_in_the_pages_own_font(visit):
    page = visit("paper-annuities.html")
    assert page.evaluate("() => [...document.fonts].map(font => font.status)") == ["loaded"]
    top, bottom = (part.bounding_box() for part in page.locator("mfrac > *").all()[:2])
    assert top["y"] + top["height"] <= bottom["y"]
    bracket, fraction = (
        part.bounding_box() for part in page.locator("mrow:has(> mfrac mfrac) > *").all()[:2]
    )
    assert bracket["height"] > 0.8 * fraction["height"]
    long_sum = page.locator(".part .formula").first
    assert long_sum.evaluate("sum => sum.scrollWidth <= sum.clientWidth")
    colours = {
        mark.evaluate("mark => getComputedStyle(mark).backgroundColor")
        for mark in page.locator(".differs").all()
    }
    assert len(colours) == 2


@pytest.mark.parametrize(
    ("name", "refuted"), [("paper-annuities.html", 4), ("audit.html", 4), ("check.html", 1)]
)
def test_filters(visit, name, refuted):
    page = visit(name)
    everything = shown(page)
    page.click("button[value=refuted]")
    assert shown(page) == ["refuted"] * refuted
    page.click("button[value='']")
    assert shown(page) == everything


def test_links_from_the_front_page(visit):
    page = visit("index.html")
    page.click("td[data-label=proved] a")
    page.wait_for_selector("button[value=proved][aria-pressed=true]")
    assert shown(page) == ["proved"] * 2
    visit("index.html").click("li:has-text('A grave sign') a")
    assert "A grave sign" in page.locator(".claim:target").inner_text()


def test_link_shows_a_claim_that_a_filter_hid(visit):
    page = visit("audit.html")
    for _ in range(2):  # the second time, the address does not change
        page.click("button[value=proved]")
        page.click("li:has-text('A grave sign') a")
        page.locator(".claim:target").wait_for(state="visible")


def test_notebook_shows_its_figure_and_on_request_its_code(visit):
    page = visit("notebook-annuities.html")
    assert page.locator("img").evaluate("image => image.naturalWidth") == 1
    assert page.locator("p math").first.is_visible()
    assert not page.locator(".code").is_visible()
    page.check("#code")
    assert page.locator(".code").is_visible()
