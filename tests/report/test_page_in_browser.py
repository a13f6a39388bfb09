"""The page in Chromium. These tests are skipped without it or without Playwright."""

import shutil

import numpy as np
import pytest
from PIL import Image
from results_folders import LINE, problem, shifted, write_folder

from moarray.report import draw_figures, write_report

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")

HOSTILE = "</script><img src=x onerror=alert(1)><a href='x'>%{x} 算法</a>"
FRONTS = {"two": LINE, "three": np.eye(3), "four": np.eye(4)}


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    def draw_nothing(results, figure, problems):
        (results.folder / "figures").mkdir(exist_ok=True)
        Image.new("1", (600, 300)).save(results.folder / f"figures/{figure.stem}.png")
        return {"caption": HOSTILE}

    problems = [problem(label, front) for label, front in FRONTS.items()]
    problems[0].objectives[0] = "<b>f1</b>"
    runs = {
        (label, algorithm): shifted(distance, 4, front)
        for label, front in FRONTS.items()
        for algorithm, distance in (("plain", 0.5), (HOSTILE, 0.1))
    }
    results = write_folder(tmp_path_factory.mktemp("page"), problems, runs, indicators=["igd+"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(draw_figures, "_draw", draw_nothing)
        return write_report(results, jobs=1).as_uri()


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-3d-apis"])


def test_the_controls_work_offline_and_labels_stay_text(browser, address):
    page, events = browser.new_page(viewport={"width": 1280, "height": 800}), []
    page.set_default_timeout(120_000)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.on("request", lambda r: r.url == address or r.url[:5] == "data:" or events.append(r.url))
    page.on("console", lambda message: message.type != "error" or events.append(message.text))
    page.on("pageerror", lambda error: events.append(error))
    page.goto(address)

    assert page.inner_text(".answer").startswith(f"{HOSTILE} ranks first of 2")
    page.wait_for_selector("#summary .scatterlayer .trace")
    for part in (".answer", "#summary table", "#summary .plot"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] < 800
    for first in (HOSTILE, "plain"):
        page.click("#summary th:nth-child(3)")
        assert page.inner_text("#summary td:nth-child(2)") == first
    page.click("#part-1 .copy")
    assert "1.4354e-1 (1.83e-3)" in page.evaluate("navigator.clipboard.readText()")
    assert "0.1435 ± 0.0018" in page.inner_text("#part-1")

    page.click("nav >> text=two")
    fronts = page.locator("#problem-two [data-kind=fronts]")
    fronts.locator("select").select_option("seed 2")
    fronts.locator(".legend button").first.click()
    page.wait_for_function("document.querySelector('#problem-two .plot').data?.length == 2")
    fronts.locator(".trace").last.locator(".point").nth(5).hover(force=True)
    lines = fronts.locator(".hovertext .line")
    lines.first.wait_for()
    assert lines.all_text_contents() == [f"{HOSTILE}, seed 2", "<b>f1</b>: 0.601", "f2: 0.601"]

    for label, n_axes in (("three", 3), ("four", 4)):  # Without WebGL, both have parallel axes.
        page.click(f"nav >> text={label}")
        ticks = page.locator(f"#problem-{label} [data-kind=fronts] .xtick")
        ticks.first.wait_for()
        assert ticks.count() == n_axes
    assert page.locator("img[src=x], a[href=x], svg a").count() == 0
    assert events == []


def test_a_phone_without_javascript_shows_images_and_no_dead_control(browser, address):
    page = browser.new_page(java_script_enabled=False, viewport={"width": 390, "height": 800})
    page.goto(address, timeout=120_000)
    assert page.locator("#problem-two img:visible").count() == 5
    assert page.locator("button:visible, select:visible, .plot:visible").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390
