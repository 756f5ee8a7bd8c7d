"""The animated page and SVG, in headless Chromium."""

import os
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

import backstride
from tests.builders import HOSTILE, four_bar, with_hostile_names


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not program and not os.environ.get("CI"):
        pytest.skip("Chromium is not on the PATH")
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
        yield playwright.chromium.launch(executable_path=program, args=quiet)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a drawing offline at phone width. The test fails on any script error or request."""
    context, problems = (
        browser.new_context(offline=True, viewport={"width": 360, "height": 740}, reduced_motion="reduce"),
        [],
    )

    def open_drawing(mechanism, name="page.html"):
        backstride.draw(mechanism, tmp_path / name, animate=True)
        page = context.new_page()
        page.on("pageerror", problems.append)
        page.on("console", problems.append)
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url))
        page.goto((tmp_path / name).as_uri())
        return page

    yield open_drawing
    context.close()
    assert problems == []


@pytest.mark.parametrize("name", ["eight-bar-leg", "quick-return", "five-bar"])
def test_the_keyboard_steps_the_figure_the_values_and_the_cursor(name, opened):
    mechanism = backstride.example(name)
    page, point = opened(mechanism), mechanism.trace[0]
    cursor = page.locator(".cursor").first.get_attribute("x1")
    for _ in range(9):
        page.keyboard.press("ArrowRight")
    expected = backstride.solve(mechanism, steps=21 if mechanism.duration else 20)[1:2]
    values = np.array(page.locator("#values td").all_inner_texts(), float).reshape(3, 2)
    rates = [expected.position(point)[0], expected.velocity(point)[0], expected.acceleration(point)[0]]
    np.testing.assert_allclose(values, rates, rtol=1e-4, atol=1e-9)
    circles = page.locator("#stage circle").evaluate_all(
        "all => all.map(c => [c.cx.baseVal.value, -c.cy.baseVal.value])"
    )
    assert np.linalg.norm(circles - rates[0], axis=1).min() < 0.02
    assert float(page.locator(".cursor").first.get_attribute("x1")) > float(cursor)
    assert page.locator(f"#PATH_{point}").count() == 1
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_play_scrub_and_zoom(opened):
    page = opened(four_bar(30, 44.9, 35))
    page.keyboard.press(" ")
    page.wait_for_function("document.getElementById('scrubber').value > 3")
    page.get_by_role("button", name="Pause").click()
    page.locator("#scrubber").fill("179")
    assert "174.0" in page.locator("#inputs").inner_text()

    def width():
        return float(page.locator("#stage svg").get_attribute("viewBox").split()[2])

    whole = width()
    page.keyboard.press("+")
    assert width() == pytest.approx(whole / 1.25)
    page.get_by_role("button", name="Fit to view").click()
    assert width() == whole


def test_names_stay_text(opened):
    mechanism = with_hostile_names()
    page = opened(mechanism)
    assert page.locator("h1").inner_text() == page.title() == mechanism.name
    assert set(page.locator("#stage text").all_text_contents()) == set(HOSTILE.values())
    assert set(page.locator("option").all_text_contents()) == {"</script>", "=1+1", "a/b"}


def test_the_animated_svg_is_at_the_right_pose_a_quarter_through(opened):
    leg = backstride.example("eight-bar-leg")
    page = opened(leg, "leg.svg")
    page.evaluate("document.documentElement.pauseAnimations(); document.documentElement.setCurrentTime(1)")
    foot = page.locator("#MARKS circle").evaluate("c => [c.cx.animVal.value, -c.cy.animVal.value]")
    np.testing.assert_allclose(foot, backstride.solve(leg, steps=4).position("K")[1], atol=0.02)
