"""The page in Chromium. These tests are skipped without it or without Playwright."""

import shutil

import numpy as np
import pytest
from PIL import Image
from results_folders import LINE, problem, result, shifted, write_folder

from moarray.records.manifest import ProblemRecord
from moarray.records.reference_sets import ReferenceSets
from moarray.report import build, draw_figures, write_report

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")

HOSTILE = "</script><img src=x onerror=alert(1)><a href='x'>%{x} 算法</a>"
FRONTS = {"two": LINE, "three": np.eye(3), "four": np.eye(4)}
REGION = ReferenceSets(region_outline=9 * np.tri(3, 2, -1), region_starts=np.array([0]))


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    def draw_nothing(results, figure, problems):
        (results.folder / "figures").mkdir(exist_ok=True)
        width = 1074 if figure.name == "boxes" else 525
        Image.new("1", (width, 300)).save(results.folder / f"figures/{figure.stem}.png")
        return {"caption": HOSTILE}

    problems = [problem(label, front) for label, front in FRONTS.items()]
    problems[0].objectives[0] = "<b>f1</b>"
    runs = {
        (label, algorithm): shifted(distance, 4, front)
        for label, front in FRONTS.items()
        for algorithm, distance in (("plain", 0.5), (HOSTILE, 0.1))
    }
    first = runs["four", "plain"][0]
    runs["four", "plain"][0] = result(first, trace=[(50, first), (100, FRONTS["four"])])
    results = write_folder(tmp_path_factory.mktemp("page"), problems, runs, indicators=["igd+"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(draw_figures, "_draw", draw_nothing)
        sets = {"two": REGION, "three": ReferenceSets(), "four": ReferenceSets()}
        patch.setattr(ProblemRecord, "reference_sets", lambda record: sets[record.label])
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


@pytest.fixture(scope="module")
def phone(browser, address):
    screen = {"width": 390, "height": 800}
    page = browser.new_page(viewport=screen, has_touch=True, is_mobile=True)
    page.set_default_timeout(120_000)
    page.goto(address)
    return page


def open_chart(page, label, kind):
    figure = page.locator(f"#problem-{label} [data-kind={kind}]")
    page.tap(f"nav >> text={label}")
    figure.scroll_into_view_if_needed()
    figure.locator(".main-svg").first.wait_for()
    return figure, figure.locator(".plot").element_handle()


def swipe(page, plot):
    box, session = plot.bounding_box(), page.context.new_cdp_session(page)
    for kind, offset in (("Start", 100), ("Move", 150), ("Move", 200), ("End", None)):
        points = [{"x": box["x"] + offset, "y": box["y"] + offset}] if offset else []
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})


def test_a_tap_shows_the_test_of_a_cell(phone):
    phone.locator("#part-1 td .mark").first.tap()
    assert phone.inner_text(".hint") == "better than plain (p = 0.029, A12 = 1.00)"
    phone.tap("#part-1 h2")
    assert phone.locator(".hint").count() == 0


def test_narrow_tables_and_images_stay_readable(phone):
    phone.tap("nav >> text=two")
    scroller = phone.locator("#problem-two .table .scroll")
    assert scroller.evaluate("e => (e.firstChild.style.width = '60rem', e.scrollLeft = 99)")
    assert scroller.locator("td").first.bounding_box()["x"] == scroller.bounding_box()["x"]
    assert phone.locator("#problem-two img:visible").first.bounding_box()["width"] > 500
    phone.tap("nav >> text=Settings")
    assert phone.locator("#settings td").last.bounding_box()["width"] > 300
    assert phone.evaluate("document.documentElement.scrollWidth") == 390


def test_the_sidebar_marks_the_last_section(phone):
    phone.tap("nav >> text=Downloads")
    phone.wait_for_selector("nav [aria-current][href='#downloads']")


def test_a_zoom_outlasts_the_choice_of_a_run_and_reset_lets_the_page_scroll(phone):
    figure, plot = open_chart(phone, "two", "fronts")
    figure.locator("[data-title=Zoom]").tap()
    name_display = "button => getComputedStyle(button, '::after').display"
    assert figure.locator("[data-title=Zoom]").evaluate(name_display) == "none"
    swipe(phone, plot)
    phone.wait_for_function("plot => !plot.layout.xaxis.autorange", arg=plot)
    zoomed = plot.evaluate("plot => plot.layout.xaxis.range")
    figure.locator("select").select_option("worst run")
    phone.wait_for_function("plot => plot.data.at(-1).hovertext[0].includes('seed 4')", arg=plot)
    assert plot.evaluate("plot => plot.layout.xaxis.range") == zoomed
    assert phone.locator(".plotly-notifier").count() == 0
    figure.locator("[data-title^=Reset]").tap()
    phone.wait_for_function("plot => plot.layout.dragmode === false", arg=plot)
    low, high = plot.evaluate("plot => plot.layout.xaxis.range")
    assert -0.1 < low < 0 and 1.5 < high < 1.6  # The feasible region, up to 9, does not count.


def test_single_runs_have_their_own_caption_and_no_zero_on_a_log_axis(phone):
    figure, plot = open_chart(phone, "four", "progress")
    figure.locator("input").check()
    figure.locator("select").select_option("all runs")
    figure.locator("text=Each line is one run.").wait_for()
    assert "median" not in figure.locator("figcaption").inner_text()
    assert plot.evaluate("plot => plot.data[0].y[1]") is None


def test_a_rotation_by_touch_outlasts_hiding_an_algorithm(browser, address):
    with_webgl = browser.browser_type.launch(
        executable_path=CHROMIUM, args=["--enable-unsafe-swiftshader"]
    )
    page = with_webgl.new_page(viewport={"width": 390, "height": 800}, has_touch=True)
    page.set_default_timeout(120_000)
    page.goto(f"{address}#problem-three")
    if not page.evaluate("hasWebGL()"):
        pytest.skip("needs WebGL")
    figure, plot = open_chart(page, "three", "fronts")
    figure.locator("canvas").wait_for()
    swipe(page, plot)
    figure.locator(".legend button").first.tap()
    page.wait_for_function("plot => plot.data.length == 2", arg=plot)
    assert plot.evaluate("plot => plot.layout.scene.camera.eye.z") != 0.8
    figure.locator("[data-title^=Reset]").tap()
    page.wait_for_function("plot => plot.layout.scene.camera.eye.z == 0.8", arg=plot)
    with_webgl.close()


def test_in_print_two_narrow_figures_share_a_row(browser, address):
    page = browser.new_page(java_script_enabled=False, viewport={"width": 680, "height": 800})
    page.emulate_media(media="print")
    page.goto(address, timeout=120_000)
    first, second = page.locator("#problem-two figure[data-chart]").all()
    assert first.bounding_box()["y"] == second.bounding_box()["y"]


def test_a_table_of_twelve_algorithms_fits_a_desktop(browser, tmp_path, monkeypatch):
    monkeypatch.setattr(build, "plan_figures", lambda *_: [])
    labels = ["linear-position", "zdt1"]
    runs = {
        (label, f"algorithm-{k}"): shifted(0.001 * k, 4) for label in labels for k in range(1, 13)
    }
    results = write_folder(tmp_path, [*map(problem, labels)], runs, indicators=["igd+"])
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.goto(write_report(results, jobs=1).as_uri() + "#part-1")
    table = page.locator("#part-1 .scroll").first
    assert table.evaluate("table => table.scrollWidth - table.clientWidth") == 0
