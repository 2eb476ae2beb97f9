"""The report in a real browser: its tables sort and filter, and its map zooms."""

import shutil

import pytest

import fapcore
from fapcore._report.page import write_report

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
MARKUP = "</title></script><i>x</i>&amp;"


@pytest.fixture(scope="module")
def browser():
    driver = pytest.importorskip("playwright.sync_api", reason="playwright is not installed")
    if (program := next(filter(None, map(shutil.which, BROWSERS)), None)) is None:
        pytest.skip("neither Chromium nor Chrome is installed")
    with driver.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def page(browser, path):
    """The report on four islands around the date line. It may neither fail nor fetch anything."""
    links = {
        "link": ["ap10", "ap9", "ap2", MARKUP],
        "site": ["West", "East", "East", MARKUP],
        "lat": [-17, -17.5, -17.5, -16],
        "lon": [179, -179, -179, 179.8],
    }
    interference = {"link": ["ap10", "ap9", MARKUP], "interferer": ["ap9", "ap10", "ap2"]}
    problem = fapcore.Problem.from_tables(
        links=links, interference=interference | {"co": [100, 9, 0.5]}, frequencies=[1, 6, 16]
    )
    write_report(path, problem, {"ap10": 16, "ap9": 16, "ap2": 6, MARKUP: 6})
    page, complaints, fetched = browser.new_page(), [], []
    page.on("pageerror", lambda error: complaints.append(error))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(path.as_uri())
    yield page
    page.close()
    assert (complaints, fetched) == ([], [path.as_uri()])


def first_column(page, section):
    return page.locator(f"#{section} tbody tr:visible td:first-child").all_text_contents()


def test_a_column_sorts_by_number_or_by_name_and_back(page):
    assert first_column(page, "worst-links") == ["ap10", "ap9", MARKUP]
    cost = page.locator("#worst-links").get_by_role("button", name="cost")
    cost.click()
    assert first_column(page, "worst-links") == [MARKUP, "ap9", "ap10"]
    cost.press("Enter")
    assert first_column(page, "worst-links") == ["ap10", "ap9", MARKUP]
    page.locator("#plan").get_by_role("button", name="link").click()
    assert first_column(page, "plan") == [MARKUP, "ap2", "ap9", "ap10"]


def test_a_filter_keeps_the_rows_with_every_word_and_takes_numbers_whole(page):
    for search, links in (
        ("EAST", ["ap9", "ap2"]),
        ("east 6", ["ap2"]),
        ("<i>", [MARKUP]),
        ("(", []),
    ):
        page.locator("#plan input").fill(search)
        assert first_column(page, "plan") == links
        assert page.locator("#plan output").text_content() == f"{len(links)} of 4"


def test_the_map_keeps_neighbours_across_the_date_line_together_and_labels_as_text(page):
    def across(name):
        return page.locator(".site", has_text=name).locator("circle").first.bounding_box()["x"]

    assert across("West") < across(MARKUP) < across("East")
    assert f"{MARKUP}\n{MARKUP}: 6" in page.locator(".site title").all_text_contents()
    assert page.get_by_text("x", exact=True).count() == 0
    page.locator("#map input").fill("16")
    assert page.locator(".site:not(.dim) text").all_text_contents() == ["West", "East"]


def test_a_zoom_parts_the_sites_and_keeps_their_size(page):
    def boxes():
        return [disc.bounding_box() for disc in page.locator(".site circle").all()[:2]]

    before = boxes()
    page.get_by_role("button", name="Zoom in").click()
    after = boxes()
    assert after[0]["width"] == pytest.approx(before[0]["width"], abs=0.1)
    assert after[1]["x"] - after[0]["x"] == pytest.approx(
        2 * (before[1]["x"] - before[0]["x"]), 0.01
    )
    page.get_by_role("button", name="Whole map").click()
    assert boxes()[0]["x"] == pytest.approx(before[0]["x"])


def test_long_tables_print_only_once_they_are_opened(browser, path):
    problem = fapcore.Problem.from_constraints([(k, k + 1, 1) for k in range(499)], [1, 2])
    write_report(path, problem, dict.fromkeys(problem.links, 1))
    page = browser.new_page()
    page.goto(path.as_uri())

    def sheets():
        return page.pdf().count(b"/Type /Page\n")

    assert len(first_column(page, "worst-links")) == 10 and not first_column(page, "plan")
    assert sheets() == 2
    page.locator("#plan summary").click()
    assert len(first_column(page, "plan")) == 500 and sheets() > 8
    page.close()
